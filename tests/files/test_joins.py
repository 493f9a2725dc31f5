"""Tags, matched points and categories in the converter's formats, against GeoPandas."""

import geopandas as gpd
import laspy
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from running import answers, refusal, run, write
from test_writing_clouds import make_cloud


def read(name):
    return gpd.read_parquet(name) if name.endswith("parquet") else gpd.read_file(name)


def listed(values):
    return [None if pd.isna(own) else own for own in values]


@pytest.fixture
def layers(rng):
    """The zones overlap, and leave some shops out."""
    shops = gpd.GeoDataFrame(
        {
            "name": [f"shop {i}" for i in range(200)],
            "staff": pd.array([None if i % 7 == 0 else i for i in range(200)], "Int64"),
            "open": rng.random(200) < 0.5,
            "code": rng.choice(["10", "9", None], 200),
        },
        geometry=shapely.points(rng.random((200, 2)) * 100),
        crs=32633,
    )
    zones = gpd.GeoDataFrame(
        {"name": [f"zone {i}" for i in range(12)], "rate": rng.random(12)},
        geometry=shapely.buffer(shapely.points(rng.random((12, 2)) * 100), 18, quad_segs=2),
        crs=32633,
    )
    shops.to_parquet("shops.parquet")
    zones.to_parquet("zones.parquet")
    return shops, zones


@pytest.mark.parametrize("name", ["o.parquet", "o.gpkg", "o.geojson"])
def test_a_tag_is_the_first_match_of_sjoin(layers, name):
    shops, zones = layers
    run(f"tag shops.parquet zones.parquet --keep name,rate --keep-point name,staff -o {name}")
    joined = gpd.sjoin(shops, zones, how="left").sort_values("index_right")
    assert len(joined) > len(shops)
    expected, found = joined[~joined.index.duplicated()].sort_index(), read(name)
    assert list(found) == ["name", "rate", "point_name", "staff", "query", "geometry"]
    names = ["name_right", "rate", "name_left", "staff", "index_right"]
    for ours, theirs in zip(found.columns[:-1], names, strict=True):
        assert listed(found[ours]) == listed(expected[theirs])
    assert found.crs == shops.crs
    assert found.geometry.equals(shops.geometry)


@pytest.mark.parametrize("name", ["o.parquet", "o.xlsx"])
def test_the_nearest_shop_is_that_of_sjoin_nearest(layers, name):
    shops, zones = layers
    homes = gpd.GeoDataFrame(geometry=zones.centroid)
    homes.to_parquet("homes.parquet")
    run(f"nearest shops.parquet homes.parquet -k 1 -r 4 --keep-point name,staff,open -o {name}")
    expected = gpd.sjoin_nearest(homes, shops, how="left", max_distance=4)
    found = pd.read_excel(name) if name.endswith("xlsx") else read(name)
    assert 0 < found.name.isna().sum() < len(found)
    for own in ("name", "staff", "open"):
        assert listed(found[own]) == listed(expected[own])


@pytest.mark.parametrize(
    ("by", "names"), [("open", {False: "0", True: "1"}), ("code", {"10": "10", "9": "9"})]
)
def test_typed_categories(layers, by, names):
    shops, zones = layers
    run(f"count shops.parquet zones.parquet --by {by} -o o.parquet")
    joined = gpd.sjoin(shops, zones)
    expected = pd.crosstab(joined.index_right, joined[by]).reindex(zones.index, fill_value=0)
    found = read("o.parquet").drop(columns="geometry")
    assert list(found) == [f"count_{own}" for own in names.values()]
    assert np.array_equal(found, expected.sort_index(axis=1))


def test_a_geopackage_takes_no_notice_of_case():
    write("p.csv", "x,y,k\n0,0,Oak\n5,5,oak\n")
    run("count p.csv -r 1 --by k -o o.gpkg")
    found = read("o.gpkg").drop(columns="geometry")
    assert found.to_dict("list") == {"count_Oak": [1, 0], "count_oak_2": [0, 1]}


def test_bands_of_categories_and_of_matched_points():
    write("p.csv", "x,y,z,k,id\n0.5,0.5,3,a,7\n0.6,0.5,4,a,8\n1.5,0.5,5,b,9\n")
    run("max p.csv --columns x,y --cell 1 --weight z --by k --keep-point id -o o.tif")
    with rasterio.open("o.tif") as raster:
        assert raster.descriptions == ("id_a", "id_b", "max_a", "max_b")
        found = raster.read(masked=True)[:, 0].tolist()
    assert found == [[8, None], [None, 9], [4, None], [None, 5]]


def test_a_cloud_gets_its_tags(rng):
    given = make_cloud("p.las", "1.4", 6, rng)
    header = "xmin,ymin,xmax,ymax,plot,intensity,name\n"
    write(
        "z.csv", f"{header}5e5,4e6,500003.005,4000010,41,1,a\n5e5,4e6,500006.005,4000010,42,2,b\n"
    )
    line = "tag p.las z.csv --shape box --columns x,y"
    run(f"{line} --keep plot,intensity --only 'query>=0' -o o.laz")
    found, inside = laspy.read("o.laz"), given.X <= 600
    assert np.array_equal(found.intensity, given.intensity[inside])
    assert np.array_equal(found["query"], given.X[inside] > 300)
    assert np.array_equal(found["plot"], found["query"] + 41)
    assert np.array_equal(found["query_intensity"], found["query"] + 1)
    assert "holds text" in refusal(f"{line} --keep name -o o.laz")


def test_a_cloud_gets_the_fields_of_its_neighbours(rng):
    given = make_cloud("p.las", "1.2", 1, rng)
    run("kth p.las -k 2 --keep-point intensity -o o.las")
    neighbours = answers("kth p.las -k 2")[:, 1].astype(int)
    assert np.array_equal(laspy.read("o.las")["point_intensity"], given.intensity[neighbours])


def test_the_shops_near_roads_are_those_of_sjoin(layers, rng):
    shops = layers[0]
    lines = shapely.linestrings(rng.random((4, 3, 2)) * 100)
    roads = gpd.GeoDataFrame({"road": list("abcd")}, geometry=lines, crs=shops.crs)
    roads.to_parquet("roads.parquet")
    joined = gpd.sjoin(roads, shops, predicate="dwithin", distance=5)
    joined = joined.sort_values(["road", "index_right"])
    line = "shops.parquet roads.parquet -r 5 --keep road --keep-point name -o o.parquet"
    run(f"list {line} --distances")
    found = pd.read_parquet("o.parquet")
    assert (list(found.road), list(found.name)) == (list(joined.road), list(joined.name))
    expected = joined.distance(shops.geometry[joined.index_right], align=False)
    assert np.allclose(found.distance, expected, rtol=0, atol=1e-12)
    run(f"tag {line}")
    first = joined.groupby("index_right").road.min().reindex(shops.index)
    assert listed(read("o.parquet").road) == listed(first)
