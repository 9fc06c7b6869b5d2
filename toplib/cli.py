"""The `toplib` command."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import toplib
from toplib import datasets
from toplib.core.problems import Problem


def _speed(text: str) -> float:
    distance, _, time = text.partition("/")
    try:
        return float(distance) / float(time or 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is no number, as 1.5 and 5/60 are") from None


# Flags of `toplib solve` that become keywords of `load` or `read`: (type, help).
INSTANCE_FLAGS: dict[str, tuple[Callable[[str], Any], str]] = {
    "vehicles": (int, "the size of the fleet"),
    "tmax": (str, "TOP: the limit on each route's length, or a clock time such as 17:00"),
    "min_stops": (int, "mTSP: the fewest customers on a route; 0 lets salesmen stay idle"),
    "max_stops": (int, "mTSP: the most customers on a route"),
    "objective": (str, "mTSP: minsum or minmax"),
    "start": (str, "the name or 0-based index of the point that routes leave from; A,B for two"),
    "end": (str, "where routes end: last, start, anywhere, a name or an index"),
    "required": (str, "TOP: the stops that must be made, as Museum,Castle"),
    "speed": (_speed, "distance for each unit of time: 5/60 is 5 km an hour, in minutes"),
    "time_zero": (str, "the clock time at which routes leave (default: when the start opens)"),
    "columns": (str, "the role of each column of a file with no header, as name,x,y,_,score"),
    "matrix": (str, "a second file, with the travel times between the points"),
    "rounding": (str, "tsplib, for TSPLIB's whole distances"),
}
STYLES = ("screen", "report", "column", "print", "slides")  # as in plots, which is slow to import


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line on stderr and exit status 2."""
    parsed = _parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            return parsed.command(parsed) or 0
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        _say(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        return 130


def _say(message: str) -> None:
    print("toplib: " + " ".join(message.splitlines()), file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="toplib", description="Solve team orienteering and multiple TSP problems."
    )
    parser.add_argument("--version", action="version", version=toplib.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, function: Any, example: str) -> Callable[..., argparse.Action]:
        """Add a command, and return the function that adds its arguments."""
        summary = function.__doc__.splitlines()[0]
        sub = commands.add_parser(
            name, help=summary, description=function.__doc__, epilog=f"Example: {example}"
        )
        sub.set_defaults(command=function)
        return sub.add_argument

    add = command("solve", _solve, "toplib solve stops.csv --vehicles 3 --tmax 40 --plot map.pdf")
    add(
        "instance", metavar="NAME_OR_FILE", help="such as p5.2.e, berlin52, stops.xlsx; - for stdin"
    )
    for name, (kind, text) in INSTANCE_FLAGS.items():
        add(f"--{name.replace('_', '-')}", type=kind, help=text)
    add(
        "--method",
        default="search",
        help="search (default), grasp, backtracking, mip, bcp, evolutionary, two_phase or polygon; "
        "or a function of your own, as ils.py:my_ils",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    add("--iterations", type=int, help="stop after this many; repeatable, unlike a time limit")
    add("--seed", type=int, default=0, help="of the random choices (default 0)")
    add("--workers", type=int, default=1, help="the most threads to use (default 1)")
    repeated = {"action": "append", "default": []}
    pair = {**repeated, "metavar": "KEY=VALUE"}
    add("--option", **pair, help="an option of the method, such as alpha=0.5")
    add("--read", **pair, help="a keyword of toplib.read, such as scores=Profit or decimal=,")
    add("--plot", metavar="FILE", help="draw the map to a .png, .pdf or .svg")
    add("--timeline", metavar="FILE", help="draw each vehicle's day, likewise")
    add("--style", choices=STYLES, default="screen", help="of the pictures")
    add("--out", metavar="FILE", **repeated, help="save as .json, .csv, .geojson or .tour")
    add("--json", action="store_true", help="print the result as JSON")

    add = command("fetch", _fetch, "toplib fetch chao berlin52")
    add(
        "names",
        nargs="*",
        metavar="NAME",
        help="instances, sets such as p3 or p3.2, or chao, dang, tsplib, toptw or oplib "
        "(default: what the notebooks use)",
    )

    add = command("prepare", _prepare, "TOPLIB_CACHE=/srv/toplib toplib prepare")
    add("--no-fetch", action="store_true", help="only compile")

    add = command("init", _init, "toplib init course")
    add("folder", metavar="DIR", type=Path, help="files that are there already are left alone")
    add("--solutions", action="store_true", help="also copy the worked assignments, for a teacher")

    command("assignments", _assignments, "toplib assignments")

    add = command("figures", _figures, "toplib figures grasp table_1 --format tex --set alpha=0.5")
    add("notebook", nargs="?", default="", help="the beginning of a notebook's name (default: all)")
    add("name", nargs="?", help="one figure or table, as the gallery names it")
    kinds = ["png", "pdf", "svg", "csv", "md", "tex", "docx", "xlsx", "html"]
    add("--format", choices=kinds, **repeated, help="default: png and csv")
    add(
        "--style",
        action="append",
        help=f"one of {', '.join(STYLES)} (default: screen); repeat it to put a name or a file of "
        "matplotlib's on top",
    )
    add("--width", type=float, metavar="INCHES", help="of the report's text, or of its column")
    add("--decimals", type=int, metavar="N", help="in the tables; by default each column's own")
    add("--decimal", choices=[".", ","], help="the decimal mark (default: a point)")
    add("--words", metavar="FILE", help="replacements for any texts, such as a filled-in words.csv")
    add(
        "--from",
        dest="recipe",
        metavar="FILE",
        type=Path,
        help="make an export again from its file of settings and runs, as commands.txt names it",
    )
    add("--set", **pair, help="a parameter of a paper's notebook: a Python literal, or text")
    add(
        "--out",
        metavar="DIR",
        type=Path,
        help="default: figures/, or saved/ with any other flag",
    )
    return parser


def _from_json(text: str) -> Any:
    try:
        return json.loads({"True": "true", "False": "false", "None": "null"}.get(text, text))
    except ValueError:
        return text


def _pairs(flag: str, items: list[str], parse: Callable[[str], Any] = _from_json) -> dict[str, Any]:
    pairs = {}
    for item in items:
        key, equals, value = item.partition("=")
        if not equals:
            raise ValueError(f"{flag} needs KEY=VALUE, not {key!r}")
        pairs[key] = parse(value)
    return pairs


def _instance(parsed: argparse.Namespace) -> Problem:
    """The instance that the flags of `toplib solve` describe."""
    keywords = {
        key: value
        for key, value in vars(parsed).items()
        if key in INSTANCE_FLAGS and value is not None
    }
    places: dict[str, str] = {
        key: keywords.pop(key) for key in ("start", "end", "required") if key in keywords
    }
    with suppress(KeyError, ValueError):  # else it may be a clock time
        keywords["tmax"] = float(keywords["tmax"])
    keywords |= _pairs("--read", parsed.read)

    source = parsed.instance
    opener: Callable[..., Problem] = toplib.read
    if source == "-":
        source = sys.stdin.buffer.read()
    elif not _is_path(source):
        opener = toplib.load
    open_instance = partial(opener, source, **keywords)
    names = _point_names(open_instance, places)
    return open_instance(**{key: _points(key, text, names) for key, text in places.items()})


def _is_path(source: str) -> bool:
    """Whether this is meant as a file, and not as a name such as p5.2.e."""
    path = Path(source)
    if path.is_file() or os.sep in source or len(path.suffix) > 3:
        return True
    return path.exists() and source not in datasets.names()


def _point_names(open_instance: Callable[..., Problem], places: dict[str, str]) -> Sequence[str]:
    """The names of the points, if they are needed to tell a list from a name with a comma."""
    with_commas = {key: text for key, text in places.items() if "," in text}
    if with_commas:
        with_commas.pop("required", None)
        for given in ({}, with_commas):  # a depot with a blank score reads only as the start
            with warnings.catch_warnings(action="ignore"), suppress(ValueError):
                if names := open_instance(**given).names:
                    return names
    return ()


def _points(key: str, text: str, names: Sequence[str]) -> int | str | list[int | str]:
    """The value of --start, --end or --required, as indices and names."""
    words = [text] if text in names or key == "end" else [word.strip() for word in text.split(",")]
    points = [int(word) if word.removeprefix("-").isdecimal() else word for word in words]
    return points if len(points) > 1 or key == "required" else points[0]


def _solve(parsed: argparse.Namespace) -> int:
    """Solve a named instance or a file, and print the objective and the routes.

    What was read from a file, and any warning about it, goes to stderr.
    """
    from toplib.formats import results

    instance = _instance(parsed)
    # Refuse what cannot be written now, and not after a long run.
    inputs = [file for file in (parsed.instance, parsed.matrix) if file and Path(file).exists()]
    for path in parsed.out:
        results.writer_for(instance, path)
        if Path(path).exists() and any(map(Path(path).samefile, inputs)):
            raise ValueError(f"--out {path} would overwrite the input")
    for flag, path in (("--plot", parsed.plot), ("--timeline", parsed.timeline)):
        if path and Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
            raise ValueError(f"{flag} {path} must end in .png, .pdf or .svg")

    keys = ("method", "seed", "time_limit", "iterations", "workers")
    call = {key: getattr(parsed, key) for key in keys}
    call["progress"] = sys.stderr.isatty()
    call |= _pairs("--option", parsed.option)
    with redirect_stdout(sys.stderr if parsed.json else sys.stdout):  # a user's function may print
        result = toplib.solve(instance, **call)

    account = instance.account
    if account:  # beside the warnings, so that stdout is the result alone
        print("\n".join(account.lines()), file=sys.stderr)
    print(results.to_json(result) if parsed.json else result.report())
    for path in parsed.out:
        result.save(path)
    if parsed.plot or parsed.timeline:
        from toplib import plots

        with plots.style(parsed.style):
            if parsed.plot:
                _, ax = plots.panels(height=1)
                plots.save_figure(result.plot(ax), parsed.plot)
            if parsed.timeline:
                _, ax = plots.panels(height=1.4)
                plots.plot_timeline(result, ax)
                plots.save_figure(ax, parsed.timeline)
    return 130 if result.stats.get("interrupted") else 0


def _fetch(parsed: argparse.Namespace) -> None:
    """Download benchmark instances into the cache."""
    from tqdm import tqdm

    names = [] if parsed.names else datasets.course_names()
    for name in parsed.names:
        names += datasets._members(name) or [name]
    missing = [name for name in names if not datasets.available(name)]
    with tqdm(total=len(missing), unit="file", leave=False, disable=None) as bar:
        datasets.fetch(missing, bar.update)
    print(f"{len(names)} instances are ready; {len(missing)} were downloaded.")


def _prepare(parsed: argparse.Namespace) -> None:
    """Download what the notebooks use, and compile every method.

    For a class, run it once as the owner of the installation, with TOPLIB_CACHE naming a shared
    folder. Students then set TOPLIB_DATA to that folder, or to a copy of it.
    """
    from toplib.course.prepare import prepare

    prepare(not parsed.no_fetch, lambda line: print(f"{line}\n", end="", flush=True))


def _init(parsed: argparse.Namespace) -> None:
    """Copy the notebooks and their data into a folder."""
    from toplib.course import copy_course

    copied, kept = copy_course(parsed.folder, parsed.solutions)
    print(f"Copied {copied} files" + (f" and left {kept} that were there." if kept else "."))
    print(f"Next: jupyter lab {parsed.folder / 'notebooks' / '00_start_here.ipynb'}")


def _assignments(_: argparse.Namespace) -> None:
    """Run the worked assignments, store their outputs, and rewrite the students' versions."""
    from toplib.course.assignments import write_assignments
    from toplib.course.files import course_root

    for path in write_assignments(course_root()):
        print(f"Wrote {path}")


def _figures(parsed: argparse.Namespace) -> None:
    """Run the notebooks without a browser and write their figures and tables."""
    from toplib.course._parameters import from_text
    from toplib.course.export import _make_again, regenerate

    flags = {
        key: getattr(parsed, key) for key in ("style", "width", "decimals", "decimal", "words")
    }
    look = {key: value for key, value in flags.items() if value is not None}
    settings = _pairs("--set", parsed.set, from_text)
    if not parsed.recipe:
        regenerate(
            parsed.notebook, parsed.name, parsed.format, out=parsed.out, settings=settings, **look
        )
    elif parsed.notebook or settings:
        raise ValueError("the file after --from gives the notebook, the name and the settings")
    else:
        _make_again(parsed.recipe, parsed.format, look, parsed.out)
