"""Points and polygons as WKT and WKB, in files of their own and in columns of tables."""

import csv
import io
import struct

import numpy as np
import pytest
from running import answers, refusal, rows, run, write

SQUARE = "((0 0,4 0,4 4,0 4,0 0))"
SHIFTED = "((2 2,6 2,6 6,2 6,2 2))"
RING = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]


@pytest.fixture(autouse=True)
def _inputs(_in_scratch_folder):
    np.save("p.npy", np.argwhere(np.ones((10, 10))))
    write("all.csv", "xmin,ymin,xmax,ymax\n-99,-99,99,99\n")


def table(*records, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(records)
    return text.getvalue()


def wkb(kind, body, order="<", axes="", iso=True, srid=None):
    """`body` is a position, positions, rings, or members that are encoded already."""
    z, m = "z" in axes, "m" in axes
    code = kind + (1000 * z + 2000 * m if iso else z << 31 | m << 30) | (srid is not None) << 29

    def position(xy):
        return struct.pack(f"{order}{2 + len(axes)}d", *xy, *[7] * z, *[9] * m)

    def listed(items, encode):
        return struct.pack(f"{order}I", len(items)) + b"".join(map(encode, items))

    head = struct.pack(f"{order}BI", order == "<", code)
    head += b"" if srid is None else struct.pack(f"{order}I", srid)
    if kind == 1:
        return head + position(body)
    encode = {2: position, 3: lambda ring: listed(ring, position)}.get(kind, bytes)
    return head + listed(body, encode)


def points_of(path, axes="xy", options=""):
    names = ",".join(f"geometry.{axis}" for axis in axes)
    found = rows(f"count {path} -r 0 --keep {names} {options}")[1:]
    return [tuple(map(float, row[:-1])) for row in found if row[-1]]


def axes_of(path):
    text = run(f"info {path}").stdout.decode()
    return "".join(axis for axis in "xyz" if f"geometry.{axis}" in text)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("POINT(1 2)", (1, 2)),
        ("point\n( +1.  2e0 )", (1, 2)),
        ("POINT(1 2 3)", (1, 2, 3)),
        ("POINT(1 2 3 4)", (1, 2, 3)),
        ("POINTZ(1 2 3)", (1, 2, 3)),
        ("Point Z (1 2 3)", (1, 2, 3)),
        ("POINT Z (1 2 NaN)", (1, 2)),
        ("POINTM(1 2 4)", (1, 2)),
        ("POINT M (1 2 4)", (1, 2)),
        ("PointZM (1 2 3 4)", (1, 2, 3)),
        ("POINT Z M (1 2 3 4)", (1, 2, 3)),
        ("MULTIPOINT(1 2)", (1, 2)),
        ("MULTIPOINT M (EMPTY, (1 2 4))", (1, 2)),
        ("GEOMETRYCOLLECTIONM(POINT(1 2 4))", (1, 2)),
        ("POINT(1e-999 2)", (0, 2)),
    ],
)
def test_spellings_of_a_point(text, point):
    write("own", f"{text}\n{text}\n")
    write("column", table(["name", "shape"], ["a", text], ["b", text]))
    for path in ("own", "column"):
        assert axes_of(path) == "xyz"[: len(point)]
        assert points_of(path, axes_of(path)) == [point] * 2


@pytest.mark.parametrize("axes", ["", "z", "m", "zm"])
@pytest.mark.parametrize("order", "<>")
def test_dialects_of_wkb(order, axes):
    dialects = [
        {"order": order, "axes": axes, "iso": iso, "srid": srid}
        for iso, srid in [(True, None), (False, None), (False, 3857)]
    ]
    spellings = [str.lower, str.upper, "\\x{}".format, "0x{}".format, "\\\\x{}".format]
    points = [spell(wkb(1, (1, 2), **own).hex()) for own in dialects for spell in spellings]
    areas = [spell(wkb(3, [RING], **own).hex()) for own in dialects for spell in spellings]
    for layout in ("{}\n", "7,{}\n", "a {}\n"):
        write("points", "".join(map(layout.format, points)))
        write("areas", "".join(map(layout.format, areas)))
        point = (1, 2, 7) if "z" in axes else (1, 2)
        assert points_of("points", axes_of("points")) == [point] * 15
        assert answers("count p.npy areas").tolist() == [25] * 15


