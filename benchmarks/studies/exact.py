"""Proofs and bounds."""

from typing import Any

import toplib
from studies import study, table_4_1
from toplib import datasets


@study
def mtsp_exact(**where: Any) -> None:
    """Bounds and proofs, 10 s each, for the bounded cases of up to 152 points."""
    cases = {name: mtsp for name, mtsp in table_4_1(bounded=True).items() if mtsp.n <= 152}
    toplib.experiment(cases, "mip", {"time_limit": 10}, **where)


@study
def bcp_chao(**where: Any) -> None:
    """Branch-cut-and-price on all 387 for 10 s, then on those still open for 60 s."""
    first = toplib.experiment(datasets.names("chao"), "bcp", {"time_limit": 10}, **where)
    still_open = first[first.status == "feasible"]
    nearest_first = still_open.instance[
        (still_open.bound / still_open.objective).sort_values().index
    ]
    toplib.experiment(nearest_first, "bcp", {"time_limit": 60}, **where)


@study
def bcp_thesis(**where: Any) -> None:
    """Viana's pricing for 30 s, with each choice of cuts, on every 18th of Chao's that scores."""
    names = [name for name in datasets.names("chao") if toplib.best_known(name) > 0][::18]
    for cuts in (["min_cut"], [], ["min_cut", "triangle"]):
        settings = {"pricing": "thesis", "cuts": [cuts], "time_limit": 30}
        toplib.experiment(names, "bcp", settings, **where)
