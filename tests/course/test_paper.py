"""A paper's notebook that brings its own widgets and functions, as those of 0.2.0 do."""

import shlex
import threading

import nbformat
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import INPUTS

import toplib
from toplib.cli import main
from toplib.course._parameters import as_text, from_text
from toplib.course.paper import Exhibit, Paper, typed
from toplib.widgets import slider

PARAMETERS = "size = 2\nlabel = 'plain'"
CODE = """
import pandas as pd
from toplib import plots
from toplib.course.paper import Exhibit, Paper, typed
from toplib.widgets import slider

paper = Paper("mine", globals(), size=slider("size", 2, 1, 5), label=typed("label", "plain"))

def squares(job, size):
    return pd.DataFrame({"n": range(size), "square": [n * n for n in range(size)]})

def table(numbers, label):
    return Exhibit(numbers, "Squares.", verdict="As published.")

def chart(numbers):
    if len(numbers) == 0:
        return "There are no squares."
    figure, ax = plots.panels()
    ax.plot(numbers.n, numbers.square)
    return Exhibit(figure, "A parabola.", numbers)

paper.show(squares, table=table, chart=chart)
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("course")
    for folder in ("notebooks/papers", "data/published"):
        (root / folder).mkdir(parents=True)
    cells = [nbformat.v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    book = nbformat.v4.new_notebook(cells=[*cells, nbformat.v4.new_code_cell(CODE)])
    nbformat.write(book, root / "notebooks" / "papers" / "mine.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(root)
        assert main(["figures"]) == 0
    return root


@pytest.fixture
def paper(root, monkeypatch):
    monkeypatch.chdir(root)
    exec(PARAMETERS + CODE, variables := {})
    return variables["paper"]


def test_results_are_stored_as_ordinary_outputs(root):
    outputs = nbformat.read(root / "notebooks" / "papers" / "mine.ipynb", 4).cells[1].outputs
    _, table, verdict, chart, _, _ = (output.data for output in outputs)
    assert "| 1 | 1 |" in table["text/markdown"] and verdict["text/markdown"] == "As published."
    assert "image/png" in chart and (root / "figures" / "mine" / "chart.csv").exists()


def test_a_caption_states_its_own_settings_and_a_verdict_needs_the_papers(paper):
    assert paper["table"].verdict == "As published."
    paper.set(label="other")
    assert paper["table"].caption == "Squares. Settings: size = 2; label = other."
    assert (paper["table"].verdict, paper["chart"].caption) == (
        "",
        "A parabola. Settings: size = 2.",
    )
    paper.set(label="plain", size=9)
    assert paper["table"].verdict == "" and paper._desk.controls["size"].widget.value == 9


def test_a_control_sets_its_parameter_and_a_bad_value_takes_the_old_result_away(paper):
    paper._desk.controls["label"].widget.value = "[1, 2]"
    assert paper._desk.variables["label"] == [1, 2]
    with pytest.raises(TypeError):
        paper.set(size="many")
    assert paper["table"].startswith("These settings give no result: TypeError")
    with pytest.raises(ValueError, match="no table to save"):
        paper.save("table", "tex")


@pytest.mark.parametrize(("name", "kind"), [("table", "tex"), ("chart", "pdf"), ("chart", "png")])
def test_the_command_makes_the_saved_file_again(paper, tmp_path, name, kind):
    paper.set(size=4, label="it's 50% $x$")
    saved, command = paper.save(name, kind, "print", tmp_path / "a")
    assert command in saved.with_name("commands.txt").read_text("utf-8")
    assert main([*shlex.split(command)[1:], "--out", str(tmp_path / "b")]) == 0
    for file in (saved.name, f"{name}.csv", "captions.tex"):
        assert (saved.parent / file).read_bytes() == (tmp_path / "b" / "mine" / file).read_bytes()
    assert list(pd.read_csv(saved.with_suffix(".csv")).square) == [0, 1, 4, 9]


def test_saving_overwrites_nothing_and_each_file_keeps_its_caption(paper, tmp_path):
    paper.save("table", "tex", folder=tmp_path)
    paper.set(size=3)
    assert paper.save("table", "tex", folder=tmp_path)[0].name == "table-2.tex"
    for flags in (["--format", "tex", "--set", "size=5"], ["--format", "md"]):
        assert main(["figures", "mine", "table", "--out", str(tmp_path / "b"), *flags]) == 0
    first, second = (tmp_path / "mine" / "captions.tex").read_text().split(r"\caption")[1:]
    assert "size = 2" in first and "size = 3" in second and r"\label{mine:table-2}" in second
    assert "size = 5" in (tmp_path / "b" / "mine" / "captions.tex").read_text()
    assert "size = 2" in (tmp_path / "b" / "mine" / "captions.md").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "sise=3"], "no parameter 'sise'; it has size, label"),
        (["--set", "size"], "needs KEY=VALUE"),
        (["--set", "size=3", "--out", "figures"], "default settings only"),
        (["chart", "--set", "size=0"], "no chart under these settings. There are no squares."),
        (["table", "--format", "pdf"], "the format of table must be"),
    ],
)
def test_a_bad_command_says_why(root, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(root)
    assert main(["figures", "mine", *flags]) == 2
    assert message in capsys.readouterr().err


def test_settings_leave_the_notebook_and_the_gallery_alone(root, monkeypatch):
    monkeypatch.chdir(root)
    files = [*root.glob("figures/**/*.*"), *root.glob("notebooks/papers/*.ipynb")]
    before = [file.read_bytes() for file in files]
    assert main(["figures", "mine", "--set", "size=4"]) == 0
    assert main(["figures", "mine", "table", "--set", "size=3"]) == 0
    assert [file.read_bytes() for file in files] == before
    assert len(pd.read_csv(root / "saved" / "mine" / "table.csv")) == 3


def test_stop_keeps_what_is_done_and_the_latest_change_wins():
    started = threading.Semaphore(0)

    def count(job, size):
        yield size
        if size > 1:
            started.release()
            assert job.stop.wait(60)
            yield -size

    paper = Paper("counting", {"size": 1}, size=(control := slider("size", 1, 1, 5)))
    paper.show(count, table=lambda last: Exhibit(pd.DataFrame([last]), "The last."))
    for control.value in (2, 3):
        assert started.acquire(timeout=60)
    paper._desk.results["table"].panel.status.stop_button.click()
    assert paper["table"].content[0][0] == -3 and "Unfinished" in paper["table"].caption


def test_instances_come_by_name_or_from_a_file(monkeypatch):
    monkeypatch.chdir(INPUTS)
    paper = Paper("loading", {"reading": None}, reading=typed("reading"))
    assert paper.load("p5.2.e", {"tmax": 1}, vehicles=3) == toplib.load("p5.2.e", vehicles=3)
    assert paper.load("stops_clean.csv", {"tmax": 14}, vehicles=2).tmax == 14
    for source, message in [("gone.csv", "no file gone.csv"), ("p5.2.zz", "Did you mean")]:
        with pytest.raises(ValueError, match=message):
            paper.load(source)


SIMPLE = st.none() | st.booleans() | st.integers() | st.floats(-1e9, 1e9) | st.text()


@given(SIMPLE | st.lists(SIMPLE) | st.dictionaries(st.text(), SIMPLE))
def test_any_plain_setting_can_be_written_on_one_line(value):
    assert from_text(as_text(value)) == value and "\n" not in as_text(value)
