"""What Shift-Tab shows of the problems, the result, the data sets, `solve` and `experiment`."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import toplib
from toplib import datasets
from toplib.solver import METHODS

NAMES = "TOP MTSP Result check InvalidSolution solve formulate experiment load_experiment"
RESULT_METHODS = "to_frame plot save summary report"
DOCUMENTED = [
    *(getattr(toplib, name) for name in NAMES.split()),
    *(getattr(datasets, name) for name in datasets.__all__),
    *(getattr(toplib.Result, name) for name in RESULT_METHODS.split()),
    toplib.TOP.replace,
]


@pytest.mark.parametrize("thing", [toplib, *DOCUMENTED], ids=lambda thing: thing.__name__)
def test_the_example_runs_with_no_files(thing, no_files, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, thing.__name__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted and not outcome.failed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "thing",
    [thing for thing in DOCUMENTED if thing not in (toplib.InvalidSolution, datasets.MissingData)],
    ids=lambda thing: thing.__name__,
)
def test_every_argument_is_explained_in_order_and_has_a_type(thing):
    arguments = dict(inspect.signature(thing).parameters)
    arguments.pop("self", None)
    section = inspect.getdoc(thing).partition("Args:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    \**(\w+):", section, re.MULTILINE) == list(arguments)
    assert not [each for each in arguments.values() if re.search(r": '?Any\b", str(each))]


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
            listed[method, problem] = re.findall(r"^    - `(.+?)`:", entry, re.MULTILINE)

    actual = {}
    for method, modules in METHODS.items():
        for problem, module in modules.items():
            _, _, *options = inspect.signature(import_module(module).solve).parameters.values()
            actual[method, problem.__name__] = [
                f"{option.name}={option.default!r}".replace("'", '"') for option in options
            ]
    assert listed == actual
