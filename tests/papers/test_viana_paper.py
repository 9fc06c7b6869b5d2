"""The notebook on Viana's thesis: its numbers, its claims, and what it says of runs that fail."""

import itertools
import threading

import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from paper_runs import cells_of, open_paper
from support import INPUTS, best_score

import toplib
from toplib.scenes.evolutionary import edges
from toplib.widgets.panel import Job

OWN = str(INPUTS / "chao_clean.txt")
TABLES = ["formulations", "root_bounds", "evolution_against_rivals", "share_of_breeding"]


def viana(*only, **settings):
    return open_paper("viana", only=only, **settings)["paper"]


@pytest.fixture(scope="module")
def notebook():
    return open_paper("viana")


def test_it_says_once_that_the_tables_of_the_thesis_are_not_available():
    assert (
        "".join("".join(cell["source"]) for cell in cells_of("viana")).count("not available") == 1
    )


def test_each_relaxation_collects_its_bound(notebook):
    hamlet = notebook["HAMLET"]
    scores, arcs = dict(zip(hamlet.names, hamlet.scores)), notebook["paper"]["fractional_solutions"]
    tight = []
    for name, own in arcs.numbers.groupby("formulation"):
        collected = own.value @ (own["from"].map(scores) + own["to"].map(scores)) / 2
        assert collected == pytest.approx(own["LP bound"].iloc[0], abs=1e-3)
        if collected < 45.01:
            tight.append(name)
    assert best_score(hamlet) == 45 and tight == ["set_packing"]


def test_the_stored_formulations_bear_out_their_verdict(notebook):
    shown = notebook["paper"]["formulations"]
    table = shown.numbers.set_index(["instance", "formulation"])
    assert "stored" in shown.note and shown.verdict
    for name in ("old_town", "p5.2.e"):
        own = table.loc[name]
        assert own.seconds.idxmin() == "set_packing"
        assert own["LP bound"]["set_packing"] == pytest.approx(own["LP bound"].min())
        assert own.ending["time_indexed"] == "finished (rounded)"
        for model in ("compact", "time_indexed", "set_packing"):
            size = toplib.formulate(toplib.load(name), model).size()
            assert size == own.loc[model, list(size)].to_dict()
    assert set(table.loc["p5.2.j"].ending) == {
        "out of time",
        "out of time (rounded)",
        "too large to build",
    }
    assert table.loc["p5.2.j", "set_packing"].drop("ending").isna().all()


def test_the_drawn_lp_solutions_are_feasible_and_optimal(notebook):
    tiny, solutions = notebook["TINY"], notebook["lp_solutions"](None)
    for weights, cuts in [(solutions["before"], []), (solutions["after"], ["min_cut"])]:
        options = {"pricing": "thesis", "cuts": cuts, "iterations": 1, "incumbent": False}
        root = toplib.solve(tiny, "bcp", **options)
        assert notebook["lp_value"](weights) == pytest.approx(root.stats["root_bound"])
        assert sum(weights.values()) <= tiny.vehicles
        for customer in "ABCDF":
            assert sum(walk.count(customer) * weight for walk, weight in weights.items()) <= 1
        for walk in weights:
            arcs = itertools.pairwise(map(tiny.names.index, walk))
            assert sum(tiny.distances[arc] for arc in arcs) <= tiny.tmax
    flows = notebook["paper"]["violated_min_cut"].numbers
    entering = flows[flows["from"] == "S"].groupby("cut").flow.sum()
    visits = flows[flows["to"] == "B"].groupby("cut").flow.sum()
    assert (visits - entering).to_dict() == {"before": 0.5, "after": 0}


def test_cuts_are_measured_against_their_own_pricing(notebook):
    numbers = notebook["paper"]["root_bounds"].numbers
    bounds = numbers.pivot(index="instance", columns=["pricing", "cuts"], values="root bound")
    closed = numbers.pivot(index="instance", columns=["pricing", "cuts"], values="closed (%)")
    optima = [toplib.solve(top, "backtracking").objective for top in notebook["RANDOM_INSTANCES"]]
    assert numbers.groupby("instance").score.first().tolist() == optima
    assert numbers.proven.all() and not numbers.rounded.any()
    for pricing, cuts in [("walks", "min-cuts"), ("walks", "both"), ("ng-routes", "subset rows")]:
        uncut = bounds[pricing, "none"]
        share = 100 * (uncut - bounds[pricing, cuts]) / (uncut - optima)
        assert closed[pricing, cuts].tolist() == pytest.approx(share.tolist(), nan_ok=True)

    first_two, third = closed["walks"].iloc[:2], closed["walks"].loc["uniform-20-35"]
    assert (first_two["min-cuts"] > 75).all() and (first_two["triangle cliques"] < 30).all()
    assert third["triangle cliques"] > max(third["min-cuts"], third["both"])
    assert (bounds["ng-routes", "none"] <= bounds["walks"].min(axis=1)).all()


def test_the_child_is_optimal_and_needs_both_parents(notebook):
    parents, child = notebook["breed"](None)
    field = child.instance
    assert child.objective == toplib.solve(field, "bcp").bound
    for parent, other in (parents, parents[::-1]):
        assert len(edges(child) & edges(parent) - edges(other)) >= 3
        own = set(itertools.chain(*parent.stops)) - set(itertools.chain(*other.stops))
        scores = np.where(np.isin(range(field.n), list(own)), 0, field.scores)
        assert toplib.solve(field.replace(scores=scores), "bcp").bound < child.objective


