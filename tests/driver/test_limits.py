"""Files that cannot be read get a message that names the cause: the format, damage, or a limit."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import resource
import sqlite3
import struct
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from running import PROGRAM, refusal, rows, run, write

SKETCH = "--for box --abs-eps 0.5 --domain 0,0,9,9 -o s.rf"
TABLE = b"x,y\n1,2\n3,4\n"


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(name, TABLE)
    return content.getvalue()


def tarred():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("p.csv"))
    return content.getvalue()


FOREIGN = {
    "bzip2": bz2.compress(TABLE),
    "xz": lzma.compress(TABLE),
    "tar archive": gzip.compress(tarred()),
    "gzip twice": gzip.compress(gzip.compress(TABLE)),
    "Excel workbook (.xlsx": zipped("[Content_Types].xml", "xl/workbook.xml"),
    "NumPy archive": zipped("a.npy"),
    "a ZIP archive": zipped("a.csv"),
    "pickle": pickle.dumps([1.5]),
    "RDS": gzip.compress(b"X\n\0\0\0\3\0\4"),
    "Shapefile": struct.pack(">i96x", 9994),
    "dBase": struct.pack("<4BIHH20x11sc20xc", 3, 124, 5, 17, 0, 65, 9, b"NAME", b"C", b"\r"),
    "FlatGeobuf": b"fgb\3fgb\0",
    "Arrow": b"ARROW1\0\0",
    "HDF5": b"\x89HDF\r\n\x1a\n\0",
    "NetCDF": b"CDF\1\0\0",
    "FITS": b"SIMPLE  =                    T".ljust(2880),
    "MAT": b"MATLAB 5.0 MAT-file".ljust(128),
    "TIFF": b"II*\0\x08\0\0\0",
    "PDF": b"%PDF-1.7\n",
    "E57": b"ASTM-E57\1\0\0\0",
    "PCD": b"# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nDATA binary\n\0\0",
    "KML": b'<?xml version="1.0"?>\n<kml>',
}


@pytest.mark.parametrize("name", FOREIGN)
def test_foreign_formats(name):
    write("p", FOREIGN[name])
    assert name in refusal("count p -r 1")
    assert name in refusal(f"sketch - {SKETCH}", input=FOREIGN[name])


@pytest.mark.parametrize(("identifier", "name"), [(0, "an SQLite"), (0x47504B47, "a GeoPackage")])
def test_databases(identifier, name):
    database = sqlite3.connect("p")
    database.executescript(f"pragma application_id = {identifier}; create table t(x)")
    database.close()
    assert name in refusal("count p -r 1")


@pytest.mark.parametrize("name", ["ORC", "CDF", "fgb", "PAR1", "BZh", "RDX", "GRIB", "LASF", "€"])
def test_a_name_is_no_signature(name):
    write("p", f"{name},x,y\na,1,2\n".encode("cp1252"))
    assert rows("count p -r 1")[1:] == [["1"]]
    write("p", f"{name},x,y\na,1,2\n".encode("utf-16-le"))
    assert rows("count p -r 1")[1:] == [["1"]]


@pytest.mark.parametrize("kind", ["short text", "long text", "records"])
def test_damaged_gzip(kind):
    content = io.BytesIO()
    np.save(content, np.ones((300_000, 2)))
    text = (b"1." + b"0" * 60 + b",2\n") * (2 if kind == "short text" else 70_000)
    good = gzip.compress(content.getvalue() if kind == "records" else text, 1)
    nothing = gzip.compress(b"")
    for tail in (nothing, bytes(70_000), nothing + bytes(9)):
        run(f"sketch - {SKETCH}", input=good + tail)
    os.remove("s.rf")
    for bad in (
        good[:-1],
        good[:-8] + bytes(8),
        good + b"\x1e" + nothing[1:],
        good + nothing[:1],
        good + nothing[:-1],
        good + bytes(70_000) + nothing,
    ):
        assert b"the gzip file is" in run(f"sketch - {SKETCH}", 1, input=bad).stderr
        assert "the gzip file is" in refusal("info -", input=bad)
        assert not os.path.exists("s.rf")


def little_address_space():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def refusal_in_little_space(line, **options):
    if b"san_init" in Path(PROGRAM).read_bytes():
        pytest.skip("a sanitizer needs more address space")
    return refusal(f"{line} --threads 1", preexec_fn=little_address_space, **options)


def vast_header(kind, count):
    """The header, and the size of a row."""
    if kind == "npy":
        text = f"{{'descr': '<f4', 'fortran_order': True, 'shape': ({count}, 2)}}".encode()
        return b"\x93NUMPY\1\0" + struct.pack("<H", len(text)) + text, 8
    if kind == "las":
        header = bytearray(375)
        struct.pack_into("<4s20xBB68xHIIBH", header, 0, b"LASF", 1, 4, 375, 375, 0, 0, 20)
        struct.pack_into("<3d", header, 131, 1, 1, 1)
        struct.pack_into("<Q", header, 247, count)
        return bytes(header), 20
    lines = f"ply\nformat {kind} 1.0\nelement vertex {count}\nproperty short x\nend_header\n"
    return lines.encode(), 2


@pytest.mark.parametrize("kind", ["npy", "las", "binary_little_endian", "ascii"])
def test_too_many_rows(kind):
    count = 4_000_000_001
    header, size = vast_header(kind, count)
    write("p", header)
    os.truncate("p", len(header) + count * size)
    assert "limit of 4000000000" in refusal("count p -r 1")
    assert "limit of 4000000000" in refusal_in_little_space("count p -r 1")
    write("p", gzip.compress(header) + gzip.compress(bytes(1 << 22)) * 1000)
    assert "limit of 4000000000" in refusal_in_little_space("count p -r 1")


@pytest.mark.parametrize("line", ["count p -r 1", f"sketch p {SKETCH}", f"sketch - {SKETCH}"])
def test_a_vast_line_in_gzip(line):
    packed = gzip.compress(b"7" * (1 << 22)) * 1280
    write("p", packed)
    assert "line 1 is longer than the limit" in refusal_in_little_space(line, input=packed)
