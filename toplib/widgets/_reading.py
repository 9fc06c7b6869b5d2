"""What a file gives under some keywords of `read`, and the keywords that it lacks."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from toplib.core.problems import MTSP, TOP, Problem
from toplib.formats import _outline, roles, sources
from toplib.formats.account import _KM, TIME_UNITS
from toplib.formats.reading import read_quietly
from toplib.formats.text import _MissingTmax
from toplib.widgets._typed import Units
from toplib.widgets.parameters import _farthest, _rounded_up, tidy

Keywords = dict[str, Any]


class Reading(NamedTuple):
    """An attempt to read a file.

    Attributes:
        instance: What was read, or None.
        error: The reader's words on why there is none.
        lacks_tmax: Whether the instance has a Tmax of 0 in place of one that nobody gave.
    """

    instance: Problem | None = None
    error: str = ""
    lacks_tmax: bool = False

    @property
    def units(self) -> Units:
        """The units of the instance, as far as its file tells."""
        if self.instance is None:
            return Units()
        account = self.instance.account
        travel = account.units.get("travel", "")
        stated = [account.units.get(what, "") for what in ("opening hours", "visits")]
        time = next((unit for unit in stated if unit in TIME_UNITS), "")
        tmax = time
        if not time and not self.instance.speed and travel in (*_KM, *TIME_UNITS):
            tmax = travel
        leaving = None if account.time_zero is None else 60 * account.time_zero
        return Units(travel, time, tmax, leaving)


def attempt(source: Any, keywords: Mapping[str, Any], problem: str | None = None) -> Reading:
    """Read a file, and never raise. For an "mtsp", the scores, Tmax, fleet and end are left out."""
    if problem == "mtsp":
        keywords = without(dict(keywords), "tmax", "vehicles", "end") | {"scores": None}
    try:
        try:
            return Reading(read_quietly(source, **keywords))
        except _MissingTmax:
            return Reading(read_quietly(source, tmax=0, **keywords), lacks_tmax=True)
    except ValueError as error:
        return Reading(error=str(error))
    except Exception as error:  # such as a keyword of the wrong type, from a parameters cell
        return Reading(error=f"{type(error).__name__}: {error}")


def contents(source: Any, keywords: Mapping[str, Any]) -> object:
    """What is in a file and in its matrix's file, to tell later whether either was edited."""
    files = [source]
    if isinstance(keywords.get("matrix"), str):
        files.append(keywords["matrix"])
    try:
        return [sources.content(file) for file in files]
    except ValueError as error:
        return str(error)


def first_keywords(path: Any, problem: str | None = None) -> Keywords:
    """Plain keywords of `toplib.read` with which a newly chosen file gives a sensible instance.

    They hold only what the file does not say itself. It never raises: a file that cannot be read
    gets no keywords.

    Args:
        path: The file.
        problem: "top", where a file without scores gets equal ones; "mtsp", which needs no Tmax,
            fleet or end; or None, for whatever the file is.
    """
    choices: list[Keywords] = [{}]
    sheets = _outline.sheet_names(path)
    if len(sheets) > 1:
        choices += [{"sheet": sheet} for sheet in sheets]
    for keywords in choices:
        instance = _as_top_if_scored(path, keywords, problem).instance
        if instance is not None:
            if problem == "top" and not isinstance(instance, TOP):
                keywords["scores"] = 1
            return completed(path, keywords, problem)
    return {}


