import numpy as np
import pytest
import rangefold


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
def test_too_many_rows_are_refused_before_anything_is_allocated(dtype):
    vast = np.broadcast_to(np.zeros(2, dtype), (10**13, 2))
    index = rangefold.Index([[0, 0]])
    for call in rangefold.Index, lambda q: index.count(q, 1), lambda q: index.nearest(q, 1):
        with pytest.raises(OverflowError, match="limit of 4000000000"):
            call(vast)
