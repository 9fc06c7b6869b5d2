"""Files as people keep them: each kind in several spellings, and what must not be taken for it."""

import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import INPUTS, benchmark, data_folder
from user_files import NAMES, SQUARE, TIMES, XY, S, read, refused, text_of, with_column

import toplib
from toplib import datasets
from toplib.formats.reading import read_quietly

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # a plain file warns of nothing


@pytest.mark.parametrize(
    ("file", "keywords", "best"),
    [
        ("chao_clean.txt", {}, 100),
        ("free_depot.csv", {"tmax": 12} | S, 65),
        ("huge_score.csv", {"tmax": 30} | S, 1_000_000_055),
        ("vehicles_keyword.tsp", {"objective": "minmax"}, 17.72543089),
        ("visit_duration.csv", {"tmax": 90} | S, 45),
        ("by_id_points.csv", {"matrix": INPUTS / "by_id_times.csv", "tmax": 66} | S, 50),
        ("km_and_minutes.csv", {"tmax": 220, "speed": 5 / 60} | S, 40),
        ("no_header.txt", {}, 37.30257682),
        ("op_tsiligirides.txt", {}, 60),
        ("op_seven.oplib", {}, 70),
        ("matrix_savetxt.csv", {}, 90),
        ("matrix_triangle.csv", {}, 90),
        ("matrix_pairs.csv", {}, 90),
        ("matrix_hours.csv", {}, 270),
        ("place_one_cell.csv", {}, 29.79238),
        ("place_degrees_minutes.csv", {}, 29.79238),
        ("place_waypoints.gpx", {}, 29.79238),
        ("only_scores.csv", {"matrix": INPUTS / "only_times.csv", "tmax": 66} | S, 50),
        ("blank_depot_score.csv", {"tmax": 22} | S, 50),
        ("mandatory.csv", {"tmax": 22} | S, 40),
        ("matrix_no_road.csv", {}, 110),
        ("toptw_seven.txt", {"vehicles": 1}, 85),
        ("mtsp_service.csv", {"vehicles": 2, "objective": "minmax"}, 122.6952869),
        ("mtsp_seven.csv", {"end": "Birch"}, 33.46561649),
        ("mtsp_seven.csv", {"vehicles": 2, "start": ["Base", "Birch"]}, 38.17947119),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_sample_gives_the_optimum_that_brute_force_found(file, keywords, best):
    result = toplib.solve(toplib.read(INPUTS / file, **keywords), iterations=2000)
    assert result.objective == pytest.approx(best, abs=1e-5, rel=0)


def test_the_samples_that_warn():
    with pytest.warns(UserWarning, match="one half of the matrix is all zeros"):
        assert toplib.solve(toplib.read(INPUTS / "matrix_zero_half.csv")).objective == 90
    with pytest.warns(UserWarning, match="travel is in km.*speed="):
        toplib.read(INPUTS / "km_and_minutes.csv", tmax=220, **S)


# Headers


VISITS = (
    "visit_duration_min|VisitDuration|avgVisitTime|Time at stop (min)|minutes on site|dwell_time|"
    "stay_minutes|Besuchsdauer|Aufenthaltsdauer [Min]|Durée de visite|durata visita|stop duration|"
    "Tiempo de estancia|tempo de permanência|time_spent|SERVICE_TIME_S|visit_min|time required|"
    "length of stay|Duración (minutos)|poiDuration|service_minutes|Verweildauer in Minuten"
)


@pytest.mark.parametrize("header", VISITS.split("|"))
def test_times_of_visits_in_other_words(header):
    top = with_column(header)
    assert top.service_times.tolist() == [0, 30, 45] and top.required is None
    assert top.account.columns["service_times"] == header


@pytest.mark.parametrize(
    "header",
    "travel_duration|max_duration|min duration|time|minutes|visits|service level|open_days|demand|"  # noqa: SIM905
    "required staff|kesto|Fahrzeit|drive time (min)|days since last visit".split("|"),
)
def test_what_only_looks_like_a_rule_is_left_out_with_a_warning(header):
    with pytest.warns(UserWarning, match=re.escape(f"{header!r} is left out")):
        top = with_column(header)
    assert top == with_column("note", "abc") and top.account.left_out == [header]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("customer service", ("good", "bad", "good")),
        ("service_id", (7, 8, 9)),
        ("long description", "abc"),
        ("elevation", (120, 80, 95)),
        ("last visit", ("2024-05-01", "", "2024-06-11T10:00:00Z")),
        ("index", (0, 1, 2)),
        ("points of interest", "abc"),
        ("shop_name", ("a", "", "b")),
    ],
)
def test_other_columns_change_nothing_and_warn_of_nothing(header, cells):
    assert with_column(header, cells) == toplib.TOP(
        [(0, 0), (4, 1), (7, 5)], [0, 10, 25], 1, 90, **S
    )


