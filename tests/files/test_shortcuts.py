"""The quick ways from Parquet to Parquet give what the general ones do."""

import os
import shlex
import struct
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from running import refusal, rows, run, write


def point(x, y, order="<", kind=1):
    return struct.pack(f"{order}BIdd", order == "<", kind, x, y)


def write_cells(cells):
    pq.write_table(pa.table({"geometry": pa.array(cells, pa.binary())}), "p.parquet")


def test_plain_points_among_others():
    count = 70_000  # More than a batch.
    cells = [point(i, -2 * i, "<" if i % 1000 else ">") for i in range(count)]
    cells[5] = struct.pack("<BII", 1, 4, 1) + cells[5]
    cells[6], cells[66_001] = None, point(float("nan"), float("nan"))
    write_cells(cells)
    write("q.csv", "x,y\n" + "".join(f"{i},{-2 * i}\n" for i in range(count)))
    found = rows("count p.parquet q.csv -r 0.5 --skip-invalid")[1:]
    assert found == [["0" if i in (6, 66_001) else "1"] for i in range(count)]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (point(1, 2, kind=1001), "cut short"),
        (b"\2" + point(1, 2)[1:], "byte order"),
        (point(1, 2) + b"\0", "more follows"),
        (point(float("nan"), float("nan")), "empty"),
    ],
)
def test_what_only_resembles_a_plain_point(cell, cause):
    write_cells([point(0, 0)] * 2000 + [cell, point(0, 0)])
    message = refusal("count p.parquet -r 1")
    assert cause in message
    assert "row 2001" in message


def test_the_converter_that_read_also_writes():
    converter = os.environ.get("RANGEFOLD_CONVERTER", "rangefold-convert")
    write("counting", f'#!/bin/sh\necho $1 >> starts\nexec {shlex.quote(converter)} "$@"\n')
    os.chmod("counting", 0o700)
    given = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0, 1, 5], [0, 0, 0]), crs=32633)
    given.to_parquet("p.parquet")
    run(
        "count p.parquet -r 2 -o o.parquet", env={**os.environ, "RANGEFOLD_CONVERTER": "./counting"}
    )
    assert Path("starts").read_text() == "read\n"
    found = gpd.read_parquet("o.parquet")
    assert list(found["count"]) == [2, 2, 1]
    assert found.crs == given.crs
    assert list(found.geometry) == list(given.geometry)
