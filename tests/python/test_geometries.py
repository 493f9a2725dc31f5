"""A geometry names its axes, and may declare its coordinate reference system."""

import json
import os
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import rangefold as rf

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

RING = [[9, 54], [19, 54], [19, 60], [9, 60], [9, 54]]
AREA = {"type": "Polygon", "coordinates": [RING]}


class Point:
    def __init__(self, *coordinates):
        self.__geo_interface__ = {"type": "Point", "coordinates": coordinates}


def collection(geometry, crs):
    return {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": crs}},
        "features": [{"type": "Feature", "properties": {}, "geometry": geometry}],
    }


def test_declared_systems_are_compared(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    points = collection(Point(10, 55).__geo_interface__, "EPSG:3857")
    (tmp_path / "p.geojson").write_text(json.dumps(points))
    subprocess.check_call(
        [os.environ["RANGEFOLD"], "build", "p.geojson", "-o", "p.rf"], cwd=tmp_path
    )
    index = pickle.loads(pickle.dumps(rf.Index.open(tmp_path / "p.rf")))
    assert (index.crs, rf.Index([[1, 2]]).crs, rf.Polygons(AREA).crs) == ("EPSG:3857", None, None)
    same = rf.Polygons(collection(AREA, "urn:ogc:def:crs:EPSG::3857"))
    assert index.count(same) == index.count(rf.Polygons(AREA)) == 1
    for given in [collection(AREA, "EPSG:4326"), [{**AREA, "crs": "EPSG:4326"}]]:
        with pytest.warns(rf.InputWarning, match="EPSG:3857.*EPSG:4326"):
            assert index.count(rf.Polygons(given)) == 1
    with pytest.warns(rf.InputWarning, match="projected"):
        rf.Index([[10, 55]], lonlat=True).count(same)
    with pytest.warns(rf.InputWarning, match="some are in"):
        rf.Polygons([{**AREA, "crs": "EPSG:4326"}, {**AREA, "crs": "EPSG:3857"}])


@pytest.mark.parametrize("names", [("lat", "lon"), ("y", "x"), ("N", "E")])
def test_a_geometry_has_x_first_and_an_array_the_order_of_the_axes(names):
    with warnings.catch_warnings(action="ignore"):
        index = rf.Index(pd.DataFrame([[55, 10], [56, 11], [10, 55]], columns=names))
    assert index.list(rf.Polygons(AREA))[0].tolist() == [0, 1]
    assert index.list(rf.Boxes([54, 9], [60, 19]))[0].tolist() == [0, 1]
    with pytest.warns(rf.InputWarning, match="longitude first"):
        assert index.list(rf.Polygons([RING]))[0].tolist() == [2]


@pytest.mark.parametrize("form", [list, np.array, pd.Series])
def test_points(form):
    points = form([Point(1, 2), Point(3, 4)])
    assert rf.Index(points).count([[1, 2], [2, 1], [3, 4]], 0).tolist() == [1, 0, 1]
    turned = rf.Index({"y": [2], "x": [1]})
    assert turned.count(points, 0).tolist() == [1, 0]
    assert turned.count(Point(1, 2), 0) == 1
    assert rf.Index(form([Point(1, 2, 3)])).dimensions == 3
    with pytest.raises(ValueError, match="row 1"):
        rf.Index(form([Point(1, 2), Point()]))
    with pytest.raises(TypeError, match="row 1"):
        rf.Index(form([Point(1, 2), AREA]))
