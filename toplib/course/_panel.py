"""The live panel of a paper's result: its controls, how far the work is, Save, and the exhibits.

All of it is the state of widgets, so it comes back with a page that is reloaded.
"""

import base64
import html
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import ipywidgets as ipw

from toplib.course._exhibit import Exhibit
from toplib.course._functions import Offer
from toplib.course._knobs import Knob, State, as_html, button, fold, reveal
from toplib.course._parameters import _words
from toplib.course._save_bar import SaveBar
from toplib.formats.reports import format_table
from toplib.plots.look import shown_width

STAND_IN = "Live controls: run this notebook to use them."
PACE_SECONDS = 1.0  # of work, from which the time left is first foreseen


class Status(ipw.Box):
    """A progress bar with the time left, and Stop or Continue."""

    def __init__(self, stop: Callable[[], object], go_on: Callable[[], object]) -> None:
        self.bar = ipw.FloatProgress(max=1.0, layout={"width": "160px"})
        self.stop_button = button("Stop", stop)
        self.continue_button = button("Continue", go_on)
        self.words = ipw.Label()
        super().__init__([self.bar, self.stop_button, self.continue_button, self.words])
        self.add_class("toplib-row")
        self._moved = 0.0  # when the bar last moved
        self._first: tuple[float, float] | None = None  # the time and share of the first report
        self.rest("")

    def await_turn(self) -> None:
        """Show that the work is about to begin."""
        self._signal(busy=True, words="Waiting for its turn.")

    def begin(self) -> None:
        """Show that the work has begun."""
        self._moved = time.monotonic()
        self._first = None
        self._signal(busy=True, words="Working.")

    def advance(self, done: float) -> None:
        """Move the bar, but seldom: each move is a message that the page must handle."""
        now = time.monotonic()
        self._first = self._first or (now, done)  # what came before it was set-up
        began, done_then = self._first
        if now - self._moved < 0.3:
            return
        self._moved = now
        self.bar.value = done
        if now - began >= PACE_SECONDS and done > done_then:
            left = (now - began) * (1 - done) / (done - done_then)
            self.words.value = f"About {_duration(left)} left."

    def rest(self, shortfall: str) -> None:
        """Show that the work is over. With a `shortfall` it was stopped, and can go on."""
        self._signal(busy=False, words=f"Stopped. {shortfall}" if shortfall else "")
        reveal(self.continue_button, shortfall)

    def _signal(self, busy: bool, words: str) -> None:
        self.bar.value = 0.0
        self.words.value = words
        reveal(self.bar, busy)
        reveal(self.stop_button, busy)
        reveal(self.continue_button, False)


