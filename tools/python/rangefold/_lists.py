"""The points in each range, and the first range of each point."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array
from rangefold._base import Base
from rangefold._batch import Centres, Options, settings_of
from rangefold._members import Members, borrow, members_of


class ListOptions(Options, total=False):
    distances: bool
    displacements: bool
    once: bool
    ordered: bool


class Listing(Base):
    def _list_batch(
        self, centres: Centres, radius: ArrayLike | None, eps: float, options: ListOptions
    ) -> Members:
        settings = settings_of(eps, options, ListOptions)
        distances = options.get("distances", False)
        displacements = options.get("displacements", False)
        once, ordered = options.get("once", False), options.get("ordered", True)
        with self._lock:
            batch, info = self._batch(centres, radius, settings), self._info()
            listed = self._run(_native.members, batch, distances, displacements, once, ordered)
        members = members_of(listed, batch.rows, info["next_id"])
        owner, total, _, _, first_distance, first_displacement = listed
        if distances:
            members = replace(members, distances=borrow(owner, first_distance, (total,), float))
        if displacements:
            vectors = borrow(owner, first_displacement, (total, self.dimensions), float)
            members = replace(members, displacements=vectors)
        return members

    def list(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[ListOptions],
    ) -> Members:
        """The ids of the points in each range, as `Members`.

        distances: True adds the distance of each point, as `nearest` gives it.
        displacements: True adds the vector from the centre to each point, or to its nearest image
            in a periodic box.
        once: True, without centres, gives each pair of distinct points once, under the lower id.
        ordered: False allows any order within a range, which is quicker and the same on every run.
            By default ids ascend.
        """
        if not options and (found := self._query_single("list", centres, radius, eps)):
            listed, limit = found[2]
            members = members_of(listed, 1, limit)
        else:
            members = self._list_batch(centres, radius, eps, options)
        if self._extras.rows is None:
            return members
        return replace(members, ids=self._as_rows(members.ids), id_limit=self._id_limit())

    def tag(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> Array:
        """For each point, by its id, the row of the first range that holds it; -1 if none does."""
        settings = settings_of(eps, options)
        with self._lock:
            batch = self._batch(centres, radius, settings)
            tags = np.empty(self._info()["next_id"], np.int64)
            self._run(_native.tag, batch, tags[:, np.newaxis])
        return self._by_row(tags, -1)
