"""One look for every figure, in four styles, and saving in any format."""

import io
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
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
# From a style's width to that of its figures with several columns.
_WIDE = {6.4: 9.0, 3.4: 7.0, 6.5: 6.5, 10.5: 13.3}


def _style(size: tuple[float, float], dpi: int, font: float) -> dict[str, Any]:
    """Sizes are in inches. Lines and markers follow the type, so that a layout suits all styles."""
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
    "screen": _style((6.4, 4.2), dpi=170, font=10),
    "print": _style((3.4, 2.6), dpi=300, font=7)  # one column of two, or both
    | {"image.cmap": "Greys", "axes.prop_cycle": cycler(color=_GREYS, linestyle=_DASHES)},
    "report": _style((6.5, 3.7), dpi=300, font=8),  # the text of a one-column page
    "slides": _style((10.5, 6.2), dpi=150, font=16),
}


def style(name: str = "screen") -> AbstractContextManager[None]:
    """A `with` block in which figures are drawn and saved in a style.

    ======  ======  ==============  ====================  =============  =========
    Style   Colour  Width (inches)  With several columns  Type (points)  PNG (dpi)
    ======  ======  ==============  ====================  =============  =========
    screen  yes     6.4             9                     10             170
    report  yes     6.5             6.5                   8              300
    print   grey    3.4             7                     7              300
    slides  yes     10.5            13.3                  16             150
    ======  ======  ==============  ====================  =============  =========

    Args:
        name: The style; "screen" by default. "report" fills the text of a one-column page, and
            "print" one column of two.

    Returns:
        A context manager. Leaving it restores matplotlib's settings.

    Raises:
        ValueError: There is no such style.

    Example:
        >>> from toplib import plots
        >>> with plots.style("print"):
        ...     figure, ax = plots.panels()
        >>> print(figure.get_figwidth())
        3.4
    """
    return mpl.rc_context(STYLES[validate.choice("style", name, STYLES)])  # type: ignore[arg-type]


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the index-th series. When colours repeat, the dashes change.

    The palette is safe for the colour-blind. In the style "print" it is dashed greys.

    Args:
        index: The number of the series, from 0. There are eight colours.

    Returns:
        Keywords for `Axes.plot`: "color", and "linestyle" where that is needed.

    Example:
        >>> from toplib import plots
        >>> plots.line_style(0)
        {'color': '#0072B2'}
        >>> plots.line_style(8)
        {'color': '#0072B2', 'linestyle': '--'}
    """
    cycle = list(mpl.rcParams["axes.prop_cycle"])
    if cycle == list(mpl.rcParamsDefault["axes.prop_cycle"]):
        cycle = list(STYLES["screen"]["axes.prop_cycle"])
    lap, place = divmod(index, len(cycle))
    look = dict(cycle[place])
    if lap:
        first_dashes = place if "linestyle" in look else 0
        look["linestyle"] = _DASHES[(first_dashes + lap) % len(_DASHES)]
    return look


def panels(
    rows: int = 1, columns: int = 1, height: float = 1.0, wide: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, sized for the style. Unlike pyplot's, it is freed when dropped.

    A figure that holds only maps takes their shape when it is saved.

    Args:
        rows: The number of rows of panels; 1 by default.
        columns: The number of columns; 1 by default.
        height: A row's height, as a multiple of the usual one; 1 by default.
        wide: Whether one column gets the width that several get; False by default.
        **options: Keywords for matplotlib's `Figure.subplots`, such as `sharey=True`.

    Returns:
        The figure, and its axes as `subplots` gives them: one alone, or else an array.

    Example:
        >>> from toplib import plots
        >>> figure, axes = plots.panels(2, 3, sharex=True)
        >>> axes.shape
        (2, 3)
    """
    width, tall = mpl.rcParams["figure.figsize"]
    across = _WIDE.get(width, 1.4 * width) if wide or columns > 1 else width
    shrunk = min(across / width / columns, 1) ** 0.55
    figure = Figure((across, tall * rows * height * shrunk), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def board(charts: int = 0, across: int = 1, height: float = 1.0) -> tuple[Figure, Any]:
    """A figure that fills a live panel: large axes, and to their right a stack of small charts.

    Args:
        charts: The number of small axes; none by default.
        across: The number of large axes, side by side; 1 by default.
        height: The figure's height, as a multiple of the usual one; 1 by default.

    Returns:
        The figure, and its axes: one alone, or else a list with the large ones first.

    Example:
        >>> from toplib import plots
        >>> figure, ax = plots.board()
        >>> figure, (large, upper, lower) = plots.board(charts=2)
    """
    width, tall = mpl.rcParams["figure.figsize"]
    if charts or across > 1:
        width *= 1.12
    figure = Figure((width, 1.1 * tall * height), layout="constrained")
    widths = [2.1] * across
    if charts:
        widths.append(1)
    if charts == 1:  # a lone chart would be too tall, so it has an empty row on each side
        heights = [1, 3, 1]
        chart_rows = range(1, 2)
    else:
        heights = [1] * max(charts, 1)
        chart_rows = range(charts)
    grid = figure.add_gridspec(
        len(heights), len(widths), width_ratios=widths, height_ratios=heights
    )
    axes = [figure.add_subplot(grid[:, column]) for column in range(across)]
    axes += [figure.add_subplot(grid[row, -1]) for row in chart_rows]
    return figure, axes if len(axes) > 1 else axes[0]


def literal(text: object) -> str:
    r"""Text that matplotlib shows as it is, though it holds `$` or begins with `_`.

    Otherwise `$` would begin mathematics, and `_` would keep a label out of a legend.

    Args:
        text: The text, or anything that `str` turns into it.

    Returns:
        The text to give to matplotlib.

    Example:
        >>> from toplib import plots
        >>> print(plots.literal("$5 to $8"))
        \$5 to \$8
    """
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def render(figure: Figure, kind: str = "png", quick: bool = False) -> bytes:
    """A figure as the bytes of a file. Equal figures give equal bytes.

    The figure is first cut to the shape of its maps. `quick`, for live panels, leaves its size
    alone, draws fewer pixels, and spends no time on making the file small.
    """
    options: dict[str, Any] = {"metadata": FORMATS[validate.choice("format", kind, FORMATS)]}
    dpi = figure.dpi if mpl.rcParams["savefig.dpi"] == "figure" else mpl.rcParams["savefig.dpi"]
    if quick:
        dpi = round(0.75 * dpi)
    buffer = io.BytesIO()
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


def save_figure(figure: Figure | Axes, path: str | PathLike[str]) -> None:
    """Write a figure, or the one that some axes are in, to a file.

    Equal figures give equal bytes. A figure that holds only maps first takes their shape. A PNG has
    the resolution of the current style, and is at least 1,000 pixels wide.

    Args:
        figure: The figure, or any of its axes.
        path: The file, whose suffix picks the format: .png, .pdf or .svg. It is replaced if it
            exists.

    Raises:
        ValueError: The suffix is none of those.

    Example:
        >>> import tempfile
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     plots.save_figure(figure, f"{folder}/empty.svg")
    """
    kind = Path(path).suffix.lower().lstrip(".")
    write_atomically(path, render(figure.figure, kind))  # type: ignore[arg-type]
