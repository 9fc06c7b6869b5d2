"""Running a lesson for its tests in tests/lessons/: as it stands, or as a student has edited it."""

import contextlib
import io
import re

import nbformat
from cells import run_cells
from figure_faults import faults
from support import ROOT

CORE = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))
FURTHER = sorted((ROOT / "notebooks" / "further").glob("*.ipynb"))
PAPERS = sorted((ROOT / "notebooks" / "papers").glob("*.ipynb"))
LESSONS = [path for path in CORE + FURTHER if path.name[0].isdigit()]
PATHS = {path.stem: path for path in CORE + FURTHER}


def sources(path, kind):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def prose(path):
    return "\n".join(sources(path, "markdown"))


def answers(path):
    return re.findall(r"<details>\s*<summary>Answer</summary>(.*?)</details>", prose(path), re.S)


def code_of_answers(path):
    return re.findall(r"```python\n(.*?)```", "".join(answers(path)), re.S)


def stored_figures(path):
    return {file.stem for file in (ROOT / "figures" / path.stem).glob("*.png")}


class Lesson:
    """A lesson that has run. Its variables are attributes, and `printed` is what it printed."""

    def __init__(self, path, variables, printed):
        vars(self).update(variables)
        self.printed = printed
        self._prose = " ".join(prose(path).split())

    def says(self, words):
        """Whether the lesson's text holds these words."""
        return words in self._prose


def run(stem):
    """Run a lesson and its answers, and check its figures and panels.

    The variables that come back are as its last cell left them, and `after_answers` has them all
    as the last answer did.
    """
    path = PATHS[stem]
    variables = {}
    found = {}

    def inspect(figure, name):
        found[name] = faults(figure)

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        shown = run_cells(sources(path, "code"), path.parent, inspect, nudge=True, names=variables)
        before_answers = dict(variables)
        shown |= run_cells(code_of_answers(path), path.parent, inspect, nudge=True, names=variables)
    assert {name: words for name, words in found.items() if words} == {}
    assert shown == stored_figures(path)
    return Lesson(path, before_answers | {"after_answers": variables}, printed.getvalue())


def run_edited(stem, edits):
    """Run a lesson's cells, with the first of each text in `edits` replaced by its value."""
    path = PATHS[stem]
    cells = sources(path, "code")
    for old, new in edits.items():
        holders = [place for place, cell in enumerate(cells) if old in cell]
        assert holders, f"{stem} has no {old!r} to edit"
        cells[holders[0]] = cells[holders[0]].replace(old, new, 1)
    variables = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        run_cells(cells, path.parent, lambda *_: None, names=variables)
    return Lesson(path, variables, printed.getvalue())
