"""The captions that the notebooks give, as a gallery and as ready LaTeX and Markdown."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from toplib.formats.escaping import to_latex, to_markdown
from toplib.formats.text import write_atomically

_PREAMBLE = r"""% Copy the blocks that you need, or \input this file.
% It needs \usepackage{graphicx,booktabs}, and the files of this folder beside your document.
\providecommand{\fitpage}[1]{\sbox0{#1}%
  \ifdim\wd0>\linewidth \sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \ifdim\ht0>0.8\textheight \resizebox{!}{0.8\textheight}{\usebox0}\else\usebox0\fi}
"""
_COMMANDS = "commands.txt"
_COMMANDS_HEADER = "# What each file shows, and the command that makes it again (format 1).\n"


def write_captions(folder: Path, shown: Sequence[dict[str, Any]]) -> None:
    """Write captions.tex and captions.md for those figures and tables that a folder holds."""
    captions = {_name_of(entry): entry["caption"] for entry in shown}
    # Files of one name may have been made with different settings, so each has its own caption.
    recorded = {file: caption for file, (caption, _) in _records(folder).items()}
    captions |= {Path(file).stem: caption for file, caption in recorded.items()}
    latex = [_PREAMBLE]
    markdown = []
    for name, caption in captions.items():
        texts = {
            kind: _for_a_report(recorded.get(f"{name}.{kind}", caption))
            for kind in ("png", "svg", "pdf", "md", "csv", "tex")
            if (folder / f"{name}.{kind}").exists()
        }
        if texts:
            latex += _latex_blocks(folder, name, texts)
            markdown.append(_markdown_block(folder, name, texts))
    if markdown:
        write_atomically(folder / "captions.tex", "\n".join(latex))
        write_atomically(folder / "captions.md", "\n".join(markdown))


def _latex_blocks(folder: Path, name: str, texts: dict[str, str]) -> list[str]:
    """A float for the file that pdflatex would take, if there is one."""
    kind = next((kind for kind in ("pdf", "png", "svg", "tex") if kind in texts), None)
    if kind is None:
        return []
    caption = f"\\caption{{{to_latex(texts[kind])}}}\n\\label{{{folder.name}:{name}}}"
    if kind == "tex":
        return [_float("table", caption, f"\\fitpage{{\\input{{{name}.tex}}}}")]
    picture = f"\\fitpage{{\\includegraphics{{{name}}}}}"
    if kind == "svg":
        picture = f"% pdflatex cannot read {name}.svg; export it with --format pdf"
    return [_float("figure", picture, caption)]


def _markdown_block(folder: Path, name: str, texts: dict[str, str]) -> str:
    kind = next(iter(texts))
    link = f"[{to_markdown(name)}]({name}.{kind})"
    caption = f"*{to_markdown(texts[kind])}*"
    if kind in ("png", "svg"):
        return f"!{link}\n\n{caption}\n"
    if kind == "pdf":
        return f"{link}\n\n{caption}\n"
    body = (folder / f"{name}.md").read_text("utf-8") if kind == "md" else f"{link}\n"
    return f"{caption}\n\n{body}"


def _records(folder: Path) -> dict[str, tuple[str, str]]:
    """The caption and the command of each file that a paper's notebook wrote to a folder."""
    file = folder / _COMMANDS
    text = file.read_text("utf-8") if file.exists() else ""
    found = re.findall(r"^# ([\w.-]+): (.*)\n(.*)", text, re.MULTILINE)
    return {name: (caption, command) for name, caption, command in found}


def _record(file: Path, caption: str, command: str) -> None:
    """Note beside a file what it shows, and the command that makes it again."""
    records = _records(file.parent) | {file.name: (caption, command)}
    blocks = [f"# {name}: {words}\n{line}\n" for name, (words, line) in records.items()]
    write_atomically(file.with_name(_COMMANDS), "\n".join([_COMMANDS_HEADER, *blocks]))


def _for_a_report(caption: str) -> str:
    """A report numbers its own figures, so a paper's number goes to the end."""
    return re.sub(r"^((?:Figure|Table)s? [^:]+): (.)(.*?)\.?$", _number_last, caption)


def _number_last(match: re.Match[str]) -> str:
    return f"{match[2].upper()}{match[3]} (after {match[1]})."


def _float(kind: str, first: str, second: str) -> str:
    return f"\\begin{{{kind}}}[htbp]\n\\centering\n{first}\n{second}\n\\end{{{kind}}}\n"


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
