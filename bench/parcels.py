"""Polygons for the benchmarks on files."""

import numpy as np
from numpy.typing import NDArray


def parcel_rings(count: int = 50_000) -> NDArray[np.float64]:
    """Closed rings of 40 vertices in the unit square, with seven decimals."""
    rng = np.random.default_rng(1)
    angles = np.append(np.arange(39), 0) * (2 * np.pi / 39)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = rng.uniform(0, 1, (count, 1, 2)) + rng.uniform(0.001, 0.003, (count, 1, 1)) * circle
    return np.asarray(rings.round(7))
