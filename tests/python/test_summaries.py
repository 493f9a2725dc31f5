"""Summaries, categories and the weights of queries, against pandas on SciPy's members."""

import gc
import os
import pickle
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rangefold as rf
from scipy.spatial import cKDTree

RANDOM = np.random.default_rng(18)
POINTS = RANDOM.integers(0, 40, (3000, 2)) / 4  # a grid with duplicates, and points on boundaries
CENTRES = np.vstack([POINTS[:40], [[10.5, 10.5]]])
FRAME = pd.DataFrame(
    {
        "price": 1e9 + RANDOM.normal(size=len(POINTS)),
        "rooms": RANDOM.integers(-3, 9, len(POINTS)),
        "use": RANDOM.choice(["shop", "home", "farm"], len(POINTS)),
    }
)
INDEX = rf.Index(POINTS)
HELD = cKDTree(POINTS).query_ball_point(CENTRES, 0.75, return_sorted=True)
STATISTICS = ("sum", "mean", "std", "min", "max")


def expected(statistic, column, held=HELD, value=None):
    parts = (FRAME.iloc[ids] for ids in held)
    parts = (part[column] if value is None else part[column][part.use == value] for part in parts)
    return [
        (own - own.min()).std(ddof=0) if statistic == "std" else own.agg(statistic) for own in parts
    ]


def assert_close(found, wanted, statistic):
    np.testing.assert_allclose(found, wanted, rtol=1e-6 if statistic == "std" else 1e-14)


@pytest.mark.parametrize("table", [FRAME, dict(FRAME), FRAME.to_records(index=False)])
@pytest.mark.parametrize("period", [None, 10])
def test_a_summary_is_that_of_pandas(table, period):
    held = cKDTree(POINTS, boxsize=period).query_ball_point(CENTRES, 0.75)
    words = [f"{statistic}:{column}" for column in ("price", "rooms") for statistic in STATISTICS]
    index = rf.Index(POINTS, periodic=period)
    found = index.summary(CENTRES, 0.75, of=["count", "any", *words], weights=table)
    assert list(pd.DataFrame(found)) == ["count", "any", *(own.replace(":", "_") for own in words)]
    assert found["count"].tolist() == [len(ids) for ids in held]
    assert found["any"].tolist() == [len(ids) > 0 for ids in held]
    assert found["sum_rooms"].dtype == np.int64
    for statistic, column in (word.split(":") for word in words):
        assert_close(found[f"{statistic}_{column}"], expected(statistic, column, held), statistic)


def test_a_summary_by_category_names_each_value():
    found = INDEX.summary(CENTRES, 0.75, of="count, std:price, max:rooms", weights=FRAME, by="use")
    values = ("farm", "home", "shop")
    assert list(found) == [f"{a}_{b}" for a in ("count", "std_price", "max_rooms") for b in values]
    for value in values:
        assert found[f"count_{value}"].tolist() == expected("count", "rooms", value=value)
        assert_close(found[f"std_price_{value}"], expected("std", "price", value=value), "std")
        assert_close(found[f"max_rooms_{value}"], expected("max", "rooms", value=value), "max")


def test_a_statistic_without_a_column_takes_the_only_weights():
    sums = expected("sum", "rooms")
    assert rf.Index(POINTS, FRAME.rooms).summary(CENTRES, 0.75, of="sum")["sum"].tolist() == sums
    for weights in (FRAME.rooms, FRAME[["rooms"]], FRAME.rooms.to_numpy()):
        assert INDEX.summary(CENTRES, 0.75, of="sum", weights=weights)["sum"].tolist() == sums
    least = INDEX.summary(CENTRES, 0.75, of="min", weights=FRAME.rooms + 2**60, empty=0)["min"]
    assert least.tolist() == [int(own) + 2**60 for own in expected("min", "rooms")[:-1]] + [0]


@pytest.mark.parametrize("fold", ["count", "any", "sum", "mean", "min", "max", "argmin", "argmax"])
@pytest.mark.parametrize(
    "space", [{}, {"kind": "kd"}, {"kind": "trie"}, {"lonlat": True}, {"periodic": 10}]
)
def test_a_fold_by_category_is_that_of_an_index_for_each(fold, space):
    ranges = (rf.Cubes(CENTRES, [[0.25, 3]]),) if space.get("kind") else (CENTRES, [[0.5, 3]])
    ranges = (CENTRES, [[3e4, 3e5]]) if "lonlat" in space else ranges
    weights = {} if fold in ("count", "any") else {"weights": FRAME.rooms}
    found = getattr(rf.Index(POINTS, **space), fold)(*ranges, by=FRAME.use, **weights)
    assert found.shape == (len(CENTRES), 2, 3)
    for at, (_, part) in enumerate(FRAME.groupby("use")):
        own = getattr(rf.Index(POINTS[part.index], part.rooms, **space), fold)(*ranges)
        own = np.append(part.index, -1)[own] if fold.startswith("arg") else own
        np.testing.assert_array_equal(found[..., at], own)


