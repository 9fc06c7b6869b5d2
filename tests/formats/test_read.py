import gzip
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import INPUTS, ROOT, data_folder

import toplib

CLEAN = (INPUTS / "stops_clean.csv").read_text("utf-8")
FLEET = {"vehicles": 2, "tmax": 14}
EXPECTED = toplib.read(INPUTS / "chao_clean.txt")


def read(text, **options):
    return toplib.read({"name": "mine.csv", "content": text.encode()}, **options)


def workbook(**tabs):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in tabs.items():
        tab = book.create_sheet(title)
        for row in rows:
            tab.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", ["semicolons", "bare_header", "bare_header_counts_customers"])
def test_chao_spellings(name):
    assert toplib.read(INPUTS / f"chao_{name}.txt") == EXPECTED
    assert toplib.solve(EXPECTED, "backtracking").objective == 100


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", "\r\n,,,\r\n\r\n").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", " , ").encode(),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
        ("Our places, May\n\n" + CLEAN).encode(),
        CLEAN.replace("name,x,y,score", "NOMBRE,X (km),Y (km),Puntuación").encode(),
        gzip.compress(CLEAN.encode()),
        (INPUTS / "stops_spreadsheet_pt.csv").read_bytes(),
        pd.read_csv(io.StringIO(CLEAN)).iloc[:, ::-1].to_csv().encode(),
        workbook(
            notes=[["Hello"]],
            stops=[
                ["Title"],
                [],
                *pd.read_csv(io.StringIO(CLEAN), header=None).to_numpy().tolist(),
            ],
        ),
    ],
    ids=range(15),
)
def test_files_as_people_save_them(content):
    top = toplib.read(content, **FLEET)
    assert top == EXPECTED and top.names[1:4] == ("Café", "Museo", "São Bento")


def test_every_kind_of_source():
    path, frame = INPUTS / "stops_clean.csv", pd.read_csv(io.StringIO(CLEAN))
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (
            path,
            str(path),
            binary,
            text,
            memoryview(path.read_bytes()),
            frame,
            frame.set_index("name"),
        ):
            top = toplib.read(source, **FLEET)
            assert top == EXPECTED and top.names[0] == "Depot"


def test_keywords_name_columns_and_ends():
    text = "who,a,b,worth,min\nP,0,0,0,0\nQ,3,4,5,1\nR,6,8,7,2\n"
    columns = {"x": "a", "y": "b", "names": "who", "scores": "worth", "service_times": "min"}
    assert toplib.solve(read(text, **columns, tmax=13, end="anywhere")).routes == [[0, 1, 2]]
    assert toplib.solve(read(text, **columns, tmax=13, end="start")).routes == [[0, 1, 0]]
    assert toplib.solve(read(text, **columns, tmax=13, start="R", end="P")).routes == [[2, 1, 0]]
    assert isinstance(read(CLEAN, scores=None), toplib.MTSP)
    with pytest.warns(UserWarning, match="last point, 'R'"):
        read(text, **columns, tmax=13)


def test_latitude_and_longitude():
    mtsp = read("Ciudad;Longitud;Latitud\nMadrid;-3,7038;40,4168\nLisboa;-9,1393;38,7223\n")
    assert mtsp.distances[0, 1] == pytest.approx(502.4, abs=0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("3.5,25", "3.5,high"), "line 4: column 'score' holds 'high'"),
        (CLEAN.replace("3.5,25", ",25"), "line 4: column 'y' has no value"),
        (CLEAN.replace("3.5,25", "NaN,25"), "line 4: column 'y' holds 'NaN'"),
        (CLEAN.replace("3.5,25", "3.5,-25"), "line 4: column 'score' holds -25"),
        (CLEAN.replace("3.5,25", "3,5,25"), "line 4: there are 5 values for 4 columns"),
        (CLEAN.replace("Museo", '"Museo'), "line 4: a quotation mark"),
        (CLEAN + "Total,,,152\n", "line 11: 'Total' looks like a row of totals"),
        ("A,1,1,1\n" + CLEAN, "line 1: this looks like a point"),
        ("lat,lon\n1,2\n200,3\n", "line 3: column 'lat' holds 200, but a latitude"),
        ("x;y\n1.234;2\n3;4\n", "line 2: '1.234' in column 'x' may have a decimal or a thousands"),
        ("x,y,score,prize\n0,0,0,0\n1,1,0,0\n", "line 1: columns 'score' and 'prize'"),
        ("x,y,lat,lon\n0,0,0,0\n1,1,0,0\n", "line 1: there are both"),
        ("x,y\n1,2\n", "line 2: the table ends after 1 points"),
        ("1,2,5\n3,4,6\n5,6,7\n", "line 1: found"),
        (",A,B,C\nA,0,1,2\nB,1,0,2\n", "line 3: the matrix ends without a row for 'C'"),
        ("0,1,2\n1,0,-2\n2,2,0\n", "line 2: column '3' holds the negative time -2"),
        ("0,1,2\n1,0,2\n", "line 1: there are 3 values, but the matrix has 2 rows"),
        (
            (INPUTS / "chao_cut_short.txt").read_text(),
            "line 8: 9 points were announced and 5 found",
        ),
        (
            (INPUTS / "halves.tsp").read_text().replace("  3 2.5", "  2 2.5"),
            "line 9: node 2 is listed twice",
        ),
        (
            (INPUTS / "halves.tsp").read_text().replace("EUC_2D", "XRAY1"),
            "line 5: EDGE_WEIGHT_TYPE",
        ),
    ],
    ids=range(20),
)
def test_errors_name_the_file_the_line_and_the_cause(text, message):
    with pytest.raises(ValueError, match=re.escape(f"mine.csv, {message}")):
        read(text, tmax=14)


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    with pytest.raises(ValueError, match="line 4: byte 0xe9 is damaged"):
        toplib.read(CLEAN.encode().replace(b"Museo", b"Mus\xe9o"), **FLEET)


