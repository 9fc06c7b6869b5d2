"""The figures of docs/benchmarks.md, from data/results/: `python benchmarks/report.py`."""

from decimal import Decimal, getcontext
from itertools import pairwise

import pandas as pd
from studies import DATA, hard_chao

import toplib
from toplib import datasets
from toplib.formats.reports import format_table

getcontext().prec = 60
# Tuned on, besides every third of Chao's hard instances.
HARDEST = ["p4.2.f", "p4.3.d", "p4.3.g", "p4.3.o", "p4.4.k", "p4.4.m", "p4.4.n", "p4.4.o"]
HARDEST += ["p4.4.r", "p5.2.y", "p5.3.r", "p5.3.y", "p5.4.p", "p5.4.x", "p7.2.q", "p7.4.l"]


def results(name: str) -> pd.DataFrame:
    """A stored study."""
    return toplib.load_experiment(DATA / "results" / f"{name}.csv")


def with_gaps(name: str) -> pd.DataFrame:
    """A stored study's runs that have a published value, with the gap of each that did not fail."""
    runs = results(name)
    judged = toplib.Study(runs).runs
    runs = runs.assign(best=judged.best_known, gap=judged.gap.mask(judged.failed))
    return runs.dropna(subset="best")


def side_by_side() -> dict[str, pd.DataFrame]:
    """Each comparison's runs, with the published value and the gap to it."""
    sets = {name: with_gaps(f"peers_{name}") for name in ("chao", "dang", "bounded", "minmax")}
    chao, dang = sets["chao"].query("method == 'search'"), sets["dang"]
    sets["dang"] = dang[dang.method == "search"]
    sets["dang, every fourth"] = dang[dang.instance.isin(datasets.names("dang")[::4])]
    sets["minmax, large"] = with_gaps("search_minmax")
    sets["minmax, all sizes"] = pd.concat(
        [sets["minmax"].query("method == 'search'"), sets["minmax, large"]]
    )
    sets["chao, 1 s, 3 seeds"] = quick = with_gaps("search_chao")
    tuned = [*hard_chao()[::3], *HARDEST]
    sets["chao, 1 s, 3 seeds, not tuned on"] = quick[~quick.instance.isin(tuned)]
    sets["chao, not tuned on"] = chao[~chao.instance.isin(tuned)]
    sets["dang, not tuned on"] = sets["dang"][
        ~sets["dang"].instance.isin(datasets.names("dang")[2::4])
    ]
    return sets


def with_windows() -> pd.DataFrame:
    """Mean gaps on the time-window cases, a gap under zero counting as zero."""
    table = datasets.reference_table("toptw")
    cases = table.instance + "/" + table.vehicles.astype(str)
    best, cordeau = table.best_known.set_axis(cases), cases[cases.str.startswith("pr")]
    runs = results("peers_toptw")
    runs["solver"] = runs.method + runs.prize.map(" with prize {:g}".format, "ignore").fillna("")
    scores = runs.pivot(index="instance", columns="solver", values="objective").loc[cases]
    published = pd.read_csv(DATA / "published" / "toptw_heuristics.csv")
    published.index = published.instance + "/" + published.vehicles.astype(str)
    scores = scores.join(published[["ils", "i3ch", "es_mean"]])
    gaps = scores.apply(datasets.gap, best=best).clip(lower=0)
    tuned = {*cordeau[::3], *(set(cases[::7]) - set(cordeau))}
    parts = {
        "all": gaps,
        "Solomon": gaps.drop(cordeau),
        "Cordeau": gaps.loc[cordeau],
        "not tuned on": gaps.drop(list(tuned)),
        "every seventh": gaps.loc[cases[::7]],
    }
    means = pd.DataFrame({name: part.mean() for name, part in parts.items()})
    return means.round(3).assign(cases=gaps.count(), reached=(gaps == 0).sum())


def beside_published(study: str, table: str, times: dict[str, str]) -> pd.DataFrame:
    """The search beside published heuristics, whose score and time columns are `times`."""
    ours = results(study).query("method == 'search'").set_index("instance")
    theirs = pd.read_csv(DATA / "published" / f"{table}.csv", index_col="instance").loc[ours.index]
    best = ours.index.map(toplib.best_known).to_series(index=ours.index)
    depot = 0
    if table.startswith("oplib"):  # its published scores count the depot's
        depot = datasets.reference_table("oplib").set_index("instance").depot_score[ours.index]
    runs = {"search": (ours.objective, ours.seconds)}
    runs |= {score: (theirs[score] - depot, theirs[seconds]) for score, seconds in times.items()}
    rows = {}
    for name, (scores, seconds) in runs.items():
        gaps = datasets.gap(scores, best)
        rows[name] = (
            gaps.count(),
            gaps.mean(),
            gaps.clip(lower=0).mean(),
            gaps.max(),
            seconds.mean(),
        )
    columns = ["runs", "mean gap (%)", "with none under 0", "worst", "seconds"]
    return pd.DataFrame(rows, columns).T.round(2)


