"""Keeps an index up to date while vans move, and counts the vans in two zones."""

import rangefold

# Of the kinds of index, a trie takes updates. Its ranges are boxes.
vans = rangefold.Index([(1, 1), (2, 3), (7, 8)], kind="trie")
zones = rangefold.Boxes(lows=[(0, 0), (5, 5)], highs=[(5, 5), (10, 10)])
print("at first:", vans.count(zones).tolist())

# To move a point, remove it and insert it again under the same id.
vans.remove([1])
vans.insert([(6, 9)], ids=[1])
print("after van 1 has moved:", vans.count(zones).tolist())

print("a new van has the id", vans.insert([(9, 9)])[0])
print("in the second zone:", vans.list(zones)[1].tolist())
