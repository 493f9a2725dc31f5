"""Folds and shapes by name."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rangefold as rf

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

POINTS = np.indices((9, 9)).reshape(2, -1).T
TRIANGLE = [[0, 0], [6, 0], [0, 3]]


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
def test_every_fold_by_name(dtype):
    index = rf.Index(POINTS, np.arange(81, dtype=dtype))
    expected = {
        "count": np.int64(5),
        "any": np.True_,
        "sum": dtype(50),
        "mean": np.float64(10),
        "min": dtype(1),
        "max": dtype(19),
    }
    assert set(expected) <= set(rf.FOLDS)
    for fold, value in expected.items():
        found = index.ask(fold, [1, 1], 1)
        assert (found, found.dtype) == (value, value.dtype)
    assert index.ask_ids("max", [[1, 1], [-5, 0]], 1).tolist() == [19, -1]
    with pytest.raises(ValueError, match="names no points"):
        index.ask_ids("sum", [1, 1], 1)


@pytest.mark.parametrize(
    ("shape", "rows", "radius", "expected"),
    [
        ("ball", [[1, 1]], 1, 5),
        ("cube", [[1, 1]], 1, 9),
        ("box", [[0, 0, 1, 2]], None, 6),
        ("box", {"ymax": [2], "xmax": [1], "ymin": [0], "xmin": [0]}, None, 6),
        ("box", {"left": [0], "top": [2], "right": [1], "bottom": [0]}, None, 6),
        ("box", {"left": [0], "right": [1], "top": [0], "bottom": [2]}, None, 6),
        ("halfspace", [[1, 0, 1]], None, 18),
        ("polytope", [[1, 0, 1, 0, 1, 3]], None, 8),
        ("simplex", [np.ravel(TRIANGLE)], None, 16),
        ("polygon", [TRIANGLE], None, 16),
    ],
)
def test_every_shape_by_name(shape, rows, radius, expected):
    assert shape in rf.SHAPES
    batch = pickle.loads(pickle.dumps(rf.ranges(shape, rows, radius)))
    index = rf.Index(pd.DataFrame(POINTS, columns=["x", "y"]))
    assert index.count(batch).tolist() == [expected]


def test_unknown_names_and_misplaced_radii_are_refused():
    for name in ["median", "list", None]:
        with pytest.raises(ValueError, match="one of count"):
            rf.Index(POINTS).ask(name, [1, 1], 1)
    with pytest.raises(ValueError, match="one of ball"):
        rf.ranges("custom shape", [[1, 1]])
    with pytest.raises(TypeError, match="needs a radius"):
        rf.ranges("ball", [[1, 1]])
    with pytest.raises(TypeError, match="takes no radius"):
        rf.ranges("box", [[0, 0, 1, 1]], 1)


@pytest.mark.parametrize("sides", [(0, 2), (2, 0)])
def test_stored_boxes_of_maps_and_of_images(sides):
    frame = pd.DataFrame([[0, sides[0], 1, sides[1]]], columns=["left", "top", "right", "bottom"])
    assert rf.Index(frame, boxes=True).count([[1, 2], [2, 1]], 0).tolist() == [1, 0]
