"""The results that the program sends to be written. tools/io/writers/converted.c is the other end.

The layout comes first: counts, the place of any raster, the type of geometry, and for each column
its name and traits. Each batch is its number of rows, its columns, any geometries as WKB, and for a
cloud the input row of each. A batch of no rows is the end. A column is the offsets of its text, if
it is text; its values; and which rows have one, or an empty frame if all do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .wire import BYTES, INTEGERS, TRUTHS, Wire


@dataclass
class Target:
    """What the command line of the converter says."""

    format: str
    file: BinaryIO
    path: str  # The name that the file will have. It is never opened.
    crs: str
    cloud: str


@dataclass
class Field:
    name: str
    kind: str  # That of its frames.
    nullable: bool


@dataclass
class Cells:
    values: NDArray[Any]
    valid: NDArray[np.bool_] | None
    offsets: NDArray[np.int64] | None

    def filled(self, missing: float) -> NDArray[Any]:
        return self.values if self.valid is None else np.where(self.valid, self.values, missing)


@dataclass
class Batch:
    rows: int
    columns: list[Cells]  # The geometries are the last, if the rows have any.
    origins: NDArray[np.int64]  # Empty, but for a cloud.


class Results:
    """Waits for the layout. Iterating gives the batches, once."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self.most_rows, count, self._has_origins, self.width, self.height = wire.receive_integers()
        self.left, self.top, self.pixel_width, self.pixel_height = wire.receive_reals()
        self.geometry = wire.receive_text()
        self.fields = [self._receive_field() for _ in range(count)]
        self.rows = 0

    def _receive_field(self) -> Field:
        name = self._wire.receive(BYTES).decode(errors="replace")
        kind, nullable = self._wire.receive_integers()
        return Field(name, chr(kind), bool(nullable))

    def _receive_array(self, kind: str) -> NDArray[Any]:
        return np.frombuffer(self._wire.receive(kind), kind)

    def _receive_cells(self, kind: str) -> Cells:
        offsets = self._receive_array(INTEGERS) if kind == BYTES else None
        values = self._receive_array(kind)
        valid = self._receive_array(TRUTHS)
        return Cells(values, valid if valid.size else None, offsets)

    def __iter__(self) -> Iterator[Batch]:
        kinds = [field.kind for field in self.fields] + [BYTES] * bool(self.geometry)
        while rows := self._wire.receive_integers()[0]:
            columns = [self._receive_cells(kind) for kind in kinds]
            origins = self._receive_array(INTEGERS) if self._has_origins else np.empty(0, np.int64)
            self.rows += rows
            yield Batch(rows, columns, origins)

    def free_name(self, wanted: str) -> str:
        """A name for one more column, which no field has in any letter case."""
        while any(field.name.lower() == wanted for field in self.fields):
            wanted += "_"
        return wanted