def completed(
    source: Any, keywords: Keywords, problem: str | None = None, shown: Problem | None = None
) -> Keywords:
    """The keywords with a fleet, an end and a Tmax where these lack, and no Tmax for an mTSP.

    The fleet and the end of an instance that was `shown` before are left as the user saw them.
    """
    if problem == "mtsp":
        return keywords
    reading = _as_top_if_scored(source, keywords, problem)
    if reading.instance is None and problem is None and keywords.keys() & {"tmax", "time_zero"}:
        timeless = without(keywords, "tmax", "time_zero")
        plain = attempt(source, timeless)
        if isinstance(plain.instance, MTSP):
            keywords, reading = timeless, plain
    instance = reading.instance
    if instance is None:
        return keywords
    notes = instance.account.notes
    added: Keywords = {}
    if isinstance(instance, TOP):
        loses_a_score = instance.end == "last" and instance.scores[-1] > 0
        if loses_a_score and "end" not in keywords and not isinstance(shown, TOP):
            added["end"] = "start"
            instance = instance.replace(end="start")
        if reading.lacks_tmax:
            added["tmax"] = first_tmax(instance)
    has_own_tmax = isinstance(instance, TOP) and not reading.lacks_tmax
    has_own_fleet = any(note.startswith("vehicles=") for note in notes)
    if shown is None and instance.vehicles == 1 and not (has_own_tmax or has_own_fleet):
        added["vehicles"] = min(2, len(instance.customers) or 1)
    return keywords | {key: value for key, value in added.items() if key not in keywords}


def without(keywords: Keywords, *keys: str) -> Keywords:
    """All the keywords but these."""
    return {key: value for key, value in keywords.items() if key not in keys}


def without_lost_columns(keywords: Keywords, columns: list[_outline.Column]) -> Keywords:
    """The keywords but for those that name a column which an edit has taken from the file."""
    headers = {roles.key(column.header) for column in columns}
    own = roles.HEADERS.keys() - (roles._OF_TRIPS if "matrix" in keywords else ())
    named = [role for role in own if isinstance(keywords.get(role), str)]
    return without(keywords, *(role for role in named if roles.key(keywords[role]) not in headers))


def headers_of(source: Any, keywords: Keywords) -> tuple[str, ...]:
    """The headers of the table that these keywords pick, whatever roles they give."""
    columns = _outline.columns_of(source, without(keywords, "columns", *roles.HEADERS))
    return tuple(column.header for column in columns)


def for_headers(keywords: Keywords, headers: tuple[str, ...]) -> Keywords:
    """The keywords for another table, with only those roles that name one of its headers."""
    lost = [
        role
        for role in keywords.keys() & roles.HEADERS.keys()
        if not (isinstance(keywords[role], str) and keywords[role] in headers)
    ]
    return without(keywords, "columns", *lost)


def after_edit(source: Any, keywords: Keywords) -> Keywords:
    """The keywords for a file that was edited: the user's, as far as they still apply."""
    if not keywords:
        return first_keywords(source)
    if columns := _outline.columns_of(source, keywords):
        keywords = without_lost_columns(keywords, columns)
    return completed(source, keywords)


def _as_top_if_scored(source: Any, keywords: Keywords, problem: str | None) -> Reading:
    """As `attempt`, but a header such as poiScore counts, which gives scores only with a Tmax."""
    reading = attempt(source, keywords, problem)
    instance = reading.instance
    may_hide_scores = instance is None or (isinstance(instance, MTSP) and instance.account.left_out)
    if may_hide_scores and "tmax" not in keywords:
        scored = attempt(source, keywords | {"tmax": 0}, problem)
        if scored.instance is not None:
            return scored._replace(lacks_tmax=True)
    return reading


def closing(top: TOP) -> float:
    """The time by which every route must be over, whatever Tmax is; inf if there is none."""
    if top.windows is None or not top.ends:
        return np.inf
    return float(top.windows[top.ends, 1].max())


def first_tmax(top: TOP) -> float:
    """The depot's closing time, or else time enough for any one stop and for the required ones."""
    times = [_farthest(top), _through_required(top)]
    if top.windows is not None:
        for closes in (closing(top), top.windows[top.starts, 1].max()):
            if 0 < closes < np.inf:
                return tidy(float(closes))
        times += top.windows[:, 1].tolist()
    return _rounded_up(max(filter(np.isfinite, times)))


def _through_required(top: TOP) -> float:
    """The length of one route through the required stops, in the order of the file."""
    if not top.must_visit:
        return 0.0
    route = [top.starts[0], *top.must_visit, *top.ends[:1]]
    visits = 0 if top.service_times is None else top.service_times[route].sum()
    return float(visits + sum(top.travel(i, j) for i, j in pairwise(route)))
