"""Counts from Python against SciPy's cKDTree, on the standard workloads.

SciPy answers a prefix of the batch, with the best of its settings and all cores.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import rangefold
from scipy.spatial import cKDTree

RADII = {2: (0.00155, 0.00892, 0.08921), 3: (0.01214, 0.03908, 0.18139)}
WORKLOADS = (("small", 0, 0, 1), ("medium", 1, 0, 10), ("large", 2, 0, 200), ("slack", 2, 0.1, 200))


def nanoseconds(call: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        answers = call()
        best = min(best, time.perf_counter() - start)
    return 1e9 * best / len(answers), answers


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
            prefix, theirs = centres[: len(centres) // (5 * share) + 1], np.inf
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
            print(f"| {dimensions}d/{name} | {ours:,.0f} | {theirs:,.0f} | {theirs / ours:.1f}x |")


if __name__ == "__main__":
    main()
