"""Points in a periodic cube, as a mock catalogue of galaxies has them, and the usual bins."""

import numpy as np
from racing import Array

POINTS, SIDE = 1_200_000, 420
EDGES = {"20 logarithmic": np.geomspace(0.1, 25, 21), "40 linear": np.linspace(0, 25, 41)}


def side_for(count: int) -> float:
    """Fewer points get a smaller cube, so that each has as many neighbours."""
    return float(SIDE * (count / POINTS) ** (1 / 3))


def uniform(count: int) -> Array:
    return np.random.default_rng(5).random((count, 3)) * side_for(count)


def clustered(count: int) -> Array:
    """A quarter are uniform. The rest are in Gaussian haloes of varied mass, in groups."""
    random, side = np.random.default_rng(6), side_for(count)
    masses = random.lognormal(0, 1.2, max(count // 100, 1))
    haloes = random.choice(len(masses), count - count // 4, p=masses / masses.sum())
    spread = random.normal(size=(len(haloes), 3)) * np.cbrt(masses[haloes, np.newaxis])
    groups = random.random((max(count // 2000, 1), 3)) * side
    members = random.normal(random.choice(groups, len(masses)), 10)[haloes] + spread
    points = np.vstack([members % side, random.random((count // 4, 3)) * side])
    return random.permutation(points)
