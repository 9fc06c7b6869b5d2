"""The still copy of a live result: ordinary outputs, for the saved notebook, GitHub and the site.

They follow the panel in its cell. A style sheet hides them while the panel is alive, and hides
the panel when it is not. A page that was reloaded no longer updates them, so they state their own
settings.
"""

import base64
import html
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import display

from toplib.course._exhibit import Exhibit
from toplib.course._parameters import IN_A_CELL, as_code, as_text
from toplib.course.captions import _one_line
from toplib.formats.escaping import to_markdown
from toplib.formats.reports import format_table
from toplib.plots.look import render, shown_width

Output = tuple[dict[str, Any], dict[str, Any]]  # the data of a display, and its metadata
BLANK: Output = {"text/plain": ""}, {}
SETTINGS = "toplib_settings"  # the key of the last output's metadata
_HIDE_DEAD_PANEL = """<style>
.jp-OutputArea:has(.toplib-still):not(:has(.toplib-live))
  .jp-OutputArea-child:has(.jupyter-widgets),
.jp-OutputArea-child:has(.toplib-live.jupyter-widgets-disconnected),
.jp-OutputArea-child:has(.toplib-still:empty) { display: none }
</style>"""


class Stills:
    """Two outputs for each exhibit, and a last one with their settings.

    Args:
        names: Those of the exhibits.
        quick: Whether pictures are drawn for a waiting user, and not to be kept.
    """

    def __init__(self, names: Sequence[str], quick: bool) -> None:
        self.quick = quick
        self._handles = {name: [_new_output(), _new_output()] for name in names}
        self._last = _new_output()
        self._stated: Output = BLANK
        self.state({}, {})

    def show(self, name: str, exhibit: Exhibit | str, png: bytes | None) -> None:
        """Put an exhibit, or the reason why there is none, in its outputs."""
        for handle, (data, metadata) in zip(self._handles[name], _outputs(name, exhibit, png)):
            handle.update(data, metadata=metadata, raw=True)

    def state(self, settings: Mapping[str, Any], unremarkable: Mapping[str, Any]) -> None:
        """Record settings, with lines to paste for those that are not among the `unremarkable`."""
        plain = {key: value for key, value in settings.items() if as_text(value) is not None}
        lines = [
            f"{key} = {as_code(value)}"
            for key, value in plain.items()
            if key not in unremarkable or value != unremarkable[key]
        ]
        code = "\n".join(lines)
        words = ""
        if code:
            has_functions = IN_A_CELL in repr(plain)
            where = "below your functions" if has_functions else "at the end of the first code cell"
            words = (
                f"To get these results again, paste this {where}, or run "
                f"the notebook and press <em>Restore</em>:<pre>{html.escape(code)}</pre>"
            )
        page = f'<div class="toplib-still">{words}</div>{_HIDE_DEAD_PANEL}'
        stated = {"text/html": page, "text/plain": code}, {SETTINGS: plain}
        if stated != self._stated:
            self._stated = stated
            self._last.update(stated[0], metadata=stated[1], raw=True)


def picture_of(exhibit: Exhibit | str, quick: bool) -> bytes | None:
    """The PNG of an exhibit, if it is a figure."""
    if isinstance(exhibit, str) or isinstance(exhibit.content, pd.DataFrame):
        return None
    content: Any = exhibit.content
    return content if isinstance(content, bytes) else render(content.figure, "png", quick)


def _new_output() -> Any:
    return display(BLANK[0], raw=True, display_id=True)


def _outputs(name: str, exhibit: Exhibit | str, png: bytes | None) -> tuple[Output, Output]:
    """The figure or table, and the words under it."""
    if isinstance(exhibit, str):
        return BLANK, _words(to_markdown(exhibit))
    caption = to_markdown(exhibit.caption)
    remarks = to_markdown(_one_line(f"{exhibit.verdict} {exhibit.note}"))
    entry: dict[str, Any] = {"caption": exhibit.caption}
    if png is None:
        body = format_table(exhibit.content, "md", decimals=exhibit.decimals)
        table, _ = _words(f"*{caption}*\n\n{body}")
        entry["table"] = name
        return (table, {"toplib": entry}), _words(remarks)
    entry.update(figure=name, timings=exhibit.timings, remarks=remarks)
    look = {"width": shown_width(png), "alt": exhibit.caption}
    picture = {"image/png": base64.b64encode(png).decode(), "text/plain": name}
    return (picture, {"image/png": look, "toplib": entry}), _words(f"*{caption}*\n\n{remarks}")


def _words(markdown: str) -> Output:
    return ({"text/markdown": markdown, "text/plain": ""}, {}) if markdown else BLANK
