"""The GRASP paper's experiments, and the questions that it leaves open."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

import toplib
from studies import DATA, grasp_instances, hard_chao, study
from toplib import datasets


@study
def grasp_protocol(**where: Any) -> None:
    """Funk et al.'s experiment: 277 instances, 30 runs of 3540 iterations each."""
    toplib.experiment(grasp_instances(), "grasp", seeds=30, **where)


@study
def grasp_coin(**where: Any) -> None:
    """The same experiment with the rule of the authors' own program."""
    toplib.experiment(grasp_instances(), "grasp", {"selection": "coin"}, seeds=30, **where)


@study
def grasp_program(**where: Any) -> None:
    """The same experiment with all four differences of the authors' program."""
    settings = _all_differences()
    toplib.experiment(grasp_instances(), "grasp", settings, 30, solver=_as_programmed, **where)


@study
def grasp_differences(**where: Any) -> None:
    """Each of those differences alone, in five runs."""
    settings = {"selection": "coin", "differences": _program().DIFFERENCES}
    toplib.experiment(grasp_instances(), "grasp", settings, 5, solver=_as_programmed, **where)


def _program() -> ModuleType:
    """The module that lives beside the paper's notebook."""
    folder = str(DATA.parent / "notebooks" / "papers")
    if folder not in sys.path:
        sys.path.append(folder)
    return import_module("grasp_program")


def _all_differences() -> dict[str, Any]:
    return {"selection": "coin", "differences": ",".join(_program().DIFFERENCES)}


def _as_programmed(top: toplib.TOP, method: str, differences: str, **options: Any) -> toplib.Result:
    return _program().solve(top, differences=differences.split(","), **options)


@study
def grasp_alpha(**where: Any) -> None:
    """Alpha and the selection rule, on every tenth instance."""
    alphas = [0, 0.2, 0.4, 0.6, 0.75, 0.86, 0.95, 1]
    grid = {"alpha": alphas, "selection": ["rank", "range", "coin"], "iterations": 500}
    toplib.experiment(grasp_instances()[5::10], "grasp", grid, seeds=3, **where)


@study
def grasp_relinking(**where: Any) -> None:
    """The directions of relinking, on every tenth instance, over 20 seeds."""
    grid = {"relinking": ["none", "forward", "backward", "both", "mixed"], "iterations": 500}
    toplib.experiment(grasp_instances()[5::10], "grasp", grid, seeds=20, **where)


@study
def grasp_calibration(**where: Any) -> None:
    """Optuna's trials on a tenth of the instances, then its best on the rest."""
    _calibrate({}, ["forward", "backward"], **where)  # the paper's setting is in grasp_protocol


@study
def grasp_program_calibration(**where: Any) -> None:
    """The same tuning of the authors' program, whose relinking has only one direction."""
    _calibrate(_all_differences(), ["forward"], solver=_as_programmed, **where)


def _calibrate(fixed: dict[str, str], directions: list[str], **where: Any) -> None:
    """Let Optuna choose alpha, the iterations and a direction, and run its pick on the rest."""
    import optuna

    training = grasp_instances()[::10]

    def mean_gap(trial: optuna.Trial) -> float:
        setting = {
            "alpha": round(trial.suggest_float("alpha", 0, 1, step=0.01), 2),
            "iterations": trial.suggest_int("iterations", 100, 5000, step=10),
            "relinking": trial.suggest_categorical("relinking", directions),
        }
        runs = toplib.experiment(training, "grasp", fixed | setting, **where)
        return datasets.gap(runs.objective, runs.instance.map(toplib.best_known)).mean()

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    search.optimize(mean_gap, n_trials=24)
    tuned = search.best_params | {"alpha": round(search.best_params["alpha"], 2)}
    rest = [name for name in grasp_instances() if name not in training]
    toplib.experiment(rest, "grasp", fixed | tuned, **where)


@study
def grasp_program_alpha(**where: Any) -> None:
    """Alpha alone in the authors' program, on the tuner's instances, in five short runs."""
    alphas = [0, 0.14, 0.3, 0.5, 0.6, 0.7, 0.8, 0.86, 0.93, 1]
    grid = _all_differences() | {"alpha": alphas, "iterations": 1000}
    toplib.experiment(grasp_instances()[::10], "grasp", grid, 5, solver=_as_programmed, **where)


@study
def grasp_effort(**where: Any) -> None:
    """Optuna's alpha against the paper's at equal effort, in short runs and in long ones."""
    grid = {"alpha": [0, 0.86], "iterations": [50, 3540]}
    toplib.experiment(grasp_instances(), "grasp", grid, **where)


@study
def grasp_hard(**where: Any) -> None:
    """GRASP at the paper's setting on Chao's 157 hard instances."""
    toplib.experiment(hard_chao(), "grasp", **where)
