"""Densities and means in which a kernel weighs each point by its distance."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rangefold import _native
from rangefold._arrays import Array, choice
from rangefold._batch import Centres, Located, Options, Settings, settings_of
from rangefold._folds import Folding, FoldOptions
from rangefold._library import KERNELS


class Kernel(NamedTuple):
    """As the library takes it, with 0 for a default."""

    form: int
    bandwidth: float
    power: float


def _positive(given: Any, what: str) -> float:
    try:
        number = math.nan if np.ndim(given) else float(given)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < math.inf:
        raise ValueError(f"{what} must be one positive number, not {given!r:.60}")
    return number


def kernel_of(word: str | None, bandwidth: float | None) -> Kernel:
    has_power = isinstance(word, str) and word.startswith("inverse:")
    name, power = str(word).split(":", 1) if has_power else (word, None)
    form = choice("quartic" if name is None else name, KERNELS, "kernel")
    if bandwidth is not None and name != "gaussian":
        raise ValueError('bandwidth is for kernel="gaussian"; the others reach as far as radius=')
    return Kernel(
        form,
        0 if bandwidth is None else _positive(bandwidth, "bandwidth"),
        0 if power is None else _positive(power, "the power of an inverse distance"),
    )


class Smoothing(Folding):
    def _smooth(
        self,
        name: str,
        centres: Centres,
        radius: ArrayLike | None,
        settings: Settings,
        kernel: Kernel,
        weights: ArrayLike | None,
    ) -> Array:
        if radius is None and kernel.bandwidth:
            radius = _native.RF_GAUSSIAN_REACH * kernel.bandwidth
        is_mean = name == "mean"
        with self._lock:
            batch = self._batch(centres, radius, settings)
            if is_mean:
                handle = self._weights(weights).handle
            else:
                handle = self._optional_weights(weights, by_default=True)
            results = np.empty((batch.rows, batch.columns))
            self._run(_native.smooth, batch, is_mean, kernel, handle, results)
        return results.reshape(batch.shape)[()]

    def density(
        self,
        centres: Located | None = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        kernel: str = "quartic",
        bandwidth: float | None = None,
        weights: ArrayLike | None = None,
        **options: Unpack[Options],
    ) -> Array:
        """The weight for a unit of volume at each centre. `eps` bounds its relative error.

        kernel: "quartic", "tophat", "linear", "epanechnikov" or "gaussian". Each ends at `radius`.
        bandwidth: the deviation of a Gaussian, whose radius is by default six of those.
        weights: a number for each point, or False for ones. By default those of the index, if any.
        """
        chosen = kernel_of(kernel, bandwidth)
        return self._smooth("density", centres, radius, settings_of(eps, options), chosen, weights)

    def mean(
        self,
        centres: Centres = None,
        radius: ArrayLike | None = None,
        eps: float = 0,
        *,
        kernel: str | None = None,
        bandwidth: float | None = None,
        **options: Unpack[FoldOptions],
    ) -> Array:
        """The mean of the weights in each range; NaN for an empty one.

        kernel, bandwidth: make each point count by its distance, as in `density`. "inverse" is
            1 / distance^2, and "inverse:P" has the power P; points at distance 0 decide alone.
        """
        if kernel is None and bandwidth is None:
            return super().mean(centres, radius, eps, **options)
        if options.get("by") is not None:
            raise NotImplementedError("a kernel takes no by=; make an index for each category")
        settings, chosen = settings_of(eps, options, FoldOptions), kernel_of(kernel, bandwidth)
        return self._smooth("mean", centres, radius, settings, chosen, options.get("weights"))
