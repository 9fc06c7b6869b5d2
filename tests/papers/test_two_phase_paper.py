"""The two-phase thesis's notebook: its numbers, its claims, other settings and bad ones."""

import itertools
import math
import shutil

import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from paper_runs import cells_of, open_paper
from support import INPUTS, ROOT, benchmark, published
from two_phase_paper import RESULTS, claims, maps, records, runs

import toplib
from toplib import plots
from toplib.course._job import Job
from toplib.course.paper import STORED, Exhibit
from toplib.formats.reports import format_table

EXAMPLE = ["figure_3_9_to_3_10", "figure_3_11_to_3_12"]
RULES = {"all": {}, "settled": {"score": "settled"}, "unrefined": {"refine": False}}
THESIS = published("two_phase_table4_1")
THESIS.index = THESIS.instance + "/" + THESIS.salesmen.astype(str)


def opened(*only, **settings):
    return open_paper("two_phase", only=only, **settings)["paper"]


def stored(name):
    runs = toplib.load_experiment(ROOT / "data" / "results" / f"{name}.csv")
    return runs[runs.method != "polygon"].set_index("instance")


def load(case):
    name, salesmen = case.split("/")
    return benchmark(name, vehicles=int(salesmen))


def routes_of(numbers):
    return [route.point.tolist() for _, route in numbers.groupby("route")]


def length_of(mtsp, routes):
    legs = [leg for route in routes for leg in itertools.pairwise(route)]
    return sum(math.dist(mtsp.coords[a], mtsp.coords[b]) for a, b in legs)


def write_points(path, points):
    path.parent.mkdir(exist_ok=True)
    pd.DataFrame(points, columns=["x", "y"]).to_csv(path, index=False)


def test_the_example_is_the_thesis_s():
    paper = opened(*EXAMPLE, "figure_2_10_to_2_12", "table_2_1")
    first = paper["figure_3_9_to_3_10"].numbers.query("round == 0")
    assert first.vector.unique() == pytest.approx([12.38, 132.38, -107.62])
    assert first[first.part == 1].customer.tolist() == [3, 6, 15, 24, 25, 26, 27, 28, 30]
    visits = paper["figure_3_11_to_3_12"].numbers
    assert routes_of(visits) == [
        [0, 1, 12, 13, 9, 10, 20, 29, 19, 18, 17, 16, 14, 11, 0],
        [0, 3, 15, 28, 27, 30, 26, 24, 25, 6, 0],
        [0, 5, 23, 21, 22, 4, 8, 2, 7, 0],
    ]
    assert not visits[visits.point == 3].corner.item()
    assert routes_of(paper["figure_2_10_to_2_12"].numbers) == [[0, 1, 13, 19, 29, 18, 12, 0]]
    edges = paper["table_2_1"].content
    assert edges["length", "ours"].round(2).tolist() == edges["length", "pub."].tolist()
    assert sorted(edges["customers", "pub."] - edges["customers", "ours"]) == [0] * 10 + [1] * 2


def test_the_example_cells_give_the_results_own_numbers(capsys):
    cells = [c for c in cells_of("two_phase") if "example" in c["metadata"].get("tags", ())]
    variables = {"toplib": toplib}
    for cell in cells:
        exec("".join(cell["source"]), variables)
    assert "145.31 [0, 1, 12," in capsys.readouterr().out
    assert variables["result"].routes == routes_of(opened(EXAMPLE[1])[EXAMPLE[1]].numbers)
    own = variables["runs"]
    table = opened("table_4_1", cases=own.instance.tolist())["table_4_1"].numbers
    assert table["length, ours"].tolist() == own.objective.tolist()
    assert table["winning angle"].tolist() == own.best_angle.round(2).tolist()


