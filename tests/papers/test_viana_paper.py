"""The notebook on Viana's thesis: its numbers, its claims, and what it says of runs that fail."""

import ast
import itertools
import re
import shutil
import threading

import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from paper_runs import cells_of, open_paper
from support import INPUTS, ROOT, best_score, feasible_routes
from viana_paper import RESULTS, chao, crossover, cut_pictures, relaxations, root_gaps, root_solver

import toplib
from toplib import datasets
from toplib.core.network import Network
from toplib.course.paper import STORED, Job
from toplib.exact.proof import Proof
from toplib.runtime.run import Run
from toplib.scenes.evolutionary import edges
from toplib.top.bcp.relaxation import Settings
from toplib.top.bcp.rows import CliqueRow, as_paths
from toplib.top.bcp.tree import Tree

OWN = str(INPUTS / "chao_clean.txt")
TABLES = [
    "formulations",
    "root_bounds",
    "chao_bounds",
    "evolution_against_rivals",
    "share_of_breeding",
]
OF_RUNS = [*TABLES, "thesis_gaps", "chao_proofs"]
NAMES = [name for section in RESULTS.values() for name in section.draws]
PUBLISHED = "best known (published)"
BOTH = "min-cuts, triangle cliques"


def viana(*only, **settings):
    return open_paper("viana", only=only, **settings)["paper"]


@pytest.fixture(scope="module")
def paper():
    return open_paper("viana")["paper"]


def example(words):
    """What the example cell with these words shows, when it is run as a script."""
    tagged = [cell for cell in cells_of("viana") if "example" in cell["metadata"].get("tags", ())]
    (source,) = [text for cell in tagged if words in (text := "".join(cell["source"]))]
    *steps, last = ast.parse(source).body
    variables = {"toplib": toplib}
    exec(ast.unparse(steps), variables)
    return eval(ast.unparse(last), variables)


def random_top(seed, points=12, whole=True):
    rounding = {"metric": "ceil_2d", "rounding": "tsplib"} if whole else {}
    return datasets.uniform(points, seed, vehicles=2 + seed % 2, tmax=110, **rounding)


def root(top, cuts, stop=None, time_limit=600):
    options = {"pricing": "thesis", "cuts": cuts, "time_limit": time_limit}
    stop = stop or threading.Event()
    return root_solver.solve_root(top, method="root", seed=0, stop=stop, **options)


def test_it_says_once_that_the_tables_of_the_thesis_are_not_available():
    text = "".join("".join(cell["source"]) for cell in cells_of("viana"))
    assert text.count("not available") == 1


def test_the_first_screen_links_to_the_main_result():
    sources = ["".join(cell["source"]) for cell in cells_of("viana")]
    (anchor,) = re.findall(r"\]\(#(.+?)\)", sources[0])
    heading = sources[sources.index('paper.show("chao_proofs")') - 1].splitlines()[0]
    assert heading.removeprefix("## ").replace(" ", "-") == anchor


def test_only_min_cuts_are_credited_to_the_thesis(paper):
    prose = ["".join(c["source"]) for c in cells_of("viana") if c["cell_type"] == "markdown"]
    words = [f"{paper[name].caption} {paper[name].verdict}" for name in NAMES]
    for sentence in re.split(r"(?<=\.) |\n", "\n".join(prose + words)):
        if re.search("triangle|subset|family|the cuts", sentence, re.I):
            own = sentence.replace("Poggi, Viana and Uchoa", "")
            assert not re.search(r"Viana|thesis|Section \d|Figures? \d", own), sentence


def test_each_relaxation_collects_its_bound(paper):
    hamlet = relaxations.HAMLET
    scores, arcs = dict(zip(hamlet.names, hamlet.scores)), paper["fractional_solutions"]
    tight = []
    for name, own in arcs.numbers.groupby("formulation"):
        collected = own.value @ (own["from"].map(scores) + own["to"].map(scores)) / 2
        assert collected == pytest.approx(own["LP bound"].iloc[0], abs=1e-3)
        if collected < 45.01:
            tight.append(name)
    assert best_score(hamlet) == 45 and tight == ["set_packing"]


def test_the_stored_formulations_bear_out_their_verdict(paper):
    shown = paper["formulations"]
    table = shown.numbers.set_index(["instance", "formulation"])
    assert shown.verdict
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


