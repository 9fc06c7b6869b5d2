"""One description of a method, ours or a user's: all that the rest of toplib knows about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Slider(NamedTuple):
    """A keyword that takes a number. Without a `step`, its scale is logarithmic."""

    keyword: str
    value: float
    low: float
    high: float
    step: float | None
    hint: str


class Menu(NamedTuple):
    """A keyword with a few values, or pairs of words and a value. It starts on the first."""

    keyword: str
    choices: Sequence[object]
    hint: str
    problem: type | None = None  # if it is only for one of the method's problems


class Box(NamedTuple):
    """A keyword whose value is typed: as text if `value` is text, and else as Python."""

    keyword: str
    value: object
    hint: str


Setting = Slider | Menu | Box

SEED = Slider("seed", 0, 0, 50, 1, "Another seed, other random choices.")
PROOF_TIME = Slider("time_limit", 0.5, 0.1, 100, None, "Seconds before it gives up on a proof.")

STARTS = "a start for each vehicle"
MISSING_ROADS = "pairs with no road"
WINDOWS = "time windows"
REQUIRED_STOPS = "required stops"
OTHER_END = "an end away from the depot"
SERVICE_TIMES = "service times"
EVERY_RULE = (STARTS, MISSING_ROADS, WINDOWS, REQUIRED_STOPS, OTHER_END, SERVICE_TIMES)


@dataclass(frozen=True)
class Method:
    """A method. The defaults describe one of which only the name and the modules are known.

    Attributes:
        name: What `solve` calls it, and its results' `method`.
        modules: For each problem, the module with its `solve(instance, run, *, options)`.
        function: A user's function, in place of modules.
        yields: Whether that function is known to yield its routes as it goes.
        rules: Those of `EVERY_RULE` that it honours. An instance with another is refused.
        plain: Whether it takes only unbounded min-sum tours in the plane.
        settings: The keywords of `solve` that the explorer offers.
        preview: Iterations that take at most about a hundredth of a second on 100 points. With
            none, the search gives the explorer's first routes.
        quadratic: Whether the time of an iteration grows with the square of the size.
        resumes: Whether it goes on from routes that are given as `initial`.
        baseline: Whether a student's routes are drawn beside its own.
        proves_up_to: The most customers for which the game asks it for a proof.
        calls_search: Whether it needs the search's kernels, and so is compiled after them.
        variants: For each problem, the options or changes to the instance that lead to kernels
            which its defaults do not reach.
    """

    name: str
    modules: dict[type, str] = field(default_factory=dict)
    function: Callable[..., Any] | None = None
    yields: bool = False
    rules: Sequence[str] = ()
    plain: bool = False
    settings: Sequence[Setting] = (PROOF_TIME,)
    preview: int = 0
    quadratic: bool = True
    resumes: bool = False
    baseline: bool = False
    proves_up_to: float = 0
    calls_search: bool = False
    variants: Mapping[type, Sequence[dict[str, Any]]] = field(default_factory=dict)


def iterations(value: int, fewest: int, most: int, hint: str) -> Slider:
    """A budget of iterations."""
    return Slider("iterations", value, fewest, most, None, hint)
