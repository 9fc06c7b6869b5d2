"""What `read` says that it has read, in Python, on the command line and in the workbench."""

import json
import pickle

import pytest
from user_files import S, read, text_of

import toplib
from toplib import plots, widgets
from toplib.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a plain file warns of nothing


DAY = "Sights\nname,lat,lon,score,opens,<b>note\nA,60,10,0,09:30,a\nB,60.01,10,5,10:00,b\n"


def test_the_account_says_what_was_read_and_is_no_part_of_the_problem():
    top = read(DAY, tmax=60, speed=0.1, **S)
    assert str(top.account).splitlines() == [
        "Read mine.csv as a TOP of 2 points",
        "  columns: lon from 'lon', lat from 'lat', scores from 'score', open from 'opens', "
        "names from 'name'",
        "  left out: '<b>note'",
        "  routes leave from A and end at A",
        "  travel: great circles on the globe, in km, divided by the speed 0.1",
        "  opening hours: in minutes",
        "  passed over above the table: 'Sights'",
        "  time 0 is 09:30; all times are minutes after it",
        "  a visit need only begin by closing time, and may end after it",
    ]
    plain = toplib.TOP(**top.fields())
    assert plain.account is None and "account" not in top.fields()
    assert plain == top == pickle.loads(pickle.dumps(top)) and plain.fingerprint == top.fingerprint


def test_the_command_line_and_the_workbench_show_the_account_and_the_clock(tmp_path, capsys):
    (tmp_path / "day.csv").write_text(DAY)
    flags = ["--tmax", "60", "--end", "start", "--speed", "0.1", "--iterations", "50", "--json"]
    with plots.style():
        main(["solve", str(tmp_path / "day.csv"), *flags, "--timeline", str(tmp_path / "day.svg")])
    out, err = capsys.readouterr()
    assert json.loads(out)["objective"] == 5 and "time 0 is 09:30" in err
    assert "10:00" in (tmp_path / "day.svg").read_text("utf-8")
    panel = widgets.Workbench(tmp_path)
    assert "time 0 is 09:30" in panel.text.value and "warning: travel is in km" in panel.view.text
    assert "<b>" not in panel.text.value
    assert "09:30" in [label.get_text() for label in panel.view.figure.axes[1].get_xticklabels()]


def test_columns_and_op_files_without_code(tmp_path, capsys):
    (path := tmp_path / "a.txt").write_text("5 5 0\n4 1 10\n7 5 25\n9 9 0\n")
    assert main(["solve", str(path), "--columns", "x,y,score", "--tmax", "9"]) == 0
    assert "score 25" in capsys.readouterr().out
    (tmp_path / "b.txt").write_text(text_of("op_tsiligirides.txt"))
    panel = widgets.Workbench(tmp_path)
    assert panel.result is None and "y for column 2, score for column 3" in panel.view.text
    panel.controls["columns"].value = "x,y,score"
    assert panel.wait(120) and "columns=['x', 'y', 'score']" in panel.view.code
    panel.controls["file"].value = "b.txt"
    assert panel.wait(120) and panel.result.objective == 60
