"""Lengths in a projected system's unit, and queries in another system than the points."""

import json
import os

import numpy as np
import pytest
from pyproj import CRS, Transformer
from running import ROOT, refusal, rows, run, write
from test_mpi import mpi
from test_systems import needs_mpi

NO_CONVERTER = {**os.environ, "RANGEFOLD_CONVERTER": "/nonexistent"}
HELSINKI = np.array([[24.9 + i / 100, 60.1 + j / 100] for i in range(5) for j in range(5)])
RING = np.array([[24.895, 60.095], [24.925, 60.095], [24.925, 60.115], [24.895, 60.115]] * 2)[:5]


def moved(places, code):
    return np.c_[Transformer.from_crs(4326, code, always_xy=True).transform(*places.T)]


def save(name, kind, shapes, crs):
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": shape}}
        for shape in np.asarray(shapes).tolist()
    ]
    whole = {"type": "FeatureCollection", "features": features}
    if crs:
        whole["crs"] = {"type": "name", "properties": {"name": crs}}
    write(name, json.dumps(whole))


def counts(line, note="", **options):
    done = run(f"count {line}", **options)
    said = done.stderr.decode()
    assert (note in said and said.count("\n") == 1) if note else not said
    return [int(count) for count in done.stdout.split()[1:]]


@pytest.fixture(autouse=True)
def _files():
    save("utm.json", "Point", moved(HELSINKI, 32635), "EPSG:32635")
    save("area.json", "Polygon", [[RING]], None)
    write("site.csv", "lat,lon\n60.12,24.92\n")


def test_the_case_of_a_polygon_in_web_mercator():
    case = ROOT / "tests/driver/cases/geojson-other-crs"
    assert counts(f"{case}/places.csv {case}/area.geojson", "from EPSG:3857 to CRS84") == [2]


@pytest.mark.parametrize("ours", [4326, 3857, 3067, 2393])
@pytest.mark.parametrize("theirs", [4258, 32635])
def test_polygons_are_reprojected(ours, theirs):
    save("p.json", "Point", moved(HELSINKI, ours), f"EPSG:{ours}")
    save("q.json", "Polygon", [[moved(RING, theirs)]], f"EPSG:{theirs}")
    assert counts("p.json q.json", "is reprojected") == [6]


def test_longitude_and_latitude_against_projected_points():
    run("build utm.json -o index.rf")
    run("sketch utm.json --for ball --abs-eps 0.02km -o sketch.rf")
    for points in ("utm.json", "index.rf", "sketch.rf"):
        assert counts(f"{points} site.csv -r 0.6km", "from CRS84 to EPSG:32635") == [3]
    assert counts("utm.json site.csv --query-columns lat,lon -r 600", "is reprojected") == [3]
    assert counts("index.rf area.json", "is reprojected") == [6]


def test_an_index_of_geojson_is_in_longitude_and_latitude():
    save("p.json", "Point", HELSINKI, None)
    save("q.json", "Polygon", [[moved(RING, 32635)]], "EPSG:32635")
    run("build p.json -o p.rf")
    assert counts("p.rf q.json", "to CRS84") == [6]


def test_projected_centres_on_the_globe():
    save("p.json", "Point", HELSINKI, "EPSG:4326")
    assert counts("p.json utm.json -r 600m", "is reprojected") == counts("p.json -r 600m")


def test_numbers_that_meet_the_points_stay_as_they_are():
    save("p.json", "Point", HELSINKI, "EPSG:3857")
    assert counts("p.json area.json", "compared as they are") == [6]
    # Only the bounds of these points hold the origin.
    save("p.json", "Point", moved(np.r_[HELSINKI, [[-70, -30]]], 3857), "EPSG:3857")
    run("build p.json -o p.rf")
    for points in ("p.json", "p.rf"):
        assert counts(f"{points} area.json", "is reprojected") == [6]


def test_a_box_is_reprojected_where_it_stays_one():
    write("box.csv", "min_lon,min_lat,max_lon,max_lat\n24.895,60.095,24.925,60.115\n")
    save("p.json", "Point", moved(HELSINKI, 3857), "EPSG:3857")
    assert counts("p.json box.csv --shape box", "is reprojected") == [6]
    assert "row 1 (line 2): the box is no box" in refusal("count utm.json box.csv --shape box")


def test_a_place_off_the_map_is_named():
    save("q.json", "Point", [[25, 60], [25, 95]], "EPSG:4326")
    assert "row 2" in refusal("count utm.json q.json -r 1")


@pytest.mark.parametrize("code", [3067, 2263, 4326])
@pytest.mark.parametrize("dialect", ["WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"])
def test_spellings_of_one_system_give_no_note(code, dialect):
    save("p.json", "Point", HELSINKI, f"EPSG:{code}")
    save("q.json", "Polygon", [[RING]], CRS(code).to_wkt(dialect))
    options = {} if dialect == "WKT1_ESRI" else {"env": NO_CONVERTER}
    assert counts("p.json q.json", **options) == [6]


@pytest.mark.parametrize("dialect", [None, "WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"])
@pytest.mark.parametrize(("code", "within"), [(2263, 2), (2222, 3)])
def test_lengths_are_converted_to_either_foot(dialect, code, within):
    """1000 m are 3280.833 US survey feet, and 3280.840 international ones."""
    crs = CRS(code).to_wkt(dialect) if dialect else f"EPSG:{code}"
    save("p.json", "Point", [[7e5 + x, 2e5] for x in (0, 3280.83, 3280.836, 3280.85)], crs)
    write("q.csv", "x,y,radius_km\n700000,200000,1\n")
    options = {"env": NO_CONVERTER} if dialect else {}
    assert counts("p.json q.csv -r 1000m", **options) == [within]
    assert counts("p.json q.csv", **options) == [within]


def test_a_length_in_the_systems_own_unit_is_exact():
    radii = range(1, 200)
    save("p.json", "Point", [[x, 0] for x in radii], CRS(2222).to_wkt())
    write("q.csv", "x,y\n0,0\n")
    line = f"count p.json q.csv -r {','.join(f'{r}ft' for r in radii)}"
    assert rows(line)[1] == [str(r) for r in radii]
    assert "is an angle" in refusal("count p.json -r 1deg", 2)


@pytest.mark.parametrize("code", [3857, 3395])
def test_a_scale_far_from_one_is_noted(code):
    save("p.json", "Point", moved(HELSINKI, code), f"EPSG:{code}")
    assert counts("p.json -r 600m", f"scale of EPSG:{code} is 2") == [1] * 25
    assert counts("p.json -r 600") == [1] * 25


def test_without_the_converter_the_message_says_how_to_get_it():
    save("q.json", "Polygon", [[RING]], "EPSG:4326")
    assert "pip install" in refusal("count utm.json q.json", env=NO_CONVERTER)
    assert b"pip install" in run("count utm.json area.json", env=NO_CONVERTER).stderr


@needs_mpi
@pytest.mark.parametrize("queries", ["area.json", "site.csv -r 600m,1.2km", "site.csv -r 600m"])
def test_ranks_convert_and_reproject(queries):
    for name, part in (("a.json", HELSINKI[:12]), ("b.json", HELSINKI[12:])):
        save(name, "Point", moved(part, 32635), "EPSG:32635")
    assert mpi(2, f"count '[ab].json' {queries}").stdout == run(f"count utm.json {queries}").stdout
