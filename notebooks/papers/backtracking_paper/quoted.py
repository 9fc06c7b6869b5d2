"""Figures 1 and 3, which are tables of other authors' results, beside our stored runs."""

import pandas as pd

from toplib.course.paper import STORED, Exhibit, Job, Paper

EXTRACT = """cmt101c_m3 cmt151b_m3 cmt151c_m2 cmt151c_m3 cmt151c_m4 cmt200b_m2 cmt200b_m3 cmt200b_m4
cmt200c_m2 cmt200c_m3 cmt200c_m4 eil101b_m3 eil101c_m2 eil101c_m3 gil262a_m2"""  # Figure 1's rows
ORLIS = 371  # instances of Chao's that Orlis et al. settle, after Hammami, Rekik and Coelho


def on_dang(job: Job, paper: Paper) -> pd.DataFrame:
    """Two published heuristics and our search, on the instances of Figure 1."""
    printed = paper.published("dang_heuristics").set_index("instance").loc[EXTRACT.split()]
    runs = paper.results("peers_dang").query("method == 'search'").set_index("instance")
    numbers = printed.filter(regex="^(psoia|pma)_").add_suffix("_published")
    return numbers.assign(score=runs.objective, time_limit=runs.time_limit).reset_index()


def figure_1(numbers: pd.DataFrame) -> Exhibit:
    """The best and mean scores and the seconds of each."""
    columns = {("instance", ""): numbers.instance}
    for method in ("PSOiA", "PMA"):
        for head, column in (("best", "best"), ("mean", "mean"), ("s", "seconds")):
            columns[f"{method} (pub.)", head] = numbers[f"{method.lower()}_{column}_published"]
    columns["ours", "score"] = numbers.score
    columns["ours", "s"] = numbers.time_limit
    caption = """Scores and seconds (s) of two heuristics on 15 of Dang's 82 instances, as published
    (pub.) and tabulated by Hammami, Rekik and Coelho (2020), beside one run of our search on a
    newer machine. After Figure 1 of the backtracking report."""
    verdict = """Our run reaches the better of the two best scores on all 15. Three of them were
    among the instances that it was tuned on."""
    decimals = {("PSOiA (pub.)", "s"): 1, ("PMA (pub.)", "s"): 1}
    table = pd.DataFrame(columns)
    return Exhibit(table, caption, numbers, verdict, origin=STORED, decimals=decimals)


def settled_by_set(job: Job, paper: Paper) -> pd.DataFrame:
    """How many instances of each of Chao's sets were solved, as published and by our "bcp"."""
    counts = paper.published("backtracking_figure3").set_index("set")
    methods = ["Dang et al.", "Boussier et al.", "third method"]
    counts.columns = ["instances", *(f"{method} (published)" for method in methods)]
    runs = paper.results("bcp_chao")
    settled = runs[runs.status.isin(["optimal", "infeasible"])]
    for seconds in (10, 60):
        names = settled.instance[settled.time_limit <= seconds].drop_duplicates()
        counts[f"ours, {seconds} s"] = names.str[:2].value_counts()
    counts.loc["total"] = counts.sum()
    counts.insert(4, "Orlis et al., 1 hour (published)", pd.Series({"total": ORLIS}, dtype="Int64"))
    return counts.reset_index()


def figure_3(counts: pd.DataFrame) -> Exhibit:
    """The counts, with the heuristic's apart from the proofs."""
    columns = {
        ("set", ""): "set",
        ("size", ""): "instances",
        ("exact (pub.)", "Dang"): "Dang et al. (published)",
        ("exact (pub.)", "Boussier"): "Boussier et al. (published)",
        ("exact (pub.)", "Orlis"): "Orlis et al., 1 hour (published)",
        ("heuristic (pub.)", "k-means"): "third method (published)",
        ("exact (ours)", "10 s"): "ours, 10 s",
        ("exact (ours)", "60 s"): "ours, 60 s",
    }
    table = pd.DataFrame({heads: counts[column] for heads, column in columns.items()})
    caption = """Instances of Chao's sets that were solved, as published (pub.) and by our
    branch-cut-and-price, on different machines and under different time limits; Orlis et al. had
    an hour. After Figure 3 of the backtracking report. The column k-means is of its
    reference [10], a heuristic of clustering and improvement, and so is no count of proofs."""
    verdict = """On every set we prove at least as many as the three counts that it quotes, but with
    a newer machine and a solver that was tuned on these instances."""
    return Exhibit(table, caption, counts, verdict, origin=STORED)
