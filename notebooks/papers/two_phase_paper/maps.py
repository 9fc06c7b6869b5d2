"""Figures 4.3 to 4.5 and A.1 to A.19: the tours of the 22 cases, and those of any case."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from toplib import plots
from toplib.core import validate
from toplib.core.validate import Routes
from toplib.course.files import packaged_root
from toplib.course.paper import STORED, Entry, Exhibit, Job, Paper, Task, listed
from toplib.scenes.two_phase import plot_tours
from two_phase_paper.runs import Run, as_runs, chosen, method_options, our_task, remarks, unused
from two_phase_paper.thesis import (
    APPENDIX_B,
    after,
    benchmark_case,
    by_case,
    published,
    some,
    stored,
    visits,
    why_not_run,
)

MAPS = by_case(pd.read_csv(packaged_root() / "data" / "published" / "two_phase_figures.csv"))
WHOSE = {"thesis": "the thesis's, where we can make them", "ours": "ours"}


def map_name(case: str) -> str:
    """The name of the thesis's map of a case, such as figure_a_1."""
    return "figure_" + MAPS.figure[case].lower().replace(".", "_")


def thesis_task(entry: Entry, angle: float) -> Task:
    """The run that makes the thesis's own tours: one first angle, and no refinement."""
    options = {"first_angle": angle, "iterations": 1, "refine": False}
    files: dict[str, dict] = {"two_phase_thesis": {}} if entry.instance is None else {}
    return Task(entry, "two_phase", options, keep=["routes"], stored=files)


def map_runs(
    job: Job,
    paper: Paper,
    only_map: str | None,
    whose: str,
    cases: Any,
    angles: int | None,
    score: str,
    mean: str,
    partition: Any,
    reading: Any,
) -> dict[str, Run]:
    """The run behind each of the thesis's maps that is asked for, by case."""
    options = method_options(job, angles, score, mean, partition)
    validate.choice("whose", whose, WHOSE)
    if only_map is None:
        entries = chosen(job, paper, cases, reading)
    else:
        entries = job.benchmarks([validate.choice("only_map", only_map, list(MAPS.index))])
    thesis_angles = stored(paper, "two_phase_thesis").first_angle
    tasks = []
    for entry in entries:
        case = benchmark_case(entry)
        if whose == "thesis" and case in thesis_angles:
            tasks.append(thesis_task(entry, float(thesis_angles[case])))
        elif case in MAPS.index:
            tasks.append(our_task(entry, options))
    return {benchmark_case(run.entry): run for run in as_runs(tasks, job.finished(tasks))}


def busiest_first(run: Run) -> Routes:
    """The routes of a run, in the order of their colours."""
    return sorted(run.routes, key=len, reverse=True)


def draw_run(run: Run, ax: Axes, whose: str = "our tours") -> None:
    """The tours of a run, under its name and length."""
    plot_tours(run.entry.instance, busiest_first(run), ax)
    if run.partition:
        whose = f"parts by {plots.literal(run.partition)}"
    ax.set_title(f"{plots.literal(run.entry.label)}, {whose}: length {run.length:.6g}")


def stored_picture(paper: Paper, name: str, table: pd.DataFrame) -> bytes | None:
    """A picture in figures/ of just these visits, as the numbers beside it tell; or None."""
    for root in (paper.root, packaged_root()):
        picture = root / "figures" / paper.name / f"{name}.png"
        numbers = picture.with_suffix(".csv")
        if picture.exists() and numbers.exists() and pd.read_csv(numbers).equals(table):
            return picture.read_bytes()
    return None


def map_caption(paper: Paper, case: str, run: Run, whose: str) -> str:
    """Whose tours a map shows, and how long the thesis's are."""
    item, tabled = MAPS.loc[case], published(paper).two_phase_cost[case]
    tours = f"tours of {item.instance} for {item.salesmen} salesmen"
    thesis_angles = stored(paper, "two_phase_thesis").first_angle
    if whose == "thesis" and case in thesis_angles:
        caption = (
            f"The thesis's own {tours}, as we rebuild them: those of the unrefined partition "
            f"at a first angle of {thesis_angles[case]:g}°. Their total length, {run.length:.6g}, "
            "and their fewest and most stops are those of its Table 4.1"
        )
        if tabled != item.cost:
            caption += f". Under its map the thesis has another length, {item.cost:g}"
        return f"{caption}."
    caption = (
        f"Our two-phase {tours}, of total length {run.length:.6g}; the thesis's have length "
        f"{item.cost:g}"
    )
    caption += "." if tabled == item.cost else f" under its map, and {tabled:g} in its table."
    if case not in thesis_angles:
        caption += " No first angle brings them back."
    return caption + remarks([run])


