"""What can be read off a function: its name, its source, and the names that it uses."""

import __future__

import ast
import dis
import functools
import linecache
import site
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda

_CHANGING_METHODS = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "fill", "insert"),
    *("pop", "popitem", "popleft", "remove", "setdefault", "update"),
}
_CHANGING_STEPS = {"STORE_SUBSCR", "STORE_SLICE", "STORE_ATTR", "DELETE_SUBSCR"}


class Source(NamedTuple):
    """A piece of syntax, and the text of the file or cell that it is in."""

    node: Any
    text: str


class Uses(NamedTuple):
    """The names that a function uses, with those of the functions inside it."""

    globals: set[str]
    attributes: set[str]
    imports: set[tuple[str, int]]  # each module, and the dots before its name
    rebound: set[str]  # as in `global best; best = 3`
    changed: set[str]  # as in `cache[key] = 3` or `calls.append(3)`


def name_of(function: Any) -> str:
    """The name of a function, be it jitted or partial. A callable object has that of its class."""
    name = getattr(function, "__name__", None)
    if isinstance(name, str):
        return name.strip("<>")
    if isinstance(function, functools.partial):
        return name_of(function.func)
    return type(function).__name__


def inner_function(value: Any) -> Any:
    """The function that numba or a decorator has wrapped, or else None."""
    if not callable(value) or isinstance(value, type):
        return None
    for attribute in ("py_func", "_pyfunc", "__wrapped__", "pyfunc"):
        inner = getattr(value, "__dict__", {}).get(attribute)
        if callable(inner):
            return inner
    return None


def is_users(module: ModuleType | Mapping[str, Any]) -> bool:
    """Whether a module, or its namespace, is neither toplib's, nor Python's, nor installed."""
    names = vars(module) if isinstance(module, ModuleType) else module
    if names.get("__name__") == "__main__":
        return True
    file = names.get("__file__") or next(iter(names.get("__path__", ())), None)
    if file is None:
        return names.get("__spec__") is None
    return is_users_file(file)


@functools.cache
def is_users_file(file: str) -> bool:
    """Whether a file is outside toplib, Python and the installed packages."""
    path = Path(file).resolve()
    if {"site-packages", "dist-packages"} & set(path.parts):
        return False
    libraries = [sysconfig.get_path("stdlib"), site.getusersitepackages()]
    folders = [Path(__file__).parents[1], *map(Path, libraries)]
    return not any(path.is_relative_to(folder.resolve()) for folder in folders)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """A code object, and all those inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


@functools.lru_cache(maxsize=1024)
def uses_of(code: CodeType) -> Uses:
    """The names in a function's bytecode, which is there even if its source is not."""
    uses = Uses(set(), set(), set(), set(), set())
    for part in codes_in(code):
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        variables = {}  # by where they stand, which is where `cache[key]` starts too
        for index, step in enumerate(steps):
            action, name = step.opname, step.argval
            start = step.positions and (step.positions.lineno, step.positions.col_offset)
            if action in ("LOAD_GLOBAL", "LOAD_NAME"):
                uses.globals.add(name)
                variables[start] = name
            elif action.startswith(("LOAD_DEREF", "LOAD_FAST")):
                variables[start] = name
            elif action in ("STORE_GLOBAL", "STORE_DEREF"):
                uses.rebound.add(name)
            elif action == "IMPORT_NAME":
                uses.imports.add((name, steps[index - 2].argval))
            elif action in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
                uses.attributes.add(name)
            calls_changer = action in ("LOAD_ATTR", "LOAD_METHOD") and name in _CHANGING_METHODS
            if (calls_changer or action in _CHANGING_STEPS) and start in variables:
                uses.changed.add(variables[start])
    return uses


