"""The backtracking report's notebook."""

import itertools
import json
import math
import shlex
import shutil
import threading

import numpy as np
import pandas as pd
import pytest
from backtracking_paper import charts, foresight, plain, stopwatch
from figure_faults import faults
from paper_runs import FOLDER, cells_of, open_paper
from support import INPUTS, ROOT, benchmark, best_score, feasible_routes, published, small_top

import toplib
from toplib import plots
from toplib.cli import main
from toplib.core.network import Network
from toplib.top.backtracking.timing import time_listing

VARIANTS = ["bt", "cbj", "fc"]
TABLES = [f"table_{number}" for number in range(3, 15)]
FIGURES = ["figure_4_to_6", "figure_7_to_9", "routes_and_combinations", "two_stages"]
PRINTED = published("backtracking_tables").set_index("instance")
OWN = str(INPUTS / "chao_clean.txt")
RELEASED = ROOT / "tests" / "released" / "2e6e129"


def run(*names, **settings):
    return open_paper("backtracking", only=names, **settings)["paper"]


def ours(numbers):
    return numbers[numbers.source != "published"]


def titles(exhibit):
    return [ax.get_title() for ax in exhibit.content.axes]


def factors(exhibit):
    fits = exhibit.numbers.dropna(subset="fit_factor")
    return fits.groupby([fits.source == "published", "map"]).fit_factor.first()


def solved(top, stage, time_limit, stop=None, **options):
    stop = stop or threading.Event()
    return stopwatch.Stopwatch().solve(
        top, stage=stage, time_limit=time_limit, stop=stop, **options
    )


@pytest.fixture(scope="module")
def paper():
    return open_paper("backtracking")["paper"]


@pytest.fixture(scope="module")
def rows(paper):
    return pd.concat([paper[name].numbers for name in TABLES]).set_index("instance")


def test_the_tables_have_the_published_rows_and_counts(paper, rows):
    for number, printed in PRINTED.groupby("table"):
        table = paper[f"table_{number}"].content
        assert list(table["instance"]) == list(printed.index)
        assert list(table["BT", "pub."]) == list(printed.bt_s)
        assert list(table["BT", "ours"]) == list(rows.bt_s[printed.index])
    for column in ("routes", "combinations", "best_score", "bt_s", "cbj_s", "fc_s", "combine_s"):
        assert list(rows[f"{column}_published"]) == list(PRINTED[column])
    assert list(rows.index[rows.routes != PRINTED.routes]) == ["p3.4.a"]
    assert list(rows.combinations) == list(PRINTED.combinations)
    assert list(rows.best_score) == list(PRINTED.best_score)
    assert "scan" in paper["table_8"].verdict and "973,819" in paper["table_10"].caption


def test_every_released_csv_keeps_its_columns_and_says_that_it_is_stored(paper):
    for file in (RELEASED / "figures" / "backtracking").glob("*.csv"):
        old, exhibit = pd.read_csv(file), paper[file.stem]
        assert list(exhibit.numbers.columns[: old.shape[1]]) == list(old.columns), file.name
        assert len(exhibit.numbers) == len(old), file.name
        assert ("stored" in exhibit.caption.partition("Settings")[0]) != (file.stem == "table_1")


def test_figure_1_has_the_reports_rows_and_our_runs(paper):
    table = paper["figure_1"].content.set_index("instance")
    assert len(table) == 15
    assert list(table.loc["cmt151c_m2"][:6]) == pytest.approx(  # as the report prints it
        [1963, 1962.0, 1799.6, 1964, 1962.0, 368.5], abs=0.05
    )
    best = table.xs("best", axis=1, level=1).max(axis=1)
    assert list(table["ours", "score"]) == list(best)
    assert len(set(table.index) & set(toplib.datasets.names("dang")[2::4])) == 3  # tuned on