def test_thousands_marks():
    assert read("x;y\n1.234,5;2.000\n3;4\n").coords[0].tolist() == [1234.5, 2000]
    assert read('x,y\n"1,234.5",2.000\n3,4\n').coords[0].tolist() == [1234.5, 2]
    assert read("x;y\n1.234;2\n3;4\n", decimal=".").coords[0, 0] == 1.234


def test_two_sheets_need_a_choice():
    data = workbook(a=[["x", "y"], [0, 0], [1, 1]], b=[["x", "y"], [0, 0], [5, 5]])
    with pytest.raises(ValueError, match="sheet="):
        toplib.read(data)
    assert toplib.read(data, sheet="b").coords[1, 0] == 5


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n3,0,4\n5,6,0\n",
        "Minutes\n\n;A;B;C\nA;-;1;2\nB;3;;4\nC;5;6;0\n",
        "from,C,A,B\nA,2,0,1\nB,4,3,0\nC,0,5,6\n",
        "c,b,a,FROM,note\n2,1,0,A,ok\n4,0,3,B\n0,6,5,C\n",
        "A B C\n0 1 2\n3 0 4\n5 6 0\n",
        pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]]).to_csv(),
    ],
)
def test_matrices(text):
    mtsp = read(text)
    assert mtsp.distances.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]] and mtsp.coords is None


def test_a_matrix_with_scores_or_beside_a_table():
    top = toplib.read(ROOT / "data" / "examples" / "islands.csv", tmax=150, end="start")
    assert top.scores.tolist() == [0, 10, 15, 40, 20, 30] and not top.symmetric
    both = read("name,x,y\nB,0,0\nA,1,1\n", matrix=b",A,B\nA,0,7\nB,9,0\n")
    assert both.distances.tolist() == [[0, 9], [7, 0]]
    assert toplib.read(pd.DataFrame([[0, 7], [9, 0]])).distances[1, 0] == 9


def test_halves_go_up():
    for rounding, expected in ((None, [2.5, 6, 6.5]), ("tsplib", [3, 6, 7])):
        mtsp = toplib.read(INPUTS / "halves.tsp", rounding=rounding)
        assert mtsp.distance([0, 1, 0], [1, 2, 2]).tolist() == expected


@pytest.mark.parametrize("side", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_every_explicit_layout(side, diagonal, order):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    kept = [
        (i, j) for i, j in cells if (i == j and diagonal) or (i < j if side == "UPPER" else i > j)
    ]
    text = (
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {side}{diagonal}_{order}\n"
    )
    text += "EDGE_WEIGHT_SECTION\n" + " ".join(str(matrix[cell]) for cell in kept)
    assert (read(text).distances == matrix).all()


def test_every_optimal_tour_has_its_published_length():
    paths = sorted(data_folder("tsplib").glob("*.opt.tour"))
    assert paths
    for path in paths:
        name, (tour,) = path.name.split(".")[0], toplib.read_tours(path)
        mtsp = toplib.load(name, rounding="tsplib", start=tour[0])
        assert toplib.check(mtsp, [[*tour, tour[0]]]) == toplib.best_known(name), name


@given(st.sampled_from(sorted(INPUTS.glob("[chs]*"))), st.data())
def test_a_damaged_file_reads_or_gives_a_value_error(path, data):
    content = bytearray(path.read_bytes())
    at = data.draw(st.integers(0, len(content)))
    content[at : at + data.draw(st.integers(0, 30))] = data.draw(st.binary(max_size=3))
    try:
        assert toplib.read(bytes(content), tmax=9, end="start").n >= 2
    except ValueError as error:
        assert str(error).startswith("the data")
