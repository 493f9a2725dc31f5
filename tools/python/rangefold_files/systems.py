"""Answers questions about coordinate reference systems, until its input ends.

A question is its name, a system, and what else it needs. tools/io/converter/systems.c asks them.
"""

import contextlib
import functools
import math
from array import array

import pyproj
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from .wire import REALS, TRUTHS, Refusal, Wire

_SAMPLES = 5  # along each side of a box whose scales are asked for


@functools.cache
def _horizontal(text: str) -> CRS:
    # An SRID is taken as EPSG's, though some are ESRI's.
    for spelling in (text, text.replace("EPSG:", "ESRI:")):
        with contextlib.suppress(CRSError):
            system = CRS.from_user_input(spelling)
            return system.sub_crs_list[0] if system.is_compound else system.to_2d()
    raise Refusal(f"PROJ does not know the CRS {text[:60]}")


def _unit(wire: Wire, system: CRS) -> None:
    if system.is_geographic or not system.axis_info:
        raise Refusal(f"the CRS {system.name} has no linear unit")
    wire.send_reals(system.axis_info[0].unit_conversion_factor)


def _are_same(first: CRS, second: CRS) -> bool:
    first, second = ((s.source_crs or s) if s.is_bound else s for s in (first, second))
    if first.equals(second, ignore_axis_order=True):
        return True
    if first.is_geographic != second.is_geographic:
        return False
    # ESRI's WKT and PROJ strings have other names than EPSG, and their own order of the axes.
    plain = [CRS.from_wkt(system.to_wkt("WKT1_ESRI")) for system in (first, second)]
    if plain[0].equals(plain[1], ignore_axis_order=True):
        return True
    code = first.to_epsg()
    return code is not None and code == second.to_epsg()


def _compare(wire: Wire, first: CRS) -> None:
    second = _horizontal(wire.receive_text())
    same = False
    with contextlib.suppress(CRSError):  # Not every system can be put in ESRI's words.
        same = _are_same(first, second)
    if not same:
        _transformer(first, second)  # The program can still go on without one.
    wire.send(TRUTHS, bytes([same]))


@functools.cache
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise Refusal(f"PROJ knows no way from {source.name} to {target.name}") from None


def _accuracy(transformer: Transformer) -> float:
    with contextlib.suppress(ProjError):
        transformer = transformer.get_last_used_operation()
    return -1.0 if "ballpark" in transformer.description.lower() else max(transformer.accuracy, 0)


def _reproject(wire: Wire, source: CRS) -> None:
    """Frames of pairs come and go, until an empty one."""
    transformer = _transformer(source, _horizontal(wire.receive_text()))
    while frame := wire.receive(REALS):
        pairs = array("d", frame)
        pairs[0::2], pairs[1::2] = transformer.transform(pairs[0::2], pairs[1::2], inplace=True)
        wire.send(REALS, pairs)
    wire.send_reals(_accuracy(transformer))


def _scales(wire: Wire, system: CRS) -> None:
    left, bottom, right, top = wire.receive_reals()
    projection = pyproj.Proj(system)
    steps = [i / (_SAMPLES - 1) for i in range(_SAMPLES)]
    scales = []
    for x in (left + (right - left) * step for step in steps):
        for y in (bottom + (top - bottom) * step for step in steps):
            factors = projection.get_factors(*projection(x, y, inverse=True))
            scales += [factors.tissot_semiminor, factors.tissot_semimajor]
    scales = [scale for scale in scales if math.isfinite(scale) and scale > 0]
    wire.send_reals(min(scales, default=1.0), max(scales, default=1.0))


_ANSWERS = {"unit": _unit, "compare": _compare, "reproject": _reproject, "scales": _scales}


def main(wire: Wire, _arguments: list[str]) -> None:
    pyproj.network.set_network_enabled(False)
    while not wire.at_end():
        answer = _ANSWERS[wire.receive_text()]
        answer(wire, _horizontal(wire.receive_text()))
