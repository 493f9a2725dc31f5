"""Measures how rangefold-mpi scales over single-threaded ranks, on shuffled points and small balls.

The figures are those of --stats. The numbers of ranks take turns, and the best time of each is
shown. Every output must equal that of rangefold.
"""

import argparse
import filecmp
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RANKS = (1, 2, 4, 8)
HITS = 30
FEW = 1000
MIB = 2**20
# There may be more ranks than cores, so a rank that waits must give way.
LAUNCHER = "mpirun -q --allow-run-as-root --oversubscribe --bind-to none"
LAUNCHER += " --mca mpi_yield_when_idle 1 --mca pml ob1 --mca btl self,vader"

Stats = dict[str, Any]


@dataclass
class Bench:
    programs: Path
    folder: Path
    dimensions: int

    def run(self, program: str, line: str, launcher: str = "") -> None:
        words = [*launcher.split(), str(self.programs / program), *line.split()]
        subprocess.run(words, cwd=self.folder, stdin=subprocess.DEVNULL, check=True)

    def radius(self, distribution: str, points: int) -> float:
        """That of a ball with HITS points on average, around a centre drawn like them."""
        half = self.dimensions / 2
        density = float(points)
        if distribution == "clustered":  # ten Gaussians of deviation 0.05, taken to lie apart
            density /= 10 * math.pow(4 * math.pi * 0.05**2, half)
        unit_ball = math.pow(math.pi, half) / math.gamma(half + 1)
        return math.pow(HITS / (density * unit_ball), 1 / self.dimensions)

    def prepare(self, distribution: str, points: int, queries: int, radius: float = 0) -> str:
        """Writes the inputs and the expected output, and gives the job."""
        draw = f"generate {distribution} -d {self.dimensions}"
        self.run("rangefold", f"{draw} -n {points} -o points.npy")
        self.run("rangefold", f"{draw} -n {queries} --set 1 -o centres.npy")
        job = f"count points.npy centres.npy -r {radius or self.radius(distribution, points):.3g}"
        self.run("rangefold", f"{job} -o expected.npy")
        return job

    def measure(self, job: str, ranks: int) -> Stats:
        output = self.folder / "counts.npy"
        line = f"{job} --threads 1 -o {output.name} --stats stats.json"
        self.run("rangefold-mpi", line, f"{LAUNCHER} -n {ranks}")
        if not filecmp.cmp(self.folder / "expected.npy", output, shallow=False):
            sys.exit(f"{job}: the answers of {ranks} ranks differ from those of rangefold")
        output.unlink()
        stats: Stats = json.loads((self.folder / "stats.json").read_text())
        return stats


def of_ranks(stats: Stats, *keys: str) -> list[float]:
    """For each rank, the sum of these figures."""
    return [sum(rank[key] for key in keys) for rank in stats["by_rank"]]


def largest_and_first(sizes: list[float]) -> str:
    return f"{max(sizes) / MIB:.0f} | {sizes[0] / MIB:.0f}"


def print_scaling(bench: Bench, distribution: str, points: int, queries: int, repeats: int) -> None:
    job = bench.prepare(distribution, points, queries)
    rounds = [[bench.measure(job, ranks) for ranks in RANKS] for _ in range(repeats)]
    turns = list(zip(*rounds, strict=True))
    busy = [min(sum(of_ranks(run, "query_cpu_seconds")) for run in runs) for runs in turns]
    wall = [min(run["query_seconds"] for run in runs) for runs in turns]
    print(
        f"{points:,} {distribution} {bench.dimensions}-D points, and {queries:,} balls of radius "
        f"{job.split()[-1]}.\n\n"
        "| ranks | ranks for a query | most points, over the mean | peak, MiB | of rank 0 "
        "| traffic, MiB | of rank 0 | build, s | queries, processor s | over one rank's "
        "| queries, wall s | speed-up |\n" + "|--:" * 12 + "|"
    )
    for at, runs in enumerate(turns):
        stats = max(runs, key=lambda run: run["rank_peak_bytes"])
        print(
            f"| {RANKS[at]} | {stats['ranks_per_query']:.3f} "
            f"| {max(of_ranks(stats, 'points')) * RANKS[at] / points:.3f} "
            f"| {largest_and_first(of_ranks(stats, 'peak_bytes'))} "
            f"| {largest_and_first(of_ranks(stats, 'sent_bytes', 'received_bytes'))} "
            f"| {min(run['build_seconds'] for run in runs):.2f} "
            f"| {busy[at]:.2f} | {busy[at] / busy[0]:.2f}x "
            f"| {wall[at]:.2f} | {wall[0] / wall[at]:.2f}x |"
        )
    print(flush=True)


def print_sizing(bench: Bench, points: int) -> None:
    """What the points alone, and as many queries alone, add to a job with few of either."""
    ranks, radius = 4, bench.radius("uniform", points)

    def totals(own_points: int, own_queries: int) -> tuple[float, float]:
        stats = bench.measure(bench.prepare("uniform", own_points, own_queries, radius), ranks)
        return stats["rank_peak_bytes"] * ranks, sum(of_ranks(stats, "sent_bytes"))

    idle_peak, idle_sent = totals(FEW, FEW)
    print(
        f"On {ranks} ranks, each of which takes {idle_peak / ranks / MIB:.0f} MiB for a job of "
        f"{FEW:,} points and queries:\n\n| | bytes of peak memory | bytes sent |\n|:--|--:|--:|"
    )
    for name, added in (("a point", (points, 0)), ("a query", (0, points))):
        peak, sent = totals(FEW + added[0], FEW + added[1])
        each = (peak - idle_peak) / points, (sent - idle_sent) / points
        print(f"| {name} | {each[0]:.1f} | {each[1]:.1f} |", flush=True)


def count(text: str) -> int:
    """A positive whole number, which may be written like 4e7."""
    if not 1 <= float(text) < math.inf:
        raise ValueError(text)
    return int(float(text))


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run ranks", description=__doc__)
    parser.add_argument("programs", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--points", type=count, default=40_000_000)
    parser.add_argument("--queries", type=count, help="default: a fifth of the points")
    parser.add_argument("--dimensions", type=count, default=3)
    parser.add_argument("--repeats", type=count, default=2, help="of the uniform points' runs")
    given = parser.parse_args()
    queries = given.queries or math.ceil(given.points / 5)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(given.programs.resolve(), Path(folder), given.dimensions)
        print_scaling(bench, "uniform", given.points, queries, given.repeats)
        print_scaling(bench, "clustered", given.points, queries, 1)
        print_sizing(bench, given.points)


if __name__ == "__main__":
    main()