@pytest.mark.parametrize(
    ("labels", "names", "counts"),
    [
        ([10, 9, 10, -1], ["-1", "9", "10"], [1, 1, 2]),
        (np.array([127, -128, 127, 0], np.int8), ["-128", "0", "127"], [1, 1, 2]),
        (np.array([2**63 + 1, 2**63] * 2, np.uint64), [str(2**63), str(2**63 + 1)], [2, 2]),
        (np.array([10**12, 0, 0, 0]), ["0", str(10**12)], [3, 1]),
        (np.array([True, False, True, True]), ["False", "True"], [1, 3]),
        (np.array([2.0, np.nan, 0.5, 2.0]), ["0.5", "2"], [1, 2]),
        (np.array(["b", "a", "b", "B"]), ["B", "a", "b"], [1, 1, 2]),
        (np.array([b"b", b"a", b"b", b"b"]), ["a", "b"], [1, 3]),
        (np.array(["2020", "NaT", "2019", "2020"], "M8[Y]"), ["2019", "2020"], [1, 2]),
        (["b", np.nan, "a", None], ["a", "b"], [1, 1]),
        (np.array(["b", pd.NA, "a", "b"], object), ["a", "b"], [1, 2]),
        (np.ma.array([1, 2, 3, 1], mask=[0, 1, 0, 0]), ["1", "3"], [2, 1]),
        (pd.array([2**60 + 1, None, 2**60, 2**60]), [str(2**60), str(2**60 + 1)], [2, 1]),
        (pd.Series(list("bab") + [None], dtype="string"), ["a", "b"], [1, 2]),
        (pd.Categorical(["z", "a", None, "z"], ["z", "m", "a"]), ["z", "m", "a"], [2, 0, 1]),
        (pd.Series(pd.Categorical(list("zazz"), ["z", "a"])), ["z", "a"], [3, 1]),
        ([None] * 4, [], []),
    ],
)
def test_labels_of_every_type(labels, names, counts, recwarn):
    index = rf.Index(POINTS[:4])
    assert index.count([0, 0], 99, by=labels).tolist() == counts
    assert any("no category" in str(own.message) for own in recwarn) == (sum(counts) < 4)
    assert list(index.summary([0, 0], 99, of="count", by=labels)) == [f"count_{n}" for n in names]
    assert len(rf.Categories(labels).values) == len(names)


def test_the_most_categories_and_no_ranges():
    labels = np.arange(len(POINTS)) % 1024
    wanted = [np.bincount(labels[ids], minlength=1024) for ids in HELD]
    np.testing.assert_array_equal(INDEX.count(CENTRES, 0.75, by=labels), wanted)
    assert INDEX.count(CENTRES[:0], 1, by=labels).shape == (0, 1024)
    assert rf.Index(POINTS[:0]).count(CENTRES, 1, by=[]).shape == (len(CENTRES), 0)


def test_the_weights_of_a_query_leave_those_of_the_index():
    index = rf.Index(POINTS, FRAME.price)
    assert index.sum(CENTRES, 0.75, weights=FRAME.rooms).tolist() == expected("sum", "rooms")
    assert_close(index.mean(CENTRES, 0.75, weights=None), expected("mean", "price"), "mean")
    lower, upper = index.bounds("sum", CENTRES, 0.75, 0.3, weights=FRAME.rooms)
    assert ((lower <= expected("sum", "rooms")) & (upper >= expected("sum", "rooms"))).all()


def test_prepared_categories_follow_updates_and_do_not_outlive_their_owner():
    trie, by = rf.Index(POINTS[:4], kind="trie"), rf.Categories(list("abab"))
    everything = rf.Cubes([[0, 0]], 99)
    assert trie.count(everything, by=by).tolist() == [[2, 2]]
    trie.remove([1])
    assert trie.count(everything, by=pickle.loads(pickle.dumps(by))).tolist() == [[2, 1]]
    assert trie.count(everything, by=by).tolist() == [[2, 1]]
    trie.insert([[1, 1]], ids=[6])
    with pytest.raises(ValueError, match="needs 7: one for each id"):
        trie.count(everything, by=by)
    assert trie.sum(everything, weights=np.arange(7), by=list("abab__b")).tolist() == [[0, 2, 9]]
    gc.collect()
    assert not trie._attached_categories


