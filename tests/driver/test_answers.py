"""Answers against brute force."""

import csv
import json
import resource
from pathlib import Path

import numpy as np
import pytest
from running import answers, distances, real_data, refusal, rows, run, write


@pytest.mark.parametrize("dimensions", [1, 2, 3, 7, 32])
@pytest.mark.parametrize("boundary", ["", "--open"])
def test_every_shape(rng, dimensions, boundary):
    points = rng.integers(0, 9, (400, dimensions)).astype(float)
    centres = points[:50] + rng.integers(0, 2, (50, dimensions))
    radii = rng.integers(0, 8 + dimensions // 2, 50).astype(float)
    weights = rng.integers(-(2**50), 2**50, 400)
    lows, highs = centres - radii[:, None], centres + 7
    lows[::5, 0] = -np.inf
    np.save("p.npy", points)
    np.save("w.npy", weights)
    np.save("centres.npy", centres)
    np.savetxt("balls.csv", np.c_[centres, radii], delimiter=",")
    np.savetxt("boxes.txt", np.c_[lows, highs])
    within = np.less if boundary else np.less_equal
    offsets = abs(points - centres[:, None])
    cases = {
        "centres.npy --radius 5": within(distances(points, centres), 5),
        "--radius 5": within(distances(points, points), 5),
        "balls.csv": within(distances(points, centres), radii[:, None]),
        "centres.npy --shape box --radius 6": within(offsets, 6).all(2),
        "boxes.txt --shape box": (
            within(lows[:, None], points) & within(points, highs[:, None])
        ).all(2),
    }
    for ranges, inside in cases.items():
        counts = answers(f"count p.npy {ranges} {boundary}")
        sums = answers(f"sum p.npy {ranges} {boundary} --weights w.npy")
        assert counts.dtype == sums.dtype == np.int64
        assert np.array_equal(counts, inside.sum(1))
        assert np.array_equal(sums, inside @ weights)


def test_instruction_sets_and_threads(rng):
    table = rng.random((1500, 3))
    np.save("p.npy", table)
    expected = (distances(table[:, :2], table[:, :2]) <= 0.2) @ table[:, 2]
    info = dict(line.split(": ") for line in run("info").stdout.decode().splitlines())
    for isa in info["instruction sets"].split():
        line = f"sum p.npy -r 0.2 --weight 3 --isa {isa} --index bbd --stats s.json"
        sums = answers(f"{line} --threads 1")
        assert np.allclose(sums, expected, rtol=1e-12, atol=0)
        assert [float(row[0]) for row in rows(f"{line} --threads 3")[1:]] == list(sums)
        stats = json.loads(Path("s.json").read_text())
        assert (stats["isa"], stats["threads"], stats["index"]) == (isa, 3, "bbd")
        assert min(stats["index_bytes"], stats["depth"]) > 0
        for stage in ("read", "build", "query", "write"):
            assert stats[f"{stage}_seconds"] > 0


@pytest.mark.parametrize("slack", ["--eps 0.5", "--abs-eps 0.15"])
def test_slack(rng, slack):
    points = rng.random((20000, 2))
    np.save("p.npy", points)
    np.save("q.npy", points[:100])
    counts = answers(f"count p.npy q.npy -r 0.3 {slack}")
    apart = distances(points, points[:100])
    assert ((apart < 0.15).sum(1) <= counts).all()
    assert (counts <= (apart <= 0.45).sum(1)).all()
    assert (counts != (apart <= 0.3).sum(1)).any()


@pytest.mark.parametrize(
    ("points", "queries", "options", "expected"),
    [
        ("3,4\n", "0,0\n", "-r 5", [1]),
        ("3,4\n", "0,0\n", "-r 5 --open", [0]),
        ("1,1,1\n", "0,0,0\n", f"-r {3**0.5!r}", [1]),
        ("0,5000000.0\n0,5000000.2\n", "0,5000000.0\n0,5000000.2\n", "-r 0.1", [1, 1]),
        ("1,1\n1,1\n1,1.0000001\n", "1,1\n", "-r 0 --eps 1", [2]),
        ("1,1\n1,1\n1,1.0000001\n", "1,1\n", "-r 0 --abs-eps 1", [2]),
        ("x,y\n", "1,1\n", "-r 1", [0]),
        ("1,1\n", "x,y\n", "-r 1", []),
        ("1,1\n", "", "-r 1", []),
        ("lat,lon\n10,20\n", "Longitude,Latitude\n20,10\n", "-r 1", [1]),
        ("lat,lon\n10,20\n", "lng,latitude\n20,10\n", "-r 1 --columns lat,lon", [1]),
        ("a,b\n10,20\n", "id,b,a\nq,20,10\n", "-r 1", [1]),
        ("x,y\n10,20\n", "radius,y,x\n2,21,10\n", "", [1]),
        ("x,y\n10,20\n", "xmin,xmax,ymin,ymax\n9,11,19,21\n", "--shape box", [1]),
        ("x,y\n10,20\n", "2,21,10\n", "--query-columns 3,2,1", [1]),
        ("x,y,2020\n10,20,5\n", "5\n", "-r 0 --columns 2020", [1]),
    ],
)
def test_small_cases(points, queries, options, expected):
    write("p.csv", points)
    write("q.csv", queries)
    assert answers(f"count p.csv q.csv {options}").tolist() == expected


def test_many_copies():
    write("p.csv", "1,2\n3,4\n" * 100_000)
    assert np.array_equal(answers("count p.csv -r 0"), np.full(200_000, 100_000))


def test_exponential_spacing_on_a_small_stack():
    points = np.repeat(2.0 ** -np.arange(1001), 20)
    np.save("p.npy", points)
    np.save("q.npy", np.c_[np.zeros(1001), points[::20]])

    def limit_stack():
        resource.setrlimit(resource.RLIMIT_STACK, (256 << 10, 256 << 10))

    counts = answers("count p.npy q.npy --shape box", preexec_fn=limit_stack)
    assert np.array_equal(counts, 20 * np.arange(1001, 0, -1))


def test_integer_weights_name_their_points():
    write("p.csv", "x,w\n" + "".join(f"{i},{2**i}\n" for i in range(63)))
    expected = [sum(2**j for j in range(63) if abs(i - j) <= 30) for i in range(63)]
    assert answers("sum p.csv -r 30 --weight w").tolist() == expected


def test_one_late_fraction_makes_all_weights_real():
    write("p.csv", "x,w\n" + "0,1\n" * 200_000 + "0,0.5\n")
    assert answers("sum p.csv -r 0 --weight w")[0] == 200_000.5


def test_keep():
    write("p.csv", 'id,name,x\n7,"a, ""b""",1\n8,5" c,1.5\n')
    assert rows("count p.csv -r 0 --keep name,x") == [
        ["name", "x", "count"],
        ['a, "b"', "1", "1"],
        ['5" c', "1.5", "1"],
    ]
    assert answers("sum p.csv -r 1 --keep id --weight id").tolist() == [[7, 15], [8, 15]]
    assert answers("count p.csv p.csv -r 0 --keep x").tolist() == [[1, 1], [1.5, 1]]
    assert "holds text" in refusal("count p.csv -r 0 --keep name -o out.npy")


@pytest.mark.parametrize(
    ("name", "lon", "lat"),
    [
        ("cities.csv", "lon", "lat"),
        ("text/usgs_all_month.csv", "longitude", "latitude"),
        ("text/us_airports.csv", "longitude", "latitude"),
    ],
)
def test_real_tables(name, lon, lat):
    path = real_data(name)
    with path.open(encoding="utf-8", newline="") as file:
        points = np.array([[float(r[lon]), float(r[lat])] for r in csv.DictReader(file)])
    step = len(points) // 40
    expected = (distances(points, points[::step]) <= 1).sum(1)
    assert np.array_equal(answers(f"count '{path}' -r 1")[::step], expected)


def test_generate():
    uniform = answers("generate uniform -n 2e5 -d 3")
    assert uniform.shape == (200_000, 3)
    assert 0 <= uniform.min() < uniform.max() < 1
    assert np.allclose(np.cov(uniform.T), np.eye(3) / 12, atol=0.002)

    laplacian = answers("generate laplacian -n 2e5 -d 3")
    lags = abs(np.arange(3) - np.arange(3)[:, None])
    assert np.allclose(np.cov(laplacian.T), 0.9**lags, atol=0.03)
    assert np.allclose(abs(laplacian).mean(0), 0.5**0.5, atol=0.01)

    first, second = (answers(f"generate clustered -n 500 -d 32 --set {k}") for k in (0, 1))
    apart = distances(first, second)
    assert apart.min() > 0
    assert len(np.unique(apart < 0.8, axis=0)) == 10
    assert np.isclose(np.mean(apart[apart < 0.8] ** 2), 2 * 32 * 0.05**2, rtol=0.05)


def test_generate_repeats_itself():
    points = answers("generate clustered -n 20000 --seed 5 --threads 1")
    text = rows("generate clustered -n 20000 --seed 5 --threads 3")
    assert text[0] == ["x", "y"]
    assert np.array_equal(np.array(text[1:], dtype=float), points)
    assert not np.array_equal(answers("generate clustered -n 20000 --seed 6"), points)
