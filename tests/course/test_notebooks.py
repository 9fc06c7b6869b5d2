import ast
import re

import nbformat
import pytest
from cells import run_cells
from figure_faults import faults
from PIL import Image
from support import ROOT

from toplib import course

NOTEBOOKS = sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))
PAPERS = sorted((ROOT / "notebooks" / "papers").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def prose(book):
    return "\n".join(cell.source for cell in book.cells if cell.cell_type == "markdown")


def folded(book):
    return re.findall(
        r"<details>\s*<summary>Answer</summary>(.*?)</details>", prose(book), re.DOTALL
    )


def code_with_answers(path):
    book = nbformat.read(path, 4)
    answers = re.findall(r"```python\n(.*?)```", "".join(folded(book)), re.DOTALL)
    return [cell.source for cell in book.cells if cell.cell_type == "code"] + answers


def stored_figures(path):
    return {file.stem for file in (ROOT / "figures" / path.stem).glob("*.png")}


@each_notebook
def test_a_notebook_and_its_answers_run_and_its_figures_have_no_faults(path):
    found = {}
    shown = run_cells(
        code_with_answers(path),
        path.parent,
        lambda figure, name: found.update({name: faults(figure)}),
        nudge=True,
    )
    assert {name: words for name, words in found.items() if words} == {}
    assert shown == stored_figures(path)


@pytest.mark.parametrize(
    "path",
    [p for p in NOTEBOOKS if re.search(r"at_hand|book\.root", p.read_text("utf-8"))],
    ids=lambda p: p.stem,
)
def test_a_notebook_runs_on_its_own_without_benchmark_files(path, no_files, tmp_path):
    assert run_cells(code_with_answers(path), tmp_path, lambda *_: None) == stored_figures(path)


@each_notebook
def test_a_notebook_has_the_shape_of_a_lesson(path):
    book = nbformat.read(path, 4)
    assert all(
        words in book.cells[0].source for words in ("You will learn", "You need", "It takes")
    )
    assert 3 <= len(folded(book)) <= 6
    for answer in folded(book):
        assert len(re.sub(r"```.*?```", "", answer, flags=re.DOTALL).split()) >= 20, answer
    assert any("Live controls" in str(cell.get("outputs")) for cell in book.cells)
    outputs = [out for cell in book.cells for out in cell.get("outputs", ())]
    assert [out for out in outputs if out.get("name") == "stderr" or "ename" in out] == []
    code = ast.parse("\n".join(cell.source for cell in book.cells if cell.cell_type == "code"))
    functions = [node for node in ast.walk(code) if isinstance(node, ast.FunctionDef)]
    assert [f.name for f in functions if f.end_lineno - f.lineno > 20] == []


@pytest.mark.parametrize("path", PAPERS + NOTEBOOKS, ids=lambda path: path.stem)
def test_stored_pictures_are_sharp_and_small(path):
    for file in (ROOT / "figures" / path.stem).glob("*.png"):
        with Image.open(file) as image:
            assert image.width >= 1000 and file.stat().st_size < 250_000, file.name


def test_the_gallery_is_current():
    assert (ROOT / "figures" / "README.md").read_text("utf-8") == course.gallery(PAPERS + NOTEBOOKS)
