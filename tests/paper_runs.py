"""Running a paper's notebook in this process, with other parameters."""

import contextlib
import json
import warnings
from unittest import mock

import matplotlib
from support import ROOT

from toplib.course._parameters import with_settings
from toplib.course.paper import Paper
from toplib.course.runner import _compiled_cell

FOLDER = ROOT / "notebooks" / "papers"


def cells_of(name):
    return json.loads((FOLDER / f"{name}.ipynb").read_bytes())["cells"]


def open_paper(name, only=None, folder=FOLDER, **settings):
    """The variables of a notebook that has run. It computes `only` some names, or else all."""
    variables = {"__name__": "__main__"}
    with (
        contextlib.chdir(folder),
        matplotlib.rc_context(),
        warnings.catch_warnings(),
        mock.patch.object(Paper, "_includes", lambda _, each: only is None or each in only),
    ):
        for kind in (UserWarning, RuntimeWarning, FutureWarning):
            warnings.simplefilter("error", kind)
        for cell in with_settings(cells_of(name), settings, name):
            is_example = "example" in cell["metadata"].get("tags", ())
            if cell["cell_type"] == "code" and not (is_example and only):
                exec(_compiled_cell("".join(cell["source"])), variables)
    return variables
