"""A user's function is loaded, named, recognised and written to a file."""

import functools
import linecache
import operator
import os
import subprocess
import sys
from types import ModuleType
from unittest import mock

import numba
import pytest

from toplib.runtime._code import (
    code_fingerprint,
    function_from,
    is_function_text,
    module_text,
    name_of,
)

HELPERS = """
STEP = 2
SPARE = 1
def stepped(x):
    return x + STEP
"""
METHOD = '''
import functools
from dataclasses import dataclass
from math import floor as rounded
import numpy as np
from numba import njit
import neighbour

WEIGHTS = np.array([1.0, 2.0])
NAMES = {"north", "south", "east", "west"}
SEEN = {"start": 0}
RNG = np.random.default_rng(3)
CALLS = 0
UNUSED = 5

@njit
def jitted(x):
    return x * 7

@functools.cache
def recurring(n):
    return 1 if n < 1 else n * recurring(n - 1)

@dataclass
class Plan:
    size: int = 4
    def cost(self):
        return self.size - 1

def unrelated():
    return UNUSED

def method(x: int, *, strength=3):
    """Words."""
    global CALLS
    CALLS += 1
    SEEN[x] = RNG.random()  # a comment
    if x < 0:
        return jitted(x)
    parts = [neighbour.stepped(x), recurring(3), Plan().cost(), np.sum(WEIGHTS), len(NAMES)]
    return rounded(sum(part * strength for part in parts))
'''


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def loaded(folder, old="", new=""):
    assert old in HELPERS + METHOD
    (folder / "neighbour.py").write_text(HELPERS.replace(old, new))
    (folder / "ils.py").write_text(METHOD.replace(old, new))
    return function_from("ils.py:method")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x < 0", "x < 1"),
        ("strength=3", "strength=4"),
        ("STEP = 2", "STEP = 3"),
        ("x + STEP", "x - STEP"),
        ("x * 7", "x * 8"),
        ("@njit", "@njit(fastmath=True)"),
        ("n < 1", "n < 2"),
        ("int = 4", "int = 5"),
        ("size - 1", "size - 2"),
        ("2.0]", "2.5]"),
        ('"west"', '"up"'),
        ('"start": 0', '"start": 1'),
        ("default_rng(3)", "default_rng(4)"),
        ("CALLS = 0", "CALLS = 9"),
        ("floor as", "ceil as"),
    ],
)
def test_an_edit_of_anything_that_it_reaches_counts(tmp_path, old, new):
    assert code_fingerprint(loaded(tmp_path)) != code_fingerprint(loaded(tmp_path, old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# a comment", "# another\n\n    # and more"),
        ("Words.", "Other words."),
        ("x: int", "x: float"),
        ("UNUSED = 5", "UNUSED = 6\n\n\n"),
        ("SPARE = 1", "SPARE = 2"),
        ("return UNUSED", "return None"),
        ("parts = [", "parts = [\n        "),
    ],
)
def test_other_edits_do_not(tmp_path, old, new):
    assert code_fingerprint(loaded(tmp_path)) == code_fingerprint(loaded(tmp_path, old, new))


def test_neither_a_run_nor_a_restart_changes_it(tmp_path):
    function = loaded(tmp_path)
    before = code_fingerprint(function)
    assert function(1) == 3 * (3 + 6 + 3 + 3 + 4)
    code = "import ils, toplib.runtime._code as c; print(c.code_fingerprint(ils.method))"
    other = subprocess.check_output(
        [sys.executable, "-c", code], text=True, env=os.environ | {"PYTHONHASHSEED": "7"}
    )
    assert before == code_fingerprint(function) == other.strip()


def test_code_that_was_edited_but_not_loaded_is_not_taken_for_the_new(tmp_path):
    old = loaded(tmp_path)
    new = loaded(tmp_path, "x < 0", "x < 1")
    linecache.clearcache()
    assert code_fingerprint(old) != code_fingerprint(new)
    with pytest.raises(ValueError, match="source of method is gone, or was edited"):
        module_text(old)


def scaled(factor):
    return lambda x: x * factor


class Scale:
    def __init__(self, factor):
        self.factor = factor

    def __call__(self, x):
        return x * self.factor


def times(x, factor):
    return x * factor


