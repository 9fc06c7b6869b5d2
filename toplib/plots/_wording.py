"""A figure in the user's own words, and with a decimal comma."""

import copy
import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter

from toplib.formats._words import reword
from toplib.plots._fonts import MATHEMATICS, texts_of
from toplib.plots._wrapping import unwrapped
from toplib.plots.fitting import unfit

_LONGEST_LABEL = 20  # letters on a line of a label that has grown
_NUMBER = re.compile(r"(?<![\d.])(\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.(\d+))?(?![.\d]*\d)")
_UNIT = re.compile(r"(?<=\d)\s(?:[nµμm]?s|min|h|k?m)$")
_SCORE = re.compile(r" \([\d.]+\)$")  # after a name on a map
_NOT_WORDS = re.compile(r"\\[A-Za-z]+|(?<=\d)e(?=[-−+]?\d)")  # TeX's commands, and the e of 1e6


def escaped(text: str) -> str:
    """Text as matplotlib must be given it, to show it as it is."""
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def listed(figure: Figure) -> list[str]:
    """The texts of a figure as a reader sees them, each once, but for bare numbers."""
    texts = [_as_read(unwrapped(text)) for text in texts_of(figure)]
    names = [_SCORE.sub("", text) for text in texts]
    return list(dict.fromkeys(name for name in names if _has_words(name)))


def reworded(figure: Figure, words: Mapping[str, str], decimal: str) -> Figure:
    """A copy of a figure, not yet laid out, with replaced texts."""
    manager = figure.canvas.manager
    figure.canvas.manager = None  # or pyplot would adopt the copy
    try:
        twin = copy.deepcopy(figure)
    finally:
        figure.canvas.manager = manager
    unfit(twin)
    change = partial(_changed, words=words, decimal=decimal)
    labels = {text for ax in twin.axes for text in ax.texts}  # the layout makes no room for these
    for text in texts_of(twin):
        old = unwrapped(text)
        new = change(old)
        is_label = text in labels and "\n" not in new and "$" not in new
        if is_label and len(new) > max(_LONGEST_LABEL, 1.2 * len(old)):
            new = _in_lines(new, math.ceil(len(new) / max(_LONGEST_LABEL, len(old))))
        text.set_text(new)
    for axis in twin.findobj(Axis):  # ticks are written anew whenever they are drawn
        for ticker in (axis.major, axis.minor):
            if ticker.formatter and not isinstance(ticker.formatter, _Reworded):  # axes may share
                ticker.formatter = _Reworded(ticker.formatter, change)
    return twin


class _Reworded(Formatter):
    """The labels of another formatter, changed."""

    def __init__(self, inner: Formatter, change: Callable[[str], str]) -> None:
        self.inner = inner
        self.change = change
        self.axis = inner.axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.change(str(self.inner(x, pos)))

    def format_ticks(self, values: Sequence[Any]) -> list[str]:
        return [self.change(str(label)) for label in self.inner.format_ticks(list(values))]

    def get_offset(self) -> str:
        return self.change(self.inner.get_offset())


def _as_read(text: str) -> str:
    return " ".join(text.replace(r"\$", "$").split())


def _has_words(text: str) -> bool:
    return any(each.isalpha() for each in _NOT_WORDS.sub("", text))


def _changed(text: str, words: Mapping[str, str], decimal: str) -> str:
    """A text's replacement, or that of each of its lines; or else a number with its comma."""
    read = _as_read(text)
    new = reword(read, words)
    if new != read:
        if "\n" in text and "\n" not in new and not MATHEMATICS.search(text):
            new = _in_lines(new, text.count("\n") + 1)
        return _as_text(new, MATHEMATICS.findall(text))
    if "\n" in text:
        return "\n".join(_changed(line, words, decimal) for line in text.split("\n"))
    if (score := _SCORE.search(text)) and score.start():
        parts = text[: score.start()], score[0]
        return "".join(_changed(part, words, decimal) for part in parts)
    if decimal == "," and not _has_words(_UNIT.sub("", text)):
        return _with_comma(text)
    return text


def _in_lines(text: str, count: int) -> str:
    """A text in lines of about equal length, no more than `count` of them."""
    for letters in range(len(text) // count + 1, len(text)):
        lines = textwrap.wrap(text, letters, break_long_words=False)
        if len(lines) <= count:
            return "\n".join(lines)
    return text


def _as_text(new: str, formulas: list[str]) -> str:
    """A replacement stays text, but for the formulas that it takes over from the original."""
    new = escaped(new)
    for formula in formulas:
        new = new.replace(escaped(formula), formula)
    return new


def _with_comma(text: str) -> str:
    """Numbers with a decimal comma. A space then parts their thousands."""
    is_formula = bool(MATHEMATICS.search(text))
    comma, space = ("{,}", r"\,") if is_formula else (",", "\N{NO-BREAK SPACE}")

    def number(match: re.Match[str]) -> str:
        whole = match[1].replace(",", space)
        return f"{whole}{comma}{match[2]}" if match[2] else whole

    if re.search(r"\d\.\d", text):
        text = text.replace(", ", "; ")
    return _NUMBER.sub(number, text)
