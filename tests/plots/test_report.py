"""Figures as a report gets them: its own words, legible type, sound fonts and clear keys."""

import re
import warnings
import zlib
from xml.etree import ElementTree

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from matplotlib import font_manager

import toplib
from toplib import plots
from toplib.plots import _fonts, _wording, fitting
from toplib.plots.look import STYLES, _figure_texts, render

TOWN = toplib.Result(toplib.load("old_town"), [[0, 1, 14], [0, 2, 14]])
RNG = np.random.default_rng(0)
GAPS = pd.DataFrame({f"method {i}": RNG.uniform(0, 3**i, 20) + i**2 for i in range(6)})
JAPANESE = toplib.MTSP([(0, 0), (2, 3), (5, 4)], names=["駅前", "美術館", "公園"], name="京都")


def written(figure, **options):
    """The texts that end up in a file."""
    with mpl.rc_context({"svg.fonttype": "none"}):
        root = ElementTree.fromstring(render(figure, "svg", **options))
    return ["".join(text.itertext()).strip() for text in root.iterfind(".//{*}text")]


def page_of(pdf):
    """The commands that draw a PDF's page."""
    streams = re.findall(rb"stream\n(x.*?)\nendstream", pdf, re.S)
    return next(text for text in map(zlib.decompress, streams) if b" Tf" in text)


def chart():
    figure, ax = plots.panels()
    ax.bar(["first\nrun", plots.literal("_b $")], [0.5, 1.5], label="mean")
    ax.set(title=plots.literal("$5 to $8"), ylabel=r"share $\alpha$", ylim=(0, 2.5))
    plots.annotate(ax, (0, 0.5), "Mill (2.5)")
    plots.annotate(ax, (1, 1.5), "p4.2.a")
    plots.key(ax, {"limit": 0})
    return figure


def test_texts_are_listed_and_replaced_as_the_reader_sees_them():
    figure = chart()
    words = {
        "first run": "primera vez",
        "_b $": "_c $",
        "$5 to $8": "de $5 a $8",
        r"share $\alpha$": r"parte $\alpha$",
        "Mill": "Molino",
        "p4.2.a": "",
        "limit": r"$\bad{$",
    }
    assert sorted(_figure_texts(figure)) == sorted(words)
    found = written(figure, words=words, decimal=",")
    wanted = {"primera", "vez", "_c $", "de $5 a $8", "Molino (2,5)", "p4.2.a", r"$\bad{$", "0,5"}
    assert wanted <= set(found) and "parteα" in [re.sub(r"\s", "", text) for text in found]


def test_a_figure_keeps_its_words_and_its_shape_for_another_language(tmp_path):
    file = tmp_path / "words.csv"
    file.write_text("start;salida desde la que parten todos los vehículos\n", "cp1252")
    figure, fresh = (TOWN.plot(labels=False).figure for _ in range(2))
    open_figures = plt.get_fignums()
    plots.save_figure(figure, tmp_path / "es.svg", words=file, decimal=",")
    assert "vehículos" in (tmp_path / "es.svg").read_text("utf-8")
    assert render(figure, "svg") == render(fresh, "svg") and plt.get_fignums() == open_figures
    plt.close("all")


def test_a_title_that_we_have_broken_is_still_found():
    title = "a title that is far too long to stand on one line over a figure in a single column"
    with plots.style("column"):
        figure, ax = plots.panels()
        ax.set(title=title, xticks=[], yticks=[])
        assert title not in written(figure) and _figure_texts(figure) == [title]
        assert written(figure, words={title: "corto"}) == ["corto"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("−0.25", "−0,25"),
        ("+12.5%", "+12,5%"),
        ("1,234.5", "1\xa0234,5"),
        ("10,000", "10\xa0000"),
        ("(1.5, 2)", "(1,5; 2)"),
        ("1, 2", "1, 2"),
        ("1.5e-3", "1,5e-3"),
        ("1.2.3", "1.2.3"),
        ("09:30", "09:30"),
        ("2.5 ms", "2,5 ms"),
        ("Gate 2.1", "Gate 2.1"),
        (r"$\mathdefault{2.5\times10^{3}}$", r"$\mathdefault{2{,}5\times10^{3}}$"),
    ],
)
def test_a_decimal_comma(text, wanted):
    assert _wording._changed(text, {}, ",") == wanted


def test_wrong_words_and_marks_are_refused_and_nothing_is_written(tmp_path):
    figure, _ = plots.panels()
    for options in ({"decimal": ";"}, {"decimal": ""}, {"words": ["a"]}, {"words": {"a": 1}}):
        with pytest.raises(ValueError, match=next(iter(options))):
            plots.save_figure(figure, tmp_path / "f.pdf", **options)
    assert not list(tmp_path.iterdir())


def bars():
    figure, (left, right) = plots.panels(1, 2)
    left.bar(["one", "two", "three"], [1, 2, 3])
    left.set(xlabel="method", ylabel="score", title="left")
    right.barh(["four", "five"], [1, 2])
    right.set_xlabel("time")
    figure.suptitle("both")
    plots.key(figure, {"a": 0, "b": 1, "c": 2, "d": 3})
    return figure