def test_table_4_1_and_its_verdicts():
    paper = opened("table_4_1", "against_records", "figure_4_1", "table_4_1_bounded")
    table = paper["table_4_1"]
    assert table.content["length", "pub."].tolist() == THESIS.two_phase_cost.tolist()
    assert "same in 5 cases, shorter in 16 (by up to 9.1%) and longer in 1" in table.verdict
    errors = paper["against_records"].content["thesis", "diff. (%)"]
    assert abs(errors).tolist() == pytest.approx(THESIS.error_percent.tolist(), abs=0.011)
    assert "in 10 cases and we are in 12, of which none" in paper["against_records"].verdict
    assert "13, 7 and 2" in paper["figure_4_1"].verdict
    assert "20 of the 22 records. 2 records are under" in paper["table_4_1_bounded"].verdict


def test_stored_rows_are_marked_and_stand_for_their_own_settings_alone():
    mtsp = load("pr439/5")
    paper = opened("table_4_1", "against_records", cases=["pr439/5", "appendix_b/2"])
    for table in (paper["table_4_1"], paper["against_records"]):
        assert list(table.content.index) == ["pr439/5*", "appendix_b/2"]
        assert table.numbers.source.tolist() == ["stored", "computed"]
        assert "A star marks a stored run" in table.caption
    length = paper["table_4_1"].numbers["length, ours"]["pr439/5"]
    assert length == pytest.approx(toplib.solve(mtsp, "two_phase").objective)
    paper.set(angles=2)
    table = paper["table_4_1"]
    assert "stored" not in table.caption and table.content.index[0] == "pr439/5"
    assert table.numbers["length, ours"]["pr439/5"] > length


@pytest.mark.parametrize("score", RULES)
@pytest.mark.parametrize("mean", ["circular", "arithmetic"])
def test_any_rule_gives_what_solve_gives_and_so_does_its_winning_angle(score, mean):
    settings = {"cases": "appendix_b/2, appendix_b/5", "angles": 6, "score": score, "mean": mean}
    table = opened("table_4_1", **settings)["table_4_1"]
    for case, row in table.numbers.iterrows():
        mtsp = toplib.load("appendix_b", vehicles=int(case[-1]))
        options = {"mean": mean, **RULES[score]}
        result = toplib.solve(mtsp, "two_phase", iterations=6, **options)
        assert (row["length, ours"], row["first angles"]) == (result.objective, 6)
        if result.stats["scored"]:
            options["first_angle"] = row["winning angle"]
            again = toplib.solve(mtsp, "two_phase", iterations=1, **options)
            assert again.objective == pytest.approx(result.objective)
        else:
            assert math.isnan(row["winning angle"]) and "No partition settled" in table.caption
    assert list(table.content.index) == ["appendix_b/2", "appendix_b/5"]
    assert table.content["length", "pub."].isna().all()
    assert not table.verdict and f"score = {score}" in table.caption


def test_a_narrow_winning_angle_is_shown_with_the_decimals_that_it_needs(tmp_path):
    drawn = toplib.solve(toplib.load("appendix_b", vehicles=2), "two_phase", iterations=1)
    border = drawn.stats["best_angle"] + 90  # two far customers lie just either side of it
    turns = np.radians(border + np.array([-2e-5, 2e-5, -90, 90]))
    reach = np.array([100, 100, 1, 1])
    file = tmp_path / "narrow.csv"
    write_points(file, [(0, 0), *zip(reach * np.cos(turns), reach * np.sin(turns))])
    table = opened("table_4_1", cases=[f"{file}/2"], angles=1, score="unrefined")["table_4_1"]
    shown = format_table(table.content, "md", decimals=table.decimals).splitlines()[-1]
    angle = shown.split("|")[6].strip()
    assert len(angle.split(".")[1]) > 2
    mtsp, once = toplib.read(file, vehicles=2), {"iterations": 1, "refine": False}
    again = toplib.solve(mtsp, "two_phase", first_angle=float(angle), **once)
    assert again.objective == table.numbers["length, ours"].item() > 400


