"""One look for every figure, in five styles or the user's own, and saving in any format."""

import io
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from toplib.core import validate
from toplib.formats._words import Words, load_words
from toplib.formats.text import write_atomically
from toplib.plots import _wording
from toplib.plots._lock import DRAWING, PAINTING, briefly, swapped
from toplib.plots._styles import DASHES, Style, page, palette, settings_of
from toplib.plots._styles import STYLES as STYLES
from toplib.plots.fitting import Layout, laid_out
from toplib.plots.palette_png import shrink

GREY = "0.62"
LEAST_PIXELS = 1000  # across a PNG
FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
# What a format needs under any settings: fonts that publishers take, and repeatable bytes.
_NEEDS: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"pdf.fonttype": 42},
    "svg": {"svg.hashsalt": "toplib"},
}


def style(
    name: Style = "screen", *more: Style, width: float | None = None
) -> AbstractContextManager[None]:
    """A `with` block in which figures are drawn and saved in a style.

    ======  ======  ==============  ====================  =============  =========
    Style   Colour  Width (inches)  With several columns  Type (points)  PNG (dpi)
    ======  ======  ==============  ====================  =============  =========
    screen  yes     6.4             9                     10             170
    report  yes     6.5             6.5                   8              300
    column  yes     3.4             7                     7              300
    print   grey    3.4             7                     7              300
    slides  yes     10.5            13.3                  16             150
    ======  ======  ==============  ====================  =============  =========

    A font or colours from your matplotlibrc are kept, but "print" stays grey. Live panels do not
    take the style: they draw when the block ends, or while you wait for them in it. A block in
    another thread waits for this one to end.

    Args:
        name: The style; "screen" by default. "report" fills the text of a one-column page, and
            "column" and "print" one column of two. One of matplotlib's goes on top of "screen".
        *more: Styles of matplotlib's to go on top, for the font, the width and the colours: names,
            files or dicts. A later one wins. Text is never set by TeX.
        width: The width of the text in inches, or for "column" and "print" that of a column, which
            counts as the only one if it is over 4.25. The type keeps its size. By default it is
            the style's.

    Returns:
        A context manager. Leaving it restores matplotlib's settings.

    Raises:
        ValueError: There is no such style, or a setting or the width is wrong.

    Example:
        >>> from toplib import plots
        >>> with plots.style("print"):
        ...     figure, ax = plots.panels()
        >>> print(figure.get_figwidth())
        3.4
        >>> with plots.style("report", {"font.family": "serif"}, width=4.8):
        ...     figure, axes = plots.panels(1, 2)
        >>> print(figure.get_figwidth())
        4.8
    """
    with DRAWING:  # so that no colours are taken from another thread's block
        return swapped(settings_of(name, *more, width=width))


def _use_style(name: Style = "screen", *more: Style, width: float | None = None) -> None:
    """Put a style in force for good, as a notebook does."""
    with DRAWING:
        mpl.rcParams.update(settings_of(name, *more, width=width))  # type: ignore[arg-type]


