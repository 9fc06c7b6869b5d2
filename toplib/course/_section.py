"""A computation with the exhibits that it feeds, and the thread that keeps them up to date."""

import inspect
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from IPython import get_ipython
from IPython.display import display

from toplib import plots
from toplib.course._exhibit import BLANK, Exhibit, outputs, stamped
from toplib.course._parameters import plain
from toplib.course._toolbar import Toolbar
from toplib.widgets._errors import _explain
from toplib.widgets.panel import _DRAWING, Job

DRAWING_SHARE = 0.25  # the most of its time that a growing result may spend on being drawn


class Section:
    """What one call of `Paper.show` computes and shows."""

    def __init__(
        self,
        compute: Callable[..., Any],
        draws: dict[str, Callable[..., Exhibit | str]],
        variables: dict[str, Any],
        standard: dict[str, Any],
    ) -> None:
        self.compute = compute
        self.draws = draws
        self.variables = variables  # the notebook's, among which are the parameters
        self.standard = standard  # the paper's own setting of each parameter
        used = {key for function in (compute, *draws.values()) for key in self._keys(function)}
        self.keys = [key for key in standard if key in used]
        self.shown: dict[str, Exhibit | str] = dict.fromkeys(draws, "It is being computed.")
        self.error: Exception | None = None
        self.toolbar: Toolbar | None = None
        self.replaced = False  # by running its cell again
        self._handles: dict[str, list[Any]] = {}
        self.growing = False  # whether a part of the result is on show, with more to come
        self._sources: dict[str, tuple[Any, dict[str, Any]]] = {}  # each one's numbers and settings

    def display(self, toolbar: Toolbar, quick: bool) -> None:
        """Put the controls on the page, and under them two empty outputs for each exhibit."""
        self.toolbar = toolbar
        self._quick = quick
        if get_ipython() is not None:
            display(toolbar, metadata={"toplib_names": list(self.draws)})
            for name in self.draws:
                self._handles[name] = [
                    display(BLANK[0], raw=True, display_id=True) for _ in range(2)
                ]

    def run(self, stop: threading.Event, dropped: Callable[[], bool]) -> None:
        """Compute with the present settings, and show the outcome unless it was `dropped`."""
        settings = {key: plain(self.variables[key]) for key in self.keys}
        progress = self.toolbar.advance if self.toolbar else lambda _: None
        self.error = None
        try:
            numbers = self._call(self.compute, Job(progress, stop), settings)
            if inspect.isgenerator(numbers):
                numbers = self._follow(numbers, settings, stop)
            for name in self.draws:
                if not dropped():
                    self._show(name, numbers, settings)
        except Exception as error:  # a traceback helps nobody who is dragging a slider
            self.error = error
            words = _explain(error, "These settings give no result", by_anybody=True)
            with _DRAWING:
                for name in self.draws:
                    self._put(name, words)
                    words = ""  # once is enough

    def redrawn(self, name: str, style: str) -> Exhibit:
        """An exhibit in another style, from the very numbers that are on the screen."""
        with _DRAWING, plots.style(style):
            exhibit = self.shown[name]
            if not isinstance(exhibit, str):
                exhibit = self._draw(name)
        if isinstance(exhibit, str):
            raise ValueError(f"there is no {name} to save. {exhibit}")
        return exhibit

    def _follow(self, parts: Iterator[Any], settings: dict[str, Any], stop: threading.Event) -> Any:
        """Show numbers as they grow, seldom enough to leave them the time. Return the last."""
        numbers = None
        began = time.monotonic()
        spent = dict.fromkeys(self._handles, -0.3)  # so the first few of a table are all shown
        for numbers in parts:
            self.growing = True
            for name in self._handles:
                now = time.monotonic()
                allowed = DRAWING_SHARE * (now - began) / len(spent)
                if spent[name] <= allowed and not stop.is_set():
                    self._show(name, numbers, settings, finished=False)
                    spent[name] += max(time.monotonic() - now, 0.1)  # the page has work to do too
        self.growing = False
        return numbers

    def _show(
        self, name: str, numbers: Any, settings: dict[str, Any], finished: bool = True
    ) -> None:
        with _DRAWING:
            self._sources[name] = numbers, settings
            self._put(name, self._draw(name, finished))

    def _draw(self, name: str, finished: bool = True) -> Exhibit | str:
        numbers, settings = self._sources[name]
        exhibit = self._call(self.draws[name], numbers, settings)
        if isinstance(exhibit, str):
            return exhibit
        keys = self._keys(self.compute) + self._keys(self.draws[name])
        settings = {key: value for key, value in settings.items() if key in keys}
        standard = all(value == self.standard[key] for key, value in settings.items())
        return stamped(exhibit, settings, standard and finished)

    def _put(self, name: str, exhibit: Exhibit | str) -> None:
        self.shown[name] = exhibit
        if self._handles:
            shown = outputs(name, exhibit, self._quick)
            for handle, (data, metadata) in zip(self._handles[name], shown):
                handle.update(data, metadata=metadata, raw=True)
        if self.toolbar and not isinstance(exhibit, str):
            self.toolbar.offer(name, exhibit)

    def _keys(self, function: Callable[..., Any]) -> list[str]:
        """The parameters that a function asks for, after its first argument."""
        names = list(inspect.signature(function).parameters)[1:]
        return [name for name in names if name in self.standard]

    def _call(self, function: Callable[..., Any], first: Any, settings: dict[str, Any]) -> Any:
        return function(first, **{key: settings[key] for key in self._keys(function)})


class Worker:
    """Runs sections in the background, the latest change first.

    It runs one at a time, so that timings are fair and a notebook's caches need no locks.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[Section] = []
        self._running: Section | None = None
        self._stop = threading.Event()
        self._at_work = False
        self._closed = False

    def start(self, *sections: Section) -> None:
        """Run these next. What was under way is put off until after them."""
        with self._changed:
            if self._closed or not sections:
                return
            queue = dict.fromkeys([*sections, self._running, *self._waiting])
            self._waiting = [each for each in queue if each and not each.replaced]
            self._stop.set()
            self._stop = threading.Event()
            for section in sections:
                if section.toolbar:
                    section.toolbar.signal(busy=True)
            if not self._at_work:
                self._at_work = True
                threading.Thread(target=self._work, daemon=True).start()

    def wait(self, *sections: Section, patience: float = math.inf) -> None:
        """Wait for these. Ctrl-C or Jupyter's stop button keeps what is done.

        After `patience` seconds, one that is growing is left to go on in the background.
        """
        try:
            self._wait(sections, time.monotonic() + patience)
        except KeyboardInterrupt:
            self.stop()
            self._wait(sections, deadline=math.inf)
            raise

    def _wait(self, sections: tuple[Section, ...], deadline: float) -> None:
        with self._changed:
            for section in sections:
                while section is self._running or section in self._waiting:
                    if section.growing and time.monotonic() > deadline:
                        break
                    self._changed.wait(0.1)

    def stop(self) -> None:
        """Make the running section, and those that wait, show what they have."""
        self._stop.set()

    def close(self) -> None:
        """Stop for good."""
        with self._changed:
            self._closed = True
            self.stop()

    def _work(self) -> None:
        while True:
            with self._changed:
                done = self._running
                self._running = None
                if done and done.toolbar and done not in self._waiting:
                    done.toolbar.signal(busy=False)
                self._changed.notify_all()
                if not self._waiting:
                    self._at_work = False
                    return
                section = self._running = self._waiting.pop(0)
                stop = self._stop
            section.run(stop, dropped=lambda: self._running in self._waiting)
