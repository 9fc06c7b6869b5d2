"""Each kernel beside the same code without numba, and beside the paper's time.

`python benchmarks/speed.py` needs the benchmark files and an otherwise idle machine.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import toplib
from toplib.formats.reports import format_table

PUBLISHED = Path(__file__).resolve().parents[1] / "data" / "published"
FIRST_SOLVE = "import toplib; toplib.solve(toplib.load('p5.2.e'))"
EXHAUSTIVE = {"combine": "exhaustive"}
# label: (instance, its overrides, method, options, the stat that holds the time, paper's column)
CASES: dict[str, tuple[Any, ...]] = {
    "BT listing": ("p3.2.c", {}, "backtracking", {"variant": "bt"}, "list_seconds", "bt_s"),
    "CBJ listing": ("p3.2.c", {}, "backtracking", {"variant": "cbj"}, "list_seconds", "cbj_s"),
    "FC listing": ("p3.2.d", {}, "backtracking", {"variant": "fc"}, "list_seconds", "fc_s"),
    "Combination": ("p3.2.c", {}, "backtracking", EXHAUSTIVE, "combine_seconds", "combine_s"),
    "GRASP, 100 iterations": ("p4.2.k", {}, "grasp", {"iterations": 100}, None, None),
    "Two-phase, default": ("eil76", {"vehicles": 7}, "two_phase", {}, None, "seconds"),
    "Search, 2,000 iterations": ("p4.2.k", {}, "search", {"iterations": 2000}, None, None),
}


def measure(repeats: int) -> dict[str, tuple[float, float]]:
    """Each case's least time, and its objective."""
    measured = {}
    for label, (name, overrides, method, options, stat, _) in CASES.items():
        instance = toplib.load(name, **overrides)
        with np.errstate(over="ignore"):  # the random generator wraps around by design
            results = [toplib.solve(instance, method, **options) for _ in range(repeats)]
        seconds = min(result.stats[stat] if stat else result.seconds for result in results)
        measured[label] = (seconds, results[0].objective)
    return measured


def published_seconds(name: str, overrides: dict[str, int], column: str | None) -> float | None:
    """A paper's time for a case, if it gives one."""
    if column == "seconds":
        table = pd.read_csv(PUBLISHED / "two_phase_figures.csv").set_index(["instance", "salesmen"])
        return table.seconds[name, overrides["vehicles"]]
    table = pd.read_csv(PUBLISHED / "backtracking_tables.csv").set_index("instance")
    return table[column][name] if column else None


def first_solves() -> list[float]:
    """Seconds for a new process to import and solve, with a cold cache and then a warm one."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            began, env = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", FIRST_SOLVE], env=env, check=True)
            seconds.append(time.perf_counter() - began)
    return seconds


def main() -> None:
    """Print the table."""
    env, command = os.environ | {"NUMBA_DISABLE_JIT": "1"}, [sys.executable, __file__, "--child"]
    plain = json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)
    rows = []
    for label, (seconds, objective) in measure(5).items():
        name, overrides, *_, column = CASES[label]
        row = {"kernel": label, "instance": name, "numba (s)": float(f"{seconds:.2g}")}
        row |= {"without (s)": float(f"{plain[label][0]:.2g}")}
        row |= {"speed-up": round(plain[label][0] / seconds)}
        row |= {"same objective": bool(np.isclose(objective, plain[label][1]))}
        row["published, another machine (s)"] = published_seconds(name, overrides, column)
        rows.append(row)
    print(format_table(pd.DataFrame(rows), "md"))
    print("Import and first solve: {:.1f} s cold, {:.2f} s warm".format(*first_solves()))


if __name__ == "__main__":
    print(json.dumps(measure(1))) if "--child" in sys.argv else main()
