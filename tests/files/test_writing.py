"""Tables and rasters that the converter writes, read back with each format's own library."""

import json
import os
import resource
import signal
import subprocess
import threading
import time
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pyogrio
import pytest
import rasterio
import shapely
from running import answers, command, refusal, run, write

TABLE = 'x,y,id,n,fid,geometry\n0,0,007,1,a,=1+1\n0.1,0,12,,a,"<a&""b"">"\n9,9,3,5,a,\n'


def write_projected(name, shapes):
    write(name, "wkt,w\n" + "".join(f'"SRID=32633;{shape}",0.5\n' for shape in shapes))


def read_frame(name):
    return geopandas.read_parquet(name) if name.endswith("parquet") else geopandas.read_file(name)


def test_parquet_has_types_and_nulls():
    write("p.csv", TABLE)
    run("max p.csv -r 1 --weight x --exclude-self --ids --keep id,n,geometry -o o.parquet")
    table = pq.read_table("o.parquet")
    assert " ".join(map(str, table.schema.types)) == "string int64 string double int64 binary"
    assert table.drop(["geometry_"]).to_pydict() == {
        "id": ["007", "12", "3"],
        "n": [1, None, 5],
        "geometry": ["=1+1", '<a&"b">', None],
        "max": [0.1, 0, None],
        "point": [1, 0, None],
    }
    assert read_frame("o.parquet").crs is None


@pytest.mark.parametrize("name", ["o.parquet", "o.gpkg", "o.geojson"])
def test_rows_have_their_geometry_and_system(name):
    shapes = [
        "POLYGON((0 0,4 0,4 4,0 4,0 0),(2 2,3 2,3 3,2 2))",
        "MULTIPOLYGON(((5 5,6 5,6 6,5 5)),((7 7,9 7,9 9,7 7)))",
    ]
    write_projected("p.csv", ["POINT Z(1 1 7)", "POINT Z(1 2 8)"])
    write_projected("q.csv", shapes)
    run(f"any p.csv q.csv -o {name}")
    frame = read_frame(name)
    assert frame.crs.to_epsg() == 32633
    assert repr(frame["any"].tolist()) == "[True, False]"
    assert shapely.equals(frame.geometry.values, shapely.from_wkt(shapes)).all()
    run(f"count p.csv -r 1 -o {name}")
    assert read_frame(name).geometry.z.tolist() == [7, 8]
    run(f"count p.csv -r 1 --only 'count>9' -o {name}")
    assert read_frame(name).empty


def test_geopackage_takes_any_names_and_has_its_index():
    write("p.csv", TABLE)
    run("count p.csv -r 1 --keep fid,id,n -o sites.gpkg")
    info = pyogrio.read_info("sites.gpkg", layer="sites")
    assert info["ogr_types"] == ["OFTString", "OFTString", "OFTInteger64", "OFTInteger64"]
    assert info["capabilities"]["fast_spatial_filter"]
    assert geopandas.read_file("sites.gpkg", bbox=(8, 8, 10, 10))["id"].tolist() == ["3"]


@pytest.mark.parametrize("name", ["o.parquet", "o.gpkg"])
def test_pairs_arrive_whole(name, rng):
    points = rng.random((380, 2))
    np.save("p.npy", points)
    pairs = answers("list p.npy -r 2")
    run(f"list p.npy -r 2 -o {name}")
    if name.endswith("gpkg"):
        table = read_frame(name)
        assert np.array_equal(table.geometry.x, points[pairs[:, 1], 0])
    else:
        table = pq.read_table(name)
    assert np.array_equal(np.column_stack([table["query"], table["point"]]), pairs)


def test_xlsx_keeps_text_and_every_digit():
    write("p.csv", TABLE + f"0.30000000000000004,5,4,{2**60},a,b\n")
    run("any p.csv -r 1 --keep x,id,n,geometry -o o.xlsx")
    sheet = openpyxl.load_workbook("o.xlsx").active
    assert list(sheet.values) == [
        ("x", "id", "n", "geometry", "any"),
        (0, "007", 1, "=1+1", True),
        (0.1, "12", None, '<a&"b">', True),
        (9, "3", 5, None, True),
        (0.1 + 0.2, "4", str(2**60), "b", True),
    ]
    assert sheet["D2"].data_type == "s"
    assert "1048575 rows" in refusal("count p.csv --grid 1024x1024 -o big.xlsx")
    assert sorted(os.listdir()) == ["o.xlsx", "p.csv"]


