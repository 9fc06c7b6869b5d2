"""LaTeX's tables, figures and letters, as pdflatex prints them."""

import random
import re
import unicodedata
import warnings

import pandas as pd
import pytest
import tex
from matplotlib.figure import Figure
from report_tables import AWKWARD, grouped, numbered, routes, stored

import toplib
from toplib.formats import escaping
from toplib.formats._latex import PREAMBLE, figure_float, table_floats
from toplib.formats.escaping import to_latex
from toplib.formats.reports import format_table

PAGES = {
    "article": tex.ARTICLE,
    "two columns": tex.TWO_COLUMNS,
    "journal": tex.JOURNAL,
    "12 pt": tex.page(3.4, 7, "12pt"),
}
on_every_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
NEVER_SHRUNK = PREAMBLE.replace(r"\resizebox", r"\errmessage{shrunk}")
CAPTION = "Scores of every method on every case, as a mean of ten runs with different seeds. " * 3


def compiles(test):
    return pytest.mark.slow(tex.needed(test))


def floats(frame, page, caption=CAPTION, **options):
    return table_floats(frame, caption, "", width=page.width, wide=page.wide, **options)


def assert_every_cell_is_beside_its_key(frame, pdf):
    for key, values in frame.iterrows():
        cells = [cell for row in pdf.rows if row[0] == key for cell in row[1:]]
        assert cells == [str(value) for value in values]


@pytest.mark.parametrize(
    ("groups", "kind", "tabulars"), [(1, "table", 1), (3, "table*", 1), (8, "table*", 2)]
)
def test_a_wider_table_spans_and_then_splits(groups, kind, tabulars):
    latex = floats(numbered(3, groups), tex.JOURNAL)
    assert re.findall(r"\\begin\{(table\*?)\}", latex) == [kind]
    assert latex.count(r"\toprule") == latex.count("r2 &") == tabulars


def test_a_split_repeats_all_the_columns_that_name_a_row():
    frame = numbered(4, 6).reset_index(drop=True)
    frame.insert(0, ("map", ""), ["p1", "p1", "p2", "p2"])
    frame.insert(1, ("vehicles", ""), [2, 3, 2, 3])
    latex = floats(frame, tex.ARTICLE)
    assert latex.count("p2 & 3 &") == latex.count(r"\toprule") > 1


def test_a_figure_spans_only_if_it_must():
    def kind(inches, page):
        return figure_float("f", inches, "A map.", "a b%", width=page.width, wide=page.wide)

    assert kind((3.4, 9), tex.JOURNAL).startswith(r"\begin{figure}")
    assert kind(7, tex.JOURNAL).startswith(r"\begin{figure*}")
    assert kind(7, tex.ARTICLE).startswith(r"\begin{figure}")
    assert r"\label{a-b-}" in kind(1, tex.ARTICLE)


def test_saving_says_once_what_pdflatex_cannot_set(tmp_path):
    names = pd.DataFrame({"name": ["Łąka Dębowa", "Đurđevo", "„Alter“", "Huế", "20 °C", "α ≥ 1"]})
    with warnings.catch_warnings(action="error"):
        toplib.save_table(names, tmp_path / "t.tex")
    with pytest.warns(UserWarning, match="cannot set 駅 前 ợ .*lualatex") as caught:
        toplib.save_table(pd.DataFrame({"name": ["Chợ"] * 2}), tmp_path / "t.tex", caption="駅前")
    assert len(caught) == 1


@compiles
@on_every_page
def test_the_notebooks_tables_fit_as_they_are(tmp_path, page):
    tables = stored()
    body = "".join(floats(frame, page, f"About {name}.") for name, frame in tables.items())
    pdf = tex.compiled(tmp_path, NEVER_SHRUNK + body, page)
    assert pdf.faults() == [] and pdf.smallest_type() >= 7
    assert len(re.findall(r"Table \d+:", pdf.text)) == len(tables) > 30


