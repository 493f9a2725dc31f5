"""Names decide which column is which axis, and a guess gets a note."""

import os
import pickle
import subprocess
import warnings
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
import rangefold as rf

pytestmark = pytest.mark.filterwarnings("error::rangefold.InputWarning")

RNG = np.random.default_rng(14)
LONLAT = (RNG.random((400, 2)) * [8, 4] + [10, 55]).round(2)
PLACES = pd.DataFrame(LONLAT, columns=["lon", "lat"])
XY = pd.DataFrame(LONLAT, columns=["x", "y"])
ON_GLOBE = rf.Index(LONLAT, lonlat=True).count(LONLAT, 50e3)
IN_PLANE = rf.Index(LONLAT).count(LONLAT, 0.5)


class OtherFrame:
    """What polars has in common with pandas."""

    def __init__(self, frame):
        self.columns, self._frame = list(frame.columns), frame

    def __getitem__(self, name):
        return self._frame[name].to_numpy()


def namedtuples(frame):
    return list(frame.itertuples(index=False))


FORMS = [
    lambda frame: frame,
    lambda frame: frame.astype(object),
    lambda frame: frame.astype("Float64"),
    lambda frame: frame.astype(str),
    lambda frame: frame.assign(name="a", id=range(len(frame)), seen=pd.Timestamp("2020-01-01")),
    lambda frame: frame.to_records(index=False),
    lambda frame: np.ma.array(np.asarray(frame.to_records(index=False))),
    lambda frame: frame.to_dict("list"),
    lambda frame: frame.to_dict("records"),
    lambda frame: [row for _, row in frame.iterrows()],
    pd.MultiIndex.from_frame,
    namedtuples,
    OtherFrame,
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "names", [("lat", "lon"), ("Latitude", "Longitude"), ("stop_lat", "stop_lon"), ("y", "x")]
)
def test_the_globe_goes_by_name(form, names):
    given = form(pd.DataFrame(LONLAT[:, ::-1], columns=names))
    index = rf.Index(given, lonlat=True)
    assert index.axis_names == names[::-1]
    np.testing.assert_array_equal(index.count(PLACES, 50e3), ON_GLOBE)
    for points in (LONLAT, PLACES):
        np.testing.assert_array_equal(rf.Index(points, lonlat=True).count(given, 50e3), ON_GLOBE)


def test_one_row_goes_by_name():
    index, turned = rf.Index(PLACES, lonlat=True), PLACES[["lat", "lon"]]
    records = turned.to_records(index=False)
    for row in [
        turned.iloc[7],
        turned.assign(name="a", height=np.nan).iloc[7],
        turned.iloc[7].to_dict(),
        records[7],
        np.ma.array(np.asarray(records))[7],
        list(turned.itertuples())[7],
    ]:
        found = index.count(row, 50e3)
        assert (found.shape, found) == ((), ON_GLOBE[7])
    assert index.count(records[7:8], 50e3).shape == (1,)
    assert rf.Index(turned.iloc[7], lonlat=True).count(PLACES.iloc[7], 0) == 1
    assert rf.Index(XY[["y"]]).count(XY.iloc[7], 0) == (XY.y[7] == XY.y).sum()
    assert rf.Index(pd.Series({"Oslo": 1, "Rome": 2})).count(radius=1).tolist() == [2, 2]


