"""`toplib prepare` reaches every kernel that a solve can, whether or not the cache is warm.

A kernel that Python calls gains a signature when it is compiled or loaded. Those that only other
kernels call are compiled with their callers. Earlier tests load kernels too, so this file runs
itself in a new process.
"""

import ast
import json
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import joblib
import numpy as np
from numba.core.dispatcher import Dispatcher

import toplib
from toplib.cli import main
from toplib.datasets import uniform
from toplib.runtime.features import Unsupported
from toplib.solver import METHODS, methods_for

PACKAGES = ("runtime", "search", "exact", "top", "mtsp")
NOT_IN_A_SOLVE = {"toplib.top.backtracking.timing"}
FALLBACK = "toplib.top.bcp.labelling._count_trailing_zeros"  # only kernels would call it


def modules():
    for package in map(import_module, (f"toplib.{name}" for name in PACKAGES)):
        yield package
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if found.name not in NOT_IN_A_SOLVE:
                yield import_module(found.name)


def meaning(node, module):
    """The global that a name, or a dotted one, stands for."""
    if isinstance(node, ast.Attribute):
        return getattr(meaning(node.value, module), node.attr, None)
    return vars(module).get(node.id) if isinstance(node, ast.Name) else None


def kernels_that_python_names():
    for module in modules():
        for statement in ast.parse(Path(module.__file__).read_text("utf-8")).body:
            if not isinstance(vars(module).get(getattr(statement, "name", "")), Dispatcher):
                meanings = (meaning(node, module) for node in ast.walk(statement))
                yield from (each for each in meanings if isinstance(each, Dispatcher))


def solve_other_kinds():
    """Other instances might pass other types, for which a kernel is compiled again."""
    top, mtsp = uniform(16, tmax=130), uniform(16, problem="mtsp")
    matrix = np.random.default_rng(0).integers(1, 60, (16, 16))
    roads = np.where(matrix < 35, matrix, np.inf)
    instances = [
        top,
        top.replace(end="anywhere", vehicles=1, service_times=np.ones(16)),
        top.replace(time_windows=[(0, 130)] * 16),
        toplib.TOP(None, top.scores, 2, 50, matrix=roads),
        mtsp,
        mtsp.replace(objective="minmax"),
        toplib.MTSP(None, 2, matrix=roads),
        uniform(3),
    ]
    for instance in instances:
        for method in methods_for(instance):
            try:
                toplib.solve(instance, method, iterations=2, time_limit=0.1)
            except Unsupported:
                continue


def report():
    kernels = {f"{k.py_func.__module__}.{k.__name__}": k for k in kernels_that_python_names()}
    with joblib.parallel_config("sequential"):  # in this process, where the kernels can be asked
        assert main(["prepare", "--no-fetch"]) == 0
    prepared = {name: len(kernel.signatures) for name, kernel in kernels.items()}
    solve_other_kinds()
    later = [name for name, kernel in kernels.items() if len(kernel.signatures) > prepared[name]]
    return {"prepared": prepared, "later": later}


def test_prepare_reaches_every_kernel_that_a_solve_can(no_files):
    done = subprocess.run([sys.executable, __file__], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")  # so no later solve said that it compiles
    assert all(f"{method} is ready" in done.stdout for method in METHODS)
    found = json.loads(done.stdout.splitlines()[-1])
    assert "toplib.top.bcp.labelling.revalue" in found["prepared"]
    assert [name for name, signatures in found["prepared"].items() if not signatures] == [FALLBACK]
    assert found["later"] == []


if __name__ == "__main__":
    print(json.dumps(report()))
