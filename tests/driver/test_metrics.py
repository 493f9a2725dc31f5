"""--metric, against SciPy."""

import numpy as np
import pytest
from running import answers, refusal, rows, write
from scipy.spatial import cKDTree


@pytest.mark.parametrize("period", [None, 16])
@pytest.mark.parametrize(("metric", "p"), [("manhattan", 1), ("chebyshev", np.inf)])
def test_balls_and_neighbours(rng, metric, p, period):
    # On a grid many points lie exactly on a ball's faces.
    points, centres = rng.integers(0, 64, (2, 1500, 3)) / 4
    np.save("points.npy", points)
    np.save("centres.npy", centres)
    tree = cKDTree(points, boxsize=period)
    given = f"points.npy centres.npy --metric {metric}" + (" --periodic 16" if period else "")

    counts = [tree.query_ball_point(centres, r, p, return_length=True) for r in (1, 2, 3.5)]
    np.testing.assert_array_equal(answers(f"count {given} -r 1,2,3.5"), np.transpose(counts))
    members = tree.query_ball_point(centres, 1.5, p, return_sorted=True)
    pairs = [[str(query), str(point)] for query, ids in enumerate(members) for point in ids]
    assert rows(f"list {given} -r 1.5")[1:] == pairs

    distances = tree.query(centres, 50, p=p)[0]
    found = [float(row[3]) for row in rows(f"nearest {given} -k 4")[1:]]
    assert found == distances[:, :4].ravel().tolist()
    assert [float(row[0]) for row in rows(f"kth {given} -k 50")[1:]] == distances[:, -1].tolist()


def test_the_globe_and_other_shapes_refuse_a_metric():
    write("places.csv", "lon,lat\n0,0\n1,1\n")
    assert "globe" in refusal("count places.csv -r 5km --metric manhattan", 2)
    assert "balls" in refusal("count places.csv -r 5 --shape box --metric manhattan", 2)
