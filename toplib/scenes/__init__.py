"""Algorithms step by step. Each module runs real kernels and returns a list of `Scene`s.

`storyboard` prints some of them side by side, and `toplib.widgets.Player` plays them all.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.plots import literal
from toplib.plots._grid import Draw, draw_grid


class Code(NamedTuple):
    """A function's text, and the first and last of its lines that are at work, counted from 0."""

    source: str
    lines: tuple[int, int] | None


class _Pair(NamedTuple):
    caption: str
    draw: Draw


class Scene(_Pair):
    """One step: a sentence, and a function that draws it. It unpacks as those two.

    The rest is for a player: the `kind` of step, by which `follow` finds its `code`, and one or two
    functions that draw small charts `beside` it.
    """

    kind: str = ""
    beside: Sequence[Draw] = ()
    code: Code | None = None

    def __new__(
        cls,
        caption: str,
        draw: Draw,
        kind: str = "",
        beside: Sequence[Draw] = (),
        code: Code | None = None,
    ) -> "Scene":
        scene = super().__new__(cls, caption, draw)
        scene.kind = kind
        scene.beside = beside
        scene.code = code
        return scene

    def _replace(self, **changes: Any) -> "Scene":
        return Scene(**self._asdict() | vars(self) | changes)


def follow(
    scenes: Sequence[Scene], marks: Mapping[str, tuple[Callable[..., Any], str]]
) -> list[Scene]:
    """The scenes with the code that they carry out, for a player to show.

    `marks` gives, for a kind of scene, a function and some text on the line to mark. "first ...
    last" marks from one line to another. If an edit has removed the text, no line is marked.
    A scene of another kind keeps the function before it on show.
    """
    codes = {kind: _marked(function, text) for kind, (function, text) in marks.items()}
    shown = next(iter(codes.values()), None)
    followed = []
    for scene in scenes:
        if scene.kind in codes:
            shown = codes[scene.kind]
        elif shown:
            shown = Code(shown.source, None)
        followed.append(scene._replace(code=shown))
    return followed


def _marked(function: Callable[..., Any], text: str) -> Code | None:
    try:
        source = textwrap.dedent(inspect.getsource(function)).rstrip()
    except OSError:  # typed at a prompt, which keeps no text
        return None
    opening, _, closing = text.partition(" ... ")
    first = source.find(opening)
    last = source.find(closing, first + len(opening))
    if first < 0 or last < 0:
        return Code(source, None)
    return Code(source, (source.count("\n", 0, first), source.count("\n", 0, last + len(closing))))


def storyboard(scenes: Sequence[Scene], columns: int = 3, height: float = 1.15) -> Figure:
    """Scenes in a grid, under their captions."""
    pictures = [(literal(caption), draw) for caption, draw in scenes]
    return draw_grid(pictures, min(columns, len(scenes)), height)[0]


def _enlarge_upper_chart(ax: Axes) -> None:
    """If a player has two charts beside its picture, give the upper one most of the room."""
    grid = ax.get_gridspec()
    if grid and grid.nrows == 2:
        grid.set_height_ratios([2, 1])
