"""Table 1 of the sets, Table 2 of mean times, and Tables 3 to 14 of every instance."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from backtracking_paper import cases, words
from backtracking_paper.cases import Case
from backtracking_paper.charts import whole
from backtracking_paper.timings import Results, measure
from toplib.course.paper import Exhibit, Job, Paper, listed

COUNTS = {"routes": "routes", "combinations": "combinations", "best_score": "score"}
PRINTED_MAPS = ("p2", "p3", "p5", "p7")
LARGEST = 1e15  # of the estimates that a table shows
FRESH = "those in the column fresh"
SLIPS = {
    8: """The same counts and scores, but for p3.4.a: our copy reads 1 route, perhaps a slip of the
    scan, and the printed score of 20 needs more.""",
    10: "The same counts and scores, once one slip of the scan is corrected.",
}

Columns = dict[tuple[str, str], pd.Series]  # by group and head


def sets(job: Job, paper: Paper, instances: Any, reading: Any) -> tuple[list[Case], list[str]]:
    """The cases of Table 1, and the instances whose files are missing."""
    return cases.find_cases(job, paper, instances, reading)


def table_1(found: tuple[list[Case], list[str]]) -> Exhibit | str:
    """A row for each map."""
    present, absent = found
    if not present:
        return words.left_out(absent)
    rows = []
    for name, group in pd.DataFrame(present).groupby("map", sort=False):
        points = group.points.iloc[0]
        printed = f"Set_{points}_234" if group.key.iloc[0] in PRINTED_MAPS else ""
        fleets = ", ".join(map(str, sorted(set(group.vehicles))))
        rows.append([name, printed, points, fleets, len(group), group.tmax.min(), group.tmax.max()])
    heads = ["map", "published name", "points", "vehicles", "instances"]
    numbers = pd.DataFrame(rows, columns=[*heads, "least Tmax", "greatest Tmax"])
    grouped = [*((head, "") for head in heads), ("Tmax", "from"), ("Tmax", "to")]
    table = numbers.set_axis(pd.MultiIndex.from_tuples(grouped), axis=1)
    caption = "The maps and their instances. After Table 1 of the backtracking report."
    verdict = "Its four sets are Chao's p2, p3, p5 and p7."
    return Exhibit(table, caption, numbers, verdict, origin=words.left_out(absent))


def listing_times(
    job: Job,
    paper: Paper,
    instances: Any,
    variants: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Time the listings of each instance."""
    found, absent = cases.find_cases(job, paper, instances, reading)
    yield from measure(job, paper, found, absent, cases.chosen(variants), timings, time_limit)


def table_2(results: Results, paper: Paper) -> Exhibit | str:
    """A row for each map and fleet, and one for the mean of those."""
    if results.rows.empty:
        return words.left_out(results.absent)
    groups = [group for _, group in results.rows.groupby(["map", "vehicles"], sort=False)]
    means = [_means(group, results.stages, paper) for group in groups]
    if len(groups) > 1:
        last = pd.DataFrame(means).filter(regex="_s(_published)?$").mean(skipna=False).to_dict()
        last |= pd.DataFrame(means).filter(like="_estimated").any().to_dict()
        means.append(last | {"map": "mean of the rows"})
        groups.append(results.rows)
    sizes = ["points", "vehicles", "instances"]
    numbers = pd.DataFrame(means).astype(dict.fromkeys(sizes, "Int64"))
    for stage in results.stages:
        sources = [sorted(set(group[f"{stage}_source"])) for group in groups]
        numbers[f"{stage}_source"] = [" and ".join(each) for each in sources]

    columns = {
        ("map", ""): numbers["map"].replace("mean of the rows", "mean"),
        ("points", ""): numbers.points,
        ("fleet", ""): numbers.vehicles,
    }
    seconds = _seconds(numbers, results.stages)
    remarks = _remarks(numbers, results.stages)
    sentences = [
        f"Mean seconds to list the routes, {_whose(seconds)}.",
        "Only Tmax makes a map's rows differ, since the fleet does not affect a listing.",
        _on_estimates(remarks),
    ]
    verdict = """FC is the quickest in every row, as published; but CBJ, which is published as the
    slowest, has a lower mean than BT on p7."""
    table = pd.DataFrame(columns | seconds | remarks)
    more = {"numbers": numbers, "verdict": verdict, "decimals": _decimals(seconds)}
    return words.exhibit(table, results, sentences, "Table 2", FRESH, **more)


def _means(group: pd.DataFrame, stages: list[str], paper: Paper) -> dict[str, Any]:
    """A row of Table 2. For one of the report's own groups it has the mean that is printed."""
    row = group[["map", "points", "vehicles"]].iloc[0].to_dict() | {"instances": len(group)}
    report = cases.report_rows(paper).values()
    limits = [each["tmax"] for each in report if each["table"] == group.table.iloc[0]]
    printed = group.filter(like="_s_published").mean(skipna=False).to_dict()
    if sorted(group.tmax) == sorted(limits):
        table = paper.published("backtracking_table2").set_index(["nodes", "vehicles"])
        printed = table.loc[row["points"], row["vehicles"]].add_suffix("_published").to_dict()
    for stage in stages:
        row[f"{stage}_s"] = group[f"{stage}_s"].mean(skipna=False)
        row[f"{stage}_s_published"] = printed[f"{stage}_s_published"]
        row[f"{stage}_estimated"] = (group[f"{stage}_source"] == "estimate").any()
    return row


