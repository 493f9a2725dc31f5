"""Sky catalogues, with lengths in angles."""

import numpy as np
import pandas as pd
import pytest
import rangefold


@pytest.mark.filterwarnings("error")
def test_a_cross_match_across_right_ascension_zero():
    stars = pd.DataFrame({"dec": [0.0, 0.0, 1.0], "ra": [359.999, 0.002, 0.0]})
    index = rangefold.Index(stars, lonlat=True)
    centre = pd.DataFrame({"ra": [0.0], "dec": [0.0]})
    assert index.count(centre, 5 * rangefold.ARCSEC).tolist() == [1]
    distances, _ = index.nearest(centre, k=3)
    np.testing.assert_allclose(distances / rangefold.ARCSEC, [[3.6, 7.2, 3600]])
    np.testing.assert_allclose(distances[0, 2], [rangefold.DEGREE, 60 * rangefold.ARCMIN])
