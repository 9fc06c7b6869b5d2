"""Imports point one way, and the folders say which; see docs/architecture.md."""

import ast

from support import ROOT

LAYERS = [
    "aliases core",
    "formats datasets",
    "runtime",
    "search exact",
    "top mtsp",
    "solver _runner experiments",
    "plots scenes widgets",
    "course",
    "study",
    "cli __main__ __init__",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
ALGORITHMS = {"runtime", "search", "exact", "top", "mtsp"}
CONVENIENCES = {("core", "plots"), ("core", "formats")}  # Result.plot and Result.save


def imports():
    for path in (ROOT / "toplib").rglob("*.py"):
        own = path.relative_to(ROOT / "toplib").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "toplib":
                targets = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                yield from ((own, target) for target in targets)


def test_every_folder_and_loose_module_has_a_layer():
    assert {
        path.relative_to(ROOT / "toplib").parts[0].removesuffix(".py")
        for path in (ROOT / "toplib").rglob("*.py")
    } == set(LEVEL)


def test_no_import_points_up():
    assert {(a, b) for a, b in imports() if LEVEL[b] > LEVEL[a]} == CONVENIENCES


def test_no_algorithm_can_see_a_best_known_value():
    assert not [a for a, b in imports() if a in ALGORITHMS and b == "datasets"]
