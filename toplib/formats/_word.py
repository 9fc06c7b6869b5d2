"""Figures and tables as Word files, with numbered captions. Lengths are in points.

A table is as wide as `_layout` makes it for an upright page, so that it can be pasted into a
report. Word wraps its texts and breaks its pages.
"""

import copy
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.exceptions import UnexpectedEndOfFileError, UnrecognizedImageError
from docx.image.image import Image
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from toplib.core import validate
from toplib.formats._layout import INCH, Part, lay_out, wrap
from toplib.formats._office import timeless
from toplib.formats._table import Table, header_rows
from toplib.formats._words import Words, load_words, reword
from toplib.formats.escaping import _plain

_A4 = 595, 842
_TEXT_WIDTH = 6.5  # inches, unless the user gives another
_MARGIN = 72  # above and below the text
_LEAST_MARGIN = 36  # beside it
_OUTER_GAPS = 12  # Word counts half a gap at each side as part of a table
_CAPTION_SIZE = 10
_FONT = "Times New Roman"
_KEPT_WHOLE = 25  # rows; a shorter table is not broken between pages
_W = nsdecls("w")


def table_document(
    table: Table, caption: str, width: float | None, words: Mapping[str, str]
) -> bytes:
    """The .docx file of a table. A wide one comes in parts, each under a caption of its own."""
    room = INCH * (width or _TEXT_WIDTH)
    document = _blank(room)
    for number, part in enumerate(lay_out(table, [room - _OUTER_GAPS])):
        if caption:
            more = f" ({_plain(reword('continued', words))})"
            text = more if number else f". {caption}"
            heading = _add_caption(document, reword("Table", words), text, repeated=number > 0)
            heading.paragraph_format.keep_with_next = True
        _append(document, parse_xml(_table_xml(part)))
        document.add_paragraph()  # Word joins two tables that have nothing between them
    return _saved(document)


def figure_document(
    png: bytes, caption: str, *, width: float | None = None, words: Words = None
) -> bytes:
    """The .docx file of a picture, at its own size if that fits a text `width` inches wide."""
    words = load_words(words)
    caption = _plain(reword(caption, words))
    room = INCH * validate.number("width", _TEXT_WIDTH if width is None else width, 1, 20)
    try:
        image = Image.from_blob(png)
    except (UnrecognizedImageError, UnexpectedEndOfFileError):
        raise ValueError("a picture for Word must be a whole PNG file") from None
    caption_height = 1.3 * _CAPTION_SIZE * len(wrap(caption, room / _CAPTION_SIZE)) + 50
    tallest = max(_A4[1] - 2 * _MARGIN - caption_height, _A4[1] / 3)
    scale = min(1, room / image.width.pt, tallest / image.height.pt)
    document = _blank(room)
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = bool(caption)
    picture = paragraph.add_run().add_picture(io.BytesIO(png), Pt(scale * image.width.pt))
    picture._inline.docPr.set("descr", caption)  # for those who have the page read aloud
    if caption:
        _add_caption(document, reword("Figure", words), f". {caption}")
    document.add_paragraph()
    return _saved(document)


def gathered(documents: Sequence[bytes]) -> bytes:
    """Our figure and table documents in one, with their captions numbered in this order."""
    sources = [docx.Document(io.BytesIO(data)) for data in documents]
    document = _blank(max(map(_text_width, sources), default=0))
    for source in sources:
        for original in source.element.body.iterchildren(qn("w:p"), qn("w:tbl")):
            element = copy.deepcopy(original)
            for picture in element.iter(qn("a:blip")):
                png = source.part.related_parts[picture.get(qn("r:embed"))].blob
                link, _ = document.part.get_or_add_image(io.BytesIO(png))
                picture.set(qn("r:embed"), link)
            _append(document, element)
    _renumber(document)
    return _saved(document)


def _blank(room: float) -> Any:
    """An empty A4 document whose text is at least so wide."""
    document = docx.Document()
    room = max(room, INCH * _TEXT_WIDTH)
    page = document.sections[0]
    across = max(_A4[0], room + 2 * _LEAST_MARGIN)
    page.page_width, page.page_height = Pt(across), Pt(_A4[1])
    page.left_margin = page.right_margin = Pt((across - room) / 2)
    page.top_margin = page.bottom_margin = Pt(_MARGIN)
    normal, caption = document.styles["Normal"], document.styles["Caption"]
    normal.font.name = _FONT
    normal.paragraph_format.space_after = Pt(0)
    normal.paragraph_format.line_spacing = 1
    caption.font.size = Pt(_CAPTION_SIZE)
    caption.font.bold = False
    caption.font.color.rgb = RGBColor(0, 0, 0)
    caption.paragraph_format.space_before = caption.paragraph_format.space_after = Pt(6)
    caption.paragraph_format.keep_together = True
    document.core_properties.author = document.core_properties.comments = ""
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":  # else Word opens it as an old file
            setting.set(qn("w:val"), "15")
    return document