@pytest.mark.parametrize("file", ["two_phase", "two_phase_settled"])
def test_the_winning_angle_of_each_stored_run_gives_its_length(file):
    rule = RULES["settled" if "settled" in file else "all"]
    for case, row in stored(file).iterrows():
        angle = round(row.best_angle, runs.ANGLE_DECIMALS)
        again = toplib.solve(load(case), "two_phase", iterations=1, first_angle=angle, **rule)
        assert again.objective == pytest.approx(row.objective), case


def test_a_winning_angle_given_to_the_example_shows_that_row_s_tours():
    paper = opened("table_4_1", EXAMPLE[1], cases="appendix_b/4")
    row = paper["table_4_1"].content.iloc[0]
    paper.set(first_angle=float(f"{row['first angles', 'best (°)']:.2f}"))
    routes = routes_of(paper[EXAMPLE[1]].numbers)
    assert length_of(toplib.load("appendix_b"), routes) == pytest.approx(row["length", "ours"])


def check_one_partition(paper):
    """Returns the round of panel (c), whose markers must be the customers of the tours."""
    phase_1, phase_2 = paper[EXAMPLE[0]], paper[EXAMPLE[1]]
    tours = [sorted(route[1:-1]) for route in routes_of(phase_2.numbers)]
    number = phase_1.numbers["round"].max()
    last = phase_1.numbers.query("round == @number")
    assert [part.customer.tolist() for _, part in last.groupby("part")] == tours
    panel = phase_1.content.axes[2]
    marked = [len(group.get_offsets()) for group in panel.collections if group.get_zorder() == 4]
    assert panel.get_xlabel().split()[2::2] == [str(len(tour)) for tour in tours]
    assert all(len(tour) in marked for tour in tours)
    assert panel.get_title().endswith(f"round {number}")
    assert f"round {number}" in phase_1.caption and f"round {number}," in phase_2.caption
    return number


def test_the_tours_of_eil76_at_50_degrees_are_of_the_partition_above_them():
    load("eil76/4")
    paper = opened(*EXAMPLE, example="eil76/4", first_angle=50)
    assert f"settle in round {check_one_partition(paper)}." not in paper[EXAMPLE[0]].caption


def test_the_two_figures_tell_of_one_partition_under_any_rule():
    paper = opened(*EXAMPLE, example="appendix_b/5")
    rounds = []
    for score, angle in [("all", 12), ("all", 39), ("settled", 12), ("unrefined", 12)]:
        paper.set(score=score, first_angle=angle)
        rounds.append(check_one_partition(paper))
    assert rounds == [1, 0, 3, 0]  # from 12°, round 3 finds that the parts have settled


@pytest.mark.slow
@pytest.mark.parametrize(("style", "width"), [("column", None), ("report", 4.8)])
def test_the_example_has_no_faults_on_a_narrow_page(style, width):
    paper = opened(*EXAMPLE)
    for name in EXAMPLE:
        with plots.style(style, width=width):
            figure = paper._desk.results[name].redrawn(name)[0].content
            assert not faults(figure)


def test_the_example_may_differ_from_the_cases_and_may_not_settle():
    settings = {"first_angle": 60, "mean": "arithmetic", "score": "settled"}
    paper = opened(*EXAMPLE, cases="appendix_b/5", example="appendix_b/2", **settings)
    assert "never settle" in paper[EXAMPLE[0]].caption
    assert "No partition settled" in paper[EXAMPLE[1]].caption
    assert len(routes_of(paper[EXAMPLE[1]].numbers)) == 2
    check_one_partition(paper)


def test_the_claims_of_the_prose():
    paper = opened("variants", "fingerprint", "impossible_values")
    variants = paper["variants"].numbers
    assert variants["the same"].max() == variants["the same"]["unrefined only"] == 8
    assert variants["average difference (%)"].idxmax() == "settled, arithmetic mean"
    assert "14 are those of unrefined" in paper["fingerprint"].verdict
    assert 9648.72 not in paper["fingerprint"].numbers.settled.tolist()
    values = paper["impossible_values"].content
    assert (values["published", "record"] < values["exact method", "lower bound"]).all()
    assert all(STORED in paper[name].caption for name in ("variants", "impossible_values"))
    both = THESIS.merge(published("two_phase_figures"))
    assert sum(both.cost != both.two_phase_cost) == 6


