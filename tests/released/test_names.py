"""What the released commits offered still works: module paths, names, arguments and pickles.

Each commit's names.txt lists its modules. For d4d46d5 they have all their functions and classes,
and for the later ones those that they exported, or named in their README, docs or notebooks.
"""

import inspect
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from toplib.aliases import MOVED

HERE = Path(__file__).parent
RELEASED = {}
for file in sorted(HERE.glob("*/names.txt")):
    for line in file.read_text().splitlines():
        module, _, names = line.partition(":")
        RELEASED.setdefault(module, []).extend(names.strip().split(", ") if names else [])


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_keeps_its_names_and_arguments(module):
    imported = import_module(module)
    for entry in RELEASED[module]:
        name, call, arguments = entry.removesuffix(")").partition("(")
        found = reduce(getattr, name.split("."), imported)
        if call:
            signature = inspect.signature(getattr(found, "py_func", found))
            now = [key for key in signature.parameters if key not in ("self", "cls")]
            ordered, _, keywords = (part.split() for part in arguments.partition("*"))
            assert now[: len(ordered)] == ordered and set(keywords) <= set(now), entry


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_the_very_module(old, new):
    assert old in RELEASED
    assert import_module(old) is import_module(new) and import_module(new).__spec__.name == new


def test_old_paths_and_pickles_work_as_a_programs_first_lines():
    code = f"""
import pickle
town, result = pickle.load(open({str(HERE / "town.pickle")!r}, "rb"))
import toplib.top.clock
from toplib import teaching, validate
from toplib.run import Run
assert town == toplib.load("old_town") and type(town) is toplib.problems.TOP is toplib.TOP
assert type(result) is toplib.Result and result.objective == town.scores[1]
assert toplib.top.clock.whole_times and teaching.run_move and validate.whole and Run().seed == 0
assert toplib.version.__version__ == toplib.__version__"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
