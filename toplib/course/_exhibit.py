"""One figure or table of a paper's notebook, with what is said about it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib.course._parameters import in_words

if TYPE_CHECKING:
    from toplib.course._job import Account


class Exhibit(NamedTuple):
    """A figure or a table, with what is said about it. All its words are plain text.

    Attributes:
        content: A figure, a DataFrame, or the bytes of a stored picture.
        caption: What it shows, true under any settings. Added to it are the settings, which runs
            are stored ones, and whether it is unfinished.
        numbers: Those behind a figure, or behind a table if they are not the table itself.
        verdict: Shown only under the paper's own settings, and when all runs have ended.
        note: Shown on the screen alone.
        timings: Whether it shows seconds, which differ from run to run.
        settings: Any that it was made with in place of the parameters' values. One that had no
            bearing on it is given as `...`.
        origin: A sentence on its stored runs, in place of the one on the job's.
        decimals: For a table, those of every column, or of some columns or groups by name.
        sentences: The parts of the finished caption, which `words` may replace one by one.
    """

    content: Figure | Axes | pd.DataFrame | bytes
    caption: str
    numbers: pd.DataFrame | None = None
    verdict: str = ""
    note: str = ""
    timings: bool = False
    settings: Mapping[str, Any] = {}
    origin: str | None = None
    decimals: int | Mapping[Any, int] | None = None
    sentences: tuple[str, ...] = ()


def stamped(
    exhibit: Exhibit, settings: dict[str, Any], account: "Account", standard: bool
) -> Exhibit:
    """An exhibit whose caption states what it rests on. Only `standard` ones keep a verdict."""
    settings = settings | dict(exhibit.settings)
    settings = {key: value for key, value in settings.items() if value is not ...}
    origin = account.origin() if exhibit.origin is None else exhibit.origin
    shortfall = "" if "Unfinished" in exhibit.caption else account.shortfall()
    parts = [exhibit.caption, origin, shortfall, in_words(settings)]
    sentences = tuple(" ".join(part.split()) for part in parts if part.strip())
    whole = standard and not account.shortfall() and not account.absent
    return exhibit._replace(
        caption=" ".join(sentences),
        verdict=exhibit.verdict if whole else "",
        settings=settings,
        sentences=sentences,
    )
