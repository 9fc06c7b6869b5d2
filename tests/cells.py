"""Running a notebook's cells in this process, which spares each the start of a kernel.

Real kernels are used by the tests of `toplib figures`, of the installed package and of the browser.
"""

import ast
import contextlib
import linecache
import warnings
from unittest import mock

import matplotlib
import matplotlib.pyplot as plt

from toplib.course import notebook
from toplib.widgets import Panel, Player, Workbench


def move_a_slider(panel):
    sliders = [each for each in panel.controls.values() if hasattr(each, "max")]
    slider = panel.controls["vehicles"] if isinstance(panel, Workbench) else sliders[0]
    before = panel.view.text
    slider.value += slider.step if slider.value < slider.max else -slider.step
    assert panel.wait(120) and panel.view.figure is not None, panel.view.text
    assert panel.view.text != before


def run_cells(cells, folder, inspect, nudge=False, names=None):
    """Run code from a folder, with warnings as errors. Return the names of the figures shown.

    Each figure goes to `inspect(figure, name)`, in place of being turned into a PNG. With
    `nudge`, the first slider of each panel is moved, and must change what the panel says.
    The code's variables are kept in `names`, if that is given.
    """
    shown = set()
    names = {} if names is None else names
    names.update(__name__="__main__", display=repr)

    def figure(book, drawn, name, caption, timings=False):
        inspect(drawn.figure, name)
        plt.close(drawn.figure)
        shown.add(name)

    with (
        contextlib.chdir(folder),
        matplotlib.rc_context(),
        warnings.catch_warnings(),
        mock.patch.object(notebook.Notebook, "figure", figure),
        mock.patch.object(notebook.Notebook, "_show", lambda _, png, name, *__: shown.add(name)),
    ):
        for kind in (UserWarning, RuntimeWarning, FutureWarning):
            warnings.simplefilter("error", kind)
        for number, cell in enumerate(cells, 1):
            statements = ast.parse(cell).body
            label = f"<code cell {number}, {hash(cell):x}>"
            linecache.cache[label] = (len(cell), None, cell.splitlines(True), label)  # as IPython
            last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
            exec(compile(ast.Module(statements, []), label, "exec"), names)
            if last:
                repr(value := eval(compile(ast.Expression(last.value), label, "eval"), names))
                if isinstance(value, Panel):  # it turns an error into a sentence
                    assert value.view.figure is not None, value.view.text
                    if nudge and isinstance(value, Player):  # it follows the lesson's own code
                        assert len({scene.code.lines for scene in value.scenes} - {None}) > 1
                    if nudge:
                        move_a_slider(value)
    plt.close("all")
    return shown