def test_the_stored_evolution_bears_out_its_verdicts(notebook):
    rivals = notebook["paper"]["evolution_against_rivals"]
    table, shares = rivals.content, notebook["paper"]["share_of_breeding"].content
    best = table["best known (published)"]
    assert "stored" in rivals.note and "remarks" not in table
    assert (table.grasp < table.evolutionary).all() and (table.evolutionary > 0.97 * best).all()
    assert (table.search == best).all() and (table.bcp == best).all()
    bred = (shares.generations == 10).to_numpy()
    assert bred.sum() == 3 and (shares.generations[~bred] == 0).all()
    assert (shares.ending[~bred] == "optimal").all()
    gains = (100 * (shares["best at last"] / shares["best at first"] - 1))[bred].round(1)
    assert (gains.min(), gains.max(), (gains > 0).sum()) == (0, 2.5, 2)
    assert (table["bcp (s)"] < table["evolutionary (s)"])[bred].all()
    assert (5 * table["search (s)"] < table["evolutionary (s)"])[bred].all()


def test_stored_runs_of_another_instance_are_not_shown(notebook):
    frame = notebook["paper"].results("formulations").assign(fingerprint="0")
    assert notebook["stored"](frame, ["old_town"], "formulation", ["arc"]) is None


def test_an_own_file_gives_the_rows_of_every_table():
    paper = viana(*TABLES, instances=OWN, formulations="edge, set_packing", cuts=["triangle"])
    optimum = best_score(toplib.read(OWN))
    for name in TABLES:
        assert set(paper[name].content.instance) == {"chao_clean"}
        assert not paper[name].verdict and not paper[name].note
    models, roots, rivals, _ = (paper[name].content for name in TABLES)
    assert models.formulation.tolist() == ["edge", "set_packing"]
    assert set(models.score) == set(roots.score) == set(rivals.bcp) == {optimum}
    assert roots.cuts.tolist() == ["none", "triangle cliques"]
    assert roots.remarks.tolist() == ["rounded", "rounded"]
    assert rivals["best known (published)"].isna().all()


def test_rounded_times_are_never_called_optimal():
    whole = toplib.read(OWN).replace(metric="ceil_2d", rounding="tsplib")
    paper = viana("formulations")
    paper.set(instances=[OWN, whole], formulations="time_indexed")
    table = paper["formulations"].content
    assert table.ending.tolist() == ["finished (rounded)", "optimal"]
    assert table.instance.is_unique


def test_runs_that_hit_the_limit_are_not_shown_as_finished():
    large = toplib.datasets.uniform(200, vehicles=3, tmax=300).replace(name="_a $b")
    paper = viana(*TABLES, "thesis_gaps", instances="p5.2.a")
    paper.set(instances=[large], time_limit=0.05)
    models = paper["formulations"].numbers
    assert set(models.ending) == {"not built in time"}
    assert models.drop(columns=["instance", "formulation", "ending"]).isna().all(axis=None)
    roots = paper["root_bounds"].content
    assert roots[["root bound", "gap (%)", "closed (%)"]].isna().all(axis=None)
    assert roots.remarks.str.match("out of time.*score not proven optimal").all()
    chart = paper["thesis_gaps"].content
    assert not any(ax.patches for ax in chart.axes) and not faults(chart)
    assert "bcp: out of time" in paper["evolution_against_rivals"].content.remarks[0]
    assert paper["share_of_breeding"].content.ending.tolist() == ["out of time"]


def test_a_method_that_refuses_an_instance_says_why():
    source, reading = str(INPUTS / "mandatory.csv"), {"vehicles": 2, "tmax": 40, "end": "start"}
    settings = {"instances": source, "reading": reading, "formulations": "arc, scheduled"}
    paper = viana(*TABLES, "thesis_gaps", **settings)
    assert paper["formulations"].content.ending.tolist() == ["unsupported", "optimal"]
    assert all("required stops" in paper[name].note for name in TABLES)


def test_instances_without_their_files_are_left_out(no_files):
    paper = viana("formulations", instances="p4.2.a, p5.2.b", formulations="set_packing")
    assert paper["formulations"].content.instance.tolist() == ["p5.2.b"]
    assert "p4.2.a" in paper["formulations"].note and "toplib fetch" in paper["formulations"].note
    paper.set(instances="p4.2.a")
    assert "toplib fetch" in paper["formulations"]


def test_stop_keeps_the_runs_that_have_ended():
    notebook, job = open_paper("viana", only=[]), Job(lambda _: None, threading.Event())
    growing = notebook["run_models"](job, OWN, ["set_packing", "arc", "edge"], None, None)
    assert len(next(growing).rows) == 1
    job.stop.set()
    (last,) = growing
    shown = notebook["formulation_table"](last, None)
    assert shown.content.formulation.tolist() == ["set_packing"] and not shown.verdict
    assert shown.caption.startswith("Unfinished: 1 of 3") and len(notebook["solved"]) == 1


def test_a_saved_table_has_plain_numbers(notebook, tmp_path):
    path, _ = notebook["paper"].save("formulations", "tex", folder=tmp_path)
    numbers = pd.read_csv(path.with_suffix(".csv"))
    assert len(numbers.select_dtypes("number").columns) == len(numbers.columns) - 3


@pytest.mark.parametrize(
    "settings",
    [
        {"formulations": ["arcs"]},
        {"cuts": "gomory"},
        {"time_limit": 0},
        {"time_limit": "soon"},
        {"instances": "appendix_b"},
    ],
)
def test_a_bad_value_names_its_parameter(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        viana("formulations", "root_bounds", **settings)
