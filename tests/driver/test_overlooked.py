"""Rows, columns and declarations that a run could pass over in silence."""

import struct

import pytest
from running import refusal, rows, run, write

SMALL = '"POLYGON((0 0,2 0,2 2,0 2,0 0))"'
LARGE = '"POLYGON((0 0,9 0,9 9,0 9,0 0))"'


@pytest.fixture(autouse=True)
def _inputs(_in_scratch_folder):
    write("p.csv", "x,y\n1,1\n5,5\n")
    write("small.wkt", SMALL.strip('"'))


def notes(line):
    return run(line).stderr.decode()


@pytest.mark.parametrize(
    "first",
    [
        "\u20131.5,\u20131.5",
        "1.5°,1.5°",
        "1.5N,1.5E",
        "N45.1,E12.3",
        "1m,1m",
        "1.0D+00,1.0D+00",
        "$1,(2)",
        "1e999,1e999",
        "\uff11,\uff12",
    ],
)
def test_a_header_that_resembles_numbers_gets_a_note(first):
    write("t.csv", f"{first}\n1.5,2.5\n3.5,4.5\n")
    assert "resemble numbers" in notes("count t.csv -r 1 --columns 1,2")
    assert not notes("count t.csv -r 1 --columns 1,2 --header yes")


def test_so_does_one_above_ragged_rows():
    write("q.csv", "1m,0m,2m\n1,0,2\n1,0,9,0,1,9\n")
    assert "resemble numbers" in notes("count p.csv q.csv --shape polytope")


@pytest.mark.parametrize("names", ["x,y,10m,20m", "x1,x2,E1,N2", "a,b,2020_pop,2021_pop"])
def test_names_with_digits_get_none(names):
    write("t.csv", f"{names}\n1.5,2.5,1,2\n")
    assert not notes("count t.csv -r 1 --columns 1,2")


@pytest.mark.parametrize(
    ("names", "srid", "noted"),
    [("x,y", 3857, True), ("x,y", 4326, False), ("lon,lat", 3857, False)],
)
def test_the_system_of_geometries_that_are_not_read(names, srid, noted):
    write("t.csv", f"{names},geom\n1,2,SRID={srid};POINT(1 2)\n")
    write("q.wkt", "SRID=4326;" + LARGE.strip('"'))
    write("q.json", '{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}')
    for queries in ["q.wkt", "q.json"]:
        assert ("declares EPSG:3857" in notes(f"count t.csv {queries}")) == noted
    write("points.wkt", "SRID=4326;POINT(1 2)")
    assert ("declares EPSG:3857" in notes("count points.wkt t.csv -r 1")) == noted


def test_either_column_of_polygons_can_be_chosen():
    write("q.csv", f"id,plot,ward\n7,{SMALL},{LARGE}\n")
    assert "columns 2 and 3 both hold polygons" in notes("count p.csv q.csv")
    assert b"column of polygons: 2 (plot)" in run("info q.csv").stdout
    for column, count in [("plot", b"1"), ("ward", b"2"), ("3", b"2")]:
        done = run(f"count p.csv q.csv --query-columns {column}")
        assert (done.stdout.split()[1], done.stderr) == (count, b"")
    assert "their column" in refusal("count p.csv q.csv --query-columns ward,id", 2)
    assert "not points" in refusal("count q.csv --columns ward -r 1")


def test_either_column_of_points_can_be_chosen():
    write("t.csv", "x,y,r,a,b\n7,7,9,SRID=3857;POINT(5 5),SRID=27700;POINT(1 1)\n")
    assert rows("count t.csv small.wkt --columns a")[1] == ["0"]
    assert rows("count t.csv small.wkt --columns b")[1] == ["1"]
    assert rows("nearest p.csv t.csv -k 1 --query-columns b")[1][2] == "0"
    assert rows("count p.csv t.csv --query-columns b,r")[1] == ["2"]
    run("sketch t.csv --columns b --for box --abs-eps 0.1 -o s.rf")
    described = run("info s.rf").stdout.decode()
    assert "from 1 to 1" in described
    assert "27700" in described


@pytest.mark.parametrize("nulls", [250, 1500])
@pytest.mark.parametrize("point", ["POINT(1 1)", struct.pack("<BIdd", 1, 1, 1, 1).hex()])
def test_geometries_below_many_nulls(nulls, point):
    write("q.csv", "id,area,geom\n" + "1,2,\n" * nulls + f"3,4,{LARGE}\n")
    assert rows("count p.csv q.csv")[1:] == [["0"]] * nulls + [["2"]]
    write("t.csv", "id,geom\n" + "1,NULL\n" * nulls + f"3,{point}\n")
    assert rows("count t.csv small.wkt --skip-invalid")[1] == ["1"]


@pytest.mark.parametrize("centre", ["POINT Z (1 2 3)", "POINT (1 2)"])
def test_centres_without_a_radius(centre):
    write("q.wkt", centre)
    assert "the radius is missing" in refusal("count p.csv q.wkt")


@pytest.mark.parametrize("box", ["0,0,2,2", "0,2,2,0"])
def test_the_numbers_tell_whether_the_top_of_a_box_is_low(box):
    write("b.csv", f"left,top,right,bottom\n{box}\n")
    assert rows("count p.csv b.csv --shape box")[1] == ["1"]
    write("q.csv", "xmin,ymin,xmax,ymax\n1,1,1,1\n1,3,1,3\n")
    assert rows("count b.csv q.csv --boxes")[1:] == [["1"], ["0"]]
