"""What is on the site, and what stops a build."""

import re
import shlex
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet
from PIL import Image

import toplib
from website.build import build
from website.links import broken_links

ROOT = Path(__file__).parents[2]


def test_every_paper_lesson_and_blank_assignment_has_a_page_and_can_be_downloaded(site):
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/[!.]*/*.ipynb")]:
        copy = site / path.relative_to(ROOT)
        assert copy.read_bytes() == path.read_bytes()
        assert f'href="{path.name}" download' in copy.with_suffix(".html").read_text("utf-8")
        assert f'{path.stem}.html"' in (site / "index.html").read_text("utf-8")


def test_the_reference_has_every_public_name(site):
    page = (site / "reference" / "toplib.html").read_text("utf-8")
    names = [name for name in toplib.__all__ if name != "__version__"]
    assert [name for name in names if f'id="toplib.{name}"' not in page] == []
    assert "Travel times from row to column" in page


def test_no_worked_assignment_is_published(small, site):
    assert not any(b"secret" in path.read_bytes() for path in small.rglob("*") if path.is_file())
    names = zipfile.ZipFile(site / "toplib.zip").namelist()
    assert {"toplib/pyproject.toml", "toplib/toplib/solver.py", "toplib/Makefile"} <= set(names)
    names += [path.relative_to(site).as_posix() for path in site.rglob("*")]
    assert [name for name in names if "assignments/worked" in name] == []


def test_frames_lose_the_band_of_their_captions(small):
    for step, colour in ((0, (255, 0, 0)), (1, (0, 255, 0)), (8, (0, 0, 255))):
        with Image.open(next(small.glob(f"notebooks/01_hard/*_step_{step}.png"))) as frame:
            assert frame.getcolors() == [(300 * 100, colour)]


def test_faults_stop_the_build_and_leave_the_old_site(course, tmp_path, capsys):
    (old := tmp_path / "site").mkdir()
    (old / "thesis.tex").touch()
    with pytest.raises(ValueError, match="something other than a site"):
        build(course, old)
    (old / ".buildinfo").touch()
    refused = ["gone.md", "notebooks/assignments/worked/week_1.ipynb", "../site/thesis.tex"]
    (course / "README.md").write_text("# A\n\n" + " ".join(f"[a]({link})" for link in refused))
    with pytest.raises(ValueError, match="faults above"):
        build(course, old)
    assert re.findall(r"(\S+) is not a file that", capsys.readouterr().err) == refused
    (course / "README.md").write_text("# A\n\n[a](docs/guide.md#gone)")
    with pytest.raises(ValueError, match=r"guide\.html#gone has no such anchor"):
        build(course, old)
    assert (old / "thesis.tex").exists()


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<a href="b%20c.html#here"></a><a href="https://example.org/">', None),
        ('<a href="gone.html">', "is missing"),
        ('<img src="gone.png">', "is missing"),
        ("""<div data-steps='[{"picture": "gone.png"}]'>""", "is missing"),
        ('<a href="#here">', "has no such anchor"),
        ('<a href="/b%20c.html">', "leads out"),
        ('<a href="../index.html">', "leads out"),
        ('<script src="//example.org/a.js"></script>', "another host"),
    ],
)
def test_the_check_of_links(html, fault, tmp_path):
    (tmp_path / "a.html").write_text(html)
    (tmp_path / "b c.html").write_text('<p id="here">')
    assert [fault in line for line in broken_links(tmp_path)] == [True] * bool(fault)


def test_a_web_font_is_refused(tmp_path):
    (tmp_path / "a.css").write_text(
        '@import "https://example.org/a"; a { src: url(//example.org/b) }'
    )
    assert ["another host" in line for line in broken_links(tmp_path)] == [True, True]


def test_binder_asks_for_a_python_and_a_command_that_we_support(monkeypatch):
    from toplib.cli import main
    from toplib.course import prepare

    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    python = (ROOT / "binder" / "runtime.txt").read_text().strip().removeprefix("python-")
    assert python in SpecifierSet(needed["requires-python"])
    monkeypatch.setattr(prepare, "compile_methods", lambda: iter(()))
    command = re.search(r"^toplib (.*)", (ROOT / "binder" / "postBuild").read_text(), re.MULTILINE)
    assert main(shlex.split(command[1])) == 0