def test_the_drawn_lp_solutions_are_feasible_and_optimal(paper):
    tiny, solutions = cut_pictures.TINY, cut_pictures.lp_solutions(None)
    for weights, cuts in [(solutions["before"], []), (solutions["after"], ["min_cut"])]:
        options = {"pricing": "thesis", "cuts": cuts, "iterations": 1, "incumbent": False}
        bound = toplib.solve(tiny, "bcp", **options).stats["root_bound"]
        assert cut_pictures.lp_value(weights) == pytest.approx(bound)
        assert sum(weights.values()) <= tiny.vehicles
        for customer in "ABCDF":
            assert sum(walk.count(customer) * weight for walk, weight in weights.items()) <= 1
        for walk in weights:
            arcs = itertools.pairwise(map(tiny.names.index, walk))
            assert sum(tiny.distances[arc] for arc in arcs) <= tiny.tmax
    flows = paper["violated_min_cut"].numbers
    entering = flows[flows["from"] == "S"].groupby("cut").flow.sum()
    visits = flows[flows["to"] == "B"].groupby("cut").flow.sum()
    assert (visits - entering).to_dict() == {"before": 0.5, "after": 0}


def test_cuts_are_measured_against_their_own_pricing(paper):
    numbers = paper["root_bounds"].numbers
    bounds = numbers.pivot(index="instance", columns=["pricing", "cuts"], values="root bound")
    closed = numbers.pivot(index="instance", columns=["pricing", "cuts"], values="closed (%)")
    optima = [toplib.solve(top, "backtracking").objective for top in root_gaps.INSTANCES]
    assert numbers.groupby("instance").score.first().tolist() == optima
    assert numbers.proven.all() and not numbers.rounded.any()
    assert set(numbers.ending) == {"finished"}
    for pricing, cuts in [("walks", "min-cuts"), ("walks", "both"), ("ng-routes", "subset rows")]:
        uncut = bounds[pricing, "none"]
        share = 100 * (uncut - bounds[pricing, cuts]) / (uncut - optima)
        assert closed[pricing, cuts].tolist() == pytest.approx(share.tolist(), nan_ok=True)

    walks = closed["walks"]
    first_two, third = walks.iloc[:2], walks.loc["uniform-20-35"]
    assert (first_two["min-cuts"] > 75).all() and (first_two["triangle cliques"] < 50).all()
    assert third["triangle cliques"] > third["min-cuts"]
    assert (walks["both"] > walks[["min-cuts", "triangle cliques"]].max(axis=1)).all()
    assert (bounds["ng-routes", "none"] <= bounds["walks"].min(axis=1)).all()


@pytest.mark.parametrize("seed", range(10))
def test_both_families_are_never_above_either_alone(seed):
    top = random_top(seed, whole=seed < 6)
    choices = [[], ["min_cut"], ["triangle"], ["min_cut", "triangle"]]
    roots = [root(top, cuts) for cuts in choices]
    uncut, min_cuts, triangles, both = (each.bound for each in roots)
    assert all(each.stats["finished"] and each.stats["rounded"] == (seed >= 6) for each in roots)
    optimum = toplib.solve(top, "backtracking").objective
    assert optimum <= both <= min(min_cuts, triangles) <= max(min_cuts, triangles) <= uncut


def test_only_the_notebooks_roots_cut_to_the_end_and_wide_cliques_change_no_bound():
    top, cuts = root_gaps.INSTANCES[2], ("min_cut", "triangle")
    narrow = Tree(
        Proof(Network.reachable(top)), Run(), Settings(cuts, "thesis", exhaustive=True), [], []
    )
    narrow.explore(most_nodes=1)
    usual = toplib.solve(top, "bcp", cuts=cuts, iterations=1, incumbent=False)
    assert narrow.proof.bound == root(top, list(cuts)).bound < usual.bound


