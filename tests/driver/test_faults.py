"""Each allocation of a run fails in turn, and a save is killed."""

import gzip
import itertools
import os
import shlex
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from running import command, run, write

TABLE = "x,y,w,name\n0,0,1,a\n1,,2,b\n2,2,3,c\n"


@pytest.mark.parametrize(
    "line",
    [
        "max p.csv -r 1,2 --weight w --keep name --skip-invalid --bounds --eps 0.1 -o out.csv",
        "list p.gz zones.wkt --skip-invalid -o out.csv",
        "count p.npy zones.geojson --keep name -o out.csv",
        "nearest p.rf p.npy -k 2 -o out.npy",
        "tag p.csv zones.geojson --keep name --keep-point w --skip-invalid -o out.geojson",
        "list p.csv -r 3 --once --distances --keep-point w --skip-invalid -o out.npy",
        "summary p.csv -r 1,3 --of count,std:w,max:x --by name --skip-invalid -o out.csv",
        "min p.csv -r 1,3 --weight w --by name --keep-point name --skip-invalid -o out.csv",
        "count p.npy --grid 4x4 -o out.png",
        "pairs p.npy p.csv -r log:1:4:2 --query-weight w --skip-invalid --bounds -o out.png",
        "cluster p.csv --columns x,y,w -r 3 --skip-invalid -o out.png",
        "density p.csv -r 1,2 --weight w --skip-invalid -o out.csv",
        "build - --index trie -o out.rf",
        "sketch p.gz --for box --abs-eps 1 --weight w --skip-invalid -o out.rf",
        "merge s.rf s.rf -o out.rf",
    ],
)
def test_every_allocation_may_fail(line):
    write("p.csv", TABLE)
    write("p.gz", gzip.compress(TABLE.encode("utf-16")))
    write("zones.wkt", "POLYGON ((0 0, 3 0, 3 3, 0 0))")
    shape = '{"type": "Polygon", "coordinates": [[[0, 0], [3, 0], [3, 3]]]}'
    write(
        "zones.geojson",
        f'{{"type": "Feature", "properties": {{"name": "a"}}, "geometry": {shape}}}',
    )
    np.save("p.npy", np.eye(2, dtype="i2"))
    run("build p.npy -o p.rf")
    run("sketch p.npy --for box --abs-eps 1 -o s.rf")
    run(line, input=b"1,2\n")
    target = Path(line.split()[-1])
    expected, files = target.read_bytes(), sorted(os.listdir())
    for turn in itertools.count(1):
        target.write_bytes(b"old")
        done = subprocess.run(
            [os.environ["RANGEFOLD_FAULTY"], *shlex.split(line)],
            input=b"1,2\n",
            env={**os.environ, "FAIL_AT": str(turn)},
            capture_output=True,
            timeout=60,
            check=False,
        )
        said = done.stderr.decode()
        assert "Sanitizer" not in said, said
        assert (done.returncode, target.read_bytes()) in [(0, expected), (1, b"old")], said
        assert done.returncode == 0 or "memory" in said, said
        assert sorted(os.listdir()) == files
        if "an allocation fails" not in said:
            break
    assert done.returncode == 0
    assert turn > 8


def test_a_kill_during_a_save_leaves_a_whole_file():
    run("generate uniform -n 1000000 -o p.npy")
    run("build - -o p.rf", input=b"1,2\n")
    with subprocess.Popen(command("build p.npy -o p.rf")) as process:
        while process.poll() is None and not any(size_of(own) for own in Path().glob(".*.tmp")):
            time.sleep(0.0005)
        process.kill()
    points = run("info p.rf").stdout.decode().split("points: ")[1].split()[0]
    assert points == ("1" if list(Path().glob(".*.tmp")) else "1000000")


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
