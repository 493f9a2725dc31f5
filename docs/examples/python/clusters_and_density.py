"""Finds two villages among scattered farms, their density, and the pairs at each distance."""

import numpy as np
import rangefold

village = np.array([(x, y) for x in range(-3, 4) for y in range(-3, 4)])
farms = [(20, 0), (0, 30), (50, 5)]
index = rangefold.Index(np.vstack([village, village[:21] + (40, 40), farms]))

# A core point has 4 or more points within 1.5. Points that no core point reaches are noise, -1.
labels, core = index.cluster(1.5, min_points=4)
print("sizes of the clusters:", np.bincount(labels[labels >= 0]).tolist())
print("noise:", np.flatnonzero(labels < 0).tolist())

# The first village has one point for each unit of area.
densities = index.density([(0, 0), (20, 0), (20, 20)], radius=3)
print("points for a unit of area:", densities.round(2).tolist())

print("pairs up to 1 apart, and from there to 2:", index.pairs(radius=[1, 2]).tolist())