def test_figure_3_and_table_1(paper):
    counts = paper["figure_3_counts"].content.set_index("set")
    assert list(counts.loc["total"][:5]) == [387, 278, 270, 371, 292]
    assert counts["heuristic (pub.)", "k-means"]["total"] == 292
    quoted = counts.iloc[:, [1, 2, 4]].max(axis=1)
    assert (counts["exact (ours)", "10 s"] >= quoted).all()
    assert 0 < counts["exact (ours)", "60 s"]["total"] - 371 < 10
    sets = paper["table_1"].numbers
    assert list(sets.points) == [21, 33, 66, 102] and sets.instances.sum() == 71


def test_table_2_has_the_printed_means_and_ours(paper, rows):
    means = paper["table_2"].numbers
    for variant, overall in zip(VARIANTS, [0.5502, 1.0845, 0.0031]):
        printed = [*published("backtracking_table2")[f"{variant}_s"], overall]
        assert list(means[f"{variant}_s_published"]) == pytest.approx(printed, abs=1e-4)
        expected = rows.groupby(["points", "vehicles"])[f"{variant}_s"].mean()
        assert list(means[f"{variant}_s"][:12]) == pytest.approx(list(expected))
    assert (means.fc_s < means[["bt_s", "cbj_s"]].min(axis=1)).all()
    assert (means.cbj_s < means.bt_s)[means["map"] == "p7"].all()


def test_what_is_said_about_the_listings(paper, rows):
    checks, seconds = rows.cbj_checks / rows.bt_checks, rows.cbj_s / rows.bt_s
    largest = ["p2.2.g", "p3.2.e", "p5.2.e"]
    assert checks[largest].between(2, 4).all() and seconds[largest].between(0.5, 1.6).all()
    assert checks["p7.2.d"] < 0.1 and seconds["p7.2.d"] < 0.2
    assert 4 < PRINTED.bt_s.sum() / rows.bt_s.sum() < 25
    dots = paper["seconds_and_checks"].numbers
    misfit = dots.seconds_published / dots.checks / (PRINTED.bt_s / rows.bt_checks).median()
    far = dots[~misfit.between(1 / 5, 5)]
    assert set(far.variant) == {"cbj"} and far.instance.str.startswith("p7").all()
    assert paper["two_stages"].numbers.seconds.idxmax() == 3


def test_what_is_said_about_the_fleet(paper):
    many = PRINTED[PRINTED.combinations > 1000]
    each = (many.combine_s / many.combinations).groupby([many.vehicles, many.nodes]).median()
    assert (each.unstack().diff(axis=1).iloc[:, 1:] > 0).all(axis=None)  # it rises with the points
    stored = paper.results("backtracking_plain").set_index("instance")
    assert list(stored.best_score) == list(PRINTED.best_score[stored.index])
    assert (PRINTED.combine_s / stored.plain_s).dropna().min() > 100

    plainly = factors(paper["figure_7_to_9"])
    assert list(plainly[True].round(1)) == [76.5, 2.0, 2.5]
    assert (plainly[False] > 1.1).all() and (plainly[False] < plainly[True]).all()
    assert plainly[False, "p3"] > 30
    cleverly = factors(run("figure_7_to_9", scoring="incremental")["figure_7_to_9"])
    assert (cleverly[False] < plainly[False]).all() and (cleverly[False][1:] < 1.15).all()


def test_figures_7_to_9_have_the_reports_two_curves_and_each_its_own_axis(paper):
    figure = paper["figure_7_to_9"].content
    assert [len(ax.lines) for ax in figure.axes] == [2] * 6
    assert len({ax.get_ylim() for ax in figure.axes}) == 6
    printed = PRINTED.loc[["p3.2.b", "p3.3.d", "p3.4.f"]]
    assert list(figure.axes[0].lines[0].get_ydata()) == list(printed.cbj_s + printed.combine_s)


def test_a_panel_has_the_reports_number_only_for_the_reports_case(paper):
    shown = titles(paper["figure_4_to_6"]) + titles(paper["figure_7_to_9"])[:3]
    assert all(f"report's Fig. {number}" in title for number, title in enumerate(shown, 4))
    other = run("figure_4_to_6", "figure_7_to_9", instances="p5.2.b", tmax=[7.5], variants="fc")
    assert "Fig." not in str(titles(other["figure_4_to_6"]) + titles(other["figure_7_to_9"]))


