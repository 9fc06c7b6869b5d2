"""A notebook's cells and stored outputs as Markdown. Nothing is run."""

import base64
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from website.markup import fenced, picture, raw
from website.players import player

_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_CODE_OR_FORMULA = re.compile(r"(`+).*?\1|\\.|\$(?! )(?:\\.|[^$\\`])+(?<! )\$")
_FENCE_OR_ROW = re.compile(r"^ *(```+).*?^ *\1|^ *\|[^\n]*", re.MULTILINE | re.DOTALL)


def notebook_markdown(book: Any, folder: Path) -> str:
    """The text of a notebook's page. Its pictures go into `folder`, which is beside the page."""
    blocks = []
    for number, cell in enumerate(book.cells):
        if cell.cell_type == "markdown":
            blocks.append(_FENCE_OR_ROW.sub(_keep_formulas_whole, cell.source))
        elif cell.cell_type == "code" and cell.source.strip():
            blocks += [_code(cell), *_outputs(cell, folder, f"cell_{number}")]
    return "\n\n<!-- -->\n\n".join(blocks) + "\n"  # the comment ends a list, as a cell's end does


def _code(cell: Any) -> str:
    """A cell's code. One that JupyterLab folds is folded here too, under its opening comment."""
    code = fenced("python", cell.source)
    if not cell.metadata.get("jupyter", {}).get("source_hidden"):
        return code
    first = cell.source.partition("\n")[0]
    summary = escape(first[2:]) if first.startswith("# ") else "Code"
    opening = f'<details class="code"><summary>{summary}</summary>'
    return "\n".join([raw(opening), code, raw("</details>")])


def _keep_formulas_whole(row: re.Match[str]) -> str:
    """Jupyter lets a formula in a table hold a bar. For others it would end the column."""

    def mend(span: re.Match[str]) -> str:
        if not span[0].startswith("$"):
            return span[0]
        return span[0].replace(r"\|", r"\Vert ").replace("|", r"\vert ")

    return row[0] if row[1] else _CODE_OR_FORMULA.sub(mend, row[0])


def _outputs(cell: Any, folder: Path, stem: str) -> Iterator[str]:
    waiting = list(cell.outputs)
    while waiting:
        output = waiting.pop(0)
        data = output.get("data", {})
        about = output.get("metadata", {})
        if "toplib_settings" in about:  # it serves a notebook that is opened in Jupyter
            continue
        if "image/png" in data:
            ours = "toplib" in about or "toplib_panel" in about  # their words come next
            follows = ours and waiting and "text/markdown" in waiting[0].get("data", {})
            words = waiting.pop(0).data["text/markdown"] if follows else ""
            yield _picture(output, words, folder / f"{stem}_{len(waiting)}.png")
        elif "text/markdown" in data:
            name = about.get("toplib", {}).get("table")
            place = f' id="table-{escape(name)}"' if name else ""
            yield f'<div class="output"{place}>\n\n{data["text/markdown"]}\n\n</div>'
        elif "text/html" in data:
            html = re.sub(r"<style scoped>.*?</style>", "", data["text/html"], flags=re.DOTALL)
            yield raw(f'<div class="output rich">{html}</div>')
        elif "text/latex" in data:
            yield data["text/latex"]
        else:
            text = (
                output.get("text")
                or data.get("text/plain")
                or "\n".join(output.get("traceback", ()))
            )
            while output.output_type == "stream" and waiting and waiting[0].output_type == "stream":
                text += waiting.pop(0).text
            if text.strip():
                yield raw(f'<pre class="output">\n{escape(_COLOURS.sub("", text).rstrip())}</pre>')


def _picture(output: Any, words: str, file: Path) -> str:
    """A figure over its caption, a panel over its text, or a player."""
    png = base64.b64decode(output.data["image/png"])
    about = output.metadata
    look = about.get("image/png", {})
    entry = about.get("toplib")
    if about.get("toplib_panel", {}).get("frames"):
        return player(png, about["toplib_panel"], file, look.get("width"))
    if entry:
        file = file.with_stem(entry["figure"])
    file.write_bytes(png)
    address = f"{file.parent.name}/{file.name}"
    alt = look.get("alt") or "The cell's picture"
    image = f'<a href="{escape(address)}">{picture(file, address, alt, look.get("width"))}</a>'
    if entry:
        caption = f"<figcaption>{escape(entry['caption'])}</figcaption>"
        figure = raw(f'<figure id="figure-{escape(entry["figure"])}">{image}{caption}</figure>')
        return f"{figure}\n{entry.get('remarks', '')}"
    if "toplib_panel" in about:
        return f'<div class="panel">\n\n{raw(image)}\n{words}\n\n</div>'
    return raw(f"<figure>{image}</figure>")
