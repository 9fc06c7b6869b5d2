"""How long the papers' notebooks keep a user waiting; for the controls, beside release 0.2.0.

`python benchmarks/papers.py` needs the benchmark files, this repository's history, chromium, and
an otherwise idle machine. `--controls` times only the controls, which it turns in JupyterLab.
"""

import argparse
import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import pandas as pd

from toplib.formats.reports import format_table

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))
from lab import jupyterlab  # noqa: E402

RELEASE = "2e6e129"
REPEATS = 3
COMMANDS = [
    "solve p5.2.e",
    "figures backtracking figure_4_to_6",
    "figures backtracking table_2",
    "figures grasp table_1",
    "figures two_phase table_4_1",
    "figures two_phase figure_4_3",
    "figures viana formulations",
]
RUN_ALL = "import nbformat, sys, toplib.course as c; c.execute(nbformat.read(sys.argv[1], 4), '.')"
# In the page: type a value into a box, and wait until a caption states it, which comes with
# or after its picture.
TURN = """async ([cell, box, text, words]) => {
    const began = performance.now();
    box[box.isContentEditable ? "textContent" : "value"] = text;
    box.dispatchEvent(new Event("change", {bubbles: true}));
    box.dispatchEvent(new KeyboardEvent("keydown", {keyCode: 13, bubbles: true}));
    const ready = ({textContent: text}) => text.includes(words) && !text.includes("Unfinished");
    while (![...cell.querySelectorAll("em, .toplib-caption")].some(ready)) {
        if (performance.now() - began > 30000) throw new Error(`no caption has ${words}`);
        await new Promise(resolve => setTimeout(resolve, 10));
    }
    return (performance.now() - began) / 1000;
}"""


class Turn(NamedTuple):
    """A control to turn."""

    notebook: str
    caption: str  # how that of its result begins
    key: str  # its parameter
    last: str  # the last result that follows it
    values: list[str]


TURNS = {
    "A new range of Tmax, for Figures 4 to 6": Turn(
        "backtracking",
        "Time to list the routes",
        "tmax",
        "routes_and_combinations",
        [
            ", ".join(f"{low + 0.25 + 2 * step:g}" for step in range(5))
            for low in (1, 1.5, 2, 2.5, 3, 3.5)
        ],
    ),
    "A new first angle, for Figures 3.9 and 3.10": Turn(
        "two_phase",
        "Phase 1 on",
        "first_angle",
        "figure_3_11_to_3_12",
        [f"{a}.5" for a in range(20, 80, 10)],
    ),
}


def median_seconds(task: Callable[[], object]) -> float:
    """The median time of a task, after one run that warms the caches."""
    times = []
    for _ in range(1 + REPEATS):
        began = time.perf_counter()
        task()
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])


def processes(root: Path, out: str) -> dict[str, float]:
    """The seconds of each command, and of Run All, each in a process of its own."""
    papers = root / "notebooks" / "papers"
    lines = {}
    for words in COMMANDS:
        where = ["--out", out] if words.startswith("figures") else []
        lines[f"toplib {words}"] = ["-m", "toplib", *words.split(), *where]
    for name in ("backtracking", "grasp", "two_phase", "viana"):
        lines[f"Run All, {name}"] = ["-c", RUN_ALL, f"{name}.ipynb"]
    options: dict[str, Any] = {"cwd": papers, "check": True, "capture_output": True}
    return {
        label: median_seconds(lambda line=line: subprocess.run([sys.executable, *line], **options))
        for label, line in lines.items()
    }


def controls(root: Path, home: Path) -> dict[str, float]:
    """The seconds from a new value to its picture, with the whole notebook run and at rest."""
    for folder in ("notebooks", "data", "figures"):
        shutil.copytree(root / folder, home / "course" / folder)
    seconds = {}
    with jupyterlab(home) as open_notebook:
        for label, turn in TURNS.items():
            tab = open_notebook(f"papers/{turn.notebook}.ipynb")
            tab.command("notebook:run-all-cells")
            tab.ask(f"bool(paper[{turn.last!r}])")
            cell = tab.page.locator(f".jp-CodeCell:has(p:has-text('{turn.caption}'))").first
            cell.scroll_into_view_if_needed()
            name = re.compile("^" + turn.key.replace("_", "."), re.IGNORECASE)
            knob = cell.locator(".toplib-knob, .widget-inline-hbox").filter(has_text=name).first
            box = knob.locator("input[type=text], .widget-readout:visible").first
            times = []
            for text in turn.values:
                arguments = [cell.element_handle(), box.element_handle(), text]
                times.append(tab.page.evaluate(TURN, [*arguments, f"{turn.key} = {text}"]))
                tab.ask(f"bool(paper[{turn.last!r}])")
                time.sleep(1)  # for the page to take in the other results
            seconds[label] = statistics.median(times[1:])
            print(root.name, label, [round(each, 2) for each in times], file=sys.stderr)
            tab.close()
    return seconds


def main() -> None:
    """Print the median seconds of each wait, here and in the release."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--controls", action="store_true", help="time nothing else")
    only_controls = parser.parse_args().controls
    columns = {}
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(scratch, "release"), filter="data")
        for side, root in {"Now": ROOT, "0.2.0": Path(scratch, "release")}.items():
            with mock.patch.dict(os.environ, PYTHONPATH=str(root)):
                columns[side] = controls(root, Path(scratch, side))
        print(format_table(pd.DataFrame(columns).rename_axis("Seconds for"), "md", decimals=2))
        if not only_controls:
            table = pd.DataFrame({"Seconds": processes(ROOT, str(Path(scratch, "out")))})
            print(format_table(table.rename_axis("Task"), "md", decimals=1))


if __name__ == "__main__":
    main()
