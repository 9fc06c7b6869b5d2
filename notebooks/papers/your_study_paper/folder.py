"""All of a study in one folder: its results, runs, code and versions, and their command."""

import platform
import warnings
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import chain, count
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as ipw
import pandas as pd
from IPython.display import display

import toplib
from toplib.course._folder import held
from toplib.course._job import Account
from toplib.course._knobs import as_html, button, fold, tick
from toplib.course._live import Live, Section
from toplib.course._look import Look, look_of
from toplib.course._panel import STAND_IN
from toplib.course._records import Record, store
from toplib.course._save_bar import KINDS, ReportOptions, _boxed, _dressed
from toplib.course._writing import Order, _add_recipe, write_exhibit
from toplib.course.paper import Exhibit, Paper
from toplib.formats import runs
from toplib.formats._words import Words
from toplib.study._saving import _kinds, checked_formats
from toplib.widgets._errors import _explain
from toplib.widgets.panel import _DRAWING
from your_study_paper.results import RESULTS, Runs

EVERYTHING = "everything"  # the name in the recipe of a whole folder
FOLDER = "saved/results"
FORMATS = ("pdf", "tex")
README = "README.txt"
VERSIONS = "versions.txt"
RUNS = {
    "summary": ("runs.csv", "The runs behind every result but the sweep."),
    "sweep": ("sweep_runs.csv", "The runs behind the sweep."),
}
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "highspy")
_README = """\
commands.txt says what each file shows. toplib.Study and toplib.load_experiment open the runs.
code/ holds your functions as they ran, and settings/ your own input files.

This writes everything here again, from the saved runs:

{again}

This makes the runs anew, with the saved code, and writes to again/ in the present folder:

{anew} --out again
"""


class Folder:
    """A button that saves a whole study. Nothing is written before that, or a call of `save`.

    Under `toplib figures` it adds the runs, the versions and their command to the results.
    """

    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        export = paper._export
        if not export:
            self._panel = _Panel(self, paper._desk._options or ReportOptions())
        elif export["only"] in (None, EVERYTHING) and not export.get("gallery"):
            order = paper._order(EVERYTHING)
            self._write(order, with_results=export["only"] == EVERYTHING)

    def _ipython_display_(self) -> None:
        if self._paper._export:
            display({"text/plain": STAND_IN}, raw=True)
        else:
            display(self._panel)

    def save(
        self,
        folder: str | PathLike[str] = FOLDER,
        formats: str | Iterable[str] = FORMATS,
        style: Any = "report",
        *,
        width: float | None = None,
        decimals: int | None = None,
        decimal: str = ".",
        words: Words = None,
    ) -> tuple[Path, str]:
        """Wait for the results, and write them all with their runs, code and versions.

        Args:
            folder: If it holds files already, a new one is made with a number after its name.
            formats: Any of "pdf", "png" and "svg" for the charts; "tex", "md", "html" and "xlsx"
                for the tables; and "docx" for both. The default is "pdf" and "tex".
            style: One of `toplib.plots.style` ("report" by default), or a list of ours and then
                any of matplotlib's.
            width: That of the report's text, in inches. By default, the style's.
            decimals: Of every column of a table that is not whole. By default each has its own.
            decimal: The decimal mark, "." (the default) or ",".
            words: Replacements for any texts: a dict, or a file such as a filled-in `words.csv`.

        Returns:
            The folder, and the command that makes it again.
        """
        kinds = checked_formats(formats)
        look = look_of(style, width, decimals, decimal, words)
        desk = self._paper._desk
        desk.change({})
        desk.worker.wait(*desk.results.values())
        return self._save(folder, kinds, look)

    def _save(self, folder: str | PathLike[str], kinds: list[str], look: Look) -> tuple[Path, str]:
        if self._paper._desk.worker.job is not None:
            raise ValueError("the results are still being made; wait for them, or press Stop")
        free = _free(Path(folder).expanduser())
        return free, self._write(Order(self._paper.name, EVERYTHING, kinds, look, free), True)

    def _write(self, order: Order, with_results: bool) -> str:
        """Write the runs, the code and the versions, and perhaps the results. Give the command."""
        with _DRAWING, order.look.applied():
            results = {key: self._made(each, with_results) for key, each in RESULTS.items()}
            numbers: dict[str, Runs] = {key: results[key].bases[key].numbers for key in RUNS}
            if not any(each.rows for each in numbers.values()):
                raise ValueError(f"there is nothing to save. {numbers['summary'].lack}")
            command = self._write_sources(order, results, numbers)
            doubts = [each.failures() for each in numbers.values()]
            for live in results.values() if with_results else self._paper._desk._all():
                for name, exhibit in live.shown.items():
                    if isinstance(exhibit, str):
                        doubts.append(exhibit)
                    elif with_results:
                        kinds = _kinds(exhibit, list(order.formats))
                        own = order._replace(name=name, stem=name, formats=kinds, command=command)
                        write_exhibit(exhibit, own)
        for doubt in filter(None, dict.fromkeys(doubts)):
            warnings.warn(doubt, stacklevel=1)
        return command

    def _made(self, section: Section, drawn: bool) -> Live:
        """A result from the runs that are known. Only a saved command may make more."""
        if not drawn:
            section = section._replace(draws=dict.fromkeys(section.draws, lambda _: ""))
        live = Live(self._paper, section)
        job = live.new_job()
        if self._paper._recipe is None:
            job.stop.set()
        live.run(job, dropped=lambda: False)
        return live

    def _write_sources(
        self, order: Order, results: dict[str, Live], numbers: dict[str, Runs]
    ) -> str:
        files = {VERSIONS: self._versions()}
        captions = {VERSIONS: "The versions that made the runs.", README: "What the folder holds."}
        for key, (file, caption) in RUNS.items():
            if numbers[key].rows:
                files[file] = _experiment_file(numbers[key].rows)
                captions[file] = caption
        desk = self._paper._desk
        whole = Exhibit(pd.DataFrame(), "", settings=desk.functions.loaded(desk.settings))
        account = _joined([results[key].bases[key].account for key in RUNS], files[VERSIONS])
        order = order._replace(stem="runs", formats=list(dict.fromkeys(["csv", *order.formats])))
        again = _add_recipe(files, whole, order, account)
        anew = _add_recipe(files, whole, order, account._replace(planned=None, fingerprints={}))
        files[README] = _README.format(again=again, anew=anew).encode()
        records = {file: Record(caption, again) for file, caption in captions.items()}
        with held(order.folder):
            store(order.folder, files, records)
        return again

    def _versions(self) -> bytes:
        """Those that made the runs, which saved runs bring with them."""
        recipe = self._paper._recipe
        if recipe and recipe.runs is not None:
            return recipe.files[VERSIONS]
        lines = [f"toplib {toplib.__version__}", f"Python {platform.python_version()}"]
        lines += [f"{library} {version(library)}" for library in _LIBRARIES]
        return "\n".join([*lines, platform.platform(), ""]).encode()


