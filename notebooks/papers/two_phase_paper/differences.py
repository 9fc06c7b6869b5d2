"""Why Table 4.1 differs: stored runs of the 22 cases that change one thing at a time."""

import pandas as pd

from toplib import plots
from toplib.course.paper import STORED, Exhibit, Job, Paper
from two_phase_paper.thesis import after, colour, difference, grouped, published, stored, tally

Variants = dict[str, pd.DataFrame]  # the runs of each, by name


def stored_variants(job: Job, paper: Paper) -> Variants:
    """Five variants with 500 first angles each, by name."""
    runs = stored(paper, "two_phase_variants")
    refined = runs[runs.refine.ne(False)].groupby(["score", "mean"], sort=False)
    named = {f"{scored}, {average} mean": rows for (scored, average), rows in refined}
    return named | {"unrefined only": runs[runs.refine.eq(False)]}


def variants(named: Variants, paper: Paper) -> Exhibit:
    """Each variant against the published lengths."""
    rows: dict[str, dict[str, float]] = {}
    for name, runs in named.items():
        change = difference(runs.objective, published(paper).two_phase_cost)
        rows[name] = dict(zip(["shorter", "the same", "longer"], tally(change)))
        rows[name] |= {"average difference (%)": change.mean(), "worst (%)": change.max()}
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("partitions scored")
    heads = {
        "shorter": ("cases", "shorter"),
        "the same": ("cases", "same"),
        "longer": ("cases", "longer"),
        "average difference (%)": ("diff. (%)", "mean"),
        "worst (%)": ("diff. (%)", "worst"),
    }
    caption = (
        "Five variants of the two-phase method against the 22 published lengths, each with 500 "
        "first angles."
    )
    caption += after("Table 4.1")
    return Exhibit(grouped(table, heads), caption, table, origin=STORED, decimals={"diff. (%)": 2})


def average_after(runs: pd.DataFrame, tries: int, thesis: pd.Series) -> float:
    """The average difference from the thesis, had the runs stopped after some first angles."""
    lengths = {}
    for case, history in runs.history.items():
        lengths[case] = min(length for tried, _, length in history if tried <= tries)
    return difference(pd.Series(lengths), thesis).mean()


def why_shorter(named: Variants, paper: Paper) -> Exhibit:
    """The average difference against the number of first angles."""
    thesis = published(paper).two_phase_cost
    budgets = [1, 2, 5, 10, 20, 50, 100, 200, 500]
    looks = {"settled, circular mean": "s-", "unrefined only": "^--"}
    looks |= {"all, circular mean": "o-", "all, arithmetic mean": "x:"}
    figure, ax = plots.panels()
    ax.axhline(0, color="0.6", ls="-", lw=1)
    ax.text(1, -0.1, "the published lengths", va="top", size="small", color="0.4")
    rows = []
    for name, look in looks.items():
        averages = [average_after(named[name], tries, thesis) for tries in budgets]
        ax.semilogx(budgets, averages, look, label=name)
        rows += [(name, tries, average) for tries, average in zip(budgets, averages)]
    ax.set_xticks(budgets, budgets)
    ax.set(xlabel="first angles tried (log scale)", ylabel="average difference from the thesis (%)")
    ax.legend(title="partitions scored")
    caption = (
        "Our lengths against the published ones, averaged over the 22 cases; lower is shorter. "
        "The number of first angles matters, and so does which partitions are scored."
    )
    table = pd.DataFrame(rows, columns=["partitions scored", "first angles", "difference (%)"])
    return Exhibit(figure, caption + after("Table 4.1"), table, origin=STORED)


def fingerprint(_: Variants, paper: Paper) -> Exhibit:
    """The length of berlin52/5 at every first angle, and where the published one lies."""
    berlin = stored(paper, "two_phase_angles").loc["berlin52/5"]
    target = published(paper).two_phase_cost["berlin52/5"]
    starts, ends = berlin.angle, [*berlin.angle[1:], 360 / 5]
    figure, ax = plots.panels()
    ax.hlines(berlin.circular, starts, ends, color=colour(0), lw=6, alpha=0.28, label="settled")
    ax.hlines(
        berlin.unrefined, starts, ends, color=colour(1), lw=2, capstyle="round", label="unrefined"
    )
    ax.axhline(target, color="0.4", ls=":", lw=1, label="the published length")
    step = berlin.unrefined.index(target)
    ax.hlines(target, starts[step], ends[step], color="k", lw=3, capstyle="round", zorder=3)
    match = (starts[step] + ends[step]) / 2, target
    arrow = {"arrowstyle": "->", "relpos": (1, 0.5)}
    ax.annotate(f"{target}: the match", match, (48, 9430), ha="right", arrowprops=arrow)
    ax.set(xlabel="first angle (°)", ylabel="total length of the tours", xlim=(0, 72))
    figure.legend(loc="outside lower center", ncols=3)
    caption = (
        "The total length of berlin52 with five salesmen, for every first angle up to 72°, "
        "where they repeat; each partition is a level stretch. The published length is that of "
        "an unrefined partition to the last digit, and of none that has settled under the "
        "circular mean."
    )
    count = len(stored(paper, "two_phase_thesis"))
    verdict = f"Of the 22 published lengths, {count} are those of unrefined partitions."
    columns = {"from (°)": starts, "to (°)": ends, "unrefined": berlin.unrefined}
    table = pd.DataFrame(columns | {"settled": berlin.circular})
    return Exhibit(figure, caption + after("Table 4.1"), table, verdict, origin=STORED)
