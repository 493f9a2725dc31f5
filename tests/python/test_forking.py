"""One thread works on a trie or a sketch while another forks."""

import os
import signal
import threading

import numpy as np
import pytest
import rangefold as rf

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

POINTS = np.random.default_rng(5).random((4000, 2))
CUBES, EVERYTHING = rf.Cubes(POINTS, 0.1), rf.Boxes([-1, -1], [2, 2])


def query(index):
    index.sum(CUBES)


def change(index):
    if isinstance(index, rf.Sketch):
        index.add(POINTS, np.ones(len(POINTS)))
        index.sum(EVERYTHING)
        index.remove(POINTS, np.ones(len(POINTS)))
    else:
        index.remove(index.insert(POINTS, np.ones(len(POINTS))))


def status_of_child(index):
    child = os.fork()
    if child == 0:
        status = 1
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(60)
            change(index)
            whole = len(index) in (len(POINTS), 2 * len(POINTS))
            status = int(not (whole and index.sum(EVERYTHING) == len(index)))
        finally:
            os._exit(status)
    return os.waitpid(child, 0)[1]


@pytest.mark.parametrize("work", [query, change])
@pytest.mark.parametrize("kind", ["trie", "sketch"])
def test_the_child_has_a_whole_index(kind, work):
    if kind == "trie":
        index = rf.Index(POINTS, np.ones(len(POINTS)), kind="trie")
    else:
        index = rf.Sketch("box", 0.01, [0, 0], 1, folds="sum")
        index.add(POINTS, np.ones(len(POINTS)))
    started, stop = threading.Event(), threading.Event()

    def keep_working():
        while not stop.is_set():
            started.set()
            work(index)

    thread = threading.Thread(target=keep_working)
    thread.start()
    try:
        for _ in range(6):
            started.clear()
            assert started.wait(60)
            assert status_of_child(index) == 0
    finally:
        stop.set()
        thread.join()
