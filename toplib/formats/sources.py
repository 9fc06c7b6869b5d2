"""From whatever `read` is given to rows of cells, or to the lines of a benchmark file."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from toplib.formats import maps, sheets
from toplib.formats.text import FormatError, Line, count_rows, decode, require_rows, split_lines

if TYPE_CHECKING:
    from typing import IO

    import pandas as pd

_Source: TypeAlias = "str | PathLike[str] | IO[Any] | bytes | Mapping[str, Any] | pd.DataFrame"

_RESAVE = "save it as .xlsx or CSV"
_EXPORT = "export its places as CSV, GPX or GeoJSON"
_ARRAY = "pass its times as an array, as in toplib.MTSP(None, matrix="
# What a file is that we do not read, by its first bytes or else by its text, and the way in.
_BINARY = {
    rb"\xd0\xcf\x11\xe0": f"an old or encrypted workbook; {_RESAVE}",
    rb"PK.*opendocument": f"an OpenDocument (.ods) file; {_RESAVE}",
    rb"PK.{28}[^\0]{0,99}\.kml": f"a KMZ map; {_EXPORT}",
    rb"PK.{28}[^\0]{0,99}\.(csv|txt|tsp|shp|dbf|gpx)": "a zip archive; unpack it first",
    rb"PK.{28}Index/": f"an Apple Numbers file; {_RESAVE}",
    rb"\0\0\x27\x0a|SQLite format": f"a shapefile or a database; {_EXPORT}",
    rb"\x93NUMPY": f"a NumPy file; {_ARRAY}numpy.load(path))",
    rb"PAR1": "a Parquet file; pass pandas.read_parquet(path)",
    rb"%PDF": "a PDF; copy its table into a spreadsheet, and save that as CSV",
}
_TEXT = {
    r'\{.*"toplib-result"': "JSON that holds a saved result; open it with toplib.load_result",
    r'\{.*"(durations|distances|times|sources_to_targets|origin_addresses)"\s*:': "a router's "
    f"JSON; {_ARRAY}json.load(file)['durations']), or save them as a CSV matrix",
    r"\{|\[\s*[\[{]": "JSON, but not GeoJSON; for a list of places pass pandas.read_json(path), "
    f"or {_ARRAY}...). A saved result opens with toplib.load_result",
    r"<.*<(\w+:)?kml\b|<kml\b": f"a KML map; {_EXPORT}",
    r"<(\?xml|!doctype|html|table)": f"XML or HTML, but not GPX; {_RESAVE}",
}
# Other scripts read as Windows-1252: a long run or a whole word of accents, or a sign in a word.
_GARBLED = re.compile(
    r"[^\0-\x7f\xa0«»“”„‘’–—…]{4}|\b[À-ÿ]{3}\b|"
    r"[£¤¥¦¨¬¯±³¶¸¹¼½¾ƒ†‡ˆ‰‹][^\W\d]|[À-ÿ][¤¥¦¨¬¯±¶¸¼½¾]"
)


def content(source: Any) -> tuple[str, bytes]:
    """A source's name and its bytes."""
    label = "the data"
    data = source
    if isinstance(source, Mapping) and "content" in source:
        label = source.get("name", label)
        data = source["content"]
    elif isinstance(source, str | PathLike):
        path = Path(source).expanduser()
        label = path.name
        try:
            data = path.read_bytes()
        except OSError as error:
            raise FormatError(str(source)[:200], f"cannot be read: {error.strerror}") from error
    elif hasattr(source, "read"):
        label = Path(str(getattr(source, "name", label))).name
        try:
            data = source.read()
        except UnicodeError as error:
            raise FormatError(label, f"{error}; open it with 'rb', or pass its path") from None
    if not isinstance(data, bytes | bytearray | memoryview | str):
        raise ValueError(
            f"cannot read a {type(source).__name__}: give a path, a file, bytes or a DataFrame"
        )
    data = data.encode("utf-8") if isinstance(data, str) else bytes(data)
    if not data.startswith(b"\x1f\x8b"):
        return label, data
    try:
        return label, gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(label, f"the gzip archive is damaged: {error}") from None


def open_source(
    source: _Source, tab: str | int | None, encoding: str | None
) -> tuple[str, list[Line], Iterable[sheets.Sheet]]:
    """A source's name, its lines if it is plain text, and the sheets that it may be read as."""
    if hasattr(source, "columns") and hasattr(source, "reset_index"):
        return "DataFrame", [], [sheets.from_frame(source)]
    label, data = content(source)
    for start, cause in _BINARY.items():
        if re.match(start, data[:200], re.S):
            raise FormatError(label, f"this is {cause}")
    if data.startswith(b"PK\x03\x04"):
        return label, [], sheets.from_workbook(data, label, tab)
    text = decode(data, label, encoding or _declared(data))
    head = text.lstrip()
    if head.startswith("<") and re.search(r"<(\w+:)?gpx\b", head[:5000]):
        return label, [], [maps.from_gpx(text, label)]
    if head.startswith("{") and re.search(r'"type"\s*:\s*"(Feature\w*|MultiPoint)"', head):
        return label, [], [maps.from_geojson(text, label)]
    for pattern, cause in _TEXT.items():
        if re.match(pattern, head, re.S | re.I):
            raise FormatError(label, f"this is {cause}")
    if "EDGE_WEIGHT_SECTION" not in text[:10_000].upper():  # its lines are not points
        require_rows(count_rows(text), label)
    lines = split_lines(text, label)
    if not lines:
        raise FormatError(label, "the file is empty")
    fell_back = not encoding and b"\0" not in data and "\ufffd" in data.decode("utf-8", "replace")
    candidates = sheets.from_text(text, label)
    return label, lines, _doubting_code_page(candidates, lines) if fell_back else candidates


def _doubting_code_page(
    candidates: Iterable[sheets.Sheet], lines: list[Line]
) -> Iterator[sheets.Sheet]:
    """The sheets of a text that was read as Windows-1252, with a warning if it looks garbled."""
    odd = next((line for line in lines if _GARBLED.search(line.text)), None)
    for sheet in candidates:
        if odd:
            sheet.warn(
                f"line {odd.number}, {odd.text[:40]!r}, looks garbled as Windows-1252; pass "
                "encoding=, such as 'cp1251' for Cyrillic, 'gbk' for Chinese or 'cp949' for Korean"
            )
        yield sheet


def _declared(data: bytes) -> str | None:
    """The code page that an XML file names for itself."""
    found = re.match(rb"<\?xml[^>]*encoding=.(?!utf)([\w-]+)", data[:200], re.I)
    try:
        return codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None
