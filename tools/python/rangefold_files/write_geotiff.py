"""Writes a grid as GeoTIFF, with a band for each column of results."""

import shutil
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray

from .results import Cells, Results, Target
from .wire import REALS, TRUTHS, Refusal, Wire
from .write_crs import parse_crs


def _choose_type(results: Results, bands: list[list[Cells]]) -> tuple[str, float]:
    """One type holds all bands. Returns it, and a value for no data that no pixel has."""
    kinds = {field.kind for field in results.fields}
    if kinds == {TRUTHS}:
        return "uint8", 255
    pieces = [cells.values for band in bands for cells in band if cells.values.dtype.kind == "i"]
    largest = max((max(int(piece.max()), -int(piece.min())) for piece in pieces), default=0)
    if REALS not in kinds and largest < 2**31:
        return "int32", -(2**31)
    if largest > 2**53:
        raise Refusal("an integer would be rounded in a band of float64; write a table instead")
    return "float64", np.nan


def _pixels(band: list[Cells], dtype: str, missing: float) -> NDArray[Any]:
    return np.concatenate([cells.filled(missing).astype(dtype) for cells in band])


def write(wire: Wire, target: Target) -> int:
    crs = parse_crs(wire, target.crs)
    results = Results(wire)
    bands = [list(band) for band in zip(*(batch.columns for batch in results), strict=True)]
    dtype, missing = _choose_type(results, bands)
    # GDAL only logs some failures to write, so it writes to memory, and the copy reports them.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=results.width,
            height=results.height,
            count=len(bands),
            dtype=dtype,
            nodata=missing,
            crs=crs.to_wkt() if crs else None,
            transform=rasterio.Affine(
                results.pixel_width, 0, results.left, 0, -results.pixel_height, results.top
            ),
            photometric="minisblack",  # Three bands of bytes would be taken for colours.
            interleave="band",
            tiled=True,
            compress="deflate",
            zlevel=1,
            bigtiff="if_safer",
        ) as raster:
            for number, field in enumerate(results.fields, 1):
                pixels = _pixels(bands.pop(0), dtype, missing)
                raster.write(pixels.reshape(results.height, results.width), number)
                raster.set_band_description(number, field.name)
        memory.seek(0)
        shutil.copyfileobj(memory, target.file)
    return results.rows
