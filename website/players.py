"""A stored player as HTML that static/player.js can step through."""

import io
import json
from html import escape
from pathlib import Path
from typing import Any

from PIL import Image

from toplib.formats.escaping import to_markdown
from website.markup import listing, picture, raw


def player(film: bytes, about: dict[str, Any], file: Path, width: int | None) -> str:
    """Markdown for a player. Its frames are cut from the film and written, named after `file`."""
    frames = about["frames"]
    files = [file.with_stem(f"{file.stem}_step_{frame['step']}") for frame in frames]
    with Image.open(io.BytesIO(film)) as image:
        stored = getattr(image, "n_frames", 1)
        if stored != len(frames):
            raise ValueError(
                f"a player of {file.parent.name} has {stored} pictures for {len(frames)} steps"
            )
        for index, each in enumerate(files):
            image.seek(index)
            image.crop((0, about["band"], *image.size)).save(each)
    steps = [
        {
            "picture": f"{each.parent.name}/{each.name}",
            "step": frame["step"],
            "code": frame["code"],
            "lines": frame["lines"],
        }
        for frame, each in zip(frames, files)
    ]
    captions = "".join(f"<p>{escape(frame['caption'])}</p>" for frame in frames)
    last = about["steps"] - 1
    first = steps[0]["picture"]
    html = f"""<div class="stage" data-steps="{escape(json.dumps(steps))}">
<a href="{escape(first)}">{picture(files[0], first, frames[0]["caption"], width)}</a>
<div class="controls" role="group" aria-label="Player" hidden>
<button type="button" name="back">Back</button>
<button type="button" name="play">Play</button>
<button type="button" name="next">Next</button>
<input type="range" min="0" max="{len(frames) - 1}" value="0" aria-label="Step" autocomplete="off">
<span class="count">Step <span>0</span> of {last}</span>
</div>
<div class="captions" aria-live="polite">{captions}</div>
<div class="codes">{"".join(map(listing, about["codes"]))}</div>
</div>"""
    notes = []
    if len(frames) < about["steps"]:
        notes.append(
            f"This page has steps 0 to {frames[-2]['step']} and the last; the notebook has all."
        )
    if about.get("settings"):  # notebooks that were stored by release 0.1.0 have none
        settings = to_markdown(about["settings"])
        notes.append(f"The notebook lets you change the settings, which here are: {settings}.")
    note = f"*{' '.join(notes)}*" if notes else ""
    return f'<div class="panel player">\n\n{raw(html)}\n{note}\n\n</div>'
