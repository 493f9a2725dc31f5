"""Matches columns to axes. The rules are those of the program, which the native half applies."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rangefold import _native
from rangefold._arrays import Array, as_array, as_numbers, as_rows
from rangefold._notes import give_notes, note
from rangefold._tables import Names, Table, table_of

Heading = tuple[tuple[str, bool], ...]  # each column's name, and whether it is numeric

_MOST_AXES = 32


class Axes(NamedTuple):
    names: Names  # empty text for an axis without one; for stored boxes, those of the lows
    globe: bool = False
    boxes: bool = False
    swapped: bool = False  # the points were given with the latitude first
    order_noted: bool = False  # nothing need be said about the order of a polygon's axes


class Choice(NamedTuple):
    positions: tuple[int, ...]
    notes: bytes = b""
    swapped: bool = False


class Points(NamedTuple):
    rows: Array
    names: Names = ()  # none unless the columns have some
    swapped: bool = False


def _numeric(names: Names) -> Heading:
    return tuple((name, True) for name in names)


@lru_cache(256)
def _choose(what: str, heading: Heading, shape: str, axes: Axes) -> Choice:
    """The columns of a row of this shape. That of a ball is a point."""
    if shape == "ball" and any(axes.names) and heading == _numeric(axes.names):
        return Choice(tuple(range(len(heading))))
    return Choice(*_native.range_columns(what, heading, shape, axes))


def _read(table: Table, what: str, choose: Callable[[Heading], Choice]) -> Points:
    try:
        chosen = choose(table.heading())
    except ValueError:
        # If the fault is text in a column that is needed, its cell makes the better message.
        needed: tuple[int, ...] = ()
        with suppress(ValueError):
            needed = choose(_numeric(table.names)).positions
        if needed:
            table.read(what, needed)
        raise
    rows = table.read(what, chosen.positions)
    give_notes(chosen.notes)
    return Points(rows, tuple(table.names[at] for at in chosen.positions), chosen.swapped)


def find_coordinates(
    table: Table, what: str, globe: bool = False, boxes: bool = False, selection: bool = True
) -> Points:
    """In a `selection` every column is meant as a coordinate, unless one cannot be."""
    return _read(
        table, what, lambda own: Choice(*_native.point_columns(what, own, selection, globe, boxes))
    )


def has_latitude_first(names: Names) -> bool:
    with suppress(ValueError):
        return Choice(*_native.point_columns("", _numeric(names), True, True, False)).swapped
    return False


def _as_row(given: Any, what: str, axes: Names) -> Table | None:
    """Where a Series could be points on a line, it is one row if its labels are names of axes."""
    row = table_of(given, what, series_is_row=True) if hasattr(given, "iloc") else None
    if row and (set(axes) & set(row.names) or _native.read_axes(Axes(row.names), "")[0]):
        return row
    return None


def _unnamed(given: Any, table: Table | None, what: str) -> Array:
    return table.read(what) if table else as_array(given, what)


def check_precision(rows: Array) -> None:
    """Times in nanoseconds and long keys are integers that a double cannot hold."""
    if rows.dtype == np.int64 and rows.size and max(int(rows.max()), -int(rows.min())) > 2**53:
        doubles = rows.astype(np.float64)
        if doubles.max() >= 2**63 or (doubles.astype(np.int64) != rows).any():
            note(
                "points: integers beyond 2**53 are rounded to float64; subtract an origin or use "
                "a coarser unit, or convert them yourself"
            )


def upright(boxes: Points) -> Points:
    """The numbers tell whether a column named top is the low side, as it is in an image."""
    rows, names, _ = boxes
    if len(names) != 4 or not _native.upside_down(names[1], names[3], rows):
        return boxes
    order = [0, 3, 2, 1]
    return boxes._replace(rows=rows[:, order], names=tuple(names[at] for at in order))


def read_points(given: Any, globe: bool, boxes: bool) -> Points:
    """The points of a new index, whose names become those of its axes."""
    table = table_of(given, "points") or _as_row(given, "points", ())
    if table and any(table.names):
        found = find_coordinates(table, "points", globe, boxes, table.selection)
        rows = found.rows[np.newaxis] if found.rows.ndim == 1 else found.rows
        found = found._replace(rows=as_rows(rows, "points"))
        return upright(found) if boxes else found
    rows = as_numbers(as_rows(_unnamed(given, table, "points"), "points"), "points")
    if rows.shape[1] > _MOST_AXES >= len(rows) > 0:
        raise OverflowError(
            f"points of the shape {rows.shape} have more than the limit of {_MOST_AXES} "
            "dimensions; for an array of each axis, write np.column_stack([x, y])"
        )
    return Points(rows)


def read_rows(given: Any, what: str, axes: Axes, corners: bool = False) -> tuple[Points, bool]:
    """Points, or boxes, in the order of the axes; and whether the input was one alone."""
    shape = "box" if corners else "ball"
    columns = _native.row_length(shape, len(axes.names))
    table = table_of(given, what, series_is_row=columns > 1) or _as_row(given, what, axes.names)
    if table and any(table.names):
        found = _read(table, what, lambda heading: _choose(what, heading, shape, axes))
        single = found.rows.ndim == 1
        found = found._replace(rows=as_rows(found.rows, what, columns))
        return upright(found) if corners else found, single
    array = _unnamed(given, table, what)
    rows = as_numbers(as_rows(array, what, columns), what)
    if axes.swapped:
        give_notes(_choose(what, _numeric(("",) * columns), shape, axes).notes)
    return Points(rows), len(rows) == 1 and array.ndim == (columns > 1)


def read_axis_values(given: Any, what: str, axes: Axes) -> Array:
    """One packed row of doubles, from a number for every axis or one for each."""
    table, count = table_of(given, what, series_is_row=True), len(axes.names)
    if table and any(table.names):
        array = _read(table, what, lambda heading: _choose(what, heading, "ball", axes)).rows
    else:
        array = as_numbers(_unnamed(given, table, what), what)
    if array.shape not in [(), (count,)]:
        raise ValueError(f"{what} must be one number, or {count}")
    return np.full((1, count), array, np.float64)


# ---- Ranges, which are read before they meet an index ----


def match_point(what: str, names: Names, axes: Axes) -> Choice:
    return _choose(what, _numeric(names), "ball", axes)


def match_row(what: str, names: Names, shape: str, axes: Axes) -> Choice:
    return _choose(what, _numeric(names), shape, axes)


def match_normal(names: Names, axes: Axes) -> Choice:
    """A normal's columns are named after the axes, or as coefficients, such as nx and ny."""
    with suppress(ValueError):
        chosen = match_point("normals", names, axes)
        if not chosen.notes or not any(axes.names):
            return chosen
    plane = _choose("normals", _numeric((*names, "offset")), "halfspace", axes)
    return plane._replace(positions=plane.positions[:-1])


def match_corners(lows: Names, highs: Names, axes: Axes) -> Choice:
    """Positions among the lows and then the highs. A name never moves a side to the other."""
    count, width = len(axes.names), len(lows)
    try:
        both = _choose("boxes", _numeric(lows + highs), "box", axes)
    except ValueError:
        both = Choice(())
    sides = [position >= width for position in both.positions]
    if len(set(sides[:count])) > 1:
        raise ValueError(
            f"Boxes takes a low corner and a high corner, not the columns {lows} and {highs}"
        )
    # Unnamed axes in the plane may be in any order, which only the match of a point allows for.
    as_given = sides == [False] * count + [True] * count
    if as_given and not both.notes and any(lows) and (axes.globe or any(axes.names)):
        return both
    low, high = match_point("lows", lows, axes), match_point("highs", highs, axes)
    if any(lows) != any(highs) and low.positions != high.positions:
        note(
            "one corner of the boxes is put in the order of the axes by its names; the other has "
            "none, and is taken to be in that order already"
        )
    positions = (*low.positions, *(width + position for position in high.positions))
    return Choice(positions, low.notes + high.notes)
