"""A slip in --only is found before any work is done."""

import pytest
from running import refusal, write


@pytest.mark.parametrize("verb", ["count -r 1,2", "list -r 1", "nearest -k 1", "kth -k 1"])
def test_a_wrong_name_is_reported_before_the_build(verb):
    write("p.csv", "x,y\n0,0\ninf,1\n")  # The build refuses the second point.
    assert "no result is named" in refusal(f"{verb} p.csv --only cuont>1", 2)
