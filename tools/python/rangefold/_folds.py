"""What indexes and sketches share: the folds, saving and pickling."""

from __future__ import annotations

import os
import threading
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native, _saved
from rangefold._arrays import Array, choice, in_order, numbers
from rangefold._shapes import Ranges

Centres = ArrayLike | Ranges | None
Fold = Literal["count", "any", "sum", "mean", "min", "max"]
Path = str | os.PathLike[str]


class Options(TypedDict, total=False):
    abs_eps: float
    side: Literal["both", "inner", "outer"]
    boundary: Literal["closed", "open", "half-open"]
    exclude_self: bool


class Batch(NamedTuple):
    ranges: tuple[int, Array | None, Array | None, _native.Handle | None]
    options: tuple[float, float, int, int, bool]
    rows: int
    columns: int
    shape: tuple[int, ...]  # of the results


def limits_of(threads: int | None, max_memory: int | None) -> tuple[int, int]:
    if max_memory is not None and max_memory <= 0:
        raise ValueError("max_memory must be a positive number of bytes")
    return (0 if threads in (None, -1) else threads or 0, int(max_memory or 0))


def _options_of(eps: float, options: Options) -> tuple[float, float, int, int, bool]:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    return (
        eps,
        options.get("abs_eps", 0),
        choice(options.get("side", "both"), ("both", "inner", "outer"), "side"),
        choice(options.get("boundary", "closed"), ("closed", "open", "half-open"), "boundary"),
        options.get("exclude_self", False),
    )


