"""Input, errors, updates, files, threads and processes."""

import copy
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rangefold as rf

POINTS = np.random.default_rng(3).integers(0, 64, (5000, 2)) / 64
COUNTS = rf.Index(POINTS).count(POINTS, 0.1)


@pytest.mark.parametrize(
    "form",
    [
        POINTS.tolist(),
        POINTS.astype(">f8"),
        POINTS.astype("f2"),
        POINTS[::-1].astype("f4")[::-1],
        np.asfortranarray(POINTS),
        np.rec.fromarrays(POINTS.T, names="x,y"),
        pd.DataFrame(POINTS, columns=["x", "y"]),
        pd.DataFrame(POINTS).astype("Float64"),
    ],
)
def test_anything_like_an_array(form):
    np.testing.assert_array_equal(rf.Index(form).count(form, 0.1), COUNTS)


def test_named_columns_are_matched():
    frame = pd.DataFrame(POINTS, columns=["x", "y"])
    np.testing.assert_array_equal(rf.Index(frame).count(frame[["y", "x"]], 0.1), COUNTS)


def test_strided_input_is_not_copied():
    wide = np.zeros((300000, 5), np.float32)
    tracemalloc.start()
    rf.Index(wide[:, ::2])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100000


def test_shapes_of_results():
    index, line = rf.Index(POINTS, POINTS[:, 0]), rf.Index([1, 2, 3])
    assert index.count(POINTS[0], 0.1) == COUNTS[0]
    assert index.min(POINTS[0], 0.1).shape == ()
    assert index.count(POINTS[0], [[0.1, 0.2]]).shape == (2,)
    assert index.count([], 1).shape == (0,)
    assert len(index.list([], 1)) == 0
    assert index.nearest(POINTS[0], 3)[1].shape == (3,)
    assert line.count([0, 2], 1).tolist() == [1, 3]
    assert line.nearest([0], 4)[1].tolist() == [[0, 1, 2, -1]]
    with pytest.warns(rf.InputWarning, match="no range can meet"):
        assert np.isnan(index.mean([[9, 9]], 1)).all()
    assert rf.Index([[0, 0, 2, 2], [1, 1, 3, 3]], boxes=True).count(
        [[0, 0], [1, 1]], 0
    ).tolist() == [1, 2]


def test_a_list_outlives_its_index():
    ids = rf.Index(POINTS).list(POINTS, 0.1)[-1]
    rf.Index(POINTS).list(POINTS, 0.1)
    assert len(ids) == COUNTS[-1]
    assert ids[-1] == len(POINTS) - 1


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda i: rf.Index([[0, 1], [2, np.nan]]), ValueError, "row 1, column 1"),
        (lambda i: rf.Index([["a"]]), TypeError, "real numbers"),
        (lambda i: rf.Index(POINTS, [1, 2]), ValueError, "2 rows"),
        (lambda i: rf.Index(POINTS, max_memory=1000), MemoryError, "over the limit"),
        (lambda i: rf.Index(POINTS, kind="r"), ValueError, "one of bbd"),
        (lambda i: rf.Index([0, 1], [2**62, 2**62]).sum(0, 1), OverflowError, "64-bit"),
        (lambda i: rf.Index(POINTS, kind="trie").count(POINTS, 1), NotImplementedError, "ball"),
        (lambda i: rf.Index.open("no such file"), FileNotFoundError, "no such file"),
        (lambda i: rf.Index.open(__file__), ValueError, "not a saved index"),
        (lambda i: rf.Sketch("ball", 1e-6, [0, 0], 1), MemoryError, "smallest error"),
        (lambda i: i.count([[1, 2, 3]], 1), ValueError, "shape"),
        (lambda i: i.count(POINTS, [1, 2]), ValueError, "2 rows"),
        (lambda i: i.count(POINTS), TypeError, "need a radius"),
        (lambda i: i.count(POINTS, -1), ValueError, "negative"),
        (lambda i: i.count(POINTS, 1, workers=2), TypeError, "workers"),
        (lambda i: i.sum(POINTS, 1), ValueError, "no weights"),
        (lambda i: i.nearest(POINTS, 2, radius=[[1, 2]]), ValueError, "one radius"),
        (lambda i: i.remove([1]), NotImplementedError, "trie"),
    ],
)
def test_errors_are_ordinary(call, kind, words):
    with pytest.raises(kind, match=words):
        call(rf.Index(POINTS))


