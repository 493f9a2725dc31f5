"""The density verb against scikit-learn, and means with a kernel against their definitions."""

import json

import numpy as np
import pytest
from pictures import read_png
from running import answers, distances, refusal, rows, run, write
from sklearn.neighbors import KernelDensity


@pytest.fixture
def sample(rng):
    """Points with weights, and centres, at the offsets of a UTM zone."""
    points = rng.integers(0, 100, (400, 2)) / 10 + [5e5, 5e6]
    weights = rng.integers(1, 9, 400)
    centres = np.vstack([rng.random((40, 2)) * 10 + [5e5, 5e6], points[:5]])
    np.save("p.npy", np.rec.fromarrays([*points.T, weights], names="x,y,w"))
    np.save("q.npy", centres)
    return points, weights, centres


@pytest.mark.parametrize("kernel", ["tophat", "linear", "epanechnikov", "gaussian"])
def test_against_scikit_learn(sample, kernel):
    points, weights, centres = sample
    size = "--bandwidth" if kernel == "gaussian" else "-r"
    run("build p.npy --weight w -o p.rf")
    for options, own in [("", np.ones(400)), ("--weight w", weights)]:
        model = KernelDensity(kernel=kernel, bandwidth=1.55, leaf_size=400)
        expected = np.exp(model.fit(points, sample_weight=own).score_samples(centres)) * own.sum()
        for source in ["p.npy", "p.rf"]:
            found = answers(f"density {source} q.npy --kernel {kernel} {size} 1.55 {options}")
            np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_the_default_kernel_with_each_source_of_radii(sample):
    points, _, centres = sample

    def quartic(radius):
        near = np.maximum(1 - (distances(points, centres) / radius) ** 2, 0)
        return (3 * near**2 / (np.pi * radius**2)).sum(axis=1)

    header, *body = rows("density p.npy q.npy -r 1,2")
    assert header == ["density_1", "density_2"]
    np.testing.assert_allclose(np.array(body, float).T, [quartic(1), quartic(2)], rtol=1e-9)
    radii = np.linspace(1, 2, len(centres))[:, None]
    np.save("balls.npy", np.hstack([centres, radii]))
    np.testing.assert_allclose(answers("density p.npy balls.npy"), quartic(radii), rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "kernel"),
    [
        ("quartic", lambda d: (1 - d * d / 2.05**2) ** 2),
        ("gaussian --bandwidth 0.7", lambda d: np.exp(-((d / 0.7) ** 2) / 2)),
        ("inverse", lambda d: d**-2),
        ("inverse:0.5", lambda d: d**-0.5),
    ],
)
def test_means(sample, options, kernel):
    points, weights, centres = sample
    apart = distances(points, centres)
    shares = kernel(np.maximum(apart, 1e-100)) * (apart <= 2.05)
    found = answers(f"mean p.npy q.npy --weight w -r 2.05 --kernel {options}")
    np.testing.assert_allclose(found, shares @ weights / shares.sum(axis=1), rtol=1e-9)


def test_units_of_area():
    write("earth.csv", "lon,lat\n10,50\n")
    write("sky.csv", "ra,dec\n10,50\n")
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [5e5, 5e6]}}
    write(
        "map.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
    )
    for line, area in [
        ("earth.csv -r 2km --kernel tophat", np.pi * 2000**2),
        ("earth.csv --bandwidth 2km --kernel gaussian", 2 * np.pi * 2000**2),
        ("sky.csv -r 3arcsec --kernel tophat", np.pi * 9),
        ("map.geojson --bandwidth 10ft --kernel gaussian", 2 * np.pi * 3.048**2),
    ]:
        np.testing.assert_allclose(answers(f"density {line}"), [1 / area], rtol=1e-6)
    assert "needs its unit" in refusal(
        "density earth.csv -r 2km --kernel gaussian --bandwidth 9", 2
    )


def test_a_heat_map_holds_all_the_weight():
    write("p.csv", "x,y,w\n3,7,5\n,1,1\n6,4,2\n")
    line = "p.csv --weight w --skip-invalid -r 2 --cell 0.1 --domain 0,0,10,10"
    assert answers(f"density {line}").sum() * 0.01 == pytest.approx(7, rel=1e-4)
    run(f"density {line} --scale linear -o heat.png")
    lightness = read_png("heat.png")[:100, :100] @ [0.2126, 0.7152, 0.0722]
    assert lightness[30, 30] == lightness.max() > lightness[60, 60] > lightness[99, 0]
    run(f"mean {line} --kernel inverse -o surface.png")
    assert (read_png("surface.png")[99, 0] == 200).all()


def test_a_point_can_be_left_out_of_its_own_mean():
    write("p.csv", "x,w\n0,1\n1,5\n9,7\n")
    line = "mean p.csv --weight w -r 2 --kernel inverse"
    assert rows(line) == [["mean"], ["1"], ["5"], ["7"]]
    assert rows(f"{line} --exclude-self") == [["mean"], ["5"], ["1"], [""]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("density", "give --radius"),
        ("density -r 1 --kernel inverse", "it is for mean"),
        ("density -r 1 --kernel cosine", "quartic or tophat"),
        ("density -r 1 --bandwidth 1", "goes with --kernel gaussian"),
        ("density --kernel gaussian --bandwidth 0", "more than 0"),
        ("density -r 1 --bounds", "does not apply"),
        ("density --grid 2x2", "need --radius"),
        ("mean -r 1 --kernel linear", "needs --weight"),
        ("mean -r 1 --weight w --bandwidth 1", "goes with --kernel gaussian"),
        ("mean -r 1 --weight w --kernel inverse:-1", "a power above 0"),
        ("mean -r 1 --weight w --kernel linear --by w", "--kernel or --by"),
        ("mean -r 1 --weight w --kernel linear --bounds", "--kernel or --bounds"),
        ("mean -r 1 --weight w --kernel linear --shape box", "--shape box does not apply"),
        ("sum -r 1 --weight w --kernel linear", "does not apply"),
    ],
)
def test_refusals(line, message):
    write("p.csv", "x,y,w\n0,0,1\n")
    assert message in refusal(f"{line} p.csv", 2)


def test_a_bad_radius_or_line_is_not_blamed_on_a_column():
    write("p.csv", "x,y\n0,0\n")
    write("roads.csv", 'id,geom\n1,"LINESTRING(0 0,1 1)"\n')
    assert refusal("density p.csv -r 0,1").startswith("rangefold: --radius: ")
    assert "holds lines" in refusal("density p.csv roads.csv -r 1")
