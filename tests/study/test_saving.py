"""A study's charts, its bold cells, and the folder that it writes."""

import io
import runpy
import shlex
import warnings

import docx
import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pandas as pd
import pytest
import tex
from figure_faults import faults

import toplib
from toplib import Study, plots
from toplib.course._records import read_records
from toplib.formats.reports import _table_bytes, format_table

ODD = "=my_$ils$ & co"


def made_up(instances=("p5.2.k", "p6.2.j"), seeds=3, alphas=(0.1, 0.5, 0.9), kicks=(1, 4)):
    rng = np.random.default_rng(0)
    settings = [(ODD, alpha, kick) for alpha in alphas for kick in kicks] + [("greedy", None, None)]
    rows = []
    for name in instances:
        fingerprint, best = toplib.load(name).fingerprint, toplib.best_known(name)
        for setting in settings:
            for seed in range(seeds):
                scores = np.sort(best - rng.integers(0, 60, 3)).tolist()
                log = [[4**i, 0.1 * 3**i + seed / 50, score] for i, score in enumerate(scores)]
                rows.append((name, fingerprint, *setting, seed, scores[-1], 1.5, log))
    heads = "instance fingerprint method alpha kick seed objective seconds history"
    return pd.DataFrame(rows, columns=heads.split())


@pytest.fixture
def small():
    runs = pd.DataFrame({"instance": ["p4.2.a", "p4.2.b"] * 2, "method": [*"AABB"]})
    return Study(runs.assign(score=[206, 330, 204, 335]), "TMH")


def test_the_best_are_in_bold_in_every_format(small):
    table = small.by_instance()
    assert format_table(table, "md").splitlines()[2:] == [
        "| p4.2.a | 206 | **206** | 206 | 204 | 204 | 202 |",
        "| p4.2.b | 341 | 330 | 330 | 335 | 335 | **341** |",
    ]
    assert "| **341** |" in format_table(table[::-1][["published"]], "md").splitlines()[2]
    assert r"p4.2.a & 206 & \textbf{206} & 206" in format_table(table, "tex")
    assert format_table(table, "html").count("<b>") == 2
    assert "*" not in format_table(table, "csv")
    sheet = openpyxl.load_workbook(io.BytesIO(_table_bytes(table, "xlsx"))).active
    assert [c.value for row in sheet.iter_rows(3) for c in row if c.font.bold] == [206, 341]
    (word,) = docx.Document(io.BytesIO(_table_bytes(table, "docx"))).tables
    cells = [cell for row in word.rows for cell in row.cells]
    assert [cell.text for cell in cells if cell.paragraphs[0].runs[0].bold] == ["206", "341"]


def test_the_shortest_is_in_bold_and_a_failure_never_is():
    runs = pd.DataFrame({"instance": "a", "method": [*"ABC"], "length": [9.5, 8.5, None]})
    row = format_table(Study(runs).by_instance(), "md").splitlines()[2]
    assert row == "| a | 8.5 | 9.5 | 9.5 | **8.5** | 8.5 | ∞ | ∞ |"


@pytest.mark.slow
@pytest.mark.parametrize("style", ["report", "print"])
def test_every_chart_is_readable(style):
    study = Study(made_up())
    charts = [("sweep", {"parameters": ["alpha"]}), ("sweep", {})]
    charts += [(name, {}) for name in ("profile", "convergence", "time_to_target")]
    with plots.style(style):
        for name, options in charts:
            assert list(faults(study._exhibit(name, **options).content.figure)) == []


def test_a_heat_map_has_each_gap_in_its_place():
    runs = pd.DataFrame({"alpha": [2, 1, 2], "beta": ["u", "u", "v"], "score": [100, 90, 80]})
    ax = Study(runs.assign(instance="a", method="A")).plot_sweep("alpha", "beta")
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (0, 0): "10.0",
        (1, 0): "0.0",
        (1, 1): "20.0",
    }
    assert plt.fignum_exists(ax.figure.number)
    plt.close("all")


