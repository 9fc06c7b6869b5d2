"""Our styles as matplotlib's settings, and what a user's own styles and width make of them."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Final, NamedTuple, TypeAlias

import matplotlib as mpl
import matplotlib.style
from cycler import Cycler, cycler

from toplib.core import validate
from toplib.formats.text import decode
from toplib.plots._lock import Settings, swapped

Style: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Sequence["Style"]

# Okabe and Ito's colour-blind-safe palette.
_COLOURS = cycler(
    color=["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C6D31"]
)
DASHES = ["-", "--", "-.", ":", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 2)), (0, (8, 3))]
_GREYS = cycler(color=["0", "0.5", "0.25", "0.68", "0.1", "0.58", "0.35", "0.75"], linestyle=DASHES)
_WIDEST_COLUMN = 4.25  # inches: half a sheet of paper. A page with a wider column has only one.
_CYCLE: Final = "axes.prop_cycle"
_SIZE: Final = "figure.figsize"


class Page(NamedTuple):
    """The widths that figures are made for, in inches."""

    column: float
    text: float  # across all columns
    wide: float  # of a figure with several panels side by side
    strict: bool = True  # whether no figure may be wider than that


def _following_the_type(font: float) -> Settings:
    """Lines and markers follow the type, so that a layout suits all styles."""
    return {"lines.linewidth": 0.16 * font, "lines.markersize": 0.5 * font}


def _style(size: tuple[float, float], dpi: int, font: float) -> Settings:
    """Sizes are in inches, and the type's in points."""
    return _following_the_type(font) | {
        _SIZE: size,
        "savefig.dpi": dpi,
        "font.size": font,
        _CYCLE: _COLOURS,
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


STYLES: dict[str, Settings] = {
    "screen": _style((6.4, 4.2), dpi=170, font=10),
    "print": _style((3.4, 2.6), dpi=300, font=7) | {"image.cmap": "Greys", _CYCLE: _GREYS},
    "column": _style((3.4, 2.6), dpi=300, font=7),
    "report": _style((6.5, 3.7), dpi=300, font=8),
    "slides": _style((10.5, 6.2), dpi=150, font=16),
}
_PAGES = {
    "screen": Page(6.4, 6.4, 9.0, strict=False),
    "print": Page(3.4, 7.0, 7.0),
    "column": Page(3.4, 7.0, 7.0),
    "report": Page(6.5, 6.5, 6.5),
    "slides": Page(10.5, 10.5, 13.3, strict=False),
}
# Matplotlib has no setting for a page, so the size of a figure stands for it.
_page_of_size = {STYLES[name][_SIZE]: each for name, each in _PAGES.items()}


def page() -> Page:
    """The page of the present style."""
    width, height = mpl.rcParams[_SIZE]
    plain = Page(width, width, 9.0 if width == 6.4 else 1.4 * width, strict=False)
    return _page_of_size.get((width, height), plain)


def palette() -> list[dict[str, Any]]:
    """The colour of each series under the present settings, and its dashes if it has any."""
    cycle = mpl.rcParams[_CYCLE]
    if cycle == mpl.rcParamsDefault[_CYCLE]:
        cycle = _COLOURS
    return [
        {"color": "k"} | {key: look[key] for key in ("color", "linestyle") if key in look}
        for look in cycle
    ]


def settings_of(name: Style = "screen", *more: Style, width: float | None = None) -> Settings:
    """The checked settings for the arguments of `plots.style`."""
    if width is not None:
        width = validate.number("width, in inches,", width, 2, 50)
    base, *others = _flat([name, *more]) or ["screen"]
    if not (isinstance(base, str) and base in STYLES):
        base, others = "screen", [base, *others]
    ours = dict(STYLES[base])
    if base != "print":
        ours |= _users_colours()
    theirs = _on_top(ours, others) if others else {}
    settings = ours | _following_the_type(theirs.get("font.size", ours["font.size"])) | theirs
    if others:
        settings |= _without_tex(settings) | {"savefig.bbox": "standard"}  # "tight" alters widths

    across, tall = settings[_SIZE]
    if width is not None:  # the type keeps its size, so the height cannot follow in proportion
        across, tall = width, round(tall * (width / across) ** 0.4, 3)
    if width is not None or _SIZE in theirs:
        _page_of_size.setdefault((across, tall), _page(base, across))
        while _page_of_size[across, tall] != _page(base, across):  # that size stands for another
            tall += 1e-9
            _page_of_size.setdefault((across, tall), _page(base, across))
    settings[_SIZE] = across, tall
    return dict(mpl.RcParams(settings))  # type: ignore[arg-type]


def _page(base: str, column: float) -> Page:
    """One of our pages, for a column of another width."""
    own = _PAGES[base]
    text = column
    if own.text > own.column and column <= _WIDEST_COLUMN:
        text = round(column * own.text / own.column, 2)
    return Page(column, text, text)


def _users_colours() -> Settings:
    """Colours that the user has set, as in a matplotlibrc. Like a font, they outlast our styles."""
    nobodys: dict[str, list[Cycler[str, Any] | str]] = {
        _CYCLE: [mpl.rcParamsDefault[_CYCLE], _COLOURS, mpl.RcParams({_CYCLE: _GREYS})[_CYCLE]],
        "image.cmap": ["viridis", "Greys"],
    }
    sources: list[Any] = [mpl.rcParamsOrig, mpl.rcParams]
    return {key: rc[key] for rc in sources for key in nobodys if rc[key] not in nobodys[key]}


def _flat(styles: Sequence[Any]) -> list[Any]:
    """Like matplotlib, we take a list of styles in the place of one."""
    flat = []
    for each in styles:
        flat += _flat(each) if isinstance(each, list | tuple) else [each]
    return flat


def _on_top(ours: Settings, others: list[Any]) -> Settings:
    """The settings that some of matplotlib's styles change, when they are used over ours."""
    with swapped({}):
        rc: Any = mpl.rcParams
        rc.update(ours)
        before = dict(dict.items(rc))
        for each in others:
            _use(each)
        # Matplotlib's checks make a new list of a size, so even an equal one is seen to be set.
        return {key: value for key, value in dict.items(rc) if value is not before.get(key)}


def _use(style: Any) -> None:
    """Put one of matplotlib's styles in force, or say what is wrong with it."""
    if isinstance(style, str) and style in STYLES:
        raise ValueError(f"the style {style!r} must come first, and only one of ours can be used")
    if not isinstance(style, str | PathLike | Mapping):
        raise ValueError(f"a style must be a name, a file or a dict of settings, not {style!r}")
    if not isinstance(style, Mapping) and style not in mpl.style.library:
        file = Path(style).expanduser()
        if file.is_file():
            style = _read(file)
        elif isinstance(style, PathLike) or "/" in style or file.suffix == ".mplstyle":
            raise ValueError(f"there is no style file {style}")
    try:
        mpl.style.use(style)
    except (KeyError, ValueError) as error:
        raise ValueError(f"the style has a wrong setting: {error.args[0]}") from None
    except OSError:
        raise ValueError(
            f"style must be one of {', '.join(map(repr, STYLES))}, or a style or a style file of "
            f"matplotlib's, not {style!r}."
            + validate.suggestion(str(style), [*STYLES, *mpl.style.available])
        ) from None


def _read(file: Path) -> Mapping[Any, Any]:
    """The settings in a style file, which an editor may have saved in any encoding."""
    text = decode(file.read_bytes(), str(file))
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder, file.name)
        clean.write_text(text, "utf-8")
        try:
            settings = mpl.rc_params_from_file(
                clean, fail_on_error=True, use_default_template=False
            )
        except ValueError as error:
            hint = " Write colours without their #." if re.search("['\"]#", text) else ""
            raise ValueError(f"the style file {file} has a wrong setting: {error}.{hint}") from None
    if not settings:
        raise ValueError(f"the style file {file} has no setting, such as `font.family: serif`")
    return settings


def _without_tex(settings: Settings) -> Settings:
    """TeX would take names for commands. So matplotlib sets the text, in Times if TeX would."""
    if not settings.get("text.usetex"):
        return {}
    changes: Settings = {"text.usetex": False}
    if re.search("ptm|times|newtx", settings.get("text.latex.preamble", "")):
        changes |= {"font.serif": ["STIXGeneral"], "mathtext.fontset": "stix"}
    return changes
