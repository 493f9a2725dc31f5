"""The result of listing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rangefold._arrays import Array


@dataclass(frozen=True, eq=False)
class Members:
    """The ids in each range, ascending: range i holds ids[offsets[i]:offsets[i + 1]].

    These two are the `indptr` and `indices` of a sparse matrix.
    """

    offsets: Array
    ids: Array

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> Array:
        row = range(len(self))[row]
        return self.ids[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Array]:
        return (self[row] for row in range(len(self)))

    def pairs(self) -> Array:
        """A (range, id) row for each member."""
        return np.column_stack([np.repeat(np.arange(len(self)), np.diff(self.offsets)), self.ids])


class _Borrowed:
    def __init__(self, owner: object, address: int, count: int) -> None:
        self._owner = owner
        self.__array_interface__ = {
            "version": 3,
            "data": (address, False),
            "shape": (count,),
            "typestr": np.dtype(np.int64).str,
        }


def borrow(owner: object, address: int, count: int) -> Array:
    """The library's integers as an array that keeps their owner alive."""
    return np.asarray(_Borrowed(owner, address, count))
