"""An instance with what has been done to it by hand, and the steps that undo and redo that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from toplib.core import metrics, validate
from toplib.core.problems import TOP, Problem
from toplib.core.validate import Array
from toplib.plots.maps import positions
from toplib.widgets._history import History
from toplib.widgets.editing import edit, new_names, new_order

Action = dict[str, Any]  # a message from the map: what to "do", and to which points


@dataclass(frozen=True, eq=False)
class Sketch:
    """Edits to `base`. A point's id, unlike its index, stays the same as others come and go.

    The ids of the base's points are their indices there. Places are as drawn on the map.
    """

    base: Problem
    drawn: Array  # the places of the base's points, before any edit
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    scores: dict[int, float] = field(default_factory=dict)
    added: tuple[int, ...] = ()
    removed: frozenset[int] = frozenset()

    @classmethod
    def of(cls, base: Problem) -> Self:
        """An instance with no edits yet."""
        return cls(base, positions(base))

    @cached_property
    def ids(self) -> list[int]:
        """The id of each point of the edited instance."""
        return new_order(self.base, self.added, self.removed)

    def ids_of(self, points: list[int]) -> list[int]:
        """The ids of some points of the edited instance, such as those of a route."""
        return [self.ids[point] for point in points]

    def place(self, point: int) -> Sequence[float]:
        """Where the point with this id is drawn."""
        return self.places.get(point) or self.drawn[point].tolist()

    @property
    def on_globe(self) -> bool:
        """Whether places are longitudes and latitudes."""
        return metrics._on_globe(self.base)

    @cached_property
    def labels(self) -> dict[int, str]:
        """Each id's name, or else its index in the edited instance."""
        if not self.base.names:
            return {point: str(index) for index, point in enumerate(self.ids)}
        fresh = new_names(self.base, len(self.added))
        return dict(enumerate(self.base.names)) | dict(zip(self.added, fresh))

    def after(self, action: Action) -> Self:
        """The sketch after one action. One that no longer applies changes nothing."""
        base = self.base
        point = action["point"]
        is_top = isinstance(base, TOP)
        customer = point in self.ids and point not in base.starts + base.ends
        match action["do"]:
            case "move" if base.matrix is None and point in self.ids:
                together = [point, *action.get("along", ())]
                return replace(self, places=self.places | dict.fromkeys(together, _place(action)))
            case "add" if base.matrix is None and point >= base.n and point not in self.added:
                scores = self.scores | {point: _score(action)} if is_top else {}
                places = self.places | {point: _place(action)}
                return replace(self, places=places, scores=scores, added=(*self.added, point))
            case "score" if customer and is_top:
                return replace(self, scores=self.scores | {point: _score(action)})
            case "remove" if point in self.added:
                return replace(self, added=tuple(other for other in self.added if other != point))
            case "remove" if customer:
                return replace(self, removed=self.removed | {point})
        return self

    @cached_property
    def keywords(self) -> dict[str, Any]:
        """The edits as arguments of `edit`."""
        kept = set(range(self.base.n)) - self.removed
        names = self.base.names

        def key(point: int) -> int | str:
            return names[point] if names and names.count(names[point]) == 1 else point

        def row(point: int) -> tuple[float, ...]:
            xy = self._coords(point)
            return (*xy, self.scores[point]) if point in self.scores else xy

        edits = {
            "move": {key(point): self._coords(point) for point in self.places if point in kept},
            "score": {key(point): value for point, value in self.scores.items() if point in kept},
            "add": [row(point) for point in self.added],
            "remove": [key(point) for point in sorted(self.removed)],
        }
        return {name: value for name, value in edits.items() if value}

    def instance(self, **changes: Any) -> Problem:
        """What is drawn, as an ordinary instance."""
        if self.keywords:
            return edit(self.base, **self.keywords, **changes)
        return self.base.replace(**changes)

    def _coords(self, point: int) -> tuple[float, float]:
        if self.base.metric != "geo":
            return self.places[point]
        degrees = np.array(self.places[point][::-1])  # TSPLIB has the latitude first, as DDD.MM
        x, y = (np.trunc(degrees) + 0.6 * (degrees - np.trunc(degrees))).round(6).tolist()
        return x, y


class Edits(History[Sketch]):
    """The sketches of one instance. All the actions of one gesture are a single step."""

    def __init__(self, base: Problem) -> None:
        super().__init__(Sketch.of(base))
        self.next_id = base.n
        self._gesture: float | None = None  # of the last action

    def act(self, action: Action) -> None:
        """Edit, undo, redo, or reset, which can be undone too."""
        gesture = action.get("gesture")
        continues_gesture = gesture is not None and gesture == self._gesture and self.at > 0
        self._gesture = gesture
        match action["do"]:
            case "undo" | "redo" as way:
                self.step(way)
                return
            case "reset":
                sketch = self.states[0]
            case "add" if action["point"] in self.now.added:  # another view has taken this id
                sketch = self.now.after(action | {"point": self.next_id})
            case _:
                sketch = self.now.after(action)
        if sketch is not self.now:
            self.push(sketch, amend=continues_gesture)
            self.next_id = max(self.next_id, max(sketch.added, default=-1) + 1)


def _place(action: Action) -> tuple[float, float]:
    x, y = (validate.number("a coordinate", action[axis], -1e100, 1e100) for axis in "xy")
    return x, y


def _score(action: Action) -> float:
    score = validate.number("a score", action["score"])
    return int(score) if score.is_integer() and score < 1e15 else score
