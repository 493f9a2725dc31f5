"""Arcminutes and arcseconds, against a haversine."""

import numpy as np
import pytest
from running import answers, refusal, rows, run, write

PER_DEGREE = {"arcmin": 60, "arcsec": 3600}


def save(name, header, table):
    np.savetxt(name, table, "%.17g", ",", header=header, comments="")


def degrees_between(centres, points):
    (ra, dec), (other_ra, other_dec) = np.radians(centres.T)[..., None], np.radians(points.T)
    across = np.cos(dec) * np.cos(other_dec) * np.sin((other_ra - ra) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.sin((other_dec - dec) / 2) ** 2 + across)))


@pytest.fixture
def sky(rng):
    """Stars and sources on both sides of right ascension 0."""
    both = rng.uniform([-0.1, 60], [0.1, 60.1], (700, 2)) % 360
    save("stars.csv", "mag,dec,ra", np.column_stack([np.ones(600), both[:600, ::-1]]))
    save("sources.csv", "RA,DEC", both[600:])
    return both[600:], degrees_between(both[600:], both[:600])


@pytest.mark.parametrize(("radius", "unit"), [(0.25, "arcmin"), (15, "arcsec")])
def test_counts_and_distances_are_in_the_unit(sky, radius, unit):
    angles = sky[1] * PER_DEGREE[unit]
    given = f"stars.csv sources.csv -r {radius}{unit}"
    assert not run(f"count {given}").stderr
    assert answers(f"count {given}").tolist() == (angles <= radius).sum(axis=1).tolist()
    nearest = np.sort(np.where(angles <= radius, angles, np.nan), axis=1)[:, :3]
    found = [float(row[3] or "nan") for row in rows(f"nearest {given} -k 3")[1:]]
    np.testing.assert_allclose(found, nearest.ravel(), 1e-7)
    found = [float(row[0] or "nan") for row in rows(f"kth {given} -k 3")[1:]]
    np.testing.assert_allclose(found, nearest[:, 2], 1e-7)


def test_a_saved_index_and_any_distance(sky):
    run("build stars.csv --lonlat -o stars.rf")
    found = [float(row[0]) for row in rows("kth stars.rf sources.csv -k 1 -r 'inf arcsec'")[1:]]
    np.testing.assert_allclose(found, sky[1].min(axis=1) * 3600, 1e-7)


def test_a_written_distance_is_the_least_radius_that_finds_its_point(sky):
    found = np.array(
        [float(row[0]) for row in rows("kth stars.csv sources.csv -k 4 -r 999arcsec")[1:]]
    )
    for radii, count in (found, 4), (np.nextafter(found, 0), 3):
        save("cones.csv", "ra,dec,radius_arcsec", np.column_stack([sky[0], radii]))
        assert not run("count stars.csv cones.csv").stderr
        assert set(answers("count stars.csv cones.csv")) == {count}


@pytest.mark.parametrize("limit", ["6", "6arcsec", "0.1arcmin"])
def test_only_compares_what_is_written(sky, limit):
    found = rows(f"nearest stars.csv sources.csv -k 1 -r 60arcsec --only 'distance<{limit}'")
    assert len(found) - 1 == (sky[1].min(axis=1) * 3600 < 6).sum()


def test_degrees_need_lonlat_and_give_metres(sky):
    assert "arcmin or arcsec" in refusal("count stars.csv -r 1deg", 2)
    found = [float(row[0]) for row in rows("kth stars.csv sources.csv -k 1 -r 1deg --lonlat")[1:]]
    np.testing.assert_allclose(found, np.radians(sky[1].min(axis=1)) * 6371008.8, 1e-7)


@pytest.mark.parametrize("axes", ["x,y", "x_arcsec,y_arcsec", "ra_arcsec,dec_arcsec"])
def test_other_axes_stay_in_the_plane(axes):
    write("points.csv", f"{axes}\n0,0\n3,4\n30,40\n")
    write("queries.csv", f"{axes},radius_arcsec\n0,0,5\n")
    assert answers("count points.csv queries.csv").tolist() == [2]
    assert "--lonlat" in refusal("count points.csv -r 5arcsec", 2)


def test_an_angle_as_a_cell_is_square_in_degrees():
    write("stars.csv", "ra,dec\n10.1,60.1\n10.9,60.9\n10.8,60.8\n")
    assert answers("count stars.csv --cell 30arcmin").ravel().tolist() == [0, 2, 1, 0]
