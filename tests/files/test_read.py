"""rangefold.read on files that each format's own library wrote."""

import geopandas as gpd
import laspy
import numpy as np
import pandas as pd
import pyproj
import pytest
import rangefold as rf
import shapely

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

GRID = np.indices((5, 5)).reshape(2, -1).T + np.array([500_000.25, 6_000_000.5])
NAMES = [f'Å "{row}"' for row in range(25)]
POINTS = gpd.GeoDataFrame({"name": NAMES, "n": range(25)}, geometry=shapely.points(GRID), crs=32633)
AREAS = POINTS.set_geometry(POINTS.buffer(1.2).difference(POINTS.buffer(0.5)))
COUNTS = [int(POINTS.intersects(area).sum()) for area in AREAS.geometry]


def write(frame, path):
    writers = {".parquet": frame.to_parquet, ".feather": frame.to_feather}
    writers.get(path.suffix, frame.to_file)(path)
    return path


@pytest.mark.parametrize("suffix", ["parquet", "feather", "gpkg", "shp", "fgb"])
def test_geometries(tmp_path, suffix):
    points = rf.read(write(POINTS, tmp_path / f"p.{suffix}"))
    areas = rf.read(write(AREAS, tmp_path / f"a.{suffix}"), columns=["n"])
    order = np.argsort(points["n"])  # FlatGeobuf sorts its rows
    assert (points["name"][order].tolist(), areas.columns) == (NAMES, ("n",))
    np.testing.assert_array_equal(points.points[order], GRID)
    index = rf.Index(points)
    assert pyproj.CRS(index.crs).to_epsg() == 32633
    assert index.count(areas)[np.argsort(areas["n"])].tolist() == COUNTS
    assert index.count(AREAS).tolist() == COUNTS


def test_layers_and_sheets(tmp_path):
    POINTS.to_file(tmp_path / "a.gpkg", layer="homes")
    AREAS[:3].to_file(tmp_path / "a.gpkg", layer="zones")
    assert len(rf.read(tmp_path / "a.gpkg", layer="zones")) == 3
    with pytest.raises(ValueError, match="homes"):
        rf.read(tmp_path / "a.gpkg", layer="roads")
    frame = pd.DataFrame({"name": NAMES, "x": GRID[:, 0], "y": GRID[:, 1]})
    frame.to_excel(tmp_path / "a.xlsx", sheet_name="homes", index=False)
    sheet = rf.read(tmp_path / "a.xlsx", layer="homes")
    assert sheet.to_pandas().to_dict("list") == frame.to_dict("list")


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_clouds(tmp_path, suffix):
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = [500_000, 6_000_000, 0], [0.25] * 3
    header.add_crs(POINTS.crs)
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z, cloud.intensity = *GRID.T, np.ones(25), np.arange(25)
    cloud.write(tmp_path / f"a.{suffix}")
    layer = rf.read(tmp_path / f"a.{suffix}")
    assert layer["intensity"].tolist() == list(range(25))
    assert list(layer.to_pandas()) == list(layer.columns)
    assert rf.Index(rf.read(tmp_path / f"a.{suffix}", "intensity")).dimensions == 3
    assert rf.Index(rf.read(tmp_path / f"a.{suffix}", ["x", "y"])).dimensions == 2
    assert pyproj.CRS(layer.crs).to_epsg() == 32633
    assert rf.Index(layer).count(AREAS).tolist() == COUNTS


def test_folders_and_patterns(tmp_path):
    write(POINTS[:10], tmp_path / "a.parquet")
    write(POINTS[10:], tmp_path / "b.parquet")
    for path in [tmp_path, tmp_path / "*.parquet"]:
        layer = rf.read(path)
        assert layer["name"].tolist() == NAMES
        assert rf.Index(layer).count(AREAS).tolist() == COUNTS
