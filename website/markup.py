"""Small pieces of Markdown and HTML that several pages need."""

import re
from html import escape
from pathlib import Path

from PIL import Image
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer


def fenced(kind: str, text: str) -> str:
    """A fenced block that no backticks in the text can end."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{kind}\n{text}\n{fence}\n"


def raw(html: str) -> str:
    """Markdown that puts HTML in the page untouched."""
    return fenced("{raw} html", html)


def picture(file: Path, address: str, alt: str, width: int | None = None) -> str:
    """An image that keeps its room in the page, and is fetched when the reader comes near."""
    with Image.open(file) as image:
        width = width or image.width
        size = f'width="{width}" height="{round(width * image.height / image.width)}"'
    return f'<img src="{escape(address)}" alt="{escape(alt)}" {size} loading="lazy">'


def listing(source: str) -> str:
    """Python in colour, with an element for each line."""
    coloured = highlight(source, PythonLexer(stripnl=False), HtmlFormatter(nowrap=True))
    lines = "".join(f'<span class="line">{line}\n</span>' for line in coloured.split("\n")[:-1])
    return f'<div class="highlight"><pre><code>{lines}</code></pre></div>'
