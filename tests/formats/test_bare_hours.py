"""Times of day without a colon are read rightly or warned of; so are zeros and blank names."""

import io

import numpy as np
import pandas as pd
import pytest
from support import INPUTS
from user_files import S, read, refused, text_of

import toplib
from toplib.formats.reading import read_quietly

pytestmark = pytest.mark.filterwarnings("error")  # a plain file warns of nothing

DAY = [(510, 1020), (600, 1200), (570, 1110)]  # minutes from midnight
NIGHT = [(1380, 60), (120, 270), (1350, 1410)]
PLAIN = {
    "8.5": lambda h, m: f"{h + m / 60:g}",
    "8,5": lambda h, m: f"{h + m / 60:g}".replace(".", ","),
    "8.30": "{}.{:02}".format,
    "08,30": "{:02},{:02}".format,
    "8.3": lambda h, m: f"{h + m / 100:g}",
    "830": lambda h, m: str(100 * h + m),
    "fraction": lambda h, m: f"{(h + m / 60) / 24:.6f}",
}
CLEAR = {
    "0830": "{:02}{:02}".format,
    "8h30": lambda h, m: f"{h}h{m or ''}",
    "8 h 30": "{} h {:02}".format,
    "8.30h": "{}.{:02}h".format,
    "8.30 Uhr": lambda h, m: f"{h}.{m} Uhr" if m else f"{h} Uhr",
    "0830 hrs": "{:02}{:02} hrs".format,
    "8.30am": lambda h, m: f"{h % 12 or 12}{f'.{m}' if m else ''}{'ap'[h // 12]}m",
    "830a": lambda h, m: f"{h % 12 or 12}{m or ''}{'ap'[h // 12]}",
    "8:30 and 17": lambda h, m: f"{h}:{m:02}" if m or h == 1 else str(h),
}


def table(hours, spell, one_cell=False):
    header = "opening hours" if one_cell else "opens;closes"
    lines = [f"name;lat;lon;score;duration;{header}", "Inn;50;10;;"]
    for k, window in enumerate(hours, 1):
        times = ("-" if one_cell else ";").join(spell(*divmod(time, 60)) for time in window)
        lines.append(f"Sight {k};50;{10 + k / 100};5;40;{times}")
    return "\n".join(lines).encode()


def said(source, **keywords):
    """All that the reader has against a file."""
    try:
        return " ".join(read_quietly(source, **S | keywords).account.warnings)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("one_cell", [False, True])
@pytest.mark.parametrize(("hours", "zero"), [(DAY, 8), (NIGHT, 22)])
@pytest.mark.parametrize("spelling", PLAIN | CLEAR)
def test_every_spelling_is_read_or_warned_of(spelling, hours, zero, one_cell):
    data = table(hours, (PLAIN | CLEAR)[spelling], one_cell)
    expected = [[(time - 60 * zero) % 1440 for time in window] for window in hours]
    for source in (data, pd.read_csv(io.BytesIO(data), sep=";")):
        top = toplib.read(source, tmax=480, speed=5 / 60, time_zero=f"{zero}:00", **S)
        assert top.time_windows[1:].tolist() == expected
    if spelling in CLEAR:
        assert read_quietly(data, tmax=480, **S).time_zero is not None
        return
    for units in ({"tmax": 480}, {"tmax": 480, "speed": 5 / 60}, {"tmax": 8, "speed": 5}):
        assert "pass time_zero=" in said(data, **units)


def test_8_to_17():
    path = INPUTS / "hours_as_numbers.csv"
    with pytest.warns(UserWarning, match="8 to 20, look like hours of the day"):
        toplib.read(path, tmax=480, speed=5 / 60, **S)
    for advice in ({"tmax": "16:00"}, {"tmax": 480, "time_zero": "8"}):
        top = toplib.read(path, speed=5 / 60, **advice, **S)
        assert top.time_zero == 8 and toplib.solve(top, iterations=100).objective == 24
    in_minutes = text_of(path.name).replace("_time", " (min)")
    assert read(in_minutes, tmax=480, speed=5 / 60, **S).time_zero is None


def spans(*cells):
    rows = [f"{k},0,{k},{cell}" for k, cell in enumerate(cells)]
    return "\n".join(["x,y,score,opening hours", *rows]).encode()


@pytest.mark.parametrize(
    ("cell", "window", "warning"),
    [
        ("2-5pm", [360, 540], ""),
        ("9-5 pm", [60, 540], ""),
        ("11-noon", [180, 240], ""),
        ("9 bis 17 Uhr", [60, 540], ""),
        ("9h à 17h", [60, 540], ""),
        ("9.25-17.75", [75, 585], ""),
        ("9.50-17.45", [110, 585], ""),
        ("9.50-17.00", [90, 540], "9.50 is read as 09:30"),
        ("900-1200", [60, 240], "1200 is read as 12:00"),
        ("9-5", [60, 1260], "line 3 closes at 5, which is read as the next morning"),
    ],
)
def test_spans_worked_by_hand(cell, window, warning):
    top = read_quietly(spans("", cell), tmax=600, time_zero="08:00", **S)
    assert top.time_windows[1].tolist() == window
    assert [warning in text for text in top.account.warnings] == [True] * bool(warning)


def test_numbers_that_are_no_times_of_day():
    assert "line 3" in said(spans("", "540-1020"), tmax="17:00")
    assert "holds 1440, which is not clearly" in said(spans("0-1440", "8-17", "9-12"), tmax="17:00")
    assert "hours of the day" in said(spans("0-1440", "8-17", "9-12"), tmax=480)
    assert "hours of the day" in said(spans("8-17", "", ""), tmax=480)
    assert "hours of the day" in said(spans("", "2200-2330", "100-300", "200-400"), tmax=480)
    assert not said(spans("8-18", "9-12", "13.5-17"), tmax=18)  # all in hours
    assert not said(spans("0-20", "0-5", "3-9"), tmax=20)
    refused("time_zero must be a clock time", spans("", "8-17").decode(), tmax=9, time_zero=8.3)


def test_windows_in_minutes_raise_no_doubt():
    rng = np.random.default_rng(0)
    for _ in range(150):
        step = rng.choice([1, 5, 15, 30, 60])
        leaving = rng.choice([0, 480])
        opens = leaving + step * rng.integers(0, 400 // step, 8)
        closes = opens + step * rng.integers(60 // step, 300 // step, 8)
        assert not said(spans("", *map("{}-{}".format, opens, closes)), tmax=leaving + 600.0)


def test_a_matrix_of_zeros():
    with pytest.warns(UserWarning, match="every trip is free"):
        toplib.read(INPUTS / "all_zero_times.csv")
    points = b"x,y\n0,0\n1,0\n2,0\n3,0\n"
    assert "every trip is free" in said(b"from,to,minutes\nA,B,0\nB,C,0\n")
    assert "every trip is free" in said(points, matrix=np.zeros((4, 4)))
    assert "every trip is free" in said(points, matrix=b"0,0,0,0\n" * 4)
    assert "between two customers" in said(b"0,4,9,6\n4,0,0,0\n9,0,0,0\n6,0,0,0\n")


def test_blank_names():
    text = text_of("blank_depot_name.csv")
    for header in ("name", "client_name"):
        assert read(text.replace("name", header)).names == ("point 0", "Ash Ltd", "Elm Ltd")
    assert read("name,x,y\n ,0,0\npoint 0,1,1\n,2,2").names == ("point 0'", "point 0", "point 2")
