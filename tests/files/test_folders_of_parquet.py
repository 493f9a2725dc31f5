"""Many files that need the converter, as one table."""

import os
import shlex
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from running import refusal, rows, run, write


@pytest.mark.parametrize("verb", ["build", "sketch --for box --abs-eps 0.1"])
def test_the_converter_starts_once(verb):
    converter = os.environ.get("RANGEFOLD_CONVERTER", "rangefold-convert")
    write("counting", f'#!/bin/sh\necho >> starts\nexec {shlex.quote(converter)} "$@"\n')
    os.chmod("counting", 0o700)
    for i in range(40):
        folder = Path(f"d/key={i % 3}")
        folder.mkdir(parents=True, exist_ok=True)
        part = pa.table({"x": [i, i], "y": [0.0, 1.0], "w": [i, 1]})
        pq.write_table(part.select([2, 1, 0]) if i % 2 else part, folder / f"{i}.parquet")
    run(f"{verb} d --weight w -o s.rf", env={**os.environ, "RANGEFOLD_CONVERTER": "./counting"})
    assert Path("starts").read_text() == "\n"
    write("q.csv", "xmin,ymin,xmax,ymax\n-1,-1,9.5,0.5\n")
    assert rows("sum s.rf q.csv --shape box")[1:] == [["45"]]


def test_formats_with_geometries_are_mixed():
    def frame(x, crs=2263):
        return gpd.GeoDataFrame({"n": [f"p{x}"]}, geometry=gpd.points_from_xy([x], [0]), crs=crs)

    os.mkdir("d")
    frame(0).to_parquet("d/a.parquet")
    frame(3).to_file("d/b.shp")
    frame(7).to_file("d/c.gpkg")
    done = run("count d -r 1m --keep n")
    assert (done.stdout.split()[1:], done.stderr) == ([b"p0,2", b"p3,2", b"p7,1"], b"")
    frame(9, 2261).to_file("d/e.shp")
    assert "d/e.shp is in" in refusal("count d -r 1m")
