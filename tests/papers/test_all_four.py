"""What holds for each paper's notebook."""

import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from figure_faults import faults
from matplotlib.artist import Artist
from paper_runs import FOLDER, cells_of, open_paper
from support import INPUTS, ROOT

from toplib import datasets, plots
from toplib.course.captions import entries
from toplib.course.paper import Exhibit

PARAMETERS = {
    "backtracking": {"instances", "variants"},
    "grasp": {"instances", "alpha", "iterations", "runs", "relinking", "selection"},
    "two_phase": {"cases", "angles", "score", "mean"},
    "viana": {"instances", "formulations", "cuts", "time_limit"},
    "your_study": {"instances", "methods", "settings", "vary", "runs", "published"},
}
TEMPLATE = "your_study"  # it begins with a heuristic, and its captions state seconds
each_paper = pytest.mark.parametrize("name", PARAMETERS)


def timeless(caption):
    return [each for each in caption.split(". ") if not re.search(r"\d s\b", each)]


def stored_entries(name):
    found = entries({"cells": cells_of(name)})
    return {entry.get("figure") or entry["table"]: entry for _, entry in found}


@each_paper
def test_a_notebook_shows_what_it_stores_and_its_figures_have_no_faults(name):
    variables = open_paper(name)
    paper, found = variables["paper"], {}
    standard = dict(paper._desk.standard)
    if name == TEMPLATE:
        standard["methods"] = [variables["my_ils"], "grasp"]
    assert standard == {key: variables[key] for key in standard}
    assert list(paper._desk.results) == list(stored_entries(name))
    for each, entry in stored_entries(name).items():
        exhibit = paper[each]
        if isinstance(exhibit.content, Artist):
            with plots.style("screen"):
                found[each] = faults(exhibit.content.figure)
        assert "table" in entry or exhibit.numbers is not None, each
        if name == TEMPLATE:
            assert timeless(exhibit.caption) == timeless(entry["caption"])
        elif datasets.available("pr76"):  # without the files, more of its runs are stored ones
            assert entry.get("timings") or exhibit.caption == entry["caption"]
    assert {each: words for each, words in found.items() if words} == {}


@each_paper
def test_a_notebook_runs_on_its_own_without_benchmark_files(name, no_files, tmp_path):
    paper = open_paper(name, folder=tmp_path)["paper"]
    assert [each for each in stored_entries(name) if not isinstance(paper[each], Exhibit)] == []


@each_paper
def test_the_shape_of_a_papers_notebook(name):
    cells = cells_of(name)
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    first = code[1] if name == TEMPLATE else code[0]
    assert first["metadata"]["tags"] == ["parameters"]
    assert PARAMETERS[name] <= set(re.findall(r"^(\w+) =", "".join(first["source"]), re.M))
    assert not any(cell["metadata"].get("jupyter", {}).get("source_hidden") for cell in code)
    examples = [cell for cell in code if "example" in cell["metadata"].get("tags", ())]
    assert any("toplib.solve(" in "".join(cell["source"]) for cell in examples)
    assert re.search(r"\]\(#", "".join(cells[0]["source"])), "no link to the main result"
    assert sum(len("".join(c["source"]).split()) for c in cells if c not in code) <= 1550
    outputs = [out for cell in code for out in cell["outputs"]]
    assert [out for out in outputs if out.get("name") == "stderr" or "ename" in out] == []
    pictures = {each for each, entry in stored_entries(name).items() if "figure" in entry}
    assert pictures == {file.stem for file in (ROOT / "figures" / name).glob("*.png")}


@each_paper
def test_every_result_has_its_numbers_one_to_a_cell(name):
    for each in stored_entries(name):
        numbers = pd.read_csv(ROOT / "figures" / name / f"{each}.csv", dtype=str)
        assert len(numbers) and not numbers.stack().str.contains(r"\d / \d").any(), each


def test_the_manual_lists_every_result():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "papers.md").read_text("utf-8")))
    for name in PARAMETERS.keys() - {TEMPLATE}:
        series = ("table_", "figure_")  # which the manual gives by their first and last
        assert {each for each in stored_entries(name) if not each.startswith(series)} <= listed


def test_papermill_sets_the_parameters_of_a_notebook_from_any_folder(tmp_path):
    command = [sys.executable, "-m", "papermill", FOLDER / "grasp.ipynb", "mine.ipynb"]
    command += ["-p", "alpha", "0.5", "-p", "runs", "2", "-p", "differences", "misfits"]
    command += ["-p", "instances", str(["p5.2.b", str(INPUTS / "chao_clean.txt")])]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    outputs = [
        o for c in nbformat.read(tmp_path / "mine.ipynb", 4).cells for o in c.get("outputs", ())
    ]
    texts = [out.get("data", {}).get("text/markdown", "") for out in outputs]
    (table,) = [text for text in texts if "alpha = 0.5" in text and "| set |" in text]
    assert "| p5.2 | 1 |" in table and "| chao\\_clean.txt | 1 |" in table
    assert not any("does better than" in text for text in texts)
