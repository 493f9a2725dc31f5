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
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Iterable, Iterator, Sequence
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
TUNING_SHARE = 10

Setting = tuple[str, list[str]]


@dataclass
class Job:
    name: str
    points: geopandas.GeoDataFrame
    queries: geopandas.GeoDataFrame
    options: list[str]
    condition: str

    def write(self) -> None:
        self.points.to_parquet("points.parquet", row_group_size=ROW_GROUP)
        self.queries.to_parquet("queries.parquet", row_group_size=ROW_GROUP)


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


def sedona_commands(job: Job) -> Iterator[Setting]:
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


def rank(trials: Iterable[Setting], patience: float) -> list[Setting]:
    """The fastest first. A trial is stopped once it has taken `patience` times the best so far."""
    timed: list[tuple[float, Setting]] = []
    for name, command in trials:
        taken = seconds(command, patience * min(timed)[0] if timed else None)
        outcome = f"{taken:.2f} s" if math.isfinite(taken) else "slower"
        print(f"SedonaDB, {name}: {outcome}", file=sys.stderr)
        timed.append((taken, (name, command)))
    return [setting for _, setting in sorted(timed)]


def shortlist(small: Job, job: Job) -> list[Setting]:
    """The defaults, and for each indexed table and library the best mode on a smaller job.

    The smaller job cannot tell which table or library is best: start-up takes most of its time.
    """
    small.write()
    families = itertools.groupby(sedona_commands(small), lambda each: each[0].rpartition(",")[0])
    names = {rank(modes, 1)[0][0] for _, modes in families}
    return [setting for setting in sedona_commands(job) if setting[0] in names]


def counts_in(path: str, rows: int) -> list[int]:
    table = pq.read_table(path, columns=["id", "count"])
    counts = np.zeros(rows, np.int64)
    counts[table["id"].to_numpy()] = table["count"].to_numpy()
    return list(counts)


def compare(small: Job, job: Job, repeats: int) -> None:
    trials = shortlist(small, job)
    job.write()
    files = ["points.parquet", "queries.parquet", "--keep", "id", "-o", "ours.parquet"]
    ours = [PROGRAM, "count", *files, *job.options]
    seconds(ours)
    settings, theirs = rank(trials, 1)[0]
    rounds = [(seconds(ours), seconds(theirs)) for _ in range(repeats)]
    counts = counts_in("ours.parquet", len(job.queries))
    if counts != counts_in("theirs.parquet", len(job.queries)) or not any(counts):
        sys.exit(f"{job.name}: the counts differ, or are all zero")
    own, other = (min(side) for side in zip(*rounds, strict=True))
    cells = f"{np.mean(counts):.1f} | {own:.2f} | {other:.2f} | {other / own:.1f}x | {settings}"
    print(f"| {job.name} | {cells} |", flush=True)


def jobs_at(given: argparse.Namespace, share: int) -> list[Job]:
    rng = np.random.default_rng(2)
    points = frame_of(shapely.points(rng.random((given.points // share, 2))))
    centres = frame_of(shapely.points(rng.random((given.centres // share, 2))))
    parcels = frame_of(shapely.polygons(parcel_rings(given.polygons // share)))
    radius = f"{math.sqrt(HITS / (math.pi * len(points))):.6f}"
    return [
        Job(
            f"{len(parcels):,} polygons",
            points,
            parcels,
            [],
            "ST_Intersects(q.geometry, p.geometry)",
        ),
        Job(
            f"{len(centres):,} centres",
            points,
            centres,
            ["--radius", radius],
            f"ST_DWithin(q.geometry, p.geometry, {radius})",
        ),
    ]


def main() -> None:
    # An ordinary installation has its modules compiled. Here the first run of each side does that.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--polygons", type=int, default=50_000)
    parser.add_argument("--centres", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()

    jobs = jobs_at(given, 1)
    points, parcels = jobs[0].points, jobs[0].queries
    peer = f"SedonaDB {importlib.metadata.version('sedonadb')}"
    print(f"| {len(points):,} points | hits | Rangefold, s | {peer}, s | ratio | its settings |")
    print("|:--|--:|--:|--:|--:|:--|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for small, job in zip(jobs_at(given, TUNING_SHARE), jobs, strict=True):
            compare(small, job, given.repeats)

    taken = min(timeit.repeat(lambda: rangefold.Polygons(parcels), number=1, repeat=given.repeats))
    print(f"\n`Polygons(frame)` on those polygons: {taken:.3f} s")


if __name__ == "__main__":
    main()
