"""Values as people type them."""

import random

import pytest

from toplib.widgets import _typed
from toplib.widgets._typed import Units

DAY = Units("km", "minutes", "minutes", leaving=9 * 60)
HOURS = Units("metres", "hours", "hours")
KM = Units("km", "", "km")


@pytest.mark.parametrize(
    ("text", "units", "meant"),
    [
        (" 50 ", Units(), 50),
        ("1,5", Units(), 1.5),
        ("1 500", Units(), 1500),
        ("1.500,5", Units(), 1500.5),
        ("1e3", Units(), 1000),
        ("3/2", Units(), 1.5),
        ("17:00", DAY, "17:00"),
        ("6:00", DAY, "06:00"),
        ("0445", DAY, "04:45"),
        ("06", DAY, "06:00"),
        ("06.30", DAY, "06:30"),
        ("06h30", DAY, "06:30"),
        ("06h", DAY, "06:00"),
        ("600", DAY, 600),
        ("0.5", DAY, 0.5),
        ("5 pm", DAY, "17:00"),
        ("5.30pm", DAY, "17:30"),
        ("17h30", DAY, "17:30"),
        ("8h", DAY, 480),
        ("10 h", DAY, 600),
        ("1,5 hours", DAY, 90),
        ("1 h 30 min", DAY, 90),
        ("90 min", HOURS, 1.5),
        ("12km", KM, 12),
        ("500 m", KM, 0.5),
    ],
)
def test_tmax(text, units, meant):
    assert _typed.tmax(text, units) == meant


@pytest.mark.parametrize(
    ("text", "units", "meant"),
    [
        ("5/60", Units(), 5 / 60),
        ("4,5 / 60", Units(), 0.075),
        ("0,08", Units(), 0.08),
        ("5 km/h", DAY, 5 / 60),
        ("5kph", DAY, 5 / 60),
        ("5 km an hour", HOURS, 5000),
        ("5/60 km a minute", DAY, 5 / 60),  # as the warning has it
        ("1 m/s", DAY, 0.06),
        ("30 mph", DAY, 0.8045),
    ],
)
def test_speed(text, units, meant):
    assert _typed.speed(text, units) == pytest.approx(meant)


@pytest.mark.parametrize("text", ["22:00", "22", "22h", "22h00", "22.00", "2200", "10 pm", "10PM"])
def test_hour(text):
    assert _typed.hour(text) == "22:00"


@pytest.mark.parametrize(
    ("parse", "text", "units", "words"),
    [
        (_typed.tmax, "17:00", KM, "no clock times"),
        (_typed.tmax, "0600", KM, "no clock times"),
        (_typed.tmax, "0475", DAY, "not a time of day"),
        (_typed.tmax, "8 h", KM, "is in km"),
        (_typed.tmax, "12 km", DAY, "is in minutes"),
        (_typed.tmax, "8 h", Units(), "bare number"),
        (_typed.tmax, "1,500", KM, "Type 1500 or 1.500"),
        (_typed.tmax, "17:75", DAY, "not a number"),
        (_typed.tmax, "-3", KM, "0 or more"),
        (_typed.tmax, "inf", KM, "not a number"),
        (_typed.speed, "5/0", KM, "divides by 0"),
        (_typed.speed, "0", KM, "above 0"),
        (_typed.speed, "5 km/h", KM, "5/60"),
        (_typed.count, "2,5", 10, "whole number"),
        (_typed.count, "11", 10, "from 1 to 10"),
    ],
)
def test_what_is_unclear_is_refused(parse, text, units, words):
    with pytest.raises(ValueError, match=words):
        parse(text, units)


def test_a_value_that_is_shown_can_be_typed_again():
    rng = random.Random(0)
    for _ in range(300):
        value = round(rng.uniform(0, 2000), rng.randrange(4)) / rng.choice([1, 60, 3600])
        assert _typed.number(_typed.shown(value)) == pytest.approx(value, rel=1e-11)


def test_any_text_gives_a_value_or_a_sentence():
    rng = random.Random(0)
    pieces = [*"0159.,:/ -e²", "h", "km", "min", "pm", "mph", "999" * 110]
    for _ in range(1500):
        text = "".join(rng.choices(pieces, k=rng.randrange(1, 6)))
        for parse in (_typed.tmax, _typed.speed):
            try:
                value = parse(text, DAY)
            except ValueError as error:
                assert str(error).endswith("."), text
            else:
                assert isinstance(value, str) or 0 <= value < float("inf"), text
