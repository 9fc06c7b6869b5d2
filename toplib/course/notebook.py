"""What every notebook needs: its data, and named figures and tables that can be regenerated."""

import json
import os
from collections.abc import Container
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from IPython import get_ipython
from IPython.display import Image, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib_inline.backend_inline import set_matplotlib_formats

from toplib import datasets
from toplib.course._moved import moves
from toplib.course.captions import _one_line
from toplib.course.files import course_root, packaged_root
from toplib.course.runner import EXPORT
from toplib.experiments import load_experiment
from toplib.formats.escaping import to_markdown
from toplib.formats.reports import TABLE_FORMATS, format_table, save_table
from toplib.formats.text import write_atomically
from toplib.plots.look import FORMATS, STYLES, render, shown_width


class Notebook:
    """A notebook's link to the course's folders. It also sets the plot style.

    Running a notebook by hand writes nothing; `toplib figures` makes it write what it shows.
    A notebook with no course around it reads the installed package's copy of the data.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.root = course_root(fall_back=True)
        self._export = json.loads(os.environ.get(EXPORT) or "{}")
        mpl.rcParams.update(STYLES[self._export.get("style", "screen")])  # type: ignore[arg-type]
        shell = get_ipython()
        if shell is not None:
            set_matplotlib_formats("retina")  # figures shown without `figure` are sharp too
            if self._export.get("style") == "screen" and self._export["only"] is None:
                from toplib.course import stills

                shell.display_formatter.ipython_display_formatter.for_type(
                    stills.Panel, stills.show
                )

    def published(self, name: str) -> pd.DataFrame:
        """A paper's table, from data/published/."""
        return pd.read_csv(self._file(f"data/published/{name}.csv"))

    def results(self, name: str) -> pd.DataFrame:
        """One of our long experiments, from data/results/."""
        return load_experiment(self._file(f"data/results/{name}.csv"))

    def at_hand(self, *names: str) -> list[str]:
        """Those of the instances that can be loaded without the network."""
        return [name for name in names if datasets.available(name)]

    def live(self, stored: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
        """Stored runs with fresh ones in place of their instances'. Says which are which."""
        kept = stored[~stored.instance.isin(fresh.instance)]
        now = f"{fresh.instance.nunique()} instances were computed just now"
        if old := kept.instance.nunique():
            print(f"{now}; {old} without their files come from data/results/ (see `toplib fetch`).")
        else:
            print(f"All {now}.")
        return pd.concat([frame for frame in (fresh, kept) if len(frame)], ignore_index=True)

    def figure(self, figure: Figure | Axes, name: str, caption: str, timings: bool = False) -> None:
        """Show a figure, or the one that some axes are in, over its caption in plain text.

        `timings` says that it shows seconds.
        """
        whole: Any = figure.figure
        png = render(whole)
        self._show(png, name, caption, timings)
        for path in self._targets(name, FORMATS):
            write_atomically(path, png if path.suffix == ".png" else render(whole, path.suffix[1:]))
        if whole.canvas.manager is not None:
            import matplotlib.pyplot as plt

            plt.close(whole)

    def stored_figure(self, name: str, caption: str) -> None:
        """Show the committed picture of a figure whose instances are not on this machine."""
        print(f"{name} needs benchmark files (see `toplib fetch`); this is its stored picture.")
        path = self._png(self.name, name)
        for move in moves():
            if (move.old_notebook, move.old_name) == (self.name, name) and not path.exists():
                path = self._png(move.notebook, move.name)
        self._show(path.read_bytes(), name, caption)

    def picture(self, notebook: str, name: str, caption: str) -> None:
        """Show the stored picture of a figure that another notebook draws."""
        _display(self._png(notebook, name).read_bytes(), _one_line(caption), {})

    def table(self, frame: pd.DataFrame, name: str, caption: str) -> None:
        """Show a table in full."""
        caption = _one_line(caption)
        bundle = {
            "text/markdown": f"**{to_markdown(caption)}**\n\n{format_table(frame, 'md')}",
            "text/plain": name,
        }
        display(bundle, raw=True, metadata={"toplib": {"table": name, "caption": caption}})
        for path in self._targets(name, TABLE_FORMATS):
            save_table(frame, path)

    def _show(self, png: bytes, name: str, caption: str, timings: bool = False) -> None:
        caption = _one_line(caption)
        entry = {"figure": name, "caption": caption, "timings": timings}
        _display(png, caption, {"toplib": entry})

    def _file(self, name: str) -> Path:
        """A file of the course; the package's copy, if this course is older and lacks it."""
        own = self.root / name
        packaged = packaged_root() / name
        return own if own.exists() or not packaged.exists() else packaged

    def _png(self, notebook: str, name: str) -> Path:
        return self._file(f"figures/{notebook}/{name}.png")

    def _includes(self, name: str) -> bool:
        """Whether a figure or table is wanted. An export may ask for one name, or for several."""
        only = self._export.get("only")
        if isinstance(only, str):
            return name == only
        return only is None or name in only

    def _targets(self, name: str, kinds: Container[str]) -> list[Path]:
        if not self._export or not self._includes(name):
            return []
        folder = Path(self._export["folder"]) / self.name
        return [folder / f"{name}.{kind}" for kind in self._export["formats"] if kind in kinds]


def _display(png: bytes, caption: str, metadata: dict[str, Any]) -> None:
    display(Image(png, alt=caption, width=shown_width(png)), metadata=metadata)
    display({"text/markdown": f"*{to_markdown(caption)}*", "text/plain": caption}, raw=True)
