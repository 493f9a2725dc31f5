"""The result of listing."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, SupportsIndex, overload

import numpy as np

from rangefold import _native
from rangefold._arrays import Array

_INT64 = np.dtype(np.int64)


@dataclass(frozen=True, eq=False)
class Members:
    """The ids in each range: range i holds `ids[offsets[i]:offsets[i + 1]]`.

    offsets: where each range starts among the ids, and then where the last one ends.
    ids: those of all ranges. They ascend within a range, unless the list had ordered=False.
    id_limit: a number above every id of the index. `offsets` and `ids` are the `indptr` and
        `indices` of a sparse matrix with that many columns.
    distances: a number for each of the ids if they were asked for, and else None.
    displacements: likewise, a row for each of the ids.
    """

    offsets: Array
    ids: Array
    _: KW_ONLY
    id_limit: int | None = None  # above every id of the index; not in the pickles of 1.0
    distances: Array | None = None
    displacements: Array | None = None

    def __len__(self) -> int:
        """The number of ranges."""
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, row: SupportsIndex) -> Array: ...
    @overload
    def __getitem__(self, row: slice | Sequence[int]) -> Members: ...
    def __getitem__(self, row: Any) -> Array | Members:
        """The ids of the range `row`; or for a slice, a list of rows or a mask, those ranges."""
        if isinstance(row, slice):
            return self._take(np.arange(*row.indices(len(self))))
        if isinstance(row, int | np.integer) or np.ndim(row) == 0:
            if not -len(self) <= operator.index(row) < len(self):
                raise IndexError(f"there is no range {row} in a list of {len(self)}")
            row = operator.index(row) % len(self)
            return self.ids[self.offsets[row] : self.offsets[row + 1]]
        if isinstance(row, tuple) or np.ndim(row) > 1:
            raise TypeError("a list has one axis, its ranges; for an id write members[i][j]")
        return self._take(np.arange(len(self))[row])

    def _take(self, rows: Array) -> Members:
        starts = self.offsets[rows]
        counts = self.offsets[rows + 1] - starts
        offsets = np.concatenate([[0], np.cumsum(counts)])
        places = np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
        return Members(
            offsets,
            self.ids[places],
            id_limit=self.id_limit,
            distances=None if self.distances is None else self.distances[places],
            displacements=None if self.displacements is None else self.displacements[places],
        )

    def __iter__(self) -> Iterator[Array]:
        """The ids of each range in turn."""
        return (self[row] for row in range(len(self)))

    def pairs(self) -> Array:
        """An array with a (range, id) row for each point of each range."""
        return np.column_stack([np.repeat(np.arange(len(self)), np.diff(self.offsets)), self.ids])

    def to_sparse(self, *, copy: bool = True) -> Any:
        """A SciPy `csr_array` with a row for each range and a column for each point.

        Its entries are the distances if the list has them, zeros included, and else ones. With
        copy=False it takes over the list's arrays, which costs no time; it then has 64-bit indices,
        and what SciPy does to it in place also changes the list.
        """
        from scipy.sparse import csr_array

        columns = int(self.ids.max(initial=-1)) + 1 if self.id_limit is None else self.id_limit
        # Parts of SciPy take only 32-bit indices.
        narrow = copy and max(columns, len(self), len(self.ids)) < 2**31
        index_type = np.int32 if narrow else np.int64
        ids, offsets = (own.astype(index_type, copy=copy) for own in (self.ids, self.offsets))
        if self.distances is None:
            entries: Array = np.ones(len(ids))
        else:
            entries = self.distances.copy() if copy else self.distances
        # The constructor of older SciPy would copy the ids alone, and a sort in place would then
        # part the list's distances from their ids.
        matrix = csr_array((len(self), columns))
        matrix.data, matrix.indices, matrix.indptr = entries, ids, offsets
        return matrix


class _Borrowed:
    def __init__(self, owner: object, address: int, shape: tuple[int, ...], dtype: type) -> None:
        self._owner = owner
        self.__array_interface__ = {
            "version": 3,
            "data": (address, False),
            "shape": shape,
            "typestr": np.dtype(dtype).str,
        }


def borrow(owner: object, address: int, shape: tuple[int, ...], dtype: type = np.int64) -> Array:
    """The library's numbers as an array that keeps their owner alive."""
    return (
        np.asarray(_Borrowed(owner, address, shape, dtype)) if address else np.empty(shape, dtype)
    )


def members_of(listed: _native.Listed | bytearray, ranges: int, id_limit: int) -> Members:
    """From a list that the library lends, or from a copy of its offsets and ids."""
    if isinstance(listed, bytearray):
        both = np.frombuffer(listed, _INT64)
        offsets, ids = both[: ranges + 1], both[ranges + 1 :]
    else:
        owner, total, first_offset, first_id, _, _ = listed
        offsets, ids = borrow(owner, first_offset, (ranges + 1,)), borrow(owner, first_id, (total,))
    # The constructor of a frozen class is slow beside a small query.
    members = object.__new__(Members)
    fields = members.__dict__
    fields["offsets"], fields["ids"], fields["id_limit"] = offsets, ids, id_limit
    return members
