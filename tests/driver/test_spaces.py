"""The globe and periodic boxes."""

import json

import numpy as np
import pytest
from running import answers, real_data, refusal, rows, run, write

METRES_PER_DEGREE = 6371008.8 * np.pi / 180


@pytest.fixture(autouse=True)
def _places(_in_scratch_folder):
    write(
        "p.csv",
        "Latitude,Longitude,x\n0,179.9,1\n0,-179.9,2\n0,180.3,3\n90,0,4\n90,77,5\n-90,0,6\n",
    )


@pytest.mark.parametrize(
    "options",
    [
        "-r 23km",
        "-r 23000m --lonlat",
        "-r 14mi --columns latitude,longitude",
        "-r '0.21 DEG'",
        "-r 23km --abs-eps 1m",
    ],
)
def test_units_imply_the_globe(options):
    done = run(f"count p.csv {options}")
    assert done.stdout.split()[1:] == [b"2", b"3", b"2", b"2", b"2", b"1"]
    assert not done.stderr


def test_bare_radii():
    write("q.csv", "lon,lat\n1,2\n")
    assert b"planar degrees" in run("count q.csv -r 1").stderr
    assert "needs its unit" in refusal("count q.csv -r 1 --lonlat", 2)
    assert "needs --lonlat" in refusal("count p.csv -r 1km --columns x,latitude", 2)
    write("swapped.csv", "10,20\n10,120\n")
    assert "row 2 (line 2), column 2: the latitude" in refusal("count swapped.csv -r 1km --lonlat")


def test_radius_columns_distances_and_boxes():
    write("q.csv", "name,radius (km),lat,lon\na,12,0,180\nb,20016,90,0\n")
    assert answers("count p.csv q.csv --lonlat").tolist() == [2, 6]
    distance = answers("kth p.csv -k 6 --lonlat")[:, 0]
    np.testing.assert_allclose(distance, np.array([90, 90, 90, 180, 180, 180]) * METRES_PER_DEGREE)
    write("boxes.csv", "north,south,east,west\n1,-1,-179.8,179\n1,-1,181,180\n90,-90,180,-180\n")
    assert answers("count p.csv boxes.csv --shape box --lonlat").tolist() == [2, 2, 6]


def test_periodic(rng):
    points = rng.random((800, 3)) * 6 - 3
    np.save("p.npy", points)
    for text, periods in [("2", [2, 2, 2]), ("2,0,1", [2, 1e9, 1])]:
        offsets = points[:, None] - points
        offsets -= np.round(offsets / periods) * periods
        expected = (np.linalg.norm(offsets, axis=2) <= 0.6).sum(axis=1)
        np.testing.assert_array_equal(answers(f"count p.npy -r 0.6 --periodic {text}"), expected)
    assert "3 dimensions" in refusal("count p.npy -r 1 --periodic 1,1", 2)


def test_geokdbush_answers():
    cities = real_data("cities.csv")
    expected = json.loads(real_data("expected/geokdbush/expected.json").read_text(encoding="utf-8"))
    names = [row[0] for row in rows(f"any {cities} -r 0 --keep name --no-formula-guard")[1:]]
    near, disc, pair = expected["nearest"], expected["within"], expected["distance"]
    write("q.csv", f"lon,lat\n{near['lon']},{near['lat']}\n")
    found = answers(f"nearest {cities} q.csv -k {near['k']} --lonlat")[:, 2]
    assert [names[int(i)] for i in found] == near["names"]
    write("q.csv", f"lon,lat\n{disc['lon']},{disc['lat']}\n")
    found = answers(f"list {cities} q.csv -r {disc['km']}km")[:, 1]
    assert sorted(names[i] for i in found) == sorted(disc["names"])
    write("q.csv", f"{pair['lon1']},{pair['lat1']}\n{pair['lon2']},{pair['lat2']}\n")
    metres = answers("kth q.csv -k 2 --lonlat")[0, 0]
    assert metres * 6371 / 6371008.8 == pytest.approx(pair["km"], abs=1e-4)


def test_countries_are_the_same_on_the_globe():
    line = (
        f"count {real_data('cities.csv')} {real_data('polygons/ne_50m_admin_0_countries.geojson')}"
    )
    plain = answers(line)
    assert len(plain) == 241
    assert 130000 < plain.sum() < 135233
    np.testing.assert_array_equal(answers(f"{line} --lonlat"), plain)
