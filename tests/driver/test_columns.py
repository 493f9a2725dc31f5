"""What the names of columns mean."""

import csv
import io
import re

import numpy as np
import pytest
from running import answers, refusal, run, write


def table(header, *rows):
    """A header with | between its names, over rows that by default count from 1."""
    names = header.split("|")
    text = io.StringIO()
    csv.writer(text).writerows([names, *(rows or [range(1, len(names) + 1)])])
    return text.getvalue()


def coordinates(header):
    write("p.csv", table(header))
    done = run("info p.csv --header yes")
    line = done.stdout.decode().split("coordinates: ")[1]
    return [int(number) for number in re.findall(r"(?:^|, )(\d+) \(", line)], done.stderr.decode()


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("stop_id|stop_lat|stop_lon", [3, 2]),
        ("shape_id|shape_pt_lat|shape_pt_lon|shape_pt_sequence", [3, 2]),
        ("fare|pickup_latitude|pickup_longitude", [3, 2]),
        ("gbifID|decimalLatitude|decimalLongitude|verbatimLatitude|verbatimLongitude", [3, 2]),
        ("MMSI|LAT|LON|SOG|Length", [3, 2]),
        ("GEOID|ALAND|INTPTLAT|INTPTLONG", [4, 3]),
        ("mass|reclat|reclong", [3, 2]),
        ("n|Latitude [°]|Longitude [°]", [3, 2]),
        ("n|Latitude (°N)|Longitude (°E)", [3, 2]),
        ("n|lat_deg|lon_dd", [3, 2]),
        ("n|LATITUD|LONGITUD", [3, 2]),
        ("n|siteLat|siteLng", [3, 2]),
        ("lat_error|lon_error|gps_lat|gps_lon", [4, 3]),
        ("flat|latency|platform|long_term|lat|lon", [6, 5]),
        ("n|Y Coordinate|X Coordinate", [3, 2]),
        ("n|Northing (m)|Easting (m)", [3, 2]),
        ("FID|POINT_Y|POINT_X|POINT_Z", [3, 2, 4]),
        ("area|yCentroid|xCentroid", [3, 2]),
        ("area|ycentroid|xcentroid", [3, 2]),
        ("n|Position (y)|Position (x)", [3, 2]),
        ("//X|Y|Z|R|G|B|Nx|Ny|Nz", [1, 2, 3]),
        ("id(1)|x(17)|y(18)|z(19)|vx(20)|vy(21)|Jx|Jy|A[x]|A[y]", [2, 3, 4]),
        ("max|may|tax|index|vx|vy|v_x|v_y|x_err|y_err|x_m|y_m", [11, 12]),
        ("source_id|ra|ra_error|dec|dec_error|pmra|pmdec", [2, 4]),
        ("n|RAJ2000|DEJ2000|e_RAJ2000|e_DEJ2000", [2, 3]),
        *[
            (header, [2, 1])
            for header in [
                "ylat|xlong",
                "ylat|xlon",
                "LATY|LONX",
                "Y_LAT|X_LON",
                "lat_y|long_x",
                "XLAT|XLONG",
                "latitude_y|longitude_x",
                "lat_N|lon_E",
                "north|east",
                "UTM_N|UTM_E",
                "N|E",
                "py|px",
                "Breitengrad|Längengrad",
                "BREITE|LÄNGE",
                "breite|laenge",
                "hochwert|rechtswert",
                "Norte (m)|Este (m)",
                "latitudine|longitudine",
                "Широта|Долгота",
                "纬度|经度",
            ]
        ],
        ("pz|py|px", [3, 2, 1]),
        ("n|e|px|py|east|north|lat|lon", [8, 7]),
        ("x|y|pz", [1, 2]),
        ("x|y|z_score", [1, 2]),
        ("x1|x2|x3|x4", [1, 2, 3, 4]),
        ("x|z", [1, 2]),
        ("nov|dec", [1, 2]),
        ("a|b|c", [1, 2, 3]),
    ],
)
def test_clean_names(header, expected):
    assert coordinates(header) == (expected, "")


