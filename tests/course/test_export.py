import nbformat
import pandas as pd
import pytest
import tex

import toplib
from toplib import course
from toplib.formats.escaping import to_latex

CAPTION = "With α ≥ 0.5, 10% of $x_1$ & <b>µs</b> × Δ² − “São João” → Σλ ≤ 3°"
CELLS = [
    "import pandas as pd, toplib\nbook = toplib.Notebook('01_mine')",
    f"book.figure(toplib.plots.plot_instance(toplib.load('old_town')), 'the_map', {CAPTION!r})",
    "book.table(pd.DataFrame({'α ≥': ['[β]']}), 'a_table', 'Table 3: some runs')",
]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """A course of one notebook: run as it is, and then exported for a report piece by piece."""
    root = tmp_path_factory.mktemp("course")
    for folder in ("notebooks", "data/published"):
        (root / folder).mkdir(parents=True)
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS])
    nbformat.write(book, root / "notebooks" / "01_mine.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(root)
        course.regenerate()
        course.regenerate("01", "a_table", ["tex"], "report")
        course.regenerate("01", "the_map", ["pdf"], "report")
    return root


def test_a_caption_stands_under_its_figure_as_text(exported):
    picture, caption = nbformat.read(exported / "notebooks" / "01_mine.ipynb", 4).cells[1].outputs
    assert "image/png" in picture.data and caption.data["text/plain"] == CAPTION
    assert r"\$x\_1\$ \& \<b\>" in caption.data["text/markdown"]


def test_captions_are_written_beside_the_figures(exported):
    markdown = (exported / "figures" / "01_mine" / "captions.md").read_text("utf-8")
    assert "](the_map.png)\n\n*With α ≥ 0.5" in markdown
    assert "*Some runs (after Table 3).*" in markdown
    latex = (exported / "saved" / "01_mine" / "captions.tex").read_text("utf-8")
    assert r"\includegraphics{the_map}" in latex and r"\label{01_mine:a_table}" in latex
    assert r"With \ensuremath{\alpha} \ensuremath{\geq} 0.5, 10\% of \ensuremath{\$}x\_1" in latex


@tex.needed
def test_the_latex_compiles(exported):
    folder = exported / "saved" / "01_mine"
    greek = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)]))
    toplib.save_table(
        pd.DataFrame({"x": [greek, "«≈ ≠ ± √ ∞ ∈ ⌈⌉ 10⁻⁶ x₁ – — …»"]}), folder / "t.tex"
    )
    assert tex.compiled(folder, r"\input{captions}\input{t}").faults() == []


def test_accents_are_composed_for_latex():
    assert to_latex("Co\u0301rdoba") == "Córdoba"
