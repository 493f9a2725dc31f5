"""Every verb of rangefold-mpi gives the bytes, the notes and the errors of the one-process program.

What a job decides from its data is put in the last rows, which the first rank does not read.
"""

import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from running import run, write
from test_mpi import LAUNCHER, mpi

pytestmark = pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")


def write_rows(name, header, rows):
    write(name, header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.fixture(autouse=True)
def _files(rng):
    """Points on a lattice, so that there are ties, and weights whose sums are exact."""
    points = [
        [*rng.integers(0, 30, 2), rng.integers(-9, 9), i % 7, "oak" if i % 3 else "elm", f'"p,{i}"']
        for i in range(600)
    ]
    points[-1][3:5] = [0.5, "ash"]
    points[-2][4] = ""
    write_rows("p.csv", "x,y,w,real,kind,name", points)
    write_rows("weights.csv", "w", [[10**9 + i if i < 100 else i] for i in range(600)])
    write_rows(
        "bad_weights.csv",
        "w",
        [[10**9 if i < 100 else "nan" if i == 250 else 1] for i in range(600)],
    )
    for row in (450, 590):
        points[row][0] = "nan"
    write_rows("gaps.csv", "x,y,w,real,kind,name", points)
    centres = [[*rng.integers(-2, 32, 2), f"q{i}", i] for i in range(90)]
    write_rows("q.csv", "x,y,site,mass", centres)
    centres[80][1] = "nan"
    write_rows("q_gaps.csv", "x,y,site,mass", centres)
    write_rows("two.csv", "x,y,w", [[1, 1, 5], [1, 1, 5]])
    write("none.csv", "x,y\n")
    write_rows("far.csv", "x,y", [[100 + i, 200 - i] for i in range(30)])
    write_rows("half_far.csv", "x,y", [[100, 100]] * 29 + [[10, 10]])
    write_rows("flat.csv", "left,top,right,bottom", [[0, 5, 9, 5]] * 29 + [[0, 9, 9, 2]])
    write_rows("places.csv", "lon,lat", [[12 * i - 174, 5 * i - 70] for i in range(30)])
    write_rows("east.csv", "lon,lat", [[6, 5]] * 20 + [[350, 0]] * 20)
    write_rows("pacific.csv", "lon,lat", [[177, 1]] * 20 + [[-178, 3]] * 20)
    write("zones.wkt", "POLYGON ((0 0, 9 0, 9 9, 0 0))\nPOLYGON ((5 0, 29 5, 9 29, 5 0))\n")


def outcome(done, line):
    written = Path(line.split()[-1]) if " -o " in line else None
    content = written.read_bytes() if written and written.exists() else None
    if content is not None:
        written.unlink()
    return done.stdout, done.stderr.replace(b"rangefold-mpi", b"rangefold"), content


@pytest.mark.parametrize(
    ("ranks", "line"),
    [
        (3, "count p.csv -r 2,3 --exclude-self --keep name --only count_2>9"),
        (3, "mean p.csv q.csv -r 3 --weight real --keep site"),
        (2, "sum p.csv q.csv -r 3 --weight real -o out.npy"),
        (3, "sum p.csv q.csv -r 3 --columns x,y --weights weights.csv"),
        (5, "max gaps.csv q_gaps.csv -r 1,2 --weight w --ids --keep-point name --skip-invalid"),
        (3, "count p.csv q_gaps.csv -r 2 --skip-invalid -o out.npy"),
        (3, "summary p.csv zones.wkt --of count,min:w,sum:real --by kind"),
        (4, "min gaps.csv -r 2 --weight w --by real --keep-point kind --skip-invalid"),
        (3, "count p.csv --grid 7x5"),
        (4, "any p.csv --cell 4 -r 1 --keep x,y"),
        (2, "count p.csv --grid 40x30 -r 2 -o out.png"),
        (3, "nearest gaps.csv q_gaps.csv -k 4 --keep site --skip-invalid"),
        (5, "nearest two.csv -k 3 --columns x,y"),
        (3, "nearest places.csv -k 2 --lonlat --exclude-self"),
        (2, "kth p.csv -k 9 --periodic 30 --metric manhattan"),
        (3, "list gaps.csv q.csv -r 2 --distances --keep site --keep-point name --skip-invalid"),
        (4, "list p.csv -r 1.5 --once -o out.npy"),
        (3, "list p.csv none.csv -r 1"),
        (3, "tag gaps.csv q_gaps.csv -r 2 --keep site --keep-point name --skip-invalid"),
        (3, "tag p.csv zones.wkt --only query>=0"),
        (3, "pairs p.csv -r 1,2,5 --weight w"),
        (2, "pairs p.csv q.csv -r lin:0:8:4 --query-weight mass -o out.png"),
        (3, "cluster gaps.csv -r 1 --min-points 4 --keep name --skip-invalid"),
        (2, "count none.csv q.csv -r 1"),
        (3, "count p.csv far.csv -r 1"),
        (3, "count p.csv half_far.csv -r 1"),
        (3, "count p.csv flat.csv --shape box"),
        (3, "count pacific.csv --lonlat --grid 4x3"),
        (4, "count places.csv east.csv -r 1"),
    ],
)
def test_jobs_come_out_as_in_one_process(ranks, line):
    assert outcome(mpi(ranks, line), line) == outcome(run(line), line)


@pytest.mark.parametrize("verb", ["density", "mean --kernel inverse"])
def test_kernels_differ_by_rounding_at_most(verb):
    line = f"{verb} p.csv --grid 9x8 -r 4 --weight real"
    run(f"{line} -o one.npy")
    mpi(3, f"{line} -o three.npy")
    np.testing.assert_allclose(np.load("three.npy"), np.load("one.npy"), rtol=1e-12)


@pytest.mark.parametrize(
    "line",
    [
        "count gaps.csv q_gaps.csv -r 1 -o out.csv",
        "list p.csv q_gaps.csv -r 1",
        "sum p.csv q.csv -r 1 --columns x,y --weights bad_weights.csv",
        "list p.csv q.csv -r 1 -o /dev/full",
        "count p.csv q.csv -r 1 --stats /dev/full -o out.csv",
    ],
)
def test_errors_come_out_as_in_one_process(line):
    before = sorted(os.listdir())
    done = mpi(3, line, 1)
    assert (done.stdout, sorted(os.listdir())) == (b"", before)
    assert done.stderr.replace(b"rangefold-mpi", b"rangefold") == run(line, status=1).stderr


def with_a_fault(line, rank, turn):
    """Runs three ranks, on one of which the allocation of that number fails."""
    program = Path(os.environ["RANGEFOLD_FAULTY"]).with_name("rangefold-mpi-faulty")
    ranks = (f"-n 1 env FAIL_AT={turn if i == rank else 0} {program} {line}" for i in range(3))
    return subprocess.run(
        shlex.split(f"{LAUNCHER} {' : '.join(ranks)}"),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=60,
        check=False,
    )


@pytest.mark.parametrize(
    "job",
    [
        "max p.csv q.csv -r 2 --weight w --by kind --keep-point name",
        "list p.csv q.csv -r 2 --keep-point name",
    ],
)
def test_a_rank_without_memory_ends_the_job(job):
    line = f"{job} --threads 1 -o out.csv"
    expected = outcome(run(line), line)[2]
    before = sorted(os.listdir())
    for launch, turn in enumerate(range(5, 10000, 47)):
        done = with_a_fault(line, launch % 3, turn)
        if done.returncode == 0:
            assert outcome(done, line)[2] == expected
        else:
            assert (done.returncode, done.stderr.count(b"rangefold-mpi: ")) == (1, 1), done.stderr
            assert b"memory" in done.stderr
        assert sorted(os.listdir()) == before
        if b"an allocation fails" not in done.stderr:
            break
    assert launch > 2


def test_what_needs_one_process_is_refused():
    assert b"the rangefold program" in mpi(2, "cluster p.csv -r 1 -o out.png", 2).stderr
    run("build p.csv -o p.rf")
    assert b"the rangefold program" in mpi(2, "count p.rf q.csv -r 1", 1).stderr
