import os
import subprocess
import sys

import matplotlib as mpl
import pytest
from cycler import cycler
from figure_faults import faults
from matplotlib.colors import to_hex

import toplib
from toplib import plots
from toplib.plots.look import _text_widths, _use_style, render

TOWN = toplib.Result(toplib.load("old_town"), [[0, 1, 14], [0, 2, 14]])


def widths():
    made = plots.panels(), plots.panels(1, 3), plots.board(charts=2)
    return pytest.approx([figure.get_figwidth() for figure, _ in made])


@pytest.mark.parametrize(
    ("styles", "width", "text", "figures"),
    [
        (["screen"], None, (6.4, 6.4), [6.4, 9, 7.168]),
        (["slides"], None, (10.5, 10.5), [10.5, 13.3, 11.76]),
        (["report"], None, (6.5, 6.5), [6.5] * 3),
        (["print"], None, (3.4, 7), [3.4, 7, 7]),
        (["column"], None, (3.4, 7), [3.4, 7, 7]),
        (["report"], 4.8, (4.8, 4.8), [4.8] * 3),
        (["screen"], 6.4, (6.4, 6.4), [6.4] * 3),
        (["column"], 3.06, (3.06, 6.3), [3.06, 6.3, 6.3]),
        (["print"], 4.8, (4.8, 4.8), [4.8] * 3),
        (["column", {"figure.figsize": (3.06, 2)}], None, (3.06, 6.3), [3.06, 6.3, 6.3]),
        (["report", {"figure.figsize": (3.06, 2)}], None, (3.06, 3.06), [3.06] * 3),
        (["column", {"figure.figsize": (6.75, 2)}], None, (6.75, 6.75), [6.75] * 3),
        ([{"figure.figsize": (5.5, 3)}], None, (5.5, 5.5), [5.5] * 3),
        ([{"figure.figsize": (5.5, 3)}], 4, (4, 4), [4] * 3),
        (["ggplot"], None, (6.4, 6.4), [6.4, 9, 7.168]),
    ],
)
def test_figures_are_as_wide_as_the_page(styles, width, text, figures):
    with plots.style(*styles, width=width):
        assert _text_widths() == text and widths() == figures
    with plots.style():
        assert widths() == [6.4, 9, 7.168]


def test_a_narrower_page_keeps_the_type_and_most_of_the_height():
    with plots.style("report", width=4.8):
        figure, ax = plots.panels()
    assert ax.title.get_fontsize() == 8 and 3.1 < figure.get_figheight() < 3.7


@pytest.mark.parametrize(
    ("styles", "width", "words"),
    [
        (["colum"], None, "style must be one of 'screen', .*Did you mean 'column'"),
        (["report", "ggplt"], None, "Did you mean 'ggplot'"),
        (["ggplot", "report"], None, "'report' must come first"),
        (["report", "gone.mplstyle"], None, "no style file gone.mplstyle"),
        (["report", 4.8], None, "a name, a file or a dict of settings, not 4.8"),
        ([{"font.sise": 9}], None, "font.sise"),
        ([{"font.size": "big"}], None, "font.size"),
        (["report"], 345, "width, in inches, must be .* not 345"),
        (["report"], "4.8", "width"),
        (["report"], float("nan"), "width"),
    ],
)
def test_a_wrong_style_is_named_and_changes_nothing(styles, width, words):
    with pytest.raises(ValueError, match=words):
        plots.style(*styles, width=width)
    assert mpl.rcParams["font.size"] == 10


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_style_file_as_an_editor_saves_it(tmp_path, encoding):
    file = tmp_path / "mine.mplstyle"
    file.write_text("font.size: 9\r\naxes.prop_cycle: cycler(color=['aa0000'])\r\n", encoding)
    with plots.style("column", str(file), {"font.family": "serif"}):
        assert plots.line_style(0) == {"color": "#aa0000"}
        assert mpl.rcParams["font.family"] == ["serif"] and mpl.rcParams["font.size"] == 9
        assert mpl.rcParams["lines.markersize"] == 4.5
    for wrong in ("font.size: big", "# nothing"):
        file.write_text(wrong)
        with pytest.raises(ValueError, match=r"the style file .*mine\.mplstyle has"):
            plots.style(file)


