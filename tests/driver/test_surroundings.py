"""Inputs that change, non-blocking pipes, descriptors, mounts, signals and containers."""

import contextlib
import fcntl
import gzip
import os
import resource
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import termios
import time
from pathlib import Path

import numpy as np
import pytest
from running import PROGRAM, command, refusal, run, write

COUNT = "count - -r 1"
POINT = b"1,2\n"
RESULT = b"count\n1\n"
PIPE = subprocess.PIPE


def wait_until(condition, process):
    deadline = time.monotonic() + 60
    while process.poll() is None and not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def is_asleep(process):
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"


def bytes_waiting(pipe):
    return int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)


# ---- Inputs that change ----


def run_with_change(points, change, options):
    """The queries come through a FIFO, which holds the program up once the points are mapped."""
    os.mkfifo("q.csv")
    line = command(f"count {points} q.csv -r 0.1 {options}")
    with subprocess.Popen(line, stdout=PIPE, stderr=PIPE) as process:
        with open("q.csv", "wb") as queries:
            assert points in Path(f"/proc/{process.pid}/maps").read_text()
            change(points)
            queries.write(b"0.5,0.5\n")
        output, said = process.communicate(timeout=60)
    os.remove("q.csv")
    return process.returncode, output, said.decode()


def rewrite(name, more=b""):
    write(name, Path(name).read_bytes()[:-64] + b"1" * 64 + more)
    os.utime(name, (1, 1))


CHANGES = {
    "emptied": lambda name: os.truncate(name, 0),
    "halved": lambda name: os.truncate(name, os.path.getsize(name) // 2),
    "within the last page": lambda name: os.truncate(name, os.path.getsize(name) - 3),
    "rewritten": rewrite,
    "rewritten and longer": lambda name: rewrite(name, b"1,1\n"),
}


@pytest.fixture(params=["p.npy", "p.csv", "p.rf"])
def points(request):
    run("generate uniform -n 5000 -o p.npy")
    run("generate uniform -n 5000 -o p.csv")
    run("build p.npy -o p.rf")
    return request.param


@pytest.mark.parametrize("options", ["", "-o out.csv"])
@pytest.mark.parametrize("change", CHANGES)
def test_changed_input(points, change, options):
    status, output, said = run_with_change(points, CHANGES[change], options)
    assert (status, output) == (1, b""), said
    assert f"{points}: the file was" in said
    assert sorted(os.listdir()) == ["p.csv", "p.npy", "p.rf"]


def append(name):
    with open(name, "ab") as file:
        file.write(b"0.5,0.5\n")


def replace(name):
    write("new", "x")
    os.rename("new", name)


@pytest.mark.parametrize("change", [append, replace, os.remove])
def test_harmless_changes(points, change):
    expected = run(f"count {points} - -r 0.1", input=b"0.5,0.5\n").stdout
    assert run_with_change(points, change, "")[:2] == (0, expected)


# ---- Non-blocking pipes ----


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "line", [COUNT, "sketch - --for box --abs-eps 1 --domain 0,0,9,9 -o /dev/stdout"]
)
def test_non_blocking_input(line, pack):
    data = pack(b"1,2\n3,4\n5,6\n")
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    with subprocess.Popen(command(line), stdin=reader, stdout=PIPE) as process:
        for piece in data[:1], data[1:6], data[6:]:
            os.write(writer, piece)
            wait_until(lambda: not bytes_waiting(reader) and is_asleep(process), process)
        os.close(writer)
        output = process.communicate(timeout=60)[0]
    os.close(reader)
    assert (process.returncode, output) == (0, run(line, input=data).stdout)


