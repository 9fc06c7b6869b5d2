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

from toplib.course.captions import _one_line
from toplib.formats.escaping import to_markdown
from toplib.plots.look import render, shown_width
from toplib.plots.palette_png import shrink
from toplib.widgets import Panel, Player

MOST_FRAMES = 40
FRAME_MS = 1500
# The captions in the frames.
FONT_PIXELS = 21
LINE_PIXELS = 27
LINE_LETTERS = 88


def show(panel: Panel) -> None:
    """Display a panel as a picture, with its settings and its text under it."""
    settings = _settings(panel)
    about: dict[str, Any] = {}
    png: bytes | None
    if isinstance(panel, Player) and panel.view.figure is not None:
        png, about = animation(panel)
        about["settings"] = settings
        words = f"{about['steps']} steps, one after another."
        if about["steps"] > MOST_FRAMES:
            words = f"{MOST_FRAMES} of {words}"
    else:
        png = panel.still()
        words = panel.view.text
    if png is not None:
        look = {"width": shown_width(png), "alt": _one_line(words)}
        bundle = {"image/png": png, "text/plain": "A live panel, as it starts."}
        display(bundle, raw=True, metadata={"image/png": look, "toplib_panel": about})
    lines = [to_markdown(line) for line in words.splitlines() if line.strip()]
    note = repr(panel)
    if settings:
        note += f" They start at: {to_markdown(settings)}."
    lines.append(f"*{note}*")
    display({"text/markdown": "\n\n".join(lines), "text/plain": repr(panel)}, raw=True)


def _settings(panel: Panel) -> str:
    """The values of the controls that are on show."""
    widgets = [panel.settings]
    for widget in widgets:  # the list grows until it has all that they hold
        widgets.extend(getattr(widget, "children", ()))
    values = []
    for control in panel.controls.values():
        value = getattr(control, "label", None) or control.value
        if isinstance(value, float):
            value = f"{value:g}"
        if (
            control in widgets
            and control is not getattr(panel, "step", None)
            and value not in ("", None)
        ):
            values.append(f"{control.description} {value}")
    return ", ".join(values)


def animation(player: Player) -> tuple[bytes, dict[str, Any]]:
    """A player's first steps and its last as one PNG, and what a page needs to step through it."""
    scenes = list(enumerate(player.scenes))
    del scenes[MOST_FRAMES - 1 : -1]
    codes = list(dict.fromkeys(scene.code.source for _, scene in scenes if scene.code))
    pictures = []
    captions = []
    frames = []
    for step, scene in scenes:
        png = render(player.figure_of(scene), quick=True)
        pictures.append(Image.open(io.BytesIO(png)))
        captions.append(textwrap.wrap(f"Step {step}. {scene.caption}.", LINE_LETTERS))
        frame = {"step": step, "caption": f"{scene.caption}.", "code": None, "lines": None}
        if scene.code:
            frame.update(code=codes.index(scene.code.source), lines=scene.code.lines)
        frames.append(frame)
    band = LINE_PIXELS * max(map(len, captions)) + 12  # the height of the captions
    about = {"frames": frames, "codes": codes, "steps": len(player.scenes), "band": band}
    return _film(pictures, captions, band), about


def _film(pictures: Sequence[Image.Image], captions: Sequence[list[str]], band: int) -> bytes:
    """Pictures under their captions, as the frames of a PNG with one palette."""
    width = max(picture.width for picture in pictures)
    height = band + max(picture.height for picture in pictures)
    dpi = pictures[0].info["dpi"]
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), FONT_PIXELS)
    # The frames get their palette together, as one tall strip, which is then cut up.
    strip = Image.new("RGB", (width, height * len(pictures)), "white")
    tops = range(0, strip.height, height)
    for top, picture, lines in zip(tops, pictures, captions):
        strip.paste(picture, (0, top + band))
        for row, line in enumerate(lines):
            ImageDraw.Draw(strip).text((10, top + 6 + row * LINE_PIXELS), line, "black", font)
    whole = io.BytesIO()
    strip.save(whole, "png", dpi=dpi, compress_level=0)
    small = Image.open(io.BytesIO(shrink(whole.getvalue(), 48)))
    first, *rest = (small.crop((0, top, width, top + height)) for top in tops)
    film = io.BytesIO()
    first.save(film, "png", save_all=True, append_images=rest, duration=FRAME_MS, loop=0, dpi=dpi)
    return film.getvalue()
