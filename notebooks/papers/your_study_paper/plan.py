"""From a study's parameters to its runs: the instances, the methods, and each one's options."""

import inspect
import itertools
import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from toplib import MTSP, TOP, datasets
from toplib.core import validate
from toplib.course._sources import _told_apart
from toplib.course.paper import Entry, Job, Task, listed
from toplib.datasets.files import catalogue
from toplib.runtime._method import Menu, Method, Setting
from toplib.runtime._signature import LIMITS, SUPPLIED, TAKEN, _keywords
from toplib.solver import _describe

INSTANCES = ["p5.2.k", "p5.2.p", "p5.3.n", "p5.3.t", "p5.4.q", "p5.4.v", "p6.2.j", "p6.3.k"]
KEEP = ("history", "routes")


class Keyword(NamedTuple):
    """An option of a method, with its default and the kind of control that suits it."""

    method: str
    setting: Setting
    default: Any


class Plan:
    """The methods and the instances of a study, with checked settings.

    Attributes:
        methods: Those that solve some of the instances.
        remarks: Sentences on what was asked for and is not used.
    """

    def __init__(self, job: Job, instances: Any, reading: Any, methods: Any, settings: Any) -> None:
        self.entries = _entries(job, instances, reading)
        problems = {_problem(entry) for entry in self.entries}
        chosen = [_describe(each) for each in _once(listed(methods))]
        if not chosen:
            raise ValueError("methods is empty; choose a function of yours, or one such as 'grasp'")
        self.methods = [each for each in chosen if any(_solves(each, p) for p in problems)]
        self.remarks = [
            f"{each.name} is left out, since it does not solve this problem."
            for each in chosen
            if each not in self.methods
        ]
        if not self.methods:
            raise ValueError(f"no method is left. {' '.join(self.remarks)}")
        keywords = [keyword for each in self.methods for keyword in _turnable(each, problems)]
        job.chose(settings=keywords, vary=keywords)

        settings = as_dict("settings", settings, "{'iterations': 100}")
        options = {name for each in chosen for name in _options_of(each)}
        self._own = {k: v for k, v in settings.items() if isinstance(v, dict) and k not in options}
        self._shared = {key: value for key, value in settings.items() if key not in self._own}
        for key in self._shared:
            validate.choice("an option in settings", key, sorted(options))
        for name in sorted(self._own.keys() - {each.name for each in chosen}):
            self.remarks.append(f"The settings of {name} are not used, since it is no method here.")

    def options(self) -> list[str]:
        """The names of the options that any of the methods has."""
        return _once([name for method in self.methods for name in _options_of(method)])

    def can_vary(self, names: list[str]) -> bool:
        """Whether one method has all these options."""
        return any(set(names) <= _options_of(method).keys() for method in self.methods)

    def tasks(self, runs: Any, vary: Mapping[str, list[Any]]) -> list[Task]:
        """The runs, instance by instance. A method that has the options of `vary` tries them."""
        seeds = validate.whole("runs", runs, 1)
        tries = [(method, each) for method in self.methods for each in self._tries(method, vary)]
        return [
            Task(entry, method.function or method.name, options, seeds, keep=KEEP)
            for entry in self.entries
            for method, options in tries
            if _solves(method, _problem(entry))
        ]

    def _tries(self, method: Method, vary: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
        own = _options_of(method)
        options = {key: value for key, value in self._shared.items() if key in own}
        options |= self._own.get(method.name, {})
        options = {k: v for k, v in options.items() if not (k in LIMITS and v is None)}
        if not vary.keys() <= own.keys():
            return [options] if len(vary) == 1 else []  # a level line; a heat map has none
        return [options | dict(zip(vary, values)) for values in itertools.product(*vary.values())]


def as_dict(name: str, value: Any, example: str) -> dict[str, Any]:
    """A parameter that is a dict, or None for an empty one."""
    if not isinstance(value, Mapping | None):
        raise ValueError(f"{name} must be a dict, such as {example}, not {value!r}")
    return dict(value or {})


def grid_of(vary: Any) -> dict[str, list[Any]]:
    """The values to try for each option, each once."""
    given = as_dict("vary", vary, "{'alpha': [0.2, 0.5]}")
    if len(given) > 2:
        raise ValueError(f"vary takes one option, or two for a heat map, not {len(given)}")
    return {name: _once(listed(values)) for name, values in given.items()}


def is_case(source: Any) -> bool:
    """Whether a source is a map and its salesmen, as "eil76/4" is."""
    return isinstance(source, str) and bool(re.fullmatch(r".+/\d+", source))


def _once(values: list[Any]) -> list[Any]:
    return [value for place, value in enumerate(values) if value not in values[:place]]


def _entries(job: Job, instances: Any, reading: Any) -> list[Entry]:
    """TOPs and mTSPs, in the order given. A file is of the problem that it states."""
    entries = []
    for source in job._each(instances) or INSTANCES:
        if is_case(source):
            entries += job.cases([source], reading)
        else:
            members = [] if job.is_file(source) else datasets._members(source)
            entries += [job._entry(each, reading, job.read) for each in members or [source]]
    return _told_apart(entries)


def _problem(entry: Entry) -> type:
    if entry.instance is not None:
        return type(entry.instance)
    is_map = is_case(entry.label) or catalogue()[entry.benchmark].dataset == "tsplib"
    return MTSP if is_map else TOP


def _solves(method: Method, problem: type) -> bool:
    return method.function is not None or problem in method.modules


def _options_of(method: Method) -> dict[str, Any]:
    """The keywords that `toplib.solve` takes with a method, and their defaults."""
    found: dict[str, Any] = {}
    if method.function is not None:
        own = _keywords(method.function).items()
        found = {name: each.default for name, each in own if name not in SUPPLIED + TAKEN}
    for module in method.modules.values():
        parameters = list(inspect.signature(import_module(module).solve).parameters.values())
        found |= {each.name: each.default for each in parameters[2:]}  # after instance and run
    return found | dict.fromkeys(LIMITS)


def _turnable(method: Method, problems: set[type]) -> list[Keyword]:
    """Those of a method's options that get a control. The budget has controls of its own."""
    defaults = _options_of(method)
    return [
        Keyword(method.name, setting, defaults[setting.keyword])
        for setting in method.settings
        if setting.keyword not in SUPPLIED
        and not (isinstance(setting, Menu) and setting.problem not in (None, *problems))
    ]
