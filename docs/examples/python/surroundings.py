"""Describes the homes around some sites: at several radii, in a summary, and by category."""

import numpy as np
import rangefold

# There is a home at each whole coordinate of a square, and prices rise to the east.
homes = np.array([(x, y) for y in range(100) for x in range(100)])
prices = 100 + 2 * homes[:, 0]
uses = rangefold.Categories(np.where(homes[:, 1] % 5 == 0, "shop", "flat"))

index = rangefold.Index(homes, weights=prices)
sites = [(50, 50), (0, 0)]

# A row of radii gives a column of results for each.
print("homes within 5 and 10:", index.count(sites, [[5, 10]]).tolist())

summary = index.summary(sites, 10, of="count,mean,max", empty=0)
for name, values in summary.items():
    print(f"{name}:", values.round(1).tolist())

for use, counts in zip(uses.values, index.count(sites, 10, by=uses).T, strict=True):
    print(f"{use}s:", counts.tolist())
