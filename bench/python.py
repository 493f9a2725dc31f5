"""Queries from Python against SciPy's cKDTree, on the standard workloads.

The centres are in random order. SciPy answers a prefix of the batch, with the best of its settings
and all cores. A single query is one call for each centre, on one thread.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import rangefold
from scipy.spatial import cKDTree

RADII = {2: (0.00155, 0.00892, 0.08921), 3: (0.01214, 0.03908, 0.18139)}
WORKLOADS = (("small", 0, 0, 1), ("medium", 1, 0, 10), ("large", 2, 0, 200), ("slack", 2, 0.1, 200))
SINGLES = 1000
BUDGET_SECONDS = 1


def nanoseconds(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        answers = call()
        best = min(best, time.perf_counter() - start)
        if best > BUDGET_SECONDS:
            break
    return 1e9 * best / len(answers), answers


def print_row(name: str, ours: float, theirs: float) -> None:
    print(f"| {name} | {ours:,.0f} | {theirs:,.0f} | {theirs / ours:.1f}x |")


def call_each(call: Callable[[Any], Any], centres: list[Any]) -> list[Any]:
    return [call(centre) for centre in centres]


def compare_singles(index: rangefold.Index, trees: list[Any], rows: Any, repeats: int) -> None:
    radius = RADII[index.dimensions][0]
    # Rangefold's call, SciPy's, and whether their answers agree.
    jobs: dict[str, tuple[Callable[..., Any], Callable[..., Any], Callable[..., bool]]] = {
        "count": (
            lambda at: index.count(at, radius),
            lambda tree, at: tree.query_ball_point(at, radius, return_length=True),
            lambda own, other: own == other,
        ),
        "list": (
            lambda at: index.list(at, radius),
            lambda tree, at: tree.query_ball_point(at, radius),
            lambda own, other: own.ids.tolist() == sorted(other),
        ),
        "nearest": (
            lambda at: index.nearest(at, 10),
            lambda tree, at: tree.query(at, 10),
            lambda own, other: np.array_equal(own[1], other[1]),
        ),
    }
    forms = {"array": list(rows), "list": rows.tolist(), "tuple": list(map(tuple, rows.tolist()))}
    for (name, (own, other, agree)), (form, centres) in product(jobs.items(), forms.items()):
        ours, answers = nanoseconds(partial(call_each, own, centres), repeats)
        theirs = np.inf
        for tree in trees:
            taken, expected = nanoseconds(
                partial(call_each, partial(other, tree), centres), repeats
            )
            theirs = min(theirs, taken)
            if not all(map(agree, answers, expected)):
                raise SystemExit(f"one {name}: the answers differ")
        print_row(f"{index.dimensions}d/one {name}, centre as {form}", ours, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--queries", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    print("| workload | Rangefold, ns | cKDTree, ns | ratio |\n|:--|--:|--:|--:|")
    for dimensions, radii in RADII.items():
        random = np.random.default_rng(dimensions)
        points, centres = (random.random((n, dimensions)) for n in (given.points, given.queries))
        index = rangefold.Index(points)
        trees = [cKDTree(points, size, balanced_tree=False) for size in (16, 64)]
        for name, which, eps, share in WORKLOADS:
            ours, counts = nanoseconds(
                partial(index.count, centres, radii[which], eps), given.repeats
            )
            prefix, theirs = centres[: len(centres) // (25 * share) + 1], np.inf
            for tree in trees:
                call = partial(
                    tree.query_ball_point,
                    prefix,
                    radii[which],
                    eps=eps,
                    return_length=True,
                    workers=-1,
                )
                own, expected = nanoseconds(call, given.repeats)
                theirs = min(theirs, own)
                if eps == 0 and not np.array_equal(expected, counts[: len(prefix)]):
                    raise SystemExit(f"{name}: the answers differ")
            print_row(f"{dimensions}d/{name}", ours, theirs)
        compare_singles(index, trees, centres[:SINGLES], given.repeats)


if __name__ == "__main__":
    main()
