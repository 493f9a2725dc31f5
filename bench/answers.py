"""Summaries, categories, distances, tags and lines from Python, on the standard 2-D data.

The first table compares each addition with the plain query. The second compares Rangefold with
SciPy and Shapely, which try their settings on a strip of the data and go on with the fastest.
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import rangefold
import scipy
import shapely
from parcels import parcel_rings
from racing import Array, Call, fastest, race, require
from scipy.spatial import cKDTree

RADII = {"small": 0.00155, "medium": 0.00892, "large": 0.08921}
SMALL = RADII["small"]
CATEGORIES = 10
ROAD_VERTICES = 20
CHECKED_RANGES = 50
TUNING_STRIP = 0.025
NODE_CAPACITIES = (4, 10, 32, 100)


# ---- Each addition against the plain query ----


def compare_own(name: str, call: Call, plain: Call, repeats: int) -> list[Any]:
    (taken, base), answers = race([call, plain], repeats)
    print(f"| {name} | {taken:.3f} | {base:.3f} | {taken / base:.2f}x |", flush=True)
    return answers


def compare_folds(points: Array, centres: Array, repeats: int) -> None:
    """The first ranges are checked against NumPy on the points that SciPy finds."""
    random = np.random.default_rng(3)
    weights, labels = random.random(len(points)), random.integers(0, CATEGORIES, len(points))
    index, by = rangefold.Index(points, weights), rangefold.Categories(labels)
    tree = cKDTree(points, 64, balanced_tree=False)
    for workload, radius in RADII.items():
        held = tree.query_ball_point(centres[:CHECKED_RANGES], radius)
        count, total = partial(index.count, centres, radius), partial(index.sum, centres, radius)

        name = f"{workload}: summary of count, sum, mean and std, over sum"
        call = partial(index.summary, centres, radius, of="count,sum,mean,std")
        summary, sums = compare_own(name, call, total, repeats)
        require(sums.any() and np.allclose(summary["sum"], sums), name)
        for row, ids in enumerate(held):
            if len(own := weights[ids]):
                found = [column[row] for column in summary.values()]
                require(np.allclose(found, [len(own), own.sum(), own.mean(), own.std()]), name)

        name = f"{workload}: count by {CATEGORIES} categories, over count"
        split, counts = compare_own(name, partial(count, by=by), count, repeats)
        expected = [np.bincount(labels[ids], minlength=CATEGORIES) for ids in held]
        require(np.array_equal(split[: len(held)], expected), name)
        require(np.array_equal(split.sum(axis=1), counts), name)
        if workload == "small":
            name += ", labels prepared on the clock"
            fresh, _ = compare_own(name, partial(count, by=labels), count, repeats)
            require(np.array_equal(fresh, split), name)


def compare_distances(points: Array, centres: Array, repeats: int) -> None:
    name = "small: list with distances, over list"
    plain = partial(rangefold.Index(points).list, centres, SMALL)
    measured, listed = compare_own(name, partial(plain, distances=True), plain, repeats)
    require(len(listed.ids) and np.array_equal(measured.ids, listed.ids), name)
    first = measured[:CHECKED_RANGES]
    rows, ids = first.pairs().T
    require(np.allclose(first.distances, np.hypot(*(points[ids] - centres[rows]).T)), name)


# ---- Against SciPy and Shapely ----


def compare_peer(
    name: str, ours: list[Call], trials: dict[str, Call], theirs: dict[str, Call], repeats: int
) -> tuple[Any, Any]:
    """`ours` runs on all cores and on one. `trials` is `theirs` on the strip."""
    setting = fastest(trials)
    (own, alone, other), (found, _, expected) = race([*ours, theirs[setting]], repeats)
    ratios = f"{other / own:.1f}x | {other / alone:.1f}x"
    print(f"| {name} | {own:.3f} | {other:.2f} | {ratios} | {setting} |", flush=True)
    return found, expected


def in_strip(places: Array) -> Array:
    return np.asarray(places[:, 0] < TUNING_STRIP)


def sorted_pairs(rows: Array, ids: Array) -> Array:
    return np.sort(rows.astype(np.int64) << 32 | ids)


def sparse_settings(points: Array, centres: Array) -> dict[str, Call]:
    """Both trees are built off the clock. Records are SciPy's quickest form of output."""
    settings: dict[str, Call] = {}
    for size in (16, 32, 64):
        near, far = (cKDTree(own, size, balanced_tree=False) for own in (centres, points))
        call = partial(near.sparse_distance_matrix, far, SMALL, output_type="ndarray")
        settings[f"leaves of {size}, records"] = call
    return settings