class _Panel(ipw.VBox):
    """The formats, the look and the button. The look is the one that every Save shares."""

    def __init__(self, folder: Folder, options: ReportOptions) -> None:
        self._folder = folder
        self._options = options
        self.ticks = {kind: tick(KINDS[kind], lambda _: None) for kind in KINDS if kind != "csv"}
        for kind in FORMATS:
            self.ticks[kind].value = True
        self.place = _dressed(ipw.Text(FOLDER), "folder", "260px")
        self.save_button = button("Save everything", self.save)
        self.note = ipw.HTML().add_class("toplib-note")
        folded = ipw.Box(options.folded)
        more = fold("Width, numbers and words", folded)
        more.on_click(lambda _: options.find_files())
        rows = [
            ipw.Box(list(self.ticks.values())).add_class("toplib-knob"),
            ipw.Box([self.place, options.style, self.save_button, more]),
            folded,
        ]
        super().__init__([*(row.add_class("toplib-row") for row in rows), self.note])
        self.add_class("toplib-live").add_class("toplib-toolbar")

    def save(self) -> None:
        """Save what the controls ask for, and say how that went."""
        self.note.value = "Saving."
        kinds = [kind for kind, box in self.ticks.items() if box.value]
        try:
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always", UserWarning)
                place = self.place.value.strip() or FOLDER
                path, command = self._folder._save(place, kinds, self._options.look())
        except Exception as error:
            words = str(error) if isinstance(error, OSError) else _explain(error, "", True)
            self.note.value = _boxed("toplib-error", f"Not saved: {words.removeprefix(': ')}")
            return
        said = as_html(f"Saved everything in {path}. This command makes it all again:")
        messages = dict.fromkeys(str(each.message) for each in doubts)
        notes = [_boxed("toplib-warning", message) for message in messages]
        self.note.value = "".join([said, f"<code>{as_html(command)}</code>", *notes])

    def __repr__(self) -> str:
        return STAND_IN


def _free(folder: Path) -> Path:
    """The folder, or the first of its name and a number that is absent or empty."""
    numbered = (folder.resolve().with_name(f"{folder.resolve().name}-{copy}") for copy in count(2))
    return next(
        each
        for each in chain([folder], numbered)
        if not each.exists() or (each.is_dir() and not any(each.iterdir()))
    )


def _experiment_file(rows: list[runs.Row]) -> bytes:
    return "".join([f"{runs._HEADER}\n", *map(runs._line, rows)]).encode()


def _joined(accounts: Sequence[Account], versions: bytes) -> Account:
    """One account of the runs and the files of several."""
    return accounts[0]._replace(
        rows=list({id(row): row for each in accounts for row in each.rows}.values()),
        fingerprints={k: v for each in accounts for k, v in each.fingerprints.items()},
        files=accounts[0].files | {VERSIONS: versions},
    )
