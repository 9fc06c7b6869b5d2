"""What every notebook needs: its data, and named figures and tables that can be regenerated."""

from pathlib import Path
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import Image, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib_inline.backend_inline import set_matplotlib_formats

from toplib import datasets
from toplib.course._exhibit import Exhibit
from toplib.course._look import Look
from toplib.course._moved import moves
from toplib.course._recipe import read_recipe
from toplib.course._writing import Order, formats_of, write_exhibit
from toplib.course.captions import _one_line
from toplib.course.files import course_root, packaged_root
from toplib.course.runner import _export_asked
from toplib.experiments import load_experiment
from toplib.formats.escaping import to_markdown
from toplib.formats.reports import format_table
from toplib.plots.look import _use_style, render, shown_width


class Notebook:
    """A notebook's link to the course: its data, and figures and tables that can be regenerated.

    Making one also sets matplotlib's style. Running a notebook by hand writes nothing;
    `toplib figures` makes it write what it shows through `figure` and `table`. Outside Jupyter,
    these print a line about what they would show.

    Args:
        name: The notebook's file name without `.ipynb`, which is also its folder in `figures/`.

    Attributes:
        root: The course's folder: the present one or the nearest above it that holds `notebooks/`
            and `data/`. If there is none, it is the installed package's copy.

    Example:
        >>> import toplib
        >>> book = toplib.Notebook("00_start_here")
        >>> (book.root / "data" / "published").is_dir()
        True
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.root = course_root(fall_back=True)
        self._export = export = _export_asked()
        self._recipe = read_recipe(Path(export["recipe"])) if "recipe" in export else None
        self._look = Look(**export.get("look", {"styles": [export.get("style", "screen")]}))
        _use_style(*self._look.styles, width=self._look.width)
        shell = get_ipython()
        if shell is not None:
            set_matplotlib_formats("retina")  # figures shown without `figure` are sharp too
            if export and self._look.is_standard and export["only"] is None:
                from toplib.course import stills

                shell.display_formatter.ipython_display_formatter.for_type(
                    stills.Panel, stills.show
                )

    def published(self, name: str) -> pd.DataFrame:
        """A table as a paper printed it.

        Args:
            name: The name of a file in `data/published/`, without `.csv`.

        Returns:
            The table, as a DataFrame.

        Example:
            >>> import toplib
            >>> toplib.Notebook("mine").published("two_phase_table4_1").instance[0]
            'pr76'
        """
        return pd.read_csv(self._file(f"data/published/{name}.csv"))

    def results(self, name: str) -> pd.DataFrame:
        """The stored runs of one of our long experiments.

        Args:
            name: The name of a file in `data/results/`, without `.csv`.

        Returns:
            A DataFrame with a row for each run, as `toplib.load_experiment` gives it.

        Example:
            >>> import toplib
            >>> toplib.Notebook("mine").results("search_minmax").method[0]
            'search'
        """
        return load_experiment(self._file(f"data/results/{name}.csv"))

    def at_hand(self, *names: str) -> list[str]:
        """Those of some instances that can be loaded without the network.

        Args:
            *names: Names for `toplib.load`.

        Returns:
            The names that are built in or whose files are on this machine, in the same order.

        Example:
            >>> import toplib
            >>> toplib.Notebook("mine").at_hand("old_town", "p5.2.e")
            ['old_town', 'p5.2.e']
        """
        return [name for name in names if datasets.available(name)]

    def live(self, stored: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
        """Put fresh runs in the place of stored ones, and print a line on which are which.

        Args:
            stored: Runs from `results`, with a column `instance`.
            fresh: Runs that were made just now, as by `toplib.experiment`.

        Returns:
            The fresh runs, and then the stored runs of all other instances.

        Example:
            >>> import pandas as pd
            >>> import toplib
            >>> stored = pd.DataFrame({"instance": ["a", "b"], "objective": [10, 20]})
            >>> fresh = pd.DataFrame({"instance": ["a", "b"], "objective": [10, 25]})
            >>> toplib.Notebook("mine").live(stored, fresh).objective.tolist()
            All 2 instances were computed just now.
            [10, 25]
        """
        kept = stored[~stored.instance.isin(fresh.instance)]
        now = f"{fresh.instance.nunique()} instances were computed just now"
        if old := kept.instance.nunique():
            print(f"{now}; {old} without their files come from data/results/ (see `toplib fetch`).")
        else:
            print(f"All {now}.")
        return pd.concat([frame for frame in (fresh, kept) if len(frame)], ignore_index=True)

    def figure(self, figure: Figure | Axes, name: str, caption: str, timings: bool = False) -> None:
        """Show a figure over its caption, under a name by which `toplib figures` can write it.

        Args:
            figure: A matplotlib figure, or any axes in it. If pyplot made it, it is then closed.
            name: Its file's name, without a suffix.
            caption: Plain text that can stand alone in a report.
            timings: Whether it shows seconds, which differ from run to run. False by default.

        Example:
            >>> import toplib
            >>> ax = toplib.plots.plot_instance(toplib.load("old_town"))
            >>> toplib.Notebook("mine").figure(ax, "town", "The town.")  # doctest: +ELLIPSIS
            <...Image object>...The town...
        """
        whole: Any = figure.figure
        png = render(whole)
        self._show(png, name, caption, timings)
        self._export_one(name, Exhibit(whole, _one_line(caption)), png)
        if whole.canvas.manager is not None:
            import matplotlib.pyplot as plt

            plt.close(whole)

    def stored_figure(self, name: str, caption: str) -> None:
        """Show the stored picture of a figure whose benchmark files are not on this machine.

        Args:
            name: The figure's name, as this notebook would give it to `figure`.
            caption: Plain text to go under it.

        Example:
            >>> import toplib
            >>> book = toplib.Notebook("00_start_here")
            >>> book.stored_figure("top", "A TOP.")  # doctest: +ELLIPSIS
            top needs benchmark files (see `toplib fetch`); this is its stored picture...
        """
        print(f"{name} needs benchmark files (see `toplib fetch`); this is its stored picture.")
        path = self._png(self.name, name)
        for move in moves():
            if (move.old_notebook, move.old_name) == (self.name, name) and not path.exists():
                path = self._png(move.notebook, move.name)
        self._show(path.read_bytes(), name, caption)

    def picture(self, notebook: str, name: str, caption: str) -> None:
        """Show the stored picture of a figure that another notebook draws.

        Args:
            notebook: That notebook's name, which is its folder in `figures/`.
            name: The figure's name there.
            caption: Plain text to go under it.

        Example:
            >>> import toplib
            >>> book = toplib.Notebook("mine")
            >>> book.picture("00_start_here", "top", "A TOP.")  # doctest: +ELLIPSIS
            <...Image object>...A TOP...
        """
        if not self._export.get("unseen"):
            _display(self._png(notebook, name).read_bytes(), _one_line(caption), {})

    def table(self, frame: pd.DataFrame, name: str, caption: str) -> None:
        """Show a table in full, under a name by which `toplib figures` can write it.

        Args:
            frame: The table.
            name: Its file's name, without a suffix.
            caption: Plain text that can stand alone in a report.

        Example:
            >>> import pandas as pd
            >>> import toplib
            >>> scores = pd.DataFrame({"tmax": [8, 10], "score": [50, 65]})
            >>> toplib.Notebook("mine").table(scores, "scores", "Scores.")  # doctest: +ELLIPSIS
            {'text/markdown': '**Scores.**...
        """
        caption = _one_line(caption)
        bundle = {
            "text/markdown": f"**{to_markdown(caption)}**\n\n{format_table(frame, 'md')}",
            "text/plain": name,
        }
        display(bundle, raw=True, metadata={"toplib": {"table": name, "caption": caption}})
        self._export_one(name, Exhibit(frame, caption))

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

    def _order(self, name: str) -> Order:
        """What the export asks for of a figure or table."""
        export = self._export
        folder = Path(export.get("into") or Path(export["folder"], self.name))
        stem = self._recipe.stem if self._recipe else name
        gallery = export.get("gallery", False)
        return Order(self.name, name, export["formats"], self._look, folder, stem, gallery)

    def _export_one(self, name: str, exhibit: Exhibit, png: bytes | None = None) -> None:
        """Write a lesson's figure or table in those of the export's formats that it comes in."""
        if not self._export or not self._includes(name):
            return
        order = self._order(name)
        if png and order.gallery:  # the picture on show will do
            exhibit = exhibit._replace(content=png)
        kinds = [kind for kind in order.formats if kind in formats_of(exhibit)]
        if kinds:
            write_exhibit(exhibit, order._replace(formats=kinds))


def _display(png: bytes, caption: str, metadata: dict[str, Any]) -> None:
    display(Image(png, alt=caption, width=shown_width(png)), metadata=metadata)
    display({"text/markdown": f"*{to_markdown(caption)}*", "text/plain": caption}, raw=True)
