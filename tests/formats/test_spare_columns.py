"""Opening hours and names under headers that the reader does not know."""

import pytest

from toplib.formats.reading import read_quietly


def table(headers, rows):
    places = ("Yard,0,0,0", "Bakery,3,4,5", "Dairy,6,8,7")
    lines = [f"{place},{cells}" for place, cells in zip(places, rows.split(";"))]
    return "\n".join([f"Shop,x,y,score,{headers}", *lines]).encode()


def read(data, **keywords):
    return read_quietly(data, **{"tmax": 480, "end": "start"} | keywords)


@pytest.mark.parametrize(
    ("headers", "rows", "roles"),
    [
        ("From,Until", "2200,600;300,500;2230,30", ["open", "close"]),
        ("Deliver by,Deliver from", "06:00,22:00;05:00,03:00;,", ["close", "open"]),
        ("Start time,End time", "8,17;9,12;14,18", ["open", "close"]),
        ("von,bis", "8.30,17;9,12.15;14,18", ["open", "close"]),
        ("Auki,Kiinni", "2200,600;300,500;2230,130", ["open", "close"]),
        ("Auki,Kiinni", "800,1700;900,1600;1000,1800", ["open", "close"]),
        ("Auki,Kiinni", "8,17;9,16;10,18", ["open", "close"]),
        ("Auki,Kiinni", "8am,5pm;9am,4pm;,", ["open", "close"]),
        ("Until", "1700;1230;900", ["close"]),
        ("Slot", "08:00-17:00;09:00-12:00;", ["time_windows"]),
        ("Slot", "8-17;9-16;10-18", ["time_windows"]),
    ],
)
def test_hours_are_warned_of_and_the_advice_works(headers, rows, roles):
    data, cure = table(headers, rows), dict(zip(roles, headers.split(",")))
    advice = [f"{role}={header!r}" for role, header in cure.items()]
    warnings = read(data).account.warnings
    assert len(warnings) == len(advice) and all(a in w for a, w in zip(advice, warnings))
    with pytest.raises(ValueError, match=f"Times are left out in .*; pass {', '.join(advice)}$"):
        read(data, tmax="18:00")
    assert read(data, tmax="18:00", time_zero="08:00", **cure).windows is not None
    assert read(data, **dict.fromkeys(roles)).account.warnings == []
    assert read(data, time_windows=None).account.warnings == []


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("Rent,Sales", "100,1500;300,2000;200,900"),
        ("From,Until", "1987,1999;1975,2004;1990,2011"),
        ("Postcode,Floor", "0150,3;0254,1;1337,7"),
        ("Distance to,Added by", "7,Ann;9,Bo;12,Cy"),
        ("Staff,Ages", "3,3-6;8,6-12;5,1-3"),
        ("From,To", "Leeds,York;York,Hull;Hull,Leeds"),
    ],
)
def test_other_columns_bring_no_warning(headers, rows):
    assert read(table(headers, rows)).account.warnings == []


def test_times_of_no_clear_role_are_named_too():
    with pytest.raises(ValueError, match=r"left out in 'Lunch'; name .* with open= and close="):
        read(table("Lunch", "12:00;13:00;12:30"), tmax="18:00")


def test_a_leading_column_of_words_gives_the_names():
    data = table("Remark", "a gate;ring twice;a dog")
    assert read(data).names == ("Yard", "Bakery", "Dairy")
    assert not read(data, names=None).names
    assert not read(data.replace(b"Dairy", b"Bakery")).names
