"""The rows that a saved index skipped, in an output that has a row for each point."""

import pytest
from running import rows, run, write


@pytest.mark.parametrize("value", ["7", "7.5"])
def test_a_missing_value_stays_empty(value):
    write("p.csv", f"x,y,v\n0,0,0\n1,1,\n,2,{value}\n")
    write("q.csv", "x,y\n0,0\n")
    run("build p.csv --weight v --skip-invalid -o p.rf")
    for line in ("tag p.rf q.csv -r 5 --keep-point v", "count p.rf -r 5 --keep v"):
        kept = [row[0] for row in rows(line)[1:]]
        assert [float(cell) if cell else None for cell in kept] == [0, None, float(value)]
