"""Finds the points in polygons, the polygon of each point, and the points near a road."""

import rangefold

wells = [(1, 1), (5, 5), (10, 3), (12, 2), (19, 9)]
index = rangefold.Index(wells)

# A polygon is a ring of vertices, or a list of rings if it has holes.
square = [(0, 0), (10, 0), (10, 10), (0, 10)]
lake = [(4, 4), (6, 4), (6, 6), (4, 6)]
triangle = [(10, 0), (20, 0), (10, 10)]
districts = rangefold.Polygons([[square, lake], triangle])

# Well 2 is on the edge that the districts share, so both hold it.
for district, ids in enumerate(index.list(districts)):
    print(f"district {district} holds", ids.tolist())

# Half-open, a point on a shared edge goes to one side only. A tag of -1 means no district.
print("tags:", index.tag(districts, boundary="half-open").tolist())

road = rangefold.Lines([[(0, 0), (20, 0), (20, 10)]])
print("within 2 of the road:", index.list(road, 2)[0].tolist())
