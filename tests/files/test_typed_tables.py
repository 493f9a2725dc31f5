"""Geometry columns, stored indexes and long decimals in typed tables, and the order of axes."""

import decimal
import json
from pathlib import Path

import geopandas
import laspy
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import shapely
from pyarrow import feather
from running import answers, refusal, rows, run, write

NEAR = shapely.points([(0, 0), (1, 0), (5, 0)])
FAR = shapely.points([(0, 0), (10, 0), (11, 0)])
ZONES = shapely.box([-1, 4, 20], -1, [2, 6, 21], 1)


def save(frame, name):
    if name.endswith(".parquet"):
        frame.to_parquet(name)
    elif name.endswith(".feather"):
        feather.write_feather(frame, name)
    elif name.endswith(".xlsx"):
        frame.to_excel(name, index=False)
    else:
        pyogrio.write_dataframe(frame, name)


@pytest.mark.parametrize("name", ["t.parquet", "t.feather"])
def test_a_stored_index_is_no_column(name):
    save(pd.DataFrame({"a": [0.0, 0, 0], "b": [0.0, 0, 1]}, index=[5, 90, 600]), name)
    save(pd.DataFrame({"w": [1, 10, 100]}, index=[[5, 9, 6], list("abc")]), f"w{name}")
    assert answers(f"sum {name} -r 1 --weights w{name}").tolist() == [111] * 3


@pytest.mark.parametrize(
    ("ending", "spell"),
    [(ending, shapely.to_wkt) for ending in ("parquet", "feather", "xlsx", "gpkg")]
    + [("parquet", shapely.to_wkb), ("feather", shapely.to_wkb)],
)
def test_columns_of_geometries_are_found_and_named_as_in_csv(ending, spell):
    name = f"t.{ending}"
    shapes = {"zone": spell(ZONES), "home": spell(NEAR), "work": spell(FAR)}
    save(pd.DataFrame({"a": [100, 200, 300], **shapes}), name)
    assert answers(f"count {name} -r 1").tolist() == [2, 2, 1]
    assert answers(f"count {name} -r 1 --columns work").tolist() == [1, 2, 2]
    assert answers(f"count {name} {name} --query-columns zone").tolist() == [2, 1, 0]
    assert answers(f"count {name} {name} -r 1 --query-columns work").tolist() == [2, 0, 0]


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_each_geometry_of_geoparquet_can_be_named(encoding):
    frame = geopandas.GeoDataFrame({"t": [0, 9, 9]}, geometry=NEAR, crs=32633)
    frame["work"] = geopandas.GeoSeries(FAR, crs=2263)
    frame["zone"] = geopandas.GeoSeries(ZONES, crs=32633)
    Path("parts").mkdir()
    for name in ("t.parquet", "parts/a.parquet", "parts/b.parquet"):
        frame.to_parquet(name, geometry_encoding=encoding)
    assert answers("count t.parquet -r 1 --columns geometry").tolist() == [2, 2, 1]
    assert answers("count t.parquet -r 4 --columns geometry,t").tolist() == [1, 2, 2]
    assert answers("count t.parquet t.parquet --query-columns zone").tolist() == [2, 1, 0]
    assert answers("count parts -r 1 --columns work").tolist() == [2, 4, 4] * 2
    run("count t.parquet -r 3.1m --columns work -o out.parquet")
    out = geopandas.read_parquet("out.parquet")
    assert (out.crs.to_epsg(), out["count"].tolist()) == (2263, [2, 3, 2])


def test_a_kept_number_keeps_every_digit():
    long = ["12345678901234567.89", "0.25"]
    decimals = {"long": map(decimal.Decimal, long), "short": map(decimal.Decimal, ["0.10", "7"])}
    pq.write_table(
        pa.table({"x": [0, 1], "y": [0, 0]} | {k: list(v) for k, v in decimals.items()}),
        "t.parquet",
    )
    write("t.csv", f"x,y,long,short\n0,0,{long[0]},0.10000000000000001\n1,0,{long[1]},7\n")
    for name in ("t.parquet", "t.csv"):
        for ending, read in [
            ("parquet", pd.read_parquet),
            ("gpkg", geopandas.read_file),
            ("geojson", geopandas.read_file),
        ]:
            run(f"count {name} -r 1 --keep long,short -o out.{ending}")
            out = read(f"out.{ending}")
            assert (out["long"].tolist(), out["short"].tolist()) == (long, [0.1, 7])
        run(f"count {name} -r 1 --keep long -o out.xlsx")
        assert openpyxl.load_workbook("out.xlsx").active["A2"].value == long[0]


def test_an_output_with_a_crs_has_the_longitude_first():
    write("p.csv", "lon,lat\n1,50\n1.1,50.1\n")
    write("q.csv", "50,1\n")
    write("b.csv", "49,0,51,2\n")
    assert "first in --columns" in refusal("count p.csv --columns lat,lon --cell 0.05 -o l.tif", 2)
    assert not Path("l.tif").exists()
    for rest, bounds in [
        ("-r 1", (1, 50, 1, 50)),
        ("q.csv -r 1", (1, 50, 1, 50)),
        ("p.csv -r 1", (1, 50, 1, 50)),
        ("b.csv --shape box", (0, 49, 2, 51)),
        ("--grid 1x1 --domain 49,0,51,2", (1, 50, 1, 50)),
    ]:
        run(f"count p.csv {rest} --columns lat,lon -o out.geojson")
        feature = json.loads(Path("out.geojson").read_text())["features"][0]
        assert shapely.geometry.shape(feature["geometry"]).bounds == bounds
        assert feature["properties"]["count"] == 2


def test_a_cloud_on_the_globe_tells_that_its_z_is_left_out():
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(pyproj.CRS(4326))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = np.array([[1.0, 1], [50, 50], [0, 500]])
    cloud.write("c.las")
    assert b"z is left out" in run("count c.las -r 1m").stderr
    assert b"z is left out" not in run("count c.las -r 1m --columns x,y").stderr
    assert rows("count c.las -r 1m")[1:] == [["2"], ["2"]]