@pytest.mark.parametrize(
    ("header", "expected", "words"),
    [
        ("x|y|lat|lon", [1, 2], 'not the longitude and latitude "lon" and "lat"'),
        ("lat|lon|home_lat|home_lon", [2, 1], 'not "home_lon" and "home_lat"'),
        ("x|y|Easting|Northing", [1, 2], '"Easting"'),
        ("n|gps_lat|site_lon", [3, 2], '"site_lon" and "gps_lat"'),
        ("N|E|H", [2, 1, 3], "third axis"),
        ("mylat|yourlong", [1, 2], "by position"),
        ("ax|ay|bx|by", [1, 2, 3, 4], "all taken"),
        ("d|e|f|m|n", [1, 2, 3, 4, 5], "all taken"),
        ("Easting (m)|Northing (m)|Height (m)", [1, 2, 3], "third axis"),
        ("x|y|Z (m)", [1, 2], "not taken as a third axis"),
        ("x|speed", [1], "only coordinate"),
        ("site|east|north", [2, 3], "taken as the coordinates"),
    ],
)
def test_guesses_get_a_note(header, expected, words):
    found, note = coordinates(header)
    assert found == expected
    assert words in note
    assert "--columns" in note


@pytest.mark.parametrize(
    "header",
    [
        "pickup_longitude|pickup_latitude|dropoff_longitude|dropoff_latitude",
        "slat|slon|elat|elon",
        "lat_x|lon_x|lat_y|lon_y",
        "lat_deg|lat_min|lon_deg|lon_min",
        "lon|lat|longitude|latitude",
        "x_m|y_m|x_ft|y_ft",
        "stop_lat|value",
        "y|value",
        "id|a|b",
    ],
)
@pytest.mark.parametrize(
    "line", ["count p.csv -r 1", "build p.csv -o p.rf", "sketch p.csv --for box --abs-eps 1 -o s"]
)
def test_names_without_one_reading(header, line):
    write("p.csv", table(header))
    assert "give --columns" in refusal(line)
    run(f"{line} --columns 1,2")


@pytest.mark.parametrize(
    ("header", "row", "options", "words"),
    [
        ("id|site_y|site_x|search_radius", [7, 20, 10, 1], "", ""),
        ("y|x|r", [20, 10, 1], "", ""),
        ("u|v", [10, 20], "-r 1", 'the points\' "x", "y"'),
        ("x|y|pop", [10, 20, 1], "", '"pop" is taken as the radius'),
        ("lat|lon", [20, 10], "-r 1", "angles"),
        ("y|x", [10, 20], "-r 1 --query-columns y,x", "against its name"),
        ("id|miny|minx|maxy|maxx", [7, 19, 9, 21, 11], "--shape box", ""),
        ("bbox.ymin|bbox.ymax|bbox.xmin|bbox.xmax", [19, 21, 9, 11], "--shape box", ""),
        ("ne_lat|ne_lng|sw_lat|sw_lng", [21, 11, 19, 9], "--shape box", ""),
        ("northBound|southBound|eastBound|westBound", [21, 19, 11, 9], "--shape box", ""),
        ("left|bottom|right|top", [9, 19, 11, 21], "--shape box", ""),
        ("left|right|bottom|top", [9, 11, 19, 21], "--shape box", ""),
        ("id|top|right|bottom|left", [7, 21, 11, 19, 9], "--shape box", ""),
        ("top|left|bottom|right", [19, 9, 21, 11], "--shape box", ""),
        ("left|top|right|bottom", [9, 19, 11, 21], "--shape box", ""),
        ("left|top|right|bottom", [9, 21, 11, 19], "--shape box", ""),
        ("left|right|top|bottom", [9, 11, 19, 21], "--shape box", ""),
        ("N|S|E|W", [21, 19, 11, 9], "--shape box", ""),
        ("N|E|radius", [20, 10, 1], "", ""),
        ("a|b|c|d", [9, 19, 11, 21], "--shape box", "all lows and then all highs"),
        ("x1|x2|x3|y3|y2|y1", [9, 11, 10, 21, 19, 19], "--shape simplex", ""),
        ("id|ay|ax|by|bx|cy|cx", [7, 19, 9, 19, 11, 21, 10], "--shape simplex", ""),
        ("offset|ny|nx", [11, 0, 1], "--shape halfspace", ""),
        ("a|b|c", [1, 0, 11], "--shape halfspace", ""),
    ],
)
def test_ranges(header, row, options, words):
    write("p.csv", "x,y\n10,20\n20,10\n")
    write("q.csv", table(header, row))
    done = run(f"list p.csv q.csv {options}")
    assert done.stdout.split()[1:] == [b"0,0"]
    assert words in done.stderr.decode() if words else not done.stderr


