"""The chooser of own files, which the workbench and the papers' notebooks share."""

import json
import random
import re
import shutil
import threading
from itertools import pairwise

import openpyxl
import pytest
from support import INPUTS, ROOT
from uploads import upload

import toplib
from toplib.formats.reading import read_quietly
from toplib.widgets import _preview
from toplib.widgets._chooser import ReadingControls, first_keywords, own_files, upload_button

STOPS = "name,x,y,score\nHome,0,0,0\nA,3,4,5\nB,-6,8,7\n"
DAY = "name,x,y,score,opens,closes\nHome,0,0,0,09:00,12:00\nA,3,4,5,10:00,20:00\n"


def written(folder, content, name="stops.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def opened(path, problem=None, keywords=None, preview=False):
    """The controls of a file, and the list of their calls back."""
    calls = []
    controls = ReadingControls(calls.append, problem, preview)
    controls.show(path, first_keywords(path, problem) if keywords is None else keywords)
    assert calls == []
    return controls, calls


def type_in(controls, **texts):
    for key, text in texts.items():
        controls.fields[key].box.value = text


def roles(controls):
    return [menu.value for menu in controls.columns.menus.values()]


def hidden(widget):
    return widget.layout.display == "none"


def test_the_files_on_offer(tmp_path):
    for name in ("b.CSV", "a.xlsx", "~$a.xlsx", ".hidden.csv", "notes.md"):
        written(tmp_path, "", name)
    (tmp_path / "folder.csv").mkdir()
    assert [path.name for path in own_files(tmp_path)] == ["a.xlsx", "b.CSV"]
    assert own_files(tmp_path / "absent") == []


def test_an_upload_never_overwrites_and_a_failure_is_said(tmp_path):
    received = []
    box = upload_button(tmp_path, received.append)
    for content in (b"one", b"one", b"two", b"one"):
        upload(box.button, "C:\\mine\\a.csv", content)
        assert received[-1].read_bytes() == content
        assert ("this one is a-2.csv" in box.note.value) == (content == b"two")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-2.csv", "a.csv"]
    received.clear()
    box = upload_button(tmp_path / "a.csv", received.append)
    upload(box.button, "b.csv", b"three")
    assert received == [] and "b.csv could not be written" in box.note.value


@pytest.mark.parametrize(
    ("content", "problem", "keywords"),
    [
        (STOPS, "top", {"vehicles": 2, "end": "start", "tmax": 20}),
        (STOPS + "End,0,0,0\n", None, {"vehicles": 2, "tmax": 20}),
        (STOPS.replace("score", "poiScore"), None, {"vehicles": 2, "end": "start", "tmax": 20}),
        (STOPS, "mtsp", {}),
        (DAY, None, {"vehicles": 1, "end": "start", "tmax": 180}),  # when Home closes
        ("x,y\n0,0\n3,4\n", None, {"vehicles": 1}),
        ("x,y\n0,0\n3,4\n", "top", {"scores": 1, "vehicles": 1, "end": "start", "tmax": 10}),
        ("x,y,score,must\n0,0,0,\n5,0,1,x\n-5,0,1,x\n0,0,0,\n", None, {"vehicles": 2, "tmax": 20}),
        ((INPUTS / "chao_clean.txt").read_text(), "top", {}),
        (b"PK\x03\x04 cut short", None, {}),
    ],
)
def test_first_keywords(tmp_path, content, problem, keywords):
    assert first_keywords(written(tmp_path, content), problem) == keywords


@pytest.mark.parametrize("problem", [None, "top", "mtsp"])
def test_every_input_gives_an_instance_or_words_without_code(problem):
    controls = ReadingControls(pytest.fail, problem, preview=False)
    paths = [path for path in own_files(INPUTS) if path.stat().st_size < 600]
    for path in [*paths, *own_files(ROOT / "data" / "examples"), INPUTS / "absent.csv"]:
        keywords = json.loads(json.dumps(first_keywords(path, problem)))
        controls.show(path, keywords)
        assert_no_code(controls)
        assert "is not collected" not in controls.messages.value
        if not controls.error:
            unscored = {"scores": None} if problem == "mtsp" else {}
            assert controls.instance == read_quietly(path, **keywords, **unscored)
            assert isinstance(controls.instance, toplib.MTSP) == (problem == "mtsp") or not problem


def assert_no_code(controls):
    """No message has a keyword or a flag, and each control that one names is on show."""
    said = " ".join([controls.error, *controls.warnings])
    assert not re.search(r"\w=|--\w|\bpass |toplib\.", said), said
    labels = {
        getattr(field, "box", field).description
        for field in controls.fields.values()
        if not hidden(field)
    }
    if controls.columns.menus:
        labels.add("columns")
    assert labels.issuperset(re.findall("“(.*?)”", said)), said


@pytest.mark.parametrize(
    ("content", "keywords", "control"),
    [
        (STOPS, {}, "Tmax"),
        (STOPS, {"tmax": 9}, "routes end at"),
        (STOPS, {"tmax": "17:00"}, "Tmax"),
        (STOPS, {"tmax": 9, "time_zero": "09:00"}, "leave at"),
        (STOPS, {"tmax": 9, "encoding": "klingon"}, "encoding"),
        (STOPS, {"tmax": 9, "travel": "score"}, "columns"),
        (STOPS, {"columns": ["x", "y"]}, "columns"),
        (STOPS.replace("score", "Rating"), {}, "columns"),
        (STOPS.replace("score", "Rating"), {"tmax": 9}, "equal scores"),
        (STOPS.replace("score", "Rating"), {"tmax": 9, "scores": 1}, "columns"),
        (DAY, {"tmax": 9, "time_zero": "soon"}, "leave at"),
        (DAY, {"tmax": "17:00", "end": "start"}, "Tmax"),
        (DAY, {"scores": None}, "equal scores"),
        ("0,1\n1,0\n", {"tmax": 9}, "equal scores"),
        ("x,y,score,opens,closes\n0,0,0,0.25,0.5\n1,1,1,0.25,0.5\n", {"tmax": 9}, "leave at"),
        ("x,y,score,prize\n0,0,0,0\n1,1,1,1\n", {}, "columns"),
        ("x,y,lat,lon\n0,0,0,0\n1,1,1,1\n", {}, "columns"),
        ("x,y,lunch\n0,0,12:00\n1,1,13:00\n", {}, "columns"),
        ("x,y,duration\n0,0,12:00\n1,1,13:00\n", {}, "columns"),
        ("x,y,score,hours\n0,0,0,2\n1,1,1,3\n", {"tmax": 9}, "columns"),
        ("lat,lon,stay\n0,0,0\n1,1,3\n", {}, "speed"),
        ("lat,lon,stay (min)\n0,0,0\n1,1,3\n", {"speed": 5}, "speed"),
        ("x;y\n1.234;2\n3;4\n", {}, "decimal mark"),
        ("name,x,y\nМосква,0,0\nТверь,1,1\n".encode("cp1251"), {}, "encoding"),
        ("from,to,a1,b1\nA,B,1,2\nB,C,2,3\n", {}, "columns"),
        ("o,d,a1,b1\nA,B,1,2\nB,C,2,3\nC,A,2,3\n", {}, "columns"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\n", {}, "columns"),
        ("60.1 10.1\n60.2 10.3\n60.3 10.2\n", {}, "columns"),
        ("name,score\nA,0\nB,1\n", {}, "travel times"),
        ('[{"x": 1}]', {}, None),
        ('{"durations": []}', {}, None),
        ('{"format": "toplib-result"}', {}, None),
        (b"\x93NUMPY", {}, None),
    ],
)
def test_advice_names_a_control_that_is_there(tmp_path, content, keywords, control):
    controls, _ = opened(written(tmp_path, content), keywords=keywords)
    assert_no_code(controls)
    assert (f"“{control}”" if control else "Error:") in controls.messages.value
    if control not in (None, "Tmax", "routes end at"):
        assert controls.fold.selected_index == 0


def test_a_night_shift():
    controls, calls = opened(INPUTS / "night_depot_blank.csv")
    assert "“leave at”" in controls.warnings[0]
    type_in(controls, time_zero="22", tmax="6:00")
    assert calls[-1] == {"vehicles": 2, "end": "start", "time_zero": "22:00", "tmax": "06:00"}
    assert controls.instance.tmax == 480 and controls.warnings == []
    assert controls.instance.windows[3].tolist() == [360, 420]  # the bakery, from 04:00 to 05:00
    assert "480 minutes from 22:00" in controls.fields["tmax"].unit.value
    controls.fields["tmax"].slider.value = 300
    assert calls[-1]["tmax"] == 300 and "22:00 to 03:00" in controls.fields["tmax"].unit.value


def test_a_missing_tmax_is_asked_for_and_other_keywords_are_kept(tmp_path):
    controls, calls = opened(written(tmp_path, STOPS), "top", {"rounding": "tsplib"})
    tmax = controls.fields["tmax"]
    assert tmax.box.value == "" and "Error:" in controls.messages.value and not controls.instance
    assert "rounding" in controls.others.value and controls.fold.selected_index is None
    type_in(controls, tmax="17:00")
    assert calls == [] and "no clock times" in tmax.refusal.value
    type_in(controls, tmax="12,5", speed="2")
    assert calls[-1] == {"rounding": "tsplib", "tmax": 12.5, "speed": 2}
    assert tmax.refusal.value == "" and tmax.box.value == "12.5"


def test_the_menus_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, rating in (("Monday", 5), ("Tuesday", 9)):
        sheet = book.create_sheet(title)
        for row in (("Place", "X", "Y", "Rating"), ("Home", 0, 0, 0), ("A", 3, 4, rating)):
            sheet.append(row)
    book.save(tmp_path / "week.xlsx")
    controls, calls = opened(tmp_path / "week.xlsx")
    assert controls.fields["sheet"].value == "Monday" and controls.fold.selected_index == 0
    assert roles(controls) == ["names", "x", "y", ""] and hidden(controls.fields["tmax"])
    controls.fields["sheet"].value = ""
    assert "choose one under “sheet”" in controls.error
    controls.fields["sheet"].value = "Tuesday"
    controls.columns.menus[3].value = "scores"
    top = toplib.read(tmp_path / "week.xlsx", **calls[-1])
    assert (top.scores.tolist(), top.tmax, top.end) == ([0, 9], 10, "start")
    controls.columns.menus[3].value = ""
    assert isinstance(toplib.read(tmp_path / "week.xlsx", **calls[-1]), toplib.MTSP)


@pytest.mark.parametrize(
    ("file", "choices", "meant"),
    [
        ("degrees_under_xy.csv", {1: "lon"}, {"lon": "x", "lat": "y"}),
        ("degrees_under_xy.csv", {1: "lon", 2: "lon"}, {"lon": "y", "lat": "x"}),
        ("degrees_under_xy.csv", {4: "scores"}, {"scores": 4, "service_times": None}),
        ("headless_degrees.txt", {2: "lat", 3: "lon"}, {"columns": [None, None, "lat", "lon"]}),
        (
            "pairs_other_headers.csv",
            {1: "origin", 2: "destination", 4: "travel"},
            {"origin": "nome_o", "destination": "nome_d", "travel": "minutos"},
        ),
    ],
)
def test_the_menus_give_columns_their_roles(file, choices, meant):
    controls, _ = opened(INPUTS / file)
    for column, role in choices.items():
        controls.columns.menus[column].value = role
        assert controls.columns.menus[column].value == role
        assert not controls.error or re.fullmatch("Choose .* too, under “columns”.", controls.error)
    headers = (INPUTS / file).read_text("utf-8").splitlines()[0].split(",")
    meant = {key: headers[value] if value == 4 else value for key, value in meant.items()}
    main = {key: controls.keywords[key] for key in controls.keywords.keys() & {"tmax", "end"}}
    assert controls.instance == read_quietly(INPUTS / file, vehicles=2, **main, **meant)


@pytest.mark.parametrize("file", ["visit_past_closing.csv", "free_depot.csv", "no_header.txt"])
def test_any_choice_in_the_menus_can_be_taken_back(file):
    controls, _ = opened(INPUTS / file)
    first, guessed = controls.instance, dict(zip(controls.columns.menus, roles(controls)))
    rng = random.Random(0)
    for _ in range(6):
        menu = controls.columns.menus[rng.choice(list(guessed))]
        menu.value = role = rng.choice(menu.options)[1]
        assert menu.value == role and controls.columns.menus.keys() == guessed.keys()
        assert_no_code(controls)
        for column, role in guessed.items():
            controls.columns.menus[column].value = role
        assert controls.instance == first


def test_two_columns_of_one_header(tmp_path):
    controls, _ = opened(written(tmp_path, "x,y,score,score\n0,0,0,0\n3,4,1,2\n"))
    controls.columns.menus[3].value = "scores"
    assert controls.instance.scores.tolist() == [0, 2] and roles(controls) == [
        "x",
        "y",
        "",
        "scores",
    ]


def test_scores_get_their_travel_times_from_a_second_file(tmp_path):
    for name in ("only_scores.csv", "only_times.csv"):
        shutil.copy(INPUTS / name, tmp_path)
    controls, calls = opened(tmp_path / "only_scores.csv")
    controls.fields["matrix"].label = "only_times.csv"
    type_in(controls, tmax="66", vehicles="1")
    top = toplib.read(tmp_path / "only_scores.csv", **calls[-1])
    assert toplib.solve(top, iterations=500).objective == 50


def test_an_mtsp_has_no_tmax_fleet_or_end():
    controls, _ = opened(INPUTS / "chao_clean.txt", "mtsp", {"tmax": 9})
    assert isinstance(controls.instance, toplib.MTSP) and controls.instance.n == 9
    assert all(hidden(controls.fields[key]) for key in ("tmax", "vehicles", "end", "scores"))


def test_a_file_is_read_and_drawn_again_only_if_that_matters(tmp_path):
    path = written(tmp_path, STOPS)
    controls, _ = opened(path, "top", {"tmax": 9}, preview=True)
    first, picture = controls.instance, controls.preview.value
    controls.show(path, {"tmax": 9})
    assert controls.instance is first and picture[:4] == b"\x89PNG"
    controls.show(path, {"tmax": 10})
    assert controls.instance.tmax == 10 and controls.preview.value is picture
    path.write_text(STOPS.replace("-6", "-7"))
    controls.show(path, {"tmax": 10})
    assert controls.instance.coords[2, 0] == -7 and controls.preview.value != picture


@pytest.mark.parametrize("odd", ["soon", -1, float("nan"), [1], {"a": 1}, True])
def test_odd_keywords_are_shown_and_not_raised(tmp_path, odd):
    path = written(tmp_path, DAY)
    controls, calls = opened(path)
    for key in (*controls.fields, "columns", "x", "start", "colour"):
        controls.show(path, {"tmax": 9, key: odd})
        assert key in controls.keywords and bool(controls.error) != bool(controls.instance)
    assert calls == []


def test_showing_from_many_threads_never_calls_back(tmp_path):
    path = written(tmp_path, STOPS)
    controls, calls = opened(path)

    def show(first):
        for tmax in range(first, first + 10):
            controls.show(path, {"tmax": tmax, "vehicles": tmax})

    threads = [threading.Thread(target=show, args=(first,)) for first in (1, 20, 40)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    shown = {key: controls.fields[key].value for key in ("tmax", "vehicles")}
    assert calls == [] and shown == controls.keywords


def test_a_files_text_stays_text(tmp_path):
    controls, _ = opened(written(tmp_path, "x,y,<img src=a> $a$ rating\n0,0,0\n1,1,1\n"))
    label = controls.columns.children[3].children[0].value
    for page in (label, controls.messages.value):
        assert "&lt;img" in page and "<img" not in page and "$a$" not in page


@pytest.mark.parametrize(("hours", "leaving"), [("9,17", "8"), ("23,7", "22"), ("900,1700", "800")])
def test_hours_without_a_colon_are_mended_by_the_hour_of_leaving(tmp_path, hours, leaving):
    table = f"name,x,y,score,stay (min),opens,closes\nHome,0,0,0,0,,\nA,3,4,5,30,{hours}\n"
    controls, _ = opened(written(tmp_path, table))
    assert_no_code(controls)
    assert "“leave at”" in controls.messages.value and not hidden(controls.fields["time_zero"])
    type_in(controls, time_zero=leaving)
    assert controls.instance.windows[1].tolist() == [60, 540] and controls.instance.tmax == 540
    assert controls.warnings == []


NIGHT = [
    ("Shop", "x", "y", "Worth", "From", "Until"),
    ("Yard", 0, 0, 0, "22:00", "06:00"),
    ("Bakery", 3, 4, 5, "23:00", "05:00"),
    ("Dairy", 30, 40, 5, "00:30", "04:00"),
]


def night_book(folder):
    book = openpyxl.Workbook()
    book.remove(book.active)
    other = [("x", "y"), (0, 0), (3, 4), (5, 5)]
    for title, rows in (("Monday", NIGHT), ("Tuesday", NIGHT[:3]), ("Other", other)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "week.xlsx")
    return folder / "week.xlsx"


@pytest.mark.parametrize("problem", [None, "top"])
@pytest.mark.parametrize("order", [(3, 4, 5), (3, 5, 4), (5, 4, 3)])
def test_a_suggested_tmax_follows_the_roles(tmp_path, problem, order):
    path = written(tmp_path, "\n".join(",".join(map(str, row)) for row in NIGHT))
    controls, calls = opened(path, problem)
    for column in order:
        controls.columns.menus[column].value = {3: "scores", 4: "open", 5: "close"}[column]
        controls.show(path, calls[-1])  # as a paper's panel does
    assert controls.instance.tmax == 480
    type_in(controls, time_zero="2300")
    assert controls.instance.tmax == 420
    type_in(controls, tmax="400", time_zero="2200")
    assert controls.instance.tmax == 400


def test_settings_survive_a_change_of_sheet_and_the_first_sheet_is_named(tmp_path):
    controls, calls = opened(night_book(tmp_path))
    assert re.search("Note:.*Monday.*Tuesday.*Other", controls.messages.value)
    for column, role in ((3, "scores"), (4, "open"), (5, "close")):
        controls.columns.menus[column].value = role
    type_in(controls, time_zero="23", tmax="0445")
    monday = calls[-1]
    controls.fields["sheet"].value = "Tuesday"
    assert calls[-1] == monday | {"sheet": "Tuesday"} and controls.instance.tmax == 345
    assert "Note:" not in controls.messages.value
    controls.fields["sheet"].value = "Other"
    assert isinstance(controls.instance, toplib.MTSP)
    controls.fields["sheet"].value = "Monday"
    assert calls[-1] == monday


def test_the_box_says_how_it_took_a_bare_tmax(tmp_path):
    controls, _ = opened(written(tmp_path, DAY))
    words = controls.fields["tmax"].unit
    type_in(controls, tmax="1100")
    assert "minutes: 09:00 to 03:20. For the time of day, type 11:00" in words.value
    type_in(controls, tmax="0930")
    assert controls.fields["tmax"].box.value == "09:30" and "30 minutes from 09:00" in words.value


def test_unread_hours_are_named_with_their_controls(tmp_path):
    path = written(tmp_path, DAY.replace("opens,closes", "From,Until"))
    controls, _ = opened(path, keywords={"tmax": "12:00"})
    assert_no_code(controls)
    assert "choose opens for 'From', closes for 'Until' under “columns”" in controls.error


@pytest.mark.parametrize("corner", ["53.95,-1.66", "53.81,-1.95", "54.9,-1.56", "53.803,-1.554"])
def test_the_longitudes_of_the_small_map_stand_apart(tmp_path, monkeypatch, corner):
    figures = []
    monkeypatch.setattr(_preview, "render", lambda figure, quick: figures.append(figure) or b"")
    opened(written(tmp_path, f"lat,lon\n53.8,-1.55\n{corner}\n"), preview=True)
    figures[0].draw_without_rendering()
    boxes = [label.get_window_extent() for label in figures[0].axes[0].get_xticklabels()]
    assert boxes and all(left.x1 + 4 < right.x0 for left, right in pairwise(boxes))