def _text_widths() -> tuple[float, float]:
    """The inches of a column and of all columns under the present style."""
    return page().column, page().text


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of the index-th series. When colours repeat, the dashes change.

    The palette is safe for the colour-blind. In the style "print" it is dashed greys.

    Args:
        index: The number of the series, from 0. Our styles have eight colours.

    Returns:
        Keywords for `Axes.plot`: "color", and "linestyle" where that is needed.

    Example:
        >>> from toplib import plots
        >>> plots.line_style(0)
        {'color': '#0072B2'}
        >>> plots.line_style(8)
        {'color': '#0072B2', 'linestyle': '--'}
    """
    cycle = palette()
    lap, place = divmod(index, len(cycle))
    look = cycle[place]
    if lap:
        first_dashes = place if "linestyle" in look else 0
        look["linestyle"] = DASHES[(first_dashes + lap) % len(DASHES)]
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
    layout = Layout()
    width, tall = mpl.rcParams["figure.figsize"]
    across = page().wide if wide or columns > 1 else width
    shrunk = min(across / width / columns, 1) ** 0.55
    figure = Figure((across, tall * rows * height * shrunk), layout=layout)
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
    layout = Layout()
    width, tall = mpl.rcParams["figure.figsize"]
    if charts or across > 1:
        width = page().wide if page().strict else 1.12 * width
    figure = Figure((width, 1.1 * tall * height), layout=layout)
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
    return _wording.escaped(str(text))


def render(
    figure: Figure,
    kind: str = "png",
    quick: bool = False,
    *,
    words: Words = None,
    decimal: str = ".",
) -> bytes:
    """A figure as the bytes of a file. Equal figures give equal bytes.

    The figure is first cut to the shape of its maps. `quick`, for live panels, leaves its size
    alone, draws fewer pixels, and spends no time on making the file small. With `words` or a
    `decimal` comma, as for `save_figure`, all this is done to a copy.
    """
    options: dict[str, Any] = {"metadata": FORMATS[validate.choice("format", kind, FORMATS)]}
    validate.choice("decimal", decimal, ".,")
    replacements = load_words(words)
    buffer = io.BytesIO()
    with briefly(_NEEDS[kind]):
        if replacements or decimal != ".":
            figure = _wording.reworded(figure, replacements, decimal)
        dpi = figure.dpi if mpl.rcParams["savefig.dpi"] == "figure" else mpl.rcParams["savefig.dpi"]
        if quick:
            dpi = _sharp(figure, round(0.75 * dpi))
        with laid_out(figure, dpi, reshape=not quick):
            if kind == "png":
                options["dpi"] = _sharp(figure, dpi)
                options["pil_kwargs"] = {"compress_level": 1}
            figure.savefig(buffer, format=kind, **options)
    return shrink(buffer.getvalue()) if kind == "png" and not quick else buffer.getvalue()


def _sharp(figure: Figure, dpi: float) -> float:
    """A resolution, raised if a PNG would have too few pixels."""
    return max(dpi, int((LEAST_PIXELS + 1) / figure.get_figwidth()) + 1)


def _figure_texts(figure: Figure | Axes) -> list[str]:
    """The texts of a figure that `words` can replace, each once, but for bare numbers."""
    with PAINTING:
        return _wording.listed(figure.figure)  # type: ignore[arg-type]


def shown_width(png: bytes) -> int:
    """The width at which to show a PNG on a page: 100 of the page's pixels for each inch."""
    image = Image.open(io.BytesIO(png))
    return round(100 * image.width / image.info.get("dpi", [100])[0])


def save_figure(
    figure: Figure | Axes, path: str | PathLike[str], *, words: Words = None, decimal: str = "."
) -> None:
    """Write a figure, or the one that some axes are in, to a file.

    Equal figures give equal bytes. A figure that holds only maps first takes their shape. A PNG has
    the resolution of the current style, and is at least 1,000 pixels wide. No type is under 6
    points, no key covers a curve, and a PDF has no Type 3 fonts.

    Args:
        figure: The figure, or any of its axes.
        path: The file, whose suffix picks the format: .png, .pdf or .svg. It is replaced if it
            exists.
        words: From any whole title, label, key entry or name to the text to show in its place: a
            dict, or a CSV file of two columns. The figure itself keeps its words. By default none
            is replaced.
        decimal: The decimal mark of ticks and of labels that are numbers: ".", the default, or ",".

    Raises:
        ValueError: The suffix is none of those, or the words or the decimal mark are wrong.

    Example:
        >>> import tempfile
        >>> from toplib import plots
        >>> figure, ax = plots.panels()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     plots.save_figure(figure, f"{folder}/empty.svg")
        ...     plots.save_figure(figure, f"{folder}/es.svg", words={"gap": "desvío"}, decimal=",")
    """
    kind = Path(path).suffix.lower().lstrip(".")
    whole: Any = figure.figure
    write_atomically(path, render(whole, kind, words=words, decimal=decimal))