@pytest.mark.parametrize(
    ("points", "queries", "options"),
    [
        ("x|y|z", "plot|x|y", "-r 1"),
        ("x|y|z", "y|x|h", "-r 1"),
        ("x|y|z", "x|y|radius", "-r 1"),
        ("x|y|z", "x|y|id", "-r 1"),
        ("x|z", "x|y", "-r 1"),
        ("a|b", "b|c", "-r 1"),
        ("x|y", "x|y|z", ""),
        ("x|y", "x|y|site_id", ""),
        ("x|y", "x|y|r|g|b", ""),
        ("x|y", "radius|u|v", ""),
        ("lon|lat", "from_lon|from_lat|to_lon|to_lat", "-r 1km"),
        ("x|y|z", "N|E|H", "-r 1"),
        ("x|y", "u_min|u_max|v_min|v_max", "--shape box"),
        ("x|y", "x|y|width|height", "--shape box"),
        ("x|y", "id|a|b", "--shape halfspace"),
        ("x|y", "ny|nx|d|my|mx|e", "--shape polytope"),
    ],
)
def test_ranges_without_one_reading(points, queries, options):
    write("p.csv", table(points))
    write("q.csv", table(queries))
    assert "--query-columns" in refusal(f"count p.csv q.csv {options}")


def test_names_that_say_nothing_are_noted_on_the_globe():
    write("named.csv", "a,b\n1,2\n")
    write("plain.csv", "1,2\n")
    assert not run("count plain.csv plain.csv --lonlat -r 1km").stderr
    assert not run("count named.csv --lonlat -r 1km --columns a,b").stderr
    for files in ["named.csv", "plain.csv named.csv"]:
        assert b"by position" in run(f"count {files} --lonlat -r 1km").stderr


@pytest.mark.parametrize(
    ("points", "queries", "options", "words"),
    [
        ("x_m|y_m", "x_m|y_m|radius_km", "", '"radius_km" seems to be in km'),
        ("easting|northing", "x|y|radius_km", "", '"radius_km" seems to be in km'),
        ("x_km|y_km", "x_m|y_m", "-r 1", '"x_km" in km'),
        ("X (feet)|Y (feet)", "x_m|y_m", "-r 1", "in ft"),
        ("x_km|y_km|z_m", "x|y|z", "-r 1", "different units"),
        ("lon_rad|lat_rad", "lon|lat", "-r 1km", "radians, but is taken as degrees"),
        ("lon|lat", "lon_rad|lat_rad", "-r 1km", "radians, but is taken as degrees"),
        ("lon|lat", "lon_rad|lat_rad", "-r 1", "radians"),
        ("Longitude (W)|Latitude (N)", "lon|lat", "-r 1km", "degrees west"),
        ("lon|lat", "Longitude (°E)|Latitude (°S)", "-r 1km", "degrees south"),
        ("lon_W|lat_N", "lon|lat", "-r 1km", "degrees west"),
        ("x_km|y_km", "X (kilometres)|Y (kilometres)|radius_km", "", ""),
        ("x|y", "x_m|y_m|radius_m", "", ""),
        ("lon_deg|lat_deg", "lon|lat|radius_km", "", ""),
        ("s_lon|s_lat", "lon|lat", "-r 1km", ""),
        ("lon|lat", "west_lon|south_lat|east_lon|north_lat", "--shape box", ""),
    ],
)
def test_units_and_senses_are_noted_and_not_applied(points, queries, options, words):
    write("p.csv", table(points))
    write("q.csv", table(queries))
    done = run(f"count p.csv q.csv {options}")
    assert done.stdout == b"count\n1\n"
    assert words in done.stderr.decode() if words else not done.stderr


def test_a_height_stands_for_z():
    write("p.csv", "x,y,z\n1,2,3\n1,2,9\n")
    write("q.csv", "x,y,h\n1,2,3\n")
    done = run("count p.csv q.csv -r 1")
    assert done.stdout == b"count\n1\n"
    assert b'"h" is taken by position, as the points\' "z"' in done.stderr
    assert b'"z" is taken as' in run("count q.csv p.csv -r 1 --columns x,y,h").stderr


