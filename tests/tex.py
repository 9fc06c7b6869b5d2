"""Compiling with the real pdflatex, and measuring what ends on the page.

    pdf = tex.compiled(folder, r"\\input{captions}", tex.TWO_COLUMNS)
    assert pdf.faults() == [] and pdf.smallest_type() >= 7

Mark such a test with `@tex.needed`. It is skipped without pdflatex, unless TOPLIB_REQUIRE_TEX is
set. Sizes of type are in TeX's points, so that 7 pt type measures 7.
"""

import os
import re
import shutil
import subprocess
import unicodedata
from typing import NamedTuple

import pytest

needed = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("TOPLIB_REQUIRE_TEX"),
    reason="needs pdflatex on the PATH",
)


class Page(NamedTuple):
    """The start of a document, and the inches of its column and of its whole text."""

    head: str
    width: float
    wide: float


def page(width, wide=None, options=""):
    """An `article` with one column of this width, or with two if they are `wide` together."""
    wide = wide or width
    lengths = {"textwidth": wide, "oddsidemargin": (8.5 - wide) / 2 - 1}
    if wide > width:
        options += ",twocolumn"
        lengths["columnsep"] = wide - 2 * width
    settings = "".join(rf"\setlength{{\{name}}}{{{size:.4f}in}}" for name, size in lengths.items())
    return Page(rf"\documentclass[{options}]{{article}}{settings}", width, wide)


ARTICLE = Page(r"\documentclass{article}", 4.77, 4.77)
TWO_COLUMNS = Page(r"\documentclass[twocolumn]{article}", 3.17, 6.48)
REPORT = page(6.5)  # what the style "report" is made for
JOURNAL = page(3.4, 7)  # and the styles "print" and "column"


class Piece(NamedTuple):
    """A run of text in one font. Its box is left, top, right, bottom."""

    text: str
    size: float
    font: str
    box: tuple[float, float, float, float]
    page: int


class Pdf:
    """A PDF file, and the log of its making."""

    def __init__(self, path, log=""):
        import pymupdf

        self.path = path
        self.log = log
        self.pieces = []
        self.fonts = set()  # (name, kind), such as ("CMR10", "Type1")
        self.rows = []  # the words at each height of each page, from the left
        self.off_the_paper = []
        everywhere = pymupdf.INFINITE_RECT()
        with pymupdf.open(path) as document:
            self.pages = len(document)
            for number, sheet in enumerate(document):
                self.fonts |= {(font[3].split("+")[-1], font[2]) for font in sheet.get_fonts()}
                blocks = sheet.get_text("dict", clip=everywhere, flags=0)["blocks"]
                spans = [s for block in blocks for line in block["lines"] for s in line["spans"]]
                spans = [span for span in spans if span["text"].strip()]
                for span in spans:
                    size = round(span["size"] * 72.27 / 72, 2)
                    self.pieces.append(
                        Piece(span["text"], size, span["font"], span["bbox"], number)
                    )
                    if not sheet.rect.contains(span["bbox"]):
                        self.off_the_paper.append(span["text"])
                self.rows += _rows(sheet.get_text("words"))
        self.text = "\n".join(" ".join(row) for row in self.rows)

    def smallest_type(self, fonts=""):
        """Of all text, or of that whose font's name matches. TeX's fonts are `TEX_FONTS`."""
        return min(piece.size for piece in self.pieces if re.match(fonts, piece.font))

    def faults(self):
        """Overfull boxes, floats too tall, text off the paper, lost letters and Type 3 fonts."""
        found = re.findall(r"Overfull.*|Float too large.*|Missing character.*", self.log)
        found += [f"off the paper: {text}" for text in self.off_the_paper]
        return found + [f"Type 3 font {name}" for name, kind in self.fonts if kind == "Type3"]


TEX_FONTS = "CM|LM|SF"  # tables and captions
FIGURE_FONTS = f"(?!{TEX_FONTS})"


def _rows(words):
    rows = []
    for word in sorted(words, key=lambda word: word[3]):
        if not rows or word[3] - rows[-1][0][3] > 4:
            rows.append([])
        rows[-1].append(word)
    return [[unicodedata.normalize("NFKC", word[4]) for word in sorted(row)] for row in rows]


def compiled(folder, body, page=ARTICLE, preamble=r"\usepackage{graphicx,booktabs}", runs=1):
    """The PDF of a document that is written to `folder` as main.tex. An error fails the test."""
    source = f"{page.head}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (folder / "main.tex").write_text(source, "utf-8")
    (folder / "main.aux").unlink(missing_ok=True)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    for _ in range(runs):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    return Pdf(folder / "main.pdf", (folder / "main.log").read_text("utf-8", "replace"))
