"""write FORMAT DESCRIPTOR PATH CRS CLOUD: writes the results that the program sends.

A format's module has `write(wire, target)`, which returns the number of rows. It loads and prepares
what it can before it asks for the results, since the program is still computing them.
"""

import importlib
import os

from .results import Target
from .wire import Refusal, Wire

_MODULES = {
    "Parquet": "write_parquet",
    "GeoPackage": "write_geopackage",
    "XLSX": "write_xlsx",
    "GeoTIFF": "write_geotiff",
    "LAS": "write_las",
    "LAZ": "write_las",
}


def main(wire: Wire, arguments: list[str]) -> None:
    name, descriptor, path, crs, cloud = arguments
    module = importlib.import_module(f"{__package__}.{_MODULES[name]}")
    # All these formats put longitude first, and more programs know this name for the same system.
    crs = "EPSG:4326" if crs == "OGC:CRS84" else crs
    try:
        with os.fdopen(int(descriptor), "wb") as file:
            rows = module.write(wire, Target(name, file, path, crs, cloud))
    except OSError as error:
        raise Refusal(f"cannot write: {error.strerror or error}") from error
    wire.send_integers(rows)
