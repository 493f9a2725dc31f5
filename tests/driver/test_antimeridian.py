"""Grids across longitude 180 and right ascension 0."""

import re

import numpy as np
import pytest
from running import answers, refusal, rows, run, write


def write_tenths(header, tenths):
    write("p.csv", header + "\n" + "".join(f"{x / 10},{x % 7 / 10}\n" for x in tenths))


@pytest.mark.parametrize("pixels", ["--cell 0.1", "--grid 18x10"])
@pytest.mark.parametrize(
    ("tenths", "domain"),
    [
        ([*range(1791, 1800), *range(-1800, -1791)], "179.1,0,-179.1,1"),
        ([*range(3591, 3600), *range(9)], "359.1,0,0.9,1"),
    ],
)
def test_a_point_on_each_edge_is_in_the_pixel_east_of_it(tenths, domain, pixels):
    write_tenths("lon,lat", tenths)
    line = f"count p.csv --lonlat {pixels} --domain {domain}"
    assert answers(line).reshape(10, 18).sum(axis=0).tolist() == [1] * 18
    centres = [float(row[0]) for row in rows(f"{line} --keep lon")[1:19]]
    assert centres == [(2 * x + 1) / 20 for x in tenths]
    assert not run(line).stderr


def test_densities_are_those_of_the_same_points_elsewhere():
    found = []
    for points, domain in [("179.9,0\n-179.8,0.2", "179,-1,-179,1"), ("-.1,0\n.2,.2", "-1,-1,1,1")]:
        write("p.csv", f"lon,lat\n{points}\n")
        found.append(answers(f"density p.csv -r 50km --cell 10km --domain {domain}"))
    assert found[1].any()
    np.testing.assert_allclose(*found, rtol=1e-8)


@pytest.mark.parametrize("source", ["p.csv --lonlat", "p.csv", "p.rf"])
@pytest.mark.parametrize(
    ("header", "tenths"), [("lon,lat", [1772, 1799, -1783]), ("ra,dec", [3590, 3599, 0, 12])]
)
def test_the_advised_domain_holds_all_points(source, header, tenths):
    write_tenths(header, tenths)
    run("build p.csv --lonlat -o p.rf")
    note = run(f"count {source} --grid 4x4").stderr.decode()
    if (source, header) == ("p.rf", "ra,dec"):
        assert not note  # An index has longitudes from -180, so its own box is narrow.
        return
    (advice,) = re.findall(r"for a grid of that, give (.*)", note)
    assert advice in refusal(f"count {source} --cell 0.02", 2)
    counts = answers(f"count {source} --cell 0.02 {advice}")
    assert counts.sum() == len(tenths)
    assert counts.size < 250 * 50


def test_other_points_and_domains():
    write_tenths("lon,lat", range(-1790, 1800, 100))
    assert not run("count p.csv --lonlat --grid 4x4").stderr
    assert "with --lonlat" in refusal("count p.csv --grid 2x2 --domain 179,0,-179,1", 2)
    for domain in ["180,0,-180,1", "179,1,-179,0", "900,0,0,1"]:
        assert "two lows" in refusal(f"count p.csv --lonlat --grid 2x2 --domain {domain}", 2)
