"""The points near lines and polygons, from every format and from Python, against Shapely."""

import json
import pickle
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rangefold as rf
import shapely
from running import answers, refusal, run, write
from shapely.geometry import mapping, shape

LINES = [
    "LINESTRING (1 1, 9 2, 9 9, 2 8)",
    "MULTILINESTRING ((0 15, 3 19), (12 12, 18 13, 15 3))",
    None,
    "LINESTRING (4 4, 16 4, 16 16, 4 16, 4 4)",
    "LINESTRING (7 13, 7 13)",
    "LINESTRING EMPTY",
]
AREAS = [
    "POLYGON ((2 2, 17 2, 17 17, 2 17, 2 2), (5 5, 14 5, 14 14, 5 14, 5 5))",
    "MULTIPOLYGON (((0 0, 4 0, 0 4, 0 0)), ((10 10, 19 11, 12 18, 10 10)))",
    None,
]
OTHERS = [
    "POINT (3 3)",
    "MULTIPOINT (1 18, 18 1)",
    "GEOMETRYCOLLECTION (POINT (19 19), LINESTRING (0 9, 9 9, 9 19), "
    "POLYGON ((9 0, 19 0, 19 7, 9 0)))",
]
SCENES = {
    "lines": LINES,
    "areas": AREAS,
    "lines first": LINES + AREAS + OTHERS,
    "areas first": AREAS + OTHERS + LINES,
    "points first": OTHERS[:2] + LINES,
}
POINTS = np.mgrid[0:20:0.5, 0:20:0.5].reshape(2, -1).T
RADIUS = 1.27  # no point of the grid is within rounding of this distance


def near(shapes, radius=RADIUS, points=POINTS):
    """For each geometry, which of the points are within the radius."""
    apart = shapely.distance(np.asarray(shapes)[:, None], shapely.points(points))
    return apart <= np.reshape(radius, (-1, 1))


def counts(line):
    return answers(f"count p.npy {line}").tolist()


def frame_of(texts, crs=None):
    names = [f"row {i}" for i in range(len(texts))]
    return gpd.GeoDataFrame({"name": names}, geometry=shapely.from_wkt(texts), crs=crs)


def save(frame, form):
    name = f"q.{form.split()[0]}"
    if form == "wkt":
        write(name, "\n".join(frame.geometry.to_wkt().fillna("LINESTRING EMPTY")))
    elif form.startswith("csv"):
        frame = frame.assign(length=2.5) if form == "csv" else frame
        (frame.to_wkb(hex=True) if "hex" in form else frame.to_wkt()).to_csv(name, index=False)
    elif form.startswith("parquet"):
        frame.to_parquet(name, geometry_encoding="geoarrow" if "native" in form else "WKB")
    elif form == "arrow":
        frame.to_feather(name)
    else:
        frame.to_file(name, **({"SPATIAL_INDEX": "NO"} if form == "fgb" else {}))
    return name


@pytest.fixture(autouse=True)
def _points(_in_scratch_folder):
    np.save("p.npy", POINTS)


pytestmark = pytest.mark.filterwarnings(
    "ignore:'crs' was not provided", "ignore:.*have no geometry"
)


# ---- The program ----


@pytest.mark.parametrize("form", ["wkt", "csv", "csv hex", "geojson", "parquet"])
@pytest.mark.parametrize("scene", SCENES)
def test_any_mix_of_geometries(scene, form):
    frame = frame_of(SCENES[scene])
    assert counts(f"{save(frame, form)} -r {RADIUS}") == near(frame.geometry).sum(1).tolist()


@pytest.mark.parametrize("form", ["wkt", "parquet native", "arrow", "shp", "gpkg", "fgb"])
def test_lines_with_heights_in_every_format(form):
    frame = frame_of(LINES[:5])
    frame.geometry = frame.geometry.force_3d(70)
    name = save(frame, form)
    wanted = [near(frame.geometry, radius).sum(1) for radius in (RADIUS, 3.01)]
    assert counts(f"{name} -r {RADIUS},3.01") == np.transpose(wanted).tolist()
    assert rf.Index(POINTS).count(rf.Lines(rf.read(name)), RADIUS).tolist() == wanted[0].tolist()


def test_measures_are_ignored():
    write("q.wkt", "LINESTRING M (1 1 50, 9 2 60)\nLINESTRING ZM (1 1 5 50, 9 2 5 60)")
    assert (
        counts(f"q.wkt -r {RADIUS}")
        == [near(shapely.from_wkt(["LINESTRING (1 1, 9 2)"])).sum()] * 2
    )


