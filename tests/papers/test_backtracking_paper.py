"""The backtracking report's notebook."""

import math
import threading

import numpy as np
import pandas as pd
import pytest
from figure_faults import faults
from paper_runs import open_paper
from support import INPUTS, benchmark, best_score, feasible_routes, published, small_top

import toplib
from toplib import plots
from toplib.core.network import Network
from toplib.top.backtracking.timing import time_listing
from toplib.widgets.panel import Job

VARIANTS = ["bt", "cbj", "fc"]
TABLES = [f"table_{number}" for number in range(3, 15)]
PRINTED = published("backtracking_tables").set_index("instance")
OWN = str(INPUTS / "chao_clean.txt")


def run(*names, **settings):
    return open_paper("backtracking", only=names, **settings)["paper"]


def ours(numbers):
    return numbers[numbers.source != "published"]


@pytest.fixture(scope="module")
def paper():
    return open_paper("backtracking")["paper"]


@pytest.fixture(scope="module")
def rows(paper):
    return pd.concat([paper[name].numbers for name in TABLES]).set_index("instance")


@pytest.fixture
def notebook():
    """The notebook's variables, with nothing computed. Its modules can then be imported."""
    return open_paper("backtracking", only=[])


def test_the_tables_have_the_published_rows_and_counts(paper, rows):
    for number, printed in PRINTED.groupby("table"):
        assert list(paper[f"table_{number}"].content.instance) == list(printed.index)
    for column in ("routes", "combinations", "best_score", "bt_s", "cbj_s", "fc_s", "combine_s"):
        assert list(rows[f"{column}_published"]) == list(PRINTED[column])
    assert list(rows.index[rows.routes != PRINTED.routes]) == ["p3.4.a"]
    assert list(rows.combinations) == list(PRINTED.combinations)
    assert list(rows.best_score) == list(PRINTED.best_score)
    assert "scan" in paper["table_8"].verdict and "stored" in paper["table_8"].note


def test_figure_3_and_table_1(paper):
    counts = paper["figure_3_counts"].content
    assert list(counts.loc["total"][:5]) == [387, 278, 270, 292, 371]
    assert (counts["ours, 10 s"] >= counts.iloc[:, 1:4].max(axis=1)).all()
    assert 0 < counts["ours, 60 s"]["total"] - 371 < 10
    sets = paper["table_1"].content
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


def test_what_is_said_about_the_times(paper, rows):
    checks, seconds = rows.cbj_checks / rows.bt_checks, rows.cbj_s / rows.bt_s
    largest = ["p2.2.g", "p3.2.e", "p5.2.e"]
    assert checks[largest].between(2, 4).all() and seconds[largest].between(0.5, 1.6).all()
    assert checks["p7.2.d"] < 0.1 and seconds["p7.2.d"] < 0.2
    assert 4 < PRINTED.bt_s.sum() / rows.bt_s.sum() < 25
    assert PRINTED.combine_s.sum() / rows.combine_s.sum() > 2000
    dots = paper["seconds_and_checks"].numbers
    misfit = dots.seconds_published / dots.checks / (PRINTED.bt_s / rows.bt_checks).median()
    far = dots[~misfit.between(1 / 5, 5)]
    assert set(far.variant) == {"cbj"} and far.instance.str.startswith("p7").all()
    fleets = ["p3.2.b", "p3.3.d", "p3.4.f", "p5.2.b", "p5.3.c", "p5.4.d"]
    fleets = rows.loc[[*fleets, "p7.2.b", "p7.3.c", "p7.4.d"]]
    assert list(fleets.index[fleets.combine_s > fleets.cbj_s]) == ["p3.3.d", "p3.4.f"]
    assert paper["two_stages"].numbers.seconds.idxmax() == 3


def test_each_panel_of_figures_7_to_9_has_its_own_axis_and_fit(paper):
    figure = paper["figure_7_to_9"]
    assert len({ax.get_ylim() for ax in figure.content.axes}) == 6
    printed = figure.numbers.query("source == 'published'").dropna()
    assert list(printed.groupby("map").fit_factor.first().round(1)) == [76.5, 2.0, 2.5]


def test_combining_dominates_on_the_instance_that_the_text_names():
    counts = time_listing(toplib.load("p5.3.f"), "cbj")
    assert math.comb(counts["routes"], 3) > 10 * counts["cbj_checks"]
    assert math.comb(counts["routes"], 4) > 1000 * counts["cbj_checks"]
    numbers = run("figure_7_to_9", instances="p5.3.f", time_limit=0)["figure_7_to_9"].numbers
    assert list(ours(numbers).query("curve == 'combining'").vehicles) == [2, 3, 4]


def test_a_stored_listing_has_one_time_for_all_fleets(paper, rows):
    assert (rows.groupby(["map", "tmax"])[["bt_s", "cbj_s", "fc_s"]].nunique() == 1).all(axis=None)
    bars = paper["two_stages"].numbers
    assert list(bars.seconds) == list(rows.loc["p5.3.f", bars.stage + "_s"])


