"""Every paper's export goes into a real report as it is, in one column and in two."""

import re

import docx
import pytest
import tex

from toplib.cli import main

PAGES = {
    "one column": (tex.ARTICLE, ["--style", "report", "--width", str(tex.ARTICLE.width)]),
    "two columns": (tex.JOURNAL, ["--style", "column"]),
}


def first_cells(file):
    """The words of each row's first cell. TeX draws an underscore as a rule, between words."""
    body = file.read_text("utf-8").partition(r"\midrule")[2].partition(r"\bottomrule")[0]
    return [
        re.sub(r"[\\{}]", "", line.split("&")[0].replace("_", " ")).split()
        for line in body.strip().splitlines()
    ]


@tex.needed
@pytest.mark.parametrize("layout", PAGES)
@pytest.mark.parametrize("name", ["backtracking", "grasp", "two_phase", "viana", "your_study"])
def test_an_export_compiles_with_every_row_in_type_that_can_be_read(name, layout, tmp_path):
    page, flags = PAGES[layout]
    formats = ["--format", "pdf", "--format", "tex"]
    assert main(["figures", name, *formats, *flags, "--out", str(tmp_path)]) == 0
    folder = tmp_path / name
    tables = [file for file in folder.glob("*.tex") if file.name != "captions.tex"]
    figures = list(folder.glob("*.pdf"))
    pdf = tex.compiled(folder, r"\input{captions}", page)

    assert pdf.faults() == []
    assert pdf.smallest_type(tex.TEX_FONTS) >= 7 and pdf.smallest_type(tex.FIGURE_FONTS) >= 5.95
    assert f"Figure {len(figures)}:" in pdf.text and f"Table {len(tables)}:" in pdf.text
    floats = (folder / "captions.tex").read_text("utf-8").split("\n%% ")
    for file in tables:
        (own,) = [block.partition("\n")[2] for block in floats if block.startswith(file.name)]
        alone = tex.compiled(folder, floats[0] + own, page)
        starts = [row[0] for row in alone.rows]
        wanted = [cell[0] for cell in first_cells(file) if cell]
        assert [each for each in wanted if starts.count(each) < wanted.count(each)] == [], file


def test_an_export_gathers_all_its_figures_and_tables_in_one_word_file(tmp_path):
    assert main(["figures", "viana", "--format", "docx", "--out", str(tmp_path)]) == 0
    parts = [docx.Document(file) for file in (tmp_path / "viana").glob("*.docx")]
    whole = docx.Document(tmp_path / "viana" / "captions.docx")
    assert 2 * len(whole.inline_shapes) == sum(len(part.inline_shapes) for part in parts) > 0
    assert 2 * len(whole.tables) == sum(len(part.tables) for part in parts) > 0
