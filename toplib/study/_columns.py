"""What the columns of a table of runs mean: by their heads, and for parameters by their values."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from toplib.core import validate
from toplib.formats.roles import key, words

# Heads without case, accents, spaces and units, in the languages that `toplib.read` knows.
_SCORE = (
    "(total|best|final|collected)?(score|profit|prize|reward)s?(collected)?|puntuacion|puntaje|"
    "pontuacao|beneficio|premio|lucro|gewinn|punkte|punteggio"
)
_LONGEST = "makespan|minmax|(longest|max)(tour|route)(length)?|longest|maxlength"
_LENGTH = (
    "(total|best|final)?(tour|route)?(length|cost|distance)|minsum|cost[eo]|custo|cout|kosten|"
    "distancia|distanz|longitud|longueur|lae?nge"
)
_VALUE = (
    "(best|final)?(objective|obj)(function)?(value|val)?|(funcion|funcao)?objetivo|objectif|"
    "ziel(funktions)?wert|fo|of"
)
_VAGUE = "(solution)?value|fitness|result(ado|at)?|valor|valeur|wert|ergebnis|z|best|bestfound"
_RUN = (
    "(run|rep|trial|repetition|replica|replicate|replication|execution)(id|no|nr|number)?|"
    "ejecucion|corrida|repeticion|execucao|lauf|wiederholung|essai"
)
# For each role, the patterns of its head from the surest to the least sure.
_HEADS = {
    "instance": [
        "(instance|instancia|instanz|istanza|inst)(name|id|file)?",
        "problem(name|a|e)?|file(name)?|archivo|arquivo|datei|fichier|(test)?case",
        "name|nombre|nome?|dataset|benchmark",
    ],
    "method": [
        "(method|algorithm|algo|alg|solver|(meta)?heuristic)(name)?|metodo|methode|algoritmo|"
        "algorithm(e|us)|heuristica|heuristi(k|que)|verfahren",
        "approach|variant|config(uration)?|program|model",
    ],
    "objective": ["objective", _SCORE, _VALUE, f"{_LONGEST}|{_LENGTH}", _VAGUE],
    "seed": ["(random|rng)?seed|semilla|semente|graine", _RUN],
    "seconds": [
        "seconds|secs?|segundos|sekunden|secondes",
        "(run|running|wall|total|elapsed|solve|exec|execution)?time(in)?(sec|secs|seconds|ms)?|"
        "elapsed(ms)?|duration|tiempo|tempo|temps|(lauf|rechen)?zeit|dauer|ms|millis(econds)?",
        "cpu(time)?(sec|secs|seconds|ms)?|t",
    ],
    "time_limit": ["timelimit(sec|secs|seconds|ms)?|maxtime|timebudget|zeitlimit"],
    "best_known": ["bks|bkv|bk|bestknown(value|score|solution)?|optimum|opt"],
    "status": ["status|estado|statut"],
    "feasible": ["(is)?(feasible|valid)|success|factible|zulae?ssig"],
    "vehicles": ["m|(n|num)?(vehicles|salesmen)|vehiculos|veiculos|fahrzeuge"],
    "tmax": ["tmax"],
    "set": ["(instance)?set"],
}
# These count only under the very heads that `toplib.experiment` gives them.
_OURS = ("fingerprint", "problem", "code", "toplib", "history", "error")
ROLES = (*_HEADS, *_OURS)
PROBLEMS = ("TOP", "minsum", "minmax")
_PARAMETER = re.compile(
    "alpha|alfa|beta|gamma|rho|lambda|[αβγρλ]|selection|relinking|greedy|partition|tuning|workers|"
    "threads|pop(ulation)?size|tenure|cooling(rate)?|mutation(rate)?|maxiter(ation)?s?|param.*"
)
_OUTCOME = re.compile(
    ".*(gap|rpd|rpe|deviation).*|.*bound|date.*|timestamp|solution|routes?|tours?|cpuseconds|"
    f"stats.*|format|unnamed.*|index|{_RUN}|"
)


def roles_of(heads: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[str]]:
    """The heads that fit each role best. More than one is a doubt for the caller to raise."""
    found = {}
    for role, wanted in chosen.items():
        fits = [head for head in heads if head == wanted]
        found[role] = fits or [head for head in heads if key(head) == key(wanted)]
    ours = {role: [role] for role in _OURS if role in heads and role not in chosen}
    if "fingerprint" in ours:  # any other head may be that of a parameter
        plain = ("instance", "method", "objective", "seed", "seconds", "status", "time_limit")
        named = {role: [role] for role in (*plain, "best_known", "set") if role in heads}
        return named | ours | found
    for role, patterns in _HEADS.items():
        free = [head for head in heads if [head] not in found.values()]
        for pattern in patterns:
            fits = [head for head in free if re.fullmatch(pattern, key(head))]
            if fits and role not in found:
                found[role] = [role] if fits.count(role) == 1 else fits
    return {role: fits for role, fits in ours.items() if fits not in found.values()} | found


def checked_roles(columns: Mapping[str, str] | None) -> dict[str, str]:
    """The heads that the user gives to some roles."""
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be a dict, as in {{'objective': 'z'}}, not {columns!r}")
    chosen = dict(columns or {})
    return {validate.choice("a key of columns", role, ROLES): str(chosen[role]) for role in chosen}


def problem_of(head: str) -> str:
    """What the head of the objective says of the problem: "TOP", "minmax", "min" or nothing."""
    for pattern, problem in ((_SCORE, "TOP"), (_LONGEST, "minmax"), (_LENGTH, "min")):
        if re.fullmatch(pattern, key(head)):
            return problem
    return ""


def seconds_in(head: str) -> float:
    """The seconds in the unit that a head ends with."""
    last = "".join(words(head)[-1:])
    if re.fullmatch("(time)?ms|msecs?|millis(econds)?", last):
        return 0.001
    if re.fullmatch("mins?|minutes|minutos|minuten", last):
        return 60
    return 3600 if last in ("h", "hours") else 1


def may_be_parameter(head: str) -> bool:
    """Whether a head is not that of something that a run gives."""
    return not _OUTCOME.fullmatch(key(head))


def parameters_among(others: pd.DataFrame, runs: pd.DataFrame, sure: Sequence[str]) -> pd.DataFrame:
    """The columns that were set before the runs, and are no outcome of them.

    They are the `sure` ones, those with a usual name, and those whose values were each tried on the
    instances. That is judged for each method, and a column is blank for the other methods.
    """
    sure = [head for head in others if head in sure or _PARAMETER.fullmatch(key(head))]
    found = {head: others[head] for head in sure}
    codes = pd.DataFrame({head: pd.factorize(others[head])[0] for head in others}, runs.index)
    is_ours = "fingerprint" in runs
    for _, own in runs.groupby("method", sort=False):
        levels = codes.loc[own.index]
        known = [own.instance, own.code, own.seed, *(levels[head] for head in sure)]
        for head in levels.drop(columns=sure).nunique().sort_values(kind="stable").index:
            if _is_design(levels[head], own, known, by_balance=not is_ours):
                known.append(levels[head])
                blank = pd.Series(None, runs.index, dtype=object)
                found[head] = found.get(head, blank).mask(runs.index.isin(own.index), others[head])
    return pd.DataFrame({head: found[head] for head in others if head in found}, runs.index)


def _is_design(
    levels: pd.Series, runs: pd.DataFrame, known: list[pd.Series], by_balance: bool
) -> bool:
    """Whether a column tells apart runs of one seed, or has each value equally often."""
    count = levels.nunique()
    instances = runs.instance.nunique()
    if count < 2:
        return False
    sizes = levels.groupby([runs.instance, levels]).size()
    if len(sizes) == instances or 2 * len(sizes) <= count * instances:
        return False  # it describes the instance, or few of its values come back
    if runs.seed.notna().all() and _distinct(known) < len(runs):
        return _distinct([*known, levels]) > _distinct(known)
    # A run or two may be missing from a design, but an outcome is seldom so even.
    usual = sizes.max()
    is_even = len(runs) >= 0.9 * usual * count * instances
    return by_balance and is_even and (instances > 1 or usual > 2)


def _distinct(columns: list[pd.Series]) -> int:
    return int((~pd.concat(columns, axis=1, ignore_index=True).duplicated()).sum())
