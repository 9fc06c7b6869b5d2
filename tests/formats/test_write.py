import csv
import json
import math
import os

import pandas as pd
import pytest
from hypothesis import given
from support import INPUTS, ROOT, seeds, small_mtsp, small_top

import toplib
from toplib.formats.reports import format_table

NAMES = ["=1+1", "$x_1$ & $", "<b>a|b</b>", "_under"]
AWKWARD = toplib.TOP(
    [(0, 0), (1, 0), (1, 1), (0, 1)], [0, 1, 1, 0], 1, 9, names=NAMES, name=r"$\bad{$"
)


@given(seeds)
def test_a_saved_result_comes_back_whole(tmp_path, seed):
    instance = (small_top if seed % 3 else small_mtsp)(seed)
    result = toplib.solve(instance, seed=seed, iterations=200)
    result.save(tmp_path / "r.json")
    loaded = toplib.load_result(tmp_path / "r.json")
    for field in (
        "instance",
        "routes",
        "objective",
        "status",
        "bound",
        "options",
        "seed",
        "stats",
        "log",
    ):
        assert getattr(loaded, field) == getattr(result, field)
    assert (
        toplib.solve(instance, loaded.method, seed=loaded.seed, **loaded.options).routes
        == result.routes
    )


def test_format_1_opens():
    result = toplib.load_result(INPUTS / "result_v1.json")
    assert (result.objective, result.status, result.instance.names[1]) == (100, "optimal", "Café")


def test_an_mtsp_with_no_routes_is_the_longest_and_is_saved_as_null(tmp_path):
    old = toplib.load_result(INPUTS / "result_v2_no_routes.json")  # its file says 0
    failed = toplib.solve(old.instance, iterations=100)
    solved = toplib.solve(toplib.MTSP([(0, 0), (0, 1), (1, 1), (1, 0)], 1))
    failed.save(path := tmp_path / "r.json")
    saved = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert saved["objective"] is None
    for result in (old, failed, toplib.load_result(path)):
        assert result.objective == math.inf and result.summary().startswith("no routes (")
        assert min([result, solved], key=lambda each: each.objective) is solved
    title = toplib.plots.compare({"failed": old}).axes[0].get_title()
    assert title == "failed\nno routes (unknown)"
    path.write_text(json.dumps(saved | {"objective": 5}))
    with pytest.raises(ValueError, match="gives the objective"):
        toplib.load_result(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"objective": 101}, "gives the objective"),
        ({"routes": [[0, 6, 8]]}, "over tmax"),
        ({"bound": 120}, "bound 120 does not fit"),
        ({"version": 4}, "upgrade toplib"),
        ({"instance": {}}, "missing"),
    ],
)
def test_an_edited_result_is_refused(tmp_path, change, message):
    saved = json.loads((INPUTS / "result_v1.json").read_text("utf-8"))
    (tmp_path / "r.json").write_text(json.dumps(saved | change))
    with pytest.raises(ValueError, match=f"r.json: .*{message}"):
        toplib.load_result(tmp_path / "r.json")


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "r.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"r\.json"):
        toplib.solve(AWKWARD).save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_geojson_and_tours(tmp_path):
    trip = toplib.read(ROOT / "data" / "examples" / "iberia.csv", vehicles=2, tmax=900, end="start")
    result = toplib.solve(trip)
    for suffix in ("geojson", "tour"):
        result.save(tmp_path / f"r.{suffix}")
    features = json.loads((tmp_path / "r.geojson").read_text())["features"]
    assert (
        features[0]["geometry"]["coordinates"][0] == [-3.7, 40.42] and len(features) == 2 + trip.n
    )
    assert toplib.read_tours(tmp_path / "r.tour") == [route[:-1] for route in result.routes]
    with pytest.raises(ValueError, match="latitudes"):
        toplib.solve(AWKWARD).save(tmp_path / "flat.geojson")


def test_names_stay_text_in_tables(tmp_path):
    toplib.solve(AWKWARD).save(tmp_path / "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert rows[0]["name"] == "'=1+1" and float(rows[-1]["distance"]) == 3
    frame = pd.DataFrame({"name_1": NAMES, "value": [-1.5, 2, None, 1e6]})
    assert ",-1.5\r\n" in format_table(frame, "csv")
    assert r"| \<b\>a\|b\</b\> |  |" in format_table(frame, "md")
    latex = format_table(frame, "tex")
    assert r"x\_1\ensuremath{\$} \& \ensuremath{\$} & 2.0 \\" in latex
    assert r"\toprule" in latex and "1000000" in latex
