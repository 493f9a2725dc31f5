"""Batches of any shape that the library has, by its name."""

from typing import Any

from numpy.typing import ArrayLike

from rangefold._axes import Axes, Points, match_row, upright
from rangefold._library import NUMBERED_SHAPES, SHAPES, look_up
from rangefold._lines import Lines
from rangefold._placing import place
from rangefold._polygons import Polygons
from rangefold._shapes import Ranges, read_batch
from rangefold._tables import check_row_labels, numbers


class _Rows(Ranges):
    """Its names are those of a whole row."""

    def _positions(self, axes: Axes) -> tuple[list[int], bytes]:
        shape = NUMBERED_SHAPES[self._shape]
        positions, notes, _ = match_row("rows", self._names, shape.name, axes)
        names = tuple(self._names[at] for at in positions)
        if shape.form == "corners" and self._rows is not None and any(names):
            turned = upright(Points(self._rows[:, positions], names)).names
            positions = positions if turned == names else tuple(map(self._names.index, turned))
        return list(positions), notes


def ranges(shape: str, rows: Any, radius: ArrayLike | None = None) -> Ranges:
    """A batch of ranges whose shape is chosen by name.

    shape: one of the `SHAPES`.
    rows: a row of numbers for each range, laid out as for the C library unless its columns have
        names. Polygons and lines are given as for `Polygons` and `Lines`. With None, a ball or a
        cube lies around each point of the index.
    radius: needed by a shape that has one, and refused by the others.
    """
    info = look_up(shape, SHAPES, "shape")
    if info.has_radius != (radius is not None):
        raise TypeError(f"a {shape} {'needs a' if info.has_radius else 'takes no'} radius")
    radii = None if radius is None else numbers(radius, "radius")
    if info.form in ("outline", "paths"):
        outlined = Polygons(rows) if info.form == "outline" else Lines(rows)
        return outlined if radii is None else outlined._within(radii)
    if rows is None and info.form == "centre":
        return _Rows(shape, None, radii)
    given, crs = place(rows, "rows") if info.form == "centre" else (rows, "")
    array, names, single = read_batch(given, "rows", 2)
    check_row_labels(rows, "rows", radius, "radius")
    batch = _Rows(shape, array, radii)
    batch._names, batch._single, batch._crs = names, single, crs
    return batch
