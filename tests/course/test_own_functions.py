"""A function as a paper's parameter: offered, followed through edits, saved and run again."""

import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import toplib
from toplib.course._parameters import as_code
from toplib.course._recall import Recall
from toplib.course.export import _make_again, regenerate
from toplib.course.runner import _compiled_cell

SCORES = toplib.load("old_town").scores
SET_UP = """
import pandas as pd
from toplib.course.controls import Code
from toplib.course.paper import Exhibit, Paper, Task, listed

def _compute(job, methods):
    (town,) = job.benchmarks(["old_town"])
    town = town._replace(instance=town.instance.replace(tmax=1000))
    done = job.finished([Task(town, method) for method in listed(methods) or [methods] if method])
    return [(row["objective"], row["seconds"]) for rows in done for row in rows]

paper = Paper("own", globals(), methods=Code("methods", several=True))
_columns = ["score", "seconds"]
paper.show(_compute, table=lambda rows: Exhibit(pd.DataFrame(rows, columns=_columns), "Runs."))
"""
HELPER = "def pick():\n    return {}\n"
METHOD = "def visit(top, rng):\n    return [[0, pick() + {}, top.n - 1]]\n"


class Book(dict):
    """A notebook's variables."""

    def run(self, source):
        self.setdefault("_ih", []).append(source)
        exec(_compiled_cell(source), self)

    def scores(self):
        return self["paper"]["table"].content.score.tolist()

    def menu(self):
        desk = self["paper"]._desk
        desk._after_a_cell()
        return desk.results["table"].panel.knobs["methods"].widget.children[1]


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    for folder in ("notebooks/papers", "data/published"):
        Path(folder).mkdir(parents=True)
    cells = [
        nbformat.v4.new_code_cell("methods = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(SET_UP),
    ]
    cells[1].outputs = [
        nbformat.v4.new_output("display_data", metadata={"toplib_names": ["table"]})
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "notebooks/papers/own.ipynb")
    book = Book(__name__="__main__")
    book.run(SET_UP)
    return book


def write_files(stop):
    Path("picking.py").write_text(HELPER.format(stop))
    Path("ils.py").write_text("from picking import pick\n" + METHOD.format(0))


def recipe_of(command):
    return Path(shlex.split(command)[-1])


def test_a_result_follows_the_cell_of_a_function_and_that_of_its_helper(book):
    book.run(HELPER.format(1) + METHOD.format(0) + "methods = [visit]")
    first = book["paper"]["table"]
    assert book.scores() == [SCORES[1]] and first.caption == "Runs. Settings: methods = visit."
    book.run(METHOD.format(1))
    assert book.scores() == [SCORES[2]]
    book.run(HELPER.format(3))
    assert book.scores() == [SCORES[4]]
    book.run(HELPER.format(1) + METHOD.format(0))
    assert book["paper"]["table"].content.equals(first.content)  # the very run, with its seconds


@pytest.mark.parametrize("given", ["ils.py:visit", '["ils.py:visit"]', "ils.py:visit,ils.py:visit"])
def test_a_result_follows_a_file_and_its_neighbour(book, given):
    book["methods"] = given
    for stop in (1, 2):
        write_files(stop)
        assert book.scores() == [SCORES[stop]] * given.count(":")


def test_the_menu_offers_what_suits_and_runs_no_file(book):
    Path("loud.py").write_text("raise SystemExit\ndef far(top, seed, k=2): ...\ndef two(a, b): ...")
    Path("broken.py").write_text("def (")
    book.run(HELPER.format(1) + METHOD.format(0))
    menu = book.menu()
    assert [words for words, _ in menu.options] == ["none", "visit", "loud.py:far"]
    menu.index = 1
    assert book.scores() == [SCORES[1]] and book["methods"] == [book["visit"]]
    book.run(METHOD.format(1))
    assert book.menu().label == "visit" and book.scores() == [SCORES[2]]


def test_a_bug_is_an_error_with_its_name_and_line_until_it_is_mended(book):
    book.run(HELPER.format("1 // 0") + METHOD.format(0) + "methods = visit")
    assert "visit failed at line 2 of its cell, in pick: ZeroDiv" in book["paper"]["table"]
    book["methods"] = "ils.py:visit"
    assert "there is no file ils.py" in book["paper"]["table"]
    write_files("(")
    assert "picking.py, line 2" in book["paper"]["table"]
    write_files(2)
    assert book.scores() == [SCORES[2]]


@pytest.mark.parametrize("source", ["cell", "file", "file that imports as it runs"])
def test_a_saved_command_needs_none_of_the_users_own_files(book, source):
    write_files(2)
    if source == "cell":
        book.run(HELPER.format(2) + METHOD.format(0) + "methods = [visit]")
    else:
        book["methods"] = ["ils.py:visit"]
    if "imports" in source:
        Path("ils.py").write_text(METHOD.format(0).replace(":", ":\n    from picking import pick"))
    file, command = book["paper"].save("table", "csv")
    saved = {path: path.read_bytes() for path in file.parent.rglob("*.*") if path.is_file()}
    assert any(b"def visit" in saved[path] for path in file.parent.glob("code/*/*.py"))
    for path in (file, Path("ils.py"), Path("picking.py")):
        path.unlink()
    if source == "cell":
        subprocess.run([sys.executable, "-m", *shlex.split(command)], check=True)
    else:
        _make_again(recipe_of(command), [], {}, None)
    assert {path: path.read_bytes() for path in saved} == saved
    assert len(list(file.parent.glob("settings/*"))) == 1


def test_saved_code_that_was_edited_is_refused(book):
    book.run(HELPER.format(2) + METHOD.format(0) + "methods = visit")
    file, command = book["paper"].save("table", "csv")
    (code,) = file.parent.glob("code/*/visit.py")
    code.write_text(code.read_text().replace("return 2", "return 3"))
    with pytest.raises(ValueError, match=r"visit\.py is not the code that made the saved runs"):
        _make_again(recipe_of(command), [], {}, None)


def test_old_numbers_are_not_saved_with_new_code(book):
    book.run(HELPER.format(2) + METHOD.format(0) + "methods = visit")
    assert book.scores() == [SCORES[2]]
    book.run(HELPER.format(3))
    with pytest.raises(ValueError, match="your code has changed since table was made"):
        book["paper"]._desk.results["table"].redrawn("table")


def test_an_export_finds_a_file_in_the_folder_of_its_command(book):
    write_files(3)
    regenerate("own", "table", ["csv"], settings={"methods": "ils.py:visit"}, report=str)
    assert pd.read_csv("saved/own/table.csv").score.tolist() == [SCORES[3]]
    with pytest.raises(ValueError, match="a function cannot be passed as methods"):
        regenerate("own", "table", settings={"methods": [write_files]})


def test_restore_and_the_lines_to_paste_go_by_a_functions_name(book):
    book.run(METHOD.format(0))
    functions = book["paper"]._desk.functions
    written = functions.by_name({"methods": [book["visit"], "ils.py:visit"]})
    assert as_code(written["methods"]) == "[visit, 'ils.py:visit']"
    Recall("own", book, functions.from_names).keep("that you last chose", written)
    book.run(METHOD.format(1))
    recall = Recall("own", book, functions.from_names)
    ((_, offered),) = recall.differing({"methods": None})
    assert offered == {"methods": [book["visit"], "ils.py:visit"]}
    del book["visit"]
    assert recall.differing({"methods": None}) == []
