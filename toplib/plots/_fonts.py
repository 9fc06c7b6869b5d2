"""Type that can be read: none too small, and a font for every character."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

LEAST_POINTS = 6.0
_SCRIPT = 0.7  # the size of an exponent or an index, as a share of its base's
MATHEMATICS = re.compile(r"(?<!\\)(\$.+?(?<!\\)\$)")
_reported: set[str] = set()  # the characters that no font has, once we have said so


def texts_of(figure: Figure) -> list[Text]:
    """Every text of a figure that is not hidden, with its ticks' labels up to date."""
    found = []
    parts = figure.get_children()
    for part in parts:  # the list grows
        if not part.get_visible():
            continue
        if isinstance(part, Text):
            found.append(part)
        elif isinstance(part, Axis):
            if part.axes.axison:
                found += [part.label, part.offsetText, *part.get_ticklabels(which="both")]
        else:
            parts += part.get_children()
    return found


def make_legible(texts: Iterable[Text]) -> None:
    """Enlarge type that is too small, and find fonts for characters that a text's own lacks."""
    missing = set()
    for text in texts:
        words = text.get_text()
        least = LEAST_POINTS / _SCRIPT ** _depth_of_scripts(words)
        if float(text.get_fontsize()) < least:
            text.set_fontsize(least)
        if not words.isascii():
            missing |= _fall_back(text)
    if missing:
        _report(missing)


def _depth_of_scripts(words: str) -> int:
    """How often mathematics in a text steps down to smaller type."""
    formulas = " ".join(MATHEMATICS.findall(words)) if "$" in words else ""
    if re.search(r"[\^_]\{[^{}]*[\^_]", formulas):
        return 2
    return 1 if re.search(r"(?<!\\)[\^_]|\\frac", formulas) else 0


def _fall_back(text: Text) -> set[str]:
    """Give a text more fonts if it needs them. Returns the characters that no font has."""
    families = list(text.get_fontfamily())
    lacking = {each for each in text.get_text() if each.isprintable() and not each.isascii()}
    for family in families:
        font = text.get_fontproperties().copy()
        font.set_family(family)
        with suppress(ValueError):  # it is not installed
            path = fontManager.findfont(font, fallback_to_default=len(families) == 1)
            lacking = {each for each in lacking if not _has(path, each)}
    while lacking and (entry := _font_for(frozenset(lacking))):
        families.append(entry.name)
        text.set_fontfamily(families)
        lacking = {each for each in lacking if not _has(entry.fname, each)}
    return lacking


@cache
def _has(path: str, character: str) -> bool:
    font = _opened(path)
    return font is not None and font.get_char_index(ord(character)) != 0


@cache
def _opened(path: str) -> FT2Font | None:
    try:
        return FT2Font(str(path))
    except (OSError, RuntimeError):  # it has been removed, or is no font
        return None


@cache
def _font_for(characters: frozenset[str]) -> FontEntry | None:
    """The first installed font that has all of some characters, or else the one that has most."""
    best = None
    most = 0
    for entry in _installed():
        font = _opened.__wrapped__(entry.fname)  # there are too many to keep them all open
        count = sum(font.get_char_index(ord(each)) != 0 for each in characters) if font else 0
        if count > most:
            best, most = entry, count
        if most == len(characters):
            break
    return best


def _installed() -> Iterator[FontEntry]:
    """Upright fonts, the most suitable first. Last come those that matplotlib has not listed."""
    listed = list(fontManager.ttflist)
    yield from _in_order(listed)
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in listed}):
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of pictures
            fontManager.addfont(path)
    yield from _in_order(fontManager.ttflist[len(listed) :])


def _in_order(entries: list[FontEntry]) -> list[FontEntry]:
    """One font of each family. TrueType goes first, since it is what a PDF embeds best."""
    upright = [each for each in entries if each.style == "normal" and "Resort" not in each.name]
    upright.sort(key=lambda each: each.weight not in (400, "normal", "regular"))
    families = {entry.name: entry for entry in reversed(upright)}
    return sorted(
        families.values(),
        key=lambda entry: (
            entry.name != "DejaVu Sans",
            not entry.fname.lower().endswith(".ttf"),
            "Sans" not in entry.name or "Mono" in entry.name,
            not entry.name.endswith("JP"),  # of Noto's CJK fonts, the one that any matplotlib lists
            entry.name,
        ),
    )


def _report(missing: set[str]) -> None:
    """One warning that gives the cure, in the place of matplotlib's for each character."""
    for character in missing:
        warnings.filterwarnings("ignore", f"Glyph {ord(character)} ")
    if new := sorted(missing - _reported):
        _reported.update(new)
        warnings.warn(
            f"no installed font has {' '.join(new[:8])}{' ...' if new[8:] else ''}, so the figure "
            "shows boxes. Install a font that has them, such as one of Noto's (for Chinese, "
            "Japanese and Korean on Debian or Ubuntu: apt install fonts-noto-cjk), and start "
            "Python again; or replace those names with `words=`.",
            stacklevel=2,
        )
