"""How quickly the live map answers, in a real browser: `python benchmarks/live_map.py`.

It needs the `dev` extra, Chromium on the PATH, and an otherwise idle machine. Both ends of every
time are taken in the page: from the pointer's event to the end of the frame that draws the routes.
"""

import math
import runpy
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

LAB = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "lab.py"))
CHANGES, FRAMES = 12, 90
CASES = {
    "TOP, search": "uniform(100), 'search'",
    "mTSP, search": "uniform(100, problem='mtsp'), 'search'",
    "mTSP, two_phase": "uniform(100, problem='mtsp'), 'two_phase'",
}
# Settles with the milliseconds from the next event of a type to the first routes that answer it.
STOPWATCH = """(canvas, type) => {
    window.stopwatch = new Promise(done => canvas.addEventListener(type, event => {
        const turn = canvas.frame.layer.turn;
        canvas.addEventListener("toplib-frame", function drawn() {
            if (canvas.frame.answer.turn <= turn || !canvas.frame.routes.length) return;
            canvas.removeEventListener("toplib-frame", drawn);
            done(performance.now() - event.timeStamp);
        });
    }, {once: true, capture: true}));
}"""
# Makes one event before every frame, and returns the milliseconds between the map's frames.
STREAM = """async (canvas, [type, events]) => {
    const times = [], note = () => times.push(performance.now());
    canvas.addEventListener("toplib-frame", note);
    for (const fields of events) {
        const kind = type === "wheel" ? WheelEvent : PointerEvent;
        canvas.dispatchEvent(new kind(type, {pointerId: 1, pointerType: "mouse", ...fields}));
        await new Promise(requestAnimationFrame);
    }
    canvas.removeEventListener("toplib-frame", note);
    return times.slice(1).map((time, k) => time - times[k]);
}"""


def timed(live: Any, event: str, change: Callable[[], None]) -> float:
    """Milliseconds from a change to its first routes."""
    live.canvas.evaluate(STOPWATCH, event)
    change()
    return live.page.evaluate("window.stopwatch")


def drags(live: Any) -> Iterator[float]:
    """Drag the depot, and points that are on a route, by a tenth of the map."""
    mouse = live.page.mouse
    for k in range(CHANGES):
        x, y = live.at(max(live.routes, key=len)[k % 4])
        mouse.move(x, y)
        mouse.down()
        to = x + 38 * math.cos(2.4 * k), y + 38 * math.sin(2.4 * k)
        yield timed(live, "pointermove", lambda to=to: mouse.move(*to))
        mouse.up()
        live.settle()


def additions(live: Any) -> Iterator[float]:
    """Click on empty ground, to the left of the points."""
    box = live.canvas.bounding_box()
    for k in range(CHANGES):
        place = box["x"] + 60, box["y"] + 40 + 30 * k
        yield timed(live, "pointerup", lambda place=place: live.page.mouse.click(*place))
        live.settle()


def frames(live: Any) -> Iterator[tuple[str, list[float]]]:
    """The time between frames while a point is dragged, the map is panned, and it is zoomed."""
    box, mouse = live.canvas.bounding_box(), live.page.mouse
    x, y = live.at("0")
    for name, (px, py) in {"drag the depot": (x, y), "pan": (box["x"] + 60, y)}.items():
        mouse.move(px, py)
        mouse.down()
        circle = [
            {"clientX": px + 40 * math.sin(k / 7), "clientY": py + 40 - 40 * math.cos(k / 7)}
            for k in range(2, FRAMES + 2)
        ]
        yield name, live.canvas.evaluate(STREAM, ["pointermove", circle])
        mouse.up()
        live.settle()
    wheel = {"clientX": x, "clientY": y, "ctrlKey": True}
    turns = [wheel | {"deltaY": -6 if k < FRAMES / 2 else 6} for k in range(FRAMES)]
    yield "zoom", live.canvas.evaluate(STREAM, ["wheel", turns])


def main() -> None:
    """Measure, and print a table of milliseconds."""
    rows = {}
    with tempfile.TemporaryDirectory() as home, LAB["jupyterlab"](Path(home)) as open_notebook:
        tab = open_notebook()

        def explorer(arguments: str) -> Any:
            imports = "from toplib import explore\nfrom toplib.datasets import uniform"
            return LAB["Map"](tab.run(f"{imports}\nexplore({arguments})"))

        for case, arguments in CASES.items():
            live = explorer(arguments)
            rows[f"100 points, {case}: first routes after a drag"] = list(drags(live))
            rows[f"100 points, {case}: first routes after a new point"] = list(additions(live))
        for gesture, times in frames(explorer("uniform(1000), 'search'")):
            rows[f"1,000 points, {gesture}: from frame to frame"] = times
        tab.close()
    shares = {"median": 50, "95%": 95, "worst": 100}
    table = {row: np.percentile(times, list(shares.values())) for row, times in rows.items()}
    print(pd.DataFrame(table, index=list(shares)).T.round().astype(int).to_string())
    print("Milliseconds. The target for first routes is 100; a 60 Hz screen has a frame every 17.")


if __name__ == "__main__":
    main()
