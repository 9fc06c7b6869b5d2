import io

import numpy as np
import pytest
from figure_faults import faults
from PIL import Image

import toplib
from toplib import plots
from toplib.plots.look import STYLES, render
from toplib.plots.maps import short
from toplib.plots.palette_png import shrink

NAMES = ["=1+1", "$x_1$ & $", "<b>a|b</b>", "_under"]
AWKWARD = toplib.TOP(
    [(0, 0), (1, 0), (1, 1), (0, 1)], [0, 1, 1, 0], 1, 9, names=NAMES, name=r"$\bad{$"
)
TOWN = toplib.Result(toplib.load("old_town"), [[0, 1, 14], [0, 2, 14]])


def draw(result, **options):
    return result.plot(plots.panels()[1], **options)


def picture(figure):
    return Image.open(io.BytesIO(render(figure.figure)))


def key_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("style", ["screen", "print"])
@pytest.mark.parametrize(
    ("kind", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_figures_are_repeatable_and_names_stay_text(tmp_path, style, kind, magic):
    contents = []
    for _ in range(2):
        with plots.style(style):
            plots.save_figure(draw(toplib.Result(AWKWARD, [[0, 1, 2, 3]])), tmp_path / f"m.{kind}")
        contents.append((tmp_path / f"m.{kind}").read_bytes())
    assert contents[0] == contents[1] and contents[0].startswith(magic)


def test_print_dashes_the_globe_and_a_map_from_times():
    with plots.style("print"):
        ax = draw(TOWN)
    assert ax.figure.get_figwidth() == 3.4 and len({line.get_linestyle() for line in ax.lines}) == 2
    north = toplib.MTSP([(0, 59), (2, 61)], metric="great_circle")
    assert plots.plot_instance(north, plots.panels()[1]).get_aspect() == pytest.approx(2)
    (line,) = draw(toplib.solve(toplib.MTSP(None, matrix=AWKWARD.distances))).lines
    assert toplib.check(toplib.MTSP(line.get_xydata()[:-1]), [[0, 1, 2, 3, 0]]) == pytest.approx(4)


@pytest.mark.parametrize("style", STYLES)
def test_a_map_is_sharp_and_its_labels_are_clear_in_every_style(style):
    with plots.style(style):
        ax = draw(toplib.solve(TOWN.instance, iterations=2000))
        image = picture(ax)
        assert faults(ax.figure) == [] and image.width >= 1000
    pixels = np.asarray(image.convert("RGB"), int)
    assert (np.ptp(pixels, axis=2).max() == 0) == (style == "print")
    if style == "report":
        assert (round(image.info["dpi"][0]), image.width) == (300, 6.5 * 300)


def test_the_check_itself_sees_faults():
    figure, ax = plots.panels()
    ax.bar([0, 1], [1, 100], log=True)
    ax.plot([0, 1], [10, 10])
    ax.text(0.5, 10, "on the line", va="center")
    ax.text(0.55, 10, "Figure A.19", va="center")
    found = " ".join(faults(figure))
    assert all(w in found for w in ("touches a line", "bakes in", "touches '", "bars", "announce"))


def test_a_reader_can_add_up_the_scores_and_follow_the_routes():
    top = toplib.TOP([(0, 0), (0, 3), (4, 3), (9, 9), (4, 0)], [0, 10, 25, 7, 0], 1, 10)
    ax = draw(toplib.Result(top, [[0, 1, 2, 4]]))
    assert [text.get_text() for text in ax.texts] == ["(10)", "(25)", "(7)"]
    assert key_of(ax)[:4] == ["length 10.0, score 35", "start", "end", "not visited"]
    tips = [path.vertices[0] / 0.6 for path in ax.collections[-1].get_paths()]
    assert np.allclose(tips, [(0, 1), (1, 0), (0, -1)])


def test_twenty_routes_are_told_apart():
    mtsp = toplib.datasets.uniform(41, problem="mtsp", vehicles=20)
    result = toplib.Result(mtsp, [[0, i, i + 20, 0] for i in range(1, 21)])
    for style in ("screen", "print"):
        with plots.style(style):
            ax = draw(result)
        assert (
            len({(line.get_color(), str(line._unscaled_dash_pattern)) for line in ax.lines}) == 20
        )
        assert [words[0] for words in key_of(ax)[:20]] == [text.get_text() for text in ax.texts]


def test_the_same_solution_draws_the_same():
    swapped = toplib.Result(TOWN.instance, TOWN.routes[::-1])
    assert render(draw(TOWN).figure) == render(draw(swapped).figure)
    mtsp = toplib.datasets.uniform(9, problem="mtsp", vehicles=2, objective="minsum")
    found = [toplib.solve(mtsp, seed=seed, iterations=2000).routes for seed in range(6)]
    assert all(routes == found[0] for routes in found)


@pytest.mark.parametrize("size", [(1, 4), (4, 1), (1, 1), (1, 0)])
def test_a_map_fills_its_figure(size):
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size
    with plots.style():
        ink = (
            np.asarray(
                picture(plots.plot_instance(toplib.MTSP(corners), plots.panels()[1])).convert("L")
            )
            < 250
        )
    for axis in (0, 1):
        assert np.ptp(np.flatnonzero(ink.any(axis=axis))) > 0.9 * ink.shape[1 - axis]


def test_a_small_file_keeps_the_picture():
    with plots.style():
        full = render(draw(TOWN).figure, quick=True)
    small = shrink(full)
    a, b = (np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int) for png in (small, full))
    assert len(small) < len(full) / 2 and np.abs(a - b).max() < 12
    for exact in ((255, 255, 255), (0, 114, 178)):
        assert (a[(b == exact).all(axis=2)] == exact).all()


def test_a_change_shows_what_came_and_what_went():
    ax = plots.plot_change(AWKWARD, [[0, 1, 3]], [[0, 1, 2, 3]], plots.panels()[1])
    ghost, *new = (line.get_xydata().tolist() for line in ax.lines[1:])
    assert ghost == [[1, 0], [0, 1]] and new == [[[1, 0], [1, 1]], [[1, 1], [0, 1]]]


def test_a_numpy_length_is_shortened_like_a_plain_one():
    lengths = np.array([0.12345, 1.2345, 12.345, 1234.56])
    assert [short(length) for length in lengths] == ["0.123", "1.23", "12.3", "1,235"]


def test_an_arrowhead_keeps_off_a_crossing():
    points = [(0, 0), (10, 0), (6.5, -1), (6.5, 1)]
    ax = plots.plot_routes(toplib.TOP(points, [0] * 4, 2, 99), [[0, 1], [2, 3]])
    alone = plots.plot_routes(toplib.TOP(points, [0] * 4, 2, 99), [[0, 1]])
    first_head = [next(c for c in each.collections if c.zorder == 2.5) for each in (alone, ax)]
    assert [head.get_offsets()[0, 0] for head in first_head] == pytest.approx([6.5, 5])


@pytest.mark.parametrize("scores", [False, True])
def test_every_entry_of_a_map_s_key_has_a_symbol(scores):
    figure, _ = plots.panels(1, 1)
    key = plots.key(figure, plots.map_symbols(toplib.load("old_town"), True, scores))
    assert "None" not in [line.get_marker() for line in key.get_lines()]
