"""Students' assignments, made from worked versions that carry nbgrader's solution markers."""

import copy
import os
import re
from pathlib import Path
from unittest import mock

import nbformat

from toplib.course.files import WORKED
from toplib.course.runner import execute
from toplib.formats.text import write_atomically

KEEP = "keep_output"  # the tag of a given cell whose output gives no answer away
_SOLUTION = re.compile(r"^( *)[^\n]*BEGIN SOLUTION.*?END SOLUTION[^\n]*", re.DOTALL | re.MULTILINE)
_STUBS = {
    "code": r"\1# YOUR CODE HERE\n\1raise NotImplementedError()",
    "markdown": "YOUR ANSWER HERE",
}


def blank(worked: nbformat.NotebookNode, name: str = "the notebook") -> nbformat.NotebookNode:
    """A copy of a worked notebook without its solutions, and without outputs unless tagged."""
    book = copy.deepcopy(worked)
    for number, cell in enumerate(book.cells, 1):
        marks = re.findall(r"(BEGIN|END) SOLUTION", cell.source)
        if marks != ["BEGIN", "END"] * (len(marks) // 2):
            raise ValueError(f"{name}, cell {number}: each BEGIN SOLUTION needs its END SOLUTION")
        kept = KEEP in cell.metadata.get("tags", ())
        if kept and marks:
            raise ValueError(f"{name}, cell {number}: a solution cannot have the tag {KEEP}")
        cell.source = _SOLUTION.sub(_STUBS.get(cell.cell_type, ""), cell.source)
        if cell.cell_type == "code":
            cell.execution_count = None
            if not kept:
                cell.outputs = []
        else:  # it moves up one folder
            cell.source = cell.source.replace("](../../", "](../")
    return book


def write_assignments(root: Path) -> list[Path]:
    """Run and store each worked assignment, and write its students' version one folder up."""
    paths = sorted((root / WORKED).glob("*.ipynb"))
    if not paths:
        raise ValueError(
            f"{root / WORKED} holds no notebook; `toplib init DIR --solutions` adds ours"
        )
    books = {path: nbformat.read(path, 4) for path in paths}
    for path, book in books.items():  # a faulty mark is reported before the long wait
        blank(book, path.name)
    written = []
    for path, book in books.items():
        try:
            with mock.patch.dict(os.environ, TOPLIB_CHECK_SEED="1"):  # so that outputs repeat
                execute(book, path.parent)
        except ValueError as error:
            raise ValueError(f"{path.name}: {error}") from error
        for target, version in ((path, book), (path.parent.parent / path.name, blank(book))):
            write_atomically(target, nbformat.writes(version) + "\n")
            written.append(target)
    return written