@pytest.mark.parametrize("bundle", ["icml2022", "neurips2023"])
def test_tueplots_gives_the_width_and_the_font_and_names_stay_text(bundle):
    theirs = getattr(pytest.importorskip("tueplots.bundles"), bundle)()
    with plots.style("column", theirs):
        figure, ax = plots.panels()
        ax.set_title(plots.literal("50% of a_b & c ≤ #1"))
        assert render(figure, "svg") and figure.get_figwidth() == theirs["figure.figsize"][0]
        assert "STIX" in mpl.font_manager.findfont(ax.title.get_fontproperties())


@pytest.mark.parametrize(
    "cycle",
    [
        cycler(color=["#aa0000"]),
        cycler(color=["#aa0000", "#00aa00"], linewidth=[1, 2], marker=["o", "s"]),
        cycler(linestyle=["-", ":"]),
    ],
)
def test_every_colour_of_a_map_comes_from_the_cycle(cycle):
    with plots.style("column", {"axes.prop_cycle": cycle}):
        _, ax = plots.panels()
        plots.plot_change(TOWN.instance, [[0, 3, 14]], TOWN.routes, ax, ringed=[1], labels=False)
        key = plots.key(ax, {"new": "new", "ring": "ring", "fifth": 4})
    colours = [each.get_color() for each in [*ax.lines, key.get_lines()[0], key.get_lines()[2]]]
    colours += [key.get_lines()[1].get_mec(), *ax.collections[-1].get_edgecolor()]
    theirs = set(cycle.by_key().get("color", ["#000000"]))
    assert set(map(to_hex, colours)) - {to_hex("0.62")} == theirs
    assert len({(line.get_color(), line.get_linestyle()) for line in ax.lines[:2]}) == 2


def test_the_words_in_a_tree_s_box_stand_out_from_a_pale_colour():
    with plots.style({"axes.prop_cycle": cycler(color=["navy", "yellow"])}):
        ax = plots.plot_tree({0: None, 1: 0}, {0: "a", 1: "b"}, {0: 0, 1: 1}, plots.panels()[1])
    assert [text.get_color() for text in ax.texts] == ["white", "black"]


def test_colours_that_the_user_has_set_last_like_a_font():
    with mpl.rc_context({"axes.prop_cycle": cycler(color=["red"]), "font.family": "serif"}):
        with plots.style("report"):
            assert plots.line_style(0) == {"color": "red"}
            assert mpl.rcParams["font.family"] == ["serif"]
        with plots.style("print"):
            assert plots.line_style(0)["color"] == "0"
    with mpl.rc_context():
        _use_style("print")
        with plots.style("column"):
            assert plots.line_style(0) == {"color": "#0072B2"}


@pytest.mark.slow
def test_a_real_matplotlibrc_gives_its_colours_even_after_print(tmp_path):
    (tmp_path / "matplotlibrc").write_text("axes.prop_cycle: cycler(color=['aa0000'])")
    code = """
import toplib
toplib.Notebook("mine")
print(toplib.plots.line_style(0)["color"])
with toplib.plots.style("print"), toplib.plots.style("column"):
    print(toplib.plots.line_style(0)["color"])"""
    env = os.environ | {"MATPLOTLIBRC": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=env)
    assert done.stdout.split() == ["#aa0000"] * 2, done.stderr


def test_a_map_is_clear_on_the_page_of_an_article():
    with plots.style("report", width=4.8):
        ax = TOWN.plot(plots.panels()[1])
        assert faults(ax.figure) == [] and ax.figure.get_figwidth() <= 4.8
