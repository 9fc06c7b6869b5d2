"""A paper's notebook: results that follow its parameters, and that save as they are shown."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display

from toplib import datasets
from toplib.core import validate
from toplib.core.instance import Instance
from toplib.course._desk import Desk
from toplib.course._exhibit import Exhibit
from toplib.course._given_widgets import Given, several, typed
from toplib.course._job import STORED, Job, Stock, Task
from toplib.course._knobs import Control
from toplib.course._live import Live, Section
from toplib.course._look import Look, look_of
from toplib.course._outputs import Stills
from toplib.course._own_runs import OwnRuns, own_function
from toplib.course._panel import STAND_IN
from toplib.course._parameters import listed
from toplib.course._recipe import with_its_code
from toplib.course._sources import Entry, Shelf, Sources
from toplib.course._writing import Order, can_write, formats_of, write_exhibit
from toplib.course.notebook import Notebook
from toplib.formats._words import Words
from toplib.formats.runs import Row
from toplib.widgets.panel import _DRAWING

__all__ = [
    "STORED",
    "Entry",
    "Exhibit",
    "Job",
    "OwnRuns",
    "Paper",
    "Row",
    "Section",
    "Task",
    "listed",
    "own_function",
    "several",
    "typed",
]

_PATIENCE_SECONDS = 3.0
_open: dict[str, "Paper"] = {}  # by name


class Paper(Notebook):
    """The parameters of a paper's notebook, and the figures and tables that depend on them.

    Making it again in the same notebook keeps its results, their controls and its finished runs.

    Args:
        name: The notebook's name, such as "grasp".
        variables: The notebook's `globals()`, which hold the parameters.
        controls: For each parameter, one of `toplib.course.controls`, or a widget that starts at
            the paper's own setting. With none, the package `NAME_paper` beside the notebook gives
            its `CONTROLS`, and the `RESULTS` that `show` knows by name.

    Attributes:
        memory: A dict for whatever its results want to keep from one computation to the next.
    """

    def __init__(self, name: str, variables: dict[str, Any], /, **controls: Any) -> None:
        super().__init__(name)
        folder = self._file(f"notebooks/papers/{name}.ipynb").parent
        if str(folder) not in sys.path:  # for the modules beside the notebook
            sys.path.append(str(folder))
        self._known: Mapping[str, Section] = {}
        if not controls:
            package = import_module(f"{name}_paper")
            controls = package.CONTROLS
            self._known = package.RESULTS
        controls = {k: c if isinstance(c, Control) else Given(c) for k, c in controls.items()}
        self._tables: dict[tuple[str, str], pd.DataFrame] = {}
        self._saving = False

        earlier = _open.get(name)
        if earlier and earlier._desk.variables is variables:
            self._desk: Desk = earlier._desk
            self._stock: Stock = earlier._stock
            self.memory: dict[str, Any] = earlier.memory
        else:
            if earlier:
                earlier._desk.close()
            recipe = self._recipe
            folders = [Path(self._export.get("cwd", ".")), folder, self.root]
            shelf = Shelf(folders, recipe.files if recipe else {})
            self._desk = Desk(name, variables, shelf, live=not self._export)
            self._stock = Stock(lambda each: self._file(f"data/results/{each}.csv"), recipe)
            self.memory = {}
        self._saved_settings: dict[str, Any] = {}
        if self._recipe:
            self._saved_settings = with_its_code(
                self._recipe.settings, Path(self._export["recipe"])
            )
        variables.update(self._saved_settings)
        self._desk.equip(controls)
        _open[name] = self

    def show(
        self, compute: str | Callable[..., Any], **draws: Callable[..., Exhibit | str]
    ) -> None:
        """Show a result under its controls, and after it a still copy for the saved notebook.

        Args:
            compute: The name of one of the paper's results. Or `compute(job, ...)`, which returns
                numbers, or yields them as they grow, and ends soon after `job.stop` is set.
            draws: With a function, for each name `draw(numbers, ...)`, which returns an `Exhibit`
                or the reason why there is none. Further arguments of both are named after
                parameters, or `paper`.
        """
        if isinstance(compute, str):
            section = self._known[validate.choice("the result", compute, self._known)]
        else:
            section = Section(compute, draws)
        wanted = {name: draw for name, draw in section.draws.items() if self._includes(name)}
        if not wanted:
            return
        self._desk.variables.update(self._saved_settings)  # whatever a later cell has assigned
        result = Live(self, section._replace(draws=wanted))
        self._desk.add(result)
        if get_ipython() is not None and not self._export.get("unseen"):
            about = {"toplib_names": list(wanted)}
            if result.panel:
                display(result.panel, metadata=about)
            else:
                display({"text/plain": STAND_IN}, raw=True, metadata=about)
            result.stills = Stills(list(wanted), quick=not self._export)
        self._desk.worker.start(result)
        if _is_watched():
            # The kernel hears no button while a cell runs, so a long result must not hold it up.
            # An error is in the panel, beside the controls that can mend it.
            self._desk.worker.wait(result, patience=_PATIENCE_SECONDS)
        else:
            self._finish(result)
        if self._export:
            self._write(result)

    def set(self, **parameters: Any) -> None:
        """Change parameters as their controls do, and wait for the results to follow."""
        for key in parameters:
            validate.choice("the parameter", key, self._desk.controls)
        self._finish(*self._desk.change(parameters, anew=True))

    def __getitem__(self, name: str) -> Exhibit | str:
        """A figure or table once it is finished or stopped, or the reason why there is none."""
        return self._finished(name).shown[name]

    def save(
        self,
        name: str,
        kind: str,
        style: Any = "report",
        folder: str | PathLike[str] = "saved",
        *,
        width: float | None = None,
        decimals: int | None = None,
        decimal: str = ".",
        words: Words = None,
    ) -> tuple[Path, str]:
        """Save a finished figure or table, with its numbers and caption. No file is overwritten.

        Args:
            name: The figure's or the table's, as the menu beside Save has it.
            kind: "pdf", "png", "svg" or "docx" for a figure; "tex", "docx", "xlsx", "html" or "md"
                for a table; or "csv" for the numbers alone.
            style: One of `toplib.plots.style` ("report" by default), or a list of ours and then
                any of matplotlib's.
            folder: The files go into a folder of the notebook's name in this one.
            width: That of the report's text, in inches. By default, the style's.
            decimals: Of every column of a table that is not whole. By default each has its own.
            decimal: The decimal mark, "." (the default) or ",".
            words: Replacements for any of its texts: a dict, or a file such as `words.csv`.

        Returns:
            The new file, and the command that makes it again.
        """
        look = look_of(style, width, decimals, decimal, words)
        self._finished(name)
        return self._save(name, kind, look, folder)

    def _save(
        self, name: str, kind: str, look: Look, folder: str | PathLike[str] = "saved"
    ) -> tuple[Path, str]:
        """Save what is on the screen at this moment."""
        with _DRAWING, look.applied():
            self._saving = True
            try:
                exhibit, basis = self._desk.results[name].redrawn(name)
            finally:
                self._saving = False
            order = Order(self.name, name, [kind], look, Path(folder, self.name))
            return write_exhibit(exhibit, order, basis.account)

    def published(self, name: str) -> pd.DataFrame:
        """A table as a paper printed it: the file of that name in `data/published/`."""
        return self._once(super().published, name)

    def results(self, name: str) -> pd.DataFrame:
        """The stored runs of a long experiment: the file of that name in `data/results/`."""
        return self._once(super().results, name)

    def _once(self, read: Callable[[str], pd.DataFrame], name: str) -> pd.DataFrame:
        if (read.__name__, name) not in self._tables:
            self._tables[read.__name__, name] = read(name)
        return self._tables[read.__name__, name].copy()

    def load(self, source: Any, reading: Mapping[str, Any] | None = None, **changes: Any) -> Any:
        """An instance from a file, from a name that `toplib.load` knows, or from an instance.

        `reading` holds keywords of `toplib.read`, for files. `changes` override the instance.
        """
        if isinstance(source, Instance):
            return source.replace(**changes)
        sources = self._desk.worker.job or Sources(self._desk.shelf)  # a job notes what it reads
        if sources.is_file(source):
            return sources.read(source, reading, **changes)
        return datasets.load(str(source), **changes)

    @property
    def drawing_for_a_file(self) -> bool:
        """Whether a figure is drawn to be saved, so that a stored picture is a last resort."""
        return self._saving or bool(self._export)

    def stored_picture(self, name: str) -> bytes:
        """The committed picture of a figure, for an `Exhibit` that cannot be drawn here."""
        # A notebook of 0.2.0 has its own captions, which some of today's pictures do not fit.
        released = self._png(self.name, f"0.2.0/{name}")
        if not self._known and released.exists():
            return released.read_bytes()
        return self._png(self.name, name).read_bytes()

    def _finish(self, *results: Live) -> None:
        """Wait for these, and raise the first error that they met."""
        self._desk.worker.wait(*results)
        for result in results:
            if result.error:
                raise result.error

    def _finished(self, name: str) -> Live:
        self._desk.change({})
        result = self._desk.results[validate.choice("the name", name, self._desk.results)]
        self._desk.worker.wait(result)
        return result

    def _write(self, result: Live) -> None:
        """Write what `toplib figures` asked for. Only a file asked for by name must come."""
        by_name = isinstance(self._export["only"], str)
        for name, exhibit in result.shown.items():
            if isinstance(exhibit, str):
                if by_name:
                    raise ValueError(f"there is no {name} under these settings. {exhibit}")
                continue
            order = self._order(name)
            if by_name:  # the default formats are one for figures and one for tables
                kinds = [kind for kind in order.formats if kind in formats_of(exhibit)]
                kinds = kinds or list(order.formats)
            else:
                kinds = [kind for kind in order.formats if can_write(exhibit, kind, order.look)]
            if kinds:
                account = result.bases[name].account
                write_exhibit(exhibit, order._replace(formats=kinds), account, self._recipe)


def _is_watched() -> bool:
    """Whether a person runs the cell. Programs such as papermill allow it no input."""
    request: dict[str, Any] = getattr(get_ipython(), "get_parent", dict)()
    return bool(request.get("content", {}).get("allow_stdin"))
