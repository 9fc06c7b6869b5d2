"""Users hold copies of the released notebooks. notebooks.json has their code and answers."""

import json
from pathlib import Path

import pytest
from cells import run_cells
from support import ROOT

BOOKS = {
    f"{file.parent.name}-{name}": cells
    for file in sorted(Path(__file__).parent.glob("*/notebooks.json"))
    for name, cells in json.loads(file.read_text("utf-8")).items()
}

# Two plans have the best score. The commit itself passes this check only on some machines.
EITHER_WAY = ('== "Sevilla"', 'in ("Sevilla", "Córdoba")')


@pytest.mark.parametrize("name", BOOKS)
def test_a_released_notebook_still_runs(name):
    variables = {}
    cells = [cell.replace(*EITHER_WAY) for cell in BOOKS[name]]
    run_cells(cells, ROOT / "notebooks", lambda *_: None, names=variables)
    assert "toplib" in variables
