"""A user's function as a method: what its signature says, and the arguments that it gets."""

import inspect
import math
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from inspect import Parameter
from numbers import Integral, Real
from typing import Any, Literal, get_args, get_origin

import numpy as np
from numba.extending import is_jitted

from toplib.core import validate
from toplib.core.problems import MTSP, TOP, Problem
from toplib.runtime._blame import unwrapped
from toplib.runtime._code import name_of
from toplib.runtime._method import EVERY_RULE, SEED, Box, Menu, Method, Setting, Slider, iterations
from toplib.runtime.features import MATRIX_POINTS
from toplib.runtime.run import Run

LIMITS = ("iterations", "time_limit")
SUPPLIED = ("rng", "seed", *LIMITS)  # toplib gives these to a function that names them
TAKEN = ("instance", "method", "workers", "progress", "stop")  # `solve` keeps these for itself

# numba cannot take an instance, so a jitted method gets these of its attributes.
_SHARED = "n vehicles coords distances customers start terminal service_times speed windows"
TOPArrays = namedtuple("TOPArrays", f"{_SHARED} scores tmax limit must_visit")  # type: ignore[misc]
MTSPArrays = namedtuple("MTSPArrays", f"{_SHARED} objective stop_range may_idle")  # type: ignore[misc]


def method_of(function: Callable[..., Any]) -> Method:
    """Describe a function. It is offered every instance, since its routes are checked."""
    yields = inspect.isgeneratorfunction(unwrapped(function))
    keywords = _keywords(function)
    own = [_setting(each) for name, each in keywords.items() if name not in SUPPLIED + TAKEN]
    settings = [*_budget(keywords, yields), *(setting for setting in own if setting is not None)]
    return Method(
        name_of(function), function=function, yields=yields, rules=EVERY_RULE, settings=settings
    )


def check_options(function: Callable[..., Any], given: Mapping[str, object]) -> None:
    """Refuse an option that a function does not have, and the lack of one that it needs."""
    name = name_of(function)
    keywords = _keywords(function)
    own = [keyword for keyword in keywords if keyword not in SUPPLIED + TAKEN]
    kinds = [parameter.kind for parameter in _signature(function).parameters.values()]
    unknown = given.keys() - {*own, *LIMITS}
    if "rng" in unknown:
        raise ValueError(f"{name} gets its rng from toplib; give a seed instead")
    if unknown and Parameter.VAR_KEYWORD not in kinds:
        known = ", ".join([*own, "seed, time_limit, iterations"])
        raise ValueError(f"{name} has no option {min(unknown)!r}; it takes {known}")
    for keyword, parameter in keywords.items():
        if parameter.default is Parameter.empty and keyword not in (*given, "rng", "seed"):
            if keyword in TAKEN:
                raise ValueError(f"{name} needs {keyword!r}, a name that solve keeps; rename it")
            raise ValueError(f"{name} needs a value for {keyword!r}; give one, or a default")


def own_limits(function: Callable[..., Any]) -> tuple[int | None, float | None]:
    """The iterations and the time limit that a function has as defaults, if any."""
    keywords = _keywords(function)
    count, seconds = (_positive_default(keywords, name) for name in LIMITS)
    return count and math.ceil(count), seconds


def bound(
    function: Callable[..., Any], instance: Problem, run: Run, options: Mapping[str, object]
) -> Callable[[], Any]:
    """The call of a function, with a copy of the instance and whatever else it names."""
    keywords = _keywords(function)
    at_hand = {
        "rng": np.random.default_rng(run.seed),
        "seed": run.seed,
        "iterations": run.iterations,
        "time_limit": run.time_limit,
    }
    named = {key: value for key, value in at_hand.items() if key in keywords and value is not None}
    copy = instance.replace()
    jitted = is_jitted(function.func if isinstance(function, partial) else function)
    if not jitted:
        return partial(function, copy, **named, **options)
    # numba mistakes the defaults of keyword-only arguments, so it is given them all.
    defaults = {key: each.default for key, each in keywords.items()}
    return partial(function, _arrays(copy), **{**defaults, **named, **options})


