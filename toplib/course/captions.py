"""The captions that the notebooks give, as a gallery and as ready LaTeX and Markdown."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from toplib.course._folder import held
from toplib.course._records import Record, read_records, store
from toplib.formats.escaping import to_markdown


def write_captions(folder: Path, shown: Sequence[dict[str, Any]]) -> None:
    """Give their captions to those of a folder's figures and tables that have none yet."""
    if not folder.is_dir():
        return
    with held(folder):
        recorded = read_records(folder)
        new = {}
        for entry in shown:
            for file in sorted(folder.glob(f"{_name_of(entry)}.*")):
                command = f"toplib figures {folder.name} {file.stem} --format {file.suffix[1:]}"
                if file.name not in recorded:
                    new[file.name] = Record(entry["caption"], command)
        if new:
            store(folder, {}, new)


def gallery(paths: Sequence[Path]) -> str:
    """A Markdown page of the figures and tables that the notebooks show."""
    lines = [
        "# Gallery",
        "`make figures` writes this page. One figure or table alone, in any format:\n"
        "`toplib figures backtracking figure_4_to_6 --format pdf --style report`.\n"
        "Figures marked ⏱ show seconds, so they may change from run to run.",
    ]
    for path in paths:
        inner = path.name if path.parent.name == "notebooks" else f"{path.parent.name}/{path.name}"
        lines.append(f"## [{path.stem}](../notebooks/{inner})")
        for _, entry in entries(json.loads(path.read_bytes())):
            caption = to_markdown(entry["caption"])
            name = _name_of(entry)
            if "figure" in entry:
                mark = " ⏱" if entry["timings"] else ""
                lines.append(f"`{name}`: {caption}{mark}\n\n![{name}]({path.stem}/{name}.png)")
            else:
                lines.append(f"[`{name}`]({path.stem}/{name}.csv): {caption}")
    return "\n\n".join(lines) + "\n"


def entries(book: Any) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each stored figure or table, with the index of its cell."""
    for i, cell in enumerate(book["cells"]):
        for output in cell.get("outputs", ()):
            if entry := output.get("metadata", {}).get("toplib"):
                yield i, entry


def _name_of(entry: dict[str, Any]) -> str:
    return entry.get("figure") or entry["table"]


def _one_line(text: str) -> str:
    return " ".join(text.split())