def proofs() -> pd.DataFrame:
    """What "bcp" knows about Chao's instances after each time limit."""
    runs, rows = results("bcp_chao").sort_values("time_limit"), {}
    for limit in runs.time_limit.unique():
        last = runs[runs.time_limit <= limit].groupby("instance").last()
        still = last[last.status == "feasible"]
        gaps = 100 * (still.bound / still.objective - 1)
        rows[limit] = {
            "settled": len(last) - len(still),
            "infeasible": (last.status == "infeasible").sum(),
            "median gap (%)": round(gaps.median(), 2),
            "widest gap (%)": round(gaps.max(), 2),
            "widest on": gaps.idxmax(),
            "longest run (s)": round(last.seconds.max(), 1),
        }
    return pd.DataFrame(rows).T.rename_axis("seconds")


def recheck(case: str, routes: list[list[int]], best: float) -> str:
    """Check routes that beat a published value in 60-digit arithmetic, with no tolerance."""
    name, _, salesmen = case.partition("/")
    overrides = {"vehicles": int(salesmen), "objective": "minmax"} if salesmen else {}
    instance = toplib.load(name, **overrides)
    value = toplib.check(instance, routes)
    xy = [[Decimal(repr(v)) for v in point] for point in instance.coords.tolist()]
    longest = max(
        sum(
            ((xy[a][0] - xy[b][0]) ** 2 + (xy[a][1] - xy[b][1]) ** 2).sqrt()
            for a, b in pairwise(route)
        )
        for route in routes
    )
    holds = longest < Decimal(repr(best)) if salesmen else longest <= Decimal(repr(instance.tmax))
    verdict = "holds" if holds else "FAILS"
    return f"{case}: {value:g} against {best:g} {verdict}; the longest route is {longest:.12f}"


def main() -> None:
    """Print the tables."""
    sets = side_by_side()
    rows = [
        [name, method, len(own), own.gap.count(), (own.gap <= 0).sum()]
        + [round(gap, 4) for gap in (own.gap.mean(), own.gap.clip(lower=0).mean(), own.gap.max())]
        for name, runs in sets.items()
        for method, own in runs.groupby("method")
    ]
    columns = ["set", "method", "runs", "valid", "reached", "mean gap (%)", "none under 0", "worst"]
    print(format_table(pd.DataFrame(rows, columns=columns), "md"))
    for name in ("chao", "dang", "minmax"):
        for row in sets[name].query("gap < 0").itertuples():
            print(recheck(row.instance, row.solution, row.best))

    dang = {f"{name}_mean": f"{name}_seconds" for name in ("psoia", "pma", "halns")}
    print(format_table(beside_published("peers_dang", "dang_heuristics", dang), "md"))
    oplib = {name: f"{name}_seconds" for name in ("ea4op", "alns")}
    print(format_table(beside_published("search_oplib", "oplib_heuristics", oplib), "md"))
    print(format_table(with_windows(), "md"))
    unseen = results("peers_unseen").pivot(index="instance", columns="method", values="objective")
    lead = 100 * (unseen.search / unseen.pyvrp - 1)
    print(
        f"\nUnseen: level or ahead on {(lead >= 0).sum()} of {len(lead)}, by {lead.mean():.1f}%\n"
    )
    columns = ["instance", "method", "iterations", "time_limit", "objective", "seconds", "peak_mb"]
    print(format_table(results("scale")[columns].round(1), "md"))

    listing = results("backtracking").query("variant == 'fc'")
    print(
        "Backtracking, seconds for all rows:",
        listing.groupby("combine").seconds.sum().round(2).to_dict(),
    )
    protocol = with_gaps("grasp_protocol")
    share = (protocol.gap <= 0).groupby(protocol.instance).mean()
    minutes = protocol.seconds.sum() / 60
    print(f"GRASP: {(share > 0).sum()} reached, {(share == 1).sum()} always, {minutes:.1f} min")
    two_phase = results("two_phase").query("method == 'two_phase'").set_index("instance")
    print(f"Two-phase on pr1002: {two_phase.seconds['pr1002/5']:.1f} s")
    print(format_table(proofs(), "md"))
    print("mTSP proofs:", *results("mtsp_exact").query("status == 'optimal'").instance)


if __name__ == "__main__":
    main()
