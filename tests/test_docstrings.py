"""Shift-Tab is the users' manual: a public docstring stands alone, and its example runs."""

import doctest
import inspect
import re
from importlib import import_module

import matplotlib.pyplot as plt
import pytest

import toplib
from toplib import datasets
from toplib.exact.model import Model
from toplib.solver import METHODS

MODULES = [import_module(f"toplib{part}") for part in ("", ".plots", ".widgets", ".datasets")]
NAMES = {
    getattr(module, name): f"{module.__name__}.{name}"
    for module in reversed(MODULES)
    for name in module.__all__
    if callable(getattr(module, name))
}
NAMES |= {toplib.TOP.replace: "toplib.TOP.replace"}  # inherited, so not found with its class
NAMES |= {Model: "toplib.exact.model.Model"}  # what `formulate` returns
each_name = pytest.mark.parametrize("item", NAMES, ids=NAMES.values())


def arguments(item):
    is_error = inspect.isclass(item) and issubclass(item, Exception)
    return [] if is_error else list(inspect.signature(item).parameters.values())


@each_name
def test_every_argument_is_explained_and_has_a_real_type(item):
    named = [each for each in arguments(item) if each.kind is not each.VAR_KEYWORD]
    named = [each for each in named if each.name != "self"]
    explained = re.findall(r"^ +\**([\w, ]+):", item.__doc__, re.MULTILINE)
    assert {each.name for each in named} <= set(re.findall(r"\w+", " ".join(explained)))
    types = {each.name: inspect.formatannotation(each.annotation) for each in named}
    assert [name for name, kind in types.items() if kind in ("Any", "'Any'")] == []


@each_name
def test_the_examples_run(item, no_files, tmp_path, monkeypatch):
    assert ">>> " in item.__doc__
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    report = []
    with plt.rc_context():
        for examples in doctest.DocTestFinder().find(item, NAMES[item], globs={}):
            runner.run(examples, out=report.append)
    plt.close("all")
    assert runner.failures == 0, "".join(report)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("problem", [toplib.TOP, toplib.MTSP])
def test_a_problems_arguments_are_its_fields(problem):
    instance = datasets.uniform(5, problem=problem.__name__.lower())
    assert set(inspect.signature(problem).parameters) == set(instance.fields())


def test_tmax_does_not_look_optional():
    assert repr(inspect.signature(toplib.TOP).parameters["tmax"].default) == "<required>"
    with pytest.raises(ValueError, match="tmax must be a finite number of at least 0, not None"):
        toplib.TOP([(0, 0), (1, 0)], [0, 0])


def test_solve_lists_every_method_with_its_options_and_their_defaults():
    listed = {}
    for entry in inspect.getdoc(toplib.solve).split("\n- ")[1:]:
        method, problems = re.match(r'`"(\w+)"` \((.+?)\)', entry).groups()
        for problem in problems.split(", "):
            listed[method, problem] = re.findall(r"^  - `(.+?)`:", entry, re.MULTILINE)

    actual = {}
    for method, modules in METHODS.items():
        for problem, module in modules.items():
            _, _, *options = inspect.signature(import_module(module).solve).parameters.values()
            actual[method, problem.__name__] = [
                f"{option.name}={option.default!r}".replace("'", '"') for option in options
            ]
    assert listed == actual
