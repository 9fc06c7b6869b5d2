"""`Study`, through which users reach all of this package."""

from __future__ import annotations  # so that signatures are shown as they are written

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from matplotlib.axes import Axes

from toplib.core import validate
from toplib.course._exhibit import Exhibit
from toplib.course._look import look_of
from toplib.formats._words import Words
from toplib.study import _charts, _curves, _notes, _saving, _tables
from toplib.study._columns import PROBLEMS
from toplib.study._exhibits import MAKERS
from toplib.study._joining import joined, read_all
from toplib.study._results import Results
from toplib.study._wording import counted

_Source: TypeAlias = pd.DataFrame | str | PathLike[str]


class Study:
    """The results section of a report, from many runs: its tables, tests and charts.

    A gap is how far a run falls short of the best-known value, in per cent of that value. An
    instance that is no benchmark, or a changed one, has its gaps to the best found. Each setting of
    a method, and each version of its code, counts as a method of its own. A run that failed counts
    as a score of 0, or as an infinite length. A mean is NaN if an instance has fewer runs than
    others of its set. Print the study to read what applies to yours.

    Args:
        runs: What `toplib.experiment` returned or wrote, or another program's DataFrame, CSV or
            .xlsx file with a row for each run. That needs columns for the instance, the method and
            the objective. Their heads, and those of the seed and the seconds, may be any usual
            ones. Columns `best_known` and `set` take the place of ours. A list of these is joined.
        published: Methods of the literature to compare with, or `"all"` (default: none). We hold 27
            on Chao's 157 hard instances, such as `"SPR"`; `"PSOiA"`, `"PMA"` and `"HALNS"` on
            Dang's too; `"EA4OP"` and `"ALNS"` on OPLib; `"ILS"`, `"I3CH"` and `"ES"` with time
            windows; and `"Two-phase"` on the mTSPs of Pacheco Valencia's Table 4.1.
        problem: `"TOP"`, where higher is better, `"minsum"` or `"minmax"`. It is needed only if
            neither the runs, nor the instances' names, nor the objective's head tell it.
        columns: The heads that are not recognised, as in `{"objective": "f(x)"}`.
        parameters: The columns that hold the methods' settings. By default they are told by their
            heads and their values.
        sheet: The name or the 0-based index of a workbook's sheet, if several hold runs.
        encoding: A file's code page, if it is not UTF-8, UTF-16 or Windows-1252.
        decimal: A file's decimal mark, `"."` or `","`, if its numbers leave that open.

    Attributes:
        runs: A row for each run: `instance`, `set`, `method`, the parameters, `seed`, `objective`,
            `seconds`, `failed`, `best_known` (NaN if there is none) and `gap`.
        notes: Sentences on what the numbers rest on: failed and missing runs, unequal budgets,
            best-known values that were beaten, and how a file was read.

    Raises:
        ValueError: If the runs cannot be read, or do not tell which way is better.

    Example:
        >>> import pandas as pd
        >>> import toplib
        >>> runs = pd.DataFrame({
        ...     "instance": ["p4.2.a.txt"] * 4,
        ...     "algorithm": ["mine", "mine", "greedy", "greedy"],
        ...     "score": [206, 200, 180, 190],
        ... })
        >>> study = toplib.Study(runs, published=["SPR"])
        >>> study.summary().loc["p4.2", "best gap (%)"].round(1).to_dict()
        {'mine': 0.0, 'greedy': 7.8, 'SPR (published)': 0.0}
    """

    def __init__(
        self,
        runs: _Source | Sequence[_Source],
        published: str | Iterable[str] | None = None,
        *,
        problem: str | None = None,
        columns: Mapping[str, str] | None = None,
        parameters: Sequence[str] | None = None,
        sheet: str | int | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> None:
        problem = validate.choice(
            "problem", "TOP" if problem == "top" else problem, (None, *PROBLEMS)
        )
        readings = read_all(
            runs if isinstance(runs, list | tuple) else [runs],
            columns=columns,
            parameters=parameters,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
        )
        reading = joined(readings)
        for doubt in reading.doubts:
            warnings.warn(doubt, stacklevel=2)
        self._results = results = Results(reading, problem, published)
        self._originals = [each.original for each in readings]
        has_frames_only = all(isinstance(each, pd.DataFrame) for each in self._originals)
        self._keywords = {
            "published": list(results.reports) or None,
            "problem": problem,
            "columns": columns and dict(columns),
            "parameters": parameters if isinstance(parameters, str | None) else list(parameters),
            "sheet": sheet,
            "encoding": None if has_frames_only else encoding,
            "decimal": decimal,
        }
        self.runs = _tables.by_run(results)
        self.notes = _notes.all_notes(results) + _notes.direction(results, reading.head)
        self.notes += reading.notes

    def __repr__(self) -> str:
        results = self._results
        size = (
            f"A study of {counted(len(results.runs), 'run')}: "
            f"{counted(len(results.methods), 'method')} on "
            f"{counted(len(results.instances), 'instance')}."
        )
        return "\n- ".join([size, *self.notes])

    def summary(self) -> pd.DataFrame:
        """The results by set and method.

        Returns:
            A row for each set and method, and for "all" if there are several sets. `instances`,
            `runs` and `failed` are counts. `best gap (%)` and `mean gap (%)` are those of each
            instance's best and mean run, averaged over the set. `reached` counts the instances with
            a gap of 0 or less, and `beaten` those with less. `seconds` is the mean of a run that
            did not fail. If a method lacks part of a set, its gaps are NaN, and rows such as
            "p4, common" compare the methods on the instances that they all have.

        Example:
            >>> import toplib
            >>> runs = toplib.experiment("p5.2.e", "grasp", {"iterations": 100}, 3, progress=False)
            >>> toplib.Study(runs).summary()[["runs", "mean gap (%)", "reached"]].values.tolist()
            [[3.0, 0.0, 1.0]]
        """
        return _tables.summary(self._results)

    def by_instance(self) -> pd.DataFrame:
        """The objectives on each instance, beside those of the published methods.

        Returns:
            A row for each instance. The columns are "best known" or "best found"; under each
            method its "best", "mean" and "seconds"; and under "published" each such method's best.
            `toplib.save_table` writes the best of each row in bold.

        Example:
            >>> import pandas as pd
            >>> import toplib
            >>> runs = pd.DataFrame({"instance": "p4.2.a", "method": "mine", "score": [206, 200]})
            >>> toplib.Study(runs, published="TMH").by_instance().loc["p4.2.a"].tolist()
            [206.0, 206.0, 203.0, 202.0]
        """
        return _tables.by_instance(self._results)

    def tests(
        self, method: str | Sequence[str] | None = None, against: str | Sequence[str] | None = None
    ) -> pd.DataFrame:
        """Wilcoxon's signed-rank test of your method against the others, paired by instance.

        It compares mean gaps, but best gaps against a published best. It is two-sided, drops ties,
        and is exact for up to 50 other pairs.

        Args:
            method: One or several to test: a name such as `"my_ils"` for all its settings, or one
                such as `"my_ils (strength=3)"`. By default your own functions, or every method if
                the runs show none.
            against: One or several, published ones too. By default the other methods; a method's
                own settings only if there is nothing else.

        Returns:
            A row for each `method` and the one that it is set `against`: the `instances` that both
            have; the first one's `wins`, `ties` and `losses`; `p`; and `p (Holm)`, which is
            corrected for the number of rows.

        Example:
            >>> import pandas as pd
            >>> import toplib
            >>> runs = pd.DataFrame({"instance": [*"abcdef"] * 2, "method": [*"XXXXXXYYYYYY"]})
            >>> runs["score"] = [11, 12, 13, 14, 15, 16] + [10] * 6
            >>> toplib.Study(runs).tests().loc[("X", "Y"), ["wins", "p"]].tolist()
            [6.0, 0.03125]
        """
        return _tables.tests(self._results, method, against)

    def plot_sweep(self, *parameters: str, ax: Axes | None = None) -> Axes | None:
        """Draw the mean gap against one parameter with 95% confidence bands, or two as a heat map.

        Args:
            *parameters: One or two names. By default, the first two that a method varies.
            ax: The axes to draw in. By default, those of a new pyplot figure.

        Returns:
            The axes, or None with a warning if no parameter was varied.

        Example:
            >>> import toplib
            >>> grid = {"alpha": [0.2, 0.5, 0.8], "iterations": 20}
            >>> runs = toplib.experiment("p5.2.k", "grasp", grid, seeds=3, progress=False)
            >>> toplib.Study(runs).plot_sweep("alpha").get_xlabel()
            'alpha'
        """
        return self._plot("sweep", ax, parameters=parameters)

    def plot_profile(self, ax: Axes | None = None) -> Axes | None:
        """Draw the share of the instances on which each method's mean run is within a gap.

        Args:
            ax: The axes to draw in. By default, those of a new pyplot figure.

        Returns:
            The axes, or None with a warning if the methods share no instance.

        Example:
            >>> import pandas as pd
            >>> import toplib
            >>> runs = pd.DataFrame({"instance": "a", "method": ["X", "Y"], "length": [50, 52]})
            >>> toplib.Study(runs).plot_profile().get_ylabel()
            'instances within the gap (%)'
        """
        return self._plot("profile", ax)

    def plot_convergence(self, x: str = "seconds", ax: Axes | None = None) -> Axes | None:
        """Draw the mean gap as the runs go on, with 95% confidence bands over the seeds.

        Args:
            x: What the horizontal axis counts: "seconds", the default, or "iteration".
            ax: The axes to draw in. By default, those of a new pyplot figure.

        Returns:
            The axes, or None with a warning unless the runs were made with `keep="history"`.

        Example:
            >>> import toplib
            >>> grid = {"iterations": 20}
            >>> runs = toplib.experiment("p5.2.k", "grasp", grid, 3, keep="history", progress=False)
            >>> toplib.Study(runs).plot_convergence("iteration").get_ylabel()
            'mean gap (%)'
        """
        return self._plot("convergence", ax, x=x)

    def plot_time_to_target(self, gap: float = 1.0, ax: Axes | None = None) -> Axes | None:
        """Draw the share of the runs that have reached a target, against time.

        Args:
            gap: The target, as a gap in per cent (default 1). With 0 it is the best-known value.
            ax: The axes to draw in. By default, those of a new pyplot figure.

        Returns:
            The axes, or None with a warning unless the runs were made with `keep="history"`.

        Example:
            >>> import toplib
            >>> grid = {"iterations": 20}
            >>> runs = toplib.experiment("p5.2.k", "grasp", grid, 3, keep="history", progress=False)
            >>> toplib.Study(runs).plot_time_to_target(gap=5).get_xlabel()
            'time (s, log scale)'
        """
        return self._plot("time_to_target", ax, gap=gap)

    def save(
        self,
        folder: str | PathLike[str],
        formats: str | Iterable[str] = ("pdf", "tex"),
        style: str | Sequence[str | Mapping[str, object]] = "report",
        *,
        sweep: str | Sequence[str] = (),
        gap: float = 1.0,
        method: str | Sequence[str] | None = None,
        against: str | Sequence[str] | None = None,
        width: float | None = None,
        decimals: int | None = None,
        decimal: str = ".",
        words: Words = None,
    ) -> list[Path]:
        """Write the three tables and the four charts to a folder, each with its numbers as CSV.

        The folder also gets `captions.tex`, for LaTeX to input, and `captions.md`;
        `words.csv`, which lists every text for translation; and in `settings/`, the runs and the
        script that `commands.txt` names. An earlier save is replaced. A result that the runs cannot
        give is skipped, with a warning that says why.

        Args:
            folder: It is made if need be.
            formats: Any of "pdf", "png" and "svg" for the charts; "tex", "md", "html" and "xlsx"
                for the tables; and "docx" for both, which also gives `captions.docx`.
            style: One of `toplib.plots.style` ("report" by default), or a list of ours and then
                any of matplotlib's.
            sweep: The one or two parameters of the sweep, as for `plot_sweep`.
            gap: The target of `plot_time_to_target`, in per cent (default 1).
            method: What is tested, as for `tests`.
            against: What it is tested against, as for `tests`.
            width: That of the report's text, in inches. By default, the style's.
            decimals: Of every column of a table that is not whole. By default each has its own.
            decimal: The decimal mark, "." (the default) or ",".
            words: Replacements for any texts: a dict, or a file such as a filled-in `words.csv`.

        Returns:
            The files of the tables and the charts.

        Raises:
            FileExistsError: If it would overwrite a file that no save wrote.

        Example:
            >>> import tempfile
            >>> import toplib
            >>> grid = {"alpha": [0.2, 0.8], "iterations": 20}
            >>> runs = toplib.experiment("p5.2.k", "grasp", grid, 3, keep="history", progress=False)
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     files = toplib.Study(runs).save(folder, decimal=",")
            >>> [file.name for file in files[:3]]
            ['summary.tex', 'summary.csv', 'by_instance.tex']
        """
        kinds = _saving.checked_formats(formats)
        look = look_of(style, width, decimals, decimal, words)
        names = [sweep] if isinstance(sweep, str) else list(sweep)
        gap = validate.number("gap", gap)
        options: dict[str, Any] = {"sweep": {"parameters": names}, "time_to_target": {"gap": gap}}
        options["tests"] = {"method": method, "against": against}
        keywords = look._asdict() | {"formats": kinds, "sweep": names, "gap": gap}
        keywords |= options["tests"]
        keywords["style"] = keywords.pop("styles")
        files, skipped = _saving.write_study(
            lambda name: self._exhibit(name, **options.get(name, {})),
            Path(folder).expanduser(),
            kinds,
            look,
            _saving.sources(self._originals, self._keywords, keywords),
        )
        if skipped:
            warnings.warn(" ".join(skipped), stacklevel=2)
        return files

    def _exhibit(self, name: str, **options: Any) -> Exhibit | str:
        """A result with its caption, or a sentence on why the runs cannot give it.

        The names and the options are those of `_exhibits.MAKERS`.
        """
        try:
            return MAKERS[validate.choice("the result", name, MAKERS)](self._results, **options)
        except _curves.Skipped as reason:
            return str(reason)

    def _plot(self, name: str, ax: Axes | None, **options: Any) -> Axes | None:
        exhibit = self._exhibit(name, panels=_charts.panels_for(ax), **options)
        if isinstance(exhibit, str):
            warnings.warn(exhibit, stacklevel=3)
            return None
        return exhibit.content  # type: ignore[return-value]
