"""The verbs beyond count and sum, and the options that add columns."""

import numpy as np
import pytest
from running import answers, distances, rows, write


@pytest.fixture
def scene(rng):
    points, centres = rng.random((900, 3)), rng.random((700, 3)) * 1.4
    weights = rng.integers(-20, 20, len(points))
    for name, array in [("p", points), ("q", centres), ("w", weights), ("f", weights / 4)]:
        np.save(f"{name}.npy", array)
    return distances(points, centres), weights


@pytest.mark.parametrize(("file", "scale"), [("w.npy", 1), ("f.npy", 0.25)])
@pytest.mark.parametrize("verb", ["sum", "mean", "min", "max"])
def test_weighted_folds_and_their_bounds(scene, verb, file, scale):
    apart, weights = scene
    masked = np.ma.array(np.tile(weights * scale, (len(apart), 1)), mask=apart > 0.3)
    expected = getattr(masked, verb)(axis=1).astype(float).filled(0 if verb == "sum" else np.nan)
    line = f"{verb} p.npy q.npy -r 0.3 --weights {file}"
    np.testing.assert_array_equal(answers(line), expected)
    _, lower, upper = answers(f"{line} --eps 0.8 --bounds").T
    assert not (lower > expected).any()
    assert not (upper < expected).any()
    assert (lower < upper).any()


def test_ids_of_extremes(scene):
    apart, weights = scene
    best = np.where(apart <= 0.2, weights, -99)
    expected = np.where(best.max(axis=1) > -99, best.argmax(axis=1), np.nan)
    found = answers("max p.npy q.npy -r 0.2 --weights w.npy --ids")
    np.testing.assert_array_equal(found[:, 1], expected)


def test_several_radii_sides_and_any(scene):
    apart, _ = scene
    exact = (apart[:, :, None] <= [0.5, 0.1]).sum(axis=1)
    np.testing.assert_array_equal(answers("count p.npy q.npy -r 0.5,0.1"), exact)
    np.testing.assert_array_equal(answers("any p.npy q.npy -r 0.5,0.1"), exact > 0)
    for side, sign in [("inner", -1), ("outer", 1)]:
        error = sign * (answers(f"count p.npy q.npy -r 0.5,0.1 --eps 0.9 --side {side}") - exact)
        assert error.min() == 0 < error.max()
    header = ["any_2", "lower_2", "upper_2", "any_0.5", "lower_0.5", "upper_0.5"]
    assert rows("any p.npy -r 2,0.5 --bounds")[:2] == [header, ["1"] * 6]


def test_list(scene):
    apart, _ = scene
    for radius in [0, 0.1, 0.9]:
        pairs = answers(f"list p.npy q.npy -r {radius} --max-memory 2M")
        assert pairs.dtype == np.int64
        np.testing.assert_array_equal(pairs, np.argwhere(apart <= radius))


def test_nearest_and_kth(scene):
    apart, _ = scene
    order = apart.argsort(axis=1, kind="stable")
    ranked = np.take_along_axis(apart, order, axis=1)
    query, rank, point, distance = answers("nearest p.npy q.npy -k 100").T.reshape(4, -1, 100)
    assert (np.arange(len(apart)) == query.T).all()
    assert (rank == np.arange(1, 101)).all()
    np.testing.assert_array_equal([point, distance], [order[:, :100], ranked[:, :100]])
    np.testing.assert_array_equal(
        answers("kth p.npy q.npy -k 700").T, [ranked[:, 699], order[:, 699]]
    )
    rough = answers("kth p.npy q.npy -k 700 --eps 0.1")[:, 0]
    assert (abs(rough / ranked[:, 699] - 1) <= 0.1).all()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("min p.csv q.csv -r 1 --weight w --ids", "min,point 9007199254740993,0 ,"),
        ("mean p.csv -r 0 --weight x --exclude-self", "mean 0 0 "),
        (
            "list p.csv -r 9 --exclude-self --open --keep name",
            "name,query,point a,0,1 a,0,2 b,1,0 b,1,2 c,2,0 c,2,1",
        ),
        ("nearest p.csv q.csv -k 2 -r 5", "query,rank,point,distance 0,1,0,0 0,2,1,0 1,1,, 1,2,,"),
        ("kth p.csv -k 2 --exclude-self --keep name", "name,distance,point a,5,2 b,5,2 c,5,1"),
        ("kth p.csv q.csv -k 4", "distance,point , ,"),
        ("kth p.csv r.csv -k 3", "distance,point 5,2 ,"),
    ],
)
def test_csv_output(line, expected):
    write("p.csv", "name,x,y,w\na,0,0,9007199254740993\nb,0,0,9007199254740994\nc,3,4,1\n")
    write("q.csv", "x,y,height\n0,0,1\n50,50,1\n")
    write("r.csv", "x,y,radius\n0,0,5\n0,0,4.9\n")
    assert [",".join(row) for row in rows(line)] == expected.split(" ")


def test_more_neighbours_than_points():
    write("p.csv", "x\n5\n")
    assert rows("nearest p.csv -k 4")[1:] == [["0", "1", "0", "0"]] + [
        ["0", rank, "", ""] for rank in "234"
    ]