def test_a_row_is_the_union_of_its_polygons():
    shifted = [(x + 2, y + 2) for x, y in RING]
    parts = [wkb(3, [RING]), wkb(3, [shifted], ">", "z")]
    geometries = {
        f"MULTIPOLYGON({SQUARE},EMPTY,{SHIFTED})": 41,
        f"MULTIPOLYGON({SQUARE},{SQUARE})": 25,
        f"GEOMETRYCOLLECTION(LINESTRING(4 4,9 9),POLYGON{SQUARE},POINT(8 8))": 25,
        f"GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(MULTIPOLYGON({SQUARE})),POLYGON{SHIFTED})": 41,
        "GEOMETRYCOLLECTION(POINT(1 1))": 0,
        "MultiPolygonZ (((0 0 1,4 0 1,4 4 1,0 4 1,0 0 1)))": 25,
        "POLYGON ZM ((0 0 1 2,4 0 1 2,4 4 1 2,0 4 1 2,0 0 1 2))": 25,
        f"MULTISURFACE({SQUARE},POLYGON{SHIFTED})": 41,
        "POINT EMPTY": 0,
        "NULL": 0,
        wkb(6, parts).hex(): 41,
        wkb(7, [wkb(2, RING), wkb(6, parts), wkb(1, (8, 8))]).hex(): 41,
    }
    write("q", "\n".join(list(geometries) * 9))
    assert answers("count p.npy q --threads 3").tolist() == list(geometries.values()) * 9


def test_missing_points_are_skipped_on_request():
    empty = wkb(1, (np.nan, np.nan)).hex()
    cells = ["POINT(1 2)", "", "POINT EMPTY", "\\N", empty, "POINT(3 4)"]
    write("p.csv", table(["w", "geom"], *enumerate(cells)))
    message = refusal("count p.csv -r 1")
    assert "row 2 (line 3), column 2 (geom): the geometry is null; --skip-invalid" in message
    assert points_of("p.csv", options="--skip-invalid") == [(1, 2), (3, 4)]
    assert answers("sum p.csv all.csv --shape box --weight w --skip-invalid").tolist() == [5]


def test_points_mix_with_other_columns():
    records = [(i, f"POINT Z ({i} 0 {2 * i})", 10 * i) for i in range(5)]
    write("p.csv", table(["geometry.x", "geom", "t"], *records))
    line = "sum p.csv -r 10.1 --columns t,geometry2.x --weight geometry.z --keep geom"
    assert rows(line)[1:] == [
        [records[i][1], str(total)] for i, total in enumerate([2, 6, 12, 18, 14])
    ]


def test_a_point_may_lack_its_z_only_where_that_is_not_needed():
    write("p.wkt", "POINT(1 2)\nPOINT(3 4 5)\n")
    write("q.wkt", f"POLYGON{SQUARE}")
    assert "row 1 (line 1): the point has no z" in refusal("count p.wkt -r 1")
    assert answers("count p.wkt q.wkt").tolist() == [2]
    write("late.wkt", "POINT(1 2)\n" * 1000 + "POINT(3 4 5)\n")
    assert b"that of later ones is ignored" in run("count late.wkt -r 1").stderr


def test_a_table_may_have_points_and_polygons():
    write("t.csv", table(["centre", "area"], ["POINT(2 2)", f"POLYGON{SQUARE}"]))
    assert answers("count p.npy t.csv").tolist() == [25]
    assert answers("count p.npy t.csv -r 1").tolist() == [5]
    write("t.csv", table(["start", "end"], ["POINT(2 2)", "POINT(0 0)"]))
    assert b"columns 1 and 2 both hold points" in run("count p.npy t.csv -r 1").stderr


@pytest.mark.parametrize(
    "label",
    ["Point (north)", "Point (1)", "LINESTRING(0 0,1 1)", "MULTIPOINT(0 0,1 1)", "0101" + "0" * 60],
)
def test_other_text_is_no_geometry(label):
    write("q.csv", table(["name", "x", "y", "r"], [label, 2, 2, 1]))
    assert axes_of("q.csv") == ""
    assert answers("count p.npy q.csv --query-columns x,y,r").tolist() == [5]


