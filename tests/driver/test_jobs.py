"""Skipped rows, guarded text, saved indexes, grids and pictures."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from pictures import read_png
from running import answers, real_data, refusal, rows, run, write


@pytest.fixture(autouse=True)
def _gaps(_in_scratch_folder):
    write("p.csv", f"name,x,y,w\na,,0,1\nb,0,0,{2**60}\nc,1,0,NA\nd,2,0,1\ne,nan,0,1\n")
    write("q.csv", "name,y,x\nf,0,n/a\ng,0,2\n")


@pytest.mark.parametrize("points", ["p.csv", "p.rf"])
@pytest.mark.parametrize(
    ("verb", "rest", "expected"),
    [
        ("sum", "-r 2 --weight w", f"_ {2**60 + 1} _ {2**60 + 1} _"),
        ("min", "q.csv -r 2 --weight w --ids --keep name", "f,, g,1,3"),
        ("list", "q.csv -r 0 --keep name", "g,1,3"),
        ("nearest", "q.csv -k 1", "0,1,, 1,1,3,0"),
        ("kth", "q.csv -k 1", ", 0,3"),
    ],
)
def test_skipped_rows_keep_their_numbers(points, verb, rest, expected):
    assert b"skipped 3 of 5 rows" in run("build p.csv --weight w --skip-invalid -o p.rf").stderr
    found = rows(f"{verb} {points} {rest} --skip-invalid")[1:]
    assert [",".join(row) or "_" for row in found] == expected.split()


def test_invalid_rows_are_errors_by_default():
    assert "row 1 (line 2), column 2 (x): the cell is empty; --skip-invalid" in refusal(
        "count p.csv -r 1"
    )
    np.save("p.npy", [[0, 0], [1, np.nan], [1e200, 0]])
    assert "row 2 (index 1), column 2: the coordinate is NaN; --skip-invalid" in refusal(
        "count p.npy -r 1"
    )
    assert "row 3 (index 2)" in refusal("count p.npy -r 1 --skip-invalid")
    np.testing.assert_array_equal(
        answers("count p.csv -r 1 --skip-invalid"), [np.nan, 2, 3, 2, np.nan]
    )
    write("marks.csv", "x;y\n1,5;2\n1.5;2\n")
    assert "decimal point" in refusal("count marks.csv -r 1 --skip-invalid")


def test_earthquakes_with_one_missing_magnitude():
    line = f"max {real_data('text/usgs_all_month.csv')} -r 50km --weight mag"
    assert "(mag): the cell is empty" in refusal(line)
    assert np.isnan(answers(f"{line} --skip-invalid")).sum() == 1


def test_formulas_stay_text():
    cells = ["=1+1", "@SUM(A1,2)", "+x", "-2+3", " =A1", "\tx", "-1.5", "+7", "-", "a=b"]
    write("p.csv", "=name,x\n" + "".join(f'"{cell}",0\n' for cell in cells))
    assert [row[0] for row in rows("any p.csv -r 0 --keep 1")] == [
        "'=name",
        *(f"'{cell}" for cell in cells[:6]),
        *cells[6:],
    ]
    assert [row[0] for row in rows("any p.csv -r 0 --keep 1 --no-formula-guard")] == [
        "=name",
        *cells,
    ]


@pytest.mark.parametrize(
    ("space", "radius"), [("", "0.1"), ("--lonlat", "9km"), ("--periodic 0.5", "0.1")]
)
def test_a_saved_index_answers_as_its_points_do(rng, space, radius):
    np.save("p.npy", rng.random((5000, 4)))
    np.save("w.npy", rng.random(5000))
    write("q.csv", "0.5,0.25\n0,0\n")
    saved = run(
        f"build p.npy --columns 1,2 --weight 3,4 {space} -o - --isa scalar --threads 1"
    ).stdout
    run(f"build p.npy --columns 1,2 --weight 3,4 {space} -o p.rf")
    assert Path("p.rf").read_bytes() == saved
    for verb, rest, stored in [
        ("count", "", ""),
        ("list", "q.csv", ""),
        ("sum", "--weights w.npy", ""),
        ("max", "--weight 4", "--weight 2"),
    ]:
        expected = run(f"{verb} p.npy {rest} -r {radius} --columns 1,2 {space}").stdout
        assert run(f"{verb} p.rf {stored or rest} -r {radius}").stdout == expected
    assert run(f"max - --weight 2 -r {radius}", input=saved).stdout == expected
    assert "points: 5000" in run("info p.rf").stdout.decode()


def test_misuse_of_a_saved_index():
    run("build p.csv --skip-invalid -o p.rf")
    assert "holds no weights" in refusal("sum p.rf -r 1")
    assert "not built with --lonlat" in refusal("count p.rf -r 1km")
    assert "other periods" in refusal("count p.rf -r 1 --periodic 3")
    assert "only as POINTS" in refusal("count p.csv p.rf -r 1")
    assert "no coordinates" in refusal("count p.rf -r 1 --keep x")
    saved = Path("p.rf").read_bytes()
    for content, message in [
        (saved[:-1], "truncated"),
        (saved[:-99] + b"?" + saved[-98:], "damaged"),
        (saved[:8] + b"\x63" + saved[9:], "newer"),
    ]:
        write("bad.rf", content)
        assert message in refusal("count bad.rf -r 1")


def test_grids(rng):
    points = rng.random((3000, 3)) * [8, 4, 1]
    np.save("p.npy", points)
    expected = np.histogram2d(points[:, 1], points[:, 0], (3, 5))[0][::-1]
    np.testing.assert_array_equal(answers("count p.npy --grid 5x3").reshape(3, 5), expected)
    found = answers("count p.npy --grid 2x2 --domain 0,0,8,4 -r 1 --keep x,y")
    assert found[:, :2].tolist() == [[2, 3], [6, 3], [2, 1], [6, 1]]
    assert found[:, 2].tolist() == [
        (np.hypot(*(points[:, :2] - row[:2]).T) <= 1).sum() for row in found
    ]


def test_pictures():
    write("p.csv", "x,y,w\n" + "".join(f"{i},0,{i}\n" for i in range(20)) + "0,1,0\n")
    run("max p.csv --weight w --grid 20x2 -o map.png")
    image = read_png("map.png")
    assert (np.diff(image[1, :20] @ [0.2126, 0.7152, 0.0722]) > 0).all()
    assert (image[0, 1:20] == 200).all()
    assert (image[0, 0] == image[1, 0]).all()
    legend = {tuple(pixel) for pixel in image[2:].reshape(-1, 3)}
    assert {tuple(image[1, 0]), tuple(image[1, 19]), (32, 32, 32)} <= legend
    assert "needs --grid" in refusal("count p.csv -r 1 -o map.png", 2)
    assert "one result" in refusal("list p.csv --grid 2x2 -o map.png", 2)


def test_numa_placement_shows_in_the_statistics():
    run("generate uniform -n 50000 -o p.npy")
    expected = answers("count p.npy -r 0.01")
    two_nodes = os.environ | {"HWLOC_SYNTHETIC": "package:2 numa:1 core:2 pu:1"}
    for wanted, made, nodes in [
        ("auto", "replicate", 2),
        ("interleave", "interleave", 2),
        ("off", "off", 1),
    ]:
        line = f"count p.npy -r 0.01 --threads 4 --numa {wanted} --stats s.json"
        np.testing.assert_array_equal(answers(line, env=two_nodes), expected)
        stats = json.loads(Path("s.json").read_text())
        assert (stats["numa"], stats["numa_nodes"], stats["refused_bindings"]) == (made, nodes, 0)
