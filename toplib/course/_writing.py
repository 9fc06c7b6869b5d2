"""Writing one figure or table to an export's folder, with its numbers, caption and command."""

import io
import itertools
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from PIL import Image

from toplib._runner import with_functions
from toplib.core import validate
from toplib.course import _recipe, _saved_code
from toplib.course._exhibit import Exhibit
from toplib.course._folder import held
from toplib.course._look import Look
from toplib.course._prose import caption_in, figure_words, sentences_of, worth_replacing
from toplib.course._recipe import Recipe
from toplib.course._records import Record, for_a_report, store
from toplib.formats._latex import FitWarning, figure_float, table_floats
from toplib.formats._words import add_texts
from toplib.formats.reports import _table_bytes, _table_texts
from toplib.plots.look import _figure_texts, _text_widths, render

if TYPE_CHECKING:
    from toplib.course._job import Account

WORDS = "words.csv"
FIGURE_KINDS = ("pdf", "png", "svg", "docx")
TABLE_KINDS = ("tex", "docx", "xlsx", "html", "md", "csv")


class Order(NamedTuple):
    """What to write of an exhibit, and where."""

    notebook: str
    name: str
    formats: Sequence[str]
    look: Look
    folder: Path
    stem: str | None = None  # of the files; by default the name, with a number if that is taken
    gallery: bool = False  # whether it is of the standard ones, whose commands name no file
    command: str = ""  # the one that makes it again, if no notebook does
    attached: Mapping[str, bytes] = {}  # the files that this command needs, by their inner paths


def formats_of(exhibit: Exhibit) -> list[str]:
    """The formats that an exhibit can be saved in."""
    if isinstance(exhibit.content, pd.DataFrame):
        return list(TABLE_KINDS)
    return [*FIGURE_KINDS] if exhibit.numbers is None else [*FIGURE_KINDS, "csv"]


def can_write(exhibit: Exhibit, kind: str, look: Look) -> bool:
    """Whether an exhibit gives such a file. A stored picture cannot be drawn in another way."""
    if isinstance(exhibit.content, bytes) and kind in FIGURE_KINDS:
        return kind == "png" and look.is_standard
    return kind in formats_of(exhibit)


def write_exhibit(
    exhibit: Exhibit, order: Order, account: "Account | None" = None, followed: Recipe | None = None
) -> tuple[Path, str]:
    """Write an exhibit that was drawn in the order's look, which must be in force.

    A paper's comes with the `account` of its runs, and its numbers always go with it. `followed`
    is the recipe that is being made again, if one is. Returns the first file and its command.
    """
    for kind in order.formats:
        validate.choice(f"the format of {order.name}", kind, formats_of(exhibit))
        if not can_write(exhibit, kind, order.look):
            raise ValueError(
                f"{order.name} needs benchmark files (see `toplib fetch`); without them there is "
                "only its stored picture, a png in the style screen"
            )
    kinds = list(order.formats)
    if account and can_write(exhibit, "csv", order.look):
        kinds.append("csv")
    caption = caption_in(order.look, exhibit)
    look = order.look
    if account and look.decimal != "." and not isinstance(exhibit.content, pd.DataFrame | bytes):
        look = look._replace(
            words=figure_words(look, _figure_texts(exhibit.content), account.files)
        )
    contents = {kind: _content(exhibit, kind, caption, look) for kind in dict.fromkeys(kinds)}
    if followed and followed.numbers not in ("", _recipe.digest(contents.get("csv", b""))):
        warnings.warn(
            f"the numbers of {order.name} are not those that were saved; its notebook, the stored "
            "runs or toplib have changed since",
            stacklevel=1,
        )

    with held(order.folder):
        stem = order.stem or _free_stem(order)
        files = {f"{stem}.{kind}": content for kind, content in contents.items()}
        command = f"toplib figures {order.notebook} {order.name} --format {{}}"
        if order.command:
            command = order.command
            files |= order.attached
        elif not order.gallery:
            command = _add_recipe(files, exhibit, order._replace(stem=stem), account)
        records = {}
        for kind, content in contents.items():
            latex = _floats(exhibit, f"{stem}.{kind}", content, for_a_report(caption), order)
            own = command.format(kind) if order.gallery else command
            records[f"{stem}.{kind}"] = Record(caption, own, latex)
        store(order.folder, files, records)
        if not order.gallery:
            _list_texts(exhibit, order)
    first = f"{stem}.{kinds[0]}"
    return order.folder / first, records[first].command


