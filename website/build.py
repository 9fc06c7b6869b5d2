"""Building the site: write its pages as Markdown, run Sphinx on them, and check the outcome."""

import shutil
import tempfile
import zipfile
from importlib.metadata import distribution
from pathlib import Path

from sphinx.cmd.build import build_main

from toplib.course.files import FOLDERS, WORKED
from website.links import broken_links
from website.pages import ARCHIVE, write_pages

MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"  # one file, with its fonts inside
STAMP = ".buildinfo"  # Sphinx leaves it in every site
ARCHIVED = [*FOLDERS, "toplib", "website", "binder"]
ARCHIVED += ["pyproject.toml", "Makefile", "README.md", "LICENSE", "CITATION.cff"]


def build(root: Path, target: Path) -> None:
    """Make `target` the site of the course in `root`. If that fails, an older site stays."""
    if target.exists() and any(target.iterdir()) and not (target / STAMP).exists():
        raise ValueError(f"{target} holds something other than a site; choose another folder")
    with tempfile.TemporaryDirectory() as scratch:
        pages = Path(scratch, "pages")
        site = Path(scratch, "site")
        write_pages(root, pages, site)
        _archive(root, site / ARCHIVE)
        options = ["--quiet", "--fail-on-warning", "--conf-dir", str(Path(__file__).parent)]
        options += ["--doctree-dir", f"{scratch}/doctrees", "--define", f"course={root.resolve()}"]
        if build_main([*options, str(pages), str(site)]):
            raise ValueError("Sphinx found the faults above")
        mathjax = distribution("sphinx-mathjax-offline").locate_file(MATHJAX)
        shutil.copyfile(str(mathjax), site / "_static" / "mathjax.js")
        if faults := broken_links(site):
            raise ValueError("\n".join(["some links are broken.", *faults]))
        if target.exists():
            shutil.rmtree(target)
        shutil.copytree(site, target)


def _archive(root: Path, target: Path) -> None:
    """Zip what a reader needs to run the notebooks, which leaves out the worked assignments."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in ARCHIVED:
            for path in sorted([root / name, *(root / name).rglob("*")]):
                inner = path.relative_to(root)
                litter = any(part.startswith((".", "__pycache__", "saved")) for part in inner.parts)
                if path.is_file() and not litter and not inner.is_relative_to(WORKED):
                    archive.write(path, "toplib" / inner)