def test_the_examples_print_the_results_own_counts(rows, capsys):
    cells = [c for c in cells_of("backtracking") if "example" in c["metadata"].get("tags", ())]
    for cell in cells:
        exec("".join(cell["source"]), {"toplib": toplib})
    expected = [
        f"Tmax {row.tmax:g}, {variant}: {row.routes} routes, {row[f'{variant}_checks']} checks"
        for _, row in rows.loc[["p5.2.c", "p5.2.d", "p5.2.e"]].iterrows()
        for variant in VARIANTS
    ]
    for row in rows.loc[["p5.2.b", "p5.3.c", "p5.4.d"]].itertuples():
        counts = f"{row.combinations} combinations, score {row.best_score:g}"
        expected.append(f"{row.vehicles} vehicles: {counts}")
    assert capsys.readouterr().out.splitlines() == expected


@pytest.mark.parametrize("seed", range(12))
def test_plain_scoring_finds_the_best_of_all_combinations(seed):
    top = small_top(seed)
    routes = feasible_routes(top)
    if math.comb(len(routes), top.vehicles) > 20_000:
        top = top.replace(vehicles=1)
    picks = itertools.combinations(routes, min(top.vehicles, len(routes)))
    best = max(sum(top.scores[p] for p in {p for stops in pick for p in stops}) for pick in picks)
    stats = stopwatch.time_stage(top, "plain", threading.Event())
    assert (stats["routes"], stats["best_score"]) == (len(routes), pytest.approx(best))


@pytest.mark.parametrize(("routes", "size"), [(6, 3), (4, 4), (5, 1), (0, 0)])
def test_plain_scoring_meets_each_combination_once(routes, size):
    picked = np.arange(size)
    met = [tuple(picked)]
    while plain.next_combination(picked, routes):
        met.append(tuple(picked))
    assert met == list(itertools.combinations(range(routes), size))
    assert tuple(picked) == met[0]


def test_combining_dominates_on_the_instance_that_the_text_names():
    counts = time_listing(toplib.load("p5.3.f"), "cbj")
    assert math.comb(counts["routes"], 3) > 10 * counts["cbj_checks"]
    assert math.comb(counts["routes"], 4) > 1000 * counts["cbj_checks"]


def test_a_stored_listing_has_one_time_for_all_fleets(paper, rows):
    assert (rows.groupby(["map", "tmax"])[["bt_s", "cbj_s", "fc_s"]].nunique() == 1).all(axis=None)
    bars = paper["two_stages"].numbers
    assert list(bars.seconds) == list(rows.loc["p5.3.f", bars.stage + "_s"])


def test_a_fresh_time_is_the_same_everywhere():
    names = ["table_2", "table_9", "figure_4_to_6", "figure_7_to_9", "two_stages"]
    settings = {"variants": "cbj", "timings": "fresh", "scoring": "incremental"}
    paper = run(*names, instances="p5.2.b, p5.3.c", **settings)
    table = paper["table_9"].numbers
    assert set(table.cbj_source) == {"fresh"} and "stored" not in paper["table_9"].caption
    (seconds,) = {*table.cbj_s, *paper["table_2"].numbers.cbj_s}
    assert paper["two_stages"].numbers.seconds[0] == seconds
    assert ours(paper["figure_4_to_6"].numbers).set_index("tmax").seconds[5] == seconds
    totals = ours(paper["figure_7_to_9"].numbers).set_index(["curve", "vehicles"]).seconds
    assert totals["CBJ + combining", 3] == seconds + table.combine_s[1]