def test_a_keyword_settles_a_column_in_doubt():
    assert with_column("kesto", service_times="kesto").service_times[2] == 45
    assert with_column("kesto", service_times=None).service_times is None
    assert with_column("Pflicht", ("nein", "ja", "")).required == (1,)
    assert with_column("is_mandatory", ("FALSE", "FALSE", "TRUE")).required == (2,)
    assert with_column("stay", ("", "1h30", "45 min")).service_times.tolist() == [0, 90, 45]


@pytest.mark.parametrize(
    "header",
    "poiName,poiLat,poiLon|Ort,Breitengrad,Längengrad|stop_name,stop_lat,stop_lon|nom,LAT_DD,LON_DD|"  # noqa: SIM905
    "Name,GPS Latitude (°),GPS Longitude (°)|shop name,shop_lat,shop_lng|"
    "nome,latitudine,longitudine|name,poilat,poilong|Stadt,Breite,Länge".split("|"),
)
def test_coordinates_in_other_words(header):
    mtsp = read(f"{header}\nA,60.1,10.2\nB,60.3,10.4\n")
    assert mtsp.coords.tolist() == [[10.2, 60.1], [10.4, 60.3]]
    assert (mtsp.metric, mtsp.names) == ("great_circle", ("A", "B"))


def test_a_plain_header_beats_a_reworded_one_and_two_alike_are_refused():
    mtsp = read("x,y,shop_lat,shop_lon,pos x2\n1,2,60,10,5\n3,4,61,11,6\n")
    assert mtsp.coords.tolist() == [[1, 2], [3, 4]] and len(mtsp.account.left_out) == 3
    refused("could both be", "pickup_lat,pickup_lon,drop_lat,drop_lon\n1,2,3,4\n5,6,7,8\n")
    assert read("Map of x, and of y\nPOINT_X,POINT_Y\n1,2\n3,4\n").n == 2
    assert read(SQUARE.replace("Ash", "East").replace("Birch", "North")).coords is None


def test_reworded_scores_need_a_tmax_so_that_an_mtsp_stays_one():
    text = "x,y,Punkte\n0,0,3\n1,1,4\n"
    assert read(text, tmax=5, **S).scores.tolist() == [3, 4]
    with pytest.warns(UserWarning, match="scores='Punkte'"):
        assert isinstance(read(text), toplib.MTSP)
    refused("columns=", "Raum,Länge (m),Breite (m)\nA,10,20\nB,11,21")


def test_points_named_like_roles_are_still_a_matrix():
    times = 1 - np.eye(5, dtype=int)
    assert read(pd.DataFrame(times, columns=[*"IJXYZ"]).to_csv(index=False)).coords is None


# No header


@pytest.mark.parametrize("row", ["{x}|{y}", "{name}|{x}|{y}", "{i}|{x}|{y}", "{i}|{name}|{x}|{y}"])
@pytest.mark.parametrize("gap", [",", ", ", ";", "\t", "  ", " \t"])
def test_no_header_where_the_roles_are_plain(row, gap):
    lines = [row.format(i=i + 1, name=NAMES[i], x=x, y=y) for i, (x, y) in enumerate(XY)]
    text = "\n".join(lines).replace("|", gap)
    for spelt in (text, "# my places\n" + text, text if "," in gap else text.replace(".", ",")):
        mtsp = read(spelt)
        assert mtsp.coords.tolist() == XY and mtsp.names == (
            tuple(NAMES) if "name" in row else None
        )


def test_no_header_never_loses_the_first_point():
    assert read("10,10\n14,11\n17,15\n12,16\n").n == 4  # and these are no decimal commas
    assert read("#1 Cafe,3,4\nB,5,6\nC,0,1\n").n == 3
    assert read("Site,0,0\nB,5,6\nC,9,1\nD,2,2\n", matrix=TIMES).n == 4
    assert read("3\n5 5\n1 2\n8 0\n").n == 3
    assert read("0 0\n3 0\n3 4\n").coords.tolist() == [[0, 0], [3, 0], [3, 4]]
    assert toplib.read(pd.DataFrame(XY)).coords.tolist() == XY
    assert read(pd.DataFrame(XY).to_csv()).coords.tolist() == XY
    refused("columns=['x', 'y']", "10 20\n14 11\n17 15\n", x="10", y="20")
    refused("line 2: column '3' holds 'five'", "A,1,2\nB,3,five\nC,5,6\nD,7,7\n")
    with pytest.raises(ValueError, match="header=None"):
        toplib.read(pd.read_csv(io.StringIO("10,10\n14,11\n17,15\n")))
    with pytest.warns(UserWarning, match="line 1 is taken as a title"):
        read("Base,,\nA,1,2\nB,3,5\nC,9,1\n")
    with pytest.warns(UserWarning, match=r"like degrees.*\['names', 'lat', 'lon'\]"):
        read("A,60.1,10.1\nB,60.2,10.3\nC,60.15,10.2\n")


