"""What a stored notebook shows for a panel: its first state, or for a player an animation.

The animation is an animated PNG, since notebook viewers show PNGs and leave GIFs out.
"""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from IPython.display import display
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from toplib.formats.escaping import to_markdown
from toplib.plots.look import render, shown_width
from toplib.plots.palette_png import shrink
from toplib.widgets import Panel, Player

MOST_FRAMES, FRAME_MS = 40, 1500
TYPE, LEADING, CAPTION_LETTERS = 21, 27, 88  # of the captions in the frames, in pixels and letters


def show(panel: Panel) -> None:
    """Display a panel as a picture, with its settings and its text under it."""
    about: dict[str, Any] = {}
    png: bytes | None
    if isinstance(panel, Player) and panel.view.figure is not None:
        png, about = animation(panel)
        words = f"{len(about['frames'])} of {about['steps']} steps, one after another."
        words = words.removeprefix(f"{about['steps']} of ")
    else:
        png, words = panel.still(), panel.view.text
    if png is not None:
        look = {"width": shown_width(png), "alt": " ".join(words.split())}
        bundle = {"image/png": png, "text/plain": "A live panel, as it starts."}
        display(bundle, raw=True, metadata={"image/png": look, "toplib_panel": about})
    lines = [to_markdown(line) for line in words.splitlines() if line.strip()]
    note = f"*{panel!r}{to_markdown(_settings(panel))}*"
    display({"text/markdown": "\n\n".join([*lines, note]), "text/plain": repr(panel)}, raw=True)


def _settings(panel: Panel) -> str:
    """The values of the controls that are on show."""
    widgets = [panel.settings]
    for widget in widgets:
        widgets.extend(getattr(widget, "children", ()))
    values = []
    for control in panel.controls.values():
        value = getattr(control, "label", None) or control.value
        if control in widgets and control is not getattr(panel, "step", None) and value != "":
            values.append(f"{control.description} {value:{'g' * isinstance(value, float)}}")
    return f" They start at: {', '.join(values)}." if values else ""


def animation(player: Player) -> tuple[bytes, dict[str, Any]]:
    """A player's first steps and its last as one PNG, and what a page needs to step through it."""
    scenes = player.scenes
    steps = [*range(min(len(scenes), MOST_FRAMES) - 1), len(scenes) - 1]
    pngs = [render(player.figure_of(scenes[step]), quick=True) for step in steps]
    captions = [
        textwrap.wrap(f"Step {step}. {scenes[step].caption}.", CAPTION_LETTERS) for step in steps
    ]
    band = LEADING * max(map(len, captions)) + 12
    codes = list(dict.fromkeys(code.source for step in steps if (code := scenes[step].code)))
    frames = [
        {
            "step": step,
            "caption": f"{scenes[step].caption}.",
            "code": (code := scenes[step].code) and codes.index(code.source),
            "lines": code and code.lines,
        }
        for step in steps
    ]
    about = {"frames": frames, "codes": codes, "steps": len(scenes), "band": band}
    return _film([Image.open(io.BytesIO(png)) for png in pngs], captions, band), about


def _film(pictures: Sequence[Image.Image], captions: Sequence[list[str]], band: int) -> bytes:
    """Pictures under their captions, as the frames of a PNG with one palette."""
    width, height = max(p.width for p in pictures), band + max(p.height for p in pictures)
    strip, dpi = Image.new("RGB", (width, height * len(pictures)), "white"), pictures[0].info["dpi"]
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), TYPE)
    for k, (picture, lines) in enumerate(zip(pictures, captions)):
        strip.paste(picture, (0, k * height + band))
        for row, line in enumerate(lines):
            ImageDraw.Draw(strip).text((10, k * height + 6 + row * LEADING), line, "black", font)
    strip.save(whole := io.BytesIO(), "png", dpi=dpi, compress_level=0)
    small = Image.open(io.BytesIO(shrink(whole.getvalue(), 48)))
    first, *rest = (
        small.crop((0, k * height, width, (k + 1) * height)) for k in range(len(pictures))
    )
    timing: dict[str, Any] = {"duration": FRAME_MS, "loop": 0, "dpi": dpi}
    first.save(film := io.BytesIO(), "png", save_all=True, append_images=rest, **timing)
    return film.getvalue()