def test_a_trie_takes_updates_and_keeps_them_in_a_pickle():
    everything = rf.Boxes([-9, -9], [9, 9])
    trie = rf.Index(np.empty((0, 2)), [], kind="trie")
    assert trie.insert(POINTS[:3], [1, 2, 4]).tolist() == [0, 1, 2]
    trie.insert([5, 5], 8, ids=100)
    trie.remove([1])
    with pytest.raises(ValueError, match="in use"):
        trie.insert([0, 0], 99, ids=0)
    assert trie.sum(everything).dtype == np.int64
    twin = pickle.loads(pickle.dumps(trie))
    twin.insert([0, 0], 0.5, ids=1)
    assert (trie.sum(everything), twin.sum(everything)) == (13, 13.5)
    assert trie.list(everything)[0].tolist() == [0, 2, 100]


def test_sketches_add_remove_merge_and_save(tmp_path):
    box = rf.Boxes([[0, 0], [5, 5]], [[1, 1], [6, 6]])
    sketch = rf.Sketch("box", 0.01, [0, 0], [1, 1], folds="sum")
    sketch.add(POINTS, np.ones(len(POINTS), int))
    other = copy.deepcopy(sketch)
    other.remove(POINTS[:1000], np.ones(1000, int))
    sketch.merge(other)
    sketch.save(tmp_path / "s.rf")
    assert rf.Sketch.open(tmp_path / "s.rf").sum(box).tolist() == [9000, 0]
    with pytest.raises(ValueError, match="Sketch.open"):
        rf.Index.open(tmp_path / "s.rf")
    extremes = rf.Sketch("box", 0.01, [0, 0], [1, 1], folds=["min", "max"])
    extremes.add(POINTS[:2], [3, 7])
    assert extremes.max(box, empty=0).tolist() == [7, 0]


def test_files_pass_between_the_package_and_the_program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def program(line):
        return subprocess.check_output([os.environ["RANGEFOLD"], *line.split()], text=True)

    Path("p.csv").write_text("x,y,a,b\n0,0,1,10\n,0,2,20\n1,1,4,40\n")
    Path("q.csv").write_text("y,x\n1,1\n")
    program("build p.csv --weight a,b --skip-invalid -o p.rf")
    index = rf.Index.open("p.rf", "b")
    assert (index.sum([0, 0], 9), index.argmax([0, 0], 9)) == (50, 2)
    index.save("again.rf")
    assert program("max again.rf q.csv -r 9 --ids") == "max,point\n40,2\n"


INDEX = rf.Index(POINTS, threads=2)


def count_in_child(index):
    return (INDEX if index is None else index).count(POINTS, 0.1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_forked_workers_query_inherited_and_pickled_indexes():
    count_in_child(None)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for counts in pool.map_async(count_in_child, [None, INDEX]).get(60):
            np.testing.assert_array_equal(counts, COUNTS)


def test_a_long_query_frees_the_gil_and_stops_on_ctrl_c():
    index = rf.Index(np.random.default_rng(1).random((400000, 16)))
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        index.count(radius=1.5)
    assert time.monotonic() - start < 20
    assert index.count(np.zeros(16), 9) == 400000


def test_it_does_not_load_jemalloc():
    script = "import rangefold; print(open('/proc/self/maps').read())"
    maps = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "_native" in maps
    assert "jemalloc" not in maps


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert len(names["counts"]) == len(names["centres"])


def test_the_readmes_example():
    page = (Path(__file__).parents[2] / "README.md").read_text()
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert isinstance(names["index"], rf.Index)
