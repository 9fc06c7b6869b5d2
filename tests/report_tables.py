"""Tables that are hard to put in a report, for the tests of every format."""

import numpy as np
import pandas as pd
from support import INPUTS, ROOT

import toplib

AWKWARD = [
    "=1+1",
    "-2+3",
    "@SUM(A1)",
    "#N/A",
    "007",
    "$x_1$ & $",
    r"\(a\) \input{b} 100%",
    "<b>a|b</b>",
    '[1] *"q"* ~^#',
    "_x0041_",
]


def grouped():
    heads = [("Tmax", ""), ("BT", "pub."), ("BT", "ours"), ("FC", "ours"), ("status", "")]
    rows = [[7.5, 16.8, 1.80277563773, 12, "optimal"], [10.0, 13.08, -0.5, 3400, "feasible"]]
    return pd.DataFrame(rows, columns=pd.MultiIndex.from_tuples(heads))


def numbered(rows, groups):
    """Keys r0, r1, ..., and three columns for each group. No two cells are equal."""
    heads = [(f"method {g}", head) for g in range(groups) for head in ("best", "mean", "seconds")]
    values = 10_000.5 + np.arange(rows * len(heads)).reshape(rows, len(heads))
    index = pd.Index([f"r{i}" for i in range(rows)], name="case")
    return pd.DataFrame(values, index, pd.MultiIndex.from_tuples(heads))


def routes(file, tmax):
    return toplib.solve(toplib.read(INPUTS / file, tmax=tmax), "mip").to_frame()


def stored():
    """The tables that the notebooks have saved, by name."""
    files = sorted((ROOT / "figures").glob("*/*.csv"))
    return {
        f"{file.parent.name}:{file.stem}": pd.read_csv(file)
        for file in files
        if not file.with_suffix(".png").exists()
    }