def test_the_columns_that_an_error_offers_work():
    text = "Base 5 5 0\nAsh 4 1 10\nBirch 7 5 25\n"
    with pytest.raises(ValueError, match="line 1: found") as caught:
        read(text)
    offered = json.loads(re.search(r"columns=(\[.*?\])", str(caught.value))[1].replace("'", '"'))
    top = read(text, columns=offered, tmax=9, **S)
    assert top.scores.tolist() == [0, 10, 25] and top.coords[0].tolist() == [5, 5]
    assert read("a b c d\n" + text, columns=[None, "lat", "lon", "-"]).coords[1].tolist() == [1, 4]
    refused("columns= lists 2 roles", text, columns=["x", "y"])
    refused("'scroe' is no role", text, columns=["name", "x", "y", "scroe"])
    refused("'x' is there twice", text, columns=["name", "x", "x", "y"])
    refused("columns=", "who,a,b\nP,1,2\nQ,3,4\n")  # a header that says nothing is not guessed at


# Places


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("location", "-33.5, -70.25"),
        ("Koordinaten", "-33,5 -70,25"),
        ("lon/lat", "(-70.25,-33.5)"),
        ("GPS", "33°30'S 70°15'W"),
        ("coords", "W 70° 15.0', S 33° 30.0'"),
        ("WKT", "POINT (-70.25 -33.5)"),
        ("geom", "SRID=4326;Point Z(-70.25 -33.5 520)"),
        ("lat|lon", "33° 30′ 0″ S|70º15’W"),
        ("lat|lon", "33d30m00sS|70°15'w"),
        ("lat|lon", "-33 30|-70:15:00"),
    ],
)
def test_one_place_in_many_spellings(header, cell):
    mtsp = read(f"name|{header}\nA|{cell}\nB|{cell}\n")
    assert mtsp.metric == "great_circle" and mtsp.coords[0].tolist() == [-70.25, -33.5]


def test_places_in_doubt():
    refused("line 3: column 'lat' holds '10°6′E'", "lat,lon\n1,2\n10°6′E,6")
    refused("line 3: column 'lat' holds '10°75′N'", "lat,lon\n1,2\n10°75′N,6°E")
    refused("line 3: column 'gps' holds 'soon'", "name;gps\nA;1.5, 2\nB;soon")
    with pytest.warns(UserWarning, match="read as x, y"):
        assert read("name;position\nA;(0, 0)\nB;(3, 4)").distances[0, 1] == 5
    with pytest.warns(UserWarning, match="hemispheres"):
        read("lat,NS,lon\n33.5,S,70\n33.6,S,71")
    assert read("POINT (10.5 60.1)\nPOINT (11.5 61.1)").coords[0].tolist() == [10.5, 60.1]
    assert read('x,y,location\n0,0,"1.5, 2"\n3,4,"2.5, 3"').distances[0, 1] == 5


def test_gpx_and_geojson(tmp_path):
    wanted, gpx = toplib.read(INPUTS / "place_one_cell.csv"), text_of("place_waypoints.gpx")
    spaced = gpx.replace('version="1.1"', 'xmlns="http://www.topografix.com/GPX/1/1"')
    assert read(spaced.encode("utf-16")) == read(gpx.replace("wpt", "rtept")) == wanted
    refused("no waypoints", gpx.replace("wpt", "trkpt"))
    refused("waypoint 2: it has no latitude", gpx.replace('lat="60.112"', ""))
    refused("line 9: this is not whole GPX", gpx[:-20])
    top = toplib.TOP(wanted.coords, range(7), 1, 20, metric="great_circle", names=wanted.names, **S)
    toplib.solve(top, iterations=50).save(tmp_path / "r.geojson")
    with pytest.warns(UserWarning, match="1 features that are not points"):
        back = toplib.read(tmp_path / "r.geojson", tmax=20, **S)
    assert back == top and back.names == top.names


