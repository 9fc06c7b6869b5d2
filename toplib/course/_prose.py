"""An exhibit's texts in a report's own words, and with its decimal mark."""

import re
from collections.abc import Iterable, Mapping

from toplib import datasets
from toplib.course._exhibit import Exhibit
from toplib.course._look import Look
from toplib.formats._words import reword

# A paper's numbers for its own parts, as in "Figures 2.6 to 2.9", are no decimals.
_PARTS = r"(?i:Fig(?:ure)?s?\.?|Tables?|sections?|Procedure|toplib)"
_CITED = _PARTS + r" [\w.]+(?:(?:,| to| and) \d[\d.]*)*"
_THOUSANDS = r"(?<![\w.,])\d{1,3}(?:,\d{3})+(?:\.\d+)?(?!\w|,\d)"
_FRACTION = r"(?<![\w.])\d+\.\d+(?!\w|\.\w)"


def caption_in(look: Look, exhibit: Exhibit) -> str:
    """The caption in a look's words, which may replace it whole or sentence by sentence."""
    whole = reword(exhibit.caption, look.words)
    if whole == exhibit.caption:
        whole = " ".join(_text_in(look, sentence) for sentence in sentences_of(exhibit))
    return " ".join(whole.split())


def sentences_of(exhibit: Exhibit) -> list[str]:
    """The sentences of a caption. Many recur in other captions, and are translated only once."""
    parts = exhibit.sentences or [exhibit.caption]
    return [sentence for part in parts for sentence in re.split(r"(?<=\.) (?=[A-Z])", part)]


def figure_words(look: Look, texts: Iterable[str], files: Mapping[str, bytes]) -> dict[str, str]:
    """The replacements for a figure's texts. A name from the user's files keeps its point."""
    ours = (text for text in texts if not any(text.encode() in data for data in files.values()))
    changed = {text: new for text in ours if (new := _text_in(look, text)) != text}
    return changed | dict(look.words)


def worth_replacing(texts: Iterable[str]) -> list[str]:
    """Some texts, less the names of benchmarks, of their sets and of their cases."""
    names = set(datasets.names())
    bare = {text: re.sub(r"(/\d+)?\*?$", "", text) for text in texts}
    return [text for text, name in bare.items() if not (name in names or datasets._members(name))]


def _text_in(look: Look, text: str) -> str:
    """The user's replacement for a text, or else the text with the look's decimal mark."""
    new = reword(text, look.words)
    if new != text or look.decimal == ".":
        return new

    def with_comma(found: re.Match[str]) -> str:
        return found[1] or found[0].replace(",", "\u202f").replace(".", ",")

    return re.sub(f"({_CITED})|{_THOUSANDS}|{_FRACTION}", with_comma, text)
