"""Why the text and the program differ: their counts by map, and what each difference costs."""

import pandas as pd

from grasp_paper.sources import stored_runs
from grasp_paper.tries import DIFFERENCES
from toplib.course.paper import STORED, Exhibit, Job, Paper

TEXT = "the text (rank)"
PROGRAM = "coin + all four"
SEEDS = 5  # that every variant has
HEADS = {"Table I": "pub.", "authors' log": "log", "program": "prog.", "text": "text"}


def compute(job: Job, paper: Paper) -> dict[str, pd.DataFrame]:
    """The runs of the text, of the coin, of the coin with each difference, and of the program."""
    variants = {
        TEXT: stored_runs(paper, "grasp_protocol"),
        "coin": stored_runs(paper, "grasp_coin"),
    }
    alone = stored_runs(paper, "grasp_differences")
    for difference in DIFFERENCES:
        variants[f"coin + {difference}"] = alone[alone.differences == difference]
    variants[PROGRAM] = stored_runs(paper, "grasp_program")
    return variants


def counts(variants: dict[str, pd.DataFrame], paper: Paper) -> Exhibit:
    """Table I by map, beside the authors' log and our runs."""
    log = paper.published("grasp_log_by_map").set_index("map")
    by_set = paper.published("grasp_table1").set_index("set")
    printed = by_set.groupby(by_set.index.str[:2]).sum()
    trivial = log.instances - printed.instances
    sources = {
        "Table I": printed,
        "authors' log": log,
        "program": _reached(variants[PROGRAM], trivial),
        "text": _reached(variants[TEXT], trivial),
    }

    numbers = pd.DataFrame({"instances": log.instances})
    heads = [("n", "")]
    furthest = 0
    for count in ("all", "some"):
        column = f"reached_in_{count}_runs"
        for name, source in sources.items():
            numbers[f"{count}: {name}"] = source[column]
            heads.append((f"in {count} runs", HEADS[name]))
        furthest = max(furthest, (sources["program"][column] - log[column]).abs().max())
    numbers.loc["total"] = numbers.sum()
    table = numbers.set_axis(pd.MultiIndex.from_tuples(heads), axis="columns")

    caption = f"""Of each map's n instances, those reached in all runs and in only some: as
    published in Table I (pub.) and in the authors' log of 32 runs, and in our 30 runs of their
    program (prog.) and of their text. We count the {trivial.sum()} instances of p4 and p5 whose
    optimum is 0, as the log does."""
    verdict = f"""On each map the program is within {furthest} of the log. Table I leaves those
    instances out of its 277, but its counts agree with the log's on p4, and nearly on p5, so it
    seems to count them as reached. We cannot explain why it has three more on p3."""
    origin = "The columns prog. and text are stored runs, from data/results/."
    return Exhibit(table, caption, numbers, verdict, origin=origin)


def _reached(runs: pd.DataFrame, trivial: pd.Series) -> pd.DataFrame:
    """Each map's counts, with its trivial instances among those that all runs reach."""
    share = (runs.gap <= 0).groupby([runs["map"], runs.instance]).mean()
    always = (share == 1).groupby("map").sum()
    ever = (share > 0).groupby("map").sum()
    return pd.DataFrame(
        {"reached_in_all_runs": always + trivial, "reached_in_some_runs": ever - always}
    )


def costs(variants: dict[str, pd.DataFrame]) -> Exhibit:
    """What one run of each variant reaches."""
    rows = {}
    for name, runs in variants.items():
        runs = runs[runs.seed < SEEDS]
        hits = (runs.gap <= 0).groupby(runs["map"]).sum() / SEEDS
        rows[name] = {**hits, "all maps": hits.sum(), "mean gap (%)": runs.gap.mean()}
    numbers = pd.DataFrame(rows).T.rename_axis("variant")
    heads = [("instances reached", name) for name in [*hits.index, "all"]] + [("gap", "(%)")]
    table = numbers.set_axis(pd.MultiIndex.from_tuples(heads), axis="columns")

    caption = """What each difference costs: the instances of each map that one run reaches, and the
    gap over all 277, as means of five runs at the paper's setting."""
    verdict = """The collisions cost most, above all on p3, and the last position comes next. The
    misfits cost little alone, and the walk nothing."""
    return Exhibit(table, caption, numbers, verdict, origin=STORED, decimals=1)