@pytest.mark.parametrize(
    ("line", "stream", "status"),
    [
        ("count p.npy -r 0.01", "stdout", 0),
        ("list p.npy -r 0.01", "stdout", 0),
        ("count p.npy -r 0.01 -o link.npy", "stdout", 0),
        ("count p.npy --grid 200x200 -o link.png", "stdout", 0),
        ("build p.npy -o -", "stdout", 0),
        ("info p.npy", "stdout", 0),
        ("count --help", "stdout", 0),
        ("count absent.csv -r 1", "stderr", 1),
    ],
)
def test_non_blocking_output(line, stream, status):
    run("generate uniform -n 20000 -o p.npy")
    os.symlink("/dev/stdout", "link.npy")
    os.symlink("/dev/stdout", "link.png")
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    filled = 0
    with contextlib.suppress(BlockingIOError):
        while True:
            filled += os.write(writer, bytes(4096))
    with subprocess.Popen(command(f"{line} --threads 1"), **{stream: writer}) as process:
        os.close(writer)
        wait_until(lambda: is_asleep(process), process)
        with open(reader, "rb") as pipe:
            output = pipe.read()[filled:]
    assert (process.returncode, output) == (status, getattr(run(line, status), stream))


# ---- Descriptors and mounts ----


@pytest.mark.parametrize("mode", ["ab", "wb"])
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/1", "/dev/fd/{}", "/proc/self/fd/{}"])
def test_a_link_to_a_descriptor_keeps_the_log(target, mode):
    with open("log", mode, buffering=0) as log:
        os.symlink(target.format(log.fileno()), "hop")
        os.symlink("hop", "out.csv")
        log.write(b"before\n")
        run(f"{COUNT} -o out.csv", input=POINT, stdout=log, pass_fds=[log.fileno()])
        log.write(b"after\n")
    assert Path("log").read_bytes() == b"before\n" + RESULT + b"after\n"


def test_a_descriptor_of_another_process_is_appended_to():
    with open("log", "ab", buffering=0) as log:
        log.write(b"before\n")
        run(f"{COUNT} -o /proc/{os.getpid()}/fd/{log.fileno()}", input=POINT)
    assert Path("log").read_bytes() == b"before\n" + RESULT


def test_a_descriptor_may_be_a_socket():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        run(f"{COUNT} -o /dev/fd/{theirs.fileno()}", input=POINT, pass_fds=[theirs.fileno()])
        assert ours.recv(100) == RESULT


def test_a_descriptor_for_reading_is_refused():
    write("p.csv", POINT)
    with open("p.csv", "rb") as file:
        assert "cannot write" in refusal(f"{COUNT} -o /dev/stdin", stdin=file)
    assert Path("p.csv").read_bytes() == POINT


def with_mounts(mounts, line, **options):
    """Runs the program in a mount namespace of its own."""
    shell = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*shell, mounts], capture_output=True, check=False).returncode
    ):
        pytest.skip("the system refuses a mount namespace")
    script = f"{mounts}; exec {shlex.quote(PROGRAM)} {line}"
    return subprocess.run([*shell, script], capture_output=True, timeout=60, check=False, **options)