def test_a_sketch_reads_points_in_pieces(rng):
    points = rng.integers(0, 64, (50_000, 2))
    filler = "-" * 80
    write("p.csv", "note,geom,w\n" + "".join(f"a{filler},POINT({x} {y}),{x}\n" for x, y in points))
    write("plain.csv", table(["x", "y", "w"], *[(x, y, x) for x, y in points]))
    write("q.csv", "xmin,ymin,xmax,ymax\n3,5,40,22\n")
    sums = []
    for name in ("p", "plain"):
        run(f"sketch {name}.csv --for box --abs-eps 1 --domain 0,0,64,64 --weight w -o s.rf")
        sums.append(answers("sum s.rf q.csv").tolist())
    assert sums[0] == sums[1] != [0]


@pytest.mark.parametrize("between", [0, 2000])
def test_rows_must_agree_on_their_srid(between):
    text = "SRID=3857;POINT(1 2)\n" + "SRID=900913;POINT(1 2)\nPOINT(1 2)\n" * between
    write("p", text + wkb(1, (1, 2), iso=False, srid=4326).hex())
    message = refusal("count p -r 1 --threads 3")
    assert f"row {2 * between + 2} " in message
    assert "SRID is 4326, but the rows above are in EPSG:" in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MULTIPOINT(1 2,3 4)", "a MultiPoint of 2 points"),
        ("LINESTRING(1 2,3 4)", "a LineString, where each row must be one point"),
        (f"POLYGON{SQUARE}", "a Polygon, where each row must be one point"),
        ("POINT(1,5 2,5)", "a space and a second number should be"),
        ("POINT(1-2)", "a space and a second number should be"),
        ("POINT(1 2 3 4 5)", "a closing bracket should be"),
        ("POINT M (1 2 3 4)", "a closing bracket should be"),
        ("POINT(1 2", "it ends where"),
        ("PONT(1 2)", "a type such as POINT"),
        ("POLYGON((0 0 4 0,4 4,0 4,0 0))", "is a comma missing?"),
        ("CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,0 0))", "a CurvePolygon is not read"),
        (wkb(1, (1, 2)).hex()[:-2], "cut short"),
        (wkb(1, (1, 2)).hex() + "00", "more follows"),
        (wkb(3, [RING[:-1]]).hex(), "does not end where it starts"),
        (wkb(6, [wkb(1, (1, 2))]).hex(), "a member has the wrong type"),
        ("0102000000ffffffff", "cut short"),
        ("010700000001000000" * 40, "nested deeper"),
    ],
    ids=range(17),
)
def test_mistakes_are_named_and_never_skipped(text, message):
    write("p", f"POINT(0 0)\n\n{text}")
    said = refusal("count p -r 1 --skip-invalid")
    assert "row 2 (line 3)" in said
    assert message in said


def test_numbers_are_rounded_correctly(rng):
    numbers = [
        f"{rng.uniform(-1, 1) * 10.0**whole:.{decimals}f}"
        for whole in range(18)
        for decimals in range(20)
        for _ in range(5)
    ]
    write("p", "".join(f"POINT({text} {text}e-2)\n" for text in numbers))
    assert points_of("p") == [(float(text), float(f"{text}e-2")) for text in numbers]


def test_a_row_without_a_polygon_keeps_its_place_and_gets_a_note():
    write("q.csv", table(["name", "area"], ["a", "NULL"], ["b", f"POLYGON{SQUARE}"], ["Total", ""]))
    done = run("count p.npy q.csv")
    assert done.stdout.split() == [b"count", b"0", b"25", b"0"]
    assert b"2 of 3 rows have no geometry" in done.stderr


def test_only_a_closing_vertex_may_be_cut_short():
    whole = wkb(3, [RING]).hex()
    write("q.csv", table(["id", "geom"], [1, whole], [2, whole[:-2]], [3, whole[:-31]]))
    done = run("count p.npy q.csv")
    assert done.stdout.split()[1:] == [b"25"] * 3
    assert done.stderr.count(b"in 2 of 3 rows the WKB is cut short") == 1
    for text in (
        whole[:-32],
        whole[:-34],
        whole[:-4] + "01",
        wkb(3, [RING, RING]).hex()[: len(whole) - 2],
        wkb(6, [wkb(3, [RING])] * 2).hex()[: -len(whole) - 2],
    ):
        write("q.csv", table(["id", "geom"], [1, text]))
        assert "not valid WKB: it is cut short" in refusal("count p.npy q.csv")


def test_the_semicolon_after_an_srid_is_no_delimiter():
    for header in ("", "name,shape\n"):
        write("p.csv", header + "a,SRID=3857;POINT(1 2)\nb,SRID=4326;POINT(1 2)\n")
        assert "its SRID is 4326" in refusal("count p.csv -r 1")