@pytest.mark.parametrize(
    ("places", "line"),
    [
        ([(170, 0), (-170, 10)], [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]),
        ([(-175, 0), (165, 8)], [[[-175, 0], [-180, 2]], [[180, 2], [165, 8]]]),
        ([(170, 0), (190, 10)], [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]),
        ([(180, 0), (-170, 10)], [[-180, 0], [-170, 10]]),
        ([(170, 0), (-180, 10)], [[170, 0], [180, 10]]),
        ([(-80, 0), (80, 10)], [[-80, 0], [80, 10]]),
    ],
)
def test_lines_are_cut_at_the_date_line(tmp_path, places, line):
    top = toplib.TOP(places, [0, 0], 1, 1e5, metric="great_circle")
    toplib.Result(top, [[0, 1]]).save(tmp_path / "r.geojson")
    shape = json.loads((tmp_path / "r.geojson").read_text())["features"][0]["geometry"]
    assert shape == {"type": "Multi" * (np.ndim(line) == 3) + "LineString", "coordinates": line}


# Workbooks, benchmarks and refusals


def zipped(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


def test_a_formula_with_no_stored_value_is_no_blank():
    def saved(*rows):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in [("x", "y", "note"), (0, 0), (), *rows, (5, 5)]:
            book.active.append(row)
        book.save(file)
        return file.getvalue()

    refused("line 4: column 'x' holds a formula with no stored value", saved(("=A2+1", "=B2+1")))
    assert read(saved((1, 1, "=A2"))).n == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"code": "Ok", "durations": [[0, 1], [1, 0]]}', "a router's JSON; pass its times"),
        ('[{"x": 1, "y": 2}]', "JSON, but not GeoJSON"),
        ('{"format": "toplib-result", "times": 1}', "load_result"),
        ('<?xml version="1.0"?>\n<kml><Placemark/></kml>', "a KML map; export"),
        (zipped("doc.kml", "<kml/>"), "a KMZ map"),
        (zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "(.ods) file; save"),
        (zipped("stops.csv", "x,y"), "a zip archive"),
        ('{"type": "FeatureCollection", "features": [7]}', "out of shape"),
    ],
    ids=range(8),
)
def test_other_files_are_named_with_the_way_in(content, message):
    refused(message, content)


def test_no_keyword_of_a_file_or_a_call_is_ignored():
    def tsp(line):
        return text_of("vehicles_keyword.tsp").replace("VEHICLES : 3", line)

    assert read(tsp("vehicles: 2")).vehicles == 2
    assert read(tsp("SERVICE_TIME : 5")).service_times.tolist() == [0, *[5] * 6]
    refused("line 4: DISTANCE limits the length", tsp("DISTANCE : 20"))
    refused("line 5: SALESMEN is 2, but", tsp("VEHICLES : 3\nSALESMEN : 2"))
    with pytest.warns(UserWarning, match="'MAX_STOPS : 2', is not obeyed"):
        read(tsp("MAX_STOPS : 2"))
    refused("scores= names a column", text_of("chao_clean.txt"), scores="profit")
    refused("no column 'stay'", "0 1 2\n1 0 2\n2 2 0", service_times="stay")


@pytest.mark.parametrize("gap", [" ", ";", ",", ", "])
def test_op_files_end_at_the_second_point(gap):
    top = read(text_of("op_tsiligirides.txt").replace("\t", gap).replace("\n", "\r\n"))
    assert (top.n, top.tmax, top.vehicles, top.terminal) == (7, 24, 1, 1)


def test_oplib_is_compared_without_the_depots_score():
    table = datasets.reference_table("oplib").set_index("instance")
    assert len(datasets.names("oplib")) == 240 and set(table.index) < set(datasets.names("oplib"))
    assert (table.best_known == table.published - table.depot_score).all()
    for name in ("att48-gen1-50", "gr48-gen2-50", "gr96-gen3-50", "berlin52-gen2-50"):
        top = benchmark(name)
        assert toplib.best_known(top) + top.scores[0] == table.published[name]
        assert toplib.best_known(toplib.read(data_folder("oplib") / f"{name}.oplib"))
        assert toplib.best_known(top.replace(rounding=None)) is None
    assert toplib.solve(benchmark("att48-gen1-50")).objective == toplib.best_known("att48-gen1-50")


@given(st.sampled_from(sorted(INPUTS.glob("[bmnopv]*"))), st.data())
def test_a_damaged_file_reads_or_gives_a_value_error(path, data):
    content = bytearray(path.read_bytes())
    at = data.draw(st.integers(0, len(content)))
    content[at : at + data.draw(st.integers(0, 30))] = data.draw(st.binary(max_size=3))
    try:
        assert read_quietly(bytes(content)).n >= 2
    except ValueError as error:
        assert str(error).startswith("the data")
