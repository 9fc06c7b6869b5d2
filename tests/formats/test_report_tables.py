"""Decimals, heads and words, and the formats that are text."""

import io
import math
import subprocess
import sys

import lxml.html
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_tables import AWKWARD, grouped, numbered, stored

import toplib
from toplib.formats._latex import FitWarning
from toplib.formats.reports import _table_bytes, _table_texts, format_table

KINDS = ["csv", "md", "tex", "html", "docx", "xlsx"]


def shown(values, head="x", **options):
    lines = format_table(pd.DataFrame({head: values}), "md", **options).splitlines()
    return [line.strip("| ") for line in lines[2:]]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([16.8, 13.08, 0], "16.80 13.08 0.00"),
        ([1.80277563773, 0, 12.5], "1.80 0.00 12.50"),
        ([730.0, 765.0], "730 765"),
        ([0.0001, 1.9743], "0.0001 1.9743"),
        ([0.00002, 3.5], "0.00002 3.50000"),
        ([0.1 + 0.2, 121.19999999999999], "0.3 121.2"),
        ([450.20134, 312175.44321], "450.2 312175.4"),
        ([0.0294372, 0.129573], "0.029 0.130"),
        ([1.0000123, 1.0000456], "1.000012 1.000046"),
        ([-9.065713, -4.2e-5, 0.197704, 1.5], "-9.07 0.00 0.20 1.50"),
        ([1.4e-14, 2.5, 3.25], "0.00 2.50 3.25"),
        ([0, 5e-7, 3.14159265], "0.00 0.00 3.14"),
        ([1.7e-16, 0.03], "1.7e-16 3.0e-02"),
        ([2.5e21, 12.0], "2.5e+21 1.2e+01"),
        ([2**63 - 1, 3], "9223372036854775807 3"),
        ([10**400, 3], f"{10**400} 3"),
        ([123456789012.0, 3], "123456789012 3"),
        ([math.inf, -math.inf, -0.0, 1.5], "∞ -∞ 0.0 1.5"),
        ([5e-324, 1.7e308], "4.9e-324 1.7e+308"),
        (["none", 2, 2.25], "none 2.00 2.25"),
        ([True, False], "True False"),
    ],
)
def test_a_column_has_one_count_of_decimals(values, expected):
    assert shown(values) == expected.split()


def test_missing_values_are_blank_and_degrees_keep_their_digits():
    assert shown([math.nan, 54.0]) == shown(pd.array([None, 54], "Int64")) == ["", "54"]
    assert shown([40.416775, 38.7], "lat") == ["40.416775", "38.700000"]


@given(st.lists(st.floats(1e-9, 1e18), min_size=1, max_size=8))
def test_no_positive_number_reads_as_zero_or_as_another(values):
    cells = shown(values)
    assert len({len(cell.partition("e")[0].partition(".")[2]) for cell in cells}) == 1
    assert [float(cell) for cell in cells] == pytest.approx(values, rel=0.5, abs=0)
    assert max(map(float, cells)) == pytest.approx(max(values), rel=0.005)


def test_a_stored_column_that_was_rounded_keeps_every_digit():
    checked = 0
    for frame in stored().values():
        for _, column in frame.select_dtypes(float).items():
            values = column.dropna().tolist()
            if all(value == round(value, 4) and abs(value) < 1e15 for value in values):
                assert [float(cell) for cell in shown(values)] == values
                checked += 1
    assert checked > 50


@pytest.mark.parametrize(
    ("decimals", "row"),
    [
        (None, "7.5 | 16.80 | 1.80 | 12"),
        (3, "7.500 | 16.800 | 1.803 | 12"),
        ({"BT": 0, ("BT", "ours"): 4}, "7.5 | 17 | 1.8028 | 12"),
        ({"ours": 1, "Tmax": 2, "BT pub.": 3}, "7.50 | 16.800 | 1.8 | 12.0"),
    ],
)
def test_decimals_go_by_table_group_or_column(decimals, row):
    assert f"| {row} | optimal |" in format_table(grouped(), "md", decimals=decimals)


def test_counts_with_gaps_stay_whole():
    assert shown([54, math.nan, math.inf], decimals=2) == ["54", "", "∞"]


def test_a_decimal_comma_reaches_numbers_and_leaves_names():
    frame = pd.DataFrame({"set": ["1.2"], "v": ["3.10"], 0.5: [1.25], "time": ["≈ 0.5 ± 0.1"]})
    assert format_table(frame, "md", decimal=",").splitlines()[::2] == [
        "| set | v | 0,5 | time |",
        "| 1.2 | 3.10 | 1,25 | ≈ 0,5 ± 0,1 |",
    ]


