"""The controls, the settings and the results of a paper's notebook never disagree."""

import shutil
import tracemalloc
from unittest import mock

import ipywidgets as ipw
import pytest
import toy_paper
from support import INPUTS
from toy_paper import Gate, opened

import toplib
from toplib.course import _live, _panel, _worker
from toplib.course._job import Job, Task
from toplib.course.controls import Number, Span, _number
from toplib.course.paper import Exhibit, Paper


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(toy_paper, "gate", Gate())
    monkeypatch.setattr(_worker, "PAUSE_SECONDS", 0)


def panel(paper, name):
    return paper._desk.results[name].panel


def widgets(paper, name, key, kind):
    return [w for w in panel(paper, name).knobs[key].widget.children if isinstance(w, kind)]


def pick(menu, words):
    menu.index = [label for label, _ in menu.options].index(words)


def test_every_panel_shows_a_setting_however_it_was_changed():
    paper, variables = opened("table", "echo")
    boxes = [widgets(paper, name, "runs", ipw.Text)[0] for name in ("table", "echo")]
    (slider,) = widgets(paper, "echo", "runs", ipw.FloatSlider)
    slider.value = 3
    assert (variables["runs"], len(paper["table"].content)) == (3, 3)
    assert [box.value for box in boxes] == ["3", "3"]

    variables["runs"] = 40  # as a cell does
    pick(widgets(paper, "echo", "mood", ipw.Dropdown)[0], "wild")
    assert "runs = 40" in paper["echo"].caption and "mood = wild" in paper["echo"].caption
    assert len(paper["table"].content) == 40 and slider.value == 40

    again = Paper("toy", variables)  # the set-up cell, run again
    boxes[0].value = "1"
    assert len(again["table"].content) == len(paper["table"].content) == 1
    assert len(toy_paper.gate.made) == 40


def test_the_result_under_the_hand_is_computed_first():
    paper, _ = opened("table", "echo")
    order = []
    run = _live.Live.run

    def noted(result, *arguments, **keywords):
        order.append(next(iter(result.shown)))
        run(result, *arguments, **keywords)

    with mock.patch.object(_live.Live, "run", noted):
        for value, name in enumerate(["echo", "table"], 3):
            widgets(paper, name, "runs", ipw.FloatSlider)[0].value = value
            assert paper["table"] and paper["echo"]
    assert order == ["echo", "table", "table", "echo"]


def test_ranges_ticks_and_cases():
    paper, variables = opened("echo")
    (slider,) = widgets(paper, "echo", "tmax", ipw.FloatRangeSlider)
    (exact,) = widgets(paper, "echo", "tmax", ipw.Text)
    (auto,) = widgets(paper, "echo", "tmax", ipw.Checkbox)
    assert slider.value == (10, 50) and slider.max == 100 and auto.value
    slider.value = 5, 10
    assert variables["tmax"] == [5, 7.5, 10] and exact.value == "5, 7.5, 10" and not auto.value
    exact.value = "1; 2,5; 400"
    assert variables["tmax"] == [1, 2.5, 400] and slider.value == (1, 400)
    auto.value = True
    assert variables["tmax"] is None and exact.value == ""

    widgets(paper, "echo", "parts", ipw.Checkbox)[0].value = False
    assert variables["parts"] == ["b"]
    menu, add = widgets(paper, "echo", "cases", ipw.Dropdown)
    pick(menu, "appendix_b/3")
    widgets(paper, "echo", "cases", ipw.IntSlider)[0].value = 5
    pick(add, "appendix_b/3")
    assert list(paper["echo"].content.cases) == ["appendix_b/5", "appendix_b/3"]
    assert menu.label == "appendix_b/5, appendix_b/3" and add.index == 0


def test_numbers_are_taken_as_people_type_them():
    assert [_number(text) for text in ("0,5", "12,375", "1e3", "x")] == [0.5, 12.375, 1000, "x"]
    assert {_number(text, whole=True) for text in ("3,540", "3.540", "3 540")} == {3540}
    typed = Span("Tmax", 0, 60, 0.5, points=3)._typed
    assert typed("range(5, 12, 3)") == typed("[5, 8 11]") == typed("5,8,11") == [5, 8, 11]
    assert typed("5 to 20") == typed("20-5") == typed("5, 12,5, 20") == [5, 12.5, 20]
    assert (typed("7,5"), typed("5,10"), typed("1 to 3.2")) == ([7.5], [5, 10], [1, 2, 3.2])


def test_text_that_spells_a_list_or_a_dict_is_one_as_papermill_gives_it():
    shutil.copy(INPUTS / "stops_clean.csv", ".")
    text = {"instances": '["stops_clean.csv"]', "reading": "{'vehicles': 2, 'tmax': 14}"}
    paper, _ = opened("table", **text)
    assert "instances = stops_clean.csv" in paper["table"].caption


def test_an_error_looks_like_one_and_goes_with_its_cause():
    paper, _ = opened("table")
    with pytest.raises(ValueError, match="there is no file gone"):
        paper.set(instances="gone.csv")
    shown = panel(paper, "table")
    assert "toplib-error" in shown.alert.value and shown.exhibits["table"].value == ""
    shown.save_bar.save()
    assert "Not saved" in shown.save_bar.note.value
    paper.set(instances=None)
    assert shown.alert.value == shown.save_bar.note.value == ""


