"""Saves an index of cities on the globe, opens it again, and finds the two nearest to a place."""

import rangefold

cities = {  # longitude, latitude
    "London": (-0.13, 51.51),
    "Paris": (2.35, 48.86),
    "Berlin": (13.40, 52.52),
    "Suva": (178.44, -18.14),
    "Apia": (-171.76, -13.83),
}
rangefold.Index(list(cities.values()), lonlat=True).save("cities.rf")
index = rangefold.Index.open("cities.rf")

# The ship's neighbours lie on both sides of longitude 180.
places = {"Brussels": (4.35, 50.85), "a ship": (-179.0, -16.0)}
metres, ids = index.nearest(list(places.values()), k=2)

names = list(cities)  # a point's id is its row
for row, place in enumerate(places):
    for distance, city in zip(metres[row], ids[row], strict=True):
        print(f"{place}: {names[city]}, {distance / 1000:.0f} km")
