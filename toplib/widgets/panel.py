"""Controls that redraw one picture: in the background, stoppable, the latest change winning."""

import html
import itertools
import threading
import time
import weakref
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as ipw
from matplotlib.figure import Figure

from toplib.plots._lock import DRAWING, stepping_aside, watching
from toplib.plots.look import FORMATS, render, save_figure, shown_width
from toplib.widgets._errors import _explain

_DRAWING = DRAWING  # whatever may draw in the background holds this
_open_panels: "weakref.WeakSet[Panel]" = weakref.WeakSet()
# The controls stand beside the picture, or under it where the window is too narrow for both.
_LOOK = """<style>
.toplib-panel .toplib-stage { flex-grow: 100 !important; max-width: 960px; margin-right: 8px }
.toplib-panel .toplib-side { max-width: 960px }
.toplib-side > * { flex-shrink: 0 }
.toplib-side > .widget-label:empty { display: none }
.toplib-side .widget-hprogress { align-items: center }
.toplib-side .widget-hprogress .progress { height: 6px; align-self: center; border-radius: 3px }
.toplib-side .widget-hprogress .progress-bar { transition: none }
.toplib-side .widget-dropdown > select { appearance: auto; background-image: none; padding: 0 4px }
.toplib-line code { display: block; max-height: 5.6em; overflow-y: auto; line-height: 1.4 }
.toplib-side .widget-readout { flex: 0 0 auto; min-width: 48px; max-width: 80px }
.toplib-side > .widget-label { white-space: normal; height: auto; line-height: 1.4 }
.toplib-panel .widget-html-content { min-width: 0; overflow-wrap: anywhere }
</style>"""


class View(NamedTuple):
    """What a `Panel` shows. Its `compute` returns one.

    Args:
        figure: A matplotlib figure, such as one from `toplib.plots.board`, or None for no picture.
        text: A few lines of plain text to go beside it. By default there are none.
        code: A line of Python that repeats the run, to go under it. By default there is none.

    Example:
        >>> from toplib import plots, widgets
        >>> figure, ax = plots.board()
        >>> widgets.View(figure, "No routes yet.").text
        'No routes yet.'
    """

    figure: Figure | None
    text: str = ""
    code: str = ""


class Job(NamedTuple):
    """One computation's link to the progress bar and the Stop button of a `Panel`.

    The panel makes one, and gives it to `compute` as its first argument. Its fields are keywords
    of `toplib.solve`, so hand it on as `**job._asdict()`.

    Args:
        progress: A function to call with the share of the work that is done, from 0 to 1.
        stop: An event that is set when Stop is pressed, or when a control changes again.

    Example:
        >>> import threading
        >>> import toplib
        >>> job = toplib.widgets.Job(progress=lambda done: None, stop=threading.Event())
        >>> toplib.solve(toplib.load("old_town"), iterations=100, **job._asdict()).status
        'feasible'
    """

    progress: Callable[[float], object]
    stop: threading.Event


