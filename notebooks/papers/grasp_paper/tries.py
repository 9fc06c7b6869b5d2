"""The tries that Table I compares, and the runs that each of them needs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import toplib
from grasp_paper.sources import best_known, papers_instances, trivial_instances
from toplib.core import validate
from toplib.course.paper import Entry, Job, Paper, Row, Task, listed, own_function
from toplib.runtime._code import code_fingerprint

RUNS = 30
DIRECTIONS = ["forward", "none", "backward", "both", "mixed"]
SELECTIONS = {
    "rank": "the best by rank (our reading of the text)",
    "range": "the best by range of value",
    "coin": "all or the best, by a coin (the program)",
}
DIFFERENCES = ["collisions", "misfits", "last_position", "walk"]


@dataclass(frozen=True)
class Greedy:
    """The user's function for a candidate's value. Two with the same code are equal."""

    function: Callable[..., Any] = field(compare=False)
    code: str

    @classmethod
    def of(cls, function: Any) -> "Greedy":
        """A function with the code that it has at this moment."""
        return cls(own_function("greedy", function), code_fingerprint(function))


class Setting(NamedTuple):
    """All that a run depends on, but its instance and its seed. The defaults are the paper's."""

    alpha: float = 0.86
    iterations: int = 3540
    relinking: str = "forward"
    selection: str = "rank"
    differences: tuple[str, ...] = ()
    greedy: Greedy | None = None

    def options(self) -> dict[str, Any]:
        """The options of a run, spelt as in the stored files."""
        options = self._asdict()
        if options.pop("differences"):
            options["differences"] = ",".join(self.differences)
        if greedy := options.pop("greedy"):
            options["greedy"] = greedy.function
        return options


class Try(NamedTuple):
    """A setting, and how many runs it gets on each instance."""

    setting: Setting
    runs: int

    def as_parameter(self) -> dict[str, Any]:
        """The value of the parameter `previous` that stands for this try."""
        value = self.setting.options()
        if self.setting.differences:
            value["differences"] = list(self.setting.differences)
        return value | {"runs": self.runs}


PAPERS = Setting()
COIN = Setting(selection="coin")
PROGRAM = COIN._replace(differences=tuple(DIFFERENCES))
FILES = {PAPERS: "grasp_protocol", COIN: "grasp_coin", PROGRAM: "grasp_program"}
FILES |= {COIN._replace(differences=(each,)): "grasp_differences" for each in DIFFERENCES}


def checked(
    alpha: Any,
    iterations: Any,
    relinking: Any,
    selection: Any,
    differences: Any,
    runs: Any,
    greedy: Any,
) -> Try:
    """The try that some parameters ask for. A bad one raises a ValueError that names it."""
    switched_on = [
        validate.choice("differences", each, DIFFERENCES) for each in listed(differences)
    ]
    setting = Setting(
        validate.number("alpha", alpha, 0, 1),
        validate.whole("iterations", iterations, 1),
        validate.choice("relinking", relinking or "none", DIRECTIONS),
        validate.choice("selection", selection, SELECTIONS),
        tuple(each for each in DIFFERENCES if each in switched_on),
        None if greedy is None else Greedy.of(greedy),
    )
    return Try(setting, validate.whole("runs", runs, 1))


def entries_for(job: Job, instances: Any, reading: Any) -> list[Entry]:
    """The table's instances. As in the paper, a map or a set comes without its trivial ones."""
    sources = listed(instances)
    if not sources:
        return job.benchmarks(papers_instances())
    texts = [source for source in sources if isinstance(source, str)]
    sets = tuple(f"{text}." for text in texts)
    unasked = [name for name in trivial_instances() if name.startswith(sets) and name not in texts]
    return [entry for entry in job.instances(sources, reading) if entry.benchmark not in unasked]


def columns_for(
    job: Job, paper: Paper, entries: list[Entry], ours: Try, previous: Any
) -> dict[str, Try]:
    """Our try, the program if all its runs are stored, and the try to compare with."""
    columns = {"ours": ours}
    as_programmed = ours.setting._replace(selection="coin", differences=PROGRAM.differences)
    program = Try(as_programmed, ours.runs)
    if program != ours and stored_in_full(job, program, entries):
        columns["program"] = program

    history = paper.memory.setdefault("tries", {})  # from a setting to its runs, the latest last
    if previous is not None:
        columns["previous"] = _spelt_out(previous, ours.runs)
    elif earlier := _latest_other(job, entries, ours, history):
        columns["previous"] = earlier
    history.pop(ours.setting, None)
    history[ours.setting] = ours.runs
    return columns


def stored_in_full(job: Job, attempt: Try, entries: list[Entry]) -> list[list[Row]] | None:
    """A try's runs on each entry, if data/results/ has them all."""
    if attempt.setting not in FILES:
        return None
    known = job.known(tasks_for(attempt, entries))
    is_full = all(sum(row["stored"] for row in rows) == attempt.runs for rows in known)
    return known if is_full else None


def _spelt_out(previous: Any, runs: int) -> Try:
    """The try that the parameter `previous` gives. What it leaves out is the paper's."""
    defaults = PAPERS._asdict() | {"runs": runs}
    if not isinstance(previous, dict) or previous.keys() - defaults.keys():
        raise ValueError(f"previous must be a dict of {', '.join(defaults)}, not {previous!r}")
    try:
        return checked(**(defaults | previous))
    except ValueError as error:
        raise ValueError(f"in previous, {error}") from None


def _latest_other(
    job: Job, entries: list[Entry], ours: Try, history: dict[Setting, int]
) -> Try | None:
    """The last try with another setting that got through these instances, as far as it got."""
    runnable = [entry for entry in entries if entry.instance is not None] or entries
    for setting, runs in reversed(history.items()):
        is_outdated = setting.greedy and setting.greedy != Greedy.of(setting.greedy.function)
        if setting != ours.setting and not is_outdated:
            known = job.known(tasks_for(Try(setting, runs), runnable))
            done = min(len(rows) for rows in known)
            if done > 0:
                return Try(setting, done)
    return None


def tasks_for(attempt: Try, entries: list[Entry]) -> list[Task]:
    """A task for each instance."""
    setting = attempt.setting
    solver = _as_programmed if setting.differences else toplib.solve
    stored = {FILES[setting]: PAPERS.options()} if setting in FILES else {}
    return [
        Task(
            entry,
            "grasp",
            setting.options(),
            attempt.runs,
            solver=solver,
            stored=stored,
            cost=_effort(entry) * setting.iterations,
        )
        for entry in entries
    ]


def _effort(entry: Entry) -> float:
    """The relative time of an iteration, by a rule that fits the seconds of the stored runs.

    It grows with the square of the points, and with the share of the scores that can be collected.
    """
    top = entry.instance
    if top is None:
        return 0.0
    best = best_known(entry)
    share = 0.5 if best is None else best / top.scores.sum()
    return top.n**2 * (0.1 + share)


def _as_programmed(top: toplib.TOP, method: str, differences: str, **options: Any) -> toplib.Result:
    import grasp_program  # and with it numba, which a table of stored runs can do without

    return grasp_program.solve(top, differences=differences.split(","), **options)
