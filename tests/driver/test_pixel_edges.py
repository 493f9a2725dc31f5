"""The edges of --grid lie where the decimals say."""

from fractions import Fraction

import pytest
from running import answers, write


@pytest.mark.parametrize(
    ("low", "high", "size"),
    [
        ("0.3", "2.4", 21),
        ("-1.1", "0.7", 18),
        ("0.1", "1.1", 7),
        ("4000000.12345678", "4000002.7", 997),
    ],
)
def test_each_pixel_starts_at_the_double_nearest_its_edge(low, high, size):
    side = (Fraction(high) - Fraction(low)) / size
    edges = [float(Fraction(low) + i * side) for i in range(size + 1)]
    write("p.csv", "x,y\n" + "".join(f"{edge!r},{edge!r}\n" for edge in edges))
    domain = f"--domain={low},{low},{high},{high}"
    for grid in (f"{size}x1", f"1x{size}"):
        assert answers(f"count p.csv --grid {grid} {domain}").ravel().tolist() == [1] * size
    assert answers(f"count p.csv --grid {size}x1").ravel().tolist() == [1] * (size - 1) + [2]
