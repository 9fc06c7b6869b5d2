"""Step through an algorithm's scenes, with play, pause and a slider."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as ipw
from matplotlib.figure import Figure

from toplib.plots import board
from toplib.scenes import Code, Scene
from toplib.widgets.controls import slider
from toplib.widgets.panel import Job, Panel, View

CODE_LINES = 10  # of a function, shown around its marked lines
_BOX = (
    "margin:0;padding:4px 0;overflow-x:auto;white-space:pre;line-height:17px;font-size:13px;"
    f"min-height:{17 * CODE_LINES}px;background:#8881"
)
_LINE, _MARK = "padding:0 8px;border-left:4px solid ", "#E69F00;background:#E69F0040"


class Player(Panel):
    """Plays `trace(**values)`, a list of scenes, and traces again when a control changes.

    Under the picture stands a scene's code, if `toplib.scenes.follow` gave it some.
    """

    def __init__(
        self, trace: Callable[..., Sequence[Scene]], wide: bool = False, **controls: Any
    ) -> None:
        self.trace, self.wide = trace, wide
        self._traced: tuple[dict[str, Any], Sequence[Scene]] | None = None
        self._code: Code | None = None
        self.step = slider("step", 0, 0, 0)
        self.play = ipw.Play(interval=700, max=0, layout={"width": "293px"})  # a row of its own
        self._link = ipw.jslink((self.play, "value"), (self.step, "value"))
        super().__init__(self._scene, step=self.step, **controls)
        self.toolbar.children = (self.play, *self.toolbar.children[2:])

    @property
    def scenes(self) -> Sequence[Scene]:
        """The scenes for the present values of the controls."""
        return self._traced[1] if self._traced else []

    def figure_of(self, scene: Scene) -> Figure:
        """A scene as the player draws it, without its caption."""
        height = 0.85 if scene.code or self.wide else 1.0
        figure, axes = board(len(scene.beside), height=height)
        if self.wide and not scene.beside:
            figure.set_figwidth(1.2 * figure.get_figwidth())
        main, *small = axes if scene.beside else [axes]
        scene.draw(main)
        main.set_title("")
        for draw, ax in zip(scene.beside, small):
            draw(ax)
        return figure

    def _scene(self, _: Job, step: int, **values: Any) -> View:
        if self._traced is None or self._traced[0] != values:
            self._traced = values, self.trace(**values)
        last = self.step.max = self.play.max = len(self.scenes) - 1
        scene = self.scenes[step := min(step, last)]
        self._code = scene.code
        return View(self.figure_of(scene), f"Step {step} of {last}. {scene.caption}.")

    def _listing(self, view: View) -> str:
        return _excerpt(self._code) if self._code and view.figure is not None else ""


def _excerpt(code: Code) -> str:
    """As HTML, a function's first line and as many around the marked ones as there is room for."""
    lines = code.source.split("\n")
    first, last = code.lines or (0, -1)
    shown = list(range(len(lines)))
    if len(lines) > CODE_LINES:
        room = max(CODE_LINES - 1, last - first + 2)
        start = max(min((first + last - room) // 2 + 1, len(lines) - room, first - 1), 1)
        shown = [0, *shown[start : start + room]]
        if start > 1:
            lines[start] = "    ⋮"
    rows = (
        f"<div style='{_LINE}{_MARK if first <= i <= last else 'transparent'}'"
        f"{' aria-current=step' * (first <= i <= last)}>{html.escape(lines[i]) or ' '}</div>"
        for i in shown
    )
    return f"<pre class='toplib-code' style='{_BOX}'>{''.join(rows)}</pre>"