@pytest.mark.parametrize("seed", [4, 5, 8])
def test_no_plan_drives_two_arcs_of_a_wide_clique(seed, monkeypatch):
    found = []

    class Watched(root_solver.WideClique):
        def __init__(self, narrow, *more):
            super().__init__(narrow, *more)
            found.append((narrow, self))

    monkeypatch.setattr(root_solver, "WideClique", Watched)
    top = random_top(seed, points=9, whole=seed < 8)
    root(top, ["triangle"])
    network = Network.reachable(top)
    routes = [network.to_nodes(stops) for stops in feasible_routes(top) if stops]
    paths = as_paths(routes, network.n - 1)
    assert any(len(wide.arcs) > len(narrow.arcs) for narrow, wide in found)
    for narrow, wide in found:
        assert set(narrow.arcs) <= set(wide.arcs)
        driven = wide.coefficients(paths)
        assert (driven == CliqueRow(wide.arcs, wide.ticks).coefficients(paths)).all()
        assert driven.max() <= 1
        users = {frozenset(route[1:-1]) for route in itertools.compress(routes, driven)}
        assert all(one & other for one, other in itertools.combinations(users, 2))


def test_a_root_that_is_stopped_while_it_cuts_keeps_a_valid_bound(monkeypatch):
    stop, widen = threading.Event(), root_solver.WideCuts._strengthen

    def then_stop(*arguments):
        changed = widen(*arguments)
        stop.set()
        return changed

    top = root_gaps.INSTANCES[2]
    uncut, whole = root(top, []), root(top, ["triangle"])
    monkeypatch.setattr(root_solver.WideCuts, "_strengthen", then_stop)
    stopped = root(top, ["triangle"], stop)
    assert stopped.stats["interrupted"] and not stopped.stats["finished"]
    assert whole.bound < stopped.bound <= uncut.bound
    assert root(top, ["triangle"], stop).bound is None


def test_the_main_result_sums_up_the_stored_runs(paper):
    stored = toplib.load_experiment(ROOT / "data" / "results" / "bcp_thesis.csv")
    summary = paper["chao_proofs"].numbers.set_index(["pricing", "cuts"])
    table = paper["chao_bounds"].content.set_index("instance")
    assert list(table.index) == chao.INSTANCES == sorted(stored.instance.unique())
    for cuts, words, head in [
        ([], "none", "no cuts"),
        (["min_cut"], "min-cuts", "min-cuts"),
        (["min_cut", "triangle"], BOTH, "both"),
    ]:
        own = stored[[each == cuts for each in stored.cuts]]
        gap = 100 * (own.bound / own.objective - 1).mean()
        expected = [30, 20, (own.status == "optimal").sum(), gap, own.seconds.mean()]
        assert summary.loc["walks", words].tolist() == pytest.approx(expected)
        assert table["bound, walks", head].to_dict() == dict(zip(own.instance, own.bound))
    assert summary.loc["ng-routes", "limit (s)"].tolist() == [10]
    for name in ("chao_proofs", "chao_bounds"):
        assert "rounded down" in paper[name].caption and "heuristic search" in paper[name].caption
    assert "30 s over walks and 10 s over ng-routes" in paper["chao_bounds"].caption


def test_the_main_result_bears_out_its_verdicts(paper):
    none, min_cuts, both, ng = (row for _, row in paper["chao_proofs"].numbers.iterrows())
    assert 0.4 < min_cuts["mean gap (%)"] / none["mean gap (%)"] < 0.6
    assert both.proven <= min_cuts.proven == none.proven < ng.proven == 20
    assert both["mean gap (%)"] > min_cuts["mean gap (%)"]
    runs = paper["chao_bounds"].numbers
    assert (runs.score == runs.instance.map(toplib.best_known)).all()
    assert (runs["last bound"] >= runs.score).all()
    assert (runs.groupby("instance").nodes.max() == 0).sum() == 5
    bounds = paper["chao_bounds"].content.set_index("instance")["bound, walks"]
    most = (bounds["min-cuts"] / bounds["no cuts"]).nsmallest(4)
    assert {name[:2] for name in most.index} == {"p4", "p7"}


def test_the_examples_give_the_numbers_of_their_results(paper):
    size, bound, score, status = example("toplib.formulate")
    row = paper["formulations"].numbers.set_index(["instance", "formulation"])
    row = row.loc["old_town", "set_packing"]
    assert size == row[list(size)].to_dict()
    assert (bound, score, status) == (round(row["LP bound"], 1), row.score, row.ending)

    runs = paper["chao_bounds"].numbers.query("instance == 'p5.4.h'")
    bounds = runs.set_index("cuts")["root bound"].round(3)
    assert example("steps=2000") == {
        "walks": (140, bounds["min-cuts"]),
        "walks, finer": (140, 140),
        "ng-routes": (140, bounds["min-cuts, subset rows"]),
    }

    scores = paper["evolution_against_rivals"].content.set_index("instance")["score"]
    assert example('"evolutionary"') == tuple(scores.loc["p5.2.p", ["EA", "GRASP"]])


