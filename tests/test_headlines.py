"""The README's headline figures are those of the stored runs in data/results/."""

import importlib

import pytest
from support import ROOT

import toplib


@pytest.fixture(scope="module")
def report():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        return importlib.import_module("report")


def mean_gap(runs, method):
    return runs.gap[runs.method == method].clip(lower=0).mean()


def budget(runs):
    (seconds,) = runs.time_limit.unique()
    return f"{seconds:g} s"


def chao(report):
    runs = report.side_by_side()["chao"]
    assert mean_gap(runs, "search") == 0
    return [
        f"Chao's {runs.instance.nunique()} hard TOPs, {budget(runs)} each",
        "the best-known score on all",
        f"PyVRP {mean_gap(runs, 'pyvrp'):.2f}%, OR-Tools {mean_gap(runs, 'ortools'):.1f}%",
    ]


def dang(report):
    sets = report.side_by_side()
    runs, quarter = sets["dang"], sets["dang, every fourth"]
    others = report.beside_published(
        "peers_dang", "dang_heuristics", {"halns_mean": "halns_seconds"}
    )
    halns = others.loc["halns_mean"]
    return [
        f"Dang's {len(runs)} TOPs, {budget(runs)} each",
        f"mean gap {mean_gap(runs, 'search'):.2f}%",
        f"HALNS {halns['mean gap (%)']:.2f}% in {halns.seconds / 60:.0f} minutes",
        f"ours {mean_gap(quarter, 'search'):.2f}% and PyVRP {mean_gap(quarter, 'pyvrp'):.1f}%",
    ]


def oplib(report):
    table = report.beside_published("search_oplib", "oplib_heuristics", {"alns": "alns_seconds"})
    ours, alns = table.loc["search"], table.loc["alns"]
    return [
        f"OPLib's {ours.runs:.0f} tours of over 400 points, {ours.seconds:.0f} s each",
        f"{-ours['mean gap (%)']:.1f}% above the table on average",
        f"at worst {ours.worst:.1f}% short",
        f"ALNS {alns['mean gap (%)']:.1f}% short in {alns.seconds / 3600:.0f} hours",
    ]


def windows(report):
    table = report.with_windows()
    seconds = budget(report.results("peers_toptw"))
    return [
        f"{table.cases['search']} TOPs with time windows, {seconds} each",
        f"mean gap {table['all']['search']:.2f}%",
        f"PyVRP {table['all']['pyvrp with prize 15']:.1f}%",
    ]


def minmax(report):
    sets = report.side_by_side()
    runs, small = sets["minmax, all sizes"], sets["minmax"]
    return [
        f"{len(runs)} min-max mTSPs of 51 to 4,461 cities, {budget(runs)} each",
        f"mean gap {mean_gap(runs, 'search'):.2f}%, worst {runs.gap.max():.1f}%",
        f"on the {small.instance.nunique()} smallest: ours {mean_gap(small, 'search'):.2f}%",
        f"OR-Tools {mean_gap(small, 'ortools'):.1f}%",
    ]


def largest(report):
    runs = report.results("scale").query("instance == 'usa13509'")
    run = runs.iloc[0]
    gap = 100 * (run.objective / toplib.best_known("usa13509") - 1)
    return [
        f"13,509 cities, {budget(runs)}",
        f"{gap:.1f}% above the optimal tour, in {run.peak_mb:.0f} MB",
    ]


def proofs(report):
    settled = report.proofs().settled
    return [
        f"Chao's {report.results('bcp_chao').instance.nunique()} TOPs settled by proof",
        f"{settled[10]} in 10 s each, {settled[60]} in 60 s",
    ]


def test_every_headline_comes_from_the_stored_runs(report):
    section = (ROOT / "README.md").read_text("utf-8").split("## Headline figures")[1].split("##")[0]
    _, _, *rows = [line for line in section.splitlines() if line.startswith("|")]
    headlines = [chao, dang, oplib, windows, minmax, largest, proofs]
    for row, headline in zip(rows, headlines, strict=True):
        for words in headline(report):
            assert words in row
