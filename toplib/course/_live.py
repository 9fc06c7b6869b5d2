"""One live result: a computation, the exhibits that it feeds, and the places that show them."""

import inspect
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from toplib.course._exhibit import Exhibit, stamped
from toplib.course._functions import fingerprints
from toplib.course._job import DRAWING_SHARE, SNAPSHOT_SECONDS, Account, Job
from toplib.course._outputs import Stills, picture_of
from toplib.widgets._errors import _explain
from toplib.widgets._wording import reworded
from toplib.widgets.panel import _DRAWING

if TYPE_CHECKING:
    from toplib.course._panel import ResultPanel
    from toplib.course.paper import Paper


class Section(NamedTuple):
    """A computation and the exhibits that it feeds, as a paper's modules declare them.

    Attributes:
        compute: `compute(job, ...)` returns numbers, or yields them as they grow.
        draws: For each name, `draw(numbers, ...)` returns an `Exhibit`, or the reason why there is
            none. Further arguments of both are named after parameters, or `paper`.
        rare: The parameters whose controls this panel folds away.
    """

    compute: Callable[..., Any]
    draws: Mapping[str, Callable[..., Exhibit | str]]
    rare: Sequence[str] = ()


class Inputs(NamedTuple):
    """The settings of one computation."""

    values: dict[str, Any]  # with functions in the place of texts that name one
    written: dict[str, Any]  # as a saved notebook states them
    code: list[str]  # the fingerprints of the functions, when it began


class Basis(NamedTuple):
    """All that an exhibit is drawn from. Its picture, caption, file and command come from one."""

    numbers: Any
    inputs: Inputs
    account: Account


