"""Declared coordinate reference systems, which are compared and never converted."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from rangefold import _native


def declared_crs(shape: Any) -> str:
    """What the `crs` member of a GeoJSON object names; empty if it has none."""
    crs = shape.get("crs") if isinstance(shape, Mapping) else None
    if isinstance(crs, Mapping):
        own = crs.get("properties")
        own = own if isinstance(own, Mapping) else crs
        crs = next((own[key] for key in ("name", "code", "urn", "href") if own.get(key)), None)
    return str(crs).replace("\0", " ") if crs else ""


def _summary(declared: str) -> tuple[str, bool]:
    name, projected = _native.read_crs(declared)
    return name.decode(errors="replace"), projected


@lru_cache(64)
def crs_conflict(points: str, ranges: str, in_degrees: bool) -> str:
    """A note, or empty text. `in_degrees` says that the points are longitude and latitude."""
    (ours, _), (theirs, projected) = _summary(points), _summary(ranges)
    if ours and theirs and not _native.same_crs(points, ranges):
        return (
            f"the points are in {ours}, but the ranges are in {theirs}; the numbers are compared "
            "as they are, so reproject one of them unless the systems agree"
        )
    if projected and in_degrees and not ours:
        return (
            f"the ranges are in the projected system {theirs}, but the points have longitude and "
            "latitude; the numbers are compared as they are, so reproject one of them"
        )
    return ""