def _content(exhibit: Exhibit, kind: str, caption: str, look: Look) -> bytes:
    content: Any = exhibit.content
    if kind == "csv":  # for programs, so in full precision and in our own words
        return _table_bytes(content if exhibit.numbers is None else exhibit.numbers, kind)
    if isinstance(content, bytes):
        return content
    width = _text_widths()[1]
    if isinstance(content, pd.DataFrame):
        own = None if kind in ("tex", "md") else for_a_report(caption)  # captions.* has theirs
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # as captions.tex fits
            return _table_bytes(content, kind, caption=own, width=width, **_numbers(exhibit, look))
    wording: dict[str, Any] = {"words": look.words, "decimal": look.decimal}
    picture = render(content.figure, "png" if kind == "docx" else kind, **wording)
    if kind != "docx":
        return picture
    from toplib.formats._word import figure_document

    return figure_document(picture, for_a_report(caption), width=width, words=look.words)


def _numbers(exhibit: Exhibit, look: Look) -> dict[str, Any]:
    """The keywords that say how a table's cells are written."""
    decimals = exhibit.decimals if look.decimals is None else look.decimals
    return {"decimals": decimals, "decimal": look.decimal, "words": look.words}


def _floats(exhibit: Exhibit, file: str, content: bytes, caption: str, order: Order) -> str:
    """What captions.tex holds for a file, if pdflatex can read it."""
    stem, _, kind = file.rpartition(".")
    label = f"{order.notebook}:{stem}"
    width, wide = _text_widths()
    if kind == "tex":
        numbers = _numbers(exhibit, order.look)
        return table_floats(exhibit.content, caption, label, width=width, wide=wide, **numbers)
    if kind not in ("pdf", "png"):
        return ""
    if isinstance(exhibit.content, bytes):
        image = Image.open(io.BytesIO(content))
        inches = image.width / image.info["dpi"][0]
    else:
        inches = exhibit.content.figure.get_figwidth()  # type: ignore[union-attr]
    return figure_float(
        stem, inches, caption, label, width=width, wide=wide, words=order.look.words
    )


def _free_stem(order: Order) -> str:
    """The name, or the name and a number: the first that no file has, and no command writes."""
    numbered = (f"{order.name}-{copy}" for copy in itertools.count(2))
    return next(
        stem
        for stem in itertools.chain([order.name], numbered)
        if not any(order.folder.glob(f"{stem}.*"))
        and not any(order.folder.glob(f"{_recipe.FOLDER}/{stem}.*"))
    )


def _add_recipe(
    files: dict[str, bytes], exhibit: Exhibit, order: Order, account: "Account | None"
) -> str:
    """Add an export's recipe and the user's code to its files, and return their command."""
    runs = account.rows if account and account.planned is not None else None
    numbers = files.get(f"{order.stem}.csv", b"")
    code: dict[str, bytes] = {}

    def saved(function: Any) -> Any:
        if not callable(function):
            return function
        text, own = _saved_code.written(function)
        code.update(own)
        return {_recipe.FUNCTION: text}

    try:
        settings = with_functions(dict(exhibit.settings), saved)
    except ValueError as error:
        return f"# No command can make this again. {' '.join(str(error).split())}"
    recipe = Recipe(
        order.notebook,
        order.name,
        str(order.stem),
        list(order.formats),
        order.look,
        settings,
        account.files if account else {},
        runs,
        account.fingerprints if account else {},
        "" if runs is None else _recipe.digest(numbers),
    )
    try:
        content = recipe.content()
    except TypeError as error:
        return f"# No command can give {error} as a setting. Use names, files and plain numbers."
    name = f"{_recipe.FOLDER}/{order.stem}.{_recipe.digest(content)}.json"
    files |= code | {name: content}
    return _recipe.command_for(order.folder / name)


def _list_texts(exhibit: Exhibit, order: Order) -> None:
    """Add an exhibit's texts to the folder's list. What the user has filled in there stays."""
    content: Any = exhibit.content
    if isinstance(content, bytes):
        return
    if isinstance(content, pd.DataFrame):
        texts = ["Table", "continued", *_table_texts(content)]
    else:
        texts = ["Figure", *_figure_texts(content)]
    texts = worth_replacing(texts) + sentences_of(exhibit)
    with suppress(OSError, ValueError):  # it is open in Excel, or half edited; the export is whole
        add_texts(order.folder / WORDS, texts, order.look.words)
