"""The controls and the results of your_study.ipynb, a template for a study of one's own method."""

from toplib import datasets
from toplib.course.controls import Choice, Code, Number, Reading
from toplib.datasets.files import catalogue
from toplib.solver import METHODS
from toplib.study._published import _reports
from your_study_paper.knobs import InstancesOrCases, Settings, Vary
from your_study_paper.plan import INSTANCES
from your_study_paper.results import RESULTS

__all__ = ["CONTROLS", "RESULTS"]


def _menu() -> dict[str, str]:
    """Chao's maps and sets, the mTSPs, and then single TOPs."""
    tops = datasets.names("chao")
    maps = {name[:2]: f"map {name[:2]}" for name in tops}
    sets = {name[:4]: f"set {name[:4]}" for name in tops}
    cities = [name for name in datasets.course_names() if catalogue()[name].dataset == "tsplib"]
    cases = {f"{name}/3": f"mTSP {name}" for name in ["appendix_b", *cities]}
    return maps | sets | cases | {name: name for name in ["old_town", *tops]}


CONTROLS = {
    "instances": InstancesOrCases("instances", _menu(), INSTANCES, auto="eight of Chao's"),
    "reading": Reading(None),  # type: ignore[arg-type]  # a file may be of either problem
    "methods": Code(
        "methods", options=list(METHODS), several=True, hint="the first is tested against the rest"
    ),
    "settings": Settings("settings", {"iterations": 50, "grasp": {"iterations": 1000}}),
    "vary": Vary("vary", {"strength": [2, 5, 10, 20]}),
    "runs": Number("runs of each", 5, 1, 30),
    "published": Code(
        "published",
        arguments=-1,  # so that it offers no function
        options=["all", *dict.fromkeys(report.method for report in _reports())],
        several=True,
        default=["SPR", "HALNS"],
    ),
    "clock": Choice("convergence in", {"iteration": "iterations", "seconds": "seconds"}),
    "target": Number("target gap (%)", 5, 0, 20, 0.5),
}
