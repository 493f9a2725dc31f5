"""Tags, summaries and distances of geometries from Python, against Shapely and GeoPandas."""

import geopandas
import numpy as np
import pandas as pd
import rangefold
import shapely

RANDOM = np.random.default_rng(18)
HOMES = geopandas.GeoDataFrame(
    {"price": RANDOM.normal(500, 50, 4000), "use": RANDOM.choice(["flat", "house"], 4000)},
    geometry=shapely.points(RANDOM.integers(0, 60, (4000, 2))),
    crs=32633,
)
# Rings that overlap, with many points on their corners and edges.
MIDDLES = shapely.points(RANDOM.integers(0, 60, (50, 2)))
ZONES = geopandas.GeoDataFrame(
    geometry=shapely.difference(
        shapely.buffer(MIDDLES, 7, cap_style="square"),
        shapely.buffer(MIDDLES, 2, cap_style="square"),
    ),
    crs=32633,
)


def test_a_tag_is_the_first_polygon_that_shapely_finds():
    for boundary, predicate in [("closed", "intersects"), ("open", "contains")]:
        rows, ids = shapely.STRtree(HOMES.geometry).query(ZONES.geometry, predicate)
        first = pd.Series(rows).groupby(ids).min().reindex(HOMES.index, fill_value=-1)
        assert rangefold.Index(HOMES).tag(ZONES, boundary=boundary).tolist() == first.tolist()


def test_a_summary_is_a_join_and_a_pivot():
    found = rangefold.Index(HOMES).summary(
        ZONES, of="mean:price,max:price", weights=HOMES, by="use"
    )
    wanted = ZONES.sjoin(HOMES).reset_index().pivot_table("price", "index", "use", ["mean", "max"])
    wanted.columns = [f"{statistic}_price_{use}" for statistic, use in wanted.columns]
    pd.testing.assert_frame_equal(pd.DataFrame(found), wanted, check_names=False, rtol=1e-12)


def test_tags_and_distances_near_lines_and_polygons():
    index = rangefold.Index(HOMES)
    for shapes in (ZONES.geometry, ZONES.boundary):
        table = shapely.distance(np.asarray(shapes)[:, np.newaxis], np.asarray(HOMES.geometry))
        is_near = table <= 1.5
        first = np.where(is_near.any(axis=0), is_near.argmax(axis=0), -1)
        assert index.tag(shapes, 1.5).tolist() == first.tolist()
        members = index.list(shapes, 1.5, distances=True)
        assert members.pairs().tolist() == np.argwhere(is_near).tolist()
        np.testing.assert_allclose(members.distances, table[is_near], atol=1e-12)
