"""The cluster verb against scikit-learn."""

import json
from pathlib import Path

import numpy as np
import pytest
from pictures import read_png
from running import answers, refusal, rows, run, write
from sklearn.cluster import DBSCAN


def assert_same(found, model):
    np.testing.assert_array_equal(found[:, 0], model.labels_)
    np.testing.assert_array_equal(np.flatnonzero(found[:, 1]), model.core_sample_indices_)
    assert model.labels_.max() > 2


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
@pytest.mark.parametrize("least", [1, 6])
def test_a_lattice_far_from_the_origin(rng, metric, least):
    points = rng.integers(0, 70, (1200, 2)) + 5e6
    np.save("p.npy", points)
    options = f"--min-points {least}" if least > 1 else ""
    model = DBSCAN(2, min_samples=least, metric=metric, algorithm="kd_tree").fit(points)
    assert_same(answers(f"cluster p.npy -r 2 --metric {metric} {options}"), model)


def test_a_periodic_box(rng):
    points = rng.random((500, 3)) * 10
    np.save("p.npy", points)
    gaps = abs(points[:, None] - points)
    model = DBSCAN(1, min_samples=4, metric="precomputed")
    model.fit(np.linalg.norm(np.minimum(gaps, 10 - gaps), axis=2))
    assert_same(answers("cluster p.npy -r 1 --min-points 4 --periodic 10"), model)


def test_the_globe_and_a_saved_index(rng):
    places = rng.random((600, 2)) * [6, 3] + [177, 60]
    np.savetxt("p.csv", places, delimiter=",", header="lon,lat", comments="")
    model = DBSCAN(14 / 6371.0088, min_samples=4, metric="haversine")
    model.fit(np.radians(places[:, ::-1]))
    run("build p.csv --lonlat -o p.rf")
    for source in ["p.csv", "p.rf"]:
        assert_same(answers(f"cluster {source} -r 14km --min-points 4"), model)
    assert "cannot be drawn" in refusal("cluster p.rf -r 14km -o p.png")


def test_rows_and_geometries():
    write("p.csv", "name,x,y\na,9,9\nb,,0\nc,0,0\nd,1,0\ne,2,0\n")
    line = "cluster p.csv -r 1 --min-points 3 --keep name --skip-invalid"
    assert [",".join(row) for row in rows(line)] == [
        "name,cluster,core",
        *["a,-1,0", "b,,", "c,0,0", "d,0,1", "e,0,0"],
    ]
    run(f"{line} --only 'core=1' -o out.geojson")
    (feature,) = json.loads(Path("out.geojson").read_text())["features"]
    assert feature["properties"] == {"name": "d", "point": 3, "cluster": 0, "core": True}
    assert feature["geometry"]["coordinates"] == [1, 0]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("p.csv", 2, "needs --radius"),
        ("p.csv --eps 0.5", 2, "--eps does not apply to cluster"),
        ("p.csv -r 1,2", 2, "takes one --radius"),
        ("p.csv p.csv -r 1", 2, "one too many"),
        ("p.csv -r 1 --min-points 0", 2, "is not valid"),
        ("p.csv -r 1 --exclude-self", 2, "does not apply"),
        ("p.csv -r 1 --keep x -o p.png", 2, "does not apply to a picture"),
        ("p.csv -r 1 -o p.tif", 2, "write a table instead"),
        ("p.csv -r 1 --max-memory 100", 1, "--max-memory"),
        ("boxes.rf -r 1", 1, "holds boxes"),
    ],
)
def test_refusals(line, status, message):
    write("p.csv", "x,y\n0,0\n")
    run("build - --boxes -o boxes.rf", input=b"0,0,1,1\n")
    assert message in refusal(f"cluster {line}", status)


def patches(name):
    """The width and height of each colour's pixels, and whether any have the grey of noise."""
    image = read_png(name)
    coloured = np.ptp(image, axis=2) > 40
    places, codes = np.argwhere(coloured), image[coloured] @ [65536, 256, 1]
    sizes = [np.ptp(places[codes == code], axis=0)[::-1] for code in np.unique(codes)]
    return sizes, (image == 190).all(axis=2).any()


@pytest.mark.parametrize(
    ("header", "stretch", "origin", "radius"),
    [("x,y", 1, [5e5, 5e6], "0.02"), ("lon,lat", 2, [178.7, 60], "2km")],
)
def test_rings_are_drawn_round(header, stretch, origin, radius):
    turn = np.linspace(0, 2 * np.pi, 200)
    ring = 0.2 * np.column_stack([np.cos(turn), np.sin(turn)])
    points = np.vstack([ring, ring + [0.6, 0], ring + [1.2, 0], [[0, 0]]]) * [stretch, 1] + origin
    if stretch > 1:
        points[:, 0] = (points[:, 0] + 180) % 360 - 180
    np.savetxt("p.csv", points, delimiter=",", header=header, comments="")
    run(f"cluster p.csv -r {radius} --min-points 3 -o p.png")
    sizes, has_noise = patches("p.png")
    assert has_noise
    np.testing.assert_allclose(sizes, np.full((3, 2), 283), atol=6)
    run(f"cluster p.csv -r {radius} --min-points 3 --only 'cluster>0' -o p.png")
    sizes, has_noise = patches("p.png")
    assert (len(sizes), has_noise) == (2, False)


@pytest.mark.parametrize(
    "text", ["x,y\n", "x\n1\n5\n", "x,y,z\n1e100,1,1\n", "x,y\n0,0\n0,1e-310\n"]
)
def test_a_picture_of_next_to_nothing(text):
    write("p.csv", text)
    run("cluster p.csv -r 1 -o p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