class Panel(ipw.VBox):
    """Controls that redraw a picture of your own, with a progress bar, Stop and Save.

    Show it by making it the last line of a notebook's cell. The first picture is drawn at once.
    Later ones are drawn in the background, and the latest change wins. An error becomes a
    sentence, with its type and line if it is a bug in `compute`.

    Args:
        compute: Called as `compute(job, **values)` whenever a control changes, with a `Job` and
            the controls' values. It returns a `View`.
        **controls: For each of its keywords, a `slider`, a menu from `choose`, or any other
            widget that has a `value`.

    Attributes:
        controls: The controls, by their keywords. Setting one's `value` is like moving it.
        view: The `View` on show.

    Example:
        >>> from toplib import widgets
        >>> def compute(job, stops):
        ...     return widgets.View(None, f"{stops} stops have {2**stops} subsets.")
        >>> panel = widgets.Panel(compute, stops=widgets.slider("stops", 3, 1, 20))
        >>> panel.controls["stops"].value = 10
        >>> panel.wait()
        True
        >>> panel.view.text
        '10 stops have 1024 subsets.'
        >>> panel.close()
    """

    def __init__(self, compute: Callable[..., View], **controls: ipw.ValueWidget) -> None:
        self.compute = compute
        self.controls = controls
        self.view = View(None)

        self.picture = picture = ipw.Image(
            layout={"max_width": "100%", "object_fit": "contain", "align_self": "flex-start"}
        ).add_class("toplib-picture")
        self.text = ipw.HTML().add_class("toplib-text")
        self.code = ipw.HTML().add_class("toplib-line")
        self.note = ipw.Label()
        self.bar = ipw.FloatProgress(max=1.0, layout={"width": "194px"})
        self.stop_button = self.button("Stop", lambda: self._job.stop.set())
        self.kind = ipw.Dropdown(options=list(FORMATS), layout={"width": "95px"})
        save_button = self.button("Save figure", self.save)
        self.toolbar = _row(self.bar, self.stop_button, save_button, self.kind)
        self.settings = _row()
        self.stage = ipw.VBox([picture], layout={"flex": "1 1 480px", "min_width": "0"})
        self.side = ipw.VBox(
            [self.settings, self.toolbar, self.note, self.text], layout={"flex": "1 1 304px"}
        )
        row = _row(self.stage.add_class("toplib-stage"), self.side.add_class("toplib-side"))
        super().__init__([row, self.code, ipw.HTML(_LOOK, layout={"display": "none"})])
        self.add_class("toplib-panel")

        self._lock = threading.Lock()
        self._idle = threading.Event()
        self._job = Job(self._advance, threading.Event())
        self._advanced = 0.0  # when the bar last moved
        self._stale = True  # whether the controls have changed since the last computation began
        self._muted = False  # whether their changes are ignored
        _open_panels.add(self)
        self.arrange()
        self._work()
        for control in controls.values():
            control.observe(self.refresh, "value")

    def arrange(self) -> None:
        """Lay out the controls. A subclass may show only some, or fit them to each other."""
        self.settings.children = list(self.controls.values())

    @staticmethod
    def button(label: str, action: Callable[[], object]) -> ipw.Button:
        """A button for the toolbar."""
        button = ipw.Button(description=label, layout={"width": "95px", "padding": "0"})
        button.on_click(lambda _: action())
        return button

    def refresh(self, _: object = None) -> None:
        """Compute again with the present values, dropping any computation under way."""
        if self._muted:
            return
        self._muted = True  # `arrange` may move controls
        try:
            self.arrange()
        finally:
            self._muted = False
        with self._lock:
            self._stale = True
            self._job.stop.set()
            if self._idle.is_set():
                self._idle.clear()
                threading.Thread(target=self._work, daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until the picture matches the controls.

        Args:
            timeout: The most seconds to wait. By default there is no limit.

        Returns:
            True, or False if the time ran out first.
        """
        with stepping_aside():
            return self._idle.wait(timeout)

    def close(self) -> None:
        """Stop computing, and close all its widgets but the controls that another panel has too."""
        if self in _open_panels:
            _open_panels.remove(self)
            with self._lock:
                self._muted = True
                self._stale = False
                self._job.stop.set()
            shared = {id(control) for other in _open_panels for control in other.controls.values()}
            _close(vars(self), shared)
        super().close()

    def save(self, folder: str = "saved") -> Path | None:
        """Write the figure to a new file, in the format of the menu. It never overwrites.

        Args:
            folder: Where to write it, "saved" by default.

        Returns:
            The file, such as `saved/figure-1.png`. None if there is no figure or it cannot be
            written, and then the panel says why.
        """
        if self.view.figure is None:
            self.note.value = "There is no figure to save."
            return None
        path = free_path(folder, "figure", self.kind.value)
        with _DRAWING:
            return self._saved(path, partial(save_figure, self.view.figure))

    def _saved(self, path: Path, write: Callable[[Path], None]) -> Path | None:
        """Write a file, and say how that went."""
        try:
            write(path)
        except OSError as error:
            self.note.value = f"Could not save {path}: {error.strerror}."
            return None
        self.note.value = f"Saved {path}"
        return path

    def still(self) -> bytes | None:
        """The picture as a PNG, which a stored notebook shows in place of the controls."""
        with _DRAWING:
            return None if self.view.figure is None else render(self.view.figure)

    def _advance(self, done: float) -> None:
        """Move the bar, but seldom: each move is a message that the page must handle."""
        if abs(done - self.bar.value) >= 0.04 and time.monotonic() - self._advanced >= 0.15:
            self.bar.value = done
            self._advanced = time.monotonic()

    def _signal(self, busy: bool) -> None:
        self.stop_button.disabled = not busy
        self.bar.value = 0.0 if busy else 1.0

    def _work(self) -> None:
        while True:
            with self._lock:
                self._signal(busy=self._stale)
                if not self._stale:
                    self._idle.set()
                    return
                self._stale = False
                self._job = Job(self._advance, threading.Event())
                self._advanced = time.monotonic()
                values = _values(self.controls)
            try:
                self._show(self._computed(values))
            except Exception as error:  # a traceback helps nobody who is dragging a slider
                self._show(View(None, _explain(error, "This setting cannot be solved")))

    def _computed(self, values: dict[str, Any]) -> View:
        """The view for some values. If another thread's style got into its figure, a second try."""
        while True:
            with watching() as watch:
                view = self.compute(self._job, **values)
            if view.figure is None or not watch.disturbed or self._job.stop.is_set():
                return view
            with _DRAWING:  # wait for that style to end
                pass

    def _show(self, view: View) -> None:
        if self._stale:
            return
        width = self._paint(self.picture, view.figure)
        if width:
            self.stage.layout.flex = f"1 1 {round(0.75 * width)}px"
            self.stage.layout.max_width = f"{width}px"
        self.view = view
        self._write(view)

    @staticmethod
    def _paint(picture: ipw.Image, figure: Figure | None) -> int:
        """Put a figure in an image widget, and return its width on the page."""
        width = 0
        if figure is not None:
            with _DRAWING:
                picture.value = render(figure, quick=True)
            width = shown_width(picture.value)
            picture.layout.width = f"{width}px"
        picture.layout.visibility = "hidden" if figure is None else "visible"
        picture.layout.display = None if picture.value else "none"
        return width

    def _write(self, view: View) -> None:
        # JupyterLab typesets $...$ in HTML widgets, but not across elements.
        text = html.escape(view.text).replace("$", "<span>$</span>").replace("\n", "<br>")
        self.text.value = f"<div style='line-height:1.4'>{text}</div>"
        self.code.value = self._listing(view)

    def _listing(self, view: View) -> str:
        return f"<code style='white-space:pre-wrap'>{html.escape(view.code)}</code>"

    def __repr__(self) -> str:
        return "Live controls: run this notebook to use them."


def _row(*widgets: ipw.Widget) -> ipw.Box:
    """Widgets side by side, on as many lines as they need."""
    return ipw.Box(widgets, layout={"flex_flow": "row wrap"})


def _values(controls: dict[str, ipw.ValueWidget]) -> dict[str, Any]:
    return {name: control.value for name, control in controls.items()}


def _close(item: object, spared: set[int]) -> None:
    """Close every widget that an item is or holds, layouts and styles too, but for some ids."""
    if id(item) in spared:
        return
    spared.add(id(item))
    if isinstance(item, ipw.Widget):
        item.close()
        _close(vars(item), spared)
    elif isinstance(item, dict | list | tuple):
        parts = item.values() if isinstance(item, dict) else item
        for part in list(parts):
            _close(part, spared)


def free_path(folder: str, stem: str, suffix: str) -> Path:
    """A numbered file name that is not taken, so that saving never overwrites."""
    paths = (Path(folder) / f"{stem}-{i}.{suffix}" for i in itertools.count(1))
    return next(path for path in paths if not path.exists())