KINDS = {
    "closure": (scaled, "lambda"),
    "object": (Scale, "Scale"),
    "partial": (lambda factor: functools.partial(times, factor=factor), "times"),
    "jitted": (lambda factor: numba.njit(scaled(factor)), "lambda"),
    "one line": (lambda factor: [lambda x: x * 2, lambda x: x * 3][factor - 2], "lambda"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_function_is_named_told_apart_and_written(tmp_path, kind):
    make, name = KINDS[kind]
    assert name_of(make(2)) == name
    assert code_fingerprint(make(2)) == code_fingerprint(make(2)) != code_fingerprint(make(3))
    text, written = module_text(make(3))
    (tmp_path / "written.py").write_text(text)
    again = function_from(f"written.py:{written}")
    assert getattr(again, "py_func", again)(5) == 15
    assert code_fingerprint(again) == code_fingerprint(make(3))


def test_a_librarys_callable_objects_are_told_apart():
    functions = [operator.itemgetter(0), operator.itemgetter(1), {1: 2}.get, {1: 3}.get]
    assert len({code_fingerprint(function) for function in [*functions, mock.Mock()]}) == 5


def test_cells_are_written_to_a_file_that_stands_alone(tmp_path, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    from_file = code_fingerprint(loaded(tmp_path))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))
    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))
    for cell in ["CALLS = 77", *METHOD.split("\n\n")]:
        shell.run_cell(cell, store_history=True).raise_error()
    function = shell.user_ns["method"]
    value = function(1)
    text, name = module_text(function)
    assert "# a comment" in text and "unrelated" not in text and "import neighbour" not in text
    (tmp_path / "alone.py").write_text(text)
    again = function_from(f"alone.py:{name}")
    assert again(1) == value and code_fingerprint(again) == code_fingerprint(function) == from_file


def test_what_cannot_be_written_is_named():
    stream = iter([1])
    with pytest.raises(ValueError, match=r"lambda cannot be written.*stream \(list_iterator\)"):
        module_text(lambda: next(stream))


def test_a_file_is_loaded_anew_only_when_it_or_a_neighbour_changes(tmp_path):
    first = loaded(tmp_path)
    assert loaded(tmp_path) is first is function_from(first)
    assert loaded(tmp_path, "STEP = 2", "STEP = 3")(1) == first(1) + 3


def test_an_import_inside_the_function_is_followed(tmp_path):
    (tmp_path / "late.py").write_text("def f():\n    from lately import K\n    return K")
    found = {}
    for value in (1, 2):
        (tmp_path / "lately.py").write_text(f"K = {value}")
        function = function_from("late.py:f")
        found[code_fingerprint(function)] = function()
    assert list(found.values()) == [1, 2]


def test_a_file_may_have_a_librarys_name_and_lie_in_another_folder(tmp_path):
    (tmp_path / "my code").mkdir()
    (tmp_path / "my code" / "random.py").write_text("import random\nf = lambda: random.Random")
    assert function_from("random.py:f", [".", "my code"])() is sys.modules["random"].Random


def test_function_text():
    assert all(map(is_function_text, ["ils.py:f", r"C:\my code\ils.py:f", "../a:b/ils.py:f"]))
    assert not any(map(is_function_text, ["grasp", "ils.py", r"C:\ils.py", "a:b", None, 3]))


@pytest.mark.parametrize(
    ("content", "text", "message"),
    [
        ("", "other.py:f", "there is no file other.py in"),
        ("def g(): pass", "bad.py:f", "no function 'f'; it defines g"),
        ("f = 3", "bad.py:f", "not a function, but int"),
        ("\ndef f(:", "bad.py:f", r"SyntaxError.*\(bad.py, line 2\)"),
        ("\n\n1 / 0", "bad.py:f", r"ZeroDivisionError.*\(bad.py, line 3\)"),
        ("raise SystemExit", "bad.py:f", r"SystemExit.*\(bad.py, line 1\)"),
        ("", "bad", "expected a function, or text such as"),
    ],
)
def test_a_function_that_cannot_be_loaded(tmp_path, content, text, message):
    (tmp_path / "bad.py").write_text(content)
    with pytest.raises(ValueError, match=message):
        function_from(text)
