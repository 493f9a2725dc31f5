"""Multipolygons and collections, against Shapely."""

import pickle

import numpy as np
import pytest
import rangefold as rf
from shapely.geometry import GeometryCollection, LineString, MultiPolygon, Point, Polygon, box
from shapely.ops import unary_union

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

GRID = np.argwhere(np.ones((13, 13))) / 2
INDEX = rf.Index(GRID)
PARTS = [box(0, 0, 4, 4).difference(box(1, 1, 3, 3)), box(2, 2, 5, 5), box(2, 2, 5, 5)]
INSIDE = [at for at, point in enumerate(GRID) if unary_union(PARTS).intersects(Point(point))]
RINGS = [part.__geo_interface__["coordinates"] for part in PARTS]


def with_more(extra):
    return [[[(*xy, *extra(at)) for at, xy in enumerate(ring)] for ring in own] for own in RINGS]


@pytest.mark.parametrize(
    "shape",
    [
        MultiPolygon(PARTS),
        GeometryCollection([MultiPolygon(PARTS[1:]), GeometryCollection(PARTS[:1])]),
        {"type": "Feature", "geometry": GeometryCollection(PARTS).__geo_interface__},
        {"type": "MultiPolygon", "coordinates": with_more(lambda at: (7, None))},
        {"type": "MultiPolygon", "coordinates": with_more(lambda at: (np.nan,) * (at % 3))},
        RINGS,
    ],
    ids=range(6),
)
def test_parts_that_overlap_make_a_union(shape):
    polygons = rf.Polygons([None, shape, Polygon(), np.nan])
    for own in (polygons, pickle.loads(pickle.dumps(polygons))):
        assert [ids.tolist() for ids in INDEX.list(own)] == [[], INSIDE, [], []]


def test_one_polygon_alone_is_a_batch_of_one():
    assert INDEX.count(rf.Polygons(MultiPolygon(PARTS))).tolist() == [len(INSIDE)]
    assert INDEX.count(rf.Polygons([[0, 0], [1, 0], [0, 1]])).tolist() == [6]
    assert INDEX.count(rf.Polygons([[], [[], [[0, 0], [1, 0], [0, 1]]]])).tolist() == [0, 6]


def test_what_has_no_area():
    line = LineString([(0, 6), (6, 6)])
    with pytest.warns(rf.InputWarning, match="left out"):
        assert INDEX.count(rf.Polygons(GeometryCollection([line, *PARTS]))) == len(INSIDE)
    with pytest.raises(ValueError, match="row 1: a LineString is not a polygon"):
        rf.Polygons([PARTS[0], line])
    with pytest.raises(TypeError, match="wkt.loads"):
        rf.Polygons([PARTS[0].wkt])
