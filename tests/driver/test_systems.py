"""Point geometries as input, and inputs that declare a coordinate reference system."""

import json
import os

import pytest
from running import refusal, rows, run, write
from test_mpi import mpi

PLACES = [("a", 24.85, 60.2, 1), ("b", 24.86, 60.2, 2), ("c", 30, 50, 4)]
RING = [[24, 60], [25, 60], [25, 61], [24, 61], [24, 60]]
needs_mpi = pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")


def collection(features, code=None):
    whole = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": at}}
            for kind, at, own in features
        ],
    }
    if code:
        whole["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    return json.dumps(whole)


def points(code=None):
    """The properties x and y are not the place."""
    return collection(
        [("Point", [x, y], {"name": name, "w": w, "x": 0, "y": 0}) for name, x, y, w in PLACES],
        code,
    )


def area(code=None):
    return collection([("Polygon", [RING], {})], code)


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    write("p.geojson", points())
    write(
        "p.csv",
        "name,w,geom\n" + "".join(f"{n},{w},POINT Z ({x} {y} 0)\n" for n, x, y, w in PLACES),
    )
    write("lonlat.csv", "name,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, x, y, _ in PLACES))
    write("area.geojson", area())


@pytest.mark.parametrize("name", ["p.geojson", "p.csv"])
def test_point_geometries_serve_every_verb(name):
    near = [["a", "3"], ["b", "3"], ["c", "4"]]
    assert rows(f"sum {name} -r 1km --lonlat --weight w --keep name")[1:] == near
    assert rows(f"count lonlat.csv {name} -r 1km --keep name")[2] == ["b", "2"]
    done = run(f"sum {name} area.geojson --weight w")
    assert (done.stdout, done.stderr) == (b"sum\n3\n", b"")
    run(f"build {name} --lonlat --weight w -o p.rf")
    assert rows("sum p.rf lonlat.csv -r 1km --keep name")[1:] == near
    run(f"sketch {name} --for box --abs-eps 0.5 --weight w -o s.rf")
    assert rows(f"sum s.rf {name} -r 2 --keep name")[1:] == near
    assert "(geometry.x)" in run(f"info {name}").stdout.decode().split("coordinates:")[1]


def test_a_radius_beside_a_geometry():
    write("q.csv", "geom,radius_km\nPOINT (24.85 60.2),0.6\n")
    assert rows("count lonlat.csv q.csv")[1] == ["2"]


def test_columns_outrank_a_column_of_geometries():
    write("both.csv", "x,y,geom\n0,0,POINT (24.5 60.5)\n")
    assert rows("count both.csv area.geojson")[1] == ["0"]
    assert rows("count both.csv area.geojson --columns geometry.x,geometry.y")[1] == ["1"]


def test_geojson_is_in_degrees_unless_its_numbers_say_otherwise():
    assert rows("count p.geojson -r 1km")[1:] == [["2"], ["2"], ["1"]]
    assert b"planar degrees" in run("count p.geojson -r 1").stderr
    write("planar.geojson", collection([("Point", [500000, 6700000], {})]))
    assert not run("count planar.geojson -r 1").stderr
    write("utm.geojson", collection([("Point", [500000, 6700000], {})], 32635))
    assert not run("count utm.geojson planar.geojson -r 1").stderr
    assert b"32635" in run("nearest utm.geojson p.geojson -k 1").stderr


@pytest.mark.parametrize(
    ("ours", "theirs", "status"),
    [(4326, 3857, 1), (3857, 4326, 1), (32634, 32635, 0), (4269, 4326, 0)],
)
def test_two_systems_are_both_named(ours, theirs, status):
    write("p.geojson", points(ours))
    write("area.geojson", area(theirs))
    run("build p.geojson -o p.rf")
    run("sketch p.geojson --for box --abs-eps 1 -o s.rf")
    write("centres.geojson", points(theirs))
    for name in ["p.geojson", "p.rf", "s.rf"]:
        message = run(f"count {name} centres.geojson -r 1", status).stderr.decode()
        assert f"{name} is in EPSG:{ours}, but centres.geojson is in EPSG:{theirs}" in message
    assert f"EPSG:{theirs}" in run("count p.geojson area.geojson", status).stderr.decode()
    write("area.geojson", area(ours))
    assert not run("count p.geojson area.geojson").stderr


def test_a_projected_system_against_longitudes():
    write("area.geojson", area(3857))
    assert b"EPSG:3857, but lonlat.csv has longitude" in run("count lonlat.csv area.geojson").stderr
    write("p.geojson", points(3857))
    assert "3857" in refusal("count p.geojson --lonlat -r 1km")
    assert "3857" in refusal("count lonlat.csv p.geojson -r 1km")


@pytest.mark.parametrize(("code", "count"), [(4326, b"1"), (3857, b"0")])
def test_a_declared_system_chooses_between_two_pairs(code, count):
    write("both.csv", "x,y,lon,lat\n0,0,24.5,60.5\n")
    write("area.geojson", area(code))
    done = run("count both.csv area.geojson")
    assert done.stdout.split()[1] == count
    assert b"--columns" not in done.stderr


@needs_mpi
@pytest.mark.parametrize(
    ("job", "words"),
    [
        ("sum p.geojson p.csv area.geojson --weight w", "that of later files is ignored"),
        ("count both.csv both.csv lonlat.csv -r 1 --columns lat,lon", "longitude first"),
        ("count both.csv both.csv area.geojson", "no range can meet"),
        ("sketch both.csv both.csv --for box --abs-eps 1 -o s.rf", "longitude and latitude"),
    ],
)
def test_ranks_give_a_note_once(job, words):
    write("both.csv", "x,y,lon,lat\n0,0,24.5,60.5\n1,1,25,60\n")
    done = mpi(3, job)
    assert done.stderr.decode().count(words) == 1
    if job.startswith("sum"):
        assert (done.stdout, done.stderr.count(b"\n")) == (b"sum\n6\n", 1)


@needs_mpi
def test_ranks_skip_places_off_the_globe_and_compare_systems():
    write("ships.csv", "lat,lon\n60.2,24.85\n91,181\n")
    assert mpi(2, "count ships.csv lonlat.csv -r 1m --skip-invalid").stdout == b"count\n1\n0\n0\n"
    write("a.geojson", points(32634))
    write("b.geojson", points(32635))
    assert b"b.geojson is in EPSG:32635" in mpi(2, "count a.geojson b.geojson p.csv -r 1", 1).stderr
