"""What several ranks write in the converter's formats is what one process writes.

The rows that decide a column's type, or the geometries', are the last, which rank 0 does not read.
"""

import gzip
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import laspy
import numpy as np
import openpyxl
import pytest
from running import run, write

pytestmark = pytest.mark.skipif(
    not os.path.exists(os.environ.get("RANGEFOLD_MPI", "")) or not shutil.which("mpirun"),
    reason="needs MPI",
)

SQUARE = "((0 0, 9 0, 9 9, 0 9, 0 0), (1 1, 2 1, 2 2, 1 1))"


@pytest.fixture(autouse=True)
def _files(rng):
    places = rng.integers(0, 30, (200, 2))
    lines = [f'{x},{y},{i},{i},true,"p ""{i}""\n"\n' for i, (x, y) in enumerate(places)]
    text = "x,y,code,real,flag,name\n" + "".join(lines) + "3,3,007,0.5,,\nNA,1,1,1,false,z\n"
    write("p.csv", text)
    Path("p.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    zones = [f'z{i},"POLYGON {SQUARE}"\n' for i in range(8)]
    write(
        "z.csv", "zone,wkt\n" + "".join(zones) + f'all,"MULTIPOLYGON ({SQUARE}, {SQUARE})"\nno,\n'
    )
    cloud = laspy.LasData(laspy.LasHeader(point_format=6, version="1.4"))
    cloud.x, cloud.y, cloud.z, cloud.intensity = *places.T, np.ones(200), np.arange(200)
    cloud.write("p.las")


def contents(path):
    """The bytes, but of formats that record when they were written."""
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path).active.values)
    if path.suffix != ".gpkg":
        return path.read_bytes()
    with closing(sqlite3.connect(path)) as database:
        return [line for line in database.iterdump() if 'INTO "gpkg_contents"' not in line]


@pytest.mark.parametrize(
    "line",
    [
        "count p.csv -r 2 --skip-invalid --keep code,real,flag,name -o o.parquet",
        "count p.csv.gz -r 2 --skip-invalid --keep code,real,flag --only count>2 -o o.xlsx",
        "count p.csv z.csv --skip-invalid --keep zone -o o.gpkg",
        "list p.csv z.csv --skip-invalid --keep zone --keep-point real --only point>9 -o o.geojson",
        "count p.csv --skip-invalid --grid 9x7 -r 3 --only count>4 -o o.tif",
        "kth p.las -k 2 --keep-point intensity --only distance>1 -o o.las",
    ],
)
def test_ranks_write_what_one_process_does(line):
    path = Path(line.split()[-1])
    alone = run(line)
    expected = contents(path)
    path.unlink()
    launcher = "mpirun -q --allow-run-as-root --oversubscribe --mca mpi_yield_when_idle 1 -n 3"
    command = [*launcher.split(), os.environ["RANGEFOLD_MPI"], *line.split()]
    together = subprocess.run(command, capture_output=True, timeout=200, check=False)
    assert (together.returncode, together.stderr) == (0, alone.stderr)
    assert contents(path) == expected
