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
_LINE = "padding:0 8px;border-left:4px solid"
_PLAIN = f"style='{_LINE} transparent'"
_MARKED = f"style='{_LINE} #E69F00;background:#E69F0040' aria-current=step"


class Player(Panel):
    """Steps through an algorithm's scenes, with play, pause and a slider.

    Show it by making it the last line of a notebook's cell. It is a `Panel`, and traces again when
    a control changes. Under the picture stands a scene's code, if `toplib.scenes.follow` gave it
    some.

    Args:
        trace: Called as `trace(**values)`, with the controls' values. It returns a list of
            `toplib.scenes.Scene(caption, draw)`, where `draw(ax)` draws one step.
        wide: Whether the picture is wider and lower, as suits a tree. False by default.
        **controls: For each keyword of `trace`, a `slider`, a menu from `choose`, or any other
            widget that has a `value`.

    Attributes:
        step: The slider of the step on show, which counts from 0.

    Example:
        >>> from toplib import widgets
        >>> from toplib.scenes import Scene
        >>> def trace(steps):
        ...     return [Scene(f"{k} visited", lambda ax, k=k: ax.bar(0, k)) for k in range(steps)]
        >>> player = widgets.Player(trace, steps=widgets.slider("steps", 3, 1, 9))
        >>> player.view.text
        'Step 0 of 2. 0 visited.'
        >>> player.close()
    """

    def __init__(
        self, trace: Callable[..., Sequence[Scene]], wide: bool = False, **controls: ipw.ValueWidget
    ) -> None:
        self.trace = trace
        self.wide = wide
        self._scenes: Sequence[Scene] = []
        self._traced_with: dict[str, Any] | None = None  # the values behind `scenes`
        self._code: Code | None = None
        self.step = slider("step", 0, 0, 0)
        self.play = ipw.Play(interval=700, max=0, layout={"width": "293px"})  # a row of its own
        self._link = ipw.jslink((self.play, "value"), (self.step, "value"))
        super().__init__(self._scene, step=self.step, **controls)
        self.toolbar.children = (self.play, *self.toolbar.children[2:])

    @property
    def scenes(self) -> Sequence[Scene]:
        """The scenes for the present values of the controls."""
        return self._scenes

    def figure_of(self, scene: Scene) -> Figure:
        """A scene as the player draws it, without its caption."""
        figure, _ = board(len(scene.beside), height=0.85 if scene.code or self.wide else 1.0)
        if self.wide and not scene.beside:
            figure.set_figwidth(1.2 * figure.get_figwidth())
        main, *small = figure.axes
        scene.draw(main)
        main.set_title("")
        for draw, ax in zip(scene.beside, small):
            draw(ax)
        return figure

    def _scene(self, _: Job, step: int, **values: Any) -> View:
        if self._traced_with != values:
            self._scenes = self.trace(**values)
            self._traced_with = values
        last = self.step.max = self.play.max = len(self.scenes) - 1
        step = min(step, last)
        scene = self.scenes[step]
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
        centred = (first + last - room) // 2 + 1
        start = max(min(centred, len(lines) - room, first - 1), 1)
        shown = [0, *shown[start : start + room]]
        if start > 1:
            lines[start] = "    ⋮"
    rows = ""
    for i in shown:
        look = _MARKED if first <= i <= last else _PLAIN
        rows += f"<div {look}>{html.escape(lines[i]) or ' '}</div>"
    return f"<pre class='toplib-code' style='{_BOX}'>{rows}</pre>"
