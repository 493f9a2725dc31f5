"""TSV, GeoJSON, --only and --cell, none of which needs the converter."""

import json
import operator
import os
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from running import answers, distances, refusal, rows, run, write

POINTS = "x,y,w\n0,0,1\n1,0,2\n1,1,4\n9,9,8\n"


def features(line):
    run(f"{line} -o out.geojson")
    return json.loads(Path("out.geojson").read_text())["features"]


def test_tsv_quotes_only_what_needs_it():
    write("p.csv", 'x,y,name\n0,0,"a,b"\n5,5,"c\td"\n9,9,=1+1\n')
    run("count p.csv -r 1 --keep name -o out.tsv")
    assert Path("out.tsv").read_text() == 'name\tcount\na,b\t1\n"c\td"\t1\n\'=1+1\t1\n'


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["7", "-12", ""], [7, -12, None]),
        (["007", "12", ""], ["007", "12", None]),
        (["1.5", "2", "NA"], [1.5, 2.0, None]),
        (["NA", "NA", "NA"], ["NA", "NA", "NA"]),
        (["+4930", "1", "2"], ["+4930", "1", "2"]),
        (["12345678901234567890", "1", "2"], ["12345678901234567890", "1", "2"]),
        (["9007199254740993", "1.5", "2"], ["9007199254740993", "1.5", "2"]),
        (["TRUE", "false", ""], [True, False, None]),
        (['"a""b"', "=é\\", '"\x01\n"'], ['a"b', "=é\\", "\x01\n"]),
    ],
)
def test_kept_text_gets_a_type_only_if_nothing_is_lost(cells, values):
    write("p.csv", "x,y,k\n" + "".join(f"{i},0,{cell}\n" for i, cell in enumerate(cells)))
    found = [each["properties"]["k"] for each in features("count p.csv -r 1 --keep k")]
    assert repr(found) == repr(values)


def test_kept_numbers_follow_the_decimal_mark():
    write("p.csv", "x;y;k\n0,5;0;1,250\n1,5;0;2\n")
    assert features("count p.csv -r 1 --keep k")[0]["properties"]["k"] == 1.25


def test_polygons_come_back_with_their_properties_and_system():
    square = [[-1, -1], [2, -1], [2, 2], [-1, 2], [-1, -1]]
    hole = [[0.5, 0.5], [0.5, 1.5], [1.5, 1.5], [0.5, 0.5]]
    far = [[20, 20], [21, 20], [21, 21], [20, 20]]
    shapes = [
        {"type": "Polygon", "coordinates": [square, hole]},
        None,
        {"type": "MultiPolygon", "coordinates": [[square], [far]]},
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    given = [
        {"type": "Feature", "properties": {"zip": "123", "max": 5}, "geometry": shape}
        for shape in shapes
    ]
    write("q.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": given}))
    write("p.csv", POINTS)
    found = features("max p.csv q.geojson --weight w --keep zip,max")
    assert [each["geometry"] for each in found] == shapes
    assert found[1]["properties"] == {"zip": "123", "query_max": 5, "max": None}
    assert json.loads(Path("out.geojson").read_text())["crs"] == crs


def test_pairs_carry_the_listed_point_or_the_searching_query():
    write("p.csv", POINTS)
    write("q.csv", "x,y\n,\n8,8\n")
    listed = features("list p.csv q.csv -r 2 --skip-invalid")
    assert [each["geometry"]["coordinates"] for each in listed] == [[9, 9]]
    near = features("nearest p.csv q.csv -k 1 --skip-invalid")
    assert [each["geometry"] and each["geometry"]["coordinates"] for each in near] == [None, [8, 8]]
    write("none.csv", "x,y\n")
    assert features("list p.csv none.csv -r 2") == []


def test_a_box_across_the_antimeridian_has_two_parts():
    write("p.csv", "lon,lat\n179,0\n")
    write("q.csv", "west,south,east,north\n170,-1,-170,1\n")
    (found,) = features("count p.csv q.csv --shape box --lonlat")
    sides = [{x for x, _ in part[0]} for part in found["geometry"]["coordinates"]]
    assert sides == [{170, 180}, {-180, -170}]
    assert "crs" not in Path("out.geojson").read_text()


@pytest.mark.parametrize(
    ("sign", "test"),
    [("<", "lt"), ("<=", "le"), ("=", "eq"), ("==", "eq"), ("!=", "ne"), (">=", "ge"), (">", "gt")],
)
@pytest.mark.parametrize("limit", [3, 2.5])
def test_only_keeps_the_rows_that_pass(sign, test, limit):
    points = np.random.default_rng(1).integers(0, 12, (100, 2)).astype(float)
    np.save("p.npy", points)
    counts = (distances(points, points) <= 1).sum(axis=1)
    chosen = np.flatnonzero(getattr(operator, test)(counts, limit))
    found = answers(f"count p.npy -r 1 --only 'count {sign} {limit}'")
    assert np.array_equal(found, np.column_stack([chosen, counts[chosen]]))


def test_only_serves_pairs_in_many_pieces():
    np.save("p.npy", np.random.default_rng(1).random((400, 2)))
    for line, name, at in [("list p.npy -r 2", "point", 1), ("nearest p.npy -k 300", "rank", 1)]:
        whole = answers(line)
        assert np.array_equal(answers(f"{line} --only '{name}>7'"), whole[whole[:, at] > 7])


def test_only_is_exact_and_passes_nothing_that_is_missing():
    write("p.csv", f"x,y,w,k\n0,0,{2**53},a\n,,1,b\n5,5,{2**53 + 1},c\n")
    line = "max p.csv -r 1 --weight w --keep k --skip-invalid --only"
    assert rows(f"{line} 'max!={2**53}'") == [["k", "query", "max"], ["c", "2", str(2**53 + 1)]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-r 1 --only count", "'count>=5'"),
        ("-r 1 --only 'count>nan'", "'count>=5'"),
        ("-r 1,2 --only 'count>1'", "count_1, count_2"),
        ("-r 1 --only 'count>1km'", "bare number"),
        ("--cell 0", "more than 0"),
        ("--cell 1 --grid 2x2", "not both"),
        ("--cell 1e-9", "the most is 16384"),
        ("--cell 3 --periodic 10", "must divide"),
        ("-r 1 -o out.tif", "needs --grid"),
        ("-r 1 -o out.las", "not one LAS or LAZ file"),
    ],
)
def test_bad_options_are_refused(options, words):
    write("p.csv", POINTS)
    assert words in refusal(f"count p.csv {options}", 2)
    assert os.listdir() == ["p.csv"]


@pytest.mark.parametrize("side", ["0.1", "0.3", "1", "25"])
@pytest.mark.parametrize("first", [-7, 4000003])
def test_a_point_on_each_corner_falls_in_its_own_cell(side, first):
    places = [Decimal(side) * (first + i) for i in range(30)]
    write("p.csv", "x,y\n" + "".join(f"{x},{y}\n" for x in places for y in places[:9]))
    assert answers(f"count p.csv --cell {side}").tolist() == [1] * 270


def test_cells_start_at_a_domain_and_cover_it():
    write("p.csv", POINTS)
    found = rows("count p.csv --cell 2 --domain 0.5,0,3,2 --keep x,y")
    assert found[1:] == [["1.5", "1", "2"], ["3.5", "1", "0"]]


def test_cells_on_the_globe_count_each_point_once():
    write("p.csv", "lon,lat\n-180,-90\n180,90\n0,0\n")
    assert answers("count p.csv --cell 30deg").sum() == 3
