"""The one set of settings of a paper's notebook, and all that must follow it."""

import gc
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from IPython import get_ipython

from toplib.course._functions import Functions, Offer
from toplib.course._knobs import Control
from toplib.course._live import Live
from toplib.course._panel import ResultPanel, Status
from toplib.course._parameters import understood
from toplib.course._pickers import Reading
from toplib.course._recall import TURNED, Recall
from toplib.course._save_bar import ReportOptions, SaveBar
from toplib.course._sources import Shelf
from toplib.course._worker import Worker
from toplib.plots._lock import stepping_aside

WATCH_SECONDS = 1.0  # between two looks at the user's files


class Desk:
    """Holds the settings. The notebook's variables, the controls and the results mirror them.

    A setting changes by a control, by `Paper.set`, or by a cell that assigns its variable. All
    three go through `change`. So does an edit of a function that is among the settings.

    Args:
        name: The paper's.
        variables: The notebook's `globals()`.
        shelf: Where its files are found.
        live: Whether results get panels. An export needs none.
    """

    def __init__(self, name: str, variables: dict[str, Any], shelf: Shelf, live: bool) -> None:
        self.variables = variables
        self.shelf = shelf
        self.worker = Worker()
        self.controls: dict[str, Control] = {}
        self.standard: dict[str, Any] = {}  # the paper's own settings
        self.settings: dict[str, Any] = {}
        self.results: dict[str, Live] = {}  # by the names of their exhibits
        self.functions = Functions(variables, shelf, self.controls.keys())
        self._on_offer: list[Offer] = []
        self._name = name
        self._assigned: dict[str, Any] = {}  # what the notebook's cells last gave each parameter
        self._options = ReportOptions() if live else None
        self._recall: Recall | None = None
        self._lock = threading.RLock()
        self._showing = False  # whether it is we who move the controls
        self._closed = threading.Event()
        self._shell = get_ipython() if live else None
        if self._shell is not None:
            self._shell.events.register("post_run_cell", self._after_a_cell)
            threading.Thread(target=self._watch_files, daemon=True).start()

    def equip(self, controls: Mapping[str, Control]) -> None:
        """Take a control for each parameter, and the parameters' values from the notebook."""
        with stepping_aside(), self._lock:
            self.controls |= controls
            self.standard |= {key: control.default for key, control in controls.items()}
            self.settings = self.standard | self.settings
            self._assigned = self.standard | self._assigned
            self.change({})
            if self._shell is not None:
                self._recall = Recall(
                    self._name,
                    self.variables,
                    self.functions.from_names,
                    self.standard,
                    self.settings,
                )

    def add(self, result: Live) -> None:
        """Let a result follow the settings, in the place of any that had one of its names."""
        with stepping_aside(), self._lock:
            self.change({})
            for name in result.shown:
                if name in self.results:
                    self.results[name].retire()
                self.results[name] = result
            if self._options is None:
                return
            knobs = {
                key: self.controls[key].build(partial(self._turn, result, key))
                for key in result.keys
            }
            rare = [key for key in knobs if self.controls[key].rare or key in result.section.rare]
            status = Status(self.worker.stop, partial(self._go_on, result))
            save_bar = SaveBar(list(result.shown), self._options, result.paper._save)
            result.panel = ResultPanel(knobs, rare, status, save_bar)
            self._offer_functions()
            self.show_controls(result)

    def change(
        self, values: Mapping[str, Any], hand: Live | None = None, anew: bool = False
    ) -> list[Live]:
        """Take what cells have assigned, and then `values`. Return the results that follow.

        The result whose control was used, `hand`, is computed first. With `anew`, so are those
        that depend on one of `values` which has not changed.
        """
        with stepping_aside(), self._lock:  # who holds the lock may be waiting to draw
            self.functions.renew()
            assigned = {
                key: value
                for key in self.controls
                if (value := understood(self.variables.get(key, self.standard[key])))
                != self.settings[key]
            }
            self._assigned |= assigned
            wanted = assigned | {key: understood(value) for key, value in values.items()}
            changed = {key for key, value in wanted.items() if anew or value != self.settings[key]}
            self.settings = self.settings | wanted
            self.variables.update({key: self.settings[key] for key in values})
            changed |= self.functions.edited(self.settings)
            following = [each for each in self._all() if changed.intersection(each.keys)]
            following.sort(key=lambda each: each is not hand)
            self.worker.start(*following, by_hand=hand is not None)
            if values and self._recall:
                self._recall.keep(TURNED, self.functions.by_name(self.settings))
            self.show_controls(*dict.fromkeys([*following, *([hand] if hand else [])]))
            return following

    def unremarkable(self) -> dict[str, Any]:
        """The settings that a reader gets from this notebook as it is, and that are the paper's."""
        return {key: value for key, value in self.standard.items() if self._assigned[key] == value}

    def show_controls(self, *results: Live) -> None:
        """Make the controls of some results show the settings, and offer any earlier ones."""
        with self._lock:
            self._showing = True
            try:
                for result in results:
                    if result.panel:
                        files = self._files(self.settings, result.keys)
                        last = files[-1] if files else None
                        result.panel.show_settings(
                            self.settings, result.chosen, last, self._on_offer
                        )
                        self._offer(result.panel, result.keys)
            finally:
                self._showing = False

    def close(self) -> None:
        """Stop for good."""
        self._closed.set()
        self.worker.close()
        if self._shell is not None:
            with suppress(ValueError):
                self._shell.events.unregister("post_run_cell", self._after_a_cell)

    def _all(self) -> list[Live]:
        return list(dict.fromkeys(self.results.values()))

    def _after_a_cell(self, _: object = None) -> None:
        self.change({})
        self._offer_functions()

    def _offer_functions(self) -> None:
        """Bring the menus of the user's functions up to date."""
        with stepping_aside(), self._lock:
            before, self._on_offer = self._on_offer, self.functions.on_offer()
            if self._on_offer != before:
                self.show_controls(*self._all())

    def _turn(self, hand: Live, key: str, value: Any) -> None:
        """A control asks for a value. A newly chosen file also gets keywords that suit it."""
        with self._lock:
            if self._showing:
                return
            if self._shell is not None:
                _favour_the_page()
            values = {key: value}
            before = self._files(self.settings, [key])
            after = self._files(values, [key])
            reading = self.controls.get("reading")
            if isinstance(reading, Reading) and after and not set(before) & set(after):
                values["reading"] = reading.first_value(after[-1])
            self.change(values, hand)

    def _go_on(self, hand: Live) -> None:
        """Continue one result, and then the others that were stopped with it."""
        self.worker.start(hand, *(each for each in self._all() if each.shortfall()))

    def _offer(self, panel: ResultPanel, keys: list[str]) -> None:
        recall = self._recall
        if recall is None:
            return

        def restore(when: str) -> None:
            earlier = self.functions.from_names(recall.earlier[when])
            self.change({key: value for key, value in earlier.items() if key in self.controls})

        panel.offer(recall.differing({key: self.settings[key] for key in keys}), restore)

    def _files(self, settings: Mapping[str, Any], keys: list[str]) -> list[Path]:
        """The user's files among the instances that some settings give."""
        sources = [each for key in keys for each in self.controls[key].sources(settings[key])]
        return [file for file in map(self.shelf.find, sources) if file]

    def _read_by(self, result: Live) -> list[Path]:
        """The files of a result's instances, and any that it read beside them."""
        read = [name for basis in list(result.bases.values()) for name in basis.account.files]
        return self._files(self.settings, result.keys) + list(
            filter(None, map(self.shelf.find, read))
        )

    def _watch_files(self) -> None:
        """Compute a result again when its file is edited, and offer a file that is new."""
        seen: dict[Path, tuple[int, int]] = {}

        def edited(path: Path) -> bool:
            status = path.stat()
            now = status.st_mtime_ns, status.st_size
            before, seen[path] = seen.get(path, now), now
            return before != now

        while not self._closed.wait(WATCH_SECONDS):
            with self._lock, suppress(OSError):  # a file may be gone, or half saved
                files = {each: self._read_by(each) for each in self._all()}
                stale = set(filter(edited, {file for own in files.values() for file in own}))
                code = self.functions.edited_in_files(self.settings)
                following = [
                    each
                    for each, own in files.items()
                    if stale.intersection(own) or code.intersection(each.keys)
                ]
                self.worker.start(*following)
                self.show_controls(*(self._all() if edited(Path.cwd()) else following))
                self._offer_functions()


@cache
def _favour_the_page() -> None:
    """Tune the kernel for quick answers, once somebody turns a control."""
    gc.freeze()  # or one redraw in four waits for a sweep of all that was imported
    sys.setswitchinterval(0.0005)  # each message must win Python's lock from the drawing thread