def test_a_plain_csv_has_every_digit():
    frame = grouped().rename(index={0: "=é"})
    frame["flag", ""] = [True, None]
    frame["big", ""] = [math.inf, 1e-20]
    assert _table_bytes(frame, "csv", caption="Unused.").decode() == (
        "\ufeffindex,Tmax,BT pub.,BT ours,FC ours,status,flag,big\r\n"
        "'=é,7.5,16.8,1.80277563773,12,optimal,True,inf\r\n"
        "1,10.0,13.08,-0.5,3400,feasible,,1e-20\r\n"
    )


def test_a_csv_with_commas_reads_back():
    text = format_table(grouped(), "csv", decimal=",", decimals={"pub.": 1})
    back = pd.read_csv(io.StringIO(text), sep=";", decimal=",")
    assert back.iloc[1].tolist() == [10, 13.1, -0.5, 3400, "feasible"]
    assert back["BT ours"][0] == 1.80277563773


def test_groups_span_their_columns():
    latex = format_table(grouped(), "tex")
    assert latex.startswith("\\begin{tabular}{rrrrl}\n") and latex.endswith("\\end{tabular}\n")
    assert r" & \multicolumn{2}{c}{BT} & \multicolumn{1}{c}{FC} &  \\" in latex
    assert "\\cmidrule(lr){2-3}\\cmidrule(lr){4-4}\nTmax & pub. & ours & ours & status" in latex
    top, heads = lxml.html.fromstring(format_table(grouped(), "html")).findall("thead/tr")
    assert [(cell.text_content(), cell.get("colspan")) for cell in top] == [
        ("", None),
        ("BT", "2"),
        ("FC", "1"),
        ("", None),
    ]
    assert [cell.text for cell in heads] == ["Tmax", "pub.", "ours", "ours", "status"]


def test_text_stays_text_in_a_page(tmp_path):
    frame = pd.DataFrame({"<i>é": AWKWARD})
    toplib.save_table(frame, tmp_path / "t.HTML", caption="</title> $5 & $6")
    page = lxml.html.parse(tmp_path / "t.HTML")
    cells = [cell.text_content() for cell in page.xpath("//title|//caption|//th|//td")]
    assert cells == ["</title> $5 & $6", "</title> $5 & $6", "<i>é", *AWKWARD]
    assert all(text == "$" for text in page.xpath("//table//text()") if "$" in text)


def test_every_listed_text_can_be_replaced():
    texts = _table_texts(grouped())
    assert texts == ["Tmax", "BT", "pub.", "ours", "FC", "status", "optimal", "feasible"]
    words = {text: text[::-1] for text in [*texts, "Times"]}
    lines = format_table(grouped(), "md", caption="Times", words=words, decimals={"BT": 1})
    assert lines.splitlines()[::2] == [
        "*semiT*",
        "| xamT | TB .bup | TB sruo | CF sruo | sutats |",
        "| 7.5 | 16.8 | 1.8 | 12 | lamitpo |",
    ]


@pytest.mark.parametrize(("rows", "groups", "fault"), [(71, 1, "71 rows"), (2, 5, "inches wide")])
def test_a_bare_tabular_warns_if_it_cannot_fit(tmp_path, rows, groups, fault):
    with pytest.warns(FitWarning, match=f"{fault}.*caption=") as caught:
        toplib.save_table(numbered(rows, groups), tmp_path / "t.tex")
    assert caught[0].filename == __file__
    assert (tmp_path / "t.tex").read_text().count(r"\begin") == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_odd_frames_are_written(kind):
    odd = {
        "when": pd.to_datetime(["2024-05-01", None]),
        "kind": pd.Categorical(["a\x07", None]),
        "list": [[1, 2], {}],
        "none": [None, None],
        "small": np.array([1.5, 2], "float32"),
    }
    twice = pd.DataFrame([[1, 2]], columns=["x", "x"])
    for frame in (pd.DataFrame(odd), twice, grouped().head(0), pd.DataFrame()):
        assert _table_bytes(frame, kind, caption="A table.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimals": -1}, "decimals must be a whole number"),
        ({"decimals": 10**6}, "at most 20"),
        ({"decimals": {"BT": 1.5}}, r"decimals\['BT'\] must be a whole"),
        ({"decimals": {"tmax": 1}}, "no column or group. Did you mean 'Tmax'"),
        ({"decimal": 2}, "decimal must be one of"),
        ({"width": 345}, "width, in inches, must be"),
        ({"caption": 3}, "caption must be a text"),
        ({"frame": pd.Series([1])}, "must be a DataFrame, not a Series"),
        ({"path": "t.pdf"}, "'docx', 'xlsx', not 'pdf'"),
    ],
)
def test_a_wrong_option_is_named_and_keeps_the_old_file(tmp_path, options, message):
    (path := tmp_path / "t.tex").write_text("old")
    with pytest.raises(ValueError, match=message):
        toplib.save_table(**{"frame": grouped(), "path": path} | options)
    assert path.read_text() == "old"


@pytest.mark.slow
def test_word_and_excel_are_imported_on_first_use():
    code = "import sys, toplib; print({'docx', 'openpyxl', 'lxml'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
