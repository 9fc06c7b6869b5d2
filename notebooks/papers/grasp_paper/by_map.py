"""Table I as a chart: a bar for each map, and a panel for each source of counts."""

import math

import pandas as pd

from grasp_paper.sources import AFTER, best_known, trivial_instances
from grasp_paper.tally import Outcome, is_chaos, remarks, row_of, tallies
from grasp_paper.tries import PAPERS
from toplib import plots
from toplib.course.paper import Exhibit, Paper
from toplib.runtime._code import name_of


def draw(outcome: Outcome, paper: Paper) -> Exhibit | str:
    """The share of each map's instances that is reached."""
    maps = {
        row_of(entry): entry.benchmark[:2] if is_chaos(entry) else row_of(entry)
        for entry in outcome.entries
        if best_known(entry) is not None
    }
    counts = _counts(outcome, paper, maps)
    if counts.empty:
        return "There is nothing to chart without runs on an instance with a best known score."

    names = list(dict.fromkeys(maps.values()))
    order = ("published", "program", "ours", "previous", "mine")
    sources = [source for source in order if source in set(counts.source)]
    rows = 2 if len(sources) >= 4 else 1
    columns = math.ceil(len(sources) / rows)
    height = max(1.1 if rows == 1 else 0.75, 0.15 * len(names))
    figure, axes = plots.panels(rows, columns, height, sharey=True, squeeze=False)
    for ax, source in zip(axes.flat, sources):
        own = counts[counts.source == source]
        places = own["map"].map(names.index)
        always = 100 * own["all"] / own.instances
        dark = ax.barh(places, always, color=plots.line_style(0)["color"])
        light = ax.barh(places, 100 * own.some / own.instances, left=always, color="0.75")
        labels = [f"{ever} of {n}" for ever, n in zip(own["all"] + own.some, own.instances)]
        ax.bar_label(light, labels, padding=3, size="small")
        ax.set(title=_title(outcome, source), xlabel="instances reached (%)")
        ax.set(xlim=(0, 150), xticks=[0, 50, 100], ylim=(len(names) - 0.4, -0.6))
    for spare in axes.flat[len(sources) :]:
        spare.remove()
    ax.set_yticks(range(len(names)), [plots.literal(name) for name in names])
    plots.key(figure, {"in all runs": dark[0], "in only some runs": light[0]})

    who = "each method" if outcome.mine else "GRASP"
    caption = f"""The share of each map's instances on which {who} reaches the best known score. The
    labels count those reached at least once."""
    if counts.trivial.any():
        caption += """ Every panel counts the instances of p4 and p5 whose optimum is 0 as reached,
        as the published counts seem to."""
    caption += f" {remarks(outcome)} After Table I {AFTER}"
    return Exhibit(figure, caption, counts, timings=bool(outcome.mine), settings=outcome.settings())


def _counts(outcome: Outcome, paper: Paper, maps: dict[str, str]) -> pd.DataFrame:
    """A row for each map and source. All the rows of a map count the same instances.

    The published counts of a set seem to include its trivial instances, so ours get them too.
    """
    frames = tallies(outcome, paper)
    sizes = pd.Series({row: len(places) for row, places in outcome.places().items()})
    trivial = pd.Series(0, sizes.index)
    published = frames["published"]["all"].dropna().index
    for name in trivial_instances():
        if name[:4] in published:
            trivial[name[:4]] += 1

    parts = []
    for source, frame in frames.items():
        counts = frame[["all", "some"]].assign(instances=sizes + trivial, trivial=trivial)
        if source != "published":
            counts["all"] += trivial
        counts["map"] = pd.Series(maps, dtype=object)
        lacking = counts["map"][counts["all"].isna()]
        sums = counts[~counts["map"].isin(lacking)].groupby("map", sort=False).sum()
        parts.append(sums.astype(int).reset_index().assign(source=source))
    columns = ["map", "all", "some", "instances", "source", "trivial"]
    return pd.concat(parts, ignore_index=True)[columns]


def _title(outcome: Outcome, source: str) -> str:
    if source == "published":
        return f"Published\n(alpha {PAPERS.alpha})"
    if source == "program":
        return "Our version of\nthe authors' program"
    if source == "mine" and outcome.mine:
        return f"Mine: {plots.literal(outcome.mine.name)}\n({outcome.mine.seconds:g} s a run)"
    setting = outcome.columns[source].attempt.setting
    words = "Ours" if source == "ours" else "The previous try"
    if source == "ours" and setting == PAPERS:
        words += ", from the text"
    if setting.greedy:
        words += f", with {plots.literal(name_of(setting.greedy.function))}"
    return f"{words}\n({setting.selection}, alpha {setting.alpha:g})"