def test_the_child_is_optimal_and_needs_both_parents():
    parents, child = crossover.compute(None)
    field = child.instance
    assert child.objective == toplib.solve(field, "bcp").bound
    for parent, other in (parents, parents[::-1]):
        assert len(edges(child) & edges(parent) - edges(other)) >= 3
        own = set(itertools.chain(*parent.stops)) - set(itertools.chain(*other.stops))
        scores = np.where(np.isin(range(field.n), list(own)), 0, field.scores)
        assert toplib.solve(field.replace(scores=scores), "bcp").bound < child.objective


def test_the_caption_of_the_k_opt_picture_names_the_lessons_route():
    captions = (ROOT / "figures" / "08_ellipsoidal_search" / "captions.md").read_text("utf-8")
    (route,) = re.findall(r"k-opt neighbourhoods of the route (\w+)", captions)
    (cell,) = [text for c in cells_of("viana") if '"k_opt"' in (text := "".join(c["source"]))]
    assert route in cell


def test_the_stored_evolution_bears_out_its_verdicts(paper):
    table, shares = paper["evolution_against_rivals"].content, paper["share_of_breeding"].numbers
    scores, seconds = table["score"], table["time (s)"]
    best = scores["pub."]
    assert "remarks" not in table
    assert (scores.GRASP < scores.EA).all() and (0.97 * best < scores.EA).all()
    assert (scores.search == best).all() and (scores.bcp == best).all()
    bred = (shares.generations == 10).to_numpy()
    assert bred.sum() == 3 and (shares.generations[~bred] == 0).all()
    assert (shares.ending[~bred] == "optimal").all()
    gains = (100 * (shares["best at last"] / shares["best at first"] - 1))[bred].round(1)
    assert (gains.min(), gains.max(), (gains > 0).sum()) == (0, 2.5, 2)
    assert (seconds.bcp < seconds.EA)[bred].all() and (5 * seconds.search < seconds.EA)[bred].all()


def test_exports_say_which_runs_are_stored(paper, tmp_path):
    fresh = {"thesis_gaps", "root_bounds"}
    assert {name for name in NAMES if STORED in paper[name].caption} == set(OF_RUNS) - fresh
    path, _ = paper.save("chao_proofs", "tex", folder=tmp_path)
    assert STORED in (path.parent / "captions.md").read_text("utf-8").replace("\\", "")
    mixed = viana("chao_bounds", instances="p5.2.b, p5.2.c", cuts="min_cut")["chao_bounds"]
    assert "Of our 6 runs, 2 are stored ones." in mixed.caption


def test_an_own_file_gives_the_rows_of_every_table():
    paper = viana(*TABLES, instances=OWN, formulations="edge, set_packing", cuts=["triangle"])
    optimum = best_score(toplib.read(OWN))
    for name in TABLES:
        assert set(paper[name].content.instance) == {"chao_clean.txt"}
        assert not paper[name].verdict and not paper[name].note
        assert "stored" not in paper[name].caption
    models, roots, full, rivals, shares = (paper[name].numbers for name in TABLES)
    assert models.formulation.tolist() == ["edge", "set_packing"]
    assert set(models.score) == set(roots.score) == set(full.score) == {optimum}
    assert rivals.score.max() == optimum and shares["best at first"].notna().all()
    assert roots.cuts.tolist() == ["none", "triangle cliques"]
    assert paper["root_bounds"].content.remarks.tolist() == ["rounded", "rounded"]
    assert list(paper["chao_bounds"].content["bound, walks"]) == ["no cuts", "triangles"]
    assert rivals[PUBLISHED].isna().all() and full[PUBLISHED].isna().all()


def test_a_file_named_like_a_benchmark_gets_none_of_its_values(tmp_path):
    namesake = shutil.copy(OWN, tmp_path / "p5.2.c.txt")
    names = ["chao_bounds", "evolution_against_rivals"]
    paper = viana(*names, instances=[str(namesake), "p5.2.c"], cuts=[])
    for name in names:
        scores = paper[name].content["score"]
        assert scores["pub."].tolist() == pytest.approx([np.nan, 50], nan_ok=True)
        assert scores.iloc[:, 1].tolist() == [best_score(toplib.read(OWN)), 50]


