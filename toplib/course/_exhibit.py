"""One figure or table of a paper's notebook: its words, its outputs and its files."""

import base64
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from toplib import plots
from toplib.core import validate
from toplib.course._parameters import as_text, in_words
from toplib.course.captions import _one_line, _record
from toplib.formats.escaping import to_markdown
from toplib.formats.reports import TABLE_FORMATS, format_table, save_table
from toplib.formats.text import write_atomically
from toplib.plots.look import FORMATS, render, shown_width

Output = tuple[dict[str, Any], dict[str, Any]]  # the data of a display, and its metadata
BLANK: Output = {"text/plain": ""}, {}


class Exhibit(NamedTuple):
    """A figure or a table, with what is said about it. All its words are plain text.

    Attributes:
        content: A figure, a DataFrame, or the bytes of a stored picture.
        caption: What it shows, true under any settings. The settings are added to it.
        numbers: Those behind a figure, or behind a table if they are not the table itself.
        verdict: Shown only under the paper's own settings.
        note: Shown on the screen alone, such as which runs are stored ones.
        timings: Whether it shows seconds, which differ from run to run.
        settings: Any that it was made with in place of the parameters' values.
    """

    content: Figure | Axes | pd.DataFrame | bytes
    caption: str
    numbers: pd.DataFrame | None = None
    verdict: str = ""
    note: str = ""
    timings: bool = False
    settings: Mapping[str, Any] = {}


def formats_of(exhibit: Exhibit) -> list[str]:
    """The formats that an exhibit can be saved in."""
    if isinstance(exhibit.content, pd.DataFrame):
        return list(reversed(TABLE_FORMATS))
    pictures = ["pdf", "png", "svg"]
    return pictures if exhibit.numbers is None else [*pictures, "csv"]


def can_write(exhibit: Exhibit, kind: str, style: str) -> bool:
    """Whether an exhibit gives such a file. A stored picture cannot be drawn in another way."""
    if isinstance(exhibit.content, bytes) and kind in FORMATS:
        return (kind, style) == ("png", "screen")
    return kind in formats_of(exhibit)


def stamped(exhibit: Exhibit, settings: dict[str, Any], standard: bool) -> Exhibit:
    """An exhibit whose caption states its settings. Only `standard` ones keep their verdict."""
    settings = settings | dict(exhibit.settings)
    caption = _one_line(f"{exhibit.caption} {in_words(settings)}")
    verdict = exhibit.verdict if standard else ""
    return exhibit._replace(caption=caption, verdict=verdict, settings=settings)


def outputs(name: str, exhibit: Exhibit | str, quick: bool) -> tuple[Output, Output]:
    """What a notebook shows: the figure or table, and the words under it."""
    if isinstance(exhibit, str):
        return BLANK, _words(to_markdown(exhibit))
    caption = to_markdown(exhibit.caption)
    remarks = to_markdown(_one_line(f"{exhibit.verdict} {exhibit.note}"))
    entry: dict[str, Any] = {"caption": exhibit.caption}
    if isinstance(exhibit.content, pd.DataFrame):
        table, _ = _words(f"*{caption}*\n\n{format_table(exhibit.content, 'md')}")
        entry["table"] = name
        return (table, {"toplib": entry}), _words(remarks)
    png = _picture(exhibit.content, quick=quick)
    entry.update(figure=name, timings=exhibit.timings, remarks=remarks)
    look = {"width": shown_width(png), "alt": exhibit.caption}
    picture = {"image/png": base64.b64encode(png).decode(), "text/plain": name}
    return (picture, {"image/png": look, "toplib": entry}), _words(f"*{caption}*\n\n{remarks}")


def _picture(content: Any, kind: str = "png", quick: bool = False) -> bytes:
    """The file of a figure, of the one that some axes are in, or of a stored picture."""
    return content if isinstance(content, bytes) else render(content.figure, kind, quick)


def _words(markdown: str) -> Output:
    return ({"text/markdown": markdown, "text/plain": ""}, {}) if markdown else BLANK


def write_exhibit(exhibit: Exhibit, stem: Path, kinds: Sequence[str], style: str, what: str) -> str:
    """Write an exhibit and its numbers, and record each file's caption and command.

    `what` is the notebook and the name, as the command has them. Returns the first command.
    """
    for kind in kinds:
        validate.choice(f"the format of {stem.name}", kind, formats_of(exhibit))
        if not can_write(exhibit, kind, style):
            raise ValueError(
                f"{stem.name} needs benchmark files (see `toplib fetch`); without them there is "
                "only its stored picture, a png in the style screen"
            )
    if can_write(exhibit, "csv", style):  # the numbers always go with it
        kinds = [*kinds, "csv"]
    commands = []
    for kind in dict.fromkeys(kinds):
        path = stem.with_name(f"{stem.name}.{kind}")
        if kind in FORMATS:
            with plots.style(style):
                write_atomically(path, _picture(exhibit.content, kind))
        elif kind == "csv" and exhibit.numbers is not None:
            save_table(exhibit.numbers, path)
        else:
            save_table(exhibit.content, path)
        commands.append(_command(f"{what} --format {kind} --style {style}", exhibit.settings))
        _record(path, exhibit.caption, commands[-1])
    return commands[0]


def _command(arguments: str, settings: Mapping[str, Any]) -> str:
    command = f"toplib figures {arguments}"
    for key, value in settings.items():
        text = as_text(value)
        if text is None:
            return f"# No command can give this {key}. Use names, files and plain numbers."
        command += " --set " + shlex.quote(f"{key}={text}")
    return command
