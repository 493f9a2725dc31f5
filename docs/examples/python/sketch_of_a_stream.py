"""Counts points that arrive in pieces and are never kept, in a sketch of a fixed size."""

import numpy as np
import rangefold

# Answers are right for every point that is farther than 0.25 from a range's boundary.
sketch = rangefold.Sketch("box", abs_eps=0.25, low=[0, 0], high=[100, 100])
size = sketch.nbytes

for y in range(100):
    sketch.add(np.array([(x + 0.5, y + 0.5) for x in range(100)]))
print("points added:", len(sketch))
print("the sketch has grown:", sketch.nbytes > size)

# No point lies that near the sides of these boxes, so their counts are exact.
boxes = rangefold.Boxes(lows=[(0, 0), (20, 30)], highs=[(50, 100), (30, 35)])
print("in the boxes:", sketch.count(boxes).tolist())