def test_chosen_instances_and_an_own_file_make_one_table():
    paper = run("table_2", *TABLES, instances=["p5.2.b", OWN, "p5.2.c"], variants=["fc", "bt"])
    assert [name for name in TABLES if paper[name]] == ["table_9"]
    table, top = paper["table_9"], toplib.read(OWN)
    assert list(table.content["instance"]) == ["p5.2.b", "chao_clean.txt", "p5.2.c"]
    assert "CBJ" not in table.content and table.verdict == ""
    assert list(table.content["fresh"]) == ["", "BT, FC, combining", ""]
    assert "stored ones" in table.caption and "column fresh" in table.caption
    own = table.numbers.iloc[1]
    assert (own.routes, own.best_score) == (len(feasible_routes(top)), best_score(top))
    assert own.filter(like="published").isna().all()
    means = paper["table_2"].numbers
    assert means.bt_s[1] == own.bt_s and means.bt_s_published[0] == pytest.approx(0.00115)
    assert list(means.bt_source) == ["stored", "fresh", "fresh and stored"]


@pytest.mark.parametrize(("name", "count"), [("p1", 54), ("p3.2", 20), ("p6", 42)])
def test_a_map_or_a_set_stands_for_its_instances(name, count):
    benchmark(f"{name[:2]}.2.a")
    paper = run("table_1", "figure_4_to_6", instances=name, tmax=[3, 6], variants="fc")
    assert list(paper["table_1"].numbers.instances) == [count]
    curve = ours(paper["figure_4_to_6"].numbers)
    assert list(zip(curve["map"], curve.tmax)) == [(name[:2], 3), (name[:2], 6)]
    assert (curve.seconds > 0).all()


def test_two_instances_of_one_name_are_not_averaged():
    twins = [small_top(seed).replace(name="town", vehicles=2) for seed in (1, 2)]
    paper = run("table_2", variants="fc")
    paper.set(instances=twins)
    means = paper["table_2"].numbers
    assert list(means["map"][:2]) == ["town", "town (2)"] and list(means.instances[:2]) == [1, 1]


@pytest.mark.parametrize("name", ["p5.3.e", "p5"])
def test_a_file_named_like_a_benchmark_gets_nothing_of_its(name, tmp_path):
    shutil.copy(OWN, tmp_path / name)
    names = ["table_3", "figure_4_to_6"]
    paper = open_paper("backtracking", names, tmp_path, instances=[name], variants="fc")["paper"]
    table = paper["table_3"]
    assert table.numbers.routes[0] == len(feasible_routes(toplib.read(OWN)))
    assert table.numbers.filter(like="published").isna().all(axis=None)
    assert "973,819" not in table.caption and ("FC", "pub.") not in table.content
    assert set(paper["figure_4_to_6"].numbers.source) == {"fresh"}


def test_a_changed_map_gets_no_stored_or_published_numbers():
    top = toplib.load("p5.2.b")
    paper = run("table_3")
    paper.set(instances=[top.replace(scores=2 * top.scores)])
    numbers = paper["table_3"].numbers
    assert (numbers.fc_source[0], numbers.best_score[0]) == ("fresh", 40)
    assert numbers.filter(like="published").isna().all(axis=None)


def test_past_the_published_range_long_runs_are_estimates():
    names = ["figure_4_to_6", "combinations_against_routes"]
    settings = {"instances": "p5.2.b", "tmax": "6, 10, 20, 65", "vehicles": 4, "variants": "fc"}
    paper = run(*names, **settings, time_limit=0.05)
    figure = paper["figure_4_to_6"]
    listing = ours(figure.numbers).query("curve == 'FC'")
    assert list(listing.source) == ["fresh", "stored", "estimate", "estimate"]
    assert list(listing.estimated) == [False, False, True, True]
    assert listing.seconds.is_monotonic_increasing
    assert "estimate" in figure.caption and "ringed" in figure.caption
    assert any(line.get_linestyle() == ":" for line in figure.content.axes[0].lines)
    assert 12.5 in set(figure.numbers.query("source == 'published'").tmax)
    counts = paper["combinations_against_routes"].numbers
    assert list(counts.estimated) == [False, False, True, True]
    assert counts.combinations[1] == math.comb(461, 4)
    assert counts.routes[2] == pytest.approx(2_065_821, rel=0.2)  # from backtracking_wall.csv
    with plots.style("screen"):
        assert [faults(paper[name].content) for name in names] == [[], []]


