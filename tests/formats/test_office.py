"""Word and Excel files, as python-docx, openpyxl and LibreOffice read them."""

import io
import math
import re
import shutil
import subprocess
import time
import zipfile

import docx
import openpyxl
import pandas as pd
import pytest
import tex
from PIL import Image
from report_tables import AWKWARD, grouped, numbered

from toplib.formats._word import figure_document, gathered
from toplib.formats.reports import _table_bytes

SPANISH = {"Table": "Tabla", "Figure": "Figura", "continued": "continuación", "Runs.": "Pruebas."}
libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


def png(width, height, colour="red"):
    buffer = io.BytesIO()
    Image.new("RGB", (round(50 * width), round(50 * height)), colour).save(
        buffer, "png", dpi=(50, 50)
    )
    return buffer.getvalue()


def opened(data):
    return docx.Document(io.BytesIO(data))


def sheet_of(frame, **options):
    return openpyxl.load_workbook(io.BytesIO(_table_bytes(frame, "xlsx", **options))).active


def captions(document):
    found = [each for each in document.paragraphs if each.style.name == "Caption"]
    return ["".join(each._p.xpath(".//w:t/text()")) for each in found]


def report():
    return gathered(
        [
            figure_document(png(3.4, 2), "Runs.", words=SPANISH),
            _table_bytes(numbered(71, 5), "docx", caption="Runs.", words=SPANISH),
            figure_document(png(7, 20, "blue"), "Tall.", words=SPANISH),
            _table_bytes(grouped(), "docx", caption="Last.", words=SPANISH),
        ]
    )


REPORT = [
    "Figura 1. Pruebas.",
    "Tabla 1. Pruebas.",
    "Tabla 1 (continuación)",
    "Figura 2. Tall.",
    "Tabla 2. Last.",
]


def converted(folder, name, data, to):
    (folder / name).write_bytes(data)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", to, name]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
    return (folder / name).with_suffix(f".{to}")


@pytest.mark.parametrize("kind", ["docx", "xlsx"])
def test_equal_tables_are_equal_bytes_at_any_time(kind, monkeypatch):
    first = _table_bytes(grouped(), kind, caption="Runs.")
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert _table_bytes(grouped(), kind, caption="Runs.") == first
    properties = zipfile.ZipFile(io.BytesIO(first)).read("docProps/core.xml")
    assert set(re.findall(rb">(\d{4})-", properties)) == {b"2000"}


def test_excel_keeps_numbers_whole_and_shows_the_decimals():
    sheet = sheet_of(grouped(), caption="Runs.", words=SPANISH, decimals={"Tmax": 3}, decimal=",")
    assert list(sheet.values)[1:4] == [
        (None, "BT", None, "FC", None, *[None] * (sheet.max_column - 5)),
        ("Tmax", "pub.", "ours", "ours", "status", *[None] * (sheet.max_column - 5)),
        (7.5, 16.8, 1.80277563773, 12, "optimal", *[None] * (sheet.max_column - 5)),
    ]
    assert [cell.number_format for cell in sheet[4][:4]] == ["0.000", "0.00", "0.00", "0"]
    assert sheet["A1"].value == "Pruebas." and sheet.freeze_panes == "A4"
    assert "B2:C2" in sheet.merged_cells


def test_excel_gets_as_text_what_it_would_change():
    values = [*AWKWARD[:-1], 2**63 - 1, math.inf]
    sheet = sheet_of(pd.DataFrame({"=head": [*values, "a\x00b"]}))
    assert [cell.value for cell in sheet["A"]] == ["=head", *map(str, values[:-1]), "∞", "ab"]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    with pytest.raises(ValueError, match="cell A2 has 40,000 characters"):
        sheet_of(pd.DataFrame({"route": ["x" * 40_000]}))


def test_word_groups_and_repeats_the_header():
    (table,) = opened(_table_bytes(grouped(), "docx", decimal=",")).tables
    assert [[cell.text for cell in row.cells] for row in table.rows][:3] == [
        ["", "BT", "BT", "FC", ""],
        ["Tmax", "pub.", "ours", "ours", "status"],
        ["7,5", "16,80", "1,80", "12", "optimal"],
    ]
    repeated = [bool(row._tr.xpath("w:trPr/w:tblHeader")) for row in table.rows]
    assert repeated == [True, True, False, False]


def test_text_stays_text_in_word():
    (table,) = opened(_table_bytes(pd.DataFrame({"x": [*AWKWARD, "a\x00\x1bb"]}), "docx")).tables
    assert [cell.text for cell in table.columns[0].cells] == ["x", *AWKWARD, "ab"]


def test_a_gathered_file_numbers_its_captions_and_keeps_its_pictures():
    document = opened(report())
    assert captions(document) == REPORT
    small, tall = document.inline_shapes
    assert (small.width.inches, small.height.inches) == pytest.approx((3.4, 2))
    assert tall.height.inches < 9.5 and tall.height / tall.width == pytest.approx(20 / 7)
    links = document.element.xpath("//a:blip/@r:embed")
    pictures = [document.part.related_parts[link].blob for link in links]
    assert pictures == [png(3.4, 2), png(7, 20, "blue")]
    assert document.element.xpath("//wp:docPr/@id") == ["1", "2"]
    with pytest.raises(ValueError, match="PNG"):
        figure_document(b"%PDF-1.4" * 9, "Not a picture.")


@pytest.mark.slow
@libreoffice
def test_libreoffice_prints_every_cell_of_the_report(tmp_path):
    pdf = tex.Pdf(converted(tmp_path, "report.docx", report(), "pdf"))
    assert pdf.faults() == [] and pdf.smallest_type() >= 7
    assert [line for line in pdf.text.splitlines() if re.match("Figura|Tabla", line)] == REPORT
    for key, values in numbered(71, 5).iterrows():
        cells = [cell for row in pdf.rows if row[0] == key for cell in row[1:]]
        assert cells == [str(value) for value in values]
    with_rows = {piece.page for piece in pdf.pieces if re.match(r"r\d", piece.text)}
    assert with_rows == {piece.page for piece in pdf.pieces if piece.text.startswith("case")}


@pytest.mark.slow
@libreoffice
def test_libreoffice_runs_no_name_as_a_formula(tmp_path):
    frame = pd.DataFrame({"name": AWKWARD, "km": 1.80277563773})
    file = converted(tmp_path, "table.xlsx", _table_bytes(frame, "xlsx"), "csv")
    back = pd.read_csv(file, dtype=str, keep_default_na=False)
    assert back.name.tolist() == AWKWARD and float(back.km[0]) in (1.8, 1.80277563773)
