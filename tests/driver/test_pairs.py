"""The pairs verb against SciPy."""

import json
from pathlib import Path

import numpy as np
import pytest
from pictures import read_png
from running import answers, refusal, rows, run, write
from scipy.spatial import cKDTree
from sklearn.metrics.pairwise import haversine_distances

EARTH = 6371008.8


def in_bins(totals):
    return np.diff(totals, prepend=0)


@pytest.mark.parametrize(
    ("options", "norm", "period"),
    [("", 2, None), ("--metric manhattan", 1, None), ("--periodic 12", 2, 12)],
)
def test_a_lattice_with_duplicates(rng, options, norm, period):
    points = rng.integers(0, 12, (900, 3)).astype(float)
    np.save("p.npy", points)
    tree = cKDTree(points, boxsize=period)
    expected = in_bins((tree.count_neighbors(tree, [0, 1, 2, 3, 5], p=norm) - 900) // 2)
    assert rows(f"pairs p.npy -r 0,1,2,3,5 {options}") == [
        ["radius", "pairs"],
        *([radius, str(pairs)] for radius, pairs in zip("01235", expected, strict=True)),
    ]


@pytest.mark.parametrize(
    ("bins", "edges"),
    [
        ("lin:0:1:10", np.arange(1, 11) / 10),
        ("lin:0.2:0.5:3", [0.2, 0.3, 0.4, 0.5]),
        ("log:0.001:1:3", [0.001, 0.01, 0.1, 1]),
        ("lin:0:1:1000", np.arange(1, 1001) / 1000),
        (",".join(str(i / 500) for i in range(400)), np.arange(400) / 500),
        ("0.5", [0.5]),
    ],
    ids=range(6),
)
def test_bins(rng, bins, edges):
    points, centres = rng.random((300, 2)), rng.random((200, 2))
    np.save("p.npy", points)
    np.save("q.npy", centres)
    found = answers(f"pairs p.npy q.npy -r {bins}")
    assert found[:, 0].tolist() == list(edges)
    expected = cKDTree(points).count_neighbors(cKDTree(centres), edges)
    np.testing.assert_array_equal(found[:, 1], in_bins(expected))


def test_weights_and_skipped_rows(rng):
    points, centres = rng.random((300, 3)), rng.random((200, 3))
    centres[:, 0] = rng.integers(1, 9, 200)
    write("p.csv", "x,y,w\n,1,1\n" + "".join(f"{x},{y},{w}\n" for x, y, w in points))
    write("q.csv", "v,a,b\n,0,0\n" + "".join(f"{v:.0f},{x},{y}\n" for v, x, y in centres))
    tree, other = cKDTree(points[:, :2]), cKDTree(centres[:, 1:])
    run("build p.csv --weight w --skip-invalid -o p.rf")
    for source, options, weights in [
        ("p.csv", "--weight w", (points[:, 2], centres[:, 0])),
        ("p.rf", "--weight w", (points[:, 2], centres[:, 0])),
        ("p.csv", "", (None, centres[:, 0])),
    ]:
        found = answers(
            f"pairs {source} q.csv -r 0.1,0.3 --query-weight v --skip-invalid {options}"
        )
        assert found[:, 1].tolist() == in_bins(tree.count_neighbors(other, [0.1, 0.3])).tolist()
        expected = tree.count_neighbors(other, [0.1, 0.3], weights=weights)
        np.testing.assert_allclose(found[:, 2], in_bins(expected), rtol=1e-12)
    both_ways = tree.count_neighbors(tree, 0.2, weights=points[:, 2]) - (points[:, 2] ** 2).sum()
    assert answers("pairs p.rf -r 0.2 --weight w").ravel()[2] == pytest.approx(both_ways / 2)
    write("q.csv", "x,y,v\n0,0,1\n0,0,inf\n")
    assert "q.csv: row 2 (line 3), column 3 (v)" in refusal(
        "pairs p.rf q.csv -r 1 --query-weight v"
    )


def test_bounds_contain_the_exact_counts(rng):
    np.save("p.npy", rng.random((4000, 2)))
    exact = answers("pairs p.npy -r lin:0:0.6:3")[:, 1]
    header, *body = rows("pairs p.npy -r lin:0:0.6:3 --eps 0.2 --bounds --stats s.json")
    assert header == ["radius", "pairs", "lower", "upper"]
    _, _, lower, upper = np.array(body, float).T
    assert ((lower <= exact) & (exact <= upper)).all()
    assert (lower < upper).any()
    assert json.loads(Path("s.json").read_text())["points"] == 4000


def test_units(rng):
    places = rng.random((200, 2)) * [4, 2] + [178, 60]
    np.savetxt("p.csv", places, delimiter=",", header="lon,lat", comments="")
    metres = haversine_distances(np.radians(places[:, ::-1]))[np.triu_indices(200, 1)] * EARTH
    found = answers("pairs p.csv -r log:1000m:100km:2")
    assert found[:, 0].tolist() == [1e3, 1e4, 1e5]
    assert found[:, 1].tolist() == np.histogram(metres, [0, 1e3, 1e4, 1e5])[0].tolist()
    assert "needs its unit" in refusal("pairs p.csv -r 5,1km", 2)
    assert "must ascend" in refusal("pairs p.csv -r 1km,900m", 2)
    write("sky.csv", "ra,dec\n10,0\n10,0.001\n10,0.01\n")
    assert rows("pairs sky.csv -r 5arcsec,1arcmin")[1:] == [["5", "1"], ["60", "2"]]


def test_a_unit_on_a_map():
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [500000 + x, 5e6]}}
        for x in (0, 400, 1000)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    write("p.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    assert rows("pairs p.geojson -r 450,0.7km,1km --only 'pairs=1'")[1:] == [
        ["450", "1"],
        ["700", "1"],
        ["1000", "1"],
    ]
    assert "is an angle" in refusal("pairs p.geojson -r 1deg,500km", 2)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "needs --radius"),
        ("-r 2,1", 2, "1 follows 2"),
        ("-r 1,,2", 2, "is not valid"),
        ("-r log:0:1:5", 2, "for log above 0"),
        ("-r lin:1:2km:5", 2, "a unit on both"),
        ("-r lin:0:1:0", 2, "is not valid"),
        ("-r 1 --query-weight x", 2, "needs a QUERIES file"),
        ("-r 1 --keep x", 2, "does not apply to pairs"),
        ("-r 1 --grid 2x2", 2, "does not apply to pairs"),
        ("-r 1 -o out.tif", 2, "write a table instead"),
        ("-r 1 --only 'count>1'", 2, "radius, pairs"),
        ("zones.wkt -r 1", 1, "holds polygons"),
    ],
)
def test_refusals(line, status, message):
    write("p.csv", "x,y\n0,0\n")
    write("zones.wkt", "POLYGON ((0 0, 3 0, 3 3, 0 0))")
    assert message in refusal(f"pairs p.csv {line}", status)


def test_a_power_law_is_drawn_straight():
    np.save("p.npy", np.arange(20000.0)[:, None])
    np.save("q.npy", np.array([[-0.5]]))
    for scale, is_straight in [("auto", True), ("linear", False)]:
        run(f"pairs p.npy q.npy -r log:16:16384:10 --only 'radius>16' --scale {scale} -o p.png")
        image = read_png("p.png")
        y, x = np.nonzero(image[..., 2] - image[..., 0] > 100)
        assert np.ptp(x) > 600
        assert (np.corrcoef(x, y)[0, 1] < -0.999) == is_straight


@pytest.mark.parametrize("radii", ["0", "inf", "0,1e-300,1,1e100,inf"])
def test_a_picture_of_next_to_nothing(radii):
    write("p.csv", "x,y,w\n0,0,-1\n1,0,2\n")
    run(f"pairs p.csv -r {radii} --weight w --scale log -o p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