@pytest.mark.parametrize(
    "draw",
    [
        bars,
        lambda: plots.plot_profile(GAPS, plots.panels()[1]).figure,
        lambda: TOWN.plot(plots.panels()[1], labels=False).figure,
    ],
)
def test_much_longer_words_are_neither_cut_off_nor_in_each_others_way(draw):
    with plots.style("column", width=4.8 if draw is bars else None):
        figure = draw()
        words = {
            text: f"{text} de todas las rutas que se han hallado" for text in _figure_texts(figure)
        }
        assert faults(_wording.reworded(figure, words, ",")) == []


@pytest.mark.parametrize("style", STYLES)
def test_no_type_in_a_pdf_is_under_six_points(style):
    with plots.style(style):
        figure, ax = plots.panels()
        ax.semilogy([0, 1], [1e-3, 1e9])
        plots.annotate(ax, (0.5, 1), "tiny", size="xx-small")
        ax.set_xlabel("$e^{x^2}$")
        sizes = re.findall(rb"([\d.]+) Tf", page_of(render(figure, "pdf")))
    assert min(map(float, sizes)) >= 6


def test_a_pdf_has_no_type_3_font_outside_a_style():
    figure, ax = plt.subplots()
    ax.set_title("25° at Łąka, $x^2$")
    pdf = render(figure, "pdf")
    plt.close(figure)
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf and mpl.rcParams["pdf.fonttype"] == 3


@pytest.fixture
def fresh_fonts(monkeypatch):
    monkeypatch.setattr(_fonts, "_reported", set())
    _fonts._font_for.cache_clear()
    yield
    _fonts._font_for.cache_clear()


@pytest.mark.filterwarnings("error")
def test_a_sign_that_the_font_lacks_comes_from_another_font():
    figure, ax = plots.panels()
    ax.set_title("\N{SCRIPT SMALL G}")  # matplotlib's own STIX has it, and DejaVu Sans does not
    assert len(set(re.findall(rb"/BaseFont /(\S+)", render(figure, "pdf")))) == 2


@pytest.mark.filterwarnings("error")
def test_japanese_names_are_drawn_if_a_font_has_them(fresh_fonts):
    if not any(
        re.search("CJK|Droid Sans Fallback", path) for path in font_manager.findSystemFonts()
    ):
        pytest.skip("no font for Japanese is installed")
    figure = plots.plot_instance(JAPANESE, plots.panels()[1]).figure
    figure.draw_without_rendering()  # as a notebook shows it
    pdf = render(figure, "pdf")
    assert b"/Type3" not in pdf and b"LastResort" not in pdf


def test_without_such_a_font_one_warning_gives_the_cure(fresh_fonts, monkeypatch):
    shipped = [e for e in font_manager.fontManager.ttflist if mpl.get_data_path() in e.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", shipped)
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for kind in ("png", "pdf"):
            render(plots.plot_instance(JAPANESE, plots.panels()[1]).figure, kind, quick=True)
    (warning,) = caught
    assert re.search("no installed font has .*京.*Install a font", str(warning.message))


def entries_on_curves(ax):
    box = ax.get_legend().get_window_extent().padded(-4)
    paths = [line.get_transform().transform_path(line.get_path()) for line in ax.lines]
    return sum(path.intersects_bbox(box, filled=False) for path in paths)


@pytest.mark.parametrize("style", ["screen", "print"])
def test_the_key_of_six_methods_covers_no_curve_however_it_is_drawn(style, monkeypatch):
    with plots.style(style):
        ax = plots.plot_profile(GAPS, plots.panels()[1])
        ax.figure.draw_without_rendering()
        assert entries_on_curves(ax) == 0 and faults(ax.figure) == []
        monkeypatch.setattr(fitting, "place_key", lambda _: False)
        left_alone = plots.plot_profile(GAPS, plots.panels()[1]).figure
        assert "the key with 'method 0' covers a curve" in faults(left_alone)


def test_a_key_keeps_off_the_curves_in_a_figure_with_no_layout():
    figure, ax = plt.subplots(figsize=(3.4, 3))
    plots.plot_profile(GAPS, ax)
    render(figure, "svg")
    assert entries_on_curves(ax) == 0 and ax.get_legend().get_window_extent().y0 >= 0
    plt.close(figure)


def test_a_key_stays_where_it_is_clear_and_else_takes_a_free_corner():
    for heights, side in (([3, 2, 1], "right"), ([1, 2, 3], "left")):
        figure, ax = plots.panels()
        ax.bar(range(3), heights, label="bars")
        ax.set(xlabel="x", ylabel="y")
        legend = ax.legend(loc="upper right")
        assert faults(figure) == []
        box = legend.get_window_extent().transformed(ax.transAxes.inverted())
        assert box.y0 > 0.8 and (box.x0 > 0.5) == (side == "right")
