"""A panel around a live map. Matplotlib draws only when a figure is asked for."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from toplib.widgets.browser import LiveMap
from toplib.widgets.panel import _DRAWING, Panel, View
from toplib.widgets.sketch import Action


class MapPanel(Panel):
    """What the explorer and the game share. `arrange` calls `_post`, and `compute` `_finish`."""

    def __init__(self, compute: Callable[..., View], **controls: Any) -> None:
        self.map = LiveMap()
        self._turn, self._seen = 0, 0
        self._figure_to_come: Callable[[], Figure] | None = None
        self._finished: tuple[View, Callable[[], Figure], dict[str, Any]] | None = None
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
    def picture(self) -> Any:
        """The figure as an image widget. Once asked for, it is kept up to date."""
        if not self._picture_wanted:
            self._picture_wanted = True
            self._paint(self._picture, self.view.figure)
        return self._picture

    @picture.setter
    def picture(self, image: Any) -> None:
        self._picture = image

    def act(self, action: Action) -> None:
        """Do what a gesture on the map asks for."""
        raise NotImplementedError

    def _receive(self, _: Any, action: Action, __: Any) -> None:
        self._seen = action["number"]
        if action["key"] == self.map.sheet["key"]:  # else it was meant for the instance before
            try:
                self.act(action)
            except ValueError as error:
                self.note.value = f"That cannot be done: {error}."
        self.refresh()

    def _post(self, sheet: dict[str, Any]) -> dict[str, Any]:
        """Send the points and begin a turn. An answer must carry the stamp that this returns."""
        self._turn += 1
        stamp = {"key": sheet["key"], "turn": self._turn}
        self.map.sheet = sheet | stamp | {"seen": self._seen}
        return stamp

    def _signal(self, busy: bool) -> None:
        """The page takes messages in turn, so the first routes must not wait behind the bar."""
        if not busy:
            super()._signal(busy)

    def _preview(self, answer: dict[str, Any]) -> None:
        """Show routes that are not yet final, and only then that work goes on."""
        self.map.answer = answer
        if self.stop_button.disabled:
            super()._signal(busy=True)

    def _finish(self, view: View, draw: Callable[[], Figure], answer: dict[str, Any]) -> View:
        """Keep the figure and the final routes that go with a view, until it is shown."""
        self._finished = view, draw, answer
        return view

    def _show(self, view: View) -> None:
        finished, self._finished, turn = self._finished, None, self._turn
        if self._stale:
            return
        failure = {"key": self.map.sheet["key"], "turn": turn, "status": "no routes"}
        failure |= {"notice": view.text}
        _, draw, answer = finished or (view, None, failure)
        self.map.answer = answer | {"final": True}
        with _DRAWING:
            self.view, self._figure_to_come = view, draw
        self._write(view)
        if self._picture_wanted:
            self._paint(self._picture, self.view.figure)
