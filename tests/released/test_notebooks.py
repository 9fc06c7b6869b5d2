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


@pytest.mark.parametrize("name", BOOKS)
def test_a_released_notebook_still_runs(name):
    variables = {}
    run_cells(BOOKS[name], ROOT / "notebooks", lambda *_: None, names=variables)
    assert "toplib" in variables