@compiles
@on_every_page
def test_a_long_and_wide_table_loses_no_cell(tmp_path, page):
    frame = numbered(130, 8)
    words = {"Table": "Tabla", "continued": "continuación"}
    body = floats(frame, page, words=words) + floats(grouped(), page, "The next.")
    pdf = tex.compiled(tmp_path, NEVER_SHRUNK + body, page)
    assert pdf.faults() == [] and pdf.smallest_type() >= 7
    assert_every_cell_is_beside_its_key(frame, pdf)
    assert "Tabla 1 (continuaci" in pdf.text and "Table 2: The next." in pdf.text
    assert pdf.text.count("case") >= body.count(r"\toprule") - 1


@compiles
@on_every_page
def test_tables_of_any_shape_fit(tmp_path, page):
    rng = random.Random(1)
    words = ["a", "WWW", "illi", "mean", "(%)", "Đurđevo", "≥", "x_y_z", "m" * 45, "@#&<>", "Ω±€"]

    def text(most):
        return " ".join(rng.choices(words, k=rng.randint(1, most)))

    def column(rows):
        scale = 10.0 ** rng.randint(-9, 16)
        longest = rng.choice([0, 0, 1, 3, 12])
        return [text(longest) if longest else rng.uniform(-1, 1) * scale for _ in range(rows)]

    frames = []
    for _ in range(15):
        rows = rng.choice([1, 5, 45])
        groups = [(text(4), text(2)) for _ in range(rng.randint(1, 5))]
        heads = [(*group, text(6)) for group in groups for _ in range(rng.randint(1, 4))]
        frame = pd.DataFrame({i: column(rows) for i in range(len(heads))})
        frames.append(frame.set_axis(pd.MultiIndex.from_tuples(heads), axis=1))
    body = "".join(floats(frame, page) for frame in frames)
    pdf = tex.compiled(tmp_path, NEVER_SHRUNK + body, page)
    assert pdf.faults() == [] and pdf.smallest_type() >= 7


@compiles
def test_a_cell_longer_than_a_page_is_continued(tmp_path):
    stops = [f"s{i}" for i in range(2000)]
    frame = pd.DataFrame({"route": [1], "stops": [" ".join(stops)], "km": [10**90]})
    pdf = tex.compiled(tmp_path, NEVER_SHRUNK + floats(frame, tex.ARTICLE))
    assert pdf.faults() == [] and re.findall(r"s\d+", pdf.text) == stops


@compiles
@pytest.mark.parametrize("page", [tex.ARTICLE, tex.TWO_COLUMNS])
def test_a_saved_table_with_a_caption_needs_only_booktabs(tmp_path, page):
    frame = numbered(71, 4)
    toplib.save_table(frame, tmp_path / "runs.tex", caption="In Łąka, at 20°.")
    body = r"\listoftables \input{runs} See \ref{tab:runs}."
    pdf = tex.compiled(tmp_path, body, page, r"\usepackage{booktabs}", runs=2)
    assert pdf.faults() == [] and "See 1." in pdf.text and pdf.text.count("Łąka") == 2
    assert_every_cell_is_beside_its_key(frame, pdf)


@compiles
def test_blocks_of_earlier_releases_keep_all_their_rows(tmp_path):
    frame = numbered(71, 1)
    with pytest.warns(UserWarning, match="71 rows"):
        toplib.save_table(frame, tmp_path / "t.tex")
    block = r"\begin{table}[htbp]\centering\caption{Old.}\fitpage{\input{t.tex}}\end{table}"
    pdf = tex.compiled(tmp_path, PREAMBLE + block)
    assert pdf.faults() == []
    assert_every_cell_is_beside_its_key(frame, pdf)


