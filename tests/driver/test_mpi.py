"""rangefold-mpi against the one-process program."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from running import run, write

pytestmark = pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")


LAUNCHER = (
    "mpirun -q --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader "
    "--mca pml ob1 --mca mpi_yield_when_idle 1 --mca odls_base_sigkill_timeout 0"
)


def mpi(ranks, line, status=0, text=b"", before=""):
    """`before` has more words for the launcher."""
    program = [*shlex.split(before), os.environ["RANGEFOLD_MPI"]]
    done = subprocess.run(
        [*LAUNCHER.split(), "-n", str(ranks), *program, *shlex.split(line)],
        input=text,
        capture_output=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == status, done.stderr.decode()
    return done


@pytest.fixture
def table(rng):
    """Sorted by x, so that each rank holds a strip."""
    points = np.rec.fromarrays(
        [np.sort(rng.random(4000)) * 40, rng.random(4000) * 40, rng.integers(-9, 9, 4000)],
        names="x,y,w",
    )
    np.save("p.npy", points)
    corners = rng.random((700, 1, 2)) * 40 + rng.random((700, 3, 2)) * 6
    np.save("centres.npy", corners[:, 0])
    np.save("balls.npy", np.column_stack([corners[:, 0], rng.random(700) * 3]))
    np.save("boxes.npy", np.hstack([corners.min(1), corners.max(1)]))
    np.save("triangles.npy", corners.reshape(700, 6))
    np.save("planes.npy", rng.normal(size=(700, 3)) * [1, 1, 20])
    rings = (", ".join(f"{x} {y}" for x, y in [*own, own[0]]) for own in corners)
    write("zones.wkt", "".join(f"POLYGON (({ring}))\n" for ring in rings))
    parts = [
        f"(({x} {y}, {x + 5} {y}, {x} {y + 5}, {x} {y}))" for x, y in corners.reshape(-1, 2)[:90]
    ]
    unions = (f"MULTIPOLYGON ({', '.join(parts[i : i + 3])})\n" for i in range(0, 90, 3))
    write("unions.wkt", "POLYGON EMPTY\n" + "".join(unions))
    return points


@pytest.mark.parametrize(
    ("ranks", "job"),
    [
        (1, "count {} balls.npy"),
        (3, "count {} centres.npy -r 0.5,2 --bounds --keep 1"),
        (4, "sum {} boxes.npy --shape box --weight w --index range-tree"),
        (2, "min {} triangles.npy --shape simplex --weight w --ids"),
        (3, "max {} planes.npy --shape halfspace --weight y --ids --bounds"),
        (3, "any {} centres.npy -r 0.3 --periodic 40"),
        (3, "count {} centres.npy -r 200km --lonlat --columns y,x --query-columns 2,1"),
        (4, "count {} zones.wkt"),
        (2, "count {} unions.wkt"),
        (2, "max {} --grid 9x7 --domain 0,0,50,50 --weight w"),
    ],
)
def test_slices_give_the_programs_answers(table, ranks, job):
    assert mpi(ranks, job.format("p.npy")).stdout == run(job.format("p.npy")).stdout


@pytest.mark.parametrize("ranks", [2, 7])
def test_files_give_the_programs_answers(table, ranks):
    lines = [f"{x!r},{y!r},{w}\n" for x, y, w in table.tolist()]
    lines[900], lines[3999] = ",1,1\n", "39,39,0.5\n"
    write("all.csv", "x,y,w\n" + "".join(lines))
    for i in range(5):
        write(f"{i}.csv", "x,y,w\n" + "".join(lines[800 * i : 800 * (i + 1)]))
    job = "min {} balls.npy --weight w --ids --skip-invalid --stats stats.json"
    expected = run(job.format("all.csv")).stdout
    assert mpi(ranks, job.format("0.csv 1.csv 2.csv 3.csv 4.csv")).stdout == expected
    stats = json.loads(Path("stats.json").read_text())
    assert (stats["ranks"], stats["points"]) == (ranks, 3999)
    assert stats["queries"] == 700
    assert 1 <= stats["ranks_per_query"] < 1.6
    assert stats["sent_share"] == pytest.approx(stats["ranks_per_query"] / ranks, abs=1e-5)
    assert sum(own["points"] for own in stats["by_rank"]) == 3999
    assert max(own["peak_bytes"] for own in stats["by_rank"]) == stats["rank_peak_bytes"]
    assert min(own["sent_bytes"] for own in stats["by_rank"]) > 0


def test_many_queries(table, rng):
    np.save("many.npy", rng.random((600000, 2)) * 40)
    run("count p.npy many.npy -r 1 -o one.npy")
    mpi(3, "count p.npy many.npy -r 1 -o three.npy")
    assert Path("one.npy").read_bytes() == Path("three.npy").read_bytes()


def test_sketches_merge_across_ranks(table):
    job = "sketch p.npy --for box --abs-eps 1 --weight w -o"
    run(f"{job} one.rf")
    mpi(3, f"{job} three.rf")
    assert Path("one.rf").read_bytes() == Path("three.rf").read_bytes()


def test_a_sketch_counts_the_skipped_rows_of_all_ranks():
    write("gaps.csv", "x,y\nNA,0\n1,1\n2,2\n3,3\n4,4\nNA,5\n")
    notes = mpi(2, "sketch gaps.csv --for box --abs-eps 1 --skip-invalid -o o.rf").stderr
    assert notes.count(b"skipped") == 1
    assert b"skipped 2 rows" in notes


@pytest.mark.parametrize(
    ("job", "status", "words"),
    [
        ("count bad.npy balls.npy", 1, "bad.npy: row 3501 (index 3500), column 2 (y)"),
        ("sketch bad.npy --for box --abs-eps 1e9", 1, "bad.npy: row 3501"),
        ("count p.npy absent.npy balls.npy", 1, "absent.npy: cannot open"),
        ("count p.npy planes.npy", 1, "the radius is negative"),
        ("sum huge.npy balls.npy --weight w", 1, "64-bit"),
        ("count p.npy", 2, "give --radius"),
        ("build p.npy", 2, "needs the rangefold program"),
    ],
)
def test_a_failure_on_one_rank_ends_the_job_with_one_message(table, job, status, words):
    table.w[-2:] = 2**62
    np.save("huge.npy", table)
    table.y[3500] = np.nan
    np.save("bad.npy", table)
    write("out.csv", "before")
    message = mpi(3, f"{job} -o out.csv", status).stderr.decode()
    assert message.count("rangefold-mpi:") == 1
    assert words in message
    assert Path("out.csv").read_text() == "before"


def test_every_rank_reads_the_chosen_column_of_points():
    for name in ["a.csv", "b.csv"]:
        write(name, "home,work\nPOINT(9 9),POINT(1 1)\n")
    write("q.csv", "x,y\n1,1\n")
    assert mpi(2, "count a.csv b.csv q.csv -r 1 --columns work").stdout == b"count\n2\n"


@pytest.mark.parametrize("last", ["MULTIPOINT(5 5,30 9)", "POLYGON((3 3,30 4,20 30,3 3))"])
@pytest.mark.parametrize("radius", ["", "-r 1,3"])
def test_the_points_near_lines(table, last, radius):
    shapes = ["LINESTRING(1 1,39 9,20 38)", "", "MULTILINESTRING((0 9,5 30),(31 2,39 30))", last]
    write("q.csv", "radius,wkt\n" + "".join(f'{i + 1},"{own}"\n' for i, own in enumerate(shapes)))
    line = f"count p.npy q.csv --columns x,y {radius}"
    assert mpi(3, line).stdout == run(line).stdout


def test_every_rank_has_the_metric(table):
    line = "count p.npy centres.npy --columns x,y -r 2 --metric manhattan"
    assert mpi(2, line).stdout == run(line).stdout


def test_queries_on_standard_input(table):
    line, text = "count p.npy - --columns x,y -r 2", b"x,y\n1,1\n20,20\n39,5\n"
    assert mpi(2, line, text=text).stdout == run(line, input=text).stdout


def test_help_is_printed_once():
    assert mpi(2, "nearest --help").stdout.count(b"Usage:") == 1


def threads_of(ranks, before):
    np.save("p.npy", np.eye(2))
    done = mpi(ranks, "count p.npy -r 1 -o out.csv --stats stats.json", before=before)
    return [own["threads"] for own in json.loads(Path("stats.json").read_text())["by_rank"]], done


def test_threads_go_by_the_cpuset(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    first, *others = sorted(os.sched_getaffinity(0))
    np.save("p.npy", np.eye(2))
    alone = json.loads(run("count p.npy -r 1 -o out.csv --stats -").stdout)["threads"]
    if alone < 2:
        pytest.skip("needs two cores")
    assert threads_of(1, f"taskset -c {first},{others[0]}")[0] == [2]
    assert threads_of(2, f"taskset -c {first},{others[0]}")[0] == [1, 1]


WITHOUT_THREADS = """
int PMPI_Init_thread(int *, char ***, int, int *);
int MPI_Init_thread(int *count, char ***words, int wanted, int *given)
{
    return PMPI_Init_thread(count, words, 0, given);
}
"""


def test_an_mpi_without_threads_gets_none():
    write("single.c", WITHOUT_THREADS)
    subprocess.run(["mpicc", "-shared", "-fPIC", "single.c", "-o", "single.so"], check=True)
    before = "env LD_PRELOAD=./single.so ASAN_OPTIONS=verify_asan_link_order=0:detect_leaks=0"
    threads, done = threads_of(1, before)
    assert threads == [1]
    assert b"allows no threads" in done.stderr
    assert b"must be 1" in mpi(2, "count p.npy -r 1 --threads 2", 1, before=before).stderr