def compare_sparse(points: Array, centres: Array, repeats: int) -> None:
    def matrix(index: rangefold.Index) -> Any:
        return index.list(centres, SMALL, distances=True, ordered=False).to_sparse(copy=False)

    name = "sparse matrix, against `cKDTree.sparse_distance_matrix`"
    ours: list[Call] = [partial(matrix, rangefold.Index(points, threads=n)) for n in (None, 1)]
    trials = sparse_settings(points[in_strip(points)], centres[in_strip(centres)])
    found, records = compare_peer(name, ours, trials, sparse_settings(points, centres), repeats)
    expected = scipy.sparse.csr_array((records["v"], (records["i"], records["j"])), found.shape)
    found.sort_indices()
    require(found.nnz and np.array_equal(found.indptr, expected.indptr), name)
    require(np.array_equal(found.indices, expected.indices), name)
    require(np.allclose(found.data, expected.data, rtol=1e-12, atol=0), name)


def join(shapes: Array, dots: Array, on_points: bool, capacity: int, **test: Any) -> Any:
    """The rows of the shapes and of the points that pass the test, the tree's build included."""
    if on_points:
        return shapely.STRtree(dots, capacity).query(shapes, **test)
    return shapely.STRtree(shapes, capacity).query(dots, **test)[::-1]


def join_settings(shapes: Array, dots: Array, **test: Any) -> dict[str, Call]:
    return {
        f"tree on the {side}, nodes of {capacity}": partial(
            join, shapes, dots, side == "points", capacity, **test
        )
        for side, capacity in product(("points", "shapes"), NODE_CAPACITIES)
    }


def compare_join(
    name: str, own: Callable[[Any], Any], points: Array, vertices: Array, repeats: int, **test: Any
) -> tuple[Any, Any]:
    """Both sides get the shapes as geometries, and Shapely its points too, off the clock."""

    def ours(threads: int | None) -> Any:
        return own(rangefold.Index(points, threads=threads))(shapes)

    make = shapely.linestrings if "distance" in test else shapely.polygons
    shapes, dots = make(vertices), shapely.points(points)
    trials = join_settings(shapes[in_strip(vertices[:, 0])], dots[in_strip(points)], **test)
    calls: list[Call] = [partial(ours, None), partial(ours, 1)]
    return compare_peer(name, calls, trials, join_settings(shapes, dots, **test), repeats)


def compare_tags(points: Array, count: int, repeats: int) -> None:
    name = f"tag on {count:,} polygons, against `STRtree.query`"
    tags, (rows, ids) = compare_join(
        name, lambda index: index.tag, points, parcel_rings(count), repeats, predicate="intersects"
    )
    first = np.full(len(points), count)
    np.minimum.at(first, ids, rows)
    require(len(ids) and np.array_equal(tags, np.where(first < count, first, -1)), name)


def roads(count: int) -> Array:
    """Winding paths with steps of 0.002."""
    random = np.random.default_rng(4)
    turns = random.normal(0, 0.3, (count, ROAD_VERTICES))
    headings = random.uniform(0, 2 * np.pi, (count, 1)) + turns.cumsum(axis=1)
    steps = 0.002 * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    return np.asarray(random.random((count, 1, 2)) + steps.cumsum(axis=1))


def compare_lines(points: Array, count: int, repeats: int) -> None:
    name = f"list near {count:,} lines of {ROAD_VERTICES} vertices, against `dwithin`"
    members, pairs = compare_join(
        name,
        lambda index: partial(index.list, radius=SMALL),
        points,
        roads(count),
        repeats,
        predicate="dwithin",
        distance=SMALL,
    )
    found = sorted_pairs(*members.pairs().T)
    require(len(found) and np.array_equal(found, sorted_pairs(*pairs)), name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--queries", type=int, default=1_000_000)
    parser.add_argument("--polygons", type=int, default=50_000)
    parser.add_argument("--lines", type=int, default=5_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    random = np.random.default_rng(2)
    points, centres = (random.random((n, 2)) for n in (given.points, given.queries))

    print(f"{len(points):,} points, {len(centres):,} centres.\n")
    print("| addition | with it, s | plain, s | cost |\n|:--|--:|--:|--:|")
    compare_folds(points, centres, given.repeats)
    compare_distances(points, centres, given.repeats)

    print(f"\nSciPy {scipy.__version__}, Shapely {shapely.__version__}.\n")
    print("| job | Rangefold, s | peer, s | ratio | ratio on one thread | the peer's settings |")
    print("|:--|--:|--:|--:|--:|:--|")
    compare_sparse(points, centres, given.repeats)
    compare_tags(points, given.polygons, given.repeats)
    compare_lines(points, given.lines, given.repeats)


if __name__ == "__main__":
    main()