@pytest.mark.parametrize(
    ("queries", "distance", "words"),
    [
        ("x,y,r,g,b\n3,4,2,0,0\n", 5, b""),
        ("x,y,pop\n3,4,2\n", 5, b""),
        ("x,y,radius\n3,4,2\n", np.nan, b"no range"),
        ("x,y,r\n3,4,2\n", np.nan, b'"r" is taken'),
        ("3,4,6\n", 5, b"column 3 is taken"),
    ],
)
def test_the_limit_of_a_search(queries, distance, words):
    write("p.csv", "x,y\n0,0\n")
    write("q.csv", queries)
    notes = run("kth p.csv q.csv -k 1 -o out.npy").stderr
    np.testing.assert_equal(np.load("out.npy")[0, 0], distance)
    assert words in notes if words else not notes


def test_the_queries_choose_between_two_pairs():
    write("p.csv", "x,y,lat,lon\n1000,2000,60,25\n")
    for queries, options in [
        ("min_lon,min_lat,max_lon,max_lat\n24,59,26,61\n", "--shape box"),
        ("lat,lon,radius_km\n60.001,25,0.2\n", ""),
        ("lat,lon,buffer (miles)\n60.001,25,0.1\n", "--query-columns 1,2,3"),
        ("x,y\n1000,2000\n", "-r 1"),
    ]:
        write("q.csv", queries)
        done = run(f"count p.csv q.csv {options}")
        assert (done.stdout, done.stderr) == (b"count\n1\n", b"")


def test_latitude_first():
    write("p.csv", "lat,lon\n60,25\n")
    write("q.csv", "x,y\n25,60\n")
    done = run("count p.csv q.csv -r 1 --columns lat,lon")
    assert done.stdout == b"count\n1\n"
    assert b"longitude first" in done.stderr
    write("q.csv", "25,60\n")
    assert b"other way round" in run("count p.csv q.csv -r 1km --columns lat,lon").stderr
    write("q.csv", "south,west,north,east\n59,24,61,26\n")
    assert answers("count p.csv q.csv --shape box --columns lat,lon").tolist() == [1]
    run("build p.csv --columns lat,lon -o p.rf")
    write("q.wkt", "POLYGON ((0 0,70 0,70 70,0 70,0 0))\n")
    assert b"longitude first" in run("count p.rf q.wkt").stderr
    write("p.csv", "t,x,y\n1,2,3\n")
    assert b'"t" and "x"' in run("count p.csv q.wkt --columns t,x,y").stderr


def test_stored_boxes():
    write("b.csv", "id,max_lat,min_lat,max_lon,min_lon\n7,21,9,21,11\n")
    write("q.csv", "ymin,xmin,ymax,xmax\n10,20,10,20\n")
    assert answers("count b.csv q.csv --boxes").tolist() == [1]
    assert answers("count b.csv q.csv --boxes --columns 3,5,2,4").tolist() == [1]
    assert b"against its name" in run("count b.csv --boxes --columns 5,3,2,4").stderr
    write("b.csv", "u_min,u_max,v_min,v_max\n1,2,3,4\n")
    assert "give --columns" in refusal("count b.csv --boxes")


def test_many_columns_without_names():
    write("p.xyz", "0 0 0 10 20 30\n")
    assert b"--columns" in run("count p.xyz -r 1").stderr
    np.save("p.npy", np.zeros((1, 6)))
    assert not run("count p.npy -r 1").stderr


def test_a_sketch_notes_once():
    write("p.csv", "x,y,lon,lat\n1,2,3,4\n")
    assert run("sketch p.csv --for box --abs-eps 1 -o s.rf").stderr.count(b"longitude") == 1


def test_places_off_the_globe_are_skipped():
    write("p.csv", "lat,lon\n91,0\n50,1\n50,999\n")
    write("q.csv", "lat,lon,radius_km\n-99,0,1\n50,1,1\n")
    np.testing.assert_array_equal(answers("count p.csv q.csv --skip-invalid"), [np.nan, 1])
    assert "latitude" in refusal("count p.csv -r 1km")
    assert answers("count p.csv -r 1 --skip-invalid").tolist() == [1, 1, 1]
