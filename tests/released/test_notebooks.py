"""Users hold copies of the released notebooks. notebooks.json has their code and answers."""

import json
from pathlib import Path

import pytest
from cells import run_cells
from lesson_runs import PATHS, code_of_answers, sources
from support import ROOT

BOOKS = {
    f"{file.parent.name}-{name}": cells
    for file in sorted(Path(__file__).parent.glob("*/notebooks.json"))
    for name, cells in json.loads(file.read_text("utf-8")).items()
}

# Two plans have the best score. The commit itself passes this check only on some machines.
EITHER_WAY = ('== "Sevilla"', 'in ("Sevilla", "Córdoba")')


def is_todays(name, cells):
    """Whether a lesson is still the one released, and so is run by its own tests."""
    path = PATHS.get(name.partition("-")[2])
    return path is not None and cells == sources(path, "code") + code_of_answers(path)


@pytest.mark.parametrize("name", [name for name in BOOKS if not is_todays(name, BOOKS[name])])
def test_a_released_notebook_still_runs(name):
    variables = {}
    cells = [cell.replace(*EITHER_WAY) for cell in BOOKS[name]]
    run_cells(cells, ROOT / "notebooks", lambda *_: None, names=variables)
    assert "toplib" in variables
