"""KDTree's arguments, with the errors that SciPy raises for them."""

from __future__ import annotations

import operator
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rangefold._arrays import Array


def doubles(given: ArrayLike) -> Array:
    """A packed array of doubles, which is `given` itself if that is one."""
    array = np.asarray(given)
    if array.dtype.kind == "c":
        raise TypeError("KDTree does not work with complex data")
    array = np.asarray(array, np.float64, "C")
    return array if array.flags.aligned else array.copy()


def centres_of(x: ArrayLike, dimensions: int) -> Array:
    centres = doubles(x)
    if centres.ndim == 0:
        centres = centres.reshape(1)
    if centres.shape[-1] != dimensions:
        raise ValueError(
            f"x must consist of vectors of length {dimensions} but has shape {centres.shape}"
        )
    return centres


def box_of(boxsize: ArrayLike, points: Array) -> Array:
    box = np.empty(points.shape[1])
    box[:] = doubles(boxsize)
    if not all(0 <= side < np.inf for side in box.tolist()):
        raise ValueError("boxsize must be finite and at least 0, which is an axis without a period")
    periodic = box > 0
    if ((points >= box) & periodic).any():
        raise ValueError("some of the data are at or above boxsize; wrap them into [0, boxsize)")
    if ((points < 0) & periodic).any():
        raise ValueError("some of the data are negative; wrap them into [0, boxsize)")
    return box


def wrapped_into(box: Array | None, points: Array) -> Array:
    if box is None:
        return points
    rest: Array = np.mod(points, box, out=points.copy(), where=box > 0)
    rest[(rest == box) & (box > 0)] = 0  # rounding carries a tiny negative number up to the period
    return rest


def threads_of(workers: int | None) -> int:
    """As the library counts them, where 0 is all."""
    count = 1 if workers is None else operator.index(workers)
    if count > 0:
        return count
    if count != -1:
        raise ValueError(f"Invalid number of workers {count}, must be -1 or > 0")
    if os.cpu_count() is None:
        raise NotImplementedError("Cannot determine the number of processors; give workers a count")
    return 0


def ranks_of(k: Any) -> int | Array:
    """The number of neighbours, or an array of the ranks that are wanted."""
    if type(k) is int and k >= 1:
        return k
    ranks = np.asarray(k)
    is_sound = ranks.dtype.kind in "biuf" and ranks.ndim <= 1 and ranks.size > 0
    if not is_sound or not all(rank >= 1 and rank % 1 == 0 for rank in ranks.ravel().tolist()):
        raise ValueError(f"k must be an integer or a sequence of integers, from 1 up, not {k!r}")
    return ranks.astype(np.intp) if ranks.ndim else int(ranks)


def weights_of(given: ArrayLike | None, size: int) -> Array | None:
    if given is None:
        return None
    weights = doubles(given)
    if weights.shape != (size,):
        raise ValueError(f"there are {size} points, but the weights have shape {weights.shape}")
    if not np.isfinite(weights).all():
        raise ValueError("weights must be finite")
    return weights
