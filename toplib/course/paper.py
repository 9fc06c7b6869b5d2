"""A paper's notebook: results that follow its parameters, and that save as they are shown."""

import math
import sys
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from IPython import get_ipython

from toplib import datasets
from toplib.core import validate
from toplib.core.instance import Instance
from toplib.course._exhibit import Exhibit, can_write, formats_of, write_exhibit
from toplib.course._section import Section, Worker
from toplib.course._toolbar import Toolbar, read_control, set_control, several, typed
from toplib.course.captions import write_captions
from toplib.course.notebook import Notebook
from toplib.formats import read
from toplib.widgets.panel import _DRAWING

__all__ = ["Exhibit", "Paper", "listed", "several", "typed"]

_PATIENCE_SECONDS = 3.0
_workers: dict[str, Worker] = {}  # by paper, so that running a notebook again stops the last run


class Paper(Notebook):
    """The parameters of a paper's notebook, and the figures and tables that depend on them.

    Args:
        name: The notebook's name, such as "grasp".
        variables: The notebook's `globals()`, which hold the parameters.
        controls: A control for each parameter, starting at the paper's own setting.
    """

    def __init__(self, name: str, variables: dict[str, Any], /, **controls: Any) -> None:
        super().__init__(name)
        self._variables = variables
        self._controls = controls
        self._standard = {key: read_control(control) for key, control in controls.items()}
        self._sections: dict[str, Section] = {}  # by the names of their exhibits
        self._muted = self._saving = False
        if name in _workers:
            _workers[name].close()
        self._worker = _workers[name] = Worker()
        self._folder = self._file(f"notebooks/papers/{name}.ipynb").parent
        if str(self._folder) not in sys.path:  # for the modules beside the notebook
            sys.path.append(str(self._folder))
        for key, control in controls.items():
            control.observe(lambda _, key=key: self._control_moved(key), "value")

    def show(self, compute: Callable[..., Any], **draws: Callable[..., Exhibit | str]) -> None:
        """Show controls and, as ordinary outputs, the figures and tables that follow them.

        Args:
            compute: `compute(job, ...)` returns numbers, or yields them as they grow. It should
                end soon after `job.stop` is set.
            draws: For each name, `draw(numbers, ...)` returns an `Exhibit`, or the reason why
                there is none. Further arguments of both are named after parameters.
        """
        wanted = {name: draw for name, draw in draws.items() if self._includes(name)}
        if not wanted:
            return
        section = Section(compute, wanted, self._variables, self._standard)
        for name in wanted:
            if name in self._sections:
                self._sections[name].replaced = True
            self._sections[name] = section
        self._move_controls()
        if not self._export.get("unseen"):
            controls = [self._controls[key] for key in section.keys]
            toolbar = Toolbar(controls, list(wanted), self._worker.stop, self._save)
            section.display(toolbar, quick=not self._export)
        # The kernel hears no button while a cell runs, so a long result must not hold it up.
        self._compute(section, patience=_PATIENCE_SECONDS if _is_watched() else math.inf)
        if self._export:
            self._write(section)

    def set(self, **parameters: Any) -> None:
        """Change parameters as their controls do, and wait for the results to follow."""
        for key in parameters:
            validate.choice("the parameter", key, self._controls)
        self._variables.update(parameters)
        self._move_controls()
        self._compute(*self._depending_on(*parameters))

    def __getitem__(self, name: str) -> Exhibit | str:
        """A figure or table once it is finished or stopped, or the reason why there is none."""
        return self._finished(name).shown[name]

    def save(
        self, name: str, kind: str, style: str = "report", folder: str | PathLike[str] = "saved"
    ) -> tuple[Path, str]:
        """Save a finished figure or table, with its numbers and caption. No file is overwritten.

        Returns the new file, and the command that makes it again.
        """
        self._finished(name)
        return self._save(name, kind, style, folder)

    def _save(
        self, name: str, kind: str, style: str, folder: str | PathLike[str] = "saved"
    ) -> tuple[Path, str]:
        """Save what is on the screen at this moment."""
        section = self._sections[name]
        with _DRAWING:
            self._saving = True
            try:
                exhibit = section.redrawn(name, style)
            finally:
                self._saving = False
        target = Path(folder, self.name)
        stem = name
        copy = 1
        while any(target.glob(f"{stem}.*")):
            copy += 1
            stem = f"{name}-{copy}"
        command = write_exhibit(exhibit, target / stem, [kind], style, f"{self.name} {name}")
        write_captions(target, [])
        return target / f"{stem}.{kind}", command

    def load(self, source: Any, reading: Mapping[str, Any] | None = None, **changes: Any) -> Any:
        """An instance from a name that `toplib.load` knows, from a file, or from an instance.

        `reading` holds keywords of `toplib.read`, for files. `changes` override the instance.
        """
        if isinstance(source, Instance):
            return source.replace(**changes)
        if not isinstance(source, str | PathLike):
            raise ValueError(f"an instance is given by its name or its file, not by {source!r}")
        if not isinstance(reading, Mapping | None):
            raise ValueError(f"reading must be a dict, such as {{'tmax': 40}}, not {reading!r}")
        if source not in datasets.names():
            path = Path(source).expanduser()
            for folder in (self._export.get("cwd", "."), self._folder, self.root):
                file = folder / path
                if file.is_file():
                    return read(file, **dict(reading or {}, **changes))
            if len(path.suffix) > 3 or len(path.parts) > 1:
                raise ValueError(f"there is no file {source} here, or in {self._folder}")
        return datasets.load(str(source), **changes)

    @property
    def drawing_for_a_file(self) -> bool:
        """Whether a figure is drawn to be saved, so that a stored picture is a last resort."""
        return self._saving or bool(self._export)

    def stored_picture(self, name: str) -> bytes:
        """The committed picture of a figure, for an `Exhibit` that cannot be drawn here."""
        return self._png(self.name, name).read_bytes()

    def _compute(self, *sections: Section, patience: float = math.inf) -> None:
        """Run these, wait as `Worker.wait` does, and raise the first error that they met."""
        self._worker.start(*sections)
        self._worker.wait(*sections, patience=patience)
        for section in sections:
            if section.error:
                raise section.error

    def _finished(self, name: str) -> Section:
        section = self._sections[validate.choice("the name", name, self._sections)]
        self._worker.wait(section)
        return section

    def _depending_on(self, *keys: str) -> list[Section]:
        sections = dict.fromkeys(self._sections.values())
        return [section for section in sections if any(key in section.keys for key in keys)]

    def _move_controls(self) -> None:
        self._muted = True
        for key, control in self._controls.items():
            set_control(control, self._variables[key])
        self._muted = False

    def _control_moved(self, key: str) -> None:
        if not self._muted:
            self._variables[key] = read_control(self._controls[key])
            self._worker.start(*self._depending_on(key))

    def _write(self, section: Section) -> None:
        """Write what `toplib figures` asked for. Only a file asked for by name must come."""
        folder = Path(self._export["folder"], self.name)
        style = self._export["style"]
        by_name = isinstance(self._export["only"], str)
        for name, exhibit in section.shown.items():
            if isinstance(exhibit, str):
                if by_name:
                    raise ValueError(f"there is no {name} under these settings. {exhibit}")
                continue
            kinds = self._export["formats"]
            if by_name:  # the default formats are one for figures and one for tables
                kinds = [kind for kind in kinds if kind in formats_of(exhibit)] or kinds
            else:
                kinds = [kind for kind in kinds if can_write(exhibit, kind, style)]
            if kinds:
                write_exhibit(exhibit, folder / name, kinds, style, f"{self.name} {name}")


def _is_watched() -> bool:
    """Whether a person runs the cell. Programs such as papermill allow it no input."""
    request: dict[str, Any] = getattr(get_ipython(), "get_parent", dict)()
    return bool(request.get("content", {}).get("allow_stdin"))


def listed(value: Any) -> list[Any]:
    """A parameter as a list. Text is split at its commas, and None is empty.

    >>> listed("p1.2.a, p2.2.a"), listed(5), listed(None)
    (['p1.2.a', 'p2.2.a'], [5], [])
    """
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    if isinstance(value, list | tuple | range):
        return list(value)
    return [] if value is None else [value]
