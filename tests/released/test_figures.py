"""The `toplib figures` commands of all releases still write the files of figures.txt."""

import shutil
from pathlib import Path

import pytest
from support import ROOT

from toplib.cli import main
from toplib.course import export
from toplib.course._moved import moves

LINES = (Path(__file__).parent / "figures.txt").read_text().splitlines()[1:]
RELEASED = {(commit, notebook): files for commit, notebook, *files in map(str.split, LINES)}


@pytest.fixture(scope="module")
def course():
    return export._Course(ROOT)


@pytest.fixture
def from_the_gallery(course, monkeypatch):
    """Stands in for running a notebook, by copying what it wrote to figures/ when it last ran.

    That the notebooks still show just these is tested with each of them.
    """

    def run(stem, options, keep):
        only = options["only"]
        for name in (
            course.shown[stem] if only is None else [only] if isinstance(only, str) else only
        ):
            (folder := Path(options["folder"], stem)).mkdir(parents=True, exist_ok=True)
            for file in (ROOT / "figures" / stem).glob(f"{name}.*"):
                shutil.copy(file, folder)

    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(course, "run", run)
    monkeypatch.setattr(export, "_Course", lambda _: course)


@pytest.mark.parametrize(("commit", "notebook"), RELEASED)
def test_every_released_file_is_written_at_its_path(commit, notebook, from_the_gallery, tmp_path):
    files = RELEASED[commit, notebook]
    if commit == "2e6e129" and notebook not in {move.old_notebook for move in moves()}:
        gallery = {file.name for file in (ROOT / "figures" / notebook).iterdir()}
        assert set(files) <= gallery
        return
    assert main(["figures", notebook, "--out", str(tmp_path / "all")]) == 0
    captions = (tmp_path / "all" / notebook / "captions.md").read_text("utf-8")
    for file in files:
        assert (tmp_path / "all" / notebook / file).exists() and f"({Path(file).stem}." in captions
        for prefix in (notebook, notebook[:2]):
            out = tmp_path / prefix / file
            assert main(["figures", prefix, Path(file).stem, "--out", str(out)]) == 0
            assert (out / notebook / file).exists()


def test_every_move_is_of_a_released_name_to_a_present_one(course):
    released = {(key[1], Path(file).stem) for key, files in RELEASED.items() for file in files}
    assert {move[:2] for move in moves()} <= released and course.moves == moves()


def test_moved_figures_and_tables_are_really_drawn(tmp_path, monkeypatch, no_files):
    monkeypatch.chdir(ROOT)
    out = ["--out", str(tmp_path)]
    assert (
        main(["figures", "01", "figure_4_to_6", "--format", "pdf", "--style", "print", *out]) == 0
    )
    assert main(["figures", "01_backtracking", "table_2", "--format", "tex", *out]) == 0
    for folder in ("backtracking", "01_backtracking", "01b_backtracking_times"):
        assert (tmp_path / folder / "figure_4_to_6.pdf").read_bytes().startswith(b"%PDF")
    captions = (tmp_path / "01_backtracking" / "captions.tex").read_text("utf-8")
    assert r"\label{01_backtracking:figure_4_to_6}" in captions and ":table_2}" in captions
