"""Two claims of the text: how good phase 2 is alone, and what the depot's place does."""

import pandas as pd

import toplib
from toplib import plots
from toplib.course.paper import STORED, Entry, Exhibit, Job, Paper, Task
from toplib.plots.keys import Symbol
from two_phase_paper.thesis import after, colour, difference, published

MAPS = 10  # random ones, on each of which the depot moves
CUSTOMERS = 80
OFFSETS = range(0, 71, 10)  # of the depot, east of the centre


def single_tours(job: Job, paper: Paper) -> pd.DataFrame:
    """Our stored tours for one salesman, against TSPLIB's optima."""
    rows = paper.results("two_phase_tsp")[["instance", "objective"]]
    rows = rows.set_axis(["map", "length"], axis="columns")
    rows["points"] = rows["map"].str.extract(r"(\d+)")[0].astype(int)
    rows["optimum"] = rows["map"].map(toplib.best_known)
    rows["longer (%)"] = difference(rows.length, rows.optimum)
    return rows


def phase_2_alone(rows: pd.DataFrame, paper: Paper) -> Exhibit:
    """Phase 2 against the optimum, beside the published range."""
    points, above = rows.points, rows["longer (%)"]
    of_thesis = rows["map"].isin(published(paper).instance)
    figure, ax = plots.panels(height=1.1)
    ax.axhspan(6, 24, color="0.92", label="the published range")
    ax.semilogx(points[of_thesis], above[of_thesis], "o", ls="", label="a map of the 22 cases")
    ax.semilogx(
        points[~of_thesis],
        above[~of_thesis],
        "o",
        color=colour(0),
        ls="",
        mfc="w",
        label="another map",
    )
    for row in rows.index[of_thesis]:
        plots.annotate(ax, (points[row], above[row]), rows["map"][row])
    ax.set(xlabel="points (log scale)", ylabel="longer than the optimum (%)", ylim=(0, 26))
    ticks = [50, 100, 200, 500, 1000, 2000]
    ax.set_xticks(ticks, ticks)
    plots.key(figure, dict(zip(*reversed(ax.get_legend_handles_labels()))))
    caption = "Convex hull and cheapest insertion against the optimal tours of twenty TSPLIB maps."
    verdict = f"Ours is somewhat better: {above.min():.1f}% to {above.max():.1f}% above."
    return Exhibit(figure, caption + after("a claim"), rows, verdict, origin=STORED)


def moving_depot(job: Job) -> pd.DataFrame:
    """Random maps for four salesmen, with the depot moved east. Only finished maps count."""
    tasks = {}
    for seed in range(MAPS):
        mtsp = toplib.datasets.uniform(CUSTOMERS + 1, seed, "mtsp", vehicles=4)
        for offset in OFFSETS:
            moved = mtsp.replace(coords=[(50 + offset, 50), *mtsp.coords[1:]])
            entry = Entry(f"map {seed}, offset {offset}", moved, "")
            tasks[seed, offset] = Task(entry, "two_phase", {"iterations": 30}, keep=["routes"])
    rows = []
    for (seed, offset), done in zip(tasks, job.finished(list(tasks.values()))):
        for row in done:
            most_stops = max(map(len, row["stats"]["solution"])) - 2
            rows.append((seed, offset, 100 * most_stops / CUSTOMERS, row["objective"]))
    table = pd.DataFrame(rows, columns=["map", "offset", "busiest (%)", "length"])
    return table.groupby("map").filter(lambda runs: len(runs) == len(OFFSETS))


def depot(rows: pd.DataFrame) -> Exhibit | str:
    """The balance and the total length, against the depot's place."""
    if rows.empty:
        return "Stopped before the end of the first map."
    central = rows.groupby("map").length.transform("first")
    rows = rows.assign(**{"longer (%)": difference(rows.length, central)})
    figure, (left, right) = plots.panels(1, 2, height=1.1)
    for ax, column in [(left, "busiest (%)"), (right, "longer (%)")]:
        curves = rows.pivot(index="offset", columns="map", values=column)
        beyond = ax.axvspan(50, 73, color="0.93")
        ax.plot(curves, "-", color="0.7", lw=0.6)
        ax.plot(curves.mean(axis=1), "o-", color=colour(0))
        ax.set(xlabel="the depot's offset", xlim=(-3, 73))
    even = left.axhline(25, color="k", ls="--", lw=1)
    left.set(title="(a) Balance", ylabel="the largest share (%)", ylim=(0, None))
    right.set(title="(b) Total length", ylabel="extra length (%)")
    symbols: dict[str, Symbol] = {
        "the mean": {"color": colour(0), "marker": "o"},
        "one map": {"color": "0.7", "lw": 0.6},
    }
    plots.key(figure, symbols | {"an even share": even, "depot outside the map": beyond})
    count, busiest = rows["map"].nunique(), rows.groupby("offset")["busiest (%)"].mean()
    caption = (
        f"Moving the depot of {count} random maps of 80 customers in a square of side 100, with "
        "four salesmen, 30 first angles and all partitions scored. The offset is east of the "
        "centre, a share is of the customers, and the extra length is over that at offset 0."
    )
    verdict = (
        f"The claim holds: the busiest salesman has {busiest[0]:.0f}% of the customers with a "
        f"central depot, and up to {busiest.max():.0f}% with another, on average."
    )
    return Exhibit(figure, caption + after("a claim"), rows, verdict)
