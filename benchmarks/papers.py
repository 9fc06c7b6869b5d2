"""How long the papers' notebooks keep a user waiting, beside a warm `toplib solve p5.2.e`.

`python benchmarks/papers.py` needs the benchmark files and an otherwise idle machine.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import pandas as pd

from toplib.course import execute
from toplib.formats.reports import format_table

PAPERS = Path(__file__).resolve().parents[1] / "notebooks" / "papers"
REPEATS = 3
EXPORTS = [
    "backtracking figure_4_to_6",
    "backtracking figure_7_to_9",
    "backtracking table_2",
    "grasp table_1",
    "grasp table_1 --set alpha=0.5 --set runs=1 --set instances=p3",
    "two_phase table_4_1",
    "two_phase figure_3_9_to_3_10",
    "two_phase figure_4_3",
    "viana formulations",
]


def command(arguments: list[str]) -> None:
    """Run `toplib` in a process of its own."""
    line = [sys.executable, "-m", "toplib", *arguments]
    subprocess.run(line, cwd=PAPERS, check=True, capture_output=True)


def run_all(path: Path) -> None:
    """Run a notebook in a fresh kernel, as Run All does."""
    execute(nbformat.read(path, 4), path.parent)


def main() -> None:
    """Print the median time of each task, after one run that warms the caches."""
    with tempfile.TemporaryDirectory() as out:
        tasks = {"toplib solve p5.2.e": (command, ["solve", "p5.2.e"])}
        for words in EXPORTS:
            tasks[f"toplib figures {words}"] = command, ["figures", *words.split(), "--out", out]
        for path in sorted(PAPERS.glob("*.ipynb")):
            tasks[f"Run All, {path.stem}"] = run_all, path
        seconds = {}
        for label, (task, argument) in tasks.items():
            times = []
            for _ in range(1 + REPEATS):
                began = time.perf_counter()
                task(argument)
                times.append(time.perf_counter() - began)
            seconds[label] = statistics.median(times[1:])
    table = pd.DataFrame({"Seconds": seconds}).rename_axis("Task")
    table["Times the solve"] = table.Seconds / table.Seconds.iloc[0]
    print(format_table(table.round(1), "md"))


if __name__ == "__main__":
    main()
