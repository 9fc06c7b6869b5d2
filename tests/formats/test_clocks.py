"""Opening hours come round every day: night shifts, places open all day, and workbooks' times."""

import io
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import INPUTS
from user_files import S, read, refused, text_of

import toplib
from toplib.formats.reading import read_quietly

pytestmark = pytest.mark.filterwarnings("error")  # a plain file warns of nothing

INF = np.inf


def clock(minute):
    return "{:02}:{:02}".format(*divmod(minute % 1440, 60))


def shop(shift, hours, **keywords):
    """The window of a shop, and the warnings, for a depot that is open during the shift."""
    text = f"name,x,y,score,opening hours\nDepot,0,0,0,{shift}\nShop,0,0,5,{hours}\n"
    top = read_quietly(text.encode(), **{"tmax": shift[-5:]} | S | keywords)
    return top.time_windows[1].tolist(), top.account.warnings


def test_any_shift_and_any_hours_against_a_walk_round_the_clock():
    rng = np.random.default_rng(0)
    for _ in range(400):
        zero, opens = (30 * rng.integers(1, 48, 2)).tolist()
        shift, length = (30 * rng.integers(1, 48, 2)).tolist()
        window, warnings = shop(
            f"{clock(zero)}-{clock(zero + shift)}", f"{clock(opens)}-{clock(opens + length)}"
        )
        minutes = np.arange(shift)
        is_open = (zero + minutes - opens) % 1440 <= length
        spells = np.split(minutes[is_open], 1 + np.flatnonzero(np.diff(minutes[is_open]) > 1))
        found = minutes[(window[0] <= minutes) & (minutes <= window[1])]
        assert is_open[found].all() and len(found) >= max(map(len, spells)) - 1
        assert bool(warnings) == (sum(len(spell) > 1 for spell in spells) > 1)


@pytest.mark.parametrize("shift", ["09:00-18:00", "22:00-06:00"])
@pytest.mark.parametrize(
    "hours",
    "00:00-24:00|0:00-0:00|00:00-23:59|00:00:00-23:59:59|12 am - 12 am|0h-24h|07:00-06:59|24/7|"  # noqa: SIM905
    "24h|Open 24 hours|all day|0-24|-".split("|"),
)
def test_open_all_day_in_any_spelling(shift, hours):
    (opens, closes), warnings = shop(shift, hours)
    assert opens == 0 and closes >= 539 and not warnings


@pytest.mark.parametrize(
    ("shift", "hours", "window", "warning"),
    [
        ("01:00-05:00", "20:00-03:00", [0, 120], ""),  # open since yesterday
        ("22:00-06:00", "23:00-25:30", [60, 210], ""),
        ("22:00-06:00", "24:00-02:00", [120, 240], ""),
        ("22:00-06:00", "-02:00", [0, 240], ""),
        ("22:00-06:00", "-07:00", [0, 540], ""),
        ("22:00-06:00", "02:00-", [240, INF], ""),
        ("22:00-06:00", "20:00-", [0, INF], ""),
        ("14:00-22:00", "00:00-", [0, INF], ""),
        ("09:00-18:00", "-00:00", [0, 900], ""),
        ("09:00-18:00", "33:00-36:00", [1440, 1620], ""),  # tomorrow, and not today
        ("09:00-09:00", "08:00-08:30", [1380, 1410], ""),  # a shift of 24 hours
        ("11:00-18:00", "-10:00", [1380, 1380], "taken to have shut"),
        ("09:00-18:00", "12:30-12:30", [210, 210], "closes as it opens"),
        ("09:00-23:00", "17:00-10:00", [480, 1500], "only the longer window"),
        ("00:00-24:00", "10:00-12:00", [600, 720], "pass time_zero="),
    ],
)
def test_windows_worked_by_hand(shift, hours, window, warning):
    found, warnings = shop(shift, hours)
    assert found == window and [warning in text for text in warnings] == [True] * bool(warning)


def test_tmax_on_the_clock_and_beyond_it():
    night = text_of("night_after_midnight.csv")
    for tmax, minutes in (("06:00", 480), ("30:00", 480), ("24:00", 120), ("22:00", 1440)):
        assert read(night, tmax=tmax, **S).tmax == minutes
    late = read(night, tmax="6 am", time_zero="00:30", **S)
    assert late.tmax == 330 and late.time_windows.tolist() == [[0, 330], [0, 30], [90, 210]]
    assert shop("09:00-18:00", "06:00-10:00", tmax=9999) == ([0, 60], [])  # the depot shuts first
    refused("a tmax on the clock needs opening hours", "x,y,score\n0,0,0\n1,1,0", tmax="17:00")


def workbook(spell):
    """A night from 22:00 to 06:00, with a bar that closes at 24:00, its hours spelt by `spell`."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "x", "y", "score", "open", "close"])
    for row, (name, opens, closes) in enumerate([("A", 22, 30), ("B", 23, 24), ("C", 26, 28)], 2):
        book.active.append([name, row, 0, 0])
        for column, hour in ((5, opens), (6, closes)):
            cell = book.active.cell(row, column)
            cell.value, cell.number_format = spell(hour)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "spell",
    [
        lambda hour: (hour / 24, "h:mm"),
        lambda hour: (hour / 24, "[h]:mm"),
        lambda hour: (1 if hour == 24 else hour % 24 / 24, "h:mm"),
        lambda hour: (1 if hour == 24 else hour % 24 / 24, "General"),
        lambda hour: (1, "General") if hour == 24 else (time(hour % 24), "h:mm"),
        lambda hour: (datetime(2026, 5, 31) + timedelta(hours=hour), "yyyy-mm-dd h:mm"),
    ],
    ids=["h:mm", "[h]:mm", "24:00", "fractions", "one fraction", "dates"],
)
def test_a_workbooks_times(spell):
    data = workbook(spell)
    for source in (data, pd.read_excel(io.BytesIO(data))):
        top = toplib.read(source, tmax="06:00", **S)
        assert top.time_windows.tolist() == [[0, 480], [60, 120], [240, 360]]


def test_times_that_may_not_be_a_clocks():
    fractions = "x,y,score,open,close\n0,0,0,0.375,0.75\n1,0,5,0.5,0.625\n"
    with pytest.warns(UserWarning, match="fractions of a day; if they are, pass time_zero="):
        assert read(fractions, tmax=480, **S).time_windows[1].tolist() == [0.5, 0.625]
    assert read(fractions, tmax=480, time_zero="09:00", **S).time_windows[1].tolist() == [180, 360]
    week = "x,y,score,open\n0,0,0,2026-05-01 09:00\n1,0,5,2026-05-03 10:00\n"
    refused("which is over a day", week, tmax=480, **S)
    refused("holds '1' among clock times", "x,y,score,close\n0,0,0,09:00\n1,0,5,1\n", tmax=9)


def test_a_required_place_that_has_shut_makes_the_day_infeasible():
    top = toplib.read(INPUTS / "closed_before_start.csv", tmax=60, required=[1], **S)
    assert toplib.solve(top).status == "infeasible"


@pytest.mark.parametrize("again", ["Church,10,0,20", "CHURCH,10,0,15", "Church (pm),10,0,20"])
def test_one_place_with_two_windows(again):
    text = text_of("two_windows_rows.csv").replace("Church,10,0,20,15", f"{again},15")
    with pytest.warns(UserWarning, match="Church is listed twice.*can score twice"):
        read(text, tmax="18:00", **S)
    assert read(text.replace(f"{again},15", "Church,3,3,20,15"), tmax="18:00", **S).n == 3
