"""Where the course's files are, and copying them out of the package."""

import shutil
from pathlib import Path

FOLDERS = ("notebooks", "data", "figures", "docs")
WORKED = Path("notebooks", "assignments", "worked")
_SHELVES = ("papers/*.ipynb", "[0-9]*.ipynb", "further/*.ipynb")
_LITTER = {".ipynb_checkpoints", "__pycache__", "saved", ".lock"}


def packaged_root() -> Path:
    """The package's own copy of the course: inside an installed package, or the checkout."""
    package = Path(__file__).parents[1]
    return package / "_course" if (package / "_course").is_dir() else package.parent


def course_root(fall_back: bool = False) -> Path:
    """The folder that holds notebooks/ and data/: the present one, or one above it.

    If there is none, `fall_back` gives the package's copy, which is for reading only.
    """
    if root := _root_above(Path.cwd()):
        return root
    if fall_back:
        return packaged_root()
    raise ValueError(
        "no folder here or above holds notebooks/ and data/; `toplib init DIR` makes one"
    )


def _root_above(start: Path) -> Path | None:
    """The course that a folder is in, if it is in one."""
    for folder in (start, *start.parents):
        if (folder / "notebooks").is_dir() and (folder / "data" / "published").is_dir():
            return folder
    return None


def _notebooks(root: Path) -> list[Path]:
    """The notebooks that name figures and tables: the papers', the core and the further ones."""
    return [path for shelf in _SHELVES for path in sorted((root / "notebooks").glob(shelf))]


def copy_course(target: Path, solutions: bool = False) -> tuple[int, int]:
    """Copy the course into a folder, leaving files that exist alone; count both kinds.

    The worked assignments are left out, unless `solutions` asks for them.
    """
    source = packaged_root()
    files = [path for name in FOLDERS for path in (source / name).rglob("*") if path.is_file()]
    copied = kept = 0
    for file in files:
        inner = file.relative_to(source)
        if _LITTER.intersection(inner.parts) or (inner.is_relative_to(WORKED) and not solutions):
            continue
        copy = target / inner
        if copy.exists():
            kept += 1
        else:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
            copied += 1
    return copied, kept
