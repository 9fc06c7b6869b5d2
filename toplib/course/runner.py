"""Running a notebook without a browser."""

import contextlib
import json
import linecache
import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

EXPORT = "TOPLIB_EXPORT"  # names the file in which `toplib figures` says what to write


@contextlib.contextmanager
def _asking(export: dict[str, Any]) -> Iterator[Path]:
    """A file that holds an export's options, since its words may not fit in a variable."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "export.json")
        file.write_text(json.dumps(export), "utf-8")
        yield file


def _export_asked() -> dict[str, Any]:
    """The options of the export that runs this notebook, if one does."""
    file = os.environ.get(EXPORT)
    return json.loads(Path(file).read_bytes()) if file else {}


def execute(book: Any, folder: Path, export: dict[str, Any] | None = None) -> None:
    """Run a notebook in a fresh kernel, and clear what differs from run to run."""
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError
    from traitlets.config import Config

    from toplib.runtime.compiler import NOTICE

    cells = [cell for cell in book.cells if cell.cell_type == "code"]
    try:
        with _asking(export or {}) as file:
            sockets = file.parent  # local ones, where the system has them
            transport = {"transport": "ipc", "ip": f"{sockets}/k"} if os.name == "posix" else {}
            client = NotebookClient(
                book,
                config=Config(KernelManager=transport),
                timeout=900,
                record_timing=False,
                store_widget_state=False,
            )
            client.execute(cwd=str(folder), env=os.environ | {EXPORT: str(file)})
    except CellExecutionError as error:
        failed = next(cell for cell in cells for out in cell.outputs if "ename" in out)
        first = failed.source.splitlines()[0]
        raise ValueError(f"the cell `{first}` failed: {error.ename}: {error.evalue}") from error
    for cell in cells:
        cell.outputs = [out for out in cell.outputs if out.get("text", "").strip() != NOTICE]
        for out in cell.outputs:  # a stored widget has no kernel behind it
            out.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            if export and out.get("name") == "stderr":  # nobody else would see these
                for words in re.findall(r"UserWarning: (.*)", out.text):
                    warnings.warn(words, stacklevel=1)


def _compiled_cell(source: str) -> CodeType:
    """A cell's code. As in IPython, the source of a function in it can be looked up."""
    name = f"<cell {hash(source):x}>"
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    return compile(source, name, "exec")


def _execute_here(book: Any, folder: Path, export: dict[str, Any]) -> bool:
    """Run a notebook's code in this process, which spares a kernel's start, and show nothing.

    Returns False, having run nothing, if some cell needs IPython.
    """
    import matplotlib as mpl

    sources = ["".join(cell["source"]) for cell in book["cells"] if cell["cell_type"] == "code"]
    try:
        cells = [_compiled_cell(source) for source in sources]
    except SyntaxError:
        return False
    variables = {"__name__": "__main__", "display": repr, "_ih": sources}
    try:
        with _asking(export | {"unseen": True}) as file, contextlib.chdir(folder), mpl.rc_context():
            os.environ[EXPORT] = str(file)
            for source, cell in zip(sources, cells):  # noqa: B007
                exec(cell, variables)
    except (ValueError, OSError):
        raise
    except Exception as error:
        raise ValueError(f"the cell `{source.splitlines()[0]}` failed: {error!r}") from error
    finally:
        os.environ.pop(EXPORT, None)
    return True
