"""How an export is to look: its style, its width, its numbers and its words."""

import json
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl

from toplib import plots
from toplib.core import validate
from toplib.formats._words import Words, load_words


class Look(NamedTuple):
    """Plain values that need no other file, so that a saved command can hold them."""

    styles: Sequence[Any] = ("screen",)  # names, or dicts of matplotlib's settings
    width: float | None = None
    decimals: int | None = None
    decimal: str = "."
    words: Mapping[str, str] = {}

    def applied(self) -> AbstractContextManager[None]:
        """A block in which figures are drawn in this look."""
        return plots.style(*self.styles, width=self.width)

    @property
    def is_standard(self) -> bool:
        """Whether it is that of the screen and the gallery."""
        return self._replace(styles=tuple(self.styles)) == Look()


def look_of(
    style: Any = None,
    width: float | None = None,
    decimals: int | None = None,
    decimal: str = ".",
    words: Words = None,
) -> Look:
    """A checked look, with the files of styles and words read into it."""
    styles = list(style) if isinstance(style, list | tuple) else [style] if style else []
    width = None if width is None else validate.number("width", width, 1, 50)
    with plots.style(*styles or ["screen"], width=width):  # it says what is wrong with a style
        pass
    return Look(
        [_whole(each) for each in styles] or ["screen"],
        width,
        None if decimals is None else validate.whole("decimals", decimals),
        validate.choice("decimal", decimal, (".", ",")),
        load_words(words),
    )


def _whole(style: Any) -> Any:
    """A style's name, or else its settings as JSON has them."""
    if isinstance(style, str | PathLike):
        file = Path(style).expanduser()
        if not file.is_file():
            return style
        style = mpl.rc_params_from_file(file, use_default_template=False)
    return json.loads(json.dumps(dict(style), default=str))
