"""Times whole processes, from GeoParquet to Parquet, beside SedonaDB, and compares the counts.

SedonaDB first tries each of its libraries and modes, with its index on either table, and goes on
with the fastest. It may leave out the queries that hold no point. Then each side runs in turn in
every round, and its best round is shown.
"""

import argparse
import contextlib
import importlib.metadata
import itertools
import math
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas
import numpy as np
import pyarrow.parquet as pq
import rangefold
import shapely
from parcels import parcel_rings

PROGRAM = str(Path(sys.executable).with_name("rangefold"))
SEDONA = [sys.executable, str(Path(__file__).resolve().with_name("sedona_join.py"))]
HITS = 30

# Row groups are what SedonaDB shares out among its threads.
ROW_GROUP = 1 << 17


@dataclass
class Job:
    name: str
    queries: geopandas.GeoDataFrame
    options: list[str]
    condition: str


def frame_of(geometries: object) -> geopandas.GeoDataFrame:
    frame = geopandas.GeoDataFrame(geometry=geometries, crs="EPSG:32633")
    return frame.assign(id=np.arange(len(frame)))


def seconds(command: Sequence[str], limit: float | None = None) -> float:
    """Infinite for a process that was stopped at the limit."""
    start = time.perf_counter()
    try:
        # With a pipe to watch, a wait that has a limit does not poll.
        subprocess.run(command, stdout=subprocess.PIPE, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start


def sedona_commands(job: Job) -> Iterator[tuple[str, list[str]]]:
    def command(tables: str, *settings: str) -> list[str]:
        query = f"SELECT q.id, count(*) AS count FROM {tables} ON {job.condition} GROUP BY q.id"
        return [*SEDONA, query, *settings]

    yield "defaults", command("q JOIN p")
    for (indexed, tables), library, mode in itertools.product(
        [("queries", "q JOIN p"), ("points", "p JOIN q")],
        ["tg", "geo", "geos"],
        ["prepare_none", "prepare_build", "prepare_probe"],
    ):
        settings = [f"spatial_library={library}", f"execution_mode={mode}"]
        name = f"index on {indexed}, {library}, {mode}"
        yield name, command(tables, "spatial_join_reordering=false", *settings)


def tune_sedona(job: Job) -> tuple[str, list[str]]:
    trials: list[tuple[float, str, list[str]]] = []
    for name, command in sedona_commands(job):
        taken = seconds(command, min(trials)[0] if trials else None)
        outcome = f"{taken:.2f} s" if math.isfinite(taken) else "slower"
        print(f"SedonaDB, {name}: {outcome}", file=sys.stderr)
        trials.append((taken, name, command))
    return min(trials)[1:]


def counts_in(path: str, rows: int) -> list[int]:
    table = pq.read_table(path, columns=["id", "count"])
    counts = np.zeros(rows, np.int64)
    counts[table["id"].to_numpy()] = table["count"].to_numpy()
    return list(counts)


def compare(job: Job, repeats: int) -> None:
    job.queries.to_parquet("queries.parquet", row_group_size=ROW_GROUP)
    files = ["points.parquet", "queries.parquet", "--keep", "id", "-o", "ours.parquet"]
    ours = [PROGRAM, "count", *files, *job.options]
    seconds(ours)
    settings, theirs = tune_sedona(job)
    rounds = [(seconds(ours), seconds(theirs)) for _ in range(repeats)]
    counts = counts_in("ours.parquet", len(job.queries))
    if counts != counts_in("theirs.parquet", len(job.queries)) or not any(counts):
        sys.exit(f"{job.name}: the counts differ, or are all zero")
    own, other = (min(side) for side in zip(*rounds, strict=True))
    cells = f"{np.mean(counts):.1f} | {own:.2f} | {other:.2f} | {other / own:.1f}x | {settings}"
    print(f"| {job.name} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--polygons", type=int, default=50_000)
    parser.add_argument("--centres", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()

    rng = np.random.default_rng(2)
    points = frame_of(shapely.points(rng.random((given.points, 2))))
    centres = frame_of(shapely.points(rng.random((given.centres, 2))))
    parcels = frame_of(shapely.polygons(parcel_rings(given.polygons)))
    radius = f"{math.sqrt(HITS / (math.pi * given.points)):.6f}"
    jobs = [
        Job(f"{len(parcels):,} polygons", parcels, [], "ST_Intersects(q.geometry, p.geometry)"),
        Job(
            f"{len(centres):,} centres",
            centres,
            ["--radius", radius],
            f"ST_DWithin(q.geometry, p.geometry, {radius})",
        ),
    ]

    peer = f"SedonaDB {importlib.metadata.version('sedonadb')}"
    print(f"| {len(points):,} points | hits | Rangefold, s | {peer}, s | ratio | its settings |")
    print("|:--|--:|--:|--:|--:|:--|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        points.to_parquet("points.parquet", row_group_size=ROW_GROUP)
        for job in jobs:
            compare(job, given.repeats)

    taken = min(timeit.repeat(lambda: rangefold.Polygons(parcels), number=1, repeat=given.repeats))
    print(f"\n`Polygons(frame)` on those polygons: {taken:.3f} s")


if __name__ == "__main__":
    main()
