"""list --distances, --once and --unordered, against SciPy."""

import numpy as np
import pytest
from running import answers, refusal, write
from scipy.spatial import cKDTree


@pytest.fixture
def points(rng):
    """On a lattice, so that there are duplicates, and with more pairs than one piece holds."""
    made = rng.integers(0, 30, (900, 2)) / 2
    np.save("p.npy", made)
    return made


@pytest.mark.parametrize("period", [None, 15])
def test_pairs_once_with_distances(points, period):
    tree = cKDTree(points, boxsize=period)
    found = answers("list p.npy -r 5 --once --distances" + (" --periodic 15" if period else ""))
    pairs = found[:, :2].astype(int)
    assert len(pairs) > 1 << 16
    assert pairs.tolist() == sorted(map(list, tree.query_pairs(5)))
    assert np.array_equal(
        found[:, 2], tree.sparse_distance_matrix(tree, 5).toarray()[tuple(pairs.T)]
    )


@pytest.mark.parametrize(
    "ranges", ["-r 1.3", "-r 150km --lonlat", "-r 80arcmin --lonlat", "-r 1.3 --metric manhattan"]
)
def test_distances_are_those_of_nearest(points, ranges):
    np.save("q.npy", points[:40] + 0.1)
    nearest = answers(f"nearest p.npy q.npy {ranges} -k 100")[:, [0, 2, 3]]
    expected = sorted(nearest[~np.isnan(nearest[:, 1])].tolist())
    assert answers(f"list p.npy q.npy {ranges} --distances").tolist() == expected


def test_unordered_pairs_are_the_same_pairs(points):
    line = "list p.npy -r 2 --distances"
    found = answers(f"{line} --unordered --threads 1")
    assert np.array_equal(found, answers(f"{line} --unordered --threads 3"))
    assert np.count_nonzero(found[:, 0] == found[:, 1]) == len(points)
    assert (np.diff(found[:, 0]) >= 0).all()
    assert sorted(found.tolist()) == answers(line).tolist()


def test_skipped_rows_and_only():
    write("p.csv", "x,y,w\n,0,5\n0,0,6\n3,4,7\n0,1,8\n")
    line = "list p.csv -r 9 --once --distances --skip-invalid --keep-point w"
    assert answers(f"{line} --only 'distance!=1'").tolist() == [[7, 1, 2, 5], [8, 2, 3, 18**0.5]]


def test_what_cannot_be_combined():
    write("p.csv", "x,y\n0,0\n1,1\n")
    write("planes.csv", "nx,ny,b\n1,0,5\n")
    assert "without QUERIES" in refusal("list p.csv p.csv -r 1 --once", 2)
    assert "without QUERIES" in refusal("list p.csv --grid 2x2 --once", 2)
    assert "distance" in refusal("list p.csv planes.csv --shape halfspace --distances")
    assert "does not apply" in refusal("count p.csv -r 1 --distances", 2)
