"""Notes on ranges that seem to be in other coordinates than the points."""

import numpy as np
import pytest
from running import real_data, run, write


def notes(line):
    return run(line).stderr.decode()


@pytest.mark.parametrize(
    ("options", "apart", "touching"),
    [
        ("", "13,24,4.9", "13,24,5"),
        ("-r 1,3 --shape box", "13.5,23", "13,23"),
        ("--shape box", "11,-inf,inf,inf", "10,-inf,inf,inf"),
        ("--shape halfspace", "-1,-1,-31", "-1,-1,-30"),
        ("--shape polytope", "1,0,5,0,1,-1", "1,0,5,0,1,0"),
        ("--shape simplex", "11,0,12,0,12,1", "10,0,12,0,12,1"),
        ("", "POLYGON ((11 0,12 0,12 1,11 0))", "POLYGON ((10 0,12 0,12 1,10 0))"),
        ("-r 1 --periodic 100", "250,5", "299,5"),
        ("-r 120km --lonlat", "-170,5", "359,0"),
        ("--shape box --lonlat", "170,0,-1,5", "170,0,0,5"),
    ],
)
def test_no_range_meets_the_points(options, apart, touching):
    write("p.csv", "0,0\n10,20\n")
    write("q", f"{apart}\n{apart}\n")
    assert "no range can meet the points, whose bounding box is (0, 0) to (10, 20)" in notes(
        f"count p.csv q {options}"
    )
    write("q", f"{apart}\n{touching}\n")
    assert not notes(f"count p.csv q {options}")


def test_both_boxes_are_given_for_every_kind_of_points():
    write("p.csv", "x,y\n0,0\n10,20\n")
    write("b.csv", "0,0,1,1\n9,9,10,20\n")
    write("q.csv", "-9,-9,-8,-8\n30,30,40,50\n")
    run("build p.csv -o p.rf")
    run("sketch p.csv --for box --abs-eps 1 -o s.rf")
    for line in ["list p.csv", "count p.rf", "any s.rf", "count b.csv --boxes"]:
        assert "(0, 0) to (10, 20), while that of the ranges is (-9, -9) to (40, 50)" in notes(
            f"{line} q.csv --shape box"
        )


def test_a_ball_that_holds_a_point_on_the_globe_gets_no_note(rng):
    for _ in range(12):
        places = rng.uniform([-360, -90], [360, 90], (2, 2))
        np.save("p.npy", places[:1] * [[1, 1], [0.99, 0.99]])
        np.save("q.npy", places[1:])
        metres = run("kth p.npy q.npy -k 1 --lonlat").stdout.split()[1].split(b",")[0].decode()
        assert not notes(f"count p.npy q.npy --lonlat -r {metres}m")


@pytest.mark.parametrize(
    ("longitudes", "box", "noted"),
    [
        ((10, 270), (-110, 20), True),
        ((10, 270), (-180, 180), True),
        ((-170, 170), (160, 200), True),
        ((10, 270), (5, 200), False),
        ((10, 270), (-180, 360), False),
        ((-170, 170), (-175, 180), False),
    ],
)
def test_two_conventions_of_longitude(longitudes, box, noted):
    write("p.csv", "lon,lat\n" + "".join(f"{lon},0\n" for lon in longitudes))
    write("q.csv", f"{box[0]},-1,{box[1]},1\n")
    assert ("--lonlat" in notes("count p.csv q.csv --shape box")) == noted
    write("p.csv", "x,y\n" + "".join(f"{lon},0\n" for lon in longitudes))
    assert not notes("count p.csv q.csv --shape box")


@pytest.mark.parametrize("options", ["", "--lonlat"])
@pytest.mark.parametrize(
    ("ring", "noted"),
    [
        ("178 -1,-178 -1,-178 1,178 1,178 -1", True),
        ("-180 -60,180 -60,180 60,-180 60,-180 -60", False),
        ("-170 -90,170 -90,90 9,-90 9,-170 -90", False),
    ],
)
def test_edges_the_long_way_round(options, ring, noted):
    write("p.csv", "lon,lat\n0,0\n")
    write("q.wkt", f"POLYGON (({ring}))\n")
    assert ("antimeridian" in notes(f"count p.csv q.wkt {options}")) == noted


@pytest.mark.parametrize("scale", ["50m", "110m"])
def test_countries_get_no_note(scale):
    countries = real_data(f"polygons/ne_{scale}_admin_0_countries.geojson")
    assert not notes(f"count {real_data('cities.csv')} {countries}")
