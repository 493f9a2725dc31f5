"""Times the rangefold program on files, against pandas, scikit-learn and its own build.

Rangefold's times are those of --stats, so starting the process counts on neither side. Each side
runs in turn in every round, and its best round is shown. The table on GeoJSON is of whole
processes.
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
from parcels import parcel_rings
from sklearn.neighbors import BallTree

ROOT = Path(__file__).resolve().parents[1]
EARTH_KM = 6371.0088


@dataclass
class Bench:
    program: Path
    folder: Path
    points: int
    repeats: int
    earlier: Path | None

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


def usage(folder: Path, *words: object) -> list[float]:
    """The seconds, the processor's seconds and the peak bytes of a whole process."""
    # A child starts with its parent's peak, so a small interpreter stands in between.
    script = (
        "import resource, subprocess, sys, time\n"
        "start = time.perf_counter()\n"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
        "print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024)"
    )
    said = subprocess.check_output([sys.executable, "-c", script, *map(str, words)], cwd=folder)
    return [float(number) for number in said.split()]


def write_parcels(path: Path) -> None:
    """50,000 rings of 40 vertices, with seven decimals and two properties."""
    features = (
        {
            "type": "Feature",
            "properties": {"id": i, "name": f"parcel {i}"},
            "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]},
        }
        for i, ring in enumerate(parcel_rings())
    )
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    path.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n')


def read_geojson(bench: Bench) -> None:
    path = bench.folder / "parcels.geojson"
    write_parcels(path)
    bench.run("generate", "uniform", "-n", 100_000, "-o", "few.npy")
    whole = ["count", "few.npy", path, "-o", "out.npy"]
    print(
        "\n| 50,000 polygons in GeoJSON | program | s | processor s | peak over the file's size |"
    )
    print("|:--|:--|--:|--:|--:|")
    for job, words in (("read them", ["info", path]), ("count 100,000 points in them", whole)):
        for program in filter(None, (bench.program, bench.earlier)):
            rounds = [usage(bench.folder, program, *words) for _ in range(bench.repeats)]
            wall, processor, peak = np.min(rounds, axis=0)
            name = "this" if program is bench.program else "earlier"
            share = peak / path.stat().st_size
            print(f"| {job} | {name} | {wall:.3f} | {processor:.3f} | {share:.1f}x |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--earlier", type=Path, help="another release, to read the GeoJSON too")
    given = parser.parse_args()
    earlier = given.earlier.resolve() if given.earlier else None
    print("| job | Rangefold, s | against | s | ratio |\n|:--|--:|:--|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(given.program.resolve(), Path(folder), given.points, given.repeats, earlier)
        (bench.folder / "one.csv").write_text("0.5,0.5,0.01\n")
        for job in (read_csv, open_saved, cities, read_geojson):
            job(bench)


if __name__ == "__main__":
    main()
