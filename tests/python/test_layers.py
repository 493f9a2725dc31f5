"""rangefold.read on the formats that need no converter, and geometries without GeoPandas."""

import gzip
import json
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
import rangefold as rf
from shapely.geometry import MultiPolygon, Point, box

pytestmark = [
    pytest.mark.filterwarnings("error::rangefold.InputWarning"),
    pytest.mark.filterwarnings("ignore:.*array interface"),
]

GRID = np.array([(x, y) for x in range(5) for y in range(5)], float)
SHAPES = [
    box(0, 0, 4, 4).difference(box(0.5, 0.5, 3.5, 3.5)),
    None,
    MultiPolygon([box(0, 0, 1, 1), box(3, 3, 4, 5)]),
]
COUNTS = [16, 0, 8]


def geojson(path, shapes, crs=None):
    features = [
        {
            "type": "Feature",
            "properties": {"x": 7, "y": row},
            "geometry": own and own.__geo_interface__,
        }
        for row, own in enumerate(shapes)
    ]
    declared = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **declared, "features": features}))
    return rf.read(path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_text(tmp_path, pack):
    path = tmp_path / "-a b.csv"
    text = 'name,y,x,"n,m"\n"Å ""b""",0.1,2,9007199254740993\n,3,4,5\n'
    path.write_bytes(pack(text.encode()))
    layer = pickle.loads(pickle.dumps(rf.read(path)))
    assert (len(layer), layer.crs, layer.geometry) == (2, None, None)
    assert layer.to_pandas().to_dict("list") == {
        "name": ['Å "b"', ""],
        "y": [0.1, 3],
        "x": [2, 4],
        "n,m": [2**53 + 1, 5],
    }
    index = rf.Index(layer, layer["n,m"])
    assert index.axis_names == ("x", "y")
    assert index.sum(layer, 0).tolist() == [2**53 + 1, 5]
    assert rf.read(path, columns=["n,m", "X"]).columns == ("n,m", "x")
    assert len(rf.read(path, columns=[])) == 2


def test_arrays_and_clouds(tmp_path):
    rows = np.random.default_rng(1).random((10_000, 4), np.float32)
    np.save(tmp_path / "a.npy", rows)
    layer = rf.read(tmp_path / "a.npy")
    np.testing.assert_array_equal(layer.to_pandas(), rows)
    assert (rf.Index(layer).count(rows, 0) == 1).all()
    assert rf.Index(rf.read(tmp_path / "a.npy", ["column4", "column1"])).any(rows[0, [3, 0]], 0)
    fields = "".join(f"property float {name}\n" for name in ["x", "y", "z", "heat"])
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex 10000\n{fields}end_header\n"
    (tmp_path / "a.ply").write_bytes(header.encode() + rows.tobytes())
    cloud = rf.read(tmp_path / "a.ply")
    np.testing.assert_array_equal(cloud.to_pandas(), rows)
    assert rf.Index(cloud).dimensions == 3
    assert rf.Index(rf.read(tmp_path / "a.ply", ["x", "y", "heat"])).dimensions == 2


def test_geometries_and_their_system(tmp_path):
    points = geojson(tmp_path / "p.geojson", map(Point, GRID), "EPSG:3857")
    areas = geojson(tmp_path / "a.geojson", SHAPES, "EPSG:3857")
    index = rf.Index(points)
    assert index.crs == points.geometry.crs == "EPSG:3857"
    for given in [areas, areas.geometry, rf.Polygons(areas), areas.to_pandas()]:
        assert index.count(given).tolist() == COUNTS
    (tmp_path / "w.csv").write_text('name,wkt\na,"POINT (1 2)"\nb,"POINT (9 9)"\n')
    centres = rf.read(tmp_path / "w.csv")
    assert (centres.columns, index.count(centres, 1).tolist()) == (("name",), [5, 0])


def test_geojson_is_in_degrees_if_it_can_be(tmp_path):
    points = geojson(tmp_path / "p.geojson", map(Point, GRID))
    for index in [rf.Index(points), rf.Index(GRID)]:
        with pytest.warns(rf.InputWarning, match="planar degrees"):
            index.count(points, 1)
    assert rf.Index(points, lonlat=True).count(points, 1).tolist() == [1] * 25
    assert geojson(tmp_path / "q.geojson", [Point(500, 500)]).crs is None


def test_another_system_is_never_ignored_without_pyproj(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    index = rf.Index(geojson(tmp_path / "p.geojson", [Point(1, 2)], "EPSG:2154"), kind="trie")
    other = geojson(tmp_path / "q.geojson", [Point(1, 2)], "EPSG:2056")
    for query in [rf.Cubes(other, 1), rf.Boxes(other, other)]:
        with pytest.warns(rf.InputWarning, match="2154.*2056.*as they are"):
            index.count(query)
    with pytest.warns(rf.InputWarning, match="2154.*2056.*pyproj is not installed"):
        rf.Index(rf.read(tmp_path / "p.geojson")).count(other, 1)
    with pytest.raises(ValueError, match="pyproj is not installed"):
        index.insert(other)
    assert len(index) == 1


def test_notes_and_failures(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("x,v\n" + "1,2\n" * 5000 + "1,\n1,NA\n1,many\n")
    with pytest.warns(rf.InputWarning, match='1 of 5003 rows the column "v".*row 5003') as caught:
        assert np.isnan(rf.read(path)["v"]).sum() == 3
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match='has no column "w"'):
        rf.read(path, ["w"])
    with pytest.raises(FileNotFoundError):
        rf.read(tmp_path / "absent.csv")
    rf.Index(GRID).save(tmp_path / "a.rf")
    with pytest.raises(ValueError, match="saved index"):
        rf.read(tmp_path / "a.rf")


def test_shapely_objects_of_any_version():
    frame = pd.DataFrame({"rent": 1.0, "rooms": 2, "geometry": list(map(Point, GRID))})
    index = rf.Index(frame)
    assert index.count(SHAPES).tolist() == index.count(SHAPES[::-1])[::-1].tolist() == COUNTS
    assert index.count(SHAPES[1:]).tolist() == COUNTS[1:]
    assert index.count(frame.iloc[12], 1) == index.count(list(frame.itertuples())[12], 1) == 5
    with pytest.raises(TypeError, match="need a radius"):
        index.count(frame)
    assert index.count(SHAPES, 0).tolist() == COUNTS
    with pytest.raises(TypeError, match="row 0.*not a point"):
        rf.Index(SHAPES)


def test_triangles_of_point_geometries():
    corners = [Point(0, 0), Point(4, 0), Point(0, 4)]
    index = rf.Index(GRID)
    assert index.count(rf.Simplices([corners, corners])).tolist() == [15, 15]
    assert index.count(rf.Simplices(corners)).tolist() == [15]
