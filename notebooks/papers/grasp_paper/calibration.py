"""Section V.B: the tuning, redone on the authors' program and on our reading of their text."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from grasp_paper.sources import AFTER, papers_instances, stored_runs
from grasp_paper.tries import PAPERS
from toplib import plots
from toplib.course.paper import STORED, Exhibit, Job, Paper

DIALS = ["alpha", "iterations", "relinking"]
LEVEL_FROM = 0.5  # the alpha from which the program's gap hardly changes


class Tuning(NamedTuple):
    """One version of GRASP, tuned.

    Attributes:
        trials: The `DIALS` of each trial and its mean gap on the training instances, best first.
        papers: The same for the paper's setting, in one row.
        held_out: The same for the paper's setting and the best trial, on the other instances.
    """

    trials: pd.DataFrame
    papers: pd.DataFrame
    held_out: pd.DataFrame


class Studies(NamedTuple):
    """Both tunings, and for each version the runs in which only alpha changes."""

    program: Tuning
    text: Tuning
    program_alphas: pd.DataFrame
    text_alphas: pd.DataFrame


def compute(job: Job, paper: Paper) -> Studies:
    """Read the stored studies."""
    return Studies(
        _tuning(paper, "grasp_program_calibration", "grasp_program"),
        _tuning(paper, "grasp_calibration", "grasp_protocol"),
        stored_runs(paper, "grasp_program_alpha"),
        stored_runs(paper, "grasp_effort"),
    )


def _is_training(runs: pd.DataFrame) -> pd.Series:
    return runs.instance.isin(papers_instances()[::10])


def _tuning(paper: Paper, tuners_file: str, papers_file: str) -> Tuning:
    tuner = stored_runs(paper, tuners_file)
    papers = stored_runs(paper, papers_file).assign(**{key: getattr(PAPERS, key) for key in DIALS})

    def mean_gaps(runs: pd.DataFrame) -> pd.DataFrame:
        return runs.groupby(DIALS).gap.mean().sort_values().reset_index()

    held_out = pd.concat([mean_gaps(runs[~_is_training(runs)]) for runs in (papers, tuner)])
    held_out.index = pd.Index(["the paper's", "Optuna's"], name="setting")
    return Tuning(
        mean_gaps(tuner[_is_training(tuner)]),
        mean_gaps(papers[_is_training(papers)]),
        held_out.rename(columns={"gap": "mean gap (%)"}),
    )


def _plot_trials(ax: Axes, tuning: Tuning, dial: str) -> None:
    """The trials' gaps against one dial, with the best trial and the paper's setting marked."""
    trials = tuning.trials
    for series, (direction, marker) in enumerate([("forward", "o"), ("backward", "x")]):
        colour = plots.line_style(series)["color"]
        rows = trials[trials.relinking == direction]
        label = "a trial" if len(rows) == len(trials) else f"{direction} relinking"
        if len(rows):
            ax.plot(rows[dial], rows.gap, marker, color=colour, mfc="none", ls="", label=label)
    (star,) = ax.plot(trials[dial][0], trials.gap[0], "k*", ls="", label="the best trial")
    star.set_markersize(2 * star.get_markersize())
    theirs = tuning.papers
    ax.plot(theirs[dial], theirs.gap, "kD", ls="", label="the paper's setting, in our runs")
    ax.set(xlabel=dial)


def _trials(tuning: Tuning) -> pd.DataFrame:
    """The numbers behind `_plot_trials`."""
    both = [tuning.trials.assign(setting="trial"), tuning.papers.assign(setting="the paper's")]
    return pd.concat(both, ignore_index=True)


def of_the_program(studies: Studies) -> Exhibit:
    """Optuna's trials of the program, and its gap against alpha at equal iterations."""
    tuning = studies.program
    sweep = studies.program_alphas.groupby(DIALS[:2]).gap.mean().reset_index()
    figure, (left, right) = plots.panels(1, 2, height=1.1)
    _plot_trials(left, tuning, "alpha")
    left.set(title="(a) The tuner's trials", ylabel="mean gap (%)", ylim=(0, 15))
    colour = plots.line_style(1)["color"]
    right.plot(sweep.alpha, sweep.gap, "s-", color=colour, label="a mean of five runs")
    right.axvline(PAPERS.alpha, color="0.5", ls=":", zorder=0, label="the paper's alpha")
    right.set(title="(b) Alpha alone", xlabel="alpha", ylabel="mean gap (%)", ylim=(0, 40))
    plots.key(figure, {line.get_label(): line for line in [*left.lines, *right.lines]})

    caption = f"""Tuning our version of the authors' program, on 28 training instances: (a) Optuna's
    24 trials, which also differ in their iterations; (b) ten values of alpha, at 1,000 iterations.
    After section V.B {AFTER}"""
    best = tuning.trials.alpha[:8]
    level = sweep.gap[sweep.alpha >= LEVEL_FROM]
    verdict = f"""The authors' alpha is one of a range of good values. The tuner picks
    {best[0]:g}, and its eight best trials lie between {best.min():g} and {best.max():g}. From alpha
    {LEVEL_FROM} to 1 the gap in (b) stays between {level.min():.1f}% and {level.max():.1f}%."""
    alone = sweep.assign(relinking=PAPERS.relinking, setting="alpha alone")
    numbers = pd.concat([_trials(tuning), alone], ignore_index=True)
    return Exhibit(figure, caption, numbers, verdict, origin=STORED)


