"""Figures 3.9 to 3.12 and Table B.1: both phases from one first angle."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import toplib
from toplib import plots
from toplib.core import validate
from toplib.course.paper import Entry, Exhibit, Job, Task, listed
from toplib.mtsp.partition import customer_angles, refinement
from toplib.mtsp.tour import convex_hull
from toplib.plots.keys import Symbol
from toplib.scenes.partitions import (
    MARKERS,
    Round,
    as_round,
    partition_symbols,
    plot_parts,
    plot_vector,
)
from toplib.scenes.two_phase import plot_cycles
from two_phase_paper.runs import Run, as_runs, method_options, remarks, unused
from two_phase_paper.thesis import APPENDIX_B, after, colour, coordinates, visits, why_not_run

MOST_NUMBERED = 35  # points
MOST_WRITTEN = 8  # salesmen whose directions and lengths are written out


class Example(NamedTuple):
    """A run from one first angle, each round of its phase 1, and the round that it toured.

    The user's phase 1 has no rounds.
    """

    run: Run
    rounds: list[Round]
    toured: int

    @property
    def settles(self) -> bool:
        """Whether the last round leaves the parts as they were."""
        return self.rounds[-1][1] == self.rounds[-2][1]


def example_entry(job: Job, example: Any, cases: Any, reading: Any) -> Entry:
    """The case of these figures: `example`, or the first of `cases`, or else Appendix B."""
    if example is not None:
        try:
            return job.cases([example], reading)[0]
        except ValueError as error:
            raise ValueError(f"example: {error}") from error
    first = listed(cases)[:1]
    job.chose(example=first or APPENDIX_B)
    return (job.cases(first, reading) if first else job.benchmarks([APPENDIX_B]))[0]


def one_angle(
    job: Job,
    example: str | None,
    first_angle: float,
    score: str,
    mean: str,
    partition: Any,
    cases: Any,
    reading: Any,
) -> Example | str:
    """Both phases on the example, or the reason why they did not run."""
    validate.number("first_angle", first_angle, -360, 360)
    options = method_options(job, 1, score, mean, partition) | {"first_angle": first_angle}
    entry = example_entry(job, example, cases, reading)
    tasks = [Task(entry, "two_phase", options, keep=["routes"])]
    (run,) = as_runs(tasks, job.finished(tasks))
    if not run.routes:
        return why_not_run(entry)
    if run.partition:
        return Example(run, [], 0)
    mtsp = entry.instance
    way = refinement(customer_angles(mtsp), math.radians(first_angle), mtsp.vehicles, mean)
    rounds = [as_round(mtsp, vectors, labels) for vectors, labels in way]
    parts = [sorted(route[1:-1]) for route in run.routes]
    toured = [each for _, each in rounds].index(parts)
    if score != "unrefined" and toured == len(rounds) - 2 and rounds[-1][1] == parts:
        toured += 1  # the same parts, with the vectors at their means
    return Example(run, rounds, toured)


def signed(angle: float) -> float:
    """The same direction, from -180 to 180 degrees."""
    return (angle + 180) % 360 - 180


def parts_table(mtsp: toplib.MTSP, example: Example) -> pd.DataFrame:
    """Each customer's angle, part and vector, in the first round and in the one that is toured."""
    theta = dict(zip(mtsp.customers, np.degrees(customer_angles(mtsp))))
    rows = []
    for number in sorted({0, example.toured}):
        for part, (vector, customers) in enumerate(zip(*example.rounds[number])):
            rows += [(number, part, signed(vector), each, theta[each]) for each in customers]
    return pd.DataFrame(rows, columns=["round", "part", "vector", "customer", "angle"])


def has_room(mtsp: toplib.MTSP) -> bool:
    """Whether a map has room for the directions of its vectors."""
    return mtsp.n <= MOST_NUMBERED and mtsp.vehicles <= MOST_WRITTEN


def entitle(ax: Axes, title: str) -> None:
    """Title a map, and spare the layout the search for ticks around it, where it has none."""
    ax.set_title(title, y=1)
    ax.spines[:].set_in_layout(False)
    ax.yaxis.set_visible(False)
    ax.xaxis.set_visible(bool(ax.get_xlabel()))


def draw_round(mtsp: toplib.MTSP, state: Round, ax: Axes, **options: Any) -> None:
    """The sectors and parts of one round, over the sizes of the parts."""
    plot_parts(mtsp, state, ax, **options)
    sizes = " + ".join(str(len(part)) for part in state[1])
    ax.set_xlabel(textwrap.fill(f"parts of {sizes}", 26), size="small")


def draw_even_vectors(mtsp: toplib.MTSP, first_angle: float, ax: Axes) -> None:
    """The vectors as they start, before any without customers is moved."""
    plots.plot_instance(mtsp, ax, labels=False)
    length = 0.33 * np.ptp(mtsp.coords, axis=0).max()
    for series in range(mtsp.vehicles):
        vector = signed(first_angle + 360 * series / mtsp.vehicles)
        words = f"{vector:.2f}°".replace("-", "−") if has_room(mtsp) else ""
        plot_vector(mtsp, vector, ax, series, words, length)


