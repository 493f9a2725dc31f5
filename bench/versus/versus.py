"""Two builds of the library in alternating runs on the standard data. See worker.c."""

import argparse
import math
import re
import subprocess
import time
from typing import NamedTuple

# Among 4M points, a ball clear of the border holds about 30, 1,000 or 100,000.
RADII = {
    2: {30: 0.00155, 1000: 0.00892, 100_000: 0.08921},
    3: {30: 0.01214, 1000: 0.03908, 100_000: 0.18139},
}
# The half side of a cube over the radius of a ball of its volume.
CUBE = {2: math.sqrt(math.pi) / 2, 3: (math.pi / 6) ** (1 / 3)}


class Row(NamedTuple):
    name: str
    call: str
    hits: int = 0
    shape: str = "ball"
    number: int = 1


ROWS = (
    Row("build, for a point", "build"),
    Row("count, 30", "count", 30),
    Row("count, 1,000", "count", 1000),
    Row("count, 100,000", "count", 100_000, number=4),
    Row("sum, 1,000", "sum", 1000),
    Row("mean, 1,000", "mean", 1000),
    Row("max, 30", "max", 30),
    Row("max, 100,000", "max", 100_000, number=4),
    Row("any, 30", "any", 30),
    Row("cube, 1,000", "count", 1000, "cube"),
    Row("box, 1,000", "count", 1000, "box"),
    Row("sum without self, 30", "sum", 30, "self"),
    Row("periodic, 100,000", "count", 100_000, "periodic", 4),
    Row("bounds, 1,000", "bounds", 1000),
    Row("20 radii, to 1,000", "radii", 1000, number=20),
    Row("list, 30", "list", 30),
    Row("list, 1,000", "list", 1000, number=4),
    Row("nearest 1", "nearest"),
    Row("nearest 10", "nearest", number=10),
    Row("nearest 100", "nearest", number=100),
)


def ask(worker: subprocess.Popen[str], row: Row, dimensions: int) -> tuple[float, int]:
    radius = RADII[dimensions].get(row.hits, math.inf)
    radius *= CUBE[dimensions] if row.shape in ("cube", "box") else 1
    assert worker.stdin and worker.stdout
    time.sleep(0.02)  # until the other worker's threads have stopped spinning
    print(row.call, row.shape, radius, row.number, file=worker.stdin, flush=True)
    seconds, checksum = worker.stdout.readline().split()
    return 1e9 * float(seconds), int(checksum)


def compare(given: argparse.Namespace, dimensions: int) -> None:
    words = [str(n) for n in (dimensions, given.points, given.queries, given.threads, given.isa)]
    workers = [
        subprocess.Popen([path, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        for path in (given.earlier, given.later)
    ]
    for worker in workers:
        ask(worker, ROWS[1], dimensions)  # it has built its index when it answers
    for row in (row for row in ROWS if re.search(given.rows, row.name)):
        rounds: list[list[tuple[float, int]]] = []
        deadline = time.monotonic() + 2 * given.budget
        while not rounds or len(rounds) < given.rounds and time.monotonic() < deadline:
            rounds.append([ask(each, row, dimensions) for each in workers])
        before, after = (min(times) for times in zip(*rounds, strict=True))
        if row.call != "build" and before[1] != after[1]:
            raise SystemExit(f"{row.name}: the answers differ")
        cells = f"{before[0]:,.0f} | {after[0]:,.0f} | {before[0] / after[0]:.2f}x"
        print(f"| {dimensions}-D {row.name} | {cells} |", flush=True)
        if row.call == "build":
            sizes = (f"{side[1] / given.points:.2f}" for side in (before, after))
            print(f"| {dimensions}-D bytes a point | {' | '.join(sizes)} | |")
    for worker in workers:
        worker.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier")
    parser.add_argument("later")
    parser.add_argument("--points", type=int, default=4_000_000)
    parser.add_argument("--queries", type=int, default=1_000_000)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="the best of them is shown")
    parser.add_argument(
        "--budget", type=float, default=math.inf, help="seconds for a side of a row"
    )
    parser.add_argument("--isa", default="auto")
    parser.add_argument("--dimensions", type=int, choices=RADII)
    parser.add_argument("--rows", default="", help="a pattern for their names")
    given = parser.parse_args()
    print("| job, hits | that commit, ns | this one, ns | throughput |\n|:--|--:|--:|--:|")
    for dimensions in [given.dimensions] if given.dimensions else RADII:
        compare(given, dimensions)


if __name__ == "__main__":
    main()