def test_the_thesis_s_own_tours_have_its_lengths_and_stop_counts():
    own = stored("two_phase_thesis")
    assert len(own) == 14
    misplaced = {"berlin52": "eil76", "eil76": "berlin52"}
    for case, row in own.iterrows():
        name, salesmen = case.split("/")
        counts = THESIS.loc[f"{misplaced.get(name, name)}/{salesmen}"]
        stops = sorted(len(route) - 2 for route in row.solution)
        assert (stops[0], stops[-1]) == (counts.two_phase_min_stops, counts.two_phase_max_stops)
        assert row.objective == pytest.approx(THESIS.two_phase_cost[case], rel=2e-5)
    for case, row in own.iterrows():
        options = {"first_angle": row.first_angle, "iterations": 1, "refine": False}
        assert toplib.solve(load(case), "two_phase", **options).routes == row.solution


def always_leaves_a_vector_empty(mtsp):
    """Tries each angle at which a border meets a customer, and one in each gap between those."""
    width = 360 / mtsp.vehicles
    dx, dy = (mtsp.coords[1:] - mtsp.coords[0]).T
    angles = np.degrees(np.arctan2(dy, dx))
    meetings = np.unique(angles % width)
    gaps = (meetings + np.append(meetings[1:], meetings[0] + width)) / 2
    sectors = (angles - np.append(meetings, gaps)[:, None]) % 360 // width % mtsp.vehicles
    return all(len(np.unique(row)) < mtsp.vehicles for row in sectors)


def test_the_other_eight_cases_are_those_in_which_a_vector_is_always_empty():
    empty = [case for case in THESIS.index if always_leaves_a_vector_empty(load(case))]
    assert empty == list(THESIS.index.drop(stored("two_phase_thesis").index))
    large = [f"{name}/5" for name in ("pr152", "pr226", "pr299", "pr439", "pr1002")]
    assert empty == [*large, "rat99/3", "rat99/5", "rat99/7"]


def test_a_map_has_the_thesis_s_tours_unless_ours_are_asked_for(tmp_path):
    mtsp = load("berlin52/5")
    names = ["figure_4_5", "figure_4_4", "figure_a_3", "figure_a_9"]
    paper = opened(*names, cases=["berlin52/5", "eil76/5", "rat99/3", "eil76/4"])
    assert paper["figure_4_4"] == ""
    figure = paper["figure_4_5"]
    assert length_of(mtsp, routes_of(figure.numbers)) == pytest.approx(9648.72, abs=0.005)
    assert figure.caption.startswith("The thesis's own") and "56.8°" in figure.caption
    assert "another length, 634." in paper["figure_a_3"].caption
    assert paper["figure_a_9"].caption.startswith("Our two-phase tours")
    assert "No first angle" in paper["figure_a_9"].caption
    assert paper.save("figure_4_5", "pdf", folder=tmp_path)[0].read_bytes().startswith(b"%PDF")

    paper.set(whose="ours", score="settled", only_map="berlin52/5")
    result, figure = toplib.solve(mtsp, "two_phase", score="settled"), paper["figure_4_5"]
    assert sorted(routes_of(figure.numbers)) == sorted(result.routes)
    assert figure.caption.startswith("Our two-phase") and "No first angle" not in figure.caption
    assert paper["figure_a_3"] == ""
    with plots.style():
        assert not figure.note and not faults(figure.content)


def test_only_maps_whose_tours_have_changed_are_drawn():
    load("rat99/7")
    names = ["figure_4_3", "figure_a_11"]
    paper = opened(*names, cases=["eil76/7", "rat99/7"])
    assert [type(paper[name].content) for name in names] == [bytes, bytes]
    paper.set(angles=1)
    assert [isinstance(paper[name].content, bytes) for name in names] == [True, False]


