"""The papers' notebooks of 0.2.0 still run, and its saved commands still give their numbers."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from paper_runs import FOLDER
from support import benchmark

from toplib.cli import main
from toplib.course._records import read_records
from toplib.course.paper import Paper, typed

RELEASE = Path(__file__).parent / "2e6e129"
NAMES = sorted(path.stem for path in (RELEASE / "papers").glob("*.ipynb"))
CHANGES = {
    "backtracking": {"tmax": [5, 6], "instances": "p5.2.b"},
    "grasp": {"instances": "p5.2.b", "runs": 1, "iterations": 5, "differences": ["walk"]},
    "two_phase": {"cases": "appendix_b/2"},
    "viana": {"instances": "p5.2.b"},
}
# As a user does: run all cells, turn a control, and save.
SESSION = """
import json, sys
for cell in json.load(open(sys.argv[1], encoding="utf-8"))["cells"]:
    exec("".join(cell["source"]))
paper.set(**{changes!r})
shown = [name for name in paper._desk.results if not isinstance(paper[name], str)]
print(paper.save([name for name in shown if "table" in name or "root" in name][0], "csv")[1])
"""


@pytest.mark.parametrize(
    ("name", "modules"),
    [*((name, "its own") for name in NAMES), ("backtracking", "today's"), ("grasp", "today's")],
)
def test_a_released_papers_notebook_still_runs(name, modules, tmp_path):
    folder = tmp_path / "notebooks" / "papers"
    left_out = shutil.ignore_patterns("*.py" if modules == "today's" else "")
    shutil.copytree(RELEASE / "papers", folder, ignore=left_out)
    if modules == "its own":  # and so a course of its own
        (tmp_path / "data" / "published").mkdir(parents=True)
    code = SESSION.format(changes=CHANGES[name])
    env = os.environ | {"MPLBACKEND": "Agg"}
    command = [sys.executable, "-c", code, f"{name}.ipynb"]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    if modules == "its own":
        (saved,) = (folder / "saved" / name).glob("[!w]*.csv")
        before = pd.read_csv(saved)
        saved.unlink()
        again = [sys.executable, "-m", *shlex.split(done.stdout.splitlines()[-1])]
        subprocess.run(again, check=True, capture_output=True)
        assert list(pd.read_csv(saved)) == list(before)


def decimals(column):
    """The most that a column has. More than five count as full precision."""
    fractions = column.dropna().str.extract(r"^-?\d+\.(\d*[1-9])0*(?:e.*)?$")[0].dropna()
    return min(max(map(len, fractions), default=0), 6)


@pytest.mark.parametrize("name", NAMES)
def test_a_released_commands_csv_keeps_its_columns_and_their_precision(name, tmp_path):
    benchmark("pr76")
    changed = {}
    for file, record in read_records(RELEASE / "figures" / name).items():
        if file.endswith(".csv"):
            assert main([*shlex.split(record.command)[1:], "--out", str(tmp_path)]) == 0, file
            old = pd.read_csv(RELEASE / "figures" / name / file, dtype=str)
            new = pd.read_csv(tmp_path / name / file, dtype=str)
            assert list(new)[: old.shape[1]] == list(old), file
            for column in old:
                if decimals(new[column]) != decimals(old[column]):
                    changed[file, column] = decimals(old[column]), decimals(new[column])
    assert changed == {}


def test_every_released_parameter_is_still_one():
    for name in NAMES:
        old, new = (folder / f"{name}.ipynb" for folder in (RELEASE / "papers", FOLDER))
        assert parameters_of(old).items() <= parameters_of(new).items()


def parameters_of(path):
    (cell,) = [
        c
        for c in json.loads(path.read_bytes())["cells"]
        if "parameters" in c["metadata"].get("tags", ())
    ]
    exec("".join(cell["source"]), {}, values := {})
    return values


def test_a_released_notebook_gets_the_pictures_of_our_tours_that_its_captions_promise():
    paper = Paper("two_phase", {"cases": None}, cases=typed("cases"))
    for file in (RELEASE / "figures" / "two_phase").glob("figure_[4a]_*.csv"):
        today = FOLDER.parents[1] / "figures" / "two_phase" / file.name
        old, new = pd.read_csv(file), pd.read_csv(today)
        if "route" in old and not old.equals(new[list(old)]):
            assert paper.stored_picture(file.stem) != today.with_suffix(".png").read_bytes()
