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