def test_a_first_look_estimates_what_is_then_timed():
    top = toplib.load("p5.2.a", tmax=13)
    assert solved(top, "bt", 60, first_look=True).stats["estimated"]
    assert "estimated" not in solved(top.replace(tmax=5), "bt", 60, first_look=True).stats
    paper = run("figure_4_to_6", instances="p5.2.a", tmax=13, variants="bt", time_limit=60)
    assert list(ours(paper["figure_4_to_6"].numbers).source) == ["fresh"]


def test_a_list_too_large_for_the_memory_is_not_combined():
    stats = solved(toplib.load("p5.2.b", tmax=20, vehicles=1), "combine", 600).stats
    assert stats["estimated"] and stats["combine_s"] < 600


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_small_tree_is_foreseen_exactly(variant):
    for top in map(small_top, range(12)):
        counts = time_listing(top, variant, rounds=1)
        foreseen = foresight.foresee_listing(Network.of(top), variant, threading.Event())
        assert foreseen == (counts[f"{variant}_checks"], counts["routes"])


@pytest.mark.parametrize("name", ["p5", "p2", "p3", "p7"])
def test_the_reports_checks_are_foreseen_within_15_per_cent_and_roughly_within_half(rows, name):
    for instance, row in rows[rows["map"] == name].drop_duplicates("tmax").iterrows():
        network = Network.of(benchmark(instance))
        for variant in VARIANTS:
            for cells, error in ((foresight.SAMPLE_CELLS, 0.15), (foresight.ROUGH_CELLS, 0.5)):
                checks, _ = foresight.foresee_listing(network, variant, threading.Event(), cells)
                assert checks == pytest.approx(row[f"{variant}_checks"], rel=error)


def test_a_fleet_as_large_as_the_list_is_foreseen_to_be_slow():
    assert foresight.combinations(61, 61) == 1 and foresight.combining_work(61, 61) > 2**60


@pytest.mark.parametrize(("stage", "name"), [("bt", "p5.2.l"), ("plain", "p5.4.h")])
def test_stop_ends_a_long_run(stage, name):
    stop = threading.Event()
    threading.Timer(0.3, stop.set).start()
    assert solved(toplib.load(name), stage, 1e12, stop).stats == {"interrupted": True}


def test_a_run_that_was_foreseen_wrongly_is_given_up(monkeypatch):
    monkeypatch.setattr(foresight, "foresee_listing", lambda *_: (1.0, 1.0))
    stats = solved(toplib.load("p5.2.l"), "bt", 0.1).stats
    assert stats["estimated"] and stats["bt_s"] > 0.1


@pytest.fixture
def stopping(monkeypatch):
    """Presses Stop in place of the timings after the first few."""

    def after(count):
        solve, calls = stopwatch.Stopwatch.solve, itertools.count()

        def solve_or_stop(self, top, *, stop, **options):
            if next(calls) < count:
                return solve(self, top, stop=stop, **options)
            stop.set()
            return toplib.Result(top, [], "unknown", stats={"interrupted": True})

        monkeypatch.setattr(stopwatch.Stopwatch, "solve", solve_or_stop)

    return after


def test_every_result_can_be_drawn_before_any_run_has_ended(stopping):
    stopping(0)
    names = [*FIGURES, "combinations_against_routes", "table_2", "table_3"]
    paper = run(*names, instances=OWN)
    for name in names:
        assert "Unfinished: 0 of" in paper[name].caption, name
    for name in names[:-2]:
        assert plots.look.render(paper[name].content, quick=True)


def test_the_command_of_a_stopped_figure_gives_the_very_seconds(stopping, tmp_path, monkeypatch):
    stopping(4)
    paper = run("figure_4_to_6", instances="p5", tmax=[4, 5, 6, 8])
    sources = ours(paper["figure_4_to_6"].numbers).source.value_counts()
    assert sources.to_dict() == {"waiting": 5, "fresh": 4, "stored": 3}
    monkeypatch.undo()
    monkeypatch.chdir(tmp_path)
    path, command = paper.save("figure_4_to_6", "csv")
    saved = path.read_bytes()
    path.unlink()
    assert main(shlex.split(command)[1:]) == 0
    assert path.read_bytes() == saved


