"""What an export's folder says of its files: commands.txt, and the captions in three forms."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from toplib.course._folder import commit
from toplib.formats._latex import PREAMBLE
from toplib.formats.escaping import to_latex, to_markdown

COMMANDS = "commands.txt"
_HEADER = "# What each file shows, and the command that makes it again (format 2).\n"
# Of the files of one name, the one that each form of the captions takes first.
_FOR_LATEX = ("pdf", "png", "tex", "svg")
_FOR_MARKDOWN = ("png", "svg", "pdf", "md", "csv", "tex")


class Record(NamedTuple):
    """What is said of one file."""

    caption: str
    command: str
    latex: str = ""  # its floats, laid out for the page that it was made for


def read_records(folder: Path) -> dict[str, Record]:
    """By their names, the records of a folder's files, and of those that it once held."""
    commands = _text(folder / COMMANDS)
    floats = re.findall(
        r"^%% (\S+)\n(.*?)\n*(?=^%% |\Z)", _text(folder / "captions.tex"), re.M | re.S
    )
    laid_out = {name: f"{block}\n" for name, block in floats}
    return {
        name: Record(caption, command, laid_out.get(name, ""))
        for name, caption, command in re.findall(r"^# ([\w.-]+): (.*)\n(.*)", commands, re.M)
    }


def store(folder: Path, files: Mapping[str, bytes], records: Mapping[str, Record]) -> None:
    """Add files and their records to a folder that is `held`, all at once or not at all."""
    records = read_records(folder) | dict(records)

    def content(name: str) -> bytes:
        return files[name] if name in files else (folder / name).read_bytes()

    def first_of_each(kinds: tuple[str, ...]) -> list[str]:
        """For each figure or table, the first of these kinds of file that the folder holds."""
        found = []
        for stem in dict.fromkeys(Path(name).stem for name in records):
            names = [f"{stem}.{kind}" for kind in kinds if f"{stem}.{kind}" in records]
            found += [name for name in names if name in files or (folder / name).exists()][:1]
        return found

    commands = [f"# {name}: {each.caption}\n{each.command}\n" for name, each in records.items()]
    latex = [
        f"%% {name}\n{records[name].latex or _plain_float(folder, name, records[name].caption)}"
        for name in first_of_each(_FOR_LATEX)
    ]
    markdown = [
        _markdown(name, records[name].caption, content(name) if name.endswith(".md") else None)
        for name in first_of_each(_FOR_MARKDOWN)
    ]
    told = {
        COMMANDS: "\n".join([_HEADER, *commands]).encode(),
        "captions.tex": "\n".join([PREAMBLE, *latex]).encode(),
        "captions.md": "\n".join(markdown).encode(),
    }
    if any(name.endswith(".docx") for name in files):
        from toplib.formats._word import gathered

        told["captions.docx"] = gathered([content(name) for name in first_of_each(("docx",))])
    recipes = {name: data for name, data in files.items() if "/" in name}
    commit(folder, {k: v for k, v in files.items() if k not in recipes}, recipes | told)


def for_a_report(caption: str) -> str:
    """A report numbers its own figures, so a paper's number goes to the end."""
    return re.sub(r"^((?:Figure|Table)s? [^:]+): (.)(.*?)\.?$", _number_last, caption)


def _number_last(match: re.Match[str]) -> str:
    return f"{match[2].upper()}{match[3]} (after {match[1]})."


def _text(file: Path) -> str:
    return file.read_text("utf-8", "replace") if file.exists() else ""


def _plain_float(folder: Path, name: str, caption: str) -> str:
    """The float of a file that has no layout: an SVG, or one that an earlier release wrote."""
    stem, _, kind = name.rpartition(".")
    label = f"{folder.name}:{stem}"
    lines = [f"\\caption{{{to_latex(for_a_report(caption))}}}", f"\\label{{{label}}}"]
    if kind == "tex":
        lines.append(f"\\fitpage{{\\input{{{name}}}}}")
    elif kind == "svg":
        lines.insert(0, f"% pdflatex cannot read {name}; export it with --format pdf")
    else:
        lines.insert(0, f"\\fitpage{{\\includegraphics{{{stem}}}}}")
    what = "table" if kind == "tex" else "figure"
    return "\n".join([f"\\begin{{{what}}}[htbp]", "\\centering", *lines, f"\\end{{{what}}}\n"])


def _markdown(name: str, caption: str, table: bytes | None) -> str:
    stem, _, kind = name.rpartition(".")
    link = f"[{to_markdown(stem)}]({name})"
    words = f"*{to_markdown(for_a_report(caption))}*"
    if kind in ("png", "svg"):
        return f"!{link}\n\n{words}\n"
    if kind == "pdf":
        return f"{link}\n\n{words}\n"
    body = f"{link}\n" if table is None else table.decode("utf-8", "replace")
    return f"{words}\n\n{body}"
