"""Following a message's own words gives the right instance, and unclear roles are not guessed."""

import re
import shlex
import warnings

import numpy as np
import pytest
from support import INPUTS
from user_files import TIMES, S, read, text_of

import toplib
from toplib import cli
from toplib.formats.reading import read_quietly

pytestmark = pytest.mark.filterwarnings("error")  # a plain file warns of nothing

KEYWORD = re.compile(r"\b(\w+)=(\[.*?\]|'.*?'|None|\d[\d/]*)")
NAMES = ("Alder", "Birch", "Cedar", "Elm")
LAT_LON = [(61.361538, 10.279118), (62.301935, 14.41974), (58.448457, 12.073844), (59.736, 8.33)]
TOWNS = toplib.MTSP(np.fliplr(LAT_LON), metric="great_circle", names=NAMES)
FAR_EAST = toplib.MTSP(np.fliplr(LAT_LON) + np.array([120, 0]), metric="great_circle")
TRIPS = toplib.MTSP(None, matrix=[[0, 30, 60], [30, 0, 60], [60, 60, 0]])
PLANE = toplib.TOP([(5, 5), (4, 1), (7, 5)], [0, 10, 25], 1, 9, **S)


def towns(header, row):
    cells = (
        {"name": name, "lat": lat, "lon": lon, "east": lon + 120, "i": i}
        for i, (name, (lat, lon)) in enumerate(zip(NAMES, LAT_LON))
    )
    return "\n".join([header, *(row.format(**each) for each in cells)])


def message(text, **keywords):
    """The error or the first warning of a reading."""
    try:
        return read_quietly(text.encode(), **keywords).account.warnings[0]
    except ValueError as error:
        return str(error)


def advice(words):
    """The first value that a message offers for each keyword."""
    return {key: eval(value) for key, value in reversed(KEYWORD.findall(words))}


def visits(header, cells, speed):
    rows = "".join(f"\n60.{i},10,{i},{cell}" for i, cell in enumerate((0, *cells)))
    times = [0, *(90 if cell == "1:30" else cell for cell in cells)]
    places = [(10, 60), (10, 60.1), (10, 60.2)]
    keywords = {"metric": "great_circle", "service_times": times, "speed": speed}
    return f"lat,lon,score,{header}{rows}", toplib.TOP(places, [0, 1, 2], 1, 9, **keywords, **S)


def timed(**changes):
    return PLANE.replace(service_times=[0, 3, 2], **changes)


CASES = {
    "degrees under x, y": (towns("name,x,y", "{name},{lon},{lat}"), TOWNS),
    "y beyond the poles": (towns("x,y", "{lat},{east}"), FAR_EAST),
    "bare degrees": (towns("", "{name} {lat} {lon}"), TOWNS),
    "bare degrees, east first": (towns("", "{east} {lat}"), FAR_EAST),
    "degrees after a region": (towns("", "North\t{name}\t{lat}\t{lon}"), TOWNS),
    "15 columns": (towns("", "{i},{name}," + "ok," * 11 + "{lat},{lon}"), TOWNS),
    "an unknown header": (towns("name,pohjoinen,itä", "{name},{lat},{lon}"), TOWNS),
    "half a header": (towns("name,lng,leveys", "{name},{lon},{lat}"), TOWNS),
    "one cell": (towns("name;paikka;note", "{name};{lat}, {lon};ok"), TOWNS),
    "trips": (text_of("pairs_other_headers.csv"), TRIPS),
    "trips, one number": ("p,q,t,by\nA,B,30,bus\nA,C,60,bus\nB,C,60,car", TRIPS),
    "x y score": ("Base 5 5 0\nAsh 4 1 10\nBirch 7 5 25", PLANE),
    "no scores": ("x,y\n5,5\n4,1\n7,5", PLANE.replace(scores=[1, 1, 1])),
    "a rule": (
        "x,y,score,kesto\n5,5,0,0\n4,1,10,3\n7,5,25,2",
        timed(),
    ),
    "hours": visits("duration_hours", (3, 2), 5),
    "hours, in brackets": visits("Stay (h)", (3, 2), 5),
    "minutes": visits("duration (min)", (30, 20), 5 / 60),
    "seconds": visits("service_time_s", (300, 200), 5 / 3600),
    "h:mm under hours": visits("duration_hours", ("1:30", "1:30"), 5 / 60),
    "metres": (
        "x (m),y (m),score,stay (min)\n5,5,0,0\n4,1,10,3\n7,5,25,2",
        timed(speed=5000 / 60),
    ),
    "miles": ("x (mi),y (mi),score,stay (h)\n5,5,0,0\n4,1,10,3\n7,5,25,2", timed(speed=3)),
}


@pytest.mark.parametrize(("text", "right"), CASES.values(), ids=CASES)
def test_following_the_advice_gives_the_right_instance(text, right, tmp_path):
    given = {"tmax": 9} | S if isinstance(right, toplib.TOP) else {}
    words = message(text, **given)
    instance = read(text, **given | advice(words))
    assert instance == right and right.names in (None, instance.names)

    (path := tmp_path / "mine.csv").write_text(text, "utf-8")
    flags = [f"--{key}={value}" for key, value in given.items()]
    for key, value in dict(reversed(KEYWORD.findall(words))).items():
        own = {
            "speed": f"--speed {value}",
            "columns": "".join(re.findall(r"--columns [^)]+", words)),
        }
        flags += shlex.split(own.get(key, f"--read {key}={value}"))
    assert cli._instance(cli._parser().parse_args(["solve", str(path), *flags])) == right


