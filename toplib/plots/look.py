"""One look for every figure, in four styles, and saving in any format."""

import io
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from PIL import Image

from toplib.core import validate
from toplib.formats.text import write_atomically
from toplib.plots.fitting import laid_out
from toplib.plots.palette_png import shrink

GREY = "0.62"
LEAST_PIXELS = 1000  # across a PNG
FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
# Okabe and Ito's colour-blind-safe palette.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C6D31"]
_GREYS = ["0", "0.5", "0.25", "0.68", "0.1", "0.58", "0.35", "0.75"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 2)), (0, (8, 3))]
_WIDE: dict[float, float] = {}  # from a style's width to that of its figures with several columns


def _style(size: tuple[float, float], wide: float, dpi: int, font: float) -> dict[str, Any]:
    """Sizes are in inches. Lines and markers follow the type, so that a layout suits all styles."""
    _WIDE[size[0]] = wide
    return {
        "figure.figsize": size,
        "savefig.dpi": dpi,
        "font.size": font,
        "lines.linewidth": 0.16 * font,
        "lines.markersize": 0.5 * font,
        "axes.prop_cycle": cycler(color=_COLOURS),
        "image.cmap": "viridis",
        "figure.constrained_layout.use": True,
        "figure.titlesize": "medium",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": "medium",
        "legend.frameon": False,
        "legend.fontsize": "small",
        "pdf.fonttype": 42,
        "svg.hashsalt": "toplib",
    }


STYLES: dict[str, dict[str, Any]] = {
    "screen": _style((6.4, 4.2), wide=9.0, dpi=170, font=10),
    "print": _style((3.4, 2.6), wide=7.0, dpi=300, font=7)  # one column of two, or both
    | {"image.cmap": "Greys", "axes.prop_cycle": cycler(color=_GREYS, linestyle=_DASHES)},
    "report": _style((6.5, 3.7), wide=6.5, dpi=300, font=8),  # the text of a one-column page
    "slides": _style((10.5, 6.2), wide=13.3, dpi=150, font=16),
}


def style(name: str = "screen") -> AbstractContextManager[None]:
    """A `with` block in which figures are drawn and saved in a style.

    The styles are "screen", "print" (grey, one column), "report" (colour, text width) and "slides".
    """
    return mpl.rc_context(STYLES[validate.choice("style", name, STYLES)])  # type: ignore[arg-type]


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the index-th series. When colours repeat, the dashes change."""
    cycle = list(mpl.rcParams["axes.prop_cycle"])
    if cycle == list(mpl.rcParamsDefault["axes.prop_cycle"]):
        cycle = list(STYLES["screen"]["axes.prop_cycle"])
    lap, place = divmod(index, len(cycle))
    look = dict(cycle[place])
    if lap:
        look["linestyle"] = _DASHES[(lap + place * ("linestyle" in look)) % len(_DASHES)]
    return look


def panels(
    rows: int = 1, columns: int = 1, height: float = 1.0, wide: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, sized for the style. Unlike pyplot's, it is freed when dropped.

    `height` scales the rows. `wide` gives one column the width that several get.
    """
    width, tall = mpl.rcParams["figure.figsize"]
    across = _WIDE.get(width, 1.4 * width) if wide or columns > 1 else width
    shrunk = min(across / width / columns, 1) ** 0.55
    figure = Figure((across, tall * rows * height * shrunk), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def board(charts: int = 0, across: int = 1, height: float = 1.0) -> tuple[Figure, Any]:
    """A figure that fills a live panel, and its axes: one alone, or else a list.

    `across` large axes come first. To their right stand `charts` small ones, one over the other.
    """
    width, tall = mpl.rcParams["figure.figsize"]
    size = width * (1.12 if charts or across > 1 else 1), 1.1 * tall * height
    figure = Figure(size, layout="constrained")
    rows = [1, 3, 1] if charts == 1 else [1] * max(charts, 1)  # a lone chart would be too tall
    ratios = {"width_ratios": [2.1] * across + [1] * bool(charts), "height_ratios": rows}
    grid = figure.add_gridspec(len(rows), across + bool(charts), **ratios)
    axes = [figure.add_subplot(grid[:, column]) for column in range(across)]
    axes += [figure.add_subplot(grid[row + (charts == 1), -1]) for row in range(charts)]
    return figure, axes if len(axes) > 1 else axes[0]


def literal(text: object) -> str:
    """Text that matplotlib shows as it is, though it holds `$` or begins with `_`."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def render(figure: Figure, kind: str = "png", quick: bool = False) -> bytes:
    """A figure as the bytes of a file. Equal figures give equal bytes.

    The figure is first cut to the shape of its maps. `quick`, for live panels, leaves its size
    alone, draws fewer pixels, and spends no time on making the file small.
    """
    options: dict[str, Any] = {"metadata": FORMATS[validate.choice("format", kind, FORMATS)]}
    dpi = figure.dpi if mpl.rcParams["savefig.dpi"] == "figure" else mpl.rcParams["savefig.dpi"]
    dpi, buffer = round(0.75 * dpi) if quick else dpi, io.BytesIO()
    with laid_out(figure, dpi, reshape=not quick), mpl.rc_context({"svg.hashsalt": "toplib"}):
        if kind == "png":
            options["dpi"] = max(dpi, int((LEAST_PIXELS + 1) / figure.get_figwidth()) + 1)
            options["pil_kwargs"] = {"compress_level": 1}
        figure.savefig(buffer, format=kind, **options)
    return shrink(buffer.getvalue()) if kind == "png" and not quick else buffer.getvalue()


def shown_width(png: bytes) -> int:
    """The width at which to show a PNG on a page: 100 of the page's pixels for each inch."""
    image = Image.open(io.BytesIO(png))
    return round(100 * image.width / image.info.get("dpi", [100])[0])


def save_figure(figure: Any, path: str | PathLike[str]) -> None:
    """Write a figure, or the one that some axes are in, as .png, .pdf or .svg."""
    write_atomically(path, render(figure.figure, Path(path).suffix.lower().lstrip(".")))
