"""A panel around a live map. Matplotlib draws only when a figure is asked for."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import ipywidgets as ipw
from matplotlib.figure import Figure

from toplib.widgets.browser import LiveMap, layer_of
from toplib.widgets.panel import _DRAWING, Panel, View
from toplib.widgets.sketch import Action, Sketch

PATIENCE = 0.1  # seconds that new points wait for their routes, before they go to the page alone


class MapPanel(Panel):
    """What the explorer and the game share.

    Their `arrange` calls `_post`. Their `compute` leaves in `_finished` a function that draws the
    figure, and the final routes, which are sent when its view is shown.
    """

    def __init__(self, compute: Callable[..., View], **controls: Any) -> None:
        self.map = LiveMap()
        self._layer: dict[str, Any] = {}  # the points, which the page may not have yet
        self._turn = 0  # how many layers have been posted
        self._seen = 0  # the number of the page's last message
        self._sending = threading.RLock()
        self._answered = threading.Event()  # whether this turn's first routes have gone
        self._figure_to_come: Callable[[], Figure] | None = None
        self._finished: tuple[Callable[[], Figure], dict[str, Any]] | None = None
        self._picture_wanted = False
        super().__init__(compute, **controls)
        self.stage.children = [self.map]
        self.map.on_msg(self._receive)

    @property
    def view(self) -> View:
        """The text, the line of code and the figure, which is drawn on first use."""
        with _DRAWING:
            if self._figure_to_come is not None:
                self._view: View = self._view._replace(figure=self._figure_to_come())
                self._figure_to_come = None
            return self._view

    @view.setter
    def view(self, view: View) -> None:
        self._view = view

    @property
    def picture(self) -> ipw.Image:
        """The figure as an image widget. Once asked for, it is kept up to date."""
        if not self._picture_wanted:
            self._picture_wanted = True
            self._paint(self._picture, self.view.figure)
        return self._picture

    @picture.setter
    def picture(self, image: ipw.Image) -> None:
        self._picture = image

    def act(self, action: Action) -> None:
        """Do what a gesture on the map asks for."""
        raise NotImplementedError

    def refresh(self, _: object = None) -> None:
        """Compute again, and give the first routes a moment to get ahead of all other messages.

        The page takes messages in turn, and each costs it time. That includes the kernel's word
        that it is idle again, which follows when this returns.
        """
        if self._muted:
            return
        with ExitStack() as held:
            for control in self.controls.values():  # `arrange` may give them new ranges
                held.enter_context(control.hold_sync())
            super().refresh()
            if not self._answered.wait(PATIENCE):
                self._deliver()

    def _receive(self, _: object, action: Action, __: object) -> None:
        self._seen = max(self._seen, action["number"])  # each view of the map counts on its own
        if action["key"] == self._layer["key"]:  # else it was meant for the instance before
            try:
                self.act(action)
            except ValueError as error:
                self.note.value = f"That cannot be done: {error}."
        self.refresh()

    def _post(self, sketch: Sketch, key: int, **about: object) -> dict[str, Any]:
        """Begin a turn with these points. An answer must carry the stamp that this returns.

        `key` tells one instance from another, and `about` is whatever else the page should know.
        """
        layer = layer_of(sketch) | about
        with self._sending:
            self._turn += 1
            stamp = {"key": key, "turn": self._turn}
            self._layer = layer | stamp | {"seen": self._seen}
            self._answered.clear()
        return stamp

    def _deliver(self, answer: dict[str, Any] | None = None) -> None:
        """Send routes, and in the same message the points, if the page does not have them yet."""
        with self._sending:
            with self.map.hold_sync():
                self.map.layer = self._layer
                if answer:
                    self.map.answer = answer
            if answer and answer["turn"] == self._turn:
                self._answered.set()

    def _signal(self, busy: bool) -> None:
        """Leave it to `_advance` to say that work goes on, so that the first routes go alone."""
        if not busy:
            super()._signal(busy)

    def _advance(self, done: float) -> None:
        if self.stop_button.disabled:
            super()._signal(busy=True)
        super()._advance(done)

    def _show(self, view: View) -> None:
        finished = self._finished
        self._finished = None
        turn = self._turn  # read before `_stale`, so that a failure never takes a later turn
        if self._stale:
            return
        if finished:
            draw, answer = finished
        else:
            draw = None
            key = self._layer["key"]
            answer = {"key": key, "turn": turn, "status": "no routes", "notice": view.text}
        self._deliver(answer | {"final": True})
        with _DRAWING:
            self.view = view
            self._figure_to_come = draw
        self._write(view)
        if self._picture_wanted:
            self._paint(self._picture, self.view.figure)