def of_the_text(studies: Studies) -> Exhibit:
    """Optuna's trials under the rule rank."""
    tuning = studies.text
    figure, axes = plots.panels(1, 2, height=1.1, sharey=True)
    for ax, dial in zip(axes, DIALS):
        _plot_trials(ax, tuning, dial)
        ax.set_title(f"The rule rank: trials by {dial}")
    axes[0].set(ylabel="mean gap (%)", ylim=(0, 10))
    plots.key(figure, {line.get_label(): line for line in axes[0].lines})
    caption = f"""Optuna's 24 trials of GRASP under the rule rank, on 28 training instances: by
    their alpha, and by their iterations. After section V.B {AFTER}"""
    verdict = f"""Here the tuner picks alpha {tuning.trials.alpha[0]:g}, which under rank means a
    draw among all the candidates. That is close to the authors' choice: at 0.86 their program draws
    among all in 86% of its steps."""
    return Exhibit(figure, caption, _trials(tuning), verdict, origin=STORED)


def held_out(studies: Studies) -> Exhibit:
    """The paper's setting against the tuner's, on the instances that it did not see."""
    versions = {"program": studies.program.held_out, "text (rank)": studies.text.held_out}
    table = pd.concat(versions, names=["version"]).rename(columns={"mean gap (%)": "gap (%)"})
    numbers = studies.text.held_out.join(studies.program.held_out.add_prefix("program: "))
    leads = table["gap (%)"].unstack()
    leads = leads["the paper's"] - leads["Optuna's"]
    unseen = studies.text_alphas.instance[~_is_training(studies.text_alphas)].nunique()
    caption = f"""The mean gap of the paper's setting (30 runs) and of Optuna's (one run), on the
    {unseen} instances that had no say in the tuning: in our version of the authors' program, and
    in our reading of their text."""
    verdict = f"""In the program, Optuna's setting gains only {leads["program"]:.1f} points on the
    authors', though it makes more iterations. Under rank it gains {leads["text (rank)"]:.1f}."""
    return Exhibit(
        table.reset_index(level="setting"),
        caption,
        numbers,
        verdict,
        origin=STORED,
        decimals={"alpha": 2, "gap (%)": 2},
    )


def equal_effort(studies: Studies) -> Exhibit:
    """Under the rule rank, the paper's alpha against the tuner's at equal iterations."""
    runs = studies.text_alphas[~_is_training(studies.text_alphas)]
    gaps = runs.groupby(["map", "iterations", "alpha"]).gap.mean().unstack()
    numbers = (gaps[PAPERS.alpha] - gaps[0]).unstack()
    heads = [("iterations", f"{iterations:,}") for iterations in numbers.columns]
    table = numbers.set_axis(pd.MultiIndex.from_tuples(heads), axis="columns")
    caption = """The mean gap at alpha 0.86 minus that at alpha 0, in percentage points, on the same
    instances and under the rule rank. Where it is positive, alpha 0 is the better."""
    verdict = "Under rank and at equal effort, alpha 0 is the better on p1 to p4, and 0.86 on p5."
    numbers = numbers.add_suffix(" iterations")
    return Exhibit(table, caption, numbers, verdict, origin=STORED, decimals=1)
