"""A fresh process, whose time passes only as it imports, looks for extensions, or compiles."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

PROGRAM = """
import importlib.metadata, json, sys
from types import SimpleNamespace

ticks = []
entry_points = importlib.metadata.entry_points
importlib.metadata.entry_points = lambda **k: ticks.append("extensions") or entry_points(**k)

import numba, toplib
from toplib.runtime import _hooks, stopwatch

sys.addaudithook(lambda event, details: event == "import" and ticks.append(details[0]))
_hooks.listen("numba:compile", lambda _: ticks.append("compiling"))
stopwatch.time = SimpleNamespace(perf_counter=ticks.__len__, process_time=ticks.__len__)

@numba.njit
def first_prize(scores, rng):
    return scores[0]

def own(top, *, rng):
    first_prize(top.scores, rng)
    yield [[top.start, top.terminal]]

method = own if sys.argv[1] == "own" else sys.argv[1]
runs = toplib.experiment(
    "old_town", method, {"iterations": 1}, seeds=1, workers=1, progress=False
)
row = runs.iloc[0][["error", "seconds", "cpu_seconds"]]
print(json.dumps({"ticks": ticks, **row}))
"""


def first_run(folder, method):
    (folder / "program.py").write_text(PROGRAM)
    done = subprocess.run(
        [sys.executable, folder / "program.py", method],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return SimpleNamespace(**json.loads(done.stdout))


def test_a_first_call_of_a_jitted_helper_costs_a_run_nothing(tmp_path):
    run = first_run(tmp_path, "own")
    assert {"extensions", "compiling"} <= set(run.ticks)
    assert (run.error, run.seconds, run.cpu_seconds) == ("", 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["backtracking", "grasp", "mip"])
def test_loading_a_method_of_ours_costs_a_run_nothing(tmp_path, method):
    run = first_run(tmp_path, method)
    assert any(tick.startswith("toplib.") for tick in run.ticks)
    assert (run.error, run.seconds, run.cpu_seconds) == ("", 0, 0)
