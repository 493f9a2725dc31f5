"""The released options of rangefold-mpi are all there. They are listed in tests/released."""

import os
import re
from pathlib import Path

import pytest
from test_mpi import mpi

pytestmark = pytest.mark.skipif("RANGEFOLD_MPI" not in os.environ, reason="built without MPI")

LISTS = sorted((Path(__file__).parents[1] / "released").glob("*/mpi-options.txt"))


def test_no_option_is_gone():
    released = {}
    for path in LISTS:
        for line in path.read_text().splitlines()[1:]:
            verb, options = line.split(" | ")
            released.setdefault(verb, set()).update(options.split())
    assert released
    for verb, options in released.items():
        offered = re.findall(r"-[-a-z]+", mpi(1, f"{verb} --help").stdout.decode())
        assert options <= set(offered), verb
