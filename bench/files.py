"""Times the rangefold program on files, against pandas, scikit-learn and its own build.

Rangefold's times are those of --stats, so starting the process counts on neither side. Each side
runs in turn in every round, and its best round is shown.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.neighbors import BallTree

ROOT = Path(__file__).resolve().parents[1]
EARTH_KM = 6371.0088


@dataclass
class Bench:
    program: Path
    folder: Path
    points: int
    repeats: int

    def run(self, *words: object) -> None:
        subprocess.run([self.program, *map(str, words)], cwd=self.folder, check=True)

    def seconds(self, phases: list[str], *words: object) -> float:
        self.run(*words, "--stats", "stats.json")
        stats = json.loads((self.folder / "stats.json").read_text())
        return float(sum(stats[f"{phase}_seconds"] for phase in phases))

    def duel(
        self, job: str, ours: Callable[[], float], peer: str, theirs: Callable[[], float]
    ) -> None:
        rounds = [(ours(), theirs()) for _ in range(self.repeats)]
        own, other = (min(side) for side in zip(*rounds, strict=True))
        print(f"| {job} | {own:.4f} | {peer} | {other:.3f} | {other / own:.1f}x |", flush=True)


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def read_csv(bench: Bench) -> None:
    bench.run("generate", "uniform", "-n", bench.points, "-o", "points.csv")
    bench.duel(
        "read a CSV file",
        lambda: bench.seconds(["read"], "count", "points.csv", "one.csv", "-o", "out.npy"),
        f"pandas {pd.__version__}",
        lambda: timed(
            lambda: pd.read_csv(bench.folder / "points.csv", dtype=np.float64, na_filter=False)
        ),
    )


def open_saved(bench: Bench) -> None:
    bench.run("generate", "uniform", "-n", bench.points, "-o", "points.npy")
    bench.run("build", "points.npy", "-o", "points.rf")
    phases = ["read", "build"]
    bench.duel(
        "open a saved index",
        lambda: bench.seconds(phases, "count", "points.rf", "one.csv", "-o", "out.npy"),
        "reading .npy and building",
        lambda: bench.seconds(phases, "count", "points.npy", "one.csv", "-o", "out.npy"),
    )


def cities(bench: Bench) -> None:
    path = ROOT / "tools" / "demo-data" / "cities.csv.gz"
    places = np.radians(pd.read_csv(path)[["lat", "lon"]].to_numpy())
    counts = np.empty(len(places), np.int64)

    def ask_ball_tree() -> None:
        tree = BallTree(places, metric="haversine", leaf_size=5)
        counts[:] = tree.query_radius(places, 100 / EARTH_KM, count_only=True)

    bench.duel(
        "cities within 100 km of each other",
        lambda: bench.seconds(["build", "query"], "count", path, "-r", "100km", "-o", "out.npy"),
        "scikit-learn's BallTree",
        lambda: timed(ask_ball_tree),
    )
    if not np.array_equal(counts, np.load(bench.folder / "out.npy")):
        sys.exit("the counts of cities differ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    print("| job | Rangefold, s | against | s | ratio |\n|:--|--:|:--|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(given.program.resolve(), Path(folder), given.points, given.repeats)
        (bench.folder / "one.csv").write_text("0.5,0.5,0.01\n")
        for job in (read_csv, open_saved, cities):
            job(bench)


if __name__ == "__main__":
    main()
