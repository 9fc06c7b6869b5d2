"""The one undo stack, for edits on the explorer's map and for moves in the game."""

from typing import Generic, TypeVar

State = TypeVar("State")


class History(Generic[State]):
    """A row of states, and the place in it of the one on show."""

    def __init__(self, first: State) -> None:
        self.states = [first]
        self.at = 0

    @property
    def now(self) -> State:
        """The state on show."""
        return self.states[self.at]

    def push(self, state: State, amend: bool = False) -> None:
        """Go on to a new state, and forget what was undone. `amend` replaces the one on show."""
        if not amend:
            self.at += 1
        self.states[self.at :] = [state]

    def possible(self) -> dict[str, bool]:
        """Whether there is anything to "undo", and anything to "redo"."""
        return {"undo": self.at > 0, "redo": self.at < len(self.states) - 1}

    def step(self, way: str) -> None:
        """Go one step in this way, "undo" or "redo", if that is possible."""
        if self.possible()[way]:
            self.at += 1 if way == "redo" else -1