def closure_of(function: FunctionType) -> dict[str, Any]:
    """The variables that a function takes from the functions around it."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with suppress(ValueError):  # it has no value yet
            values[name] = cell.cell_contents
    return values


def bytecode_of(code: CodeType) -> tuple:
    """What a code object does, without where it stands."""
    constants = [_constant(constant) for constant in code.co_consts]
    variables = code.co_varnames, code.co_freevars, code.co_argcount, code.co_kwonlyargcount
    return code.co_code, code.co_names, variables, constants


def _constant(constant: object) -> object:
    if isinstance(constant, CodeType):
        return bytecode_of(constant)
    if isinstance(constant, frozenset):
        return sorted(map(repr, constant))
    return repr(constant)


def source_of(function: FunctionType) -> Source | None:
    """A function's definition, if its file or cell still holds the code that it runs."""
    code = function.__code__
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    node = _definition(code, text)
    if node is None:
        linecache.checkcache(code.co_filename)
        text = "".join(linecache.getlines(code.co_filename, function.__globals__))
        node = _definition(code, text)
    return None if node is None else Source(node, text)


@functools.lru_cache(maxsize=1024)
def _definition(code: CodeType, text: str) -> Definition | None:
    """The definition in a text that compiles to this code."""
    wanted = bytecode_of(code)
    flags = code.co_flags & __future__.annotations.compiler_flag
    for candidate in _compiled(text, flags):
        if candidate.co_name == code.co_name and bytecode_of(candidate) == wanted:
            return _node_of(candidate, text)
    return None


@functools.lru_cache(maxsize=64)
def _compiled(text: str, flags: int) -> list[CodeType]:
    """All the code in a text: compiled whole, as a file is, and by statements, as a cell is."""
    statements = _parsed(text)
    codes: list[CodeType] = []
    for body in (statements, *([statement] for statement in statements)):
        with suppress(SyntaxError):
            module = ast.Module(body, [])
            codes += codes_in(compile(module, "<source>", "exec", flags, dont_inherit=True))
    return codes


@functools.lru_cache(maxsize=1024)
def _parsed(text: str) -> list[ast.stmt]:
    try:
        return ast.parse(text).body
    except (SyntaxError, ValueError):
        return []


def _node_of(code: CodeType, text: str) -> Definition | None:
    """The definition in a text that this code was compiled from."""
    found = None
    for node in ast.walk(ast.Module(_parsed(text), [])):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            if (node.name, first_line(node)) == (code.co_name, code.co_firstlineno):
                return node
        elif isinstance(node, ast.Lambda):
            starts_there = ("<lambda>", node.lineno) == (code.co_name, code.co_firstlineno)
            if starts_there and _is_within(code, node.body):
                found = node  # a line may hold several, and the innermost comes last
    return found


def _is_within(code: CodeType, node: Any) -> bool:
    """Whether the steps of some code all come from a piece of syntax."""
    first, last = (node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset)
    for step in dis.get_instructions(code):
        at: Any = step.positions
        has_place = at.end_col_offset and not step.opname.startswith("RETURN")
        if has_place and not first <= (at.lineno, at.col_offset) <= last:
            return False
    return True


def first_line(node: Any) -> int:
    """Where a statement starts, with its decorators."""
    return min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))


def statements_for(name: str, namespace: Mapping[str, Any]) -> list[Source]:
    """The statements of a module, or of a notebook's cells so far, that gave a name its value."""
    texts = namespace.get("_ih")  # IPython's history
    if texts is None:
        file = namespace.get("__file__") or ""
        linecache.checkcache(file)
        texts = ["".join(linecache.getlines(file))]
    found: list[Source] = []
    for text in texts:
        for node in _parsed(text) if name in text else ():
            targets = [part for target in _targets(node) for part in ast.walk(target)]
            mentions = [part for part in targets if isinstance(part, ast.Name) and part.id == name]
            is_class = isinstance(node, ast.ClassDef) and node.name == name
            if is_class or any(isinstance(part.ctx, ast.Store) for part in mentions):
                earlier = found if name in names_in(node) or isinstance(node, ast.AugAssign) else []
                found = [*earlier, Source(node, text)]
            elif mentions and found:  # as in `weights[0] = 2`
                found.append(Source(node, text))
    return found


def _targets(node: ast.stmt) -> list[ast.expr]:
    if isinstance(node, ast.Assign):
        return node.targets
    return [node.target] if isinstance(node, ast.AnnAssign | ast.AugAssign) else []


def names_in(node: ast.AST) -> list[str]:
    """The variables that a piece of syntax reads."""
    names = [part for part in ast.walk(node) if isinstance(part, ast.Name)]
    return list(dict.fromkeys(name.id for name in names if isinstance(name.ctx, ast.Load)))