def test_columns_have_a_row_for_each_row_that_the_program_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text("x,y,a,b\n0,0,1,10\n,0,2,20\n3,4,4,40\n,1,8,80\n")
    build = ["build", "p.csv", "--weight", "a,b", "--skip-invalid", "-o", "p.rf"]
    subprocess.run([os.environ["RANGEFOLD"], *build], check=True, capture_output=True)
    index = rf.Index.open("p.rf")
    assert index.sum([0, 0], 9, weights=[1, None, 4, np.nan]) == 5
    assert index.argmax([0, 0], 9, by=["u", None, "v", "v"]).tolist() == [0, 2]
    assert index.summary([0, 0], 9, of="sum:b,max:a") == {"sum_b": 50, "max_a": 4}
    assert index.tag([[3, 4], [0, 0]], 1).tolist() == [1, -1, 0, -1]
    assert index.list([0, 0], 9, distances=True).to_sparse().toarray().tolist() == [[0, 0, 5, 0]]
    with pytest.raises(ValueError, match="row 2: the weight is nan"):
        index.sum([0, 0], 9, weights=[1, 1, np.nan, 1])
    with pytest.raises(ValueError, match="needs 4: one for each input row"):
        index.sum([0, 0], 9, weights=[1, 4])


@pytest.mark.parametrize("column", ["price", "rooms"])
def test_the_summary_of_a_sketch_is_its_folds(column):
    sketch = rf.Sketch("ball", 0.2, [0, 0], [10, 10], folds=["sum", "min", "max"])
    sketch.add(POINTS, FRAME[column])
    found = sketch.summary(CENTRES, 0.5, of="count,any,sum,mean,min,max")
    assert np.isnan(found["min"][-1])
    for fold, values in found.items():
        np.testing.assert_array_equal(values, getattr(sketch, fold)(CENTRES, 0.5))


SKETCH = rf.Sketch("ball", 1, [0, 0], [10, 10], folds="sum")
MANY = np.arange(len(POINTS))


def summary(of, **options):
    return INDEX.summary([1, 1], 1, of=of, **options)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: INDEX.count([1, 1], 1, weights=MANY), TypeError, "count takes no weights"),
        (lambda: INDEX.list([1, 1], 1, by=MANY), TypeError, "by= is for"),
        (lambda: INDEX.nearest([1, 1], weights=MANY), TypeError, "weights= is for"),
        (lambda: INDEX.count([1, 1], 1, by=MANY), ValueError, "3000 values.*1024"),
        (lambda: INDEX.count([1, 1], 1, by=[1, 2]), ValueError, "2 rows for 3000 points"),
        (lambda: INDEX.count([1, 1], 1, by="use"), TypeError, r"frame\['use'\]"),
        (lambda: INDEX.count([1, 1], 1, by=[1, "a"] * 1500), TypeError, "put in order"),
        (lambda: INDEX.count([1, 1], 1, by=POINTS), ValueError, "one label for each"),
        (lambda: INDEX.bounds("count", [1, 1], 1, by=MANY % 2), NotImplementedError, "side="),
        (lambda: INDEX.sum([1, 1], 1, weights=[1]), ValueError, "1 rows for 3000 points"),
        (lambda: SKETCH.sum([1, 1], 1, weights=[]), NotImplementedError, r"add\(\)"),
        (lambda: SKETCH.count([1, 1], 1, by=[]), NotImplementedError, "for each category"),
        (lambda: SKETCH.summary([1, 1], 1, of="std"), NotImplementedError, "sketch"),
        (lambda: summary("median:price"), ValueError, "count, sum, mean, std"),
        (lambda: summary([]), ValueError, "needs a statistic"),
        (lambda: summary("count:price"), ValueError, "takes no column"),
        (lambda: summary("sum"), ValueError, "no weights"),
        (lambda: summary("sum:price"), ValueError, "needs weights="),
        (lambda: summary("sum", weights=FRAME), ValueError, "name one"),
        (lambda: summary("sum:cost", weights=FRAME), KeyError, "'price', 'rooms'"),
        (lambda: summary("sum:use", weights=FRAME), ValueError, "column 'use', row 0"),
        (
            lambda: summary(
                "sum:a,sum:a_b", weights={"a": MANY, "a_b": MANY}, by=["b_c", "c"] * 1500
            ),
            ValueError,
            "sum_a_b_c",
        ),
    ],
)
def test_what_cannot_be_done_says_so(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "query",
    [
        lambda index: index.summary(radius=1.5, of="count,std"),
        lambda index: index.count(radius=1.5, by=np.arange(len(index)) % 3),
        lambda index: index.tag(radius=0.6),
        lambda index: index.list(radius=0.6, distances=True, once=True),
    ],
)
def test_long_queries_free_the_gil_and_stop_on_ctrl_c(query):
    points = np.random.default_rng(1).random((200_000, 16))
    index = rf.Index(points, points[:, 0], threads=1)
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    start = time.process_time()
    try:
        with pytest.raises(KeyboardInterrupt):
            query(index)
    finally:
        timer.cancel()
    assert time.process_time() - start < 5  # the whole batch would take minutes
    assert index.count(np.zeros(16), 9) == len(points)
