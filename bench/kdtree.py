"""rangefold.KDTree against SciPy's, for the build and each method, on 10 to 500,000 points.

Both sides make the same call on uniform points in 3-D, and the answers are compared. SciPy's side
is cKDTree, which spares it a wrapper, with the best of its trees and numbers of workers for each
row. Rangefold has its defaults, and the better of 1 worker and all.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rangefold
import scipy
from racing import Array, Call, race, require
from scipy.spatial import cKDTree

# The leaf size, whether nodes are compact, whether the data are copied, and whether it is balanced.
SETTINGS = [(16, True, False, False), (64, True, False, False), (16, True, False, True)]
QUICKEST_BUILD = (64, False, False, False)
HITS = 10  # in a ball, on average
LEAST_SECONDS = 0.002  # of one timing, which repeats a quick call
ROUNDS_SECONDS = 0.25  # a row goes on for about this long, beyond its least repeats


class Job(NamedTuple):
    name: str
    ask: Callable[..., Any]  # of the tree, the second tree and perhaps the workers
    plain: Callable[[Any], Any] = np.asarray  # makes an answer comparable
    has_workers: bool = False


def plain_lists(lists: Any) -> Array:
    return np.concatenate([[len(ids) for ids in lists], *lists])


def plain_pairs(pairs: Any) -> Array:
    table = np.array(list(pairs) if isinstance(pairs, set) else pairs).reshape(-1, 2)
    return np.sort(table[:, 0] << 32 | table[:, 1])


def plain_entries(entries: Any) -> Array:
    if isinstance(entries, np.ndarray):
        rows, columns, values = entries["i"], entries["j"], entries["v"]
    elif hasattr(entries, "tocoo"):
        matrix = entries.tocoo()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        (rows, columns), values = np.array(list(entries)).T, np.array(list(entries.values()))
    return np.array([rows, columns, values])[:, np.lexsort((columns, rows))]


def point_jobs(centres: Array, r: float) -> Iterator[Job]:
    one = centres[0]
    yield Job("query, one point", lambda t, _: t.query(one))
    yield Job("query", lambda t, _, w: t.query(centres, workers=w), has_workers=True)
    yield Job("query, k=8", lambda t, _, w: t.query(centres, 8, workers=w), has_workers=True)
    yield Job(
        "query, k=8, p=1", lambda t, _, w: t.query(centres, 8, p=1, workers=w), has_workers=True
    )
    yield Job("query_ball_point, one point", lambda t, _: t.query_ball_point(one, r), np.sort)
    yield Job(
        "query_ball_point",
        lambda t, _, w: t.query_ball_point(centres, r, workers=w),
        plain_lists,
        has_workers=True,
    )
    yield Job(
        "query_ball_point, lengths",
        lambda t, _, w: t.query_ball_point(centres, r, workers=w, return_length=True),
        has_workers=True,
    )


def pairs_as(form: str, r: float) -> Job:
    return Job(f"query_pairs, {form}", lambda t, _: t.query_pairs(r, 2.0, 0.0, form), plain_pairs)


def distances_as(form: str, r: float) -> Job:
    name = f"sparse_distance_matrix, {form}"
    return Job(name, lambda t, u: u.sparse_distance_matrix(t, r, 2.0, form), plain_entries)


def tree_jobs(weights: tuple[Array, Array], r: float) -> Iterator[Job]:
    radii = np.linspace(r / 5, 2 * r, 10)
    yield Job("query_ball_tree", lambda t, u: u.query_ball_tree(t, r), plain_lists)
    # The smaller radius keeps a large tree's set to fewer tuples than points.
    yield pairs_as("set", r if len(weights[1]) < 10**5 else r / 2)
    yield pairs_as("ndarray", r)
    yield Job("count_neighbors", lambda t, u: u.count_neighbors(t, r))
    yield Job(
        "count_neighbors, 10 bins, weights",
        lambda t, u: u.count_neighbors(t, radii, 2.0, weights, False),
    )
    for form in ("dok_matrix", "coo_matrix", "dict", "ndarray"):
        yield distances_as(form, r)


def repeated(call: Call, times: int) -> None:
    for _ in range(times):
        call()


def seconds_of(ours: list[Call], theirs: list[Call], repeats: int) -> tuple[list[float], list[Any]]:
    """The best time of one call on each side, with its fastest setting, and the two answers."""
    once, answers = race(ours + theirs, 1)
    times = math.ceil(LEAST_SECONDS / min(once))
    sides = [range(len(ours)), range(len(ours), len(once))]
    if times > 1:
        # One call is too short to choose by, so every setting stays in the race.
        calls: list[Call] = [partial(repeated, call, times) for call in ours + theirs]
        rounds = max(repeats, int(ROUNDS_SECONDS / (times * sum(once))))
        best = [taken / times for taken in race(calls, rounds)[0]]
        return [min(best[at] for at in side) for side in sides], [answers[0], answers[-1]]
    chosen = [min(side, key=once.__getitem__) for side in sides]
    answers.clear()
    rounds = max(repeats, int(ROUNDS_SECONDS / sum(once[at] for at in chosen)))
    return race([(ours + theirs)[at] for at in chosen], rounds)


def calls_of(job: Job, trees: list[tuple[Any, Any]]) -> list[Call]:
    extras: list[tuple[int, ...]] = [(1,), (-1,)] if job.has_workers else [()]
    return [partial(job.ask, *pair, *extra) for pair in trees for extra in extras]


def measure(size: int, repeats: int) -> Iterator[tuple[str, list[float]]]:
    random = np.random.default_rng(size)
    points, centres = random.random((size, 3)), random.random((max(size // 20, min(size, 100)), 3))
    r = min((HITS / size / (4 / 3 * math.pi)) ** (1 / 3), 0.5)
    builds: list[Call] = [partial(cKDTree, points, *QUICKEST_BUILD)]
    yield "build", seconds_of([partial(rangefold.KDTree, points)], builds, repeats)[0]
    ours = [(rangefold.KDTree(points), rangefold.KDTree(centres))]
    theirs = [(cKDTree(points, *setting), cKDTree(centres, *setting)) for setting in SETTINGS]
    weights = random.random(len(centres)), random.random(size)
    for job in (*point_jobs(centres, r), *tree_jobs(weights, r)):
        seconds, answers = seconds_of(calls_of(job, ours), calls_of(job, theirs), repeats)
        own, other = map(job.plain, answers)
        require(own.size and own.shape == other.shape, job.name)
        # Reals differ by rounding, and the tolerance is far below 1 for any id or count.
        require(np.allclose(own, other, 1e-10 if own.dtype == float else 0, 0), job.name)
        yield job.name, seconds


def cell_of(ours: float, theirs: float) -> str:
    scale, unit = (1e6, "µs") if ours < 1e-3 else (1e3, "ms")
    return f"{ours * scale:.3g} {unit}, {theirs / ours:.1f}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[10, 100, 10_000, 500_000])
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    rows: dict[str, list[str]] = {}
    for size in given.points:
        for name, seconds in measure(size, given.repeats):
            rows.setdefault(name, []).append(cell_of(*seconds))
    print(
        f"Each cell has Rangefold's time for a call, and its lead over SciPy {scipy.__version__}.\n"
    )
    print("| call |" + "".join(f" {size:,} points |" for size in given.points))
    print("|:--|" + "--:|" * len(given.points))
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