def test_ranges_go_by_name():
    index, low, high = rf.Index(XY), LONLAT[:9], LONLAT[:9] + [1, 0.3]

    def turned(array, *names):
        return np.rec.fromarrays([array[..., 1], array[..., 0]], names=names or ("y", "x"))

    triangles, normals = LONLAT[:27].reshape(9, 3, 2), LONLAT[:9] - [14, 57]
    offsets = normals @ [14, 57]
    for plain, named in [
        (rf.Boxes(low, high), rf.Boxes(turned(low), turned(high))),
        (rf.Boxes(low, high), rf.Boxes(turned(low), XY[:9] + [1, 0.3])),
        (rf.Boxes(low, high), rf.Boxes(turned(low, "ymin", "xmin"), turned(high, "ymax", "xmax"))),
        (
            rf.Boxes(low, high),
            rf.Boxes(turned(low, "south", "west"), turned(high, "north", "east")),
        ),
        (rf.Boxes(low[0], high[0]), rf.Boxes(turned(low)[0], pd.Series(high[0], ["x", "y"]))),
        (rf.Cubes(low, 1), rf.Cubes(XY[:9][["y", "x"]].assign(name="a"), 1)),
        (rf.Halfspaces(normals, offsets), rf.Halfspaces(turned(normals), offsets)),
        (rf.Halfspaces(normals, offsets), rf.Halfspaces(turned(normals, "ny", "nx"), offsets)),
        (rf.Polytopes(normals, offsets + 1), rf.Polytopes(turned(normals), offsets + 1)),
        (rf.Simplices(triangles), rf.Simplices(turned(triangles))),
        (rf.Simplices(triangles), rf.Simplices([pd.DataFrame(turned(own)) for own in triangles])),
        (rf.Polygons(triangles), rf.Polygons([pd.DataFrame(turned(own)) for own in triangles])),
    ]:
        assert index.count(plain).any()
        np.testing.assert_array_equal(index.count(named), index.count(plain))
        thawed = pickle.loads(pickle.dumps(named))
        np.testing.assert_array_equal(index.count(thawed), index.count(plain))
    with pytest.raises(ValueError, match="low corner"):
        index.count(rf.Boxes(turned(low, "xmin", "xmax"), turned(high, "ymin", "ymax")))


def test_stored_boxes_and_periods_go_by_name():
    boxes = pd.DataFrame([[0, 1, 10, 11], [5, 6, 20, 21]], columns=["xmin", "xmax", "ymin", "ymax"])
    index = rf.Index(boxes, boxes=True, kind="trie")
    index.insert({"ymax": 21, "ymin": 20, "xmax": 9, "xmin": 5})
    assert index.list({"y": 20.5, "x": 5.5}, 0)[0].tolist() == [1, 2]
    ring = rf.Index({"x": [0.5], "y": [0.5]}, periodic=pd.Series({"y": 20, "x": 10}))
    assert ring.count([9.5, 19.5], 1.5) == 1


def test_inserts_and_sketches_go_by_name():
    turned, box = XY[["y", "x"]], rf.Boxes([9, 54], [19, 60])
    trie = rf.Index(np.empty((0, 2)), kind="trie")
    trie.insert(XY[:100])
    trie.insert(turned[100:].rename(columns=str.upper))
    sketch = rf.Sketch("box", 0.1, XY.min(), turned.max())
    sketch.add(turned)
    assert trie.count(box) == sketch.count(box) == len(XY)
    first, second = (rf.Sketch("box", 1, [0, 0], 60) for _ in range(2))
    first.add(XY)
    with pytest.warns(rf.InputWarning):
        second.add(turned)
    with pytest.raises(ValueError, match="axes"):
        first.merge(second)


def test_names_are_kept_in_files_and_pickles(tmp_path):
    trie = rf.Index(XY, np.ones(len(XY)), kind="trie")
    trie.remove([3])
    sketch = rf.Sketch("box", 1, [0, 0], 60)
    sketch.add(XY)
    for kept in (rf.Index(XY), trie, sketch):
        kept.save(tmp_path / "kept.rf")
        for twin in (pickle.loads(pickle.dumps(kept)), type(kept).open(tmp_path / "kept.rf")):
            assert twin.axis_names == ("x", "y")
            assert twin.count(rf.Cubes(XY[["y", "x"]][:1], 9)) == len(kept)


def test_the_program_reads_the_same_columns(tmp_path):
    table = PLACES.assign(stop_id=range(len(PLACES)))[["stop_id", "lat", "lon"]]
    table.to_csv(tmp_path / "stops.csv", index=False)
    rf.Index(table, lonlat=True).save(tmp_path / "stops.rf")
    command = [os.environ["RANGEFOLD"], "count", "stops.rf", "stops.csv", "-r", "50km"]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).split()
    assert list(map(int, lines[1:])) == ON_GLOBE.tolist()