@pytest.mark.parametrize("form", ["csv", "geojson", "gpkg"])
def test_a_column_of_radii(form):
    radii = [1.27, 0.31, 2, np.nan, 3.01, 1]
    frame = frame_of(LINES).assign(radius=radii)
    name, wanted = save(frame, form), near(frame.geometry, radii).sum(1).astype(float)
    wanted[3] = np.nan
    assert "row 4" in refusal(f"count p.npy {name}")
    run(f"count p.npy {name} --skip-invalid --keep name -o out.geojson")
    written = json.loads(Path("out.geojson").read_text())["features"]
    found = [own["properties"]["count"] for own in written]
    np.testing.assert_array_equal(np.array(found, float), wanted)
    assert shape(written[4]["geometry"]).bounds == (7, 13, 7, 13)


def test_polygons_take_a_column_of_radii_only_when_told():
    frame = frame_of(AREAS).assign(radius=[1.27, 3.01, 1])
    name = save(frame, "geojson")
    assert counts(name) == near(frame.geometry, 0).sum(1).tolist()
    wanted = near(frame.geometry, frame.radius.values).sum(1).tolist()
    assert counts(f"{name} --query-columns geometry,radius") == wanted


def test_centres_beside_lines_stay_centres():
    write("q.csv", f'x,y,wkt\n3,3,"{LINES[0]}"\n')
    assert b"--query-columns 3" in run("count p.npy q.csv -r 1").stderr
    assert counts("q.csv -r 1") == [13]
    wanted = near(shapely.from_wkt(LINES[:1])).sum(1).tolist()
    assert counts(f"q.csv -r {RADIUS} --query-columns wkt") == wanted
    assert counts(f"q.csv -r {RADIUS} --shape line") == wanted


def test_an_identifier_is_no_centre():
    write("q.csv", f'osm_id,lanes,wkt\n3,3,"{LINES[0]}"\n')
    assert counts(f"q.csv -r {RADIUS}") == near(shapely.from_wkt(LINES[:1])).sum(1).tolist()


@pytest.mark.parametrize("form", ["csv", "geojson"])
def test_a_folder_of_several_types(form, tmp_path):
    (tmp_path / "all").mkdir()
    groups = [LINES, OTHERS[:1], AREAS]
    for number, texts in enumerate(groups):
        (tmp_path / save(frame_of(texts), form)).rename(f"all/{number}.{form}")
    wanted = near(shapely.from_wkt([text for texts in groups for text in texts]))
    assert counts(f"all -r {RADIUS}") == wanted.sum(1).tolist()


@pytest.mark.parametrize("form", ["geojson", "parquet", "gpkg"])
@pytest.mark.parametrize("scene", ["lines", "lines first"])
def test_geometries_are_written_back(scene, form):
    frame = frame_of(SCENES[scene])
    run(f"count p.npy {save(frame, 'csv')} -r {RADIUS} -o out.{form}")
    written = (gpd.read_parquet if form == "parquet" else gpd.read_file)(f"out.{form}")
    for ours, theirs in zip(written.geometry, frame.geometry, strict=True):
        if theirs is None or theirs.is_empty:
            assert ours is None
        else:
            assert list(shapely.get_parts(ours)) == list(shapely.get_parts(theirs))


def test_reprojection_and_units_on_a_map():
    foot, corner = 1200 / 3937, (980000, 200000)
    points = gpd.GeoSeries(shapely.points(POINTS * 100 + corner), crs=2263)
    points.to_frame("geometry").to_parquet("p.parquet")
    frame = frame_of(LINES[:5], 2263).assign(radius_km=RADIUS * foot / 10)
    wanted = near(frame.geometry).sum(1).tolist()
    frame.geometry = frame.geometry.scale(100, 100, origin=(0, 0)).translate(*corner)
    name = save(frame.to_crs(4326), "geojson")
    assert answers(f"count p.parquet {name} -r {RADIUS * 100 * foot}m").tolist() == wanted
    assert answers(f"count p.parquet {name}").tolist() == wanted
    lines = rf.Lines(frame.to_crs(4326))
    for _ in range(2):
        with pytest.warns(rf.InputWarning, match="reprojected"):
            assert rf.Index(points).count(lines, RADIUS * 100).tolist() == wanted