def tour_map(paper: Paper, case: str, run: Run, whose: str) -> Exhibit | str:
    """One of the thesis's maps. On the screen, a stored picture of it saves drawing it."""
    if not run.routes:
        return why_not_run(run.entry)
    mtsp, table = run.entry.instance, visits(busiest_first(run))
    caption = map_caption(paper, case, run, whose) + after(f"Figure {MAPS.figure[case]}")
    origin = STORED if run.source == "stored" else ""
    is_thesis = whose == "thesis" and case in stored(paper, "two_phase_thesis").index
    # No setting of our method bears on the thesis's tours, so their caption states none.
    idle = (
        dict.fromkeys(["angles", "score", "mean", "partition"], ...) if is_thesis else unused([run])
    )
    must_draw = run.partition or (mtsp is not None and paper.drawing_for_a_file)
    if not must_draw and (picture := stored_picture(paper, map_name(case), table)):
        note = "This is the stored picture."
        return Exhibit(picture, caption, table, note=note, origin=origin, settings=idle)
    if mtsp is None:
        return why_not_run(run.entry)
    width, height = np.ptp(mtsp.coords, axis=0)
    figure, ax = plots.panels(height=1.3 if height > 1.5 * width else 0.9)
    draw_run(run, ax, "the thesis's tours" if is_thesis else "our tours")
    return Exhibit(figure, caption, table, origin=origin, settings=idle)


def map_of(case: str) -> Callable[..., Exhibit | str]:
    """The function that draws the thesis's map of a case."""

    def draw(runs: dict[str, Run], paper: Paper, whose: str) -> Exhibit | str:
        if case in runs:
            return tour_map(paper, case, runs[case], whose)
        if paper.drawing_for_a_file:
            return f"Its case, {case}, is left out by `cases` or `only_map`."
        if not runs and case == MAPS.index[0]:  # once is enough
            return "The thesis has no map of these cases. The next section draws any case."
        return ""

    return draw


def named_runs(
    job: Job, cases: Any, angles: int | None, score: str, mean: str, partition: Any, reading: Any
) -> list[Run]:
    """The runs of the cases that are named, or else of the thesis's example."""
    options = method_options(job, angles, score, mean, partition)
    if listed(cases):
        entries = job.cases(cases, reading)
    else:
        job.chose(cases=[APPENDIX_B])
        entries = job.benchmarks([APPENDIX_B])
    tasks = [our_task(entry, options) for entry in entries]
    return as_runs(tasks, job.finished(tasks))


def tours(runs: list[Run]) -> Exhibit | str:
    """Our tours of any cases, in one figure."""
    drawn = [run for run in runs if run.entry.instance is not None and run.routes]
    if not drawn:
        return why_not_run(runs[0].entry)
    columns = min(len(drawn), 2)
    figure, axes = plots.panels(math.ceil(len(drawn) / columns), columns, squeeze=False)
    for run, ax in zip(drawn, axes.flat):
        draw_run(run, ax)
    for ax in axes.flat[len(drawn) :]:
        ax.remove()
    caption = f"Our two-phase tours of {some([run.entry.label for run in drawn])}."
    # The panel names the cases that did not run, but not those with a stored run and no map.
    if mapless := [run.entry.label for run in runs if run.row and run.entry.instance is None]:
        caption += f" Not drawn, for want of the map: {some(mapless)}."
    caption += remarks(drawn) + after("Appendix A")
    tables = {run.entry.label: visits(busiest_first(run)) for run in drawn}
    table = pd.concat(tables, names=["case"]).reset_index("case").reset_index(drop=True)
    return Exhibit(figure, caption, table, settings=unused(drawn))