@compiles
@on_every_page
def test_many_figures_of_any_size_stay_on_their_pages(tmp_path, page):
    sizes = {"small": (page.width, 2), "wide": (page.wide, 3), "tall": (page.width, 14)}
    for name, inches in sizes.items():
        figure = Figure(inches)
        figure.text(0.1, 0.01, name, size=7)
        with toplib.plots.style("print"):
            figure.savefig(tmp_path / f"{name}.pdf", bbox_inches=figure.bbox_inches)
    blocks = [
        figure_float(name, inches, CAPTION, "", width=page.width, wide=page.wide)
        for name, inches in sizes.items()
    ]
    pdf = tex.compiled(tmp_path, PREAMBLE + "".join(blocks) * 45, page)
    assert pdf.faults() == [] and pdf.text.count("Figure") == 135
    assert min(piece.size for piece in pdf.pieces if piece.text in ("small", "wide")) > 6.9


@compiles
def test_latin_names_are_intact(tmp_path):
    with pytest.warns(UserWarning, match="cannot set ợ "):
        toplib.save_table(routes("accents.csv", 40)[["name"]], tmp_path / "t.tex")
    pdf = tex.compiled(tmp_path, r"\input{t}")
    assert pdf.faults() == []
    for name in ("Łąka Dębowa", "urđevo", "Þórsvöllur", "„Alter“ Turm"):
        assert name in pdf.text
    times = r"\usepackage[T1]{fontenc}\usepackage{booktabs,times}"  # which has the letters itself
    fonts = tex.compiled(tmp_path, r"\input{t}", preamble=times).fonts
    assert [name for name, _ in fonts] == ["NimbusRomNo9L-Regu"]


@compiles
def test_other_scripts_compile_and_are_set_where_the_document_can(tmp_path):
    with pytest.warns(UserWarning, match="cannot set 駅 前"):
        toplib.save_table(routes("cjk_names.csv", 30), tmp_path / "t.tex", caption="Routes.")
    assert "???" in tex.compiled(tmp_path, r"\input{t}").text
    known = "".join(rf"\DeclareUnicodeCharacter{{{ord(char):X}}}{{Z}}" for char in "美術館")
    assert (
        "ZZZ"
        in tex.compiled(tmp_path, r"\input{t}", preamble=r"\usepackage{booktabs}" + known).text
    )


@compiles
def test_every_character_compiles_in_a_cell_and_in_a_caption(tmp_path):
    ranges = [(0, 0x500), (0x1E00, 0x2300), (0x2600, 0x2610), (0xFB00, 0xFB07), (0xFEFF, 0xFF10)]
    chars = [chr(code) for start, stop in ranges for code in range(start, stop)]
    chars += [*escaping._LATEX, "\ud800", "😀"]
    lines = ["x" + " ".join(chars[i : i + 12]) for i in range(0, len(chars), 12)]
    with pytest.warns(UserWarning, match="cannot set"):
        body = "".join(floats(pd.DataFrame({"x": [line]}), tex.ARTICLE, line) for line in lines)
    pdf = tex.compiled(tmp_path, rf"\listoftables {NEVER_SHRUNK}{body}", runs=2)
    assert [fault for fault in pdf.faults() if "Overfull" not in fault] == []


def test_every_letter_of_europe_is_set_without_a_warning():
    letters = {chr(code) for code in range(0xC0, 0x17F)} - set("ĦħŦŧĿŀĸŉ")
    assert escaping._unsettable([*letters, "ȘșȚț"]) == ""
    assert to_latex(unicodedata.normalize("NFD", "Ħamrun ế")) == (
        r"\ifsettable{Ħ}{Ħ}{H}amrun \latinword{\'{ê}}"
    )


@compiles
def test_text_stays_text(tmp_path):
    names = [*AWKWARD, "a--b ?` ,,"]
    pdf = tex.compiled(tmp_path, format_table(pd.DataFrame({"x": names}), "tex"))
    assert pdf.faults() == []
    for text in ("=1+1", "#N/A", "$x", r"\input{b} 100%", "<b>a|b</b>", '[1] *"q"*', "a--b ?"):
        assert text in pdf.text
