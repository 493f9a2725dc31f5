"""What the other columns of a table of lines or polygons mean."""

import geopandas as gpd
import pytest
import rangefold as rf
import shapely
from running import refusal, run, write

ROAD = '"LINESTRING (0 0.5, 2 0.5)"'
FIELD = '"POLYGON ((-1 -1, 0.5 -1, 0.5 0.5, -1 0.5, -1 -1))"'
FORMS = ["gpkg", "shp", "parquet", "fgb", "geojson"]


@pytest.fixture(autouse=True)
def _points(_in_scratch_folder):
    write("p.csv", "x,y\n0,0\n1,1\n")


def counted(line):
    """The counts, and the notes."""
    done = run(f"count {line}")
    return [int(cell) for cell in done.stdout.split()[1:]], done.stderr.decode()


# ---- Units of radii ----


@pytest.mark.parametrize(
    ("shape", "listed"),
    [
        ("LINESTRING (499000 0, 501000 0)", ""),
        ("POLYGON ((499000 0, 501000 0, 500000 -9, 499000 0))", "--query-columns wkt,radius_km"),
    ],
)
def test_kilometres_on_a_map(shape, listed):
    write("p.csv", "wkt\nSRID=32633;POINT (500000 100)\nSRID=32633;POINT (500000 1001)\n")
    write("q.csv", f'wkt,radius_km\n"SRID=32633;{shape}",1\n')
    assert counted(f"p.csv q.csv {listed}") == ([1], "")


@pytest.mark.parametrize("form", FORMS)
def test_metres_on_a_map_in_feet(form):
    write("p.csv", "wkt\nSRID=2263;POINT (980000 200032)\nSRID=2263;POINT (980000 200033)\n")
    road = shapely.LineString([(979000, 200000), (981000, 200000)])
    frame = gpd.GeoDataFrame({"radius_m": [10]}, geometry=[road], crs=2263)
    (frame.to_parquet if form == "parquet" else frame.to_file)(f"q.{form}")
    assert counted(f"p.csv q.{form}") == ([1], "")


@pytest.mark.parametrize(
    ("axes", "column", "radius", "option"),
    [
        ("lon,lat", "radius_km", 1, ""),
        ("lon,lat", "radius_km", 1, "--lonlat"),
        ("ra,dec", "radius_arcsec", 32, ""),
    ],
)
def test_units_on_the_globe(axes, column, radius, option):
    write("p.csv", f"{axes}\n0,0.008\n0,0.01\n")
    write("q.csv", f'wkt,{column}\n"LINESTRING (-1 0, 1 0)",{radius}\n')
    assert counted(f"p.csv q.csv {option}") == ([1], "")


def test_a_unit_that_cannot_be_converted_has_the_note_that_centres_get():
    write("p.csv", "x_m,y_m\n0,0\n")
    write("q.csv", "x_m,y_m,radius_km\n0,0,1\n")
    note = counted("p.csv q.csv")[1]
    assert "radius_km" in note
    write("q.csv", f"wkt,radius_km\n{ROAD},1\n")
    assert counted("p.csv q.csv")[1] == note


# ---- Which columns are the range ----


@pytest.mark.parametrize(
    "table",
    [f"wkt\n{ROAD}", f"lanes,speed,wkt\n2,50,{ROAD}", f"wkt,n,speed\n{ROAD},2,50"],
)
@pytest.mark.parametrize("keep", ["", "--keep wkt"])
def test_lines_win_over_columns_that_name_no_axes(table, keep):
    write("q.csv", table)
    done = run(f"count p.csv q.csv -r 1 {keep}")
    assert (done.stdout.split(b",")[-1].split()[-1], done.stderr) == (b"2", b"")
    assert "holds lines" in refusal(f"nearest p.csv q.csv -k 1 {keep}")


def test_polygons_win_over_columns_that_name_no_axes():
    write("q.csv", f"floors,height,wkt\n20,50,{FIELD}")
    assert counted("p.csv q.csv -r 1") == ([2], "")
    assert counted("p.csv q.csv -r 1 --query-columns floors,height")[0] == [0]


@pytest.mark.parametrize(("ours", "theirs"), [("u,w", "u,w"), ("x,y", "stop_x,stop_y")])
def test_columns_that_name_axes_stay_centres(ours, theirs):
    write("p.csv", f"{ours}\n0,0\n1,1\n")
    write("q.csv", f"{theirs},wkt\n0,0,{ROAD}")
    counts, note = counted("p.csv q.csv -r 1")
    assert counts == [1]
    assert "taken as centres" in note


def test_a_radius_that_polygons_leave_has_a_note():
    write("q.csv", f"wkt,radius\n{FIELD},1")
    counts, note = counted("p.csv q.csv")
    assert counts == [1]
    assert "--query-columns 1,2" in note
    assert counted("p.csv q.csv --query-columns 1,2") == ([2], "")
    assert counted("p.csv q.csv --query-columns wkt") == ([1], "")
    frame = gpd.GeoDataFrame({"radius": [1]}, geometry=[shapely.from_wkt(FIELD[1:-1])], crs=32633)
    frame.to_file("q.gpkg")
    advice = counted("p.csv q.gpkg")[1].partition("give ")[2]
    assert counted(f"p.csv q.gpkg {advice}")[0] == [2]


@pytest.mark.parametrize("header", ["", "wkt\n"])
def test_a_line_after_many_points_names_the_remedy(header):
    name, road = ("q.csv", ROAD) if header else ("q.wkt", ROAD[1:-1])
    write(name, header + "POINT (0 0)\n" * 1500 + road)
    assert "--shape line" in refusal(f"count p.csv {name} -r 1")
    assert counted(f"p.csv {name} -r 1 --shape line")[0] == [1] * 1500 + [2]


# ---- Notes and refusals ----


@pytest.mark.filterwarnings("error")
def test_arcs_take_the_short_way_without_a_note():
    cap = shapely.Polygon([(0, 80), (120, 80), (-120, 80)])
    index = rf.Index([[0, 89], [0, 70]], lonlat=True)
    assert index.count([cap], 1e5).tolist() == [1]
    with pytest.warns(rf.InputWarning, match="long way"):
        index.count([cap])
    write("p.csv", "lon,lat\n0,89\n0,70\n")
    write("q.wkt", cap.wkt)
    assert counted("p.csv q.wkt -r 100km") == ([1], "")
    assert "long way" in counted("p.csv q.wkt -r 1")[1]


@pytest.mark.parametrize("name", ["nearest", "kth"])
def test_python_refuses_in_its_own_words(name):
    with pytest.raises(ValueError, match=f"^{name} searches balls"):
        getattr(rf.Index([[0, 0]]), name)([shapely.from_wkt(ROAD[1:-1])])
