"""Halfspaces, simplices, polytopes and polygons, from their files."""

import json

import numpy as np
import pytest
from running import answers, real_data, refusal, rows, run, write

SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]
HOLE = [[1, 1], [1, 3], [3, 3], [3, 1], [1, 1]]
NEXT_DOOR = [[4, 0], [6, 0], [6, 4], [4, 4], [4, 0]]
FEATURES = [
    {
        "type": "Feature",
        "id": 7,
        "properties": {"name": 'a "ring", é', "area": 12.5},
        "geometry": {"type": "Polygon", "coordinates": [SQUARE, HOLE]},
    },
    {
        "type": "Feature",
        "properties": {"name": None, "area": 8},
        "geometry": {"type": "MultiPolygon", "coordinates": [[NEXT_DOOR]]},
    },
    {"type": "Feature", "properties": None, "geometry": None},
]
COLLECTION = json.dumps({"type": "FeatureCollection", "features": FEATURES}, indent=1)
WKT = [
    "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 1 3, 3 3, 3 1, 1 1))",
    "multipolygon z (((4 0 1,6 0 1,6 4 1,4 4 1,4 0 1)))",
    "POLYGON EMPTY",
]


@pytest.fixture(autouse=True)
def _lattice(_in_scratch_folder):
    np.save("p.npy", np.argwhere(np.ones((10, 10))))


@pytest.mark.parametrize(
    ("shape", "text", "closed", "opened"),
    [
        ("halfspace", "1,1,2\n0,0,0\n-1,0,inf\n", [6, 100, 100], [3, 0, 100]),
        ("simplex", "0,0,4,0,0,4\n0,4,4,0,0,0\n", [15, 15], [3, 3]),
        ("polytope", "1,0,2,0,1,2\n1,1,2,,,\n", [9, 6], [4, 3]),
        ("polytope", "1 1 2\n1 0 2 0 1 2 -1 0 -1\n1 0 0\n", [6, 6, 10], [3, 0, 0]),
        ("polytope", "name,a,b,c\none,1,1,2\ntwo,1,0,2,0,1,2\n", [6, 9], [3, 4]),
    ],
)
def test_convex_shapes(shape, text, closed, opened):
    write("q.csv", text)
    line = f"count p.npy q.csv --shape {shape}" + (" --keep name" if "name" in text else "")
    assert [int(row[-1]) for row in rows(line)[1:]] == closed
    assert [int(row[-1]) for row in rows(f"{line} --open")[1:]] == opened


@pytest.mark.parametrize(
    "content",
    [
        COLLECTION,
        COLLECTION.encode("utf-16"),
        "".join(f"\x1e{json.dumps(feature)}\n" for feature in FEATURES),
        "# plots\r\n" + "\r\n\r\n".join(WKT),
        "".join(f"SRID=4326;{text.replace('(', chr(10) + '(')};\n" for text in WKT),
        "name,geometry\n" + "".join(f'a b,"{text}"\n' for text in WKT),
        "".join(f"{text}\t{i}\n" for i, text in enumerate(WKT)),
    ],
    ids=range(7),
)
def test_polygon_files(content):
    write("q", content)
    assert answers("count p.npy q").tolist() == [24, 15, 0]
    assert answers("count p.npy q --open").tolist() == [0, 3, 0]
    assert answers("count p.npy q --half-open").tolist() == [12, 8, 0]


def test_properties_are_kept():
    write("q.geojson", COLLECTION)
    assert rows("any p.npy q.geojson --keep NAME,area,id") == [
        ["name", "area", "id", "any"],
        ['a "ring", é', "12.5", "7", "1"],
        ["", "8", "", "1"],
        ["", "", "", "0"],
    ]
    np.testing.assert_array_equal(
        answers("any p.npy q.geojson --keep area"), [[12.5, 1], [8, 1], [np.nan, 0]]
    )
    assert "3 rings, 15 vertices" in run("info q.geojson").stdout.decode()


@pytest.mark.parametrize(
    ("options", "text", "message"),
    [
        ("--shape simplex", "0,0,4,0,0,4\n0,0,1,1,2,2\n", "row 2 (line 2): the simplex is flat"),
        ("--shape halfspace --eps 0.1", "1,1,2\n", "row 1 (line 1): an unbounded range"),
        ("--shape polytope", "1,1,2,1,1,2\n1,1,2,5\n", "row 2 (line 2), column 5"),
        ("--shape polytope", "1,1,2,1\n", "a multiple of 3 columns"),
        ("--shape polygon", "1,1,2\n", "holds no polygons"),
        ("--shape box", WKT[0], "holds polygons"),
        ("", WKT[0] + "\n\nPOLYGON((0 0,1 0,1 1,0 1))", "row 2 (line 3): not a valid WKT"),
        ("", WKT[0] + "\nPOINT(1 2)", "row 2 (line 2): the geometry is a Point, among"),
        ("", "GEOMETRYCOLLECTION(" * 100000, "nested deeper"),
        ("", COLLECTION[:-9], "not valid JSON"),
        ("", '{"a":' + "[" * 100000, "depth"),
        ("", '{"name": 1}', "not GeoJSON"),
        ("", '{"type":"LineString","coordinates":[[1,2],[3,4]]}', "is a LineString"),
        ("", '{"type":"Polygon","coordinates":[[1,2]]}', "row 1 (index 0): a position"),
        ("", '{"type":"Polygon","coordinates":[[[1e200,2]]]}', "limit of 1e150"),
    ],
    ids=range(15),
)
def test_refusals(options, text, message):
    write("q", text)
    assert message in refusal(f"count p.npy q {options}")


def test_cities_in_countries():
    cities = real_data("cities.csv")
    countries = real_data("polygons/ne_110m_admin_0_countries.geojson")
    lat, lon = np.array([row[:2] for row in rows(f"any {cities} -r 0 --keep lat,lon")[1:]], float).T
    expected = []
    for feature in json.loads(countries.read_text(encoding="utf-8"))["features"]:
        geometry = feature["geometry"]
        parts = (
            geometry["coordinates"]
            if geometry["type"] == "MultiPolygon"
            else [geometry["coordinates"]]
        )
        rings = [np.array(ring) for part in parts for ring in part]
        (west, south), (east, north) = np.vstack(rings).min(axis=0), np.vstack(rings).max(axis=0)
        near = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        x, y, odd = lon[near], lat[near], np.zeros(near.sum(), bool)
        for ring in rings:
            for (ax, ay), (bx, by) in zip(ring[:-1], ring[1:], strict=True):
                left = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) * np.sign(by - ay) > 0
                odd ^= ((ay > y) != (by > y)) & left
        expected.append(odd.sum())
    np.testing.assert_array_equal(answers(f"count {cities} {countries} --half-open"), expected)