def test_geotiff_lies_where_its_points_do():
    places = [(500001, 4000001), (500002, 4000009), (500030, 4000010)]
    write_projected("p.csv", [f"POINT({x} {y})" for x, y in places])
    run("count p.csv --cell 10 -o o.tif")
    with rasterio.open("o.tif") as raster:
        assert raster.crs.to_epsg() == 32633
        assert raster.transform[:6] == (10, 0, 500000, 0, -10, 4000020)
        assert raster.read(1).tolist() == [[0, 0, 0, 1], [2, 0, 0, 0]]
    run("count p.csv --cell 10 --only 'count>1' -o o.tif")
    with rasterio.open("o.tif") as raster:
        assert raster.read(1, masked=True).compressed().tolist() == [2]
    line = "max p.csv --weight w --grid 400x200 -r 2,5 --ids"
    run(f"{line} -o o.tif")
    with rasterio.open("o.tif") as raster:
        assert raster.descriptions == ("max_2", "point_2", "max_5", "point_5")
        assert np.isnan(raster.nodata)
        assert tuple(raster.bounds) == pytest.approx((500001, 4000001, 500030, 4000010), abs=1e-6)
        assert np.array_equal(raster.read().reshape(4, -1).T, answers(line), equal_nan=True)


def test_lon_and_lat_are_declared():
    write("p.csv", "lon,lat\n10,60\n10.5,60.2\n")
    run("count p.csv --cell 1km -o o.tif")
    with rasterio.open("o.tif") as raster:
        assert raster.crs.to_epsg() == 4326
        assert raster.res == pytest.approx((0.01804, 0.008993), rel=1e-3)
        assert raster.read().sum() == 2
    run("count p.csv -r 1km -o o.parquet")
    assert json.loads(pq.read_metadata("o.parquet").metadata[b"geo"])["primary_column"]
    assert read_frame("o.parquet").crs.to_epsg() == 4326


def test_a_fifo_gets_the_whole_file():
    os.mkfifo("o.parquet")
    reader = threading.Thread(target=lambda: write("copy", Path("o.parquet").read_bytes()))
    reader.daemon = True
    reader.start()
    run("generate uniform -n 5 -o o.parquet")
    reader.join()
    assert pq.read_table("copy").shape == (5, 2)


@pytest.mark.parametrize("name", ["o.parquet", "o.gpkg", "o.xlsx", "o.tif", "o.geojson"])
def test_a_failed_write_leaves_one_message_and_the_old_file(name, rng, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    np.save("p.npy", rng.random((50, 2)))
    write(name, "old")
    message = refusal(
        f"kth p.npy -k 1 --grid 200x200 -o {name}",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert message.startswith(f"rangefold: {name}: cannot write"), message
    assert message.count("\n") == 1
    assert Path(name).read_text() == "old"
    assert sorted(os.listdir()) == [name, "p.npy"]


def test_a_signal_leaves_nothing(rng):
    np.save("p.npy", rng.random((30_000, 2)))
    with subprocess.Popen(command("list p.npy -r 2 -o o.parquet")) as process:
        while process.poll() is None and sum(map(os.path.getsize, Path().glob(".*.tmp"))) == 0:
            time.sleep(0.05)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert os.listdir() == ["p.npy"]


def test_many_vertices_go_to_parquet_in_several_groups(rng):
    polygons = shapely.buffer(shapely.points(rng.random((5000, 2))), 0.01, quad_segs=64)
    frame = geopandas.GeoDataFrame({"id": np.arange(5000)}, geometry=polygons, crs="EPSG:32633")
    frame.to_parquet("q.parquet")
    frame.set_geometry(frame.centroid).to_parquet("p.parquet")
    run("count p.parquet q.parquet --keep id -o out.parquet")
    assert pq.ParquetFile("out.parquet").num_row_groups > 1
    back = geopandas.read_parquet("out.parquet")
    assert back.crs == frame.crs
    assert back["id"].tolist() == list(range(5000))
    assert shapely.equals_exact(back.geometry.values, polygons, 0).all()
    inside = frame.centroid.sindex.query(polygons, predicate="intersects")[0]
    assert back["count"].tolist() == np.bincount(inside, minlength=5000).tolist()


def test_a_heat_map_a_surface_and_a_table_of_pairs():
    write_projected("p.csv", ["POINT(500001 4000001)", "POINT(500030 4000019)"])
    for verb in ["density", "mean --weight w --kernel inverse"]:
        line = f"{verb} p.csv -r 12m --cell 10m"
        run(f"{line} -o o.tif")
        with rasterio.open("o.tif") as raster:
            assert raster.crs.to_epsg() == 32633
            assert raster.descriptions == (verb.split()[0],)
            assert np.array_equal(raster.read(1).ravel(), answers(line), equal_nan=True)
    run("pairs p.csv -r 10m,0.1km -o o.parquet")
    assert pq.read_table("o.parquet").to_pydict() == {"radius": [10, 100], "pairs": [0, 1]}
