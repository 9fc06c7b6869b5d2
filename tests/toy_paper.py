"""A small paper of our own, with every kind of control, for the tests of the panel and of Save."""

import threading

import nbformat
import pandas as pd

import toplib
from toplib import plots
from toplib.course.controls import Cases, Choice, Instances, Number, Reading, Span, Ticks
from toplib.course.paper import Exhibit, Paper, Section, Task

PARAMETERS = """instances = None
runs = 2
tmax = None
parts = ["a", "b"]
mood = "calm"
cases = None
reading = None"""
CONTROLS = {
    "instances": Instances("instances", ["p5.2", "p5.2.b", "p5.2.c"], auto="the paper's"),
    "runs": Number("runs", 2, 1, 30),
    "tmax": Span("Tmax", 0, 20, 0.5, points=3),
    "parts": Ticks("parts", ["a", "b"]),
    "mood": Choice("mood", ["calm", "wild"], rare=True),
    "cases": Cases("cases", ["appendix_b/3"], auto="the paper's"),
    "reading": Reading("top"),
}


class Gate:
    """Lets some runs pass, and holds the next until it is stopped."""

    def __init__(self, passing=10**9):
        self.passing = passing
        self.made = []
        self.holding = threading.Event()


gate = Gate()


def solver(top, method, seed, stop, **options):
    if len(gate.made) >= gate.passing:
        gate.holding.set()
        assert stop.wait(60)
    else:
        gate.made.append((top.name, seed))
    return toplib.solve(top, method, seed=seed, stop=stop, **options)


def scores(job, instances, runs, reading):
    entries = job.instances(instances, reading) if instances else job.benchmarks(["p5.2.e"])
    tasks = [Task(entry, "grasp", {"iterations": 1}, runs, solver) for entry in entries]
    for done in job.runs(tasks):
        rows = [
            (entry.label, entry.benchmark, row["objective"], row["seconds"])
            for entry, own in zip(entries, done)
            for row in own
        ]
        yield pd.DataFrame(rows, columns=["instance", "benchmark", "score", "seconds"])


def table(frame):
    return Exhibit(frame, "Scores.", verdict="As published.")


def chart(frame):
    figure, ax = plots.panels()
    ax.plot(frame.score)
    ax.set(xlabel="run", ylabel="score")
    return Exhibit(figure, "The same scores.", frame)


def echo(job, runs, tmax, parts, mood, cases):
    job.chose(tmax=[10, 50])
    return pd.DataFrame({"cases": [entry.label for entry in job.cases(cases)]})


RESULTS = {
    "table": Section(scores, {"table": table, "chart": chart}),
    "echo": Section(echo, {"echo": table}),
}


def opened(*names, **settings):
    """The paper, after some of its results were shown, and its notebook's variables."""
    exec(PARAMETERS, variables := {})
    variables |= settings
    paper = Paper("toy", variables)
    for name in names:
        paper.show(name)
    return paper, variables


def course(root):
    """Make a folder a course that holds this paper's notebook, with no outputs."""
    for folder in ("notebooks/papers", "data/published"):
        (root / folder).mkdir(parents=True)
    code = "from toplib.course.paper import Paper\npaper = Paper('toy', globals())\n"
    cells = [
        nbformat.v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(code + "paper.show('table')"),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), root / "notebooks/papers/toy.ipynb")