@pytest.mark.parametrize("folder", ["true", "mount --bind in in; mount -o remount,bind,ro in"])
def test_a_mounted_file_is_written_whole_or_not_at_all(folder):
    old = b"an old file that is longer than the new one\n"
    os.mkdir("in")
    write("in/out.csv", "")
    write("host.csv", old)
    mounts = f"{folder}; mount --bind host.csv in/out.csv"
    for data, status, contents in (b"1,nan\n", 1, old), (POINT, 0, RESULT):
        done = with_mounts(mounts, f"{COUNT} -o in/out.csv", input=data)
        assert (done.returncode, Path("host.csv").read_bytes()) == (status, contents), done.stderr
        assert os.listdir("in") == ["out.csv"]


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
@pytest.mark.parametrize("binding", [{}, {"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
@pytest.mark.parametrize("quota", [1, 2])
def test_a_quota_holds_with_bound_threads(binding, quota):
    """The namespace gets made-up control groups."""
    os.makedirs("groups/cpu")
    write("groups/cpu.max", f"{quota}00000 100000\n")
    write("groups/cpu/cpu.cfs_quota_us", f"{quota}00000\n")
    write("groups/cpu/cpu.cfs_period_us", "100000\n")
    settings = {**os.environ, **binding, "OMP_NUM_THREADS": "8"}
    done = with_mounts("mount --bind groups /sys/fs/cgroup", "info", env=settings)
    assert f"cores: {quota}\n" in done.stdout.decode()


# ---- Syncing and signals ----


@pytest.mark.parametrize("verb", ["build", "sketch --for box --abs-eps 1"])
def test_a_saved_file_is_synced_before_its_rename(verb):
    tracer = ["strace", "-o", "calls", "-e", "trace=/^(fsync|rename.*)$"]
    if not shutil.which("strace") or subprocess.run([*tracer, "true"], check=False).returncode:
        pytest.skip("strace cannot run")
    np.save("p.npy", np.eye(2))
    settings = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}
    subprocess.run([*tracer, *command(f"{verb} p.npy -o p.rf")], env=settings, check=True)
    calls = [line[:5] for line in Path("calls").read_text().splitlines() if "(" in line]
    assert calls == ["fsync", "renam", "fsync"]


FATAL = "HUP QUIT ILL TRAP ABRT BUS FPE USR1 SEGV USR2 ALRM XCPU VTALRM PROF IO PWR SYS RTMIN RTMAX"
PROGRAMS = [PROGRAM, os.environ.get("RANGEFOLD_MPI")]


@pytest.mark.parametrize(
    ("program", "name"),
    [(0, name) for name in FATAL.split()] + [(1, name) for name in ("USR1", "ALRM", "ABRT")],
)
def test_no_signal_leaves_a_temporary_file(program, name):
    """The statistics go to a FIFO, which holds the program up just before the rename."""
    if not PROGRAMS[program]:
        pytest.skip("built without MPI")
    number = getattr(signal, f"SIG{name}")

    def prepare():
        signal.signal(number, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def is_written():
        with contextlib.suppress(FileNotFoundError):
            return any(own.stat().st_size for own in Path().glob(".*.tmp"))

    np.save("p.npy", np.eye(2))
    os.mkfifo("stats")
    line = [PROGRAMS[program], *shlex.split("count p.npy p.npy -r 1 -o out.csv --stats stats")]
    settings = {
        **os.environ,
        "ASAN_OPTIONS": "handle_segv=0:handle_sigbus=0:handle_sigfpe=0",
        "OMPI_MCA_ess_singleton_isolated": "1",
        "OMPI_MCA_btl": "self",
        "OMPI_MCA_pml": "ob1",
    }
    with subprocess.Popen(line, preexec_fn=prepare, env=settings) as process:
        wait_until(is_written, process)
        process.send_signal(number)
    assert process.returncode == -number
    assert sorted(os.listdir()) == ["p.npy", "stats"]


@pytest.mark.skipif(not PROGRAMS[1], reason="built without MPI")
def test_a_file_that_ranks_have_mapped_is_truncated():
    run("generate uniform -n 50000 -o p.npy")
    os.mkfifo("q.csv")
    launcher = "mpirun -q --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1"
    line = shlex.split(f"{launcher} -n 2 {PROGRAMS[1]} count p.npy q.csv -r 0.1 -o out.csv")
    opened = []

    def has_reader():
        with contextlib.suppress(OSError):  # A plain open would wait for ever if mpirun failed.
            opened.append(os.open("q.csv", os.O_WRONLY | os.O_NONBLOCK))
        return opened

    with subprocess.Popen(line, stdin=subprocess.DEVNULL, stderr=PIPE) as process:
        wait_until(has_reader, process)
        with open(opened[0], "wb") as queries:
            os.truncate("p.npy", 4096)
            queries.write(b"0.5,0.5\n")
        said = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 1, said
    assert "p.npy: the file was truncated" in said
    assert sorted(os.listdir()) == ["p.npy", "q.csv"]
