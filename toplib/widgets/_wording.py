"""The reader's errors and warnings for someone at the controls, who passes no keywords.

A control's name stands in curly quotes.
"""

import ast
import re
from collections.abc import Callable

from toplib.formats.headless import column_roles

LEFT_OUT = "left out"
ROLES = {
    "names": "name",
    "ids": "id",
    "x": "x",
    "y": "y",
    "lat": "latitude",
    "lon": "longitude",
    "position": "both coordinates",
    "scores": "score",
    "service_times": "time of a visit",
    "open": "opens",
    "close": "closes",
    "time_windows": "opening hours",
    "required": "required",
    "origin": "trip from",
    "destination": "trip to",
    "travel": "time of a trip",
}
_ROLE = f"({'|'.join(ROLES)})"
_TEXT = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""  # as repr writes it
_NAMED = f"{_ROLE}={_TEXT}"
_RESAVE = "save its table as CSV or .xlsx"
NO_SCORES = "Choose score for a column under “columns”, or tick “equal scores”."


def _by_header(found: re.Match[str]) -> str:
    choices = [f"{ROLES[role]} for {header}" for role, header in re.findall(_NAMED, found[0])]
    return f"choose {', '.join(choices)} under “columns”"


def _by_place(found: re.Match[str]) -> str:
    roles = enumerate(column_roles(ast.literal_eval(found[1])), 1)
    choices = [f"{ROLES[role]} for column {i}" for i, role in roles if role]
    return f"choose {', '.join(choices)} under “columns”"


# A piece of the reader's advice, and what stands in its place. They are tried in this order.
_ADVICE: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"pass sheet= to choose": "choose one under “sheet”",
    r"pass time_zero= \(--time-zero\)": "type it in “leave at”",
    r"pass time_zero= or give tmax as a clock time": "type an hour in “leave at”",
    r"a clock (needs opening hours .*)": r"an hour in “leave at” or “Tmax” \1",
    r"a tmax on the clock (needs opening hours .*)": r"a time of day in “Tmax” \1",
    r"time_zero (needs opening hours .*)": r"an hour in “leave at” \1",
    r"time_zero must be": "“leave at” must be",
    r"pass speed= \(--speed\) to turn": "type a “speed” to turn",
    r"on foot, speed=(?=\d)": "on foot, the “speed” is ",
    r", and speed=(?=\d)": ", and ",
    r"end='start' or 'anywhere' frees it": "to collect it, change “routes end at”",
    r"pass decimal='\.' or decimal=','": "choose the “decimal mark”",
    r"pass encoding=(, such as .*)?": "choose its “encoding”",
    r"encoding=(?=.* is not an encoding)": "the “encoding” ",
    r"'\w+' does not apply to this MTSP\. No column of scores .*": f"it has no scores. {NO_SCORES}",
    r"pass columns=(\[[^]]*\]) \(--columns \S+\)": _by_place,
    r"\. Replace a None to give that column a role": "",
    r"Give each of its \d+ columns a role with columns=.*": "Choose the columns' roles under "
    "“columns”. Scores without places need a file of “travel times”",
    r"columns= lists (\d+) roles": r"“columns” has \1 roles",
    r"; columns= sets roles": "",
    r"if not, pass columns=": "if not, put a header above it",
    r"pass x= or lat= to choose": "leave one pair out under “columns”",
    rf"could both be the {_ROLE}; pass \w+= to say which": lambda found: (
        f"could both be the {ROLES[found[1]]}; choose one under “columns”"
    ),
    rf"pass {_ROLE}={_TEXT} if that is its role, or \w+=None": lambda found: (
        f"if so, choose {ROLES[found[1]]} for it under “columns”"
    ),
    r"name it with service_times=, open= or close=": "choose its role under “columns”",
    r"with open= and close=": "under “columns”",
    r"pass service_times=None": "choose another role for their column under “columns”",
    r"pass time_windows=None or service_times=.*": "choose another role for it under “columns”",
    r"name its role, as scores=": "choose its role under “columns”",
    r"pass travel= to name the column of the times": "choose time of a trip for a column under "
    "“columns”",
    r", travel= with one of (\[.*\])": r", and time of a trip for one of \1",
    rf"pass {_NAMED}(, {_NAMED})*": _by_header,
    rf"{_NAMED} has no use in (this table|a list of trips)": lambda found: (
        f"{found[3]} has no use for {ROLES[found[1]]}; leave {found[2]} out under “columns”"
    ),
    rf"{_ROLE}= names a column": "a column is named",
    r"(a router's JSON; ).*": r"\1save its times as a CSV matrix",
    r"(JSON, but not GeoJSON; ).*": rf"\1{_RESAVE}",
    r"(a (NumPy|Parquet) file; ).*": rf"\1{_RESAVE}",
    r"; open it with toplib\.load_result": ", and no table of points",
    r", and see with objective='minmax' whether .*": "",
}
_OF_AN_MTSP = "with no scores this is an mTSP, which has no such rules"


def reworded(message: str, problem: str | None = None) -> str:
    """A message of the reader, with advice that names controls."""
    for advice, words in _ADVICE.items():
        message = re.sub(advice, words, message)
    if message.endswith(_OF_AN_MTSP) and problem != "mtsp":
        return f"{message}. {NO_SCORES}"
    return message


def of_second_file(message: str) -> str:
    """A reworded message about the file of travel times, whose columns have no menus."""
    return re.sub(
        r"(If each row is a trip, )?choose [^;]* under “columns”.*",
        "Head a list of trips from, to, minutes",
        message,
    )
