"""The system that an output declares."""

from typing import Any

from .wire import Wire


def parse_crs(wire: Wire, declared: str) -> Any:
    """A pyproj.CRS; None if nothing is declared, or with a note if PROJ cannot read it."""
    if not declared:
        return None
    import pyproj  # noqa: PLC0415 (It is slow to load, and many outputs have no system.)

    try:
        return pyproj.CRS(declared.replace("SRID=", "EPSG:", 1))
    except pyproj.exceptions.CRSError:
        wire.note(f"the output declares no system, as PROJ does not know {declared[:80]}")
        return None
