"""Options of pairs, cluster and density that meet each other, and what is said about them."""

import numpy as np
import pytest
from pictures import read_png
from running import answers, refusal, rows, run, write


@pytest.fixture(autouse=True)
def _points(_in_scratch_folder):
    write("p.csv", "x,y,w\n0,0,2\n1,0,4\n0,7,8\n")
    write("earth.csv", "lon,lat,w\n0,0,2\n0.01,0,4\n")


@pytest.mark.parametrize("verb", ["density", "mean --weight w"])
@pytest.mark.parametrize(
    ("points", "queries", "radius"),
    [
        ("p.csv --bandwidth 1", "x,y,radius\n0,0,0.5", "0.5"),
        ("p.csv --bandwidth 1", "radius,x,y\n9,0,0", "9"),
        ("p.csv --bandwidth 1", "x,y,w\n0,0,0.5", "6"),
        ("earth.csv --bandwidth 1km", "lon,lat,radius_km\n0,0,0.5", "500m"),
    ],
)
def test_six_bandwidths_are_only_the_default(verb, points, queries, radius):
    write("q.csv", queries + "\n")
    line = f"{verb} {points} q.csv --kernel gaussian"
    assert rows(line) == rows(f"{line} -r {radius}")


def test_a_listed_radius_goes_with_a_bandwidth():
    write("q.csv", "x,y,reach\n0,0,0.5\n")
    found = answers("density p.csv q.csv --kernel gaussian --bandwidth 1 --query-columns 1,2,3")
    np.testing.assert_allclose(found, [1 / (2 * np.pi)])


@pytest.mark.parametrize("verb", ["density", "pairs"])
def test_saved_weights_that_are_not_used_get_a_note(verb):
    run("build p.csv --weight w -o p.rf")
    run("build p.csv -o plain.rf")
    done = run(f"{verb} p.rf -r 2")
    assert done.stdout == run(f"{verb} p.csv -r 2").stdout
    assert b"give --weight w" in done.stderr
    assert not run(f"{verb} p.rf -r 2 --weight w").stderr
    assert not run(f"{verb} plain.rf -r 2").stderr


@pytest.mark.parametrize("verb", ["density", "kth -k 1"])
def test_the_unit_of_a_cell_is_not_that_of_the_results(verb):
    line = f"{verb} earth.csv -r 9km --domain 0,0,0.05,0.05"
    assert rows(f"{line} --cell 1.5arcmin") == rows(f"{line} --cell 0.025deg")


def test_nor_is_that_of_slack():
    assert rows("pairs earth.csv -r 2km --abs-eps 1arcsec")[1] == ["2000", "1"]


def test_pairs_take_a_repeated_radius_and_a_side(rng):
    assert rows("pairs p.csv -r 1,1,9")[1:] == [["1", "1"], ["1", "0"], ["9", "2"]]
    np.save("many.npy", rng.random((5000, 2)))
    inner, exact, outer = (
        int(rows(f"pairs many.npy -r 0.4 {slack}")[1][1])
        for slack in ["--eps 0.5 --side inner", "", "--eps 0.5 --side outer"]
    )
    assert inner < exact < outer


def test_a_small_picture_has_its_whole_caption():
    run("density earth.csv --weight w -r 5arcsec --grid 9x9 --scale linear -o small.png")
    run("density earth.csv --weight w -r 5arcsec --grid 500x9 --scale linear -o wide.png")
    small, wide = ((read_png(name)[9:22] < 255).sum() for name in ["small.png", "wide.png"])
    assert small == wide > 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("density p.csv -r 3,6 --cell 1 -o h.png", "several radii"),
        ("count p.csv --cell 1 --bounds -o h.png", "--bounds"),
        ("count p.csv --cell 1 --keep x -o h.png", "--keep"),
        ("cluster p.csv --eps 0.5", "eps is --radius"),
        ("cluster p.csv -r 1 --min-samples 5", "is --min-points"),
    ],
)
def test_a_refusal_names_its_cause(line, message):
    assert message in refusal(line, 2)


def test_a_skipped_row_has_no_cluster():
    write("p.csv", "x,y\n0,0\n,1\n")
    assert rows("cluster p.csv -r 1 --skip-invalid")[1:] == [["0", "1"], ["", ""]]
