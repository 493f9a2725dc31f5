"""Pair counts, clusters and densities from Python, against Corrfunc, dbscan and scikit-learn.

Times include the builds. A peer tries its settings on a part of the data, and goes on with the
fastest. Every answer is checked.
"""

import argparse
import multiprocessing
import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import dbscan
import galaxies
import numpy as np
import rangefold
from Corrfunc.theory import DD
from racing import Array, Call, fastest, race, require
from sklearn.cluster import DBSCAN
from sklearn.neighbors import KernelDensity

CORES = len(os.sched_getaffinity(0))

# ---- Pairs ----

# Corrfunc's kernels, with the processor's flag for each. It has none for AVX2.
INSTRUCTION_SETS = {"avx512f": "avx512f", "avx": "avx", "sse42": "sse4_2"}
REFINEMENTS = ((1, 1, 1), (2, 2, 1), (2, 2, 2), (3, 3, 1), (3, 3, 2), (4, 4, 1))
TUNING_SHARE = 8


class Tuning(NamedTuple):
    isa: str = "fastest"
    threads: int = CORES
    refinement: tuple[int, int, int] = (2, 2, 1)


def corrfunc_pairs(axes: Array, edges: Array, tuning: Tuning) -> Array:
    count = axes.shape[1]
    refinement = {f"{axis}bin_refine_factor": tuning.refinement[i] for i, axis in enumerate("xyz")}
    side = galaxies.side_for(count)
    found = DD(1, tuning.threads, edges, *axes, boxsize=side, isa=tuning.isa, **refinement)
    # It counts each pair from both ends, and in a bin from 0 each point with itself.
    return np.asarray((found["npairs"].astype(np.int64) - count * (edges[:-1] == 0)) // 2)


def own_pairs(points: Array, edges: Array) -> Array:
    index = rangefold.Index(points, periodic=galaxies.side_for(len(points)))
    return index.pairs(radius=edges[edges > 0])[1 - len(edges) :]


def tune_corrfunc(points: Array, edges: Array, settled: Tuning | None) -> Tuning:
    """The first job settles the instruction set and the threads, and each job its own cells."""
    run = partial(corrfunc_pairs, points.T.copy(), edges)

    def best_of(tunings: list[Tuning]) -> Tuning:
        return fastest({tuning: partial(run, tuning) for tuning in tunings})

    if settled is None:
        flags = Path("/proc/cpuinfo").read_text().split()
        sets = [name for name, flag in INSTRUCTION_SETS.items() if flag in flags] or ["fallback"]
        settled = best_of([Tuning(name) for name in sets])
        settled = best_of([settled._replace(threads=n) for n in (CORES, max(CORES // 2, 1))])
    return best_of([settled._replace(refinement=own) for own in REFINEMENTS])


def compare_pairs(given: argparse.Namespace) -> None:
    count = int(galaxies.POINTS * given.scale)
    # The cube of the trials must stay well over twice as wide as the largest radius.
    trial_count = max(count // TUNING_SHARE, 10_000)
    count = max(count, trial_count)
    side = galaxies.side_for(count)
    print(f"Corrfunc {version('Corrfunc')}; {count:,} points in a cube of side {side:.0f}.\n")
    print("| points, bins | pairs | Rangefold, s | Corrfunc, s | ratio | Corrfunc's settings |")
    print("|:--|--:|--:|--:|--:|:--|")
    tuning = None
    for draw, (bins, edges) in product(
        (galaxies.uniform, galaxies.clustered), galaxies.EDGES.items()
    ):
        name, points = f"{draw.__name__}, {bins}", draw(count)
        tuning = tune_corrfunc(draw(trial_count), edges, tuning)
        theirs = partial(corrfunc_pairs, points.T.copy(), edges, tuning)
        calls: list[Call] = [partial(own_pairs, points, edges), theirs]
        (own, other), (found, expected) = race(calls, given.repeats)
        require(found.any() and np.array_equal(found, expected), name)
        cells = " x ".join(map(str, tuning.refinement))
        settings = f"{tuning.isa}, threads: {tuning.threads}, refined {cells}"
        times = f"{own:.2f} | {other:.2f} | {other / own:.1f}x"
        print(f"| {name} | {found.sum():,} | {times} | {settings} |", flush=True)


# ---- Clusters ----

CLOUD, RADIUS, MIN_POINTS, CROWDED_BALL = "autzen_1.8M.ply", 3.3, 10, 10_000
CHECKED_CORES = 20
Clustering = Callable[[Array, float], tuple[Array, Array]]


def own_clusters(points: Array, radius: float) -> tuple[Array, Array]:
    return rangefold.Index(points).cluster(radius, MIN_POINTS)


def peer_clusters(points: Array, radius: float) -> tuple[Array, Array]:
    labels, core = dbscan.DBSCAN(points, radius, MIN_POINTS)
    return labels, core


def resident_megabytes(field: str) -> float:
    found = re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


def measure_clusters(job: Clustering, points: Array, radius: float) -> tuple[float, float, Any]:
    """The seconds, the most memory that the job adds to the process, and its answer."""
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = resident_megabytes("VmRSS")
    (seconds,), (answer,) = race([partial(job, points, radius)], 1)
    return seconds, resident_megabytes("VmHWM") - before, answer


def measure_apart(
    job: Clustering, points: Array, radius: float, repeats: int
) -> tuple[float, float, Any]:
    """Each run has a new process, in which no memory is left over from another."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        runs = [pool.submit(measure_clusters, job, points, radius) for _ in range(repeats)]
        return min((run.result() for run in runs), key=lambda run: run[0])


def middle_of(points: Array, count: int) -> Array:
    """A square of the cloud with that many points, which keep their order."""
    reach = np.abs(points[:, :2] - np.median(points[:, :2], axis=0)).max(axis=1)
    return points[np.sort(np.argsort(reach)[:count])]


def radius_holding(points: Array, wanted: int) -> float:
    index, radius = rangefold.Index(points), RADIUS
    for _ in range(8):
        radius *= np.sqrt(wanted / index.count(points[::100], radius).mean())
    return round(float(radius), 1)


def check_with_peer(points: Array, radius: float, ours: Any, theirs: Any, name: str) -> int:
    """Returns how many core points the peer misses. Each of them may split one of its clusters.

    It numbers its clusters freely, and gives a border point to any that reaches it.
    """
    (labels, core), (peer_labels, peer_core) = ours, theirs
    missed = np.flatnonzero(core != peer_core)
    require(core[missed].all() and len(missed) < len(points) / 1000, name)
    for point in points[missed[:CHECKED_CORES]]:
        require((np.linalg.norm(points - point, axis=1) <= radius).sum() >= MIN_POINTS, name)
    require((labels[peer_labels >= 0] >= 0).all(), name)
    own, other = labels[peer_core], peer_labels[peer_core]
    matches = len(np.unique(own << 32 | other))
    require(matches == len(np.unique(other)) <= len(np.unique(own)) + len(missed), name)
    return len(missed)


def check_with_scikit_learn(points: Array, radius: float, name: str) -> None:
    labels, core = own_clusters(points, radius)
    expected = DBSCAN(radius, min_samples=MIN_POINTS, n_jobs=-1).fit(points)
    require(core.any() and np.array_equal(labels, expected.labels_), name)
    require(np.array_equal(np.flatnonzero(core), expected.core_sample_indices_), name)


def compare_clusters(given: argparse.Namespace) -> None:
    if not (given.data / CLOUD).exists():
        print(f"No clusters, since {given.data / CLOUD} is missing; see --data.", file=sys.stderr)
        return
    cloud = rangefold.read(given.data / CLOUD)
    points = np.column_stack([cloud[axis] for axis in "xyz"]).astype(np.float64)
    points = middle_of(points, max(int(len(points) * given.scale), 2 * CROWDED_BALL))
    print(f"dbscan {version('dbscan')}; {len(points):,} points of Autzen.\n")
    print(
        "| radius | points in a ball | clusters | Rangefold, s | dbscan, s | ratio "
        "| Rangefold, MB | dbscan, MB | cores that dbscan misses | equal to scikit-learn on |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
    # scikit-learn keeps every neighbour of every point, which limits the part that it can check.
    for radius, checked in ((RADIUS, 300_000), (radius_holding(points, CROWDED_BALL), 12_000)):
        name = f"clusters at {radius}"
        own, own_memory, ours = measure_apart(own_clusters, points, radius, given.repeats)
        other, memory, theirs = measure_apart(peer_clusters, points, radius, given.repeats)
        missed = check_with_peer(points, radius, ours, theirs, name)
        part = middle_of(points, max(int(checked * given.scale), 2000))
        check_with_scikit_learn(part, radius, name)
        held = rangefold.Index(points).count(points[::100], radius).mean()
        print(
            f"| {radius} | {held:,.0f} | {ours[0].max() + 1:,} | {own:.2f} | {other:.2f} "
            f"| {other / own:.1f}x | {own_memory:.0f} | {memory:.0f} | {missed} "
            f"| {len(part):,} points |",
            flush=True,
        )


# ---- Densities ----

LARGE = 0.08921  # 100,000 of the standard 2-D points
CHECKED_CENTRES = 10
# The kernel, scikit-learn's bandwidth, and the relative error that both sides may have.
DENSITIES = (
    ("tophat", 0.02, 0),
    ("linear", 0.02, 0),
    ("epanechnikov", 0.02, 0),
    ("gaussian", 0.005, 0),
    ("gaussian", 0.005, 0.01),
)
# Rangefold's Gaussian ends at six deviations and leaves out this share, so scikit-learn's may too.
GAUSSIAN_TAIL = float(np.exp(-18))


def own_densities(points: Array, centres: Array, threads: int | None, **arguments: Any) -> Array:
    return rangefold.Index(points, threads=threads).density(centres, **arguments)


def compare_moments(given: argparse.Namespace) -> None:
    random = np.random.default_rng(2)
    points, centres = (random.random((int(n * given.scale), 2)) for n in (4_000_000, 1_000_000))
    print(f"{len(points):,} points, {len(centres):,} centres.\n")
    print("| quartic density | hits | density, s | count, s | cost |\n|:--|--:|--:|--:|--:|")
    index = rangefold.Index(points)
    jobs: dict[str, list[Call]] = {
        "with the build": [
            partial(own_densities, points, centres, None, radius=LARGE),
            lambda: rangefold.Index(points).count(centres, LARGE),
        ],
        "on a built index": [partial(own, centres, LARGE) for own in (index.density, index.count)],
    }
    squares = (((points - centre) ** 2).sum(axis=1) for centre in centres[:CHECKED_CENTRES])
    sums = np.array([((1 - own[own <= LARGE**2] / LARGE**2) ** 2).sum() for own in squares])
    expected = sums / (np.pi * LARGE**2 / 3)
    for name, calls in jobs.items():
        (taken, base), (found, counts) = race(calls, given.repeats)
        require(sums.any() and np.allclose(found[: len(sums)], expected, 1e-11, 0), name)
        times = f"{taken:.2f} | {base:.2f} | {taken / base:.1f}x"
        print(f"| {name} | {counts.mean():,.0f} | {times} |", flush=True)


def peer_densities(points: Array, centres: Array, **arguments: Any) -> Array:
    logarithms = KernelDensity(**arguments).fit(points).score_samples(centres)
    return np.asarray(np.exp(logarithms) * len(points))


def density_settings(points: Array, centres: Array, **arguments: Any) -> dict[str, Call]:
    run = partial(peer_densities, points, centres, **arguments)
    return {
        f"{tree}, leaves of {size}, {order} first": partial(
            run, algorithm=tree, leaf_size=size, breadth_first=order == "breadth"
        )
        for tree, size, order in product(("kd_tree", "ball_tree"), (40, 160), ("breadth", "depth"))
    }


def compare_densities(given: argparse.Namespace) -> None:
    random = np.random.default_rng(7)
    points = random.random((max(int(200_000 * given.scale), 20_000), 2))
    centres = random.random((max(int(10_000 * given.scale), 200), 2))
    sizes = f"{len(points):,} points, {len(centres):,} centres"
    print(f"scikit-learn {version('scikit-learn')}; {sizes}.\n")
    print(
        "| kernel | Rangefold, s | KernelDensity, s | ratio | ratio on one thread "
        "| largest relative difference | its settings |\n|:--|--:|--:|--:|--:|--:|:--|"
    )
    for kernel, bandwidth, eps in DENSITIES:
        name = f"{kernel} of {bandwidth}" + (f", eps {eps}" if eps else "")
        is_gaussian = kernel == "gaussian"
        reach: dict[str, Any] = {"bandwidth" if is_gaussian else "radius": bandwidth}
        ours = partial(own_densities, points, centres, kernel=kernel, eps=eps, **reach)
        rtol = eps or GAUSSIAN_TAIL * is_gaussian
        settings = partial(density_settings, kernel=kernel, bandwidth=bandwidth, rtol=rtol)
        strip = (places[places[:, 0] < 0.05] for places in (points, centres))
        setting = fastest(settings(*strip))
        theirs = settings(points, centres)[setting]
        calls: list[Call] = [partial(ours, None), partial(ours, 1), theirs]
        (own, alone, other), (found, _, expected) = race(calls, given.repeats)
        difference = np.abs(found / expected - 1).max()
        require(difference < 2.1 * eps + 1e-6, name)
        times = f"{own:.3f} | {other:.2f} | {other / own:.0f}x | {other / alone:.0f}x"
        print(f"| {name} | {times} | {difference:.1e} | {setting} |", flush=True)


TABLES = {
    "pairs": compare_pairs,
    "cluster": compare_clusters,
    "moments": compare_moments,
    "density": compare_densities,
}


def main() -> None:
    data = Path(__file__).resolve().parents[2] / "shared/data"
    parser = argparse.ArgumentParser(prog="bench/run analyses", description=__doc__)
    parser.add_argument("--table", choices=TABLES, action="append", help="only this table")
    parser.add_argument("--scale", type=float, default=1, help="the share of the usual sizes")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--data", type=Path, default=data, help=f"the folder of {CLOUD}")
    given = parser.parse_args()
    for name in given.table or TABLES:
        TABLES[name](given)
        print(flush=True)


if __name__ == "__main__":
    main()
