"""Each format is written by its own library, and must give the answers that the arrays give."""

import datetime
import decimal
import gzip
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import laspy
import lazrs
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pyarrow import feather
from running import answers, real_data, refusal, rows, run, write

GRID = np.array([(500_000.1 + i % 20, 4e6 + i // 20) for i in range(300)])
NAMES = [f"é {i}" for i in range(300)]
BIG = 2**53 + 1 + np.arange(300)


def frame():
    columns = {"name": NAMES, "big": BIG, "w": np.arange(300)}
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(GRID), crs=32633)


def zones():
    x, y = 500_000, 4e6 - 0.5
    ring = shapely.box(x, y, x + 9, y + 9).difference(shapely.box(x + 2, y + 2, x + 4, y + 4))
    pair = shapely.MultiPolygon(
        [shapely.box(x, y, x + 1, y + 1), shapely.box(x + 5, y, x + 8, y + 3)]
    )
    return geopandas.GeoDataFrame({"zone": ["ring", "pair"]}, geometry=[ring, pair], crs=32633)


def stream(table, name):
    with pa.ipc.new_stream(name, table.schema) as writer:
        writer.write_table(table, max_chunksize=70)


def zipped(data, name):
    data.to_file("part.shp")
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("README", "x" * 9000)
        for part in Path().glob("part.*"):
            archive.write(part, f"inner/{part}")


WRITERS = {
    "wkb.parquet": lambda data, name: data.to_parquet(name, row_group_size=70, compression="zstd"),
    "native.parquet": lambda data, name: data.to_parquet(name, geometry_encoding="geoarrow"),
    "feather": lambda data, name: data.to_feather(name, chunksize=70),
    "arrows": lambda data, name: stream(
        pa.table(data.to_arrow(geometry_encoding="geoarrow")), name
    ),
    "gpkg": lambda data, name: data.to_file(name),
    "shp": lambda data, name: data.to_file(name),
    "zip": zipped,
    "fgb": lambda data, name: data.to_file(name, SPATIAL_INDEX="NO"),
}


def mpi(line):
    program = os.environ.get("RANGEFOLD_MPI", "")
    if not os.path.exists(program) or not shutil.which("mpirun"):
        pytest.skip("needs MPI")
    start = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "3", program]
    subprocess.run([*start, *line.split(), "-o", "mpi.npy"], check=True, timeout=200)
    return np.load("mpi.npy")


@pytest.mark.parametrize("kind", WRITERS)
def test_points_in_polygons(kind):
    WRITERS[kind](frame(), f"p.{kind}")
    WRITERS[kind](zones(), f"z.{kind}")
    inside = [shapely.intersects_xy(zone, GRID) for zone in zones().geometry]
    found = rows(f"sum p.{kind} z.{kind} --weight w --keep zone")[1:]
    assert found == [["ring", str(inside[0] @ range(300))], ["pair", str(inside[1] @ range(300))]]
    kept = rows(f"count p.{kind} -r 0 --keep name,big,geometry.x")[1:]
    assert kept == [[NAMES[i], str(BIG[i]), str(GRID[i, 0]), "1"] for i in range(300)]
    assert "EPSG:32633" in run(f"info p.{kind}").stdout.decode()


@pytest.mark.parametrize("kind", ["wkb.parquet", "feather", "gpkg", "shp", "fgb"])
def test_shares(kind):
    WRITERS[kind](frame(), f"p.{kind}")
    np.save("q.npy", GRID)
    assert mpi(f"sum p.{kind} q.npy -r 0 --weight w").tolist() == list(range(300))


@pytest.mark.parametrize("kind", ["wkb.parquet", "gpkg", "fgb", "zip", "shp"])
def test_odd_names_and_pipes(kind):
    WRITERS[kind](frame(), f"p.{kind}")
    content = Path(f"p.{kind}").read_bytes()
    for part in list(Path().glob("p.*")):
        part.rename(f"-a!b?c{{{part.suffix}")
    assert len(rows(f"count -r 1 -- '-a!b?c{{.{kind.split('.')[-1]}'")) == 301
    if kind == "shp":
        assert ".shx" in refusal("count - -r 1", input=content)
    else:
        assert len(rows("count - -r 1", input=gzip.compress(content))) == 301


@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_file_is_one_message(kind):
    WRITERS[kind](frame(), f"p.{kind}")
    os.truncate(f"p.{kind}", os.path.getsize(f"p.{kind}") * 3 // 4)
    message = refusal(f"count p.{kind} -r 1 -o out.csv")
    assert message.count("\n") == 1 and f"p.{kind}" in message
    assert not os.path.exists("out.csv")


def test_types():
    moment = datetime.datetime(2020, 1, 2, 3, 4, 5)
    table = {
        "x": pa.array([decimal.Decimal("0.30"), decimal.Decimal("1.10")]),
        "y": ["1.5", "2.5"],
        "kind": pa.array(["a,b", None]).dictionary_encode(),
        "id": pa.array([2**64 - 1, None], pa.uint64()),
        "n": pa.array([None, -3], pa.int8()),
        "day": [moment.date(), None],
        "at": [moment, moment.replace(microsecond=250_000)],
        "s": [{"a": 1.5, "b": True}, None],
        "raw": [b"\0\xff", b""],
        "list": [[1], []],
    }
    pq.write_table(pa.table(table), "p.parquet")
    feather.write_feather(pa.table(table), "p.feather", chunksize=1)
    write("q.csv", "x,y\n0.3,1.5\n1.1,2.5\n")
    for name in ("p.parquet", "p.feather"):
        assert rows(f"count {name} -r 0 --keep x,kind,id,n,day,at,s.a,s.b,raw")[1:] == [
            [
                "0.30",
                "a,b",
                str(2**64 - 1),
                "",
                "2020-01-02",
                "2020-01-02T03:04:05",
                "1.5",
                "1",
                "00ff",
                "1",
            ],
            ["1.10", "", "", "-3", "", "2020-01-02T03:04:05.25", "", "", "", "1"],
        ]
    assert "row 1" in refusal("sum p.parquet q.csv -r 0 --weight n")
    assert rows("sum p.parquet q.csv -r 0 --weight n --skip-invalid")[1:] == [["0"], ["-3"]]
    assert rows("count p.parquet q.csv -r 0")[1:] == [["1"], ["1"]]
    assert "list<" in refusal("count p.parquet -r 0 --keep list")


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_null_geometries_keep_their_rows(encoding):
    points = [None] * 1500 + [shapely.Point(1, 2, 3), None, shapely.Point(1, 2, 4)]
    geopandas.GeoDataFrame(geometry=points).to_parquet("p.parquet", geometry_encoding=encoding)
    assert "row 1 (index 0): the geometry is null" in refusal("count p.parquet -r 1")
    write("q.csv", "x,y,z\n1,2,4\n")
    assert rows("list p.parquet q.csv -r 0.5 --skip-invalid")[1:] == [["0", "1502"]]


def test_crs_by_default_and_undeclared_geometries():
    table = pa.table({"geometry": shapely.to_wkb(shapely.points([(1, 2)]))})
    for facts, has_crs in (({}, True), ({"crs": None}, False), (None, False)):
        geo = {"primary_column": "geometry", "columns": {"geometry": facts}}
        metadata = None if facts is None else {"geo": json.dumps(geo)}
        pq.write_table(table.replace_schema_metadata(metadata), "p.parquet")
        said = run("info p.parquet").stdout.decode()
        assert "geometry.y" in said and ("crs:" in said) == has_crs


def test_only_the_needed_columns_are_read():
    pq.write_table(pa.table({"x": GRID[:, 0], "y": GRID[:, 1], "name": NAMES}), "p.parquet")
    chunk = pq.read_metadata("p.parquet").row_group(0).column(2)
    with open("p.parquet", "r+b") as file:
        file.seek(chunk.dictionary_page_offset)
        file.write(b"\xff" * chunk.total_compressed_size)
    assert len(rows("count p.parquet -r 1")) == 301
    assert "cannot read this file as Parquet" in refusal("count p.parquet -r 1 --keep name")


def test_a_sketch_streams():
    points = np.random.default_rng(1).integers(0, 100, (2_000_000, 2)) / 100
    np.save("p.npy", points)
    pq.write_table(pa.table({"x": points[:, 0], "y": points[:, 1]}), "p.parquet")
    write("q.csv", "xmin,ymin,xmax,ymax\n0.1,0.2,0.6,0.9\n")
    assert "--max-memory" in refusal("count p.parquet q.csv --shape box --max-memory 24M")
    for name in ("p.npy", "p.parquet"):
        run(f"sketch {name} --for box --abs-eps 0.05 --max-memory 24M -o {name}.rf")
    assert rows("count p.parquet.rf q.csv") == rows("count p.npy.rf q.csv")


def test_layers():
    frame().to_file("both.gpkg", layer="homes")
    zones().to_file("both.gpkg", layer="zones")
    with sqlite3.connect("both.gpkg") as database:
        database.execute("update gpkg_ogr_contents set feature_count = 1")
    assert '"homes", "zones"' in refusal("info both.gpkg")
    assert 'no layer "roads"' in refusal("info both.gpkg --layer roads")
    found = rows("count both.gpkg both.gpkg --layer homes --query-layer zones --keep fid")
    assert found[1:] == [["1", "77"], ["2", "10"]]


def test_deleted_records_and_an_old_encoding():
    frame().to_file("p.shp", encoding="cp1252")
    os.remove("p.cpg")
    table = bytearray(Path("p.dbf").read_bytes())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    write("p.dbf", bytes(table))
    assert [row[0] for row in rows("count p.shp -r 0 --keep name")[1:]] == NAMES[1:]
    np.save("q.npy", GRID)
    assert mpi("count p.shp q.npy -r 0").tolist() == [0] + [1] * 299


def test_workbook():
    book = openpyxl.Workbook()
    day = datetime.date(2020, 1, 2)
    for row in (["zip", "x", "y", "day"], ["007", 0.1, 2, day], ["010", "NA", 3], ["1", 1 / 3, 4]):
        book.active.append(row)
    book.create_sheet("bare").append([1, 2])
    book.save("book")
    assert '"Sheet", "bare"' in refusal("info book")
    assert rows("count book --layer bare -r 1")[1:] == [["1"]]
    assert "row 2" in refusal("count book --layer Sheet -r 1")
    found = rows("count book --layer Sheet -r 0 --skip-invalid --keep zip,day,x")
    assert found[1] == ["007", "2020-01-02", "0.1", "1"]
    assert float(found[-1][2]) == 1 / 3


def cloud(point_format, count):
    random = np.random.default_rng(point_format)
    data = laspy.create(point_format=point_format)
    data.add_extra_dim(laspy.ExtraBytesParams("height", "f4"))
    data.x, data.y, data.z = random.integers(0, 5000, (3, count)) / 100
    for name in ("intensity", "classification", "gps_time", "red", "height", "user_data"):
        data[name] = random.integers(0, 30, count)
    data.withheld = random.integers(0, 2, count)
    data.write("p.las")
    data.write("p.laz")


@pytest.mark.parametrize("point_format", [3, 7])
def test_laz_is_read_as_las(point_format):
    cloud(point_format, 120_000)
    said = [run(f"info p.{end}").stdout.splitlines()[2:] for end in ("las", "laz")]
    assert said[0] == said[1]
    np.save("q.npy", np.random.default_rng(0).uniform(0, 50, (200, 3)))
    for weight in ("withheld", "classification", "height"):
        expected = answers(f"sum p.las q.npy -r 5 --weight {weight}").tolist()
        assert answers(f"sum p.laz q.npy -r 5 --weight {weight}").tolist() == expected
    assert mpi("sum p.laz q.npy -r 5 --weight height").tolist() == expected
    os.truncate("p.laz", os.path.getsize("p.laz") // 2)
    assert "compressed LAZ" in refusal("info p.laz")


def test_real_laz():
    path = real_data("las/simple.laz")
    laspy.read(path).write("p.las")
    assert rows(f"count {path} -r 90 --keep z,red") == rows("count p.las -r 90 --keep z,red")


def test_chunks_of_any_size_as_in_copc():
    cloud(7, 900)
    header = laspy.read("p.laz").header
    content = Path("p.laz").read_bytes()[: header.offset_to_point_data]
    fixed, free = (lazrs.LazVlr.new_for_compression(7, 4, varies) for varies in (False, True))
    assert fixed.record_data() in content
    points = laspy.read("p.las").points.array
    with open("p.copc.laz", "wb") as file:
        file.write(content.replace(fixed.record_data(), free.record_data()))
        packer = lazrs.LasZipCompressor(file, free)
        packer.compress_chunks([part.tobytes() for part in np.split(points, [7, 300, 450, 451])])
        packer.done()
    np.save("q.npy", np.random.default_rng(0).uniform(0, 50, (200, 3)))
    expected = answers("sum p.las q.npy -r 15 --weight intensity").tolist()
    assert answers("sum p.copc.laz q.npy -r 15 --weight intensity").tolist() == expected
    assert mpi("sum p.copc.laz q.npy -r 15 --weight intensity").tolist() == expected


class Wkb(pa.ExtensionType):
    def __init__(self):
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return b'{"crs": "EPSG:3857"}'

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls()


def test_the_geometry_type_of_parquet():
    places = Wkb().wrap_array(pa.array(shapely.to_wkb(shapely.points(GRID))))
    pq.write_table(pa.table({"place": places}), "p.parquet", store_schema=False)
    said = run("info p.parquet").stdout.decode()
    assert "geometry.x" in said and "EPSG:3857" in said


@pytest.mark.parametrize("kind", ["wkb.parquet", "feather", "gpkg", "fgb", "shp"])
def test_no_rows(kind):
    WRITERS[kind](zones()[:0], f"z.{kind}")
    np.save("p.npy", GRID)
    assert rows(f"count p.npy z.{kind}") == [["count"]]


@pytest.mark.parametrize("part", ["dbf", "shx"])
def test_a_truncated_part_of_a_shapefile(part):
    frame().to_file("p.shp")
    os.truncate(f"p.{part}", os.path.getsize(f"p.{part}") // 2)
    assert "p.shp" in refusal("sum p.shp -r 1 --weight w --skip-invalid")


def test_gdal_has_no_other_driver():
    script = "import rangefold_files.read_gdal, pyogrio; print(sorted(pyogrio.list_drivers()))"
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said == "['ESRI Shapefile', 'FlatGeobuf', 'GPKG', 'XLSX']\n"


def test_a_damaged_shape_is_no_null():
    zones().to_file("z.shp")
    with open("z.shp", "r+b") as file:
        file.seek(144)  # The first polygon's number of rings.
        file.write(b"\xff\xff\xff\x7f")
    np.save("p.npy", GRID)
    assert "cannot read this file as a Shapefile" in refusal("count p.npy z.shp")