def test_a_stored_picture_of_other_tours_is_passed_over(tmp_path):
    paper = opened("figure_4_5", only_map="berlin52/5")
    figure = paper["figure_4_5"]
    older = tmp_path / "figures" / "two_phase"
    older.mkdir(parents=True)
    (older / "figure_4_5.png").write_bytes(b"our tours")
    shutil.copy(ROOT / "tests/released/2e6e129/figures/two_phase/figure_4_5.csv", older)
    paper.root = tmp_path
    assert maps.stored_picture(paper, "figure_4_5", figure.numbers) == figure.content


@pytest.mark.slow
def test_the_lp_bound_passes_the_record_as_the_stored_one_does():
    benchmark("pr76")
    chart = opened("impossible_record")["impossible_record"]
    bounds = chart.numbers["lower bound"]
    assert bounds.iloc[0] < 132_784 < 143_000 < bounds.iloc[-1] < 150_569
    assert bounds.iloc[-1] == pytest.approx(stored("two_phase_lp").bound.item(), rel=0.002)
    assert STORED not in chart.caption
    assert THESIS.max_stops[records.CASE] == records.MOST_STOPS


def test_without_files_the_results_come_from_stored_runs_and_say_so(no_files):
    names = ["impossible_record", "table_4_1", "figure_4_2", *map(maps.map_name, THESIS.index)]
    paper = opened(*names)
    for name in names:
        assert len(paper[name].numbers) and STORED in paper[name].caption, name
    assert paper["impossible_record"].numbers["lower bound"].iloc[-1] > 143_000
    assert paper["table_4_1"].content.notna().all().all()
    assert all(case.endswith("*") for case in paper["table_4_1"].content.index)
    paper.set(whose="ours")
    assert "toplib fetch" in paper["figure_4_5"]  # its picture is of the thesis's tours


def test_without_files_other_settings_say_what_is_left_out(no_files):
    names = ["table_4_1", "figure_4_1", "figure_4_2", "figure_a_9", "tours", *EXAMPLE]
    paper = opened(*names, cases=["rat99/3", "appendix_b/3"], angles=5)
    table = paper["table_4_1"]
    assert table.content["length", "ours"].isna().tolist() == [True, False]
    assert "Not run" in table.caption and "toplib fetch" in table.caption
    assert "toplib fetch" in paper["figure_a_9"] and "toplib fetch" in paper[EXAMPLE[0]]
    assert paper["tours"].numbers.case.unique().tolist() == ["appendix_b/3"]


def test_an_own_file(tmp_path):
    file = tmp_path / "_my $1 and $2.csv"
    shutil.copy(INPUTS / "mtsp_seven.csv", file)
    figures = [*EXAMPLE, "figure_4_2", "tours"]
    paper = opened("table_4_1", "figure_4_1", *figures, cases=[f"{file}/2"], first_angle=40)
    mtsp = toplib.read(file, vehicles=2)
    length = paper["table_4_1"].numbers["length, ours"].item()
    assert length == toplib.solve(mtsp, "two_phase").objective
    assert isinstance(paper["figure_4_1"], str)
    first = paper[EXAMPLE[0]].numbers.query("round == 0")
    assert (np.cos(np.radians(first.angle - first.vector)) >= 0).all()
    assert sorted(first.vector.unique()) == pytest.approx([-140, 40])
    for name in figures:
        with plots.style():
            assert not faults(paper[name].content)
    path, _ = paper.save("table_4_1", "csv", folder=tmp_path)
    assert pd.read_csv(path)["length, ours"].item() == pytest.approx(length)


def test_a_top_lends_its_map_and_a_file_with_scores_needs_no_tmax(tmp_path):
    file = tmp_path / "stops.csv"
    file.write_text("x,y,score\n0,0,0\n1,0,5\n0,2,5\n-3,0,7\n")
    table = opened("table_4_1", cases=["old_town/2", f"{file}/3"], angles=3)["table_4_1"].numbers
    assert table.points.tolist() == [toplib.load("old_town").n, 4]
    assert table["length, ours"].iloc[1] == pytest.approx(2 + 4 + 6)


