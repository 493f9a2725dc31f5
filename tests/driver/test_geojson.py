"""GeoJSON: all of JSON's syntax, points, properties, the CRS, and the memory that it takes."""

import json

import numpy as np
import pytest
from running import answers, refusal, rows, run, write

RING = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]
SQUARE = {"type": "Polygon", "coordinates": [RING]}
SHIFTED = {"type": "Polygon", "coordinates": [[[x + 2, y + 2] for x, y in RING]]}


@pytest.fixture(autouse=True)
def _inputs(_in_scratch_folder):
    np.save("p.npy", np.argwhere(np.ones((10, 10))))
    write("square.json", json.dumps(SQUARE))


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def point(*position):
    return {"type": "Point", "coordinates": position}


def collection(features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more}, sort_keys=True)


def with_properties(text):
    return f'{{"properties":{text},"geometry":{json.dumps(SQUARE)},"type":"Feature"}}'


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def test_any_value_can_be_kept():
    cells = {
        "9926595695177891840": "9926595695177891840",
        "1e999": "1e999",
        "1.50E+1": "15",
        r'"\ud83c\udf0d\u00e9\/\"\\\n"': '🌍é/"\\\n',
        r'"\ud800x\udc00"': "\ufffdx\ufffd",
        '[1, {"a b" : "c\\" d"}, true]': '[1,{"a b":"c\\" d"},true]',
        '"first", "\\u0061": "last"': "last",
        "[" * 2046 + "]" * 2046: "[" * 2046 + "]" * 2046,
        "null": "",
    }
    write("q", "\n".join(with_properties(f'{{"a":{value},"\\u0000":0}}') for value in cells))
    assert rows("count p.npy q --keep a")[1:] == [[cell, "25"] for cell in cells.values()]
    write("q", with_properties(r'{"a":"b\u0000c"}'))
    assert run("count p.npy q --keep a").stdout == b'a,count\n"b\0c",25\n'


@pytest.mark.parametrize(
    "value",
    ["01", "1.", ".5", "-", "1e", "+1", "NaN", "tru", "[1,]", "[,1]", "[1 2]", "[1}", '{"a"}',
     '{"a":1,}', "{a:1}", "'a'", '"\\x"', '"\\u12g4"', '"\t"', "[" * 2047 + "]" * 2047],
    ids=range(20),
)  # fmt: skip
def test_invalid_json_is_refused_even_where_it_is_not_needed(value):
    write("q", "\n\n" + with_properties(f'{{"a":{value}}}'))
    assert "line 3: not valid JSON" in refusal("count p.npy q")


def test_members_come_in_any_order_and_the_last_of_a_name_counts():
    square = feature(SQUARE)
    texts = [
        collection([square]),
        '{"features":[1,2],' + collection([square])[1:],
        '{"coordinates":[[1]],"type":"Point","\\u0074ype":"Polygon","coordinates":' + f"{[RING]}}}",
        json.dumps({"features": [square, square], **square}),
        json.dumps([square]),
    ]
    write("q", "".join(texts))
    assert answers("count p.npy q").tolist() == [25] * 5


def test_collections_are_unions():
    line = {"type": "LineString", "coordinates": [[4, 4], [9, 9]]}
    both = {
        "type": "MultiPolygon",
        "coordinates": [SQUARE["coordinates"], [], SHIFTED["coordinates"]],
    }

    def several(*members):
        return {"type": "GeometryCollection", "geometries": members}

    shapes = [several(point(1, 1)), both, several(line, SQUARE, several(SHIFTED, None)), several()]
    write("q", collection([feature(shape) for shape in shapes]))
    assert answers("count p.npy q").tolist() == [0, 41, 41, 0]


def test_points_and_their_properties(rng):
    places = rng.uniform(0, 8, (5000, 3))
    weights = rng.integers(0, 1 << 50, len(places))
    features = [
        feature(point(x, y, z), w=int(w), quoted=str(w), across=y, along=x / 2)
        for (x, y, z), w in zip(places, weights, strict=True)
    ]
    write("p", collection(features))
    np.save("same.npy", places)
    np.testing.assert_array_equal(answers("count p -r 0.5"), answers("count same.npy -r 0.5"))
    np.testing.assert_array_equal(answers("count same.npy p -r 1"), answers("count p -r 1"))
    inside = (places[:, :2] <= 4).all(axis=1)
    for name in ("w", "quoted"):
        line = f"sum p square.json --weight {name} --threads 3"
        assert answers(line).tolist() == [weights[inside].sum()]
    for columns in ("along,across", "along,geometry.y"):
        line = f"count p square.json --columns {columns}"
        assert answers(line).tolist() == [(places[:, 1] <= 4).sum()]


def test_missing_points_and_weights():
    large = (1 << 53) + 1
    features = [feature(point(1, 1), w=large), feature(point(2, 2), w="many"), feature(point(3, 3))]
    features += [feature(empty, w=1) for empty in (None, point(), point(None, None))]
    features.append(feature({"type": "MultiPoint", "coordinates": [[1, 2]]}, w=2))
    write("p", collection(features))
    assert "row 4 (index 3): the geometry is null; --skip" in refusal("count p square.json")
    assert '"many" is not a number' in refusal("sum p square.json --weight w")
    assert answers("count p square.json --skip-invalid").tolist() == [4]
    assert answers("sum p square.json --weight w --skip-invalid").tolist() == [large + 2]


def test_a_collection_without_features_is_no_points_and_no_queries():
    write("none", collection([]))
    assert answers("count none square.json").tolist() == [0]
    assert answers("count p.npy none").tolist() == []


def test_the_crs_is_found_wherever_it_stands():
    mercator = named("urn:ogc:def:crs:EPSG::3857")
    by_code = {"type": "EPSG", "properties": {"code": 3857}}
    other = feature({**SQUARE, "crs": named("EPSG:2263")})
    for text in (
        json.dumps({"type": "FeatureCollection", "features": [other], "crs": mercator}),
        collection([{**feature(SQUARE), "crs": by_code}, other]),
        json.dumps(
            {"type": "GeometryCollection", "crs": by_code, "geometries": [other["geometry"]]}
        ),
    ):
        write("q", text)
        message = refusal("count p.npy q")
        assert "EPSG:3857" in message
        assert "EPSG:2263" in message
    write("q", collection([feature({**SQUARE, "crs": by_code})], crs=mercator))
    assert answers("count p.npy q").tolist() == [25]


def test_a_legacy_code_page_gets_a_note():
    write("q", with_properties('{"name":"Zürich"}').encode("cp1252"))
    done = run("count p.npy q --keep name")
    assert done.stdout.decode() == "name,count\nZürich,25\n"
    assert b"taken as Windows-1252" in done.stderr


def test_it_counts_under_max_memory():
    write("q", collection([feature({"type": "Polygon", "coordinates": [RING * 8]})] * 4000))
    assert "--max-memory allows" in refusal("count p.npy q --max-memory 2M")
    assert "memory" in refusal("count p.npy q --max-memory 5M")  # in preparing the polygons
    assert answers("count p.npy q --max-memory 16M").size == 4000


def test_a_comment_above_it_does_not_make_it_a_table():
    write("q", "// wards\n" + json.dumps(SQUARE))
    assert "line 1: not valid JSON" in refusal("count p.npy q")
