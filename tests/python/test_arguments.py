"""Missing values, types, row labels, slips in a call, and the result of listing."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import rangefold as rf

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

POINTS = np.array([[0.0, 0], [1, 0], [4, 0], [9, 9]])
FRAME = pd.DataFrame(POINTS, columns=["x", "y"])
GAP = np.arange(8).reshape(4, 2) == 5
TIMES = pd.date_range("2020-01-01", periods=4)


def masked_records(mask):
    records = np.ma.array(np.asarray(FRAME.to_records(index=False)))
    records.mask["y"] = mask[:, 1]
    return records


@pytest.mark.parametrize(
    "given",
    [
        FRAME.mask(GAP),
        FRAME.astype("Int64").mask(GAP),
        FRAME.astype("Float64").mask(GAP),
        FRAME.astype("Float64").mask(GAP).set_axis([0, 1], axis=1),
        FRAME.mask(GAP).set_axis(["lat", "lon"], axis=1),
        np.where(GAP, pd.NA, POINTS),
        np.where(GAP, None, POINTS).tolist(),
        np.where(GAP, "n/a", POINTS.astype(object)),
        FRAME.astype(object).mask(GAP, "1,5"),
        FRAME.astype(object).mask(GAP, "2020_01").set_axis(["a", "b"], axis=1),
        np.ma.array(POINTS, mask=GAP),
        list(np.ma.array(POINTS, mask=GAP)),
        masked_records(GAP),
    ],
)
def test_a_gap_is_refused_with_its_row_and_column(given):
    with pytest.raises(ValueError, match="points, row 2, column 1"):
        rf.Index(given, lonlat=True)
    with pytest.raises(ValueError, match="row 2, column 1"):
        rf.Index(POINTS, lonlat=True).count(given, 1)


def test_gaps_in_other_arguments():
    index, gappy = rf.Index(POINTS, kind="trie"), pd.Series([1, 2, None, 3], dtype="Int64")
    for call in [
        lambda: rf.Index(POINTS, gappy),
        lambda: index.count(rf.Cubes(POINTS, gappy)),
        lambda: index.remove(np.ma.array([0, 1, 2], mask=[0, 0, 1])),
    ]:
        with pytest.raises(ValueError, match="row 2"):
            call()


@pytest.mark.parametrize(
    "given",
    [
        masked_records(GAP & False),
        np.ma.array(POINTS),
        FRAME.astype({"x": "Int64", "y": "category"}),
        FRAME.astype({"x": "uint8", "y": "float32"}),
        [[Decimal(x), np.int8(y)] for x, y in POINTS],
        pd.Series(map(tuple, POINTS)),
        POINTS.view([("position", "f8", 2)])[:, 0],
    ],
)
def test_types_that_are_read(given):
    index = pickle.loads(pickle.dumps(rf.Index(given)))
    assert index.count(given, 1).tolist() == [2, 2, 1, 1]


def test_nullable_weights_stay_integers():
    for weights, total in [
        (pd.Series([2**60, 1, 0, 0], dtype="Int64"), 2**60 + 1),
        (pd.Series([True, True, False, True], dtype="boolean"), 2),
    ]:
        found = rf.Index(POINTS, weights).sum([0, 0], 5)
        assert (found.dtype, int(found)) == (np.int64, total)


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda i: i.count(POINTS, r=5), TypeError, "write radius="),
        (lambda i: i.nearest(POINTS, distance_upper_bound=5), TypeError, "write radius="),
        (lambda i: i.count(POINTS, 1, p=1), TypeError, "manhattan"),
        (lambda i: i.count(5), TypeError, "write radius="),
        (lambda i: i.count({"type": "Polygon"}), TypeError, "Polygons"),
        (lambda i: i.count(POINTS, [1, 5]), ValueError, r"\[\[1, 5\]\]"),
        (lambda i: i.count(POINTS.T, 1), ValueError, "column_stack"),
        (lambda i: i.count(i, 1), TypeError, "not a Index"),
        (lambda i: i.nearest(POINTS, [1, 2]), TypeError, "kth"),
        (lambda i: i.nearest(POINTS, 0.5), TypeError, "radius="),
        (lambda i: i.list(POINTS, 1)[0, 1], TypeError, r"\[i\]\[j\]"),
        (lambda i: i.list(POINTS, 1)[4], IndexError, "no range 4"),
        (lambda i: i.remove(FRAME.x > 0), TypeError, "flatnonzero"),
        (lambda i: rf.Index([np.arange(99), np.arange(99)]), OverflowError, "column_stack"),
        (lambda i: rf.Index(zip(FRAME.x, FRAME.y, strict=True)), TypeError, r"list\("),
        (lambda i: rf.Index([[0, 1], [2]]), ValueError, "rows of one length"),
        (lambda i: rf.Index([0, 1], {1: 5, 0: 7}), TypeError, "not a dict"),
        (lambda i: i.count(POINTS, "5km"), TypeError, "metres"),
        (lambda i: rf.Polygons(np.ones((3, 4))), TypeError, "vertices or a geometry"),
        (lambda i: rf.Index(FRAME, "x"), TypeError, r"frame\['x'\]"),
        (lambda i: rf.Index(FRAME.assign(t=TIMES)), TypeError, "'t'.*timedelta64"),
        (lambda i: rf.Index(FRAME, TIMES.tz_localize("UTC")), TypeError, "timedelta64"),
        (lambda i: rf.Index([[0.5, np.timedelta64(1, "ns")]]), TypeError, "timedelta64"),
        (lambda i: rf.Index(np.array([np.complex64(1j), 2], object)), TypeError, "complex"),
    ],
)
def test_a_slip_is_told_what_to_write(call, kind, words):
    with pytest.raises(kind, match=words):
        call(rf.Index(POINTS))


def test_rows_are_paired_by_position_with_a_note_if_their_labels_disagree():
    weights = pd.Series([1, 2, 4, 8])
    index = rf.Index(FRAME[::-1], weights[::-1])
    rf.Index(FRAME[2:], weights[:2])
    with pytest.warns(rf.InputWarning, match=r"weights.loc\[points.index\]"):
        assert rf.Index(FRAME, weights[::-1]).sum([0, 0], 0) == 8
    for call in [
        lambda: index.count(FRAME, weights[::-1]),
        lambda: rf.Boxes(FRAME, FRAME[::-1]),
        lambda: rf.Halfspaces(FRAME, weights[::-1]),
        lambda: rf.Sketch("box", 1, [0, 0], 9, folds="sum").add(FRAME, weights[::-1]),
    ]:
        with pytest.warns(rf.InputWarning, match="row labels"):
            call()


def test_rounded_integers_and_a_period_of_true_are_noted():
    rf.Index([2**60, 2**53])
    with pytest.warns(rf.InputWarning, match="rounded"):
        rf.Index([2**60, 2**60 + 1])
    with pytest.warns(rf.InputWarning, match="True is taken as 1"):
        rf.Index(POINTS, periodic=True)


def test_one_centre_takes_several_radii():
    index = rf.Index(POINTS)
    assert index.count(POINTS[0], [1, 5]).tolist() == [2, 3]
    assert index.count(rf.Cubes(FRAME.iloc[0], [0, 9])).tolist() == [1, 4]
    assert [ids.tolist() for ids in index.list(POINTS[0], [1, 5])] == [[0, 1], [0, 1, 2]]
    assert index.count(POINTS[0], [5]).shape == ()


@pytest.mark.parametrize(
    "rows", [slice(1, 3), slice(None, None, -2), slice(3, 1), [2, -4], [], FRAME.x > 0]
)
def test_part_of_a_list_is_a_list(rows):
    members = rf.Index(POINTS).list(POINTS, 3)
    expected = [members[row].tolist() for row in np.arange(4)[rows]]
    assert [ids.tolist() for ids in members[rows]] == expected


def test_a_sparse_matrix_has_a_column_for_every_point():
    matrix = rf.Index(POINTS).list([[0, 0], [5, 5]], 1).to_sparse()
    assert matrix.toarray().tolist() == [[1, 1, 0, 0], [0, 0, 0, 0]]
    trie = rf.Index(POINTS, kind="trie")
    trie.remove([0, 1])
    assert trie.list(rf.Cubes(POINTS, 0))[:3].to_sparse().shape == (3, 4)