def test_two_instances_of_one_name_stay_apart():
    tops = [random_top(seed, points=7).replace(name="mine") for seed in (1, 2)]
    optima = [best_score(top) for top in tops]
    paper = viana(*OF_RUNS, instances="p5.2.a", formulations="set_packing", cuts=[])
    paper.set(instances=tops)
    assert optima[0] != optima[1] and "on 2 instances" in paper["chao_proofs"].caption
    for name in TABLES:
        numbers = paper[name].numbers.rename(columns={"best at last": "score"})
        assert numbers.groupby("instance").score.max().tolist() == optima


def test_rounded_times_are_never_called_optimal():
    whole = toplib.read(OWN).replace(metric="ceil_2d", rounding="tsplib")
    paper = viana("formulations")
    paper.set(instances=[OWN, whole], formulations="time_indexed")
    assert paper["formulations"].content.ending.tolist() == ["finished (rounded)", "optimal"]


def test_runs_that_hit_the_limit_are_not_shown_as_finished():
    large = datasets.uniform(200, vehicles=3, tmax=300).replace(name="_a $b")
    paper = viana(*OF_RUNS, instances="p5.2.a")
    paper.set(instances=[large], time_limit=0.05)
    models = paper["formulations"].numbers
    assert set(models.ending) == {"not built in time"}
    assert models.drop(columns=["instance", "formulation", "ending"]).isna().all(axis=None)
    roots = paper["root_bounds"]
    assert roots.numbers[["root bound", "gap (%)", "closed (%)"]].isna().all(axis=None)
    assert roots.content.remarks.str.match("out of time.*score not proven").all()
    chart = paper["thesis_gaps"].content
    assert not any(ax.patches for ax in chart.axes) and not faults(chart)
    assert not paper["chao_proofs"].numbers.proven.any()
    assert set(paper["chao_bounds"].numbers.ending) == {"out of time"}
    assert "bcp: out of time" in paper["evolution_against_rivals"].content.remarks[0]
    assert paper["share_of_breeding"].content.ending.tolist() == ["out of time"]


def test_a_method_that_refuses_an_instance_says_why():
    source, reading = str(INPUTS / "mandatory.csv"), {"vehicles": 2, "tmax": 40, "end": "start"}
    paper = viana(*OF_RUNS, instances=source, reading=reading, formulations="arc, scheduled")
    assert paper["formulations"].content.ending.tolist() == ["unsupported", "optimal"]
    assert all("required stops" in paper[name].note for name in TABLES)
    assert "required stops" in paper["chao_proofs"]


def test_instances_without_their_files_are_left_out(no_files):
    paper = viana("formulations", instances="p4.2.a, p5.2.b", formulations="set_packing")
    assert paper["formulations"].content.instance.tolist() == ["p5.2.b"]
    assert "toplib fetch): p4.2.a" in paper["formulations"].caption
    paper.set(instances="p4.2.a")
    assert "toplib fetch" in paper["formulations"]


def test_means_are_over_the_instances_that_every_row_has(no_files):
    paper = viana("chao_proofs", instances="p4.2.d, p5.2.c", cuts="triangle")
    assert paper["chao_proofs"].numbers.instances.tolist() == [1, 1, 1]


@pytest.mark.parametrize("ended", [0, 1, 2, 5])
def test_every_table_copes_with_the_first_few_runs(ended, monkeypatch):
    runs = Job.runs

    def first_few(job, tasks, **options):
        *_, done = runs(job, tasks[:ended], **options)
        yield done + [[] for _ in tasks[ended:]]

    monkeypatch.setattr(Job, "runs", first_few)
    paper = viana(*OF_RUNS, instances="p5.2.b, p5.2.c", formulations="set_packing")
    shown = {name for name in OF_RUNS if not isinstance(paper[name], str)}
    too_soon = {0: OF_RUNS, 1: ["thesis_gaps", "root_bounds"]}
    assert shown == set(OF_RUNS) - set(too_soon.get(ended, []))


@pytest.mark.parametrize("name", ["formulations", "root_bounds", *TABLES[3:], "thesis_gaps"])
def test_the_numbers_keep_their_released_columns(paper, name):
    released = pd.read_csv(ROOT / "tests/released/2e6e129/figures/viana" / f"{name}.csv")
    assert list(paper[name].numbers) == list(released)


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
        viana("formulations", "chao_proofs", **settings)
