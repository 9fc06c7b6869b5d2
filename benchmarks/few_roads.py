"""The search beside the integer program on planted road networks: `python benchmarks/few_roads.py`.

Each row has 24 maps of 30 to 60 points. The search's settings were chosen on the seeds 0 to 23.
"""

import runpy
from pathlib import Path

import pandas as pd

import toplib
from toplib.formats.reports import format_table

planted = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "roads.py"))["planted"]
SEEDS = range(100, 124)
KINDS = {
    "Windows of 3, 70% required": {"width": 3, "required": 0.7},
    "Windows of 3, none required": {"width": 3, "required": 0},
    "Windows of 30, 70% required": {"width": 30, "required": 0.7},
    "Windows of 150, 30% required": {"width": 150, "required": 0.3},
    "Windows of 15, 30% required, 30% off the routes": {
        "width": 15,
        "required": 0.3,
        "visited": 0.7,
    },
}
METHODS = {"search": {}, "mip": {"time_limit": 2}}


def main() -> None:
    """Print how often each method finds routes, and comes within 2% of the planted score."""
    rows = []
    for kind, options in KINDS.items():
        for seed in SEEDS:
            top, routes = planted(seed, 30 + 10 * (seed % 4), **options)
            for method, limits in METHODS.items():
                result = toplib.solve(top, method, **limits)
                near = result.objective >= 0.98 * toplib.check(top, routes)
                rows.append((kind, method, bool(result.routes), near, result.seconds / len(SEEDS)))
    table = pd.DataFrame(rows, columns=["Maps", "Method", "Routes", "Within 2%", "Mean seconds"])
    print(format_table(table.groupby(["Maps", "Method"], sort=False).sum().round(2), "md"))


if __name__ == "__main__":
    main()
