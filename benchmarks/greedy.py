"""What a user's `greedy=` costs GRASP: `python benchmarks/greedy.py`, in under a minute.

Release 0.2.0, the built-in values and a small function take turns, and the least CPU time counts.
Start-up is what a new function adds to a solve: the first in a process, and a later one.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "2e6e129"  # 0.2.0
SMALL = "lambda prize, distance: prize / (1 + distance)"
ANOTHER = "lambda prize, distance: prize / (2 + distance)"
CASES = [(30, 3540), (100, 100), (100, 3540), (1000, 5)]  # points of a random map, and iterations
SERVER = """
import json, sys, time, toplib
from toplib.datasets import uniform
for line in sys.stdin:
    points, iterations, greedy = json.loads(line)
    top = uniform(points, vehicles=3, tmax=200)
    options = {"greedy": eval(greedy)} if greedy else {}
    began = time.process_time()
    result = toplib.solve(top, "grasp", iterations=iterations, **options)
    print(json.dumps([time.process_time() - began, result.routes]), flush=True)
"""


def main() -> None:
    """Print the start-up, and each case's milliseconds and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="of each run; the fastest counts")
    repeats = parser.parse_args().repeats
    archive = subprocess.check_output(["git", "archive", RELEASE, "toplib"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with _server(ROOT) as warming:  # so that the next loads its kernels, as a user's does
            _ask(warming, 30, 1, "")
        with _server(ROOT) as now, _server(Path(folder)) as released:
            for server in (now, released):
                _ask(server, 30, 1, "")
            first, _ = _ask(now, 30, 1, SMALL)
            later, _ = _ask(now, 30, 1, ANOTHER)
            rows = [_race(now, released, *case, repeats) for case in CASES]

    table = pd.DataFrame(rows)
    table["built-in / 0.2.0"] = table["built-in"] / table["0.2.0"]
    table["greedy / built-in"] = table["greedy"] / table["built-in"]
    print(f"Milliseconds of CPU time for a whole solve, with greedy={SMALL}")
    print(table.round(2).to_string(index=False))
    print(f"Start-up: {first:.2f} s for a process's first function, and {later:.2f} s for the next")


def _race(
    now: subprocess.Popen[str],
    released: subprocess.Popen[str],
    points: int,
    iterations: int,
    repeats: int,
) -> dict[str, object]:
    """A case's row: the least milliseconds of each side, and whether the routes are 0.2.0's."""
    sides = {"0.2.0": (released, ""), "built-in": (now, ""), "greedy": (now, SMALL)}
    least = dict.fromkeys(sides, float("inf"))
    routes = {}
    for _ in range(repeats):
        for side, (server, greedy) in sides.items():
            seconds, routes[side] = _ask(server, points, iterations, greedy)
            least[side] = min(least[side], 1000 * seconds)
    same = routes["built-in"] == routes["0.2.0"]
    return {"points": points, "iterations": iterations, "same routes": same, **least}


def _server(folder: Path) -> subprocess.Popen[str]:
    """A process that solves with the toplib in a folder."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, env=env, **pipes)


def _ask(server: subprocess.Popen[str], *request: object) -> tuple[float, list[list[int]]]:
    """The seconds and the routes of one solve."""
    print(json.dumps(request), file=server.stdin, flush=True)
    return tuple(json.loads(server.stdout.readline()))


if __name__ == "__main__":
    main()
