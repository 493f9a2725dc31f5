"""Declared coordinate reference systems, which are compared, and converted by pyproj."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array
from rangefold._notes import note

LONLAT = "OGC:CRS84"


class System(NamedTuple):
    """What is known of the coordinates of an index."""

    crs: str
    in_degrees: bool  # they are longitude and latitude


def declared_crs(shape: Any) -> str:
    """What the `crs` member of a GeoJSON object names; empty if it has none."""
    crs = shape.get("crs") if isinstance(shape, Mapping) else None
    if isinstance(crs, Mapping):
        own = crs.get("properties")
        own = own if isinstance(own, Mapping) else crs
        crs = next((own[key] for key in ("name", "code", "urn", "href") if own.get(key)), None)
    return str(crs).replace("\0", " ") if crs else ""


@lru_cache(64)
def _code_or_wkt(definition: str) -> str:
    import pyproj

    crs = pyproj.CRS(definition)
    code = crs.to_authority(min_confidence=100)
    return ":".join(code) if code else str(crs.to_wkt())


def crs_text(crs: Any) -> str:
    """A frame's system as a code, or else as WKT, both of which the program reads too."""
    definition = getattr(crs, "srs", None)
    if definition is None:
        return str(crs or "")
    is_code = re.fullmatch(r"[A-Za-z]+:\w+", definition)
    return str(definition).upper() if is_code else _code_or_wkt(definition)


def name_of(declared: str) -> str:
    return _native.read_crs(declared)[0].decode(errors="replace")


def family_of(declared: str) -> int:
    """AXES_EARTH for a geographic system, AXES_PLANE for a projected one, and else 0."""
    return _native.read_crs(declared)[1]


def target_of(system: System) -> str:
    """Longitudes and latitudes that declare nothing are taken to be those of WGS 84."""
    return system.crs or LONLAT


@lru_cache(64)
def _transformer(source: str, target: str) -> Any:
    """None if the two are one system. Heights are left as they are."""
    import pyproj

    try:
        first, second = (pyproj.CRS(own).to_2d() for own in (source, target))
        if first.equals(second, ignore_axis_order=True):
            return None
        return pyproj.Transformer.from_crs(first, second, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise LookupError("pyproj knows no way from one to the other") from error


def is_foreign(crs: str, system: System) -> bool:
    """Whether coordinates in `crs` are not known to be in the system of the index."""
    if not (crs and system.crs):
        return bool(crs) and system.in_degrees and family_of(crs) == _native.AXES_PLANE
    if _native.same_crs(crs, system.crs):
        return False
    try:
        return _transformer(crs, system.crs) is not None
    except (ImportError, LookupError):
        return True


def conflict(crs: str, system: System, what: str) -> str:
    if system.crs:
        return f"the index is in {name_of(system.crs)}, but the {what} are in {name_of(crs)}"
    return (
        f"the index has longitude and latitude, but the {what} are in the projected system "
        f"{name_of(crs)}"
    )


def note_unmoved(crs: str, system: System, what: str, reason: str) -> None:
    note(
        f"{conflict(crs, system, what)}, and {reason}; the numbers are compared as they are, so "
        "reproject one of them unless the systems agree"
    )


def note_moved(crs: str, system: System, what: str) -> None:
    note(
        f"{conflict(crs, system, what)}; they are reprojected to {name_of(target_of(system))}, "
        "and any length is in the unit of the index"
    )


def move(rows: Array, crs: str, system: System, what: str, lasting: bool = False) -> Array | None:
    """Rows of x and y in the system of the index; None if they are to stay as they are.

    Points that are `lasting` would spoil every later answer, so they never enter unconverted.
    """
    if not is_foreign(crs, system):
        return None
    try:
        transformer = _transformer(crs, target_of(system))
    except (ImportError, LookupError) as error:
        reason = "pyproj is not installed" if isinstance(error, ImportError) else str(error)
        if lasting:
            raise ValueError(f"{conflict(crs, system, what)}, and {reason}") from None
        note_unmoved(crs, system, what, reason)
        return None
    # pyproj takes an array of one number for a scalar, which NumPy deprecates.
    columns = rows.T.tolist() if len(rows) == 1 else rows.T
    moved = np.column_stack(transformer.transform(*columns))
    lost = np.isfinite(rows).all(axis=1) & ~np.isfinite(moved).all(axis=1)
    if lost.any():
        raise ValueError(
            f"{conflict(crs, system, what)}, and {tuple(rows[lost.argmax()].tolist())} cannot be "
            "reprojected"
        )
    note_moved(crs, system, what)
    return moved