def which_is_toured(example: Example) -> str:
    """The sentences of a caption on the refinement, and on the round that phase 2 takes."""
    last = len(example.rounds) - 1
    if example.settles:
        words = f"The vectors then turn to the means of their parts, and settle in round {last}."
    else:
        words = "The vectors then turn to the means of their parts, and never settle."
    if example.toured == 0:
        return f"{words} Phase 2 takes the unrefined partition, that of round 0."
    first, toured = example.rounds[0][1], example.rounds[example.toured][1]
    moved = sum(len(set(new) - set(old)) for new, old in zip(toured, first))
    return (
        f"{words} Phase 2 takes the partition of round {example.toured}, in which {moved} of the "
        f"{sum(map(len, first))} customers have moved."
    )


def own_parts(run: Run, first_angle: float) -> Exhibit:
    """The parts that the user's phase 1 gave, which need not be sectors."""
    mtsp = run.entry.instance
    parts = [sorted(route[1:-1]) for route in run.routes]
    figure, ax = plots.panels(height=0.9)
    plots.plot_instance(mtsp, ax, labels=mtsp.n <= MOST_NUMBERED)
    dots = ax.collections[0]
    symbols: dict[str, Symbol] = {"depot": "start"}
    for series, part in enumerate(parts):
        look = {"color": colour(series), "marker": MARKERS[series % len(MARKERS)]}
        ax.scatter(*mtsp.coords[part].T, s=1.8 * dots.get_sizes()[0], zorder=4, **look)
        if len(parts) <= MOST_WRITTEN:
            symbols[f"part {series}, of {len(part)}"] = look | {"ls": ""}
    dots.remove()
    entitle(ax, f"The parts by {plots.literal(run.partition)}")
    plots.key(figure, symbols, beside=True)
    caption = (
        f"Phase 1 on {run.entry.label}: the parts that {run.partition} gives for a first angle of "
        f"{first_angle:g}°. Phase 2 takes them as they are."
    )
    table = parts_table(mtsp, Example(run, [([math.nan] * len(parts), parts)], 0))
    return Exhibit(figure, caption + after("Figure 3.10"), table, settings=unused([run]))


def figure_3_9_to_3_10(example: Example | str, first_angle: float) -> Exhibit | str:
    """Phase 1, up to the partition that the next figure tours."""
    if isinstance(example, str):
        return example
    if example.run.partition:
        return own_parts(example.run, first_angle)
    entry = example.run.entry
    mtsp, first, toured = entry.instance, example.rounds[0], example.rounds[example.toured]
    before = first if example.toured else None
    figure, (a, b, c) = plots.panels(1, 3, height=1.15)
    draw_even_vectors(mtsp, first_angle, a)
    draw_round(mtsp, first, b, labels=mtsp.n <= MOST_NUMBERED)
    draw_round(mtsp, toured, c, before=before, digits=0 if has_room(mtsp) else None)
    entitle(a, "(a) The even vectors")
    entitle(b, "(b) Their sectors and parts")
    entitle(c, f"(c) Toured: round {example.toured}")
    symbols = partition_symbols(changes=before is not None)
    if toured[1] == first[1]:
        symbols.pop("customer who moved", None)
    plots.key(figure, symbols)
    caption = (
        f"Phase 1 on {entry.label}. Each customer joins the vector nearest in angle; a vector "
        f"left with none splits the largest part. {which_is_toured(example)}"
    )
    caption += after("Figures 3.9 and 3.10")
    verdict = "The same vectors and parts as the thesis. Panel (c) is our addition."
    return Exhibit(figure, caption, parts_table(mtsp, example), verdict)


def figure_3_11_to_3_12(example: Example | str) -> Exhibit | str:
    """Phase 2: the hulls and the tours."""
    if isinstance(example, str):
        return ""  # the figure above says why
    run = example.run
    mtsp, tours = run.entry.instance, [list(route[:-1]) for route in run.routes]
    hulls = [[tour[corner] for corner in convex_hull(mtsp.coords[tour])] for tour in tours]
    figure, (left, right) = plots.panels(1, 2, height=1.3)
    plot_cycles(mtsp, hulls, left, shaded=True, labels=False)
    plot_cycles(mtsp, tours, right, labels=mtsp.n <= MOST_NUMBERED)
    entitle(left, "(a) The hulls")
    entitle(right, "(b) The tours, after cheapest insertion")
    symbols: dict[str, Symbol] = {"depot": "start", "waiting": "point"}
    for series, route in enumerate(run.routes if len(tours) <= MOST_WRITTEN else []):
        symbols[f"tour {series}: {mtsp.distance(route[:-1], route[1:]).sum():,.2f}"] = series
    plots.key(figure, symbols)
    source = run.partition or f"round {example.toured}"
    caption = (
        f"Phase 2 on {run.entry.label}, with the partition of {source}, for a total "
        f"length of {run.length:,.2f}. Each part is wrapped together with the depot, and the "
        "customers left inside are then inserted."
    )
    caption += remarks([run]) + after("Figures 3.11 and 3.12")
    verdict = (
        "The same tours, though our scan of the thesis has 3 for 5 at the start of the third. "
        "Point 3 is inserted, where the thesis has it on a hull."
    )
    table = visits(run.routes)
    table["corner"] = [int(row.point in hulls[row.route]) for row in table.itertuples()]
    return Exhibit(figure, caption, table, verdict, settings=unused([run]))


def appendix_b(job: Job) -> toplib.MTSP:
    """The example, which is built in."""
    return job.benchmarks([APPENDIX_B])[0].instance


def table_b_1(mtsp: toplib.MTSP) -> Exhibit:
    """The points of the example."""
    caption = "The depot, point 0, and the 30 customers of the example."
    return Exhibit(coordinates(mtsp).astype(int), caption + after("Table B.1"))
