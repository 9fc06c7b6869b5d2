"""A small map of the points that were read."""

import ipywidgets as ipw
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator

from toplib.core.problems import TOP, Problem
from toplib.plots import plot_instance
from toplib.plots.look import render
from toplib.widgets._boxes import display
from toplib.widgets.panel import _DRAWING


class Preview(ipw.Image):
    """The map. Set `instance`, and call `draw` when no lock is held, since it may have to wait."""

    def __init__(self) -> None:
        super().__init__(layout={"width": "296px", "display": "none"})
        self.instance: Problem | None = None
        self._drawn: object = None

    def draw(self) -> None:
        """Draw the instance, if it would look different from the last."""
        if _looks(self.instance) == self._drawn:
            return
        with _DRAWING:
            instance = self.instance  # there may be a newer one by now
            if instance is not None:
                figure = Figure((3.2, 2.3), layout="constrained")
                ax = plot_instance(instance, figure.add_subplot(), labels=False)
                if len(ax.get_xticks()):  # longitudes, of which a narrow map has room for few
                    ax.xaxis.set_major_locator(_longitudes(ax))
                ax.set_title(f"{instance.n} points", size="small")
                self.value = render(figure, quick=True)
            self._drawn = _looks(instance)
            display(self, instance is not None)


def _longitudes(ax: Axes) -> FixedLocator:
    """At most three round marks on the horizontal axis, and one if the map is narrow."""
    west, east = ax.get_xlim()
    marks = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(west, east)
    marks = [mark for mark in marks if west <= mark <= east]
    is_narrow = ax.get_data_ratio() * float(ax.get_aspect()) > 1.3
    if is_narrow or len(marks) > 3:
        marks = [marks[len(marks) // 2]] if is_narrow else marks[::2]
    return FixedLocator(marks)


def _looks(instance: Problem | None) -> object:
    """All that the map of an instance depends on."""
    if instance is None:
        return None
    places = instance.matrix if instance.coords is None else instance.coords
    scores = (instance.scores.tobytes(), instance.required) if isinstance(instance, TOP) else None
    return hash(places.tobytes()), instance.metric, instance.starts, instance.ends, scores