def test_a_stopped_figure_goes_on_where_it_was(stopping, monkeypatch):
    stopping(2)
    paper = run("figure_4_to_6", instances="p5", tmax=[4, 6])
    before = paper["figure_4_to_6"].numbers.query("source == 'fresh'").seconds
    monkeypatch.undo()
    paper.set(tmax=[4, 6])
    figure = paper["figure_4_to_6"]
    assert len(before) == 2 and list(figure.numbers.seconds[before.index]) == list(before)
    assert set(ours(figure.numbers).source) == {"fresh"} and "Unfinished" not in figure.caption


def test_without_files_fresh_timings_say_what_is_left_out(no_files):
    paper = run("table_2", instances=["p3.2.a", "p4.2.a", "p5.2.b"], timings="fresh")
    assert "toplib fetch): p3, p4.2.a." in paper["table_2"].caption
    assert list(np.isnan(paper["table_2"].numbers.bt_s)) == [True, False, True]


def test_without_files_a_set_has_its_stored_rows(no_files):
    figure = run("figure_4_to_6", instances="p3.2")["figure_4_to_6"]
    assert set(figure.numbers.source) == {"stored", "published"}
    assert "Fig. 4" in titles(figure)[0] and "p3.2.f" in figure.caption


def test_times_on_an_axis_have_their_units():
    seconds = [2e-9, 1e-4, 1e-3, 0.5, 1, 1000, 1e4, 1e20]
    words = ["2 ns", "100 µs", "1 ms", "500 ms", "1 s", "1000 s", "1e4 s", "1e20 s"]
    assert [charts.with_unit(each) for each in seconds] == words


@pytest.mark.parametrize("seed", range(6))
def test_an_axis_of_time_holds_its_times_and_has_two_to_seven_ticks(seed):
    rng = np.random.default_rng(seed)
    _, ax = plots.panels()
    for span in (0, 0.3, 1, 1.7, 2, 5, 12, 60):
        seconds = 10 ** (rng.uniform(-8, 3) + np.array([0, span]))
        charts.time_scale(ax, seconds)
        low, high = ax.get_ylim()
        assert low < seconds[0] and seconds[1] < high and 2 <= len(ax.get_yticks()) <= 7


def test_a_copy_of_the_released_notebook_gives_the_released_numbers(monkeypatch):
    monkeypatch.chdir(FOLDER)
    names = ["table_2", "figure_4_to_6", "table_9"]
    monkeypatch.setattr("toplib.course.paper.Paper._includes", lambda _, name: name in names)
    variables = {}
    for cell in json.loads((RELEASED / "papers" / "backtracking.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), variables)
    paper = variables["paper"]
    for name in names:
        old = pd.read_csv(RELEASED / "figures" / "backtracking" / f"{name}.csv")
        counts = old.select_dtypes("number").filter(regex="published|tmax|checks").astype(float)
        assert list(paper[name].numbers.columns) == list(old.columns)
        assert np.allclose(paper[name].numbers[counts.columns].astype(float), counts)
    paper.set(instances=["p5.2.b", OWN])
    assert list(paper["table_9"].numbers.fc_source) == ["stored", "fresh"]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("instances", "p9.9.z", "no instance 'p9.9.z'"),
        ("instances", "appendix_b", "instances must be TOPs"),
        ("variants", "dfs", "variants"),
        ("variants", [], "variants"),
        ("tmax", [-1], "tmax"),
        ("tmax", "far", "tmax"),
        ("vehicles", 2.5, "vehicles"),
        ("scoring", "clever", "scoring"),
        ("timings", "old", "timings"),
        ("time_limit", None, "time_limit"),
    ],
)
def test_a_bad_value_is_refused_by_name(key, value, words):
    with pytest.raises(ValueError, match=words):
        run("figure_7_to_9", **{key: value})