def test_a_chart_that_needs_more_is_skipped_with_a_note(small):
    for plot in (small.plot_sweep, small.plot_convergence, small.plot_time_to_target):
        with pytest.warns(UserWarning, match="There is no .*, since"):
            assert plot() is None
    with pytest.raises(ValueError, match="must be one of 'alpha', 'kick', not 'alfa'"):
        Study(made_up()).plot_sweep("alfa")


def test_a_save_loses_no_file_of_the_users(small, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(FileExistsError, match=r"summary\.csv is not from an earlier save"):
        small.save(tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def again(folder):
    """Remove a folder's tables, run its command, and return the tables of before and after."""
    (command,) = {record.command for record in read_records(folder).values()}
    files = [file for file in folder.iterdir() if file.suffix in (".csv", ".md", ".tex")]
    before = {file.name: file.read_bytes() for file in files}
    for file in files:
        file.unlink()
    runpy.run_path(shlex.split(command)[1])
    return before, {file.name: file.read_bytes() for file in files}


@pytest.mark.slow
def test_another_programs_file_is_saved_with_a_command_that_makes_it_again(tmp_path):
    (tmp_path / "runs.csv").write_bytes("файл;метод;z\nа;А;1,5\nа;Б;3".encode("cp1251"))
    columns = {"instance": "файл", "method": "метод"}
    study = Study(tmp_path / "runs.csv", problem="minsum", columns=columns, encoding="cp1251")
    with pytest.warns(UserWarning, match="There is no sweep"):
        study.save(tmp_path / "my results", ["md", "svg"], decimal=",", words={"set": "набор"})
        (tmp_path / "runs.csv").unlink()
        before, after = again(tmp_path / "my results")
    assert before["summary.md"].decode().startswith("| набор |")
    assert "| 100,00 |" in before["summary.md"].decode()
    assert {name for name in before if before[name] != after[name]} <= {"captions.tex"}


@pytest.mark.filterwarnings("ignore:There is no")
def test_a_list_joins_another_programs_runs_to_ours_and_is_saved(tmp_path):
    ours, theirs = made_up(["p5.2.k"], 1, [0.1], [1]), tmp_path / "theirs.csv"
    theirs.write_text("file;algorithm;f(x)\nP5.2.K.txt;tabu;603\n")
    study = Study([ours, theirs], columns={"objective": "f(x)"})
    assert study.summary().loc["p5.2", "mean gap (%)"]["tabu"] == pytest.approx(10)  # of 670
    study.save(tmp_path / "out", "md", method="tabu", against="greedy")
    before, after = again(tmp_path / "out")
    assert before["summary.csv"] == after["summary.csv"]
    assert len(after["tests.csv"].splitlines()) == 2
    with pytest.raises(ValueError, match="no column 'g'"):
        Study([ours, ours], columns={"objective": "g"})


@pytest.mark.slow
def test_a_whole_study_comes_back_from_its_command(small, tmp_path):
    files = Study(made_up(), ["SPR"]).save(tmp_path, ["tex", "docx"], sweep="alpha", gap=2)
    assert len({file.stem for file in files}) == 7
    assert len(docx.Document(tmp_path / "captions.docx").inline_shapes) == 4
    before, after = again(tmp_path)
    assert before == after
    with warnings.catch_warnings(record=True, action="always") as caught:
        small.save(tmp_path, ["tex", "docx"])
    assert "still holds sweep.docx" in str(caught[0].message)


@pytest.mark.slow
@tex.needed
@pytest.mark.parametrize(("style", "page"), [("report", tex.REPORT), ("column", tex.JOURNAL)])
def test_a_saved_study_compiles_and_fits(tmp_path, style, page):
    Study(made_up(), "all").save(tmp_path, style=style)
    pdf = tex.compiled(tmp_path, r"\input{captions}", page)
    assert pdf.faults() == []
    assert any("CMBX" in piece.font and piece.text.strip() == "670" for piece in pdf.pieces)


@pytest.mark.slow
def test_thirty_thousand_runs():
    runs = made_up(toplib.datasets.names("p5.2")[4:24], seeds=215)
    study = Study(runs)
    assert study.summary().runs.sum() == len(runs) > 30_000
    assert len(study._exhibit("convergence").numbers) == 7 * 120
