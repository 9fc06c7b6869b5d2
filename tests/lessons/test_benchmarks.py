"""The charts of the stored benchmark runs: each verdict against the runs."""

import numpy as np
from lesson_runs import run


def check_the_race(book):
    assert len(book.chao) == 157 and book.chao["search"].max() == 0
    assert (book.all_dang["search"] == 0).mean() > 0.5
    for gaps in (book.chao, book.dang):
        profiles = np.sort(gaps, axis=0)  # the search's, PyVRP's, and then the others
        assert (profiles[:, :1] <= profiles).all()
        assert (profiles[:, 1:2] <= profiles[:, 2:]).all()
    p = book.duels["p"].astype(float)
    assert book.duels["losses"][:3].sum() == 0 and p[:3].max() < 1e-9 and p[3] > 0.05
    assert book.chao.index.str[:2].nunique() == 4
    assert book.anytime["search"].max() < book.anytime.drop(columns="search").min().min()
    assert (book.anytime["GRASP"] < book.anytime["OR-Tools"]).all()
    assert book.dang["search"].mean() > book.all_dang["search"].mean()
    leads = [book.ahead.filter(like=f"-{size}-").mean() for size in (100, 200, 325, 450)]
    assert leads[0] > 0 and leads == sorted(leads)


def check_large_maps(book):
    for problem in ("top", "mtsp"):
        runs = book.sized.loc[[f"{problem} {n}" for n in book.sizes]]
        assert 100 < runs.seconds.iloc[-1] / runs.seconds.iloc[0] < 200
        assert runs.peak_mb.max() < 1.5 * runs.peak_mb.min()
    assert book.says(f"within {book.large['gap (%)'].max():.1f}% of every record")


def check_time_windows(book):
    assert len(book.windows) == 76 * 4
    solomon, cordeau = (cases.mean() for cases in book.families.values())
    assert solomon.idxmin() == cordeau.idxmin() == "toplib's search"
    assert (solomon < cordeau).all()


def check_proofs(book):
    assert book.says(f"settles {book.settled.sum()} of the {len(book.final)}")
    assert book.says(f"as in {sum(book.final.status == 'infeasible')} of them")
    early = book.short.loc[book.still.index]
    assert (early.nodes[early.bound > book.still.root_bound] == 1).all()
    assert book.still.gap.max() < 1 and (book.still.time_limit == 60).all()
    assert (book.final.bound.fillna(0) >= book.final.index.map(book.toplib.best_known)).all()
    in_p5 = book.report.index.str.startswith("p5")
    assert book.report.nodes[~in_p5].max() < 15 and book.report.nodes[in_p5].min() > 30
    moved = book.report["bound of the root"] - book.report["bound after 60 s"]
    assert moved[in_p5].max() <= 5


def test_the_verdicts_agree_with_the_runs():
    book = run("benchmarks")
    check_the_race(book)
    check_large_maps(book)
    check_time_windows(book)
    check_proofs(book)