class Live:
    """What one call of `Paper.show` computes and shows."""

    def __init__(self, paper: "Paper", section: Section) -> None:
        self.paper = paper
        self.desk = paper._desk
        self.section = section
        functions = (section.compute, *section.draws.values())
        used = {key for function in functions for key in _asked_by(function)}
        self.keys = [key for key in self.desk.standard if key in used]
        self.shown: dict[str, Exhibit | str] = dict.fromkeys(section.draws, "It is being computed.")
        self.bases: dict[str, Basis] = {}
        self.chosen: dict[str, Any] = {}  # what the parameters that are None stood for
        self.error: BaseException | None = None
        self.panel: ResultPanel | None = None
        self.stills: Stills | None = None
        self._uncopied: dict[str, bytes | None] = {}  # the pictures that the stills lack
        self.replaced = False  # by running its cell again
        self.growing = False  # whether it has yielded a part, with more to come

    def new_job(self) -> Job:
        """A job for the next computation."""
        progress = self.panel.status.advance if self.panel else lambda _: None
        return Job(self.desk.shelf, self.paper._stock, progress)

    def await_turn(self) -> None:
        """Show that what is on the screen is out of date."""
        if self.panel:
            self.panel.await_turn()

    def run(self, job: Job, dropped: Callable[[], bool]) -> None:
        """Compute with the present settings, and show the outcome unless it was `dropped`."""
        settings = self._settings()
        self.error = None
        if self.panel:
            self.panel.status.begin()
        values = self.desk.functions.loaded(settings)
        self._refuse_lists(values)
        inputs = Inputs(values, self.desk.functions.by_name(settings), fingerprints(values))
        numbers = self._call(self.section.compute, job, values)
        if inspect.isgenerator(numbers):
            numbers = self._follow(numbers, inputs, job)
        basis = Basis(numbers, inputs, job.account())
        for name in self.section.draws:
            if not dropped():
                self._show(name, basis)
        self._copy_to_stills()
        if not dropped():
            self._tell_controls(job)

    def shortfall(self) -> str:
        """A sentence on what a Stop has left undone, if anything."""
        return next((basis.account.shortfall() for basis in list(self.bases.values())), "")

    def rest(self) -> None:
        """Show that the work is over, with Continue if it was stopped."""
        if self.panel:
            self.panel.status.rest(self.shortfall())

    def retire(self) -> None:
        """Give way to a result of the same name. A panel that no longer works must not stay."""
        self.replaced = True
        if self.panel:
            self.panel.close()

    def fail(self, error: BaseException) -> None:
        """Put an error in the place of the exhibits, in words and with no traceback."""
        words = _explain(error, "These settings give no result", by_anybody=True)  # type: ignore[arg-type]
        with _DRAWING:
            self.bases.clear()
            self._uncopied.clear()
            self.shown = dict.fromkeys(self.shown, words)
            if self.panel:
                self.panel.show_error(reworded(words))  # for a reader who is at the controls
            if self.stills:
                for place, name in enumerate(self.shown):
                    self.stills.show(name, "" if place else words, None)  # once is enough
                written = self.desk.functions.by_name(self._settings())
                self.stills.state(written, self.desk.unremarkable())

    def redrawn(self, name: str) -> tuple[Exhibit, Basis]:
        """An exhibit in the present style, from the very numbers that are on the screen."""
        exhibit = self.shown[name]
        if not isinstance(exhibit, str):
            inputs = self.bases[name].inputs
            if fingerprints(inputs.values) != inputs.code:
                raise ValueError(
                    f"your code has changed since {name} was made; wait for the new one"
                )
            exhibit = self._draw(name, self.bases[name])
        if isinstance(exhibit, str):
            raise ValueError(f"there is no {name} to save. {exhibit}".strip())
        return exhibit, self.bases[name]

    def _settings(self) -> dict[str, Any]:
        settings = self.desk.settings  # a change replaces the dict, so this one is of one moment
        return {key: settings[key] for key in self.keys}

    def _refuse_lists(self, settings: dict[str, Any]) -> None:
        for key, value in settings.items():
            if self.desk.controls[key].single and isinstance(value, list):
                raise ValueError(
                    f"{key} takes one value, not a list. To compare several, use `vary` or "
                    "`methods` in notebooks/papers/your_study.ipynb"
                )

    def _follow(self, parts: Iterator[Any], inputs: Inputs, job: Job) -> Any:
        """Show numbers as they grow, seldom enough to leave them the time. Return the last."""
        numbers = None
        began = time.monotonic()
        spent = dict.fromkeys(self.shown if self.panel else (), 0.0)
        for numbers in parts:
            self.growing = True
            if not job.has_run and time.monotonic() - began < SNAPSHOT_SECONDS:
                continue  # there is nothing new yet, and a quick result is better drawn once
            account = job.account()
            if account.planned is not None and not account.shortfall():
                continue
            basis = Basis(numbers, inputs, account._replace(stopped=True))
            for name in spent:
                now = time.monotonic()
                if spent[name] <= DRAWING_SHARE * (now - began) / len(spent):
                    if job.stop.is_set():
                        break
                    self._show(name, basis)
                    spent[name] += max(time.monotonic() - now, 0.1)  # the page has work to do too
            self._copy_to_stills()
            self._tell_controls(job)
        self.growing = False
        return numbers

    def _tell_controls(self, job: Job) -> None:
        if job.chosen != self.chosen:
            self.chosen = dict(job.chosen)
            self.desk.show_controls(self)

    def _show(self, name: str, basis: Basis) -> None:
        with _DRAWING:
            exhibit = self._draw(name, basis)
            png = picture_of(exhibit, self.stills.quick) if self.stills else None
            self.bases[name] = basis
            self.shown[name] = exhibit
            if self.panel:
                self.panel.show(name, exhibit, png, basis.account.warnings)
            self._uncopied[name] = png

    def _copy_to_stills(self) -> None:
        """Bring the still copy up to date. It comes last, since the page is slow to take it in."""
        uncopied, self._uncopied = self._uncopied, {}
        if self.stills:
            for name, png in uncopied.items():
                self.stills.show(name, self.shown[name], png)
                self.stills.state(self.bases[name].inputs.written, self.desk.unremarkable())

    def _draw(self, name: str, basis: Basis) -> Exhibit | str:
        draw = self.section.draws[name]
        exhibit = self._call(draw, basis.numbers, basis.inputs.values)
        if isinstance(exhibit, str):
            return exhibit
        keys = _asked_by(self.section.compute) + _asked_by(draw)
        settings = {key: value for key, value in basis.inputs.values.items() if key in keys}
        if "reading" in settings and not basis.account.files:  # it was applied to nothing
            settings["reading"] = None
        standard = all(value == self.desk.standard[key] for key, value in settings.items())
        return stamped(exhibit, settings, basis.account, standard)

    def _call(self, function: Callable[..., Any], first: Any, settings: dict[str, Any]) -> Any:
        offered = {"paper": self.paper} | settings
        return function(first, **{k: offered[k] for k in _asked_by(function) if k in offered})


def _asked_by(function: Callable[..., Any]) -> list[str]:
    """The names of a function's arguments after its first."""
    return list(inspect.signature(function).parameters)[1:]