def test_on_the_globe_an_edge_is_the_shorter_arc():
    points = np.array([[180, 0.5], [-175, -0.8], [179, 1.1], [0, 0], [45, 60], [45, 67.8]])
    pd.DataFrame(points, columns=["lon", "lat"]).to_csv("p.csv", index=False)
    texts = ["LINESTRING (170 0, -170 0)", "LINESTRING (0 60, 90 60)"]
    write("q.wkt", "\n".join(texts))
    done = run("list p.csv q.wkt -r 100km")
    assert (done.stdout.split()[1:], done.stderr) == ([b"0,0", b"0,1", b"1,5"], b"")
    index = rf.Index(points, lonlat=True)
    assert index.list(shapely.from_wkt(texts), 1e5).ids.tolist() == [0, 1, 5]
    write("q.wkt", "\n".join(texts + AREAS[:1]))
    assert "both lines and polygons" in refusal("count p.csv q.wkt -r 100km")
    with pytest.raises(ValueError, match="both lines and polygons"):
        index.count(shapely.from_wkt(texts + AREAS[:1]), 1e5)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("count p.npy q.wkt", 1, "has no inside; --radius"),
        ("count p.npy q.wkt --shape line", 2, "needs --radius"),
        ("count p.npy q.wkt -r 1 --metric manhattan", 2, "for balls and neighbours"),
        ("count p.npy q.wkt -r 1 --half-open", 2, "--half-open is for"),
        ("count p.npy -r 1 --shape line", 2, "needs a QUERIES file"),
        ("count p.npy -r 1 --shape polygon", 2, "needs a QUERIES file"),
        ("count p.npy p.npy -r 1 --shape line", 1, "holds no lines"),
        ("nearest p.npy q.wkt -k 1", 1, "holds lines"),
        ("count q.wkt -r 1", 1, "lines can stand only as QUERIES"),
    ],
)
def test_what_lines_cannot_do(line, status, message):
    write("q.wkt", LINES[0])
    assert message in refusal(line, status)


def test_the_metric_reaches_balls():
    write("q.csv", "x,y\n9,9\n")
    found = [counts(f"q.csv -r 1.5 --metric {name}") for name in ("manhattan", "chebyshev")]
    assert found == [[25], [49]]


# ---- Python ----

FORMS = {
    "array": lambda frame: np.asarray(frame.geometry),
    "frame": lambda frame: frame,
    "mappings": lambda frame: [mapping(own) if own else None for own in frame.geometry],
    "layer": lambda frame: rf.read(save(frame, "csv")),
    "to_pandas": lambda frame: rf.read(save(frame, "wkt")).to_pandas()["geometry"],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("scene", SCENES)
def test_geometries_with_a_radius(scene, form):
    frame = frame_of(SCENES[scene])
    found = rf.Index(POINTS).list(FORMS[form](frame), RADIUS)
    assert found.ids.tolist() == near(frame.geometry).nonzero()[1].tolist()


@pytest.mark.parametrize(("kind", "texts"), [(rf.Lines, LINES), (rf.Polygons, AREAS)])
def test_prepared_batches_take_any_radii(kind, texts):
    shapes, weights = shapely.from_wkt(texts), np.arange(len(POINTS))
    index, batch = rf.Index(POINTS, weights), pickle.loads(pickle.dumps(kind(shapes)))
    each = RADIUS + np.arange(len(texts))
    assert index.sum(batch, each).tolist() == (near(shapes, each) @ weights).tolist()
    assert index.count(batch, [[3.01, RADIUS]])[:, 1].tolist() == near(shapes).sum(1).tolist()
    by_name = rf.ranges("line" if kind is rf.Lines else "near-polygon", shapes, RADIUS)
    assert index.count(pickle.loads(pickle.dumps(by_name))).tolist() == near(shapes).sum(1).tolist()
    with pytest.raises(TypeError, match="takes no radius"):
        index.count(by_name, 1)


def test_lines_from_arrays():
    shapes = shapely.from_wkt(LINES[:2])
    path, paths = (
        shapely.get_coordinates(shapes[0]),
        [shapely.get_coordinates(own) for own in shapes[1].geoms],
    )
    index, wanted = rf.Index(POINTS), near(shapes).sum(1).tolist()
    assert index.count(rf.Lines([path, paths]), RADIUS).tolist() == wanted
    for alone in (path, path.tolist(), path[None], shapes[0]):
        assert index.count(rf.Lines(alone), RADIUS).tolist() == wanted[:1]
    assert index.count(rf.Lines([]), RADIUS).shape == (0,)


def test_what_python_refuses_or_notes():
    index, frame = rf.Index(POINTS), frame_of(LINES[:1])
    with pytest.raises(TypeError, match="need a radius"):
        index.count(rf.Lines(frame))
    with pytest.raises(ValueError, match="with a radius"):
        index.count(rf.read(save(frame, "wkt")))
    with pytest.raises(ValueError, match="row 6: a Polygon is not a line"):
        rf.Lines(frame_of(LINES + AREAS))
    with pytest.raises((TypeError, ValueError), match="centre|ball"):
        index.nearest(frame)
    with pytest.warns(rf.InputWarning, match="give .geometry"):
        assert index.count(frame.assign(x=3, y=3), 1).tolist() == [13]
