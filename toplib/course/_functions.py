"""The user's functions among a paper's settings: those on offer, and whether they were edited."""

import ast
import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from toplib._runner import with_functions
from toplib.course._parameters import IN_A_CELL, listed
from toplib.course._sources import Shelf
from toplib.course.files import packaged_root
from toplib.runtime._blame import unwrapped
from toplib.runtime._code import code_fingerprint, function_from, is_function_text, name_of
from toplib.runtime._loading import _with_neighbours
from toplib.runtime._source import is_users

_SUPPLIED = ("rng", "seed", "iterations", "time_limit")  # by toplib, to a method that names them


class Offer(NamedTuple):
    """A function for a menu, and the number of arguments that a caller must give it."""

    words: str
    value: Any
    arguments: int


def functions_in(value: Any) -> list[Any]:
    """The functions in a value, and the texts that name one, at any depth."""
    found: list[Any] = []
    with_functions(value, found.append)
    return found


def fingerprints(value: Any) -> list[str]:
    """The fingerprint of each function in a value."""
    return [code_fingerprint(each) for each in functions_in(value) if callable(each)]


class Functions:
    """The functions of one notebook: those of its cells, and those of the files beside it.

    Args:
        variables: The notebook's `globals()`.
        shelf: Where its files are found.
        parameters: The names of its parameters.
    """

    def __init__(
        self, variables: dict[str, Any], shelf: Shelf, parameters: Collection[str]
    ) -> None:
        self._variables = variables
        self._shelf = shelf
        self._parameters = parameters
        self._names: list[tuple[Any, str]] = []  # each function in use, with its variable
        self._code: dict[str, list[str]] = {}  # by parameter, as last seen
        self._files: dict[str, list[Any]] = {}

    def loaded(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings with a function in the place of each text such as `ils.py:my_ils`."""
        return {key: with_functions(value, self._load) for key, value in settings.items()}

    def renew(self) -> None:
        """Give the parameters the new definition of any function whose cell has run again."""

        def latest(function: Any) -> Any:
            name = next((name for each, name in self._names if each is function), "")
            new = self._variables.get(name)
            return new if callable(new) else function

        for key in self._parameters:
            value = self._variables.get(key)
            if (renewed := with_functions(value, latest)) is not value:
                self._variables[key] = renewed

    def edited(self, settings: Mapping[str, Any]) -> set[str]:
        """The parameters whose code, with its helpers and constants, is not what it last was."""
        in_use = filter(callable, functions_in(settings))
        self._names = [(function, self._variable_of(function)) for function in in_use]
        before = self._code
        self._code = {key: fingerprints(value) for key, value in settings.items()}
        return _differing(before, self._code) | self.edited_in_files(settings)

    def edited_in_files(self, settings: Mapping[str, Any]) -> set[str]:
        """The parameters whose files, or those that they import, are not what they last were."""
        before = self._files
        self._files = {
            key: [self._contents(each) for each in functions_in(value) if isinstance(each, str)]
            for key, value in settings.items()
        }
        return _differing(before, self._files)

    def on_offer(self) -> list[Offer]:
        """The functions of the notebook, and then of the folder's files, none of which is run."""
        offers = []
        for name, value in list(self._variables.items()):
            is_hidden = name.startswith("_") or name in self._parameters
            if not is_hidden and callable(value) and not isinstance(value, type):
                with suppress(Exception):  # an object may answer anything when it is inspected
                    if is_users(unwrapped(value).__globals__):
                        offers.append(Offer(name, value, _arguments_of(value)))
        ours = packaged_root() / "notebooks" / "papers"
        for file in sorted(Path.cwd().glob("[!._]*.py")):
            if not (ours / file.name).exists():
                with suppress(OSError):
                    offers += _defined_in(file.name, file.read_bytes())
        return offers

    def by_name(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings to be written down. A function that a variable holds goes by that name."""

        def named(function: Any) -> Any:
            name = self._variable_of(function) if callable(function) else ""
            return f"{IN_A_CELL}{name}" if name else function

        return {key: with_functions(value, named) for key, value in settings.items()}

    def from_names(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The reverse of `by_name`, less any setting whose function the notebook lacks."""
        found = {}
        for key, value in settings.items():
            with suppress(KeyError):
                found[key] = self._from_name(value)
        return found

    def _from_name(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._from_name(item) for item in value]
        if isinstance(value, dict):
            return {key: self._from_name(item) for key, item in value.items()}
        if isinstance(value, str) and value.startswith(IN_A_CELL):
            return self._variables[value.removeprefix(IN_A_CELL)]
        return value

    def _variable_of(self, function: Any) -> str:
        """The variable that holds a function, by choice the one of its own name; or ""."""
        public = [name for name in list(self._variables) if not name.startswith("_")]
        for name in (name_of(function), *public):
            if self._variables.get(name) is function and name not in self._parameters:
                return name
        return ""

    def _parts(self, text: str) -> list[str]:
        """Text with commas, such as "ils.py:my_ils, grasp", is a list, unless they are a file's."""
        file, _, name = text.strip().rpartition(":")
        return [text] if "," not in name and self._shelf.find(file) else listed(text)

    def _load(self, value: Any) -> Any:
        if isinstance(value, str) and len(parts := self._parts(value)) > 1:
            return with_functions(parts, self._load)
        return function_from(value, self._shelf.folders)

    def _contents(self, text: str) -> list[dict[Path, bytes]]:
        found = []
        for part in filter(is_function_text, self._parts(text)):
            if file := self._shelf.find(part.strip().rpartition(":")[0]):
                with suppress(OSError):  # it is being saved
                    found.append(_with_neighbours(file.resolve()))
        return found


def _differing(before: Mapping[str, Any], now: Mapping[str, Any]) -> set[str]:
    return {key for key, value in now.items() if before.get(key, value) != value}


def _arguments_of(function: Callable[..., Any]) -> int:
    return sum(
        each.default is each.empty and each.name not in _SUPPLIED
        for each in inspect.signature(function).parameters.values()
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
    )


@lru_cache(maxsize=256)
def _defined_in(file: str, content: bytes) -> list[Offer]:
    """The public functions of a file; none while it has a syntax error."""
    offers = []
    with suppress(SyntaxError, ValueError):
        for node in ast.parse(content).body:
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                positional = [*node.args.posonlyargs, *node.args.args]
                required = positional[: len(positional) - len(node.args.defaults)]
                text = f"{file}:{node.name}"
                offers.append(Offer(text, text, sum(a.arg not in _SUPPLIED for a in required)))
    return offers