def test_a_fresh_time_is_the_same_everywhere():
    names = ["table_2", "table_9", "figure_4_to_6", "figure_7_to_9", "two_stages"]
    paper = run(*names, instances="p5.2.b, p5.3.c", variants="cbj", timings="fresh")
    table = paper["table_9"].numbers
    assert set(table.cbj_source) == {"fresh"} and paper["table_9"].note == ""
    (seconds,) = {*table.cbj_s, *paper["table_2"].numbers.cbj_s}
    assert paper["two_stages"].numbers.seconds[0] == seconds
    assert ours(paper["figure_4_to_6"].numbers).set_index("tmax").seconds[5] == seconds
    totals = ours(paper["figure_7_to_9"].numbers).set_index(["curve", "vehicles"]).seconds
    assert totals["CBJ + combining", 3] == seconds + table.combine_s[1]


def test_chosen_instances_and_an_own_file_make_one_table(tmp_path):
    paper = run("table_2", *TABLES, instances=["p5.2.b", OWN, "p5.2.c"], variants=["fc", "bt"])
    assert [name for name in TABLES if paper[name]] == ["table_9"]
    table, top = paper["table_9"], toplib.read(OWN)
    assert list(table.content.instance) == ["p5.2.b", top.name, "p5.2.c"]
    assert "CBJ ours" not in table.content and table.verdict == "" and "mixes" in table.caption
    own = table.numbers.iloc[1]
    assert (own.routes, own.best_score) == (len(feasible_routes(top)), best_score(top))
    assert own.filter(like="published").isna().all()
    means = paper["table_2"].numbers
    assert means.bt_s[1] == own.bt_s and means.bt_s_published[0] == pytest.approx(0.00115)
    path, command = paper.save("table_9", "tex", folder=tmp_path)
    assert "p5.2.c" in path.read_text("utf-8") and "--set" in command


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
    assert "estimate" in figure.caption and "mixes" in figure.caption
    assert any(line.get_linestyle() == ":" for line in figure.content.axes[1].lines)
    assert 12.5 in set(figure.numbers.query("source == 'published'").tmax)
    counts = paper["combinations_against_routes"].numbers
    assert list(counts.estimated) == [False, False, True, True]
    assert counts.combinations[1] == math.comb(461, 4)
    assert counts.routes[2] == pytest.approx(2_065_821, rel=0.2)  # from backtracking_wall.csv
    with plots.style("screen"):
        assert [faults(paper[name].content) for name in names] == [[], []]


def test_a_list_too_large_for_the_memory_is_not_combined():
    paper = run("table_3", variants="fc", time_limit=60)
    paper.set(instances=[toplib.load("p5.2.b", tmax=20, vehicles=1)])
    row = paper["table_3"].numbers.iloc[0]
    assert (row.routes, row.fc_source, row.combine_source) == (2_065_821, "fresh", "estimate")


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_small_tree_is_foreseen_exactly(notebook, variant):
    from backtracking_foresight import foresee_listing

    for top in map(small_top, range(12)):
        counts = time_listing(top, variant, rounds=1)
        foreseen = foresee_listing(Network.of(top), variant, threading.Event())
        assert foreseen == (counts[f"{variant}_checks"], counts["routes"])


@pytest.mark.parametrize("name", ["p5", "p2", "p3", "p7"])
def test_the_reports_checks_are_foreseen_within_15_per_cent(notebook, rows, name):
    from backtracking_foresight import foresee_listing

    for instance, row in rows[rows["map"] == name].iterrows():
        network = Network.of(benchmark(instance))
        for variant in VARIANTS:
            checks, _ = foresee_listing(network, variant, threading.Event())
            assert checks == pytest.approx(row[f"{variant}_checks"], rel=0.15)


def test_a_fleet_as_large_as_the_list_is_foreseen_to_be_slow(notebook):
    from backtracking_foresight import combinations, combining_work

    assert combinations(61, 61) == 1 and combining_work(61, 61) > 2**60


def test_stop_ends_a_long_run_and_keeps_the_rest(notebook):
    stop = threading.Event()
    settings = {"variants": "bt", "timings": "stored", "time_limit": 1e12, "reading": None}
    job = Job(lambda done: done and threading.Timer(0.2, stop.set).start(), stop)
    *_, results = notebook["listing_times"](job, ["p5.2.b", "p5.2.l"], **settings)
    assert list(results.rows.bt_source) == ["stored", "waiting"]
    assert "Unfinished" in notebook["table_2"](results).caption
    assert notebook["bench"]._fresh == {}


def test_a_run_that_was_foreseen_wrongly_is_given_up(notebook, monkeypatch):
    monkeypatch.setattr("backtracking_bench.foresee_listing", lambda *_: (1.0, 1.0))
    job = Job(lambda _: None, threading.Event())
    *_, results = notebook["listing_times"](job, "p5.2.l", "bt", "stored", 0.1, None)
    assert list(results.rows.bt_source) == ["estimate"] and results.rows.bt_s[0] > 0.1


def test_without_files_fresh_timings_say_what_is_left_out(no_files):
    paper = run("table_2", instances=["p3.2.a", "p4.2.a", "p5.2.b"], timings="fresh")
    assert "toplib fetch): p3, p4.2.a." in paper["table_2"].caption
    assert list(np.isnan(paper["table_2"].numbers.bt_s)) == [True, False, True]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("instances", "p9.9.z"),
        ("instances", "appendix_b"),
        ("variants", "dfs"),
        ("variants", []),
        ("tmax", [-1]),
        ("tmax", "far"),
        ("vehicles", 2.5),
        ("timings", "old"),
        ("time_limit", None),
    ],
)
def test_a_bad_value_is_refused_by_name(key, value):
    with pytest.raises(ValueError, match=key):
        run("figure_4_to_6", **{key: value})