def _arrays(instance: Problem) -> tuple[Any, ...]:
    """An instance as a named tuple. One that is too large for a matrix has no `distances`."""
    kind: Any = MTSPArrays if isinstance(instance, MTSP) else TOPArrays
    values = {name: getattr(instance, name) for name in kind._fields if name != "distances"}
    values["distances"] = instance.distances if instance.n <= MATRIX_POINTS else None
    if isinstance(instance, TOP):
        values["must_visit"] = np.array(instance.must_visit, dtype=np.int64)
    return kind(**values)


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    with suppress(Exception):  # an annotation in quotes may name anything
        return inspect.signature(function, eval_str=True)
    return inspect.signature(function)


def _keywords(function: Callable[..., Any]) -> dict[str, Parameter]:
    """A function's named parameters, but for the first, which takes the instance."""
    parameters = list(_signature(function).parameters.values())
    if not parameters or parameters[0].kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD):
        raise ValueError(f"{name_of(function)} must take the instance as its first argument")
    named = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    return {each.name: each for each in parameters[1:] if each.kind in named}


def _positive_default(keywords: dict[str, Parameter], name: str) -> Any:
    with suppress(KeyError, ValueError):
        return validate.number(name, keywords[name].default) or None
    return None


def _budget(keywords: dict[str, Parameter], yields: bool) -> Iterator[Slider]:
    """Sliders for the limits and the seed, where they would make a difference."""
    count, seconds = (_positive_default(keywords, name) for name in LIMITS)
    if "iterations" in keywords or (yields and "time_limit" not in keywords):
        count = math.ceil(count or 100)
        hint = "How many times it may yield." if yields else "Its own unit of work."
        yield iterations(count, 1, max(10**6, 10 * count), hint)
    if "time_limit" in keywords:
        seconds = seconds or 1.0
        low, high = min(0.1, seconds), max(100, 10 * seconds)
        yield Slider("time_limit", seconds, low, high, None, "Seconds that it may take.")
    if "rng" in keywords or "seed" in keywords:
        yield SEED


def _setting(parameter: Parameter) -> Setting | None:
    """A control that suits a keyword's default and annotation, if any does."""
    name, value = parameter.name, parameter.default
    if isinstance(value, np.generic):
        value = value.item()
    if not _is_literal(value):
        return None
    hint = f"Its {name}, by default {value!r}."
    choices = _choices(parameter.annotation) or ([True, False] if isinstance(value, bool) else [])
    if choices and all(map(_is_literal, choices)):
        ordered = dict.fromkeys([value, *choices])
        return Menu(name, [(str(choice), choice) for choice in ordered], hint)
    if not isinstance(value, Real):
        return Box(name, value, hint if isinstance(value, str) else f"{hint} Type a Python value.")
    if isinstance(value, Integral) and parameter.annotation is not float:
        high = max(10, 4 * abs(int(value)))
        return Slider(name, int(value), -high if value < 0 else 0, high, 1, hint)
    return _float_slider(name, float(value), hint)


def _float_slider(name: str, value: float, hint: str) -> Slider:
    """Shares run from 0 to 1, tiny numbers on a log scale, and others to four times their size."""
    size = abs(value)
    if 0 < value < 0.01:
        return Slider(name, value, value / 100, value * 100, None, hint)
    if 0.99 <= value < 1:  # such as a rate of cooling, whose last digits matter
        step = 10.0 ** math.floor(math.log10(1 - value) - 0.5)
        return Slider(name, value, 1 - 100 * step, 1.0, step, hint)
    high = 1.0 if size < 1 else 4 * size
    step = 10.0 ** math.floor(math.log10(high / 100))
    return Slider(name, value, -high if value < 0 else 0.0, high, step, hint)


def _choices(annotation: object) -> list[object]:
    """The values of a `Literal[...]`, or of a `Literal[...] | None`."""
    parts = get_args(annotation)
    if get_origin(annotation) is Literal:
        return list(parts)
    if len(parts) == 2 and type(None) in parts:
        values = [value for part in parts for value in _choices(part)]
        return [*values, None] if values else []
    return []


def _is_literal(value: object) -> bool:
    """Whether a value can be typed into a box, and written into a line of code."""
    if type(value) in (tuple, list):
        return all(map(_is_literal, value))  # type: ignore[call-overload]
    if type(value) is float:
        return math.isfinite(value)
    return value is None or type(value) in (bool, int, str)
