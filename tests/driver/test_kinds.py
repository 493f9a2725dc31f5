"""--index and --boxes."""

import json
from pathlib import Path

import numpy as np
import pytest
from running import answers, refusal, rows, run, write


def random_boxes(rng, count, side):
    lows = rng.random((count, 2))
    return np.hstack([lows, lows + side * rng.random((count, 2))])


def kind_used(line):
    run(f"{line} -o answers.npy --stats stats.json")
    return json.loads(Path("stats.json").read_text())["index"]


@pytest.mark.parametrize("kind", ["kd", "range-tree", "trie"])
def test_every_kind_gives_the_same_answers_built_or_saved(rng, kind):
    np.save("p.npy", rng.normal(size=(3000, 2)).round(1))
    np.save("w.npy", rng.integers(-99, 99, 3000))
    np.save("q.npy", random_boxes(rng, 600, 2))
    run(f"build p.npy --index {kind} --weights w.npy -o p.rf")
    assert f"index: {kind}" in run("info p.rf").stdout.decode()
    for job in ["count {} q.npy", "any {} q.npy", "list {} -r 0.1 --exclude-self"]:
        line = job + " --shape box"
        expected = answers(line.format("p.npy --index bbd"))
        assert np.array_equal(answers(line.format(f"p.npy --index {kind}")), expected)
        assert np.array_equal(answers(line.format("p.rf")), expected)
    assert np.array_equal(
        answers("sum p.rf q.npy --shape box"),
        answers("sum p.npy q.npy --shape box --weights w.npy"),
    )
    assert f"is a {kind} index" in refusal("count p.rf -r 1 --index bbd")


def test_a_kind_says_what_it_lacks(rng):
    np.save("p.npy", rng.random((9, 3)))
    assert "up to 2 numbers" in refusal("count p.npy -r 1 --shape box --index range-tree")
    assert "does not take a ball" in refusal("count p.npy -r 1 --index trie")
    assert "nearest neighbours" in refusal("nearest p.npy -k 1 --index trie")


def test_the_default_is_a_range_tree_only_where_it_pays(rng):
    np.save("p.npy", rng.random((300000, 2)))
    np.save("few.npy", rng.random((500, 2)))
    assert kind_used("count p.npy --shape box -r 0.3") == "range-tree"
    assert kind_used("count p.npy --shape box -r 0.001") == "bbd"
    assert kind_used("count p.npy --shape box -r 0.3 --eps 0.1") == "bbd"
    assert kind_used("count p.npy few.npy --shape box -r 0.3") == "bbd"


@pytest.mark.parametrize("kind", ["bbd", "trie"])
def test_stored_boxes(rng, kind):
    stored, asked = random_boxes(rng, 800, 0.1), random_boxes(rng, 600, 0.2)
    np.save("s.npy", stored)
    np.save("q.npy", asked)

    def meets(boxes):
        return ((stored[:, :2] <= boxes[:, None, 2:]) & (stored[:, 2:] >= boxes[:, None, :2])).all(
            2
        )

    run(f"build s.npy --boxes --index {kind} -o s.rf")
    for points in [f"s.npy --boxes --index {kind}", "s.rf"]:
        assert np.array_equal(answers(f"list {points} q.npy"), np.argwhere(meets(asked)))
        assert np.array_equal(answers(f"count {points} --exclude-self"), meets(stored).sum(1) - 1)
        low, high = answers(f"count {points} q.npy --eps 0.5 --bounds")[:, 1:].T
        assert (low <= meets(asked).sum(1)).all()
        assert (high >= meets(asked).sum(1)).all()


def test_stored_boxes_by_name():
    write("plots.csv", "name,xmin,xmax,ymin,ymax,area\na,0,2,0,2,4\nb,1,4,1,2,3\n")
    write("wells.csv", "y,x\n1.5,1.5\n1.5,3\n3,1.5\n")
    assert rows("sum plots.csv wells.csv --boxes -r 0 --weight area") == [
        ["sum"],
        ["7"],
        ["3"],
        ["0"],
    ]
    assert answers("count plots.csv --boxes --grid 2x2 --domain 0,0,5,1.8").tolist() == [2, 1, 1, 0]
    write("bad.csv", "xmin,xmax\n0,1\n5,2\n")
    assert "row 2 (line 3), column 1 (xmin): the low side" in refusal("count bad.csv --boxes")
    write("odd.csv", "1,2,3\n")
    assert "as many highs" in refusal("count odd.csv --boxes")


def test_the_tradeoff_index_built_or_saved(rng):
    np.save("p.npy", rng.random((60000, 2)))
    np.save("w.npy", rng.integers(0, 9, 60000))
    run("build p.npy --index tradeoff --eps 0.1 --radius-range 0.1,0.2 --weights w.npy -o p.rf")
    assert "gamma: 10\nradii: 0.1 to 0.2" in run("info p.rf").stdout.decode()
    low, high = answers("sum p.npy -r 0.135,0.165 --weights w.npy").T
    for points in ["p.rf", "p.npy --index tradeoff --gamma 4 --weights w.npy"]:
        found = answers(f"sum {points} -r 0.15 --eps 0.1 --stats stats.json")
        assert (low <= found).all()
        assert (found <= high).all()
        assert json.loads(Path("stats.json").read_text())["fallback_share"] == 0
    run("count p.rf -r 0.01,0.15 --eps 0.1 --stats stats.json -o answers.npy")
    assert json.loads(Path("stats.json").read_text())["fallback_share"] == 0.5
    assert "needs an --eps" in refusal("count p.npy -r 1 --index tradeoff", 2)
    assert "goes with --index tradeoff" in refusal("count p.npy -r 1 --gamma 3", 2)
    line = "count p.npy -r 0.1 --index tradeoff --eps 0.02 --gamma 50 --max-memory 8M"
    assert "the tables need" in refusal(line)