class ResultPanel(ipw.VBox):
    """The widgets of one result.

    Args:
        knobs: The controls, by their parameters.
        rare: The parameters whose controls are folded away.
        status: Its progress bar and buttons.
        save_bar: Its menus for saving.
    """

    def __init__(
        self, knobs: Mapping[str, Knob], rare: Sequence[str], status: Status, save_bar: SaveBar
    ) -> None:
        self.knobs = knobs
        self.status = status
        self.save_bar = save_bar
        self.offers = ipw.VBox()
        self.alert = ipw.HTML()
        self.exhibits = {name: ipw.HTML().add_class("toplib-exhibit") for name in save_bar.names}
        self._offered: list[tuple[str, dict[str, Any]]] = []
        self._file: Path | None = None

        common = _knob_box([knob for key, knob in knobs.items() if key not in rare])
        folded = _knob_box([knob for key, knob in knobs.items() if key in rare])
        more = fold("More settings", folded)
        reveal(more, folded.children)
        middle = ipw.Box([more, status]).add_class("toplib-row")
        if knobs:  # so that the result does not jump when the bar comes
            middle.layout.min_height = "32px"
        style = ipw.HTML(_style_sheet(), layout={"display": "none"})
        controls = ipw.VBox([self.offers, common, middle, folded, save_bar])
        super().__init__(
            [controls.add_class("toplib-toolbar"), self.alert, *self.exhibits.values(), style]
        )
        self.add_class("toplib-live")

    def show_settings(
        self,
        settings: Mapping[str, Any],
        chosen: Mapping[str, Any],
        file: Path | None,
        functions: Sequence[Offer] = (),
    ) -> None:
        """Make the controls show the settings."""
        self._file = file
        for key, knob in self.knobs.items():
            knob.show(State(settings[key], chosen.get(key), file, functions))

    def offer(
        self, offers: list[tuple[str, dict[str, Any]]], restore: Callable[[str], object]
    ) -> None:
        """Offer earlier settings: for each, when they were in use and how they differ."""
        if offers == self._offered:
            return
        self._offered = offers
        rows = []
        for when, differing in offers:
            stated = "; ".join(f"{key} = {_words(value)}" for key, value in differing.items())
            words = ipw.HTML(as_html(f"the settings {when}: {stated}"))
            row = ipw.Box([button("Restore", partial(restore, when)), words])
            rows.append(row.add_class("toplib-row").add_class("toplib-offer"))
        self.offers.children = rows

    def await_turn(self) -> None:
        """Fade what is out of date, and take away the notes on it."""
        self.status.await_turn()
        self.save_bar.forget()
        for widget in (self.alert, *self.exhibits.values()):
            widget.add_class("toplib-stale")

    def show(
        self,
        name: str,
        exhibit: Exhibit | str,
        png: bytes | None,
        warnings: Mapping[str, list[str]],
    ) -> None:
        """Show an exhibit, or why there is none, and the doubts about the files behind it."""
        self.exhibits[name].value = _page(exhibit, png)
        self.exhibits[name].remove_class("toplib-stale")
        reveal(self.exhibits[name], exhibit != "")
        self.save_bar.offer(name, exhibit)
        doubts = []
        for source, own in warnings.items():
            if self._file is None or self._file.name != Path(source).name:  # its controls say them
                doubts += [f"{source}: {words}" for words in own]
        self._alert("toplib-warning", "\n".join(doubts))

    def show_error(self, words: str) -> None:
        """Show an error in the place of the exhibits."""
        for widget in self.exhibits.values():
            widget.value = ""
        self._alert("toplib-error", words)

    def _alert(self, kind: str, words: str) -> None:
        self.alert.value = (
            f'<div class="{kind}" role="alert">{as_html(words)}</div>' if words else ""
        )
        self.alert.remove_class("toplib-stale")
        reveal(self.alert, words)

    def __repr__(self) -> str:
        return STAND_IN


def _knob_box(knobs: Sequence[Knob]) -> ipw.Box:
    return ipw.Box([knob.widget for knob in knobs]).add_class("toplib-knobs")


@cache
def _style_sheet() -> str:
    return f"<style>{Path(__file__).with_name('panel.css').read_text('utf-8')}</style>"


def _page(exhibit: Exhibit | str, png: bytes | None) -> str:
    """An exhibit as HTML: a figure over its caption, or a table under it, and then the remarks."""
    if isinstance(exhibit, str):
        return f"<p>{as_html(exhibit)}</p>"
    caption = f'<p class="toplib-caption">{as_html(exhibit.caption)}</p>'
    remarks = " ".join(f"{exhibit.verdict} {exhibit.note}".split())
    if png is not None:
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        alt = html.escape(exhibit.caption)
        body = f'<img src="{source}" width="{shown_width(png)}" alt="{alt}">{caption}'
    elif hasattr(exhibit.content, "columns"):
        table = format_table(exhibit.content, "html", decimals=exhibit.decimals)
        body = f'{caption}<div class="toplib-table">{table}</div>'
    else:  # outside Jupyter no picture is made
        body = caption
    return f"{body}<p>{as_html(remarks)}</p>" if remarks else body


def _duration(seconds: float) -> str:
    """A time in its largest unit that gives a number of at least 2."""
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