@pytest.mark.parametrize(
    "text",
    [
        "who,a,b\nP,1,2\nQ,3,4",
        "name,score,duration\nBase,0,0\nAsh,10,30",
        "Base 5 5 3 1\nAsh 4 1 10 2\nBirch 7 5 25 2",
        "17 5 5\n12 4 1\n30 7 5",
        "1 2 5\n1 3 6\n2 3 7",
        "1 1 0\n1 2 5\n2 1 5\n2 2 0",
        "A,B,40,30\nA,C,90,60\nB,C,70,60",
        "o,d,km,minutos\n1,2,40,30\n1,3,90,60\n2,3,70,60",
        towns("", "{lat},{lon},{lat},{lon}"),
        towns("", "{name}," + "{i}7," * 13 + "ok"),
    ],
)
def test_unclear_roles_are_not_guessed(text):
    words = message(text)
    assert "columns=" in words and advice(words) == {}


def test_of_two_times_for_a_trip_none_is_chosen():
    words = message("p,q,bus,car\nA,B,30,20\nA,C,60,50\nB,C,60,40")
    assert advice(words) == {"origin": "p", "destination": "q"} and "['bus', 'car']" in words


def test_advice_about_a_second_file_reaches_it():
    points, given = "name,score\nA,0\nB,1\nC,2", {"tmax": 9} | S
    given["matrix"] = INPUTS / "pairs_other_headers.csv"
    top = read(points, **given | advice(message(points, **given)))
    assert top.matrix.tolist() == TRIPS.matrix.tolist()
    assert "columns=" not in message(points, **given | {"matrix": b"1 2 5\n1 3 6\n2 3 7"})
    bare, given = "Base,0\nAsh,4\nBirch,7\nCedar,2", given | {"matrix": TIMES}
    assert read(bare, **given | advice(message(bare, **given))).scores.tolist() == [0, 4, 7, 2]


def test_only_columns_of_numbers_are_offered_as_scores():
    text, given = text_of("hours_no_scores.csv"), {"tmax": "18:00", "speed": 5 / 60} | S
    words = message(text, **given)
    assert "equal scores" in words and "OpenTime" not in words
    top = read(text, **given | advice(words))
    assert top.scores.tolist() == [1, 1, 1] and top.time_windows[1].tolist() == [300, 540]
    assert "one of ['stars']" in message("x,y,due,stars,note\n0,0,9,3,a\n1,1,8,4,b", tmax=9)


def test_a_speed_in_the_wrong_unit_warns():
    for header, wrong, right in (("stay (h)", 5 / 60, 5), ("stay (min)", 5, 5 / 60)):
        text, _ = visits(header, (3, 2), None)
        assert advice(message(text, tmax=9, speed=wrong, **S)) == {"speed": right}
    assert "speed=5 if they are hours" in message(visits("stay", (3, 2), None)[0], tmax=9, **S)


def test_a_plane_is_settled_by_a_keyword_or_a_unit():
    text = towns("x,y", "{lon},{lat}")
    assert read(text, x="x") == read(text, metric="euclidean") == read("x (km)" + text[1:])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Уфа", "cp1251"),
        ("北京", "gbk"),
        ("서울", "cp949"),
        ("Łódź", "cp1250"),
    ],
)
def test_names_that_the_fallback_code_page_garbles(name, encoding):
    data = f"name,x,y\nBase,0,0\n{name},1,1\n".encode(encoding)
    with pytest.warns(UserWarning, match="line 3, .* looks garbled.*encoding="):
        read(data)
    assert read(data, encoding=encoding).names[1] == name


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
def test_western_names_are_not_garbled_and_a_no_break_space_is_a_space(encoding):
    names = ["Conceição", "Hämeenlinna «Ää»", "Þórshöfn", "Nº 5 – £3 café", "Old\xa0Town"]
    data = "name,x,y\n" + "".join(f"{name},{i},0\n" for i, name in enumerate(names))
    for start in ("Old Town", "Old\xa0Town"):
        mtsp = read(data.encode(encoding), start=start)
        assert mtsp.names == (*names[:4], "Old Town") and mtsp.start == 4


DAY = "--tmax 18:00 --end start"


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("night_after_midnight.csv --tmax 06:00 --end start", "score 25 "),
        (f"open_all_day.csv {DAY}", "score 25 "),
        (f"closed_before_start.csv {DAY}", "score 5 "),
        (
            "visit_past_closing.csv --tmax 20:00 --end start",
            "score 10 .*need only begin by closing",
        ),
        (f"two_windows_rows.csv {DAY}", "warning: .*Church is listed twice"),
        ("visits_in_hours.csv --tmax 4 --end start --speed 5", "score 9 "),
        ("visits_in_hours.csv --tmax 4 --end start --speed 5/60", "warning: .* speed=5 km an hour"),
        ("degrees_under_xy.csv --tmax 40 --end start", "warning: .*look like degrees"),
        ("degrees_under_xy.csv --tmax 40 --end start --read lon=x --read lat=y", "score 7 "),
        ("headless_degrees.txt", "error: .*--columns _,name,lat,lon"),
        ("matrix_zero_corner_dummy_depot.csv", r"4 points.* 80\b"),
        (f"hours_no_scores.csv {DAY} --speed 5/60 --read scores=1", "score 2 "),
        ("total_score.csv --tmax 9 --end start", "from 'totalScore', names from 'title'"),
        ("total_score.csv --read scores=None", "an mTSP"),
    ],
)
def test_the_samples_on_the_command_line(command, said, capsys):
    warnings.simplefilter("always")  # which pytest undoes
    file, *flags = command.split()
    cli.main(["solve", str(INPUTS / file), *flags, "--iterations", "200"])
    assert re.search(said, "".join(capsys.readouterr()), re.S)
