"""Players that follow a lesson's code, and what a stored notebook keeps of a panel."""

import base64
import copy
import html
import io
import re

import nbformat
import pytest
from PIL import Image, ImageSequence

from toplib import plots, widgets
from toplib.course import execute, stills
from toplib.scenes import Scene, follow

COLOURS = [(255, 0, 0), (0, 0, 255), (0, 255, 0)]


def count_down(n):
    total = 0
    while n > 0 and "<b>$x$":
        total += n
        n -= 1
    return total


def long_function(n):
    n += 1
    n += 2
    n += 3
    n += 4
    n += 5
    n += 6
    n += 7
    n += 8
    n += 9
    n *= 10
    n *= 11
    n *= 12
    return n


def painted(step, kind=""):
    colour = [part / 255 for part in COLOURS[step % 3]]
    return Scene(f"Colour {step}", lambda ax: ax.set_facecolor(colour), kind)


def marked(player):
    return [html.unescape(x).strip() for x in re.findall(r"current=step>(.*?)<", player.code.value)]


def test_a_scene_is_still_a_pair():
    scene = Scene("words", print, "kind", [len])
    caption, draw = scene
    assert (caption, draw) == ("words", print) == Scene._make(scene)
    for other in (scene._replace(caption="new"), copy.copy(scene)):
        assert (other.kind, other.beside) == ("kind", [len])


def test_a_player_marks_the_lines_of_each_step():
    marks = {
        "test": (count_down, "while"),
        "body": (count_down, "total += ... n -= 1"),
        "edited": (count_down, "no such text"),
    }
    kinds = ["test", "body", "other", "edited"]
    player = widgets.Player(lambda: follow([painted(0, kind) for kind in kinds], marks))
    for step, lines in enumerate([['while n > 0 and "<b>$x$":'], ["total += n", "n -= 1"], [], []]):
        player.step.value = step
        assert player.wait(60) and marked(player) == lines
        assert "def count_down" in player.code.value and "<b>" not in player.code.value


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("def", 1),
        ("+= 1", 1),
        ("+= 7", 1),
        ("return", 1),
        ("+= 2 ... *= 12", 11),
        ("def ... ret", 14),
    ],
)
def test_a_long_function_is_cut_around_its_mark(text, count):
    player = widgets.Player(lambda: follow([painted(0, "a")], {"a": (long_function, text)}))
    assert len(marked(player)) == count and text.split(" ... ")[0] in marked(player)[0]
    assert "def long_function" in player.code.value
    assert count > 1 or player.code.value.count("<div") == 10


def test_the_map_of_a_board_is_the_largest_part():
    figure, (large, *small) = plots.board(2)
    figure.draw_without_rendering()
    assert all(large.bbox.width > 2 * ax.bbox.width and large.bbox.x1 < ax.bbox.x0 for ax in small)


def test_a_long_animation_keeps_its_first_steps_and_its_last(monkeypatch):
    monkeypatch.setattr(stills, "MOST_FRAMES", 3)
    png, about = stills.animation(widgets.Player(lambda: [painted(step) for step in range(6)]))
    assert [frame["step"] for frame in about["frames"]] == [0, 1, 5] and about["steps"] == 6
    frames = ImageSequence.Iterator(Image.open(io.BytesIO(png)))
    assert [frame.convert("RGB").getpixel((500, 400)) for frame in frames] == COLOURS


def test_a_stored_players_metadata_has_its_settings(monkeypatch):
    shown = []
    monkeypatch.setattr(stills, "display", lambda _, **keywords: shown.append(keywords))
    stills.show(widgets.Player(lambda size: [painted(0)], size=widgets.slider("size", 3, 1, 9)))
    assert shown[0]["metadata"]["toplib_panel"]["settings"] == "size 3"


def test_a_stored_panel_is_a_picture_with_its_settings_and_its_text(tmp_path):
    cell = """
import toplib
from toplib import plots, widgets
book = toplib.Notebook("00_start_here")
def draw(job, size):
    return widgets.View(plots.board()[0], f"<b>{size}</b> costs $5 or $6")
widgets.Panel(draw, size=widgets.slider("size", 0.5, 0.0, 1.0, 0.1))"""
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    execute(book, tmp_path, {"folder": "", "formats": [], "style": "screen", "only": None})
    picture, words = (output.data for output in book.cells[0].outputs)
    assert Image.open(io.BytesIO(base64.b64decode(picture["image/png"]))).width >= 1000
    text = words["text/markdown"]
    assert "size 0.5" in text and "Live controls" in text and "costs" in text
    assert "<b>" not in text and " $5" not in text