@pytest.mark.parametrize("step", ["new_job", "_show", "fail", "rest"])
def test_no_error_leaves_the_notebook_waiting(step):
    paper, _ = opened("table")
    with (
        mock.patch.object(
            _live.Live, step, side_effect=SystemExit if step == "_show" else KeyError
        ),
        pytest.raises((KeyError, SystemExit, ValueError)),
    ):
        paper.set(instances="p5.2.b" if step == "_show" else "nowhere")
    paper.set(instances="p5.2.c")
    assert list(paper["table"].content.instance) == ["p5.2.c"] * 2


def test_stop_drops_the_verdict_and_continue_repeats_no_run():
    paper, _ = opened("table", runs=1)
    gate = toy_paper.gate
    gate.passing = 1
    status = panel(paper, "table").status
    widgets(paper, "table", "runs", ipw.FloatSlider)[0].value = 2  # the paper's own setting
    assert gate.holding.wait(60)
    status.stop_button.click()
    assert "Unfinished: 1 of 2 runs." in paper["table"].caption and not paper["table"].verdict
    assert status.continue_button.layout.display is None
    gate.passing = 9
    status.continue_button.click()
    assert paper["table"].verdict and "Unfinished" not in paper["table"].caption
    assert gate.made == [("p5.2.e", 0), ("p5.2.e", 1)]
    assert status.continue_button.layout.display == "none"


def test_a_result_that_stops_itself_loses_its_verdict_too():
    def compute(job, size):
        job.stop.set()
        return job.stop.is_set()

    paper = Paper("stopping", {"size": 1}, size=Number("size", 1, 1, 5))
    paper.show(
        compute, table=lambda _: toy_paper.table(toplib.Notebook("x").published("grasp_table1"))
    )
    assert isinstance(paper["table"], Exhibit) and paper["table"].verdict == ""


def test_nothing_is_planned_for_runs_that_have_not_begun():
    paper, _ = opened("table", instances="p5.2.b")
    toy_paper.gate.passing = 30
    tracemalloc.start()
    paper._desk.change({"instances": "p5.2", "runs": 10**7})
    assert toy_paper.gate.holding.wait(60)
    paper._desk.worker.stop()
    assert "Unfinished: 30 of 260,000,000 runs" in paper["table"].caption
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 50e6


def test_the_time_left_leaves_out_the_set_up():
    status = _panel.Status(print, print)
    with mock.patch.object(_panel.time, "monotonic", side_effect=[0, 50, 60]):
        status.begin()
        status.advance(0.0)
        status.advance(0.01)
    assert status.words.value == "About 16 minutes left."


def test_a_stored_run_stands_in_only_for_the_very_same_run():
    paper, _ = opened()
    job = Job(paper._desk.shelf, paper._stock, print)
    own = toplib.load("p5.3.m")
    same, other = job.instances([own, own.replace(tmax=own.tmax + 1)])
    stored = {"grasp_protocol": {"alpha": 0.86}}
    tasks = [
        Task(entry, method, {"alpha": alpha}, 31, stored=stored)
        for entry, method, alpha in [
            (same, "grasp", 0.86),
            (other, "grasp", 0.86),
            (same, "grasp", 0.5),
            (same, "search", 0.86),
        ]
    ]
    assert [len(rows) for rows in job.known(tasks)] == [30, 0, 0, 0]
    next(job.runs([tasks[0]._replace(seeds=30)]))
    assert job.account().origin() == "Our runs are stored ones."


def test_files_win_over_names_and_get_nothing_of_a_benchmarks(tmp_path):
    (tmp_path / "other").mkdir()
    text = (INPUTS / "chao_clean.txt").read_text()
    for name in ("p5.2.b", "p5.2.c.txt", "mine.txt"):
        (tmp_path / name).write_text(text)
    (tmp_path / "other" / "mine.txt").write_text(text.replace("14", "9"))
    sources = ["p5.2.b", "p5.2.c.txt", "p5.2.d", "mine.txt", "other/mine.txt", "mine.txt"]
    frame = opened("table", instances=sources, runs=1)[0]["table"].content
    labels = ["p5.2.b (own)", "p5.2.c.txt", "p5.2.d", "mine.txt", "mine.txt (2)"]
    assert list(frame.instance) == labels and list(frame.benchmark) == ["", "", "p5.2.d", "", ""]


def test_a_chosen_file_needs_no_typing_and_is_stated_only_when_it_is_read(tmp_path):
    file = tmp_path / "stops.csv"
    file.write_text("name,x,y,score\nHome,0,0,0\nA,3,4,5\nB,-6,8,7\n")
    paper, variables = opened("table", "echo")
    menu, _ = widgets(paper, "table", "instances", ipw.Dropdown)
    pick(menu, "your file stops.csv")
    assert variables["reading"]["end"] == "start" and "reading = (" in paper["table"].caption
    assert paper["table"].content.score.max() == 12

    file.write_text("name,x,y,score\nHome,0,0,0\nA,3,4,50\nB,-6,8,7\n")
    paper.set(runs=1, cases="stops.csv/2")  # which needs no Tmax
    assert paper["table"].content.score.max() == 57
    assert list(paper["echo"].content.cases) == ["stops.csv/2"]
    pick(menu, "p5.2.b")
    assert "reading" not in paper["table"].caption