def _text_width(document: Any) -> float:
    page = document.sections[0]
    return float(page.page_width.pt - page.left_margin.pt - page.right_margin.pt)


def _append(document: Any, element: Any) -> None:
    document.element.body.sectPr.addprevious(element)


def _saved(document: Any) -> bytes:
    buffer = io.BytesIO()
    document.save(buffer)
    return timeless(buffer.getvalue())


def _add_caption(document: Any, label: str, text: str, repeated: bool = False) -> Any:
    """A caption whose number is a field, which Word counts and lists as it does its own."""
    label = _plain(label)
    paragraph = document.add_paragraph(f"{label} ", style="Caption")
    if len(wrap(label + text, _text_width(document) / _CAPTION_SIZE)) == 1:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    counter = re.sub(r"\W", "_", label)
    instruction = f"SEQ {counter} \\c" if repeated else f"SEQ {counter} \\* ARABIC"
    field = f'<w:fldSimple {_W} w:instr=" {instruction} "><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    paragraph._p.append(parse_xml(field))
    paragraph.add_run(text)
    return paragraph


def _renumber(document: Any) -> None:
    """Store each caption's number, since Word only counts again when it is asked to."""
    counts: Counter[str] = Counter()
    for field in document.element.iter(qn("w:fldSimple")):
        _, counter, switch, *_ = field.get(qn("w:instr")).split()
        if switch != r"\c":
            counts[counter] += 1
        next(field.iter(qn("w:t"))).text = str(counts[counter])
    for number, picture in enumerate(document.element.iter(qn("wp:docPr")), 1):
        picture.set("id", str(number))
        picture.set("name", f"Picture {number}")


def _table_xml(part: Part) -> str:
    """Written as XML, since python-docx has no rules or repeated headers, and is slow on rows."""
    widths = [round(20 * (width * part.type.em + part.type.gap)) for width in part.widths]
    padding = round(20 * part.type.gap / 2)
    sides = ["right" if column.right else "left" for column in part.columns]
    *groups, heads = header_rows(part.columns)
    rows = []
    for spans in [*groups, heads]:
        cells = []
        for text, first, size in spans:
            layout = f'<w:gridSpan w:val="{size}"/>' if size > 1 else ""
            if spans is heads:
                layout += f"<w:tcBorders>{_rule('bottom', 4)}</w:tcBorders>"
            layout += '<w:vAlign w:val="bottom"/>'
            side = sides[first] if spans is heads else "center"
            ruled = spans is not heads and bool(text)
            paragraph = _paragraph(text, side, part.type.size, keep=True, ruled=ruled)
            cells.append(_cell(paragraph, sum(widths[first : first + size]), layout))
        rows.append(_row(cells, "<w:cantSplit/><w:tblHeader/>"))
    body = list(zip(*(column.cells for column in part.columns)))
    for number, texts in enumerate(body, 1):
        lines = max(len(wrap(text, room)) for text, room in zip(texts, part.widths))
        short = lines <= _KEPT_WHOLE
        keep = short and number < len(body) <= _KEPT_WHOLE
        cells = [
            _cell(
                _paragraph(text, side, part.type.size, keep, bold=number - 1 in column.bold), width
            )
            for text, side, width, column in zip(texts, sides, widths, part.columns)
        ]
        rows.append(_row(cells, "<w:cantSplit/>" if short else ""))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl {_W}><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="{padding}" w:type="dxa"/>'
        f'<w:right w:w="{padding}" w:type="dxa"/></w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="auto"/>'


def _row(cells: list[str], settings: str) -> str:
    return f"<w:tr><w:trPr>{settings}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(paragraph: str, width: int, layout: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{layout}</w:tcPr>{paragraph}</w:tc>'


def _paragraph(
    text: str, side: str, size: int, keep: bool, ruled: bool = False, bold: bool = False
) -> str:
    """A cell's text. `keep` holds it on the page of the next row, and `ruled` underlines it."""
    weight = "<w:b/>" if bold else ""
    type_ = f'<w:rPr>{weight}<w:sz w:val="{2 * size}"/></w:rPr>'
    settings = "<w:keepNext/>" if keep else ""
    if ruled:
        settings += f"<w:pBdr>{_rule('bottom', 4)}</w:pBdr>"
    settings += '<w:spacing w:before="20" w:after="20" w:line="240" w:lineRule="auto"/>'
    settings += f'<w:jc w:val="{side}"/>{type_}'
    return f"<w:p><w:pPr>{settings}</w:pPr><w:r>{type_}<w:t>{escape(text)}</w:t></w:r></w:p>"
