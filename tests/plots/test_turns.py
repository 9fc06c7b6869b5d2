"""A style never reaches another thread's figures, never outlasts its block, and blocks nobody."""

import threading
from concurrent.futures import ThreadPoolExecutor

import ipywidgets as ipw
import matplotlib as mpl
import pytest
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from toplib import plots, widgets
from toplib.plots._lock import stepping_aside
from toplib.plots.look import render
from toplib.widgets.panel import _DRAWING

PATIENCE = 30  # seconds, which pass only if the test fails


@pytest.fixture(autouse=True)
def settings_are_kept():
    before = mpl.rcParams.copy()
    yield
    assert [key for key in before if key != "backend" and mpl.rcParams[key] != before[key]] == []


class Gate(Artist):
    """Holds up the thread that draws or calls it, until it is opened."""

    def __init__(self):
        super().__init__()
        self.reached = threading.Event()
        self.opened = threading.Event()
        self.sizes = []

    def draw(self, renderer):
        self.hold()

    def hold(self):
        self.reached.set()
        assert self.opened.wait(PATIENCE)
        self.sizes.append(mpl.rcParams["font.size"])


def gated(gate):
    figure = Figure((1, 1))
    figure.add_artist(gate)
    return figure


def panel_of(draw):
    """A panel that has no figure until its slider moves, and then one from `draw`."""

    def compute(job, n):
        return widgets.View(draw() if n else None)

    return widgets.Panel(compute, n=ipw.IntSlider())


def type_of(panel):
    return {text.get_fontsize() for text in panel.view.figure.texts}


def lettered(figure):
    figure.text(0.5, 0.5, "x")
    return figure


def test_a_block_waits_for_a_picture_that_is_being_drawn():
    gate = Gate()
    panel = panel_of(lambda: gated(gate))
    panel.controls["n"].value = 1
    assert gate.reached.wait(PATIENCE)
    gate.opened.set()
    with plots.style("print"):
        assert set(gate.sizes) == {10} and mpl.rcParams["font.size"] == 7
    assert panel.wait(PATIENCE)


@pytest.mark.parametrize("kind", ["png", "pdf", "svg"])
def test_a_picture_that_begins_in_a_plain_context_and_ends_after_it_leaves_nothing(kind):
    gate = Gate()
    with ThreadPoolExecutor() as pool:
        with mpl.rc_context({"font.size": 7}):
            drawn = pool.submit(render, gated(gate), kind)
            assert gate.reached.wait(PATIENCE)
        gate.opened.set()
        assert drawn.result(PATIENCE)
    assert mpl.rcParams["font.size"] == 10


def test_a_picture_that_ends_in_a_plain_context_does_not_undo_it():
    gate = Gate()
    with ThreadPoolExecutor() as pool:
        drawn = pool.submit(render, gated(gate), quick=True)
        assert gate.reached.wait(PATIENCE)
        with mpl.rc_context({"font.size": 7}):
            gate.opened.set()
            assert drawn.result(PATIENCE) and mpl.rcParams["font.size"] == 7


@pytest.mark.parametrize("new", [lambda: plots.board()[0], Figure])
def test_waiting_for_a_panel_in_a_block_gives_each_its_own_style(new):
    began = threading.Event()

    def draw():
        began.set()
        return lettered(new())

    panel = panel_of(draw)
    with plots.style("slides"), plots.style("print"):
        mpl.rcParams["lines.linewidth"] = 9
        panel.controls["n"].value = 1
        assert began.wait(PATIENCE) and panel.wait(PATIENCE)
        assert (mpl.rcParams["font.size"], mpl.rcParams["lines.linewidth"]) == (7, 9)
    assert type_of(panel) == {10}


def test_a_block_that_opens_in_the_middle_of_a_figure_does_not_get_into_it():
    before, after = Gate(), Gate()

    def draw():
        figure, _ = plots.board()
        before.hold()
        lettered(figure)
        after.hold()
        return figure

    panel = panel_of(draw)
    panel.controls["n"].value = 1
    assert before.reached.wait(PATIENCE)
    with plots.style("print"):
        before.opened.set()
        assert after.reached.wait(PATIENCE)
    after.opened.set()
    assert panel.wait(PATIENCE) and before.sizes == [7, 10] and type_of(panel) == {10}


def test_a_block_during_a_long_computation_neither_waits_for_it_nor_repeats_it():
    solving = Gate()

    def draw():
        solving.hold()
        return lettered(plots.board()[0])

    panel = panel_of(draw)
    panel.controls["n"].value = 1
    assert solving.reached.wait(PATIENCE)
    with plots.style("print"):
        pass
    solving.opened.set()
    assert panel.wait(PATIENCE) and solving.sizes == [10] and type_of(panel) == {10}


def test_a_panel_may_use_a_style_of_its_own_while_the_user_has_another():
    def draw():
        with plots.style("slides"):
            return lettered(plots.board()[0])

    panel = panel_of(draw)
    with plots.style("print"):
        panel.controls["n"].value = 1
        assert panel.wait(PATIENCE) and mpl.rcParams["font.size"] == 7
    assert type_of(panel) == {16}


def test_the_users_own_threads_can_save_during_a_block(tmp_path):
    def save():
        figure, _ = plots.panels()
        plots.save_figure(figure, tmp_path / "f.svg")
        return figure.get_figwidth()

    with ThreadPoolExecutor() as pool, plots.style("print"):
        assert pool.submit(save).result(PATIENCE) == 3.4


def test_stepping_aside_takes_everything_back_after_an_interruption():
    def size():
        with _DRAWING:
            return mpl.rcParams["font.size"]

    with ThreadPoolExecutor() as pool:
        with _DRAWING, plots.style("print"), _DRAWING:
            with pytest.raises(KeyboardInterrupt), stepping_aside(), stepping_aside():
                assert pool.submit(size).result(PATIENCE) == 10
                raise KeyboardInterrupt
            assert size() == 7
            later = pool.submit(size)
        assert later.result(PATIENCE) == 10
