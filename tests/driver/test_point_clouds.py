"""LAS, PLY, records in .npy, and gzip."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest
from running import answers, real_data, refusal, rows, run, write

LAS_BYTES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67]


def las(point_format, minor=4, count=2):
    """Two points with an extra attribute. The second has every standard attribute set."""
    header_bytes, size = {4: 375, 5: 393}.get(minor, 227), LAS_BYTES[point_format] + 2
    extra = bytearray(54 + 192)
    struct.pack_into("<16sHH", extra, 2, b"LASF_Spec", 4, 192)
    struct.pack_into("<BB32s", extra, 54 + 2, 4, 8, b"height")
    struct.pack_into("<d", extra, 54 + 112, 0.5)
    header = bytearray(header_bytes)
    struct.pack_into("<4s20xBB", header, 0, b"LASF", 1, minor)
    struct.pack_into(
        "<HIIBH", header, 94, header_bytes, header_bytes + len(extra), 1, point_format, size
    )
    struct.pack_into("<Q" if minor >= 4 else "<I", header, 247 if minor >= 4 else 107, count)
    struct.pack_into("<6d", header, 131, 0.25, 0.5, 2, 1000, 0, -1)
    point = struct.pack("<iiiH", -4, 5, 6, 700)
    if point_format < 6:
        point += struct.pack("<BBbBH", 2 | 3 << 3, 9 | 0x20, -12, 1, 77)
    else:
        point += struct.pack("<BBBBhH", 2 | 3 << 4, 0, 9, 1, -2000, 77)
    point += struct.pack("<d", 1.5) if point_format not in (0, 2) else b""
    point += struct.pack("<3H", 10, 20, 30) if point_format in (2, 3, 5, 7, 8, 10) else b""
    point += struct.pack("<H", 40) if point_format in (8, 10) else b""
    return (
        bytes(header + extra) + bytes(size) + point.ljust(size - 2, b"\0") + struct.pack("<h", -7)
    )


@pytest.mark.parametrize(
    ("point_format", "minor"), [*((i, 4) for i in range(11)), (0, 0), (3, 2), (7, 5)]
)
def test_las_formats(point_format, minor):
    write("p", las(point_format, minor))
    expected = {
        "x": 999,
        "y": 2.5,
        "z": 11,
        "intensity": 700,
        "return_number": 2,
        "number_of_returns": 3,
        "classification": 9,
        "scan_angle": -12,
        "point_source_id": 77,
        "height": -3.5,
    }
    expected |= {"gps_time": 1.5} if point_format not in (0, 2) else {}
    expected |= {"red": 10, "blue": 30} if point_format in (2, 3, 5, 7, 8, 10) else {}
    expected |= {"nir": 40} if point_format in (8, 10) else {}
    assert answers(f"count p -r 1 --keep {','.join(expected)}")[1].tolist() == [
        *expected.values(),
        1,
    ]


def las_record(user, number, content, extended=False):
    length = "Q" if extended else "H"
    return struct.pack(f"<2x16sH{length}32x", user, number, len(content)) + content


def las_with(extras, before=(), after=(), legacy=0, encoding=0):
    """A point at x = 0, 1, ... for each of the extra bytes, between these records."""
    points = b"".join(struct.pack("<i26x", i) + extra for i, extra in enumerate(extras))
    start = 375 + len(b"".join(before))
    header = bytearray(las(6)[:375])
    struct.pack_into("<H", header, 6, encoding)
    struct.pack_into("<IIBHI", header, 96, start, len(before), 6, 30 + len(extras[0]), legacy)
    struct.pack_into("<6d", header, 131, 1, 1, 1, 0, 0, 0)
    struct.pack_into(
        "<QIQ", header, 235, (start + len(points)) * bool(after), len(after), len(extras)
    )
    return b"".join([header, *before, points, *after])


def descriptor(data_type, no_data=b"", scale=0, extended=False):
    options = bool(no_data) | bool(scale) << 3
    content = struct.pack("<2xBB32s4x8s64xd72x", data_type, options, b"h", no_data, scale)
    return las_record(b"LASF_Spec", 4, content, extended)


SKETCH = "--for box --abs-eps 0.5 --domain=-1,-1,9,9 --columns x,y -o s.rf"


def sketched_sum(content, weight, path="-"):
    write("p", content)
    write("box", "-5,-5,20,20\n")
    run(f"sketch {path} {SKETCH} --weight {weight} --skip-invalid", input=content)
    return answers("sum s.rf box")[0]


@pytest.mark.parametrize(
    ("data_type", "code", "wide", "gap", "scale"),
    [
        (1, "B", "Q", 255, 0),
        (4, "h", "q", -9999, 0),
        (4, "h", "q", -9999, 0.5),
        (7, "Q", "Q", 2**64 - 1, 0),
        (9, "f", "d", -9999.9, 0),
        (10, "d", "d", 0, 0),
    ],
)
def test_las_no_data(data_type, code, wide, gap, scale):
    values = [struct.pack(f"<{code}", value) for value in (2, gap, 4)]
    content = las_with(values, [descriptor(data_type, struct.pack(f"<{wide}", gap), scale)])
    write("p", content)
    first, last = (1, 2) if scale else (2, 4)
    assert [row[0] for row in rows("count p -r 0 --keep h")[1:]] == [str(first), "", str(last)]
    assert np.isnan(answers("count p -r 0 --keep h")[1, 0])
    assert answers("sum p -r 9 --weight h --skip-invalid")[0] == first + last
    for use in ("sum p --weight h", "count p --columns x,h", "count p --columns h"):
        assert "row 2" in refusal(f"{use} -r 9")
    assert sketched_sum(content, "h") == first + last


@pytest.mark.parametrize("path", ["p", "-"])
def test_las_extra_bytes_described_after_the_points(path):
    after = [las_record(b"other", 4, bytes(70_000), True), descriptor(1, extended=True)]
    content = las_with([b"\2", b"\3"], after=after)
    write("p", content)
    assert answers("sum p -r 9 --weight h").tolist() == [5, 5]
    # The same points, many times over, fill more than one piece of a stream.
    long = bytearray(content[:375] + content[375:437] * 80_000 + content[437:])
    struct.pack_into("<QIQ", long, 235, 375 + 62 * 80_000, 2, 160_000)
    assert sketched_sum(bytes(long), "h", path) == 400_000


def test_las_counts_that_differ():
    write("p", las_with([b""] * 3, legacy=2))
    done = run("count p -r 9")
    assert done.stdout == b"count\n2\n2\n"
    assert b"the legacy one, 2, is taken" in done.stderr
    write("p", las_with([b""] * 3, legacy=3))
    assert not run("count p -r 9").stderr
    write("p", las_with([b""] * 3, after=[descriptor(1, extended=True)], legacy=4))
    assert "more points than lie before" in refusal("count p -r 9")


def ply(encoding, order="<", line_end="\n", count=2):
    """Faces come first, and a vertex starts with the byte of a line feed."""
    header = (
        f"ply\nformat {encoding} 1.0\ncomment x\nelement face 2\nproperty list uchar int i\n"
        f"element pad 1\nproperty short a\nelement vertex {count}\nproperty uchar w\n"
        "property float x\nproperty double y\nelement edge 1\nproperty int a\nend_header\n"
    )
    if encoding == "ascii":
        return (header + "1 5\n0\n3\n10 1.5 2\n\n3 -1 4 \n9\n").replace("\n", line_end).encode()
    faces = struct.pack(f"{order}B10iBh", 10, *range(10), 0, 3)
    return (
        header.replace("\n", line_end).encode()
        + faces
        + struct.pack(f"{order}BfdBfdi", 10, 1.5, 2, 3, -1, 4, 9)
    )


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "form", [("ascii", ""), ("binary_little_endian", "<"), ("binary_big_endian", ">")]
)
def test_ply(form, line_end):
    write("p", ply(*form, line_end))
    assert rows("sum p -r 9 --weight w --keep x,y")[1:] == [["1.5", "2", "13"], ["-1", "4", "13"]]


def ply_with_lists(encoding, repeats=1):
    """Each vertex has lists before, amid and after its other properties."""
    header = (
        f"ply\nformat {encoding} 1.0\nelement face 1\nproperty list int short i\n"
        f"element vertex {2 * repeats}\nproperty list uchar int a\nproperty float x\n"
        "property list ushort uchar b\nproperty list char float c\nproperty double y\n"
        "property uchar w\nproperty list uchar uchar d\n"
        "element edge 1\nproperty int a\nend_header\n"
    ).encode()
    if encoding == "ascii":
        return (
            header + b"1 5\n" + b"2 7 7 1.5 0 1 .5 2 10 1 7\n\n0 4 1 7 0 5 3 0\n" * repeats + b"9\n"
        )
    order = ">" if "big" in encoding else "<"
    pair = struct.pack(f"{order}B2ifHbfdBBB", 2, 7, 7, 1.5, 0, 1, 0.5, 2, 10, 1, 7)
    pair += struct.pack(f"{order}BfHBbdBB", 0, 4, 1, 7, 0, 5, 3, 0)
    return header + struct.pack(f"{order}ih", 1, 5) + pair * repeats + bytes(4)


@pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_vertices_with_lists(encoding):
    write("p", ply_with_lists(encoding))
    assert rows("sum p -r 9 --weight w --keep x,y")[1:] == [["1.5", "2", "13"], ["4", "5", "13"]]
    long = ply_with_lists(encoding, 100_000)
    assert sketched_sum(long, "w") == 1_300_000
    assert run(f"sketch - {SKETCH}", 1, input=long[:-6]).stderr
    write("p", ply_with_lists(encoding)[:-5])
    assert "a list" in refusal("count p -r 1")


def test_a_remark_does_not_push_out_a_ply_vertex():
    write("p", ply("ascii").replace(b"\n\n", b"\n# a b\n"))
    assert "row 2" in refusal("count p -r 1")


def test_other_encodings():
    write("p", ply("ascii").decode().encode("utf-16"))
    assert answers("sum p -r 9 --weight w").tolist() == [13, 13]
    write("p", "name,x\nSão,1\n".encode("cp1252"))
    done = run("any p -r 1 --keep name")
    assert "São" in done.stdout.decode()
    assert b"taken as Windows-1252" in done.stderr


@pytest.mark.parametrize("align", [False, True])
def test_records(align):
    fields = [
        ("id", "u1"),
        ("name", ">U4"),
        ("tag", "S3"),
        ("when", "M8[s]"),
        ("at", [("p", ">f4", (2,))]),
        (("title", "w"), "<i8"),
    ]
    np.save(
        "p.npy",
        np.array(
            [(1, "é€😀", b"a,b", 0, ((3, 4),), 2**60), (2, "", b"", 0, ((0, 0),), 1)],
            np.dtype(fields, align=align),
        ),
    )
    found = rows("sum p.npy -r 5 --columns at.p_1,at.p_2 --weight w --keep name,tag,id")
    assert found[1:] == [["é€😀", "a,b", "1", str(2**60 + 1)], ["", "", "2", str(2**60 + 1)]]
    assert "does not hold numbers" in refusal("count p.npy -r 5 --columns when")


def test_gzip_members_and_standard_input(rng):
    text = "".join(f"{x},{y}\n" for x, y in rng.integers(0, 3, (50000, 2))).encode()
    write("p.csv", text)
    packed = gzip.compress(text[:1001]) + gzip.compress(text[1001:])
    assert run("count - -r 1", input=packed).stdout == run("count p.csv -r 1").stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (las(6, count=2**62), "promises"),
        (las(3)[:-1], "truncated"),
        (las(3)[:300], "truncated"),
        (las(3)[:104] + b"\x0b" + las(3)[105:], "not 0 to 10"),
        (las(3)[:104] + b"\x83" + las(3)[105:], "reading compressed LAZ needs the converter"),
        (ply("binary_little_endian", count=2**62), "promises"),
        (ply("ascii", count=2**62), "promises"),
        (ply("ascii")[:60], "within the PLY header"),
        (ply("ascii").replace(b"1.5", b"1,5"), "row 1 (line 18), column 2 (x)"),
        (b"PAR1\x15\x04", "reading Parquet needs the converter"),
        (gzip.compress(b"1,2\n" * 99)[:-3], "truncated"),
        (gzip.compress(b"1,2\n" * 99)[:-8] + bytes(8), "damaged"),
        (b"1," * 100000 + b"1\n", "limit of 16384"),
    ],
    ids=range(13),
)
def test_refusals(content, message):
    write("p", content)
    assert message in refusal("count p -r 1")


def test_a_long_line_is_refused():
    write("p", b"x\n1\n" + b"7" * (65 << 20))
    assert "line 3 is longer than the limit" in refusal("count p -r 1")


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("autzen_1.8M.ply", 1817745),
        ("las/autzen_trim.las", 110000),
        ("las/1.0_0.las", 1),
        ("las/1.2-with-color.las", 1065),
        ("las/epsg_4326.las", 5380),
        ("las/no-points.las", 0),
        ("las/simple1_1.las", 1065),
        ("las/vegetation_1_3.las", 10683),
        ("las/1_4_w_evlr.las", 1000),
        ("ply/b9_training.ply", 22300),
        ("ply/fuze.ply", 502),
        ("ply/fuze_ascii.ply", 502),
        ("ply/metadata.ply", 4),
        ("structured.npy", 1065),
        ("text/points_agisoft.xyz", 100),
    ],
)
def test_real_files(name, count):
    path = real_data(name)
    low, high = np.full(3, -np.inf), np.full(3, np.inf)
    if name.endswith(".las"):  # The header's own bounds hold every point.
        high, low = np.frombuffer(Path(path).read_bytes(), "<f8", 6, 179).reshape(
            3, 2
        ).T + np.array([[1e-3], [-1e-3]])
    np.save("box.npy", [[*low, *high]])
    assert answers(f"count {path} box.npy --shape box --columns 1,2,3").tolist() == [count]


def test_real_files_agree():
    intensities = [
        answers(f"sum {real_data(name)} -r 0 --weight intensity").tolist()
        for name in ["structured.npy", "las/simple1_1.las"]
    ]
    assert intensities[0] == intensities[1]
    meshes = [
        answers(f"count {real_data(name)} -r 0.02").tolist()
        for name in ["ply/fuze.ply", "ply/fuze_ascii.ply"]
    ]
    assert meshes[0] == meshes[1]


@pytest.mark.parametrize(
    ("points", "polygon", "count"),
    [
        ("las/1.2-with-color.las", "autzen-selection.wkt", 47),
        ("expected/pdal/crop.las", "poly.wkt", 132),
    ],
)
def test_pdal_answers(points, polygon, count):
    assert answers(
        f"count {real_data(points)} {real_data(f'expected/pdal/{polygon}')}"
    ).tolist() == [count]


def geo_keys(*pairs):
    entries = [struct.pack("<4H", key, 0, 1, value) for key, value in pairs]
    return las_record(
        b"LASF_Projection", 34735, struct.pack("<4H", 1, 1, 0, len(pairs)) + b"".join(entries)
    )


WKT = b'PROJCS["Grid",GEOGCS["g"],AUTHORITY["EPSG","27700"]]\0\0'


@pytest.mark.parametrize(
    ("before", "after", "encoding", "expected"),
    [
        ([geo_keys((1024, 1), (2048, 4326), (3072, 32633))], [], 0, "EPSG:32633"),
        ([geo_keys((1024, 2), (2048, 4326))], [], 16, "EPSG:4326"),
        ([geo_keys((1024, 1), (2048, 4326), (3072, 32767))], [], 0, None),
        ([geo_keys((3072, 32633)), las_record(b"LASF_Projection", 2112, WKT)], [], 0, "EPSG:32633"),
        (
            [geo_keys((3072, 32633))],
            [las_record(b"LASF_Projection", 2112, WKT, True)],
            16,
            "EPSG:27700",
        ),
    ],
    ids=range(5),
)
def test_las_crs(before, after, encoding, expected):
    write("p", las_with([b""], before, after, encoding=encoding))
    lines = run("info p").stdout.decode().splitlines()
    assert dict(line.split(": ", 1) for line in lines).get("crs") == expected