@pytest.mark.parametrize("file", ["eil76", "eil76.csv"])
def test_a_file_named_like_a_benchmark_is_used_and_gets_nothing_published(file, tmp_path):
    write_points(tmp_path / file, toplib.load("appendix_b").coords)
    names = ["table_4_1", "table_4_1_bounded", "figure_4_1", "figure_4_2", "figure_4_3"]
    paper = opened(*names, folder=tmp_path, cases=[f"{tmp_path / file}/7"], angles=3)
    row = paper["table_4_1"].numbers.iloc[0]
    assert (row.points, row.source) == (31, "computed") and math.isnan(row["length, published"])
    assert paper["figure_4_2"].numbers["seconds, published"].isna().all()
    for name in ("table_4_1_bounded", "figure_4_1", "figure_4_3"):
        assert "thesis" in paper[name]  # a sentence on why there is none


def test_two_files_of_one_name_stay_apart(tmp_path):
    points = toplib.load("appendix_b").coords
    files = [tmp_path / folder / "stops.csv" for folder in ("north", "south")]
    write_points(files[0], points)
    write_points(files[1], 2 * points)
    paper = opened("table_4_1", "tours", cases=[f"{file}/2" for file in files], angles=3)
    small, large = paper["table_4_1"].numbers["length, ours"]
    assert large == pytest.approx(2 * small) and paper["tours"].numbers.case.nunique() == 2


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("table_4_1", "cases", "appendix_b"),
        ("table_4_1", "cases", ["appendix_b/0"]),
        ("table_4_1", "cases", [5]),
        ("table_4_1", "angles", 0),
        ("table_4_1", "score", "best"),
        ("table_4_1", "mean", "median"),
        (EXAMPLE[0], "example", "appendix_b/x"),
        (EXAMPLE[0], "first_angle", "north"),
        ("figure_4_3", "whose", "mine"),
        ("figure_4_3", "only_map", "eil76/4"),
    ],
)
def test_a_bad_value_is_named(name, key, value):
    with pytest.raises(ValueError, match=key):
        opened(name, **{key: value})


@pytest.mark.parametrize("kept", [0, 1])
def test_every_result_copes_with_runs_that_stop_early(kept, monkeypatch):
    make = Job._make
    monkeypatch.setattr(Job, "_make", lambda job, todo, _: make(job, todo[:kept], False))
    names = ["table_4_1", "against_records", "figure_4_1", "figure_4_2", "tours", "depot"]
    for name in names:
        shown = opened(name, cases=["appendix_b/2", "appendix_b/3"], angles=2)[name]
        if isinstance(shown, Exhibit):
            assert f"Unfinished: {kept} of 2 runs" in shown.caption and not shown.verdict
        else:
            assert "Stopped" in shown or name == "figure_4_1"


def test_the_depot_s_claim_rests_on_whole_maps(monkeypatch):
    make = Job._make
    monkeypatch.setattr(Job, "_make", lambda job, todo, _: make(job, todo[:11], False))
    depot = opened("depot")["depot"]
    assert depot.numbers.offset.tolist() == list(claims.OFFSETS) and not depot.verdict
    mtsp = toplib.datasets.uniform(81, 0, "mtsp", vehicles=4)
    central = mtsp.replace(coords=[(50, 50), *mtsp.coords[1:]])
    result = toplib.solve(central, "two_phase", iterations=30)
    assert depot.numbers["busiest (%)"][0] == 100 * max(map(len, result.stops)) / 80


def test_every_released_name_is_a_result():
    released = (ROOT / "tests/released/2e6e129/figures/two_phase").glob("*.csv")
    names = {name for section in RESULTS.values() for name in section.draws}
    assert {file.stem for file in released} == names
