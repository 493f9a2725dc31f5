"""A folder or a pattern of files as one table."""

import gzip
import json
import os
from pathlib import Path

import numpy as np
import pytest
from running import refusal, rows, run, write
from test_mpi import mpi
from test_systems import collection, needs_mpi


def put(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    write(name, content)


@pytest.fixture(autouse=True)
def _files():
    put("d/0.csv", "")
    put("d/1.csv", "\n")
    put("d/a.csv", 'name,x,y,w\n"a,""1""",0,0,1\nb,1,0,2\n')
    put("d/b.csv.gz", gzip.compress(b"w,extra,y,x,name\n4.5,9,0,2,c\n"))
    put("d/c.csv", "other\n")
    put("d/year=2020/month=1/p.csv", "y;X;name;w\n1;3;d;8\n")
    for name in ("_SUCCESS", ".hidden.csv", "a.csv.crc", "a.prj", "_temporary/x.csv"):
        put(f"d/{name}", "x,y\n0,0\n")
    write("all.csv", 'name,x,y,w\n"a,""1""",0,0,1\nb,1,0,2\nc,2,0,4.5\nd,3,1,8\n')
    write("q.csv", "x,y\n0,0\n2,0\n3,1\n")


@pytest.mark.parametrize("path", ["d", "d/", "'d/*'"])
@pytest.mark.parametrize(
    "line",
    [
        "sum {} q.csv -r 1 --weight w",
        "list {} q.csv -r 1",
        "nearest {} q.csv -k 1",
        "count {} -r 1 --keep name,w",
        "count all.csv {} -r 1 --keep name",
    ],
)
def test_a_folder_answers_as_one_file(path, line):
    done = run(line.format(path))
    assert (done.stdout, done.stderr) == (run(line.format("all.csv")).stdout, b"")


def test_indexes_sketches_and_descriptions():
    assert b"rows: 4\n" in run("info d").stdout
    write("boxes.csv", "xmin,ymin,xmax,ymax\n-1,-1,1.5,2\n1.5,-1,4,2\n")
    write("weights.csv", "w\n1\n2\n4.5\n8\n")
    sketch = "sketch d --for box --abs-eps 0.1"
    for line in ("build d --weight w", f"{sketch} --weight w", f"{sketch} --weights weights.csv"):
        run(f"{line} -o saved.rf")
        assert [float(row[0]) for row in rows("sum saved.rf boxes.csv --shape box")[1:]] == [
            3,
            12.5,
        ]


def test_a_folder_of_sketches_is_merged():
    os.mkdir("s")
    for name in "ab":
        run(f"sketch d --for box --abs-eps 0.1 -o s/{name}.rf")
    run("merge s -o both.rf")
    write("box.csv", "xmin,ymin,xmax,ymax\n-1,-1,4,2\n")
    assert rows("count both.rf box.csv")[1:] == [["8"]]


def test_polygons_of_several_files():
    def square(x):
        return [[x - 0.5, -1], [x + 1.5, -1], [x + 1.5, 2], [x - 0.5, 2], [x - 0.5, -1]]

    put("z/0.json", collection([]))
    put("z/1.json", collection([("MultiPolygon", [[square(0)], [square(3)]], {"n": 7})]))
    put("z/2.json", collection([("Polygon", [square(2)], {"n": "b"})]))
    assert rows("sum all.csv z --weight w --keep n")[1:] == [["7", "11"], ["b", "12.5"]]


def test_arrays_of_two_precisions():
    os.mkdir("n")
    np.save("n/a.npy", np.array([[0, 0]], np.float32))
    np.save("n/b.npy", np.asfortranarray([[2, 1e-300], [3, 1]]))
    assert rows("count n q.csv -r 0.5")[1:] == [["1"]] * 3
    np.save("n/c.npy", np.zeros((1, 3)))
    assert "n/c.npy: has other columns than n/a.npy" in refusal("count n q.csv -r 1")


@pytest.mark.parametrize("line", ["count d q.csv -r 1", "sketch d --for box --abs-eps 1 -o s.rf"])
def test_a_fault_names_its_own_file(line):
    put("d/e.csv", "y,x\n1,1\n2,nan\n")
    assert "d/e.csv: row 2 (line 3), column 2 (x)" in refusal(line)
    put("d/e.csv", "x,z\n1,1\n")
    assert 'd/e.csv: has no column "y", unlike d/a.csv' in refusal(line)


def test_a_skipped_row_names_its_own_file():
    put("d/e.csv", "y,x\n1,1\n2,\n")
    assert b"the first is row 2 of d/e.csv" in run("count d q.csv -r 1 --skip-invalid").stderr


@pytest.mark.parametrize("line", ["build g -o s.rf", "sketch g --for box --abs-eps 1 -o s.rf"])
def test_files_must_be_in_one_system(line):
    put("g/a.json", collection([("Point", [1, 2], {})], 32635))
    put("g/b.json", collection([("Point", [3, 4], {})], 32635))
    run(line)
    assert b"crs: EPSG:32635" in run("info s.rf").stdout
    put("g/c.json", collection([("Point", [3, 4], {})], 32634))
    assert "g/c.json is in EPSG:32634" in refusal(line)
    put("g/c.json", json.dumps({"type": "Point", "coordinates": [3, 4]}))
    assert "g/c.json is in longitude and latitude" in refusal(line)


def test_what_cannot_be_a_table():
    os.mkdir("none")
    assert "without files" in refusal("count none -r 1")
    assert "matches" in refusal("count 'd/*.las' -r 1")
    assert "would be overwritten" in refusal("count d -r 1 -o d/a.csv", 2)
    put("d/more/p.csv", "x,y\n0,0\n")
    assert b"d/more: is left out" in run("count d -r 1").stderr
    run("build all.csv -o d/z.rf")
    assert "d/z.rf: is a saved index" in refusal("count d -r 1")


def test_a_file_may_be_named_like_a_pattern():
    write("q[1].csv", "x,y\n0,0\n")
    assert rows("count 'q[1].csv' -r 1")[1:] == [["1"]]


@needs_mpi
def test_ranks_share_a_folder():
    os.remove("d/1.csv")
    os.remove("d/c.csv")
    line = "max {} q.csv -r 1 --weight w --ids"
    assert mpi(2, line.format("d")).stdout == run(line.format("all.csv")).stdout
    mpi(2, "sketch 'd/*' --for box --abs-eps 0.1 --weight w -o s.rf")
    write("boxes.csv", "xmin,ymin,xmax,ymax\n1.5,-1,4,2\n")
    assert rows("sum s.rf boxes.csv")[1:] == [["12.5"]]
