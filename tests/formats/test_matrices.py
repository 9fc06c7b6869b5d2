"""Travel times as people keep them, and their join with a table of points."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import INPUTS, seeds
from user_files import NAMES, SQUARE, TIMES, S, read, refused, text_of

from toplib.formats.reading import read_quietly

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a plain file warns of nothing


@pytest.mark.parametrize(
    "text",
    [
        "Base,0,12,25,31\nAsh,12,0,14,22\nBirch,25,14,0,9\nCedar,31,22,9,0",
        "Base,0,12,25,31\nAsh,,0,14,22\nBirch,,,0,9\nCedar,,,,0",
        "Base\nAsh;12\nBirch;25;14\nCedar;31;22;9",
        "0\n12 0\n25 14 0\n31 22 9 0",
        "12\n25 14\n31 22 9",
        "0 12 25 31\n0 14 22\n0 9\n0",
        "12 25 31\n14 22\n9",
        "4\n0 12 25 31\n12 0 14 22\n25 14 0 9\n31 22 9 0",
        "1 0 12 25 31\n2 12 0 14 22\n3 25 14 0 9\n4 31 22 9 0",
        "# A B C D\n0 12 25 31\n12 0 14 22\n25 14 0 9\n31 22 9 0",
        "7,8,9,5\n0,12,25,31\n12,0,14,22\n25,14,0,9\n31,22,9,0",
        "inf 12 25 31\n12 inf 14 22\n25 14 inf 9\n31 22 9 inf",
        ",A,B,C,D\nA,-,12,25,31\nB,-,-,14,22\nC,-,-,-,9\nD,-,-,-,-",
        ",A,B,C,D\nA,,,,\nB,12\nC,25,14\nD,31,22,9",
        "0:00 0:12 0:25 0:31\n0:12 0:00 0:14 0:22\n0:25 0:14 0 00:09:00\n0:31 0:22 0:09 0:00",
        pd.DataFrame(TIMES, NAMES, NAMES).to_string(),
        pd.DataFrame(TIMES).to_csv(index=False),
        "Von;Nach;Fahrzeit (min)\nA;B;12\nA;C;25\nD;A;31\nB;C;14\nB;D;22\nC;D;9",
        "km,to_id,from_id\n12,2,1\n25,3,1\n31,4,1\n14,3,2\n22,4,2\n9,4,3",
        "A B 12\nA C 25\nA D 31\nB C 14\nB D 22\nC D 9",
        ",A,B,C\nB,12\nC,25,14\nD,31,22,9",
        "km,B,C,D\nA,12,25,31\nB,,14,22\nC,,,9",
        "9999 12 25 31\n12 9999 14 22\n25 14 9999 9\n31 22 9 9999",
        "town 1,town 2,d\nA,B,12\nA,C,25\nA,D,31\nB,C,14\nB,D,22\nC,D,9",
        "Minutes\nA,0\nB,12,0\nC,25,14,0\nD,31,22,9,0",
        "D,C,B,A,\n31,25,12,0,A\n22,14,0,12,B\n9,0,14,25,C\n0,9,22,31,D",
    ],
    ids=range(26),
)
def test_one_matrix_in_many_forms(text):
    assert read(text).matrix.tolist() == TIMES.tolist()


@given(seeds, st.sampled_from(",;\t "), st.sampled_from(["savetxt", "left", "both", "pairs"]))
def test_any_matrix_that_numpy_or_pandas_writes_comes_back(seed, gap, form):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 8))
    times = np.where(rng.random((n, n)) < 0.1, np.inf, rng.integers(1, 400, (n, n)) / 4)
    np.fill_diagonal(times, 0)
    frame, file = pd.DataFrame(times, *[[f"P{i}" for i in range(n)]] * 2), io.StringIO()
    if form == "savetxt":
        np.savetxt(file, times, delimiter=gap)
    elif form == "pairs":
        frame.stack().rename_axis(["origin", "destination"]).rename("time").to_csv(file, sep=gap)
    else:
        frame.to_csv(file, sep=gap, header=form == "both")
    assert read(file.getvalue()).matrix.tolist() == times.tolist()


@pytest.mark.parametrize("mark", ["-1", "", "-", "NaN", "x"])
def test_other_marks_for_no_road_are_refused_with_the_way_in(mark):
    with pytest.raises(ValueError, match=r"line 3: column 'Birch' .*write inf"):
        read(SQUARE.replace("0,14,22", f"0,{mark},22"))


def test_zeros_warn_unless_they_are_a_dummy_depot_or_one_place_twice():
    with pytest.warns(UserWarning, match="2 zeros that make travel free, as from 'Ash' to 'Birch'"):
        read(SQUARE.replace("14", "0"))
    assert read("0 5 7\n0 0 3\n0 3 0").matrix[1, 0] == 0  # open routes
    assert read("0 5 0\n5 0 5\n0 5 0").matrix[0, 2] == 0


def test_the_first_row_of_a_symmetric_matrix_is_never_its_labels():
    refused("line 1: there are 4 values", "0,12,25,note\n12,0,14,ok\n25,14,0,ok")


def test_lists_of_trips_in_doubt():
    with pytest.warns(UserWarning, match="3 trips are not listed"):
        assert read("from,to,t\nA,B,1\nB,A,2\nB,C,3").matrix[2, 1] == np.inf
    refused("line 3: this trip is listed twice", "from,to,t\nA,B,1\nA,B,2")
    both = "from,to,distance,duration\nA,B,1,7\nB,C,2,8\nA,C,3,9"
    refused("pass travel=", both)
    assert read(both, travel="duration").matrix[0].tolist() == [0, 7, 9]
    numbered = read("1 2 5\n1 3 6\n2 3 7", columns=["from", "to", "time"])
    assert numbered.matrix[2].tolist() == [6, 7, 0]
    refused("among times in h:mm", ",A,B\nA,0,1:30\nB,1.5,0")


def test_a_matrix_keeps_the_coordinates_beside_it():
    mtsp = read("name,x,y,A,B,C\nA,0,0,0,7,8\nB,1,0,7,0,9\nC,0,1,8,9,0")
    assert mtsp.distances[1, 2] == 9 and mtsp.coords[1].tolist() == [1, 0]


@given(st.permutations(range(4)), st.sampled_from(["id", "name", "Kundennr"]), st.integers(0, 2))
def test_points_and_a_matrix_are_joined_by_their_labels(order, header, base):
    labels = [["0", "1", "2", "3"], ["1", "2", "3", "4"], NAMES][base]
    table = f"{header},score\n" + "".join(f"{labels[i].upper()},{i}\n" for i in order)
    top = read(table, matrix=pd.DataFrame(TIMES, labels, labels).to_csv().encode(), tmax=9, **S)
    assert top.matrix.tolist() == TIMES[np.ix_(order, order)].tolist()


def test_scores_under_a_title_are_joined():
    top = read(
        "Scores\n" + text_of("only_scores.csv"), matrix=INPUTS / "only_times.csv", tmax=9, **S
    )
    assert top.scores.tolist() == [0, 10, 25, 15, 20, 10] and top.coords is None


def test_joins_that_do_not_fit():
    times = SQUARE.encode()
    refused("no row for the point 'Elm'", "name,x,y\nBase,0,0\nElm,1,1", matrix=times)
    refused("no row for the point '9'", "id,x,y\n101,0,0\n9,1,1", matrix=INPUTS / "by_id_times.csv")
    refused("it has 2 points, the matrix 4", "name,score\nA,0\nB,1", matrix=TIMES, tmax=9)
    refused("matrix=", text_of("only_scores.csv"), tmax=9)
    with pytest.warns(UserWarning, match="1 points of the data are left out, such as 'Base'"):
        read("name,score\nAsh,1\nBirch,2\nCedar,3", matrix=times, tmax=9, **S)
    with pytest.warns(UserWarning, match="joined by position"):
        read("x,y\n0,0\n1,1\n2,2\n3,3", matrix=times)


def test_only_a_start_or_an_end_may_have_a_blank_score():
    text = "name,x,y,score\nA,0,0,5\nB,1,1,\nC,2,2,7\n"
    assert read(text, tmax=9, start="B", **S).scores.tolist() == [5, 0, 7]
    refused("line 3: column 'score' has no value", text, tmax=9, **S)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x (km),y (km),service time (min)\n0,0,0\n1,1,5", {}),
        ("lat,lon,score,opens\n60,10,0,09:00\n61,10,0,10:00", {"tmax": 9}),
        ("name,stay (h)\nA,0\nB,2", {"matrix": b",A,B\nA,0:00,0:30\nB,0:30,0:00"}),
        ("name,stay (min)\nA,0\nB,2", {"matrix": b"from,to,seconds\nA,B,60"}),
    ],
)
def test_units_that_do_not_add_up_warn(text, options):
    with pytest.warns(UserWarning, match="speed=|in one unit"):
        read(text, **options)


@pytest.mark.parametrize("first", [0, 1, 101])
@pytest.mark.parametrize("form", ["%d", "%.1f", "%.18e"])
def test_a_zero_in_the_corner_of_a_numbered_matrix(first, form):
    labels, file = first + np.arange(4), io.StringIO()
    np.savetxt(file, np.r_[[np.r_[0, labels]], np.c_[labels, TIMES]], form, delimiter=",")
    mtsp = read_quietly(file.getvalue().encode())
    assert mtsp.matrix.tolist() == TIMES.tolist()
    assert len(mtsp.account.warnings) == (first == 1)  # 0, 1, 2, 3, 4 could be times


def test_points_on_a_line_are_not_their_own_labels():
    with pytest.warns(UserWarning, match="read as times; .* leave the corner blank"):
        assert read("0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0").n == 4
    assert read(",1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0").n == 3
    assert read("A,B,C,D\n0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0").n == 4