class Folding:
    """Every query takes `centres` and a `radius`, or in their place a batch of `Ranges`.

    Without centres each point is one. A radius is one number, one for each centre, or a table with
    a column for each result. `eps` is the relative slack, and the other options are `abs_eps`,
    `side`, `boundary` and `exclude_self`.
    """

    def _adopt(self, index: _native.Handle, extras: _saved.Extras, limits: tuple[int, int]) -> None:
        self._index, self._extras, self._limits = index, extras, limits
        self._attached: _native.Handle | None = None
        changes = self._info()["kind"] in ("trie", "sketch")
        self._lock: AbstractContextManager[Any] = threading.RLock() if changes else nullcontext()

    def _info(self) -> _native.Info:
        return _native.describe(self._index)

    def _weights(self) -> tuple[_native.Handle | None, bool]:
        """What the library takes as weights, and whether they are integers."""
        raise NotImplementedError

    def __len__(self) -> int:
        return self._info()["points"]

    @property
    def dimensions(self) -> int:
        info = self._info()
        return info["dimensions"] // (2 if info["boxes"] else 1)

    @property
    def nbytes(self) -> int:
        """The memory of an index without its weights, or of a sketch with all its tables."""
        return self._info()["bytes"]

    def _batch(
        self, centres: Centres, radius: ArrayLike | None, eps: float, options: Options
    ) -> Batch:
        radii = None if radius is None else numbers(radius, "radius")
        boxes, single = self._info()["boxes"], False
        if isinstance(centres, Ranges):
            if radius is not None:
                raise TypeError("a batch of ranges takes no radius")
            ranges = centres
        elif radii is None and not (boxes and centres is None):
            raise TypeError("centres need a radius")
        elif centres is None:
            ranges = Ranges("box" if boxes else "ball", None, radii)
        else:
            rows = in_order(centres, "centres", self.dimensions, self._extras.names)
            single = len(rows) == 1 and np.ndim(centres) == (self.dimensions > 1)
            single &= not getattr(getattr(centres, "dtype", None), "names", None)
            ranges = Ranges("cube" if boxes else "ball", rows, radii)
        count = len(self) if ranges._rows is None and ranges._polygons is None else len(ranges)
        radii, shape = ranges._radii, [] if single else [count]
        if radii is not None:
            if radii.ndim > 2 or radii.shape[1:] == (0,):
                raise ValueError(f"a radius cannot have the shape {radii.shape}")
            shape += radii.shape[1:]
            radii = radii if radii.ndim == 2 else radii.reshape(-1, 1)
        given = (ranges._shape, ranges._rows, radii, ranges._polygons)
        columns = 1 if radii is None else radii.shape[1]
        return Batch(given, _options_of(eps, options), count, columns, tuple(shape))

    def _fold(
        self,
        fold: Fold,
        centres: Centres,
        radius: ArrayLike | None,
        eps: float,
        options: Options,
        extras: str = "",
    ) -> tuple[Array, ...]:
        """The results, and then the "ids" or the "bounds"."""
        with self._lock:
            batch = self._batch(centres, radius, eps, options)
            weights, integers = (None, True) if fold in ("count", "any") else self._weights()
            dtype = bool if fold == "any" else np.int64 if integers and fold != "mean" else float
            types = (dtype, np.int64, dtype, dtype)
            wanted = (True, extras == "ids", extras == "bounds", extras == "bounds")
            outputs = tuple(
                np.empty((batch.rows, batch.columns), own) if asked else None
                for own, asked in zip(types, wanted, strict=True)
            )
            _native.query(fold, self._index, weights, batch.ranges, batch.options, 0, outputs)
        return tuple(own.reshape(batch.shape)[()] for own in outputs if own is not None)

    def _extreme(
        self,
        fold: Fold,
        centres: Centres,
        radius: ArrayLike | None,
        eps: float,
        empty: float,
        options: Options,
    ) -> Array:
        if self._info()["kind"] == "sketch":
            (values,) = self._fold(fold, centres, radius, eps, options)
            none = np.isnan(values) | (values == (2**63 - 1 if fold == "min" else -(2**63))) & (
                values.dtype == np.int64
            )
        else:
            values, ids = self._fold(fold, centres, radius, eps, options, "ids")
            none = ids < 0
        result: Array = np.where(none, empty, values)[()]
        return result

    def count(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> Array:
        """The number of points in each range."""
        return self._fold("count", centres, radius, eps, options)[0]

    def any(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> Array:
        """Whether each range holds a point."""
        return self._fold("any", centres, radius, eps, options)[0]

    def sum(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> Array:
        """The sum of the weights in each range; exact for integers."""
        return self._fold("sum", centres, radius, eps, options)[0]

    def mean(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> Array:
        """The mean of the weights in each range; NaN for an empty one."""
        return self._fold("mean", centres, radius, eps, options)[0]

    def min(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        empty: float = np.nan,
        **options: Unpack[Options],
    ) -> Array:
        """The least weight in each range. With an integer as `empty`, integers stay integers."""
        return self._extreme("min", centres, radius, eps, empty, options)

    def max(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        empty: float = np.nan,
        **options: Unpack[Options],
    ) -> Array:
        """The greatest weight in each range. With an integer as `empty`, integers stay integers."""
        return self._extreme("max", centres, radius, eps, empty, options)

    def bounds(
        self,
        fold: Fold,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        **options: Unpack[Options],
    ) -> tuple[Array, Array]:
        """A lower and an upper bound on the exact answers of a fold, from queries with slack."""
        choice(fold, ("count", "any", "sum", "mean", "min", "max"), "fold")
        _, lower, upper = self._fold(fold, centres, radius, eps, options, "bounds")
        return lower, upper

    def save(self, path: Path) -> None:
        """Writes a file for `open` or the rangefold program. It appears whole or not at all."""
        with self._lock:
            _native.save(self._index, _saved.pack(self._extras, self._info()), os.fsencode(path))

    def _load(
        self, source: bytes, is_path: bool, weight: str | None, limits: tuple[int, int]
    ) -> None:
        index = _native.load(source, is_path, limits)
        self._adopt(index, _saved.unpack(index, weight), limits)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            saved = _native.save(self._index, _saved.pack(self._extras, self._info()))
        return {"file": saved, "threads": self._limits[0], "max_memory": self._limits[1]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(state["file"], False, None, (state["threads"], state["max_memory"]))
