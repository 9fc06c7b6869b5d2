"""The clock belongs to the instance, and shows wherever its routes do."""

import copy
import csv
import json
import pickle
import re

import pytest
from support import INPUTS, ROOT
from user_files import S, read

import toplib
from toplib import cli, plots

NIGHT = toplib.read(INPUTS / "night_after_midnight.csv", tmax="06:00", **S)
ROUND = toplib.Result(NIGHT, [[0, 1, 2, 0]])
WALK = """name,lat,lon,score,stay (min),opens,closes
Inn,50,10,0,0,08:30,
Abbey,50.01,10,9,20,09:00,12:00
Mill,51,10,1,20,,
"""


def test_copies_keep_the_clock_and_equality_ignores_it(tmp_path):
    ROUND.save(tmp_path / "night.json")
    assert json.loads((tmp_path / "night.json").read_text())["version"] == 3
    for again in (
        NIGHT.replace(vehicles=2),
        toplib.edit(NIGHT, remove=["Bar"]),
        copy.deepcopy(NIGHT),
        pickle.loads(pickle.dumps(ROUND)).instance,
        toplib.load_result(tmp_path / "night.json").instance,
    ):
        assert again.time_zero == 22
    assert NIGHT.replace(time_zero=None) == NIGHT.replace(time_zero="08:30") == NIGHT
    assert toplib.load("appendix_b", time_zero="08:30").replace(vehicles=2).time_zero == 8.5


@pytest.mark.parametrize("bad", ["soon", "8:75", -1, float("nan"), True, 830])
def test_a_bad_time_zero(bad):
    with pytest.raises(ValueError, match="time_zero"):
        NIGHT.replace(time_zero=bad)


def test_what_release_0_2_wrote_still_loads(tmp_path):
    saved = INPUTS / "result_v2_night.json"
    pickled = pickle.loads((ROOT / "tests" / "released" / "night.pickle").read_bytes())
    for old in (toplib.load_result(saved), pickled):
        assert old.instance.time_zero is None and old.objective == 25
        assert old.instance.fingerprint == NIGHT.fingerprint == "e8e2a04d6a98"
        assert ROUND.to_frame().iloc[:, :-5].equals(old.to_frame())
    pickled.save(tmp_path / "again.json")
    before, after = (json.loads(path.read_text()) for path in (saved, tmp_path / "again.json"))
    assert before | {"toplib": ""} == after | {"toplib": ""}


def test_a_loaded_night_is_on_its_clock(tmp_path):
    ROUND.save(tmp_path / "night.json")
    result = toplib.load_result(tmp_path / "night.json")
    bakery = result.to_frame().iloc[2]
    assert list(bakery["arrival_clock":]) == ["23:14", "02:00", "02:00", "02:00", "04:00"]
    assert "22:00 Depot, 23:00 Bar, 02:00 Bakery, 02:10 Depot" in result.report()
    assert "22:00 Depot, (2 more), 02:10 Depot" in result.report(most=2)
    ax = plots.plot_timeline(result, plots.panels()[1])
    assert [label.get_text() for label in ax.get_xticklabels()[:3]] == ["22:00", "23:00", "00:00"]
    with pytest.raises(toplib.InvalidSolution, match=r"\(02:14\), after it closes at 180 \(01:00"):
        toplib.check(result.instance, [[0, 2, 1, 0]])
    slow = toplib.solve(NIGHT.replace(speed=0.05, required="Bar"))
    assert "closes at 180 (01:00), and cannot be reached before 200 (01:20)" in slow.message


def test_midnight_is_a_clock_and_later_days_say_so():
    top = toplib.TOP([(0, 0), (750, 0)], [0, 1], tmax=2000, time_zero=0, **S)
    frame = toplib.Result(top, [[0, 1, 0]]).to_frame()
    assert list(frame.arrival_clock) == ["00:00", "12:30", "01:00 +1d"]


def test_a_drivers_files(tmp_path):
    result = toplib.Result(read(WALK, tmax="17:00", speed=5 / 60, **S), [[0, 1, 0]])
    for name in ("day.csv", "day.geojson"):
        result.save(tmp_path / name)
        assert not re.search(r"inf|nan|\d{5}", (tmp_path / name).read_text("utf-8"))
    inn, abbey, _ = csv.DictReader((tmp_path / "day.csv").read_text("utf-8").splitlines())
    assert (inn["close"], inn["close_clock"], abbey["arrival"]) == ("", "", "13.34")  # 1.112 km
    features = json.loads((tmp_path / "day.geojson").read_text())["features"]
    line, _, point, mill = (feature["properties"] for feature in features)
    times = {"arrival": "08:43", "begin": "09:00", "departure": "09:20", "close": "12:00"}
    for key, time in times.items():
        assert abbey[f"{key}_clock"] == point[f"{key}_clock"] == time
    assert (line["departure_clock"], line["arrival_clock"]) == ("08:30", "09:33")
    assert "arrival_clock" not in mill and mill["close_clock"] is None


def test_the_command_line(capsys):
    flags = ["--tmax", "06:00", "--end", "start", "--iterations", "50"]
    assert cli.main(["solve", str(INPUTS / "night_after_midnight.csv"), *flags]) == 0
    assert "23:00 Bar, 02:00 Bakery" in capsys.readouterr().out
