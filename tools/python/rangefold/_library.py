"""The shapes, folds, statistics, metrics and kernels, as the library describes them."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple, TypeVar

from rangefold import _native
from rangefold._arrays import choice

Row = TypeVar("Row")


class ShapeInfo(NamedTuple):
    name: str
    number: int
    form: str  # of a row: "centre", "corners", "plane", "planes", "vertices", "outline" or "free"
    has_radius: bool


class FoldInfo(NamedTuple):
    name: str
    needs_weights: bool
    keep: int  # the bit that a sketch needs for it; 0 if no sketch answers it
    types: tuple[str, str]  # of the results, for real and for integer weights


class StatisticInfo(NamedTuple):
    name: str
    number: int
    needs_weights: bool
    types: tuple[str, str]  # as for a fold


def _rows(row_at: Callable[[int], tuple[Any, ...] | None]) -> Iterator[tuple[Any, ...]]:
    for number in count():
        row = row_at(number)
        if row is None:
            return
        yield row


NUMBERED_SHAPES = tuple(ShapeInfo(*row) for row in _rows(_native.shape_at))
# A shape whose rows are free needs tests in C.
SHAPES = {shape.name: shape for shape in NUMBERED_SHAPES if shape.form != "free"}
"""The names of the shapes, for `ranges`."""
FOLDS = {row[0]: FoldInfo(*row) for row in _rows(_native.fold_at)}
"""The names of the folds, for `Index.ask` and `Index.bounds`."""
STATISTICS = {row[0]: StatisticInfo(*row) for row in _rows(_native.statistic_at)}
METRICS: tuple[str, ...] = tuple(name for (name,) in _rows(_native.metric_at))
"""The names of the ways to measure distance, for the `metric` of a query."""
KERNELS: tuple[str, ...] = tuple(name for (name,) in _rows(_native.kernel_at))
"""The names of the kernels, which weigh a point by its distance in `density` and `mean`."""


def look_up(name: str, table: Mapping[str, Row], what: str) -> Row:
    if not isinstance(name, str) or name not in table:
        choice(name, tuple(table), what)
    return table[name]
