"""The bounds that the programs write hold the true sums, which are taken as fractions."""

import os
from fractions import Fraction

import numpy as np
import pytest
from running import run, write
from test_mpi import mpi

WEIGHTS = [1e16, 1.0, -1e16, 0.1, 0.2, 0.3, -0.6, 1e-17] * 5
SPANS = [(first, last) for first in range(8) for last in range(first, len(WEIGHTS))]


def write_inputs():
    write("p.csv", "x,y,w\n" + "".join(f"{x},0,{w!r}\n" for x, w in enumerate(WEIGHTS)))
    np.save("boxes.npy", np.array([[first, -1, last, 1] for first, last in SPANS], float))


def expect_bounds(output, verb):
    lines = output.decode().splitlines()[1:]
    for (first, last), line in zip(SPANS, lines, strict=True):
        own = WEIGHTS[first : last + 1]
        truth = sum(map(Fraction, own)) / (len(own) if verb == "mean" else 1)
        answer, lower, upper = map(float, line.split(",")[-3:])
        assert lower <= truth <= upper, (first, last)
        assert lower <= answer <= upper, (first, last)


@pytest.mark.parametrize("verb", ["sum", "mean"])
@pytest.mark.parametrize("options", ["", "--index range-tree --eps 0.1", "--index trie"])
def test_bounds_include_rounding(verb, options):
    write_inputs()
    job = f"{verb} p.csv boxes.npy --shape box --weight w --bounds {options}"
    expect_bounds(run(job).stdout, verb)


@pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")
def test_bounds_include_the_rounding_between_ranks():
    write_inputs()
    expect_bounds(mpi(3, "sum p.csv boxes.npy --shape box --weight w --bounds").stdout, "sum")
