"""GeoPandas and Shapely 2 as input, against GeoPandas' own join."""

import pickle

import geopandas as gpd
import numpy as np
import pytest
import rangefold as rf
import shapely
from shapely import GeometryCollection, LineString, MultiPolygon, Point, Polygon, box

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

UTM = "EPSG:32633"


def scene(step=100.0, origin=(500_000, 6_000_000), crs=UTM):
    """A grid of points, and shapes whose vertices are among them."""
    cells = np.indices((20, 20)).reshape(2, -1).T
    random, shapes = np.random.default_rng(1), [None, Polygon(), Point(), GeometryCollection()]
    for x, y in random.integers(0, 12, (20, 2)):
        holed = box(x, y, x + 7, y + 6) - box(x + 1, y + 1, x + 3, y + 4)
        triangle = Polygon([(x, y), (x + 6, y + 3), (x + 2, y + 8)])
        parts = MultiPolygon([holed, box(x + 8, y, x + 9, y + 2)])
        nested = GeometryCollection([GeometryCollection([parts, Polygon()]), box(-3, 0, -1, 9)])
        shapes += [holed, triangle, nested, parts, None]

    def typed(rows):
        return np.round(rows * step + origin, 6)

    points = gpd.GeoDataFrame(
        {"rent": random.integers(0, 99, 400), "rooms": 2},
        geometry=shapely.points(typed(cells)),
        crs=crs,
    )
    return points, gpd.GeoDataFrame(geometry=shapely.transform(shapes, typed), crs=crs)


def joined(points, areas):
    pairs = gpd.sjoin(areas, points, predicate="intersects")
    return [sorted(pairs.index_right[pairs.index == row]) for row in range(len(areas))]


def listed(members):
    return [members[row].tolist() for row in range(len(members))]


@pytest.mark.parametrize("grid", [(1, (0, 0)), (0.1, (0, 0)), (0.01, (500_000.1, 6_000_000.7))])
@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame.rename_geometry("shape"),
        lambda frame: frame.geometry,
        lambda frame: frame.geometry.values,
        lambda frame: frame.geometry.to_numpy(),
        lambda frame: [own or np.nan for own in frame.geometry],
        lambda frame: [own and own.__geo_interface__ or None for own in frame.geometry],
    ],
)
def test_the_join_is_that_of_geopandas(form, grid):
    points, areas = scene(*grid)
    index, wanted = rf.Index(form(points)), joined(points, areas)
    assert listed(index.list(form(areas))) == listed(index.list(rf.Polygons(form(areas)))) == wanted
    assert index.nearest(form(points))[1].ravel().tolist() == list(range(400))


def test_what_is_not_a_polygon_or_a_point():
    points, areas = scene()
    index, line = rf.Index(points), LineString([(0, 0), (1, 1)])
    with pytest.raises(ValueError, match="row 1: a LineString"):
        index.count([box(0, 0, 1, 1), line])
    with pytest.warns(rf.InputWarning, match="left out"):
        rf.Polygons([GeometryCollection([line, box(0, 0, 1, 1)])])
    for missing in [None, Point()]:
        with pytest.raises(ValueError, match="row 1.*missing or empty"):
            rf.Index(gpd.GeoSeries([Point(1, 2), missing]))
    with pytest.raises(TypeError, match="row 4.*not a point"):
        rf.Index(areas)
    assert index.count(areas[:0]).shape == index.count(points[:0], 1).shape == (0,)
    with pytest.warns(rf.InputWarning, match="no range can meet"):
        assert index.count(areas[:2]).tolist() == [0, 0]


def test_queries_are_reprojected(tmp_path):
    points, areas = scene()
    rf.Index(points).save(tmp_path / "a.rf")
    index = pickle.loads(pickle.dumps(rf.Index.open(tmp_path / "a.rf")))
    assert index.crs == UTM
    far, centres = areas.to_crs(4326), points.to_crs(4326)
    prepared = rf.Polygons(far)
    for given in [far, prepared, prepared, pickle.loads(pickle.dumps(prepared))]:
        with pytest.warns(rf.InputWarning, match="32633.*4326.*reprojected"):
            assert listed(index.list(given)) == joined(points, far.to_crs(UTM))
    for query in [(centres, 1), (rf.Cubes(centres, 1),), (rf.ranges("ball", centres, 1),)]:
        with pytest.warns(rf.InputWarning, match="reprojected"):
            assert listed(index.list(*query)) == [[row] for row in range(400)]
    with pytest.raises(ValueError, match="cannot be reprojected"):
        index.count(gpd.GeoSeries([Point(10, 100)], crs=4326), 1)
    # Another spelling of the same system gets no note.
    index.count(points.set_crs(points.crs.to_wkt("WKT1_ESRI"), allow_override=True), 1)


def test_degrees():
    points, _ = scene()
    angles = points.to_crs(4326)
    with pytest.warns(rf.InputWarning, match="planar degrees"):
        pickle.loads(pickle.dumps(rf.Index(angles))).count(radius=0.1)
    globe = rf.Index(angles, lonlat=True)
    wanted = rf.Index(points).count(points, 120).tolist()
    assert globe.count(angles, 120).tolist() == wanted
    with pytest.warns(rf.InputWarning, match="reprojected"):
        assert globe.count(points, 120).tolist() == wanted
    with pytest.raises(ValueError, match="projected system"):
        rf.Index(points, lonlat=True)


def test_updates_keep_one_system():
    points, _ = scene()
    trie = rf.Index(points[:0], kind="trie")
    sketches = [rf.Sketch("box", 10, [499e3, 5999e3], [503e3, 6003e3]) for _ in range(2)]
    for add, target in [(trie.insert, trie), (sketches[0].add, sketches[0])]:
        add(points[:200])
        with pytest.warns(rf.InputWarning, match="reprojected"):
            add(points[200:].to_crs(3857))
        assert target.crs == UTM
        assert target.count(rf.Cubes(points, 50)).tolist() == [1] * 400
    sketches[1].add(points.set_crs(32634, allow_override=True))
    with pytest.raises(ValueError, match="32633.*32634"):
        sketches[0].merge(sketches[1])


def test_named_columns_beside_the_geometry():
    points, areas = scene()
    angles = points.to_crs(4326).geometry
    both = points.assign(lat=angles.y, lon=angles.x)
    wanted = rf.Index(points).count(points, 120).tolist()
    assert rf.Index(both).count(both, 120).tolist() == wanted
    assert rf.Index(both, lonlat=True).count(both, 120).tolist() == wanted
    solid = points.assign(y=points.geometry.y, x=points.geometry.x, z=points.rent)
    index = rf.Index(solid)
    assert (index.axis_names, index.crs) == (("x", "y", "z"), UTM)
    with pytest.warns(rf.InputWarning, match="reprojected"):
        assert index.count(solid.to_crs(4326), 0).tolist() == [1] * 400
    with pytest.warns(rf.InputWarning, match="differ from the geometry"):
        stale = rf.Index(solid.to_crs(4326))
    assert (stale.crs, stale.count(radius=0).tolist()) == (None, [1] * 400)
    assert rf.Index(areas.assign(x=1, y=2)).count([1, 2], 0) == len(areas)
