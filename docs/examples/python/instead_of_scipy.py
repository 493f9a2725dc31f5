"""Code for scipy.spatial.KDTree, in which only the import has changed."""

from rangefold import KDTree  # in place of: from scipy.spatial import KDTree

tree = KDTree([(0, 0), (3, 4), (3, 5), (10, 10)])

distances, rows = tree.query((0, 4), k=2)
print("the two nearest:", rows.tolist(), "at", distances.round(2).tolist())

# As in SciPy, a missing neighbour is infinitely far, and its row is the number of points.
distance, row = tree.query((50, 50), distance_upper_bound=1)
print("none in reach:", row, "at", distance)

print("within 5 of the origin:", sorted(tree.query_ball_point((0, 0), r=5)))
print("pairs within 5:", sorted(tree.query_pairs(r=5)))