def test_an_index_with_latitude_as_its_longitude_is_noted_when_opened():
    index = rf.Index(LONLAT[:, ::-1], lonlat=True)
    index._name_axes(("lat", "lon"))  # as 1.0 made it
    with pytest.warns(rf.InputWarning, match="make it again"):
        pickle.loads(pickle.dumps(index))


def test_any_names_are_matched_to_their_namesakes():
    for names in (["mass", "age"], ["t", "T"]):
        frame = pd.DataFrame(LONLAT, columns=names)
        np.testing.assert_array_equal(rf.Index(frame).count(frame[names[::-1]], 0.5), IN_PLANE)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rf.Index(PLACES).count(PLACES, 0.5), "planar degrees"),
        (lambda: rf.Index(PLACES).count(radius=0.5), "planar degrees"),
        (lambda: rf.Index(XY).count(XY.set_axis(["a", "b"], axis=1), 0.5), "by position"),
        (lambda: rf.Index(LONLAT[:, ::-1]).count(XY[["y", "x"]], 0.5), '"y"'),
        (lambda: rf.Index(XY.assign(t=0)).count(radius=0.5), "all taken"),
    ],
)
def test_a_guess_stands_with_a_note_at_the_callers_line(call, words):
    with pytest.warns(rf.InputWarning, match=words) as caught:
        np.testing.assert_array_equal(call(), IN_PLANE)
    assert (caught[0].filename, caught[0].lineno) == (__file__, call.__code__.co_firstlineno)


def test_latitude_first_is_noted_where_the_other_side_has_no_names():
    index = pickle.loads(pickle.dumps(rf.Index(PLACES[["lat", "lon"]], lonlat=True)))
    with pytest.warns(rf.InputWarning, match="longitude and then latitude"):
        np.testing.assert_array_equal(index.count(LONLAT, 50e3), ON_GLOBE)
    with pytest.warns(rf.InputWarning, match="in this order"):
        plane = rf.Index(PLACES[["lat", "lon"]])
    assert plane.count(rf.Boxes([54, 9], [60, 19])) == len(PLACES)
    corners = [[9, 54], [19, 54], [19, 60], [9, 60]]
    assert plane.count(rf.Polygons([pd.DataFrame(corners, columns=["lon", "lat"])])) == len(PLACES)
    with pytest.warns(rf.InputWarning) as caught:
        plane.count(rf.Polygons([corners]))
    assert "longitude first" in str(caught[0].message)


def test_contradictions_are_refused():
    trips = pd.DataFrame([[1, 2, 3, 4]], columns=["from_lat", "from_lon", "to_lat", "to_lon"])
    with pytest.raises(ValueError, match="from_lon.*to_lon"):
        rf.Index(trips, lonlat=True)
    with pytest.raises(ValueError, match="against its name"):
        rf.Index(XY).count(namedtuple("Row", "y depth")(56, 12), 1)


@pytest.mark.parametrize("kind", ["bbd", "trie", "range-tree"])
def test_ranges_that_all_miss_the_points_are_noted(kind):
    index = rf.Index([[0, 0], [1, 2]], kind=kind)
    assert index.count(rf.Cubes([[50, 50], [0.5, 1]], 0.1)).tolist() == [0, 0]
    assert index.count(rf.Cubes([4, 2], 3)) == 1
    with pytest.warns(rf.InputWarning, match=r"\(0, 0\) to \(1, 2\).*\(50, 60\) to \(70, 80\)"):
        index.count(rf.Cubes([[50, 80], [70, 60]], 1))
    if kind == "trie":
        index.insert([50, 80])
        assert index.count(rf.Cubes([50, 80], 1)) == 1


def test_longitudes_in_two_conventions_are_noted():
    index = rf.Index({"lon": [10, 350], "lat": [0, 0]})
    with pytest.warns(rf.InputWarning, match="row 0 reaches longitude -20"):
        assert index.count(rf.Boxes([-20, -1], [20, 1])) == 1


def test_a_loop_of_misses_gives_one_note_unless_all_are_asked_for():
    index = rf.Index([[0, 0], [1, 2]])
    for action, expected in [("default", 1), ("always", 20), ("default", 1)]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter(action)
            for x in range(10, 30):
                index.count([x, 0], 1)
        assert len(caught) == expected
