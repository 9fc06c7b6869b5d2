"""What holds for every lesson. Each is run, and its text held to its numbers, in tests/lessons/."""

import ast
import re

import nbformat
import pytest
from cells import run_cells
from lesson_runs import (
    CORE,
    FURTHER,
    LESSONS,
    PAPERS,
    answers,
    code_of_answers,
    prose,
    sources,
    stored_figures,
)
from PIL import Image
from support import ROOT

from toplib import course

APOLOGY = r"need not read|only draws?\b|skip (its|the|this) code|you (may|can) skip|nanosecond is"


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def nodes(cells, kind):
    return [node for node in ast.walk(ast.parse("\n".join(cells))) if isinstance(node, kind)]


@each(CORE + FURTHER)
def test_a_notebook_has_its_tests(path):
    tests = (ROOT / "tests" / "lessons" / f"test_{path.stem}.py").read_text("utf-8")
    assert "run(" in tests
    assert "run_edited(" in tests or path not in CORE


@each([p for p in CORE + FURTHER if re.search(r"at_hand|book\.root", p.read_text("utf-8"))])
def test_a_notebook_runs_on_its_own_without_benchmark_files(path, no_files, tmp_path):
    cells = sources(path, "code") + code_of_answers(path)
    assert run_cells(cells, tmp_path, lambda *_: None) == stored_figures(path)


@each(LESSONS)
def test_a_lesson_has_the_shape_of_one(path):
    book = nbformat.read(path, 4)
    for words in ("You will learn", "You need", "It takes"):
        assert words in book.cells[0].source
    assert 3 <= len(answers(path)) <= 6
    for answer in answers(path):
        assert len(re.sub(r"```.*?```", "", answer, flags=re.DOTALL).split()) >= 20, answer
    assert any("Live controls" in str(cell.get("outputs")) for cell in book.cells)
    outputs = [out for cell in book.cells for out in cell.get("outputs", ())]
    assert [out for out in outputs if out.get("name") == "stderr" or "ename" in out] == []
    functions = nodes(sources(path, "code"), ast.FunctionDef)
    assert [f.name for f in functions if f.end_lineno - f.lineno > 20] == []


@each(CORE + FURTHER)
def test_a_check_in_a_cell_has_a_message_and_no_text_apologises_for_a_cell(path):
    checks = nodes(sources(path, "code"), ast.Assert)
    assert [ast.unparse(check) for check in checks if check.msg is None] == []
    assert re.findall(APOLOGY, prose(path), re.IGNORECASE) == []


@each(CORE)
def test_a_core_lesson_fits_an_hour_and_needs_no_further_one(path):
    before_exercises, _ = prose(path).split("\n## Exercises")
    assert 1500 <= len(before_exercises.split()) <= 2500
    needs = re.search(r"\*\*You need\*\*(.*)", before_exercises)[1]
    assert "further/" not in needs


def test_the_course_is_short():
    assert len(CORE) <= 14
    assert sum(len(prose(path).split()) for path in PAPERS + CORE + FURTHER) <= 80_000


@each(PAPERS + CORE + FURTHER)
def test_a_notebook_s_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[^)]*)?\)", prose(path))
    assert [target for target in targets if not (path.parent / target).exists()] == []


@each(PAPERS + CORE + FURTHER)
def test_stored_pictures_are_sharp_and_small(path):
    for file in (ROOT / "figures" / path.stem).glob("*.png"):
        with Image.open(file) as image:
            assert image.width >= 1000 and file.stat().st_size < 250_000, file.name


def test_the_gallery_is_current():
    gallery = course.gallery(PAPERS + CORE + FURTHER)
    assert (ROOT / "figures" / "README.md").read_text("utf-8") == gallery
