"""Output appears whole or not at all."""

import os
import pty
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from running import command, refusal, run, write

ENDLESS = "generate uniform -n 4e9 --threads 1"
COUNT = "count - -r 1"
POINT = b"1,2\n"
RESULT = b"count\n1\n"


@pytest.fixture
def old_file_survives():
    write("out.csv", "old")
    yield
    assert os.listdir() == ["out.csv"]
    assert Path("out.csv").read_text() == "old"


def limit_file_size(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.usefixtures("old_file_survives")
class TestFailedRuns:
    def test_bad_data(self):
        assert "row 2" in refusal(f"{COUNT} -o out.csv --stats s.json", input=b"1,2\n3,nan\n")

    def test_no_room(self):
        message = refusal(f"{ENDLESS} -o out.csv", preexec_fn=limit_file_size(100_000))
        assert "out.csv: cannot write" in message

    @pytest.mark.parametrize("stats", ["/dev/full", "absent/s.json"])
    def test_unwritable_stats(self, stats):
        assert stats in refusal(f"{COUNT} -o out.csv --stats {stats}", input=POINT)

    @pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
    def test_signal(self, number):
        def prepare():
            signal.signal(number, signal.SIG_DFL)
            limit_file_size(1 << 30)()

        with subprocess.Popen(command(f"{ENDLESS} -o out.csv"), preexec_fn=prepare) as process:
            while len(os.listdir()) == 1 and process.poll() is None:
                time.sleep(0.001)
            process.send_signal(number)
        assert process.returncode == -number


@pytest.mark.parametrize("line", [COUNT, "info", "--help"])
def test_full_standard_output(line):
    with open("/dev/full", "wb") as full:
        assert "No space left" in refusal(line, input=POINT, stdout=full)


def test_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    assert refusal(ENDLESS, stdout=writer) == ""
    os.close(writer)


def test_fifo():
    os.mkfifo("out.csv")
    reader = os.open("out.csv", os.O_RDONLY | os.O_NONBLOCK)
    run(f"{COUNT} -o out.csv", input=POINT)
    assert os.read(reader, 100) == RESULT
    os.close(reader)
    assert Path("out.csv").is_fifo()


def test_redirected_standard_output_is_appended_to():
    write("log", "before\n")
    with open("log", "ab") as log:
        run(f"{COUNT} -o /dev/stdout", input=POINT, stdout=log)
    assert Path("log").read_bytes() == b"before\n" + RESULT


def test_links_and_permissions_stay():
    write("real.csv", "old")
    os.chmod("real.csv", 0o600)
    os.symlink("real.csv", "out.csv")
    run(f"{COUNT} -o out.csv", input=POINT)
    assert Path("real.csv").read_bytes() == RESULT
    assert os.stat("real.csv").st_mode & 0o777 == 0o600


def test_progress_bar_on_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen(command(ENDLESS), stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        shown = os.read(screen, 200)
        process.terminate()
    os.close(screen)
    assert shown.startswith(b"\rgenerate [")
