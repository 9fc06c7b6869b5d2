"""The search beside that of another commit, turn about: `python benchmarks/against_release.py`.

Each side runs in a process of its own with the same seeds and iterations, so the seconds compare
the speed and the objectives the quality.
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
SETS = {
    "Chao": [(f"p{s}.{m}.{t}", {}) for s in (4, 7) for m in (2, 3, 4) for t in "lpt"],
    "Dang": [
        (name, {}) for name in ("cmt151c_m3", "gil262a_m2", "lin318_gen2_m3", "rd400_gen3_m4")
    ],
    "min-sum": [
        (name, {"vehicles": 5, "max_stops": 80}) for name in ("kroA200", "pr299", "lin318")
    ],
    "min-max": [
        (name, {"vehicles": 5, "objective": "minmax"}) for name in ("eil76", "kroA200", "lin318")
    ],
    "large": [(name, {"vehicles": 5}) for name in ("pr2392", "fnl4461")],  # without a matrix
}
SERVER = """
import json, sys, toplib
for line in sys.stdin:
    name, changes, seed, iterations = json.loads(line)
    result = toplib.solve(toplib.load(name, **changes), seed=seed, iterations=iterations)
    print(json.dumps([result.objective, result.seconds, result.stats["iterations"]]), flush=True)
"""


def main() -> None:
    """Print, for each set, this checkout's time and objective as a share of the other's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="default: the last commit")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=1, help="of each run; the fastest counts")
    arguments = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", arguments.commit, "toplib"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as other:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(other, filter="data")
        sides = {"now": _server(ROOT), "then": _server(Path(other))}
        rows = [
            (group, name, seed, side, *_ask(server, name, changes, seed, arguments.iterations))
            for group, cases in SETS.items()
            for name, changes in cases
            for seed in range(arguments.seeds)
            for turn in range(arguments.repeats)
            for side, server in list(sides.items())[:: 1 if (seed + turn) % 2 else -1]
        ]
        for server in sides.values():
            server.communicate()
    runs = pd.DataFrame(
        rows, columns=["set", "name", "seed", "side", "objective", "seconds", "made"]
    )
    runs["time"] = runs.seconds / runs.made
    both = runs.pivot_table(["objective", "time"], ["set", "name", "seed"], "side", "min")
    ratios = both.xs("now", axis=1, level="side") / both.xs("then", axis=1, level="side")
    print((100 * ratios).groupby("set").agg(["mean", "sem"]).round(2))


def _server(folder: Path) -> subprocess.Popen[str]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"PYTHONPATH": str(folder)}
    server = subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, env=env, **pipes)
    for name in ("p5.2.k", "appendix_b"):  # compile first
        _ask(server, name, {}, 0, 10)
    return server


def _ask(server: subprocess.Popen[str], *request: object) -> list[float]:
    print(json.dumps(request), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


if __name__ == "__main__":
    main()
