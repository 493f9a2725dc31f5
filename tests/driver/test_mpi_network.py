"""rangefold-mpi on hosts that share files, but reach each other by TCP alone."""

import json
import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from hosts import network_of
from running import run, write

pytestmark = pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")

HOSTS = 3
# What an interface carries besides the payload: a share for the headers of MPI, TCP, IP and
# Ethernet, and bytes for the launch and the small collective calls.
HEADERS, LAUNCH_BYTES = 0.07, 150_000


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with network_of(HOSTS, tmp_path_factory.mktemp("network")) as made:
        yield made


def across(network, line, status=0, ranks_a_host=1):
    words = [os.environ["RANGEFOLD_MPI"], *shlex.split(line), "--threads", "1"]
    done = network.mpirun(words, ranks_a_host)
    assert done.returncode == status, done.stderr.decode()
    return done


def test_the_interfaces_carry_the_traffic_that_stats_reports(network, rng):
    points, queries = 600_000, 400_000
    np.save("p.npy", rng.random((points, 3)))
    np.save("q.npy", rng.random((queries, 3)))
    run("count p.npy q.npy -r 0.02 -o one.npy")
    before = np.array([host.counters() for host in network.hosts])
    across(network, "count p.npy q.npy -r 0.02 -o many.npy --stats stats.json")
    carried = np.array([host.counters() for host in network.hosts]) - before
    assert Path("many.npy").read_bytes() == Path("one.npy").read_bytes()

    ranks = json.loads(Path("stats.json").read_text())["by_rank"]
    reported = np.array([(rank["sent_bytes"], rank["received_bytes"]) for rank in ranks])
    assert np.all(reported <= carried)
    assert np.all(carried <= reported * (1 + HEADERS) + LAUNCH_BYTES)
    # Two in three of a rank's shuffled rows belong elsewhere, and each has three doubles.
    assert carried.min() > 0.6 * (points + queries) / HOSTS * 24
    assert carried.max() < 1.25 * carried.min()


@pytest.mark.parametrize(
    ("job", "ranks_a_host"),
    [
        ("summary p.csv q.csv -r 2 --of count,sum:w,max:w", 1),
        ("nearest p.csv -k 3 --periodic 64 --columns x,y", 1),
        ("list p.csv q.csv -r 90km --lonlat", 1),
        ("cluster p.csv -r 0.5 --min-points 4 --columns x,y", 2),
    ],
)
def test_hosts_give_the_programs_output(network, rng, job, ranks_a_host):
    """The points lie on a lattice, so that there are ties and duplicates."""
    table = rng.integers(0, 256, (12000, 3)).tolist()
    write("p.csv", "x,y,w\n" + "".join(f"{x / 4},{y / 4},{w}\n" for x, y, w in table))
    write("q.csv", "x,y\n" + "".join(f"{x / 4},{w / 4}\n" for x, _, w in table[:2000]))
    assert across(network, job, ranks_a_host=ranks_a_host).stdout == run(job).stdout


def test_a_failure_on_the_last_host_ends_the_job_with_one_message(network, rng):
    points = rng.random((3000, 2))
    np.save("q.npy", points)
    points[2900, 1] = np.nan
    np.save("p.npy", points)
    write("out.csv", "before")
    message = across(network, "count p.npy q.npy -r 0.1 -o out.csv", 1).stderr.decode()
    assert message.count("rangefold-mpi:") == 1
    assert "p.npy: row 2901" in message
    assert Path("out.csv").read_text() == "before"
    assert sorted(os.listdir()) == ["out.csv", "p.npy", "q.npy"]