def both_stages(
    job: Job,
    paper: Paper,
    instances: Any,
    variants: Any,
    timings: str,
    time_limit: float,
    reading: Any,
) -> Iterator[Results]:
    """Time the listings and the combining of each instance."""
    found, absent = cases.find_cases(job, paper, instances, reading)
    stages = [*cases.chosen(variants), "combine"]
    yield from measure(job, paper, found, absent, stages, timings, time_limit)


def table_of(number: int, results: Results, paper: Paper, instances: Any) -> Exhibit | str:
    """One of Tables 3 to 14. Chosen instances make one table, which is saved under any number."""
    rows = results.rows
    after = "Tables 3 to 14"
    if not listed(instances):
        rows = rows[rows.table == number]
        after = f"Table {number}"
    elif not paper.drawing_for_a_file:  # it is shown once, in the place of its first published row
        tables = [] if rows.empty else list(rows.table.dropna())
        if number != (tables[0] if tables else 3):
            return ""
    if rows.empty:
        return words.left_out(results.absent)

    numbers = _numbers(rows, results.stages)
    columns = {("instance", ""): numbers.instance, ("Tmax", ""): numbers.tmax}
    seconds = _seconds(numbers, results.stages)
    remarks = _remarks(numbers, results.stages)
    table = pd.DataFrame(columns | seconds | _counts(numbers) | remarks)
    maps = ", ".join(rows["map"].unique())
    fleets = ", ".join(map(str, sorted(set(rows.vehicles))))
    sentences = [
        f"Seconds to list and to combine the routes, counts and best scores, {_whose(seconds)}.",
        "We combine incrementally, where the report scores each combination from nothing.",
        f"Map: {maps}. Vehicles: {fleets}.",
        _on_estimates(remarks),
    ]
    if ((rows.key == "p5") & (rows.instance == "p5.3.e")).any():
        sentences.append("For p5.3.e our scan reads 973,819, which we correct to C(119, 3).")
    verdict = SLIPS.get(number, "The same counts and scores.")
    more = {"numbers": numbers, "verdict": verdict, "decimals": _decimals(seconds)}
    return words.exhibit(table, results._replace(rows=rows), sentences, after, FRESH, **more)


def _numbers(rows: pd.DataFrame, stages: list[str]) -> pd.DataFrame:
    numbers = rows.drop(columns=["key", "table"]).reset_index(drop=True)
    for stage in stages:
        numbers[f"{stage}_estimated"] = numbers[f"{stage}_source"] == "estimate"
    counts = numbers.filter(regex="(checks|routes|combinations)(_published)?$").columns
    numbers[counts] = numbers[counts].apply(whole)
    return numbers


def _side_by_side(numbers: pd.DataFrame, column: str, group: str) -> Columns:
    """A published column, unless it is empty, and ours without its largest estimates."""
    columns = {}
    if numbers[f"{column}_published"].notna().any():
        columns[group, "pub."] = numbers[f"{column}_published"].astype(float)
    ours = numbers[column].astype(float)
    columns[group, "ours"] = ours.where(ours < LARGEST)
    return columns


def _seconds(numbers: pd.DataFrame, stages: list[str]) -> Columns:
    columns: Columns = {}
    for stage in stages:
        columns |= _side_by_side(numbers, f"{stage}_s", words.NAMES[stage])
    return columns


def _whose(seconds: Columns) -> str:
    has_published = any(head == "pub." for _, head in seconds)
    return "as published (pub.) and ours" if has_published else "in our runs"


def _decimals(seconds: Columns) -> dict[tuple[str, str], int]:
    """The report's four decimals, and six or seven for ours, unless they run to hours."""
    decimals = {}
    for (group, head), values in seconds.items():
        if head == "pub.":
            decimals[group, head] = 4
        elif not (values > 1e4).any():
            decimals[group, head] = 7 if (values < 5e-7).any() else 6
    return decimals


def _counts(numbers: pd.DataFrame) -> Columns:
    columns: Columns = {}
    for count, group in COUNTS.items():
        for heads, values in _side_by_side(numbers, count, group).items():
            is_whole = (values.dropna() % 1 == 0).all()
            columns[heads] = whole(values) if is_whole else values
    return columns


def _remarks(numbers: pd.DataFrame, stages: list[str]) -> Columns:
    """Columns that name each row's estimates, and its fresh timings among stored ones, if any."""
    sources = pd.DataFrame({words.NAMES[stage]: numbers[f"{stage}_source"] for stage in stages})

    def having(word: str) -> pd.DataFrame:
        return sources.apply(lambda column: column.str.contains(word))

    flags = {"estimated": having("estimate")}
    if "routes_estimated" in numbers:
        flags["estimated"]["counts"] = numbers.routes_estimated
    if having("stored").any(axis=None):
        flags["fresh"] = having("fresh")
    return {
        (head, ""): pd.Series([", ".join(marks.columns[row]) for row in marks.to_numpy(bool)])
        for head, marks in flags.items()
        if marks.any(axis=None)
    }


def _on_estimates(remarks: Columns) -> str:
    if ("estimated", "") not in remarks:
        return ""
    return "A column names the estimates, of runs too large to make; those over 1e15 are blank."
