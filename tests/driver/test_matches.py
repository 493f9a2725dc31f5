"""--keep-point and the tag verb, against pandas and SciPy."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import answers, distances, refusal, rows, run, write
from scipy.spatial import cKDTree


def frame(line):
    text = io.BytesIO(run(line).stdout)
    return pd.read_csv(text, float_precision="round_trip", skip_blank_lines=False)


def same(found, expected):
    return (
        pd.Series(list(found)).fillna(-1).tolist() == pd.Series(list(expected)).fillna(-1).tolist()
    )


@pytest.fixture
def places(rng):
    """Both tables have rows to skip, and some centres are far from every point."""
    points = pd.DataFrame(rng.random((300, 2)) * 10, columns=["x", "y"])
    points["name"] = [f'shop "{i}", é' for i in range(300)]
    points["w"] = rng.permutation(300)
    centres = pd.DataFrame(rng.random((60, 2)) * 14, columns=["x", "y"])
    centres["name"] = [f"site {i}" for i in range(60)]
    points.loc[[0, 17], "x"] = centres.loc[[1, 30], "y"] = np.nan
    points.to_csv("p.csv", index=False)
    centres.to_csv("q.csv", index=False)
    return points, centres, distances(points[["x", "y"]].to_numpy(), centres[["x", "y"]].to_numpy())


@pytest.mark.parametrize(
    "verb", ["list", "nearest -k 3", "kth -k 2", "max --weight w --ids", "min --weight w --ids"]
)
@pytest.mark.parametrize("only", ["", "--only 'point>100'"])
def test_the_kept_columns_are_those_of_the_point(places, verb, only):
    points = places[0]
    line = f"{verb} p.csv q.csv -r 1 --skip-invalid --keep name {only}"
    plain, found = frame(line), frame(f"{line} --keep-point name,w")
    assert list(found) == ["name", "point_name", "w", *list(plain)[1:]]
    assert found[list(plain)].equals(plain)
    assert plain.point.isna().any() == (verb != "list" and not only)
    assert same(found.point_name, plain.point.map(points.name))
    assert same(found.w, plain.point.map(points.w))


def test_the_nearest_name_is_scipys(places):
    points, centres = (own.dropna() for own in places[:2])
    nearest = cKDTree(points[["x", "y"]]).query(centres[["x", "y"]])[1]
    found = frame("nearest p.csv q.csv -k 1 --skip-invalid --keep-point name")
    assert found.name.dropna().tolist() == points.name.iloc[nearest].tolist()


def test_each_radius_has_its_own_point(places):
    points, _, apart = places
    line = "max p.csv q.csv -r 0.5,2 --weight w --skip-invalid --keep-point name"
    found = frame(line)
    assert list(found) == ["name_0.5", "name_2", "max_0.5", "max_2"]
    for radius in (0.5, 2):
        best = [
            points.name[points.w[own].idxmax()] if own.any() else None for own in apart <= radius
        ]
        assert same(found[f"name_{radius}"], best)
    assert frame(f"{line} --only 'max_2>280'").name_2.tolist() == list(
        found.name_2[found.max_2 > 280]
    )
    assert refusal(f"{line} --only 'point_2>0'", 2).count("point_2") == 1


def test_names_that_are_taken():
    write("p.csv", "x,y,distance,Name,point\n0,0,7,a,u\n1,0,8,b,v\n")
    assert rows("kth p.csv -k 2 --keep Name --keep-point distance,name,point") == [
        ["Name", "point_distance", "point_Name", "point_point", "distance", "point"],
        ["a", "8", "b", "v", "1", "1"],
        ["b", "7", "a", "u", "1", "0"],
    ]


def test_types_in_geojson_and_arrays():
    write("p.csv", "x;y;code;beds;share;name\n0;0;007;12;0,5;a\n5;0;010;;1,5;b\n")
    write("q.csv", "x,y\n0,1\n5,1\n50,50\n")
    line = "kth p.csv q.csv -k 1 -r 2 --keep-point code,beds,share"
    run(f"{line} -o o.geojson")
    found = [own["properties"] for own in json.loads(Path("o.geojson").read_text())["features"]]
    assert [[own[name] for name in ("code", "beds", "share")] for own in found] == [
        ["007", 12, 0.5],
        ["010", None, 1.5],
        [None, None, None],
    ]
    expected = [[7, 12, 0.5], [10, np.nan, 1.5], [np.nan] * 3]
    assert np.array_equal(answers(line)[:, :3], expected, equal_nan=True)
    pairs = answers("list p.csv q.csv -r 2 --keep-point code")
    assert (pairs.dtype, pairs.tolist()) == (np.int64, [[7, 0, 0], [10, 1, 1]])
    assert "holds text" in refusal("list p.csv q.csv -r 2 --keep-point name -o o.npy")


def test_a_list_of_several_pieces(rng):
    np.save("p.npy", np.rec.fromarrays([*rng.random((2, 400)), np.arange(400) * 3], names="x,y,id"))
    found = answers("list p.npy -r 2 --keep id --keep-point id")
    assert len(found) == 160_000
    assert np.array_equal(found[:, :2], found[:, 2:] * 3)


@pytest.mark.parametrize("verb", ["nearest -k 2", "tag -r 1"])
def test_a_saved_index_gives_its_columns(places, verb):
    run("build p.csv --weight w,x --skip-invalid -o p.rf")
    line = f"{verb} {{}} q.csv --skip-invalid --keep-point w"
    assert rows(line.format("p.rf")) == rows(line.format("p.csv"))
    assert "build --weight" in refusal(f"{verb} p.rf q.csv --keep-point name")


@pytest.mark.parametrize("kind", ["bbd", "kd"])
def test_a_tag_is_the_first_range(places, kind):
    points, centres, apart = places
    inside = apart <= 1.2
    first = pd.Series(np.where(inside.any(0), inside.argmax(0), np.nan))
    line = f"tag p.csv q.csv -r 1.2 --skip-invalid --keep name --keep-point name --index {kind}"
    found = frame(f"{line} --stats s.json --max-memory 64M")
    assert list(found) == ["name", "point_name", "query"]
    assert same(found["query"], first)
    assert same(found.name, first.map(centres.name))
    assert found.point_name.equals(points.name)
    assert json.loads(Path("s.json").read_text())["points"] == 298
    few = frame(f"{line} --only 'query>=10'")
    assert list(few) == ["name", "point_name", "point", "query"]
    assert few.point.tolist() == list(first.index[first >= 10])
    assert few.drop(columns="point").to_numpy().tolist() == found[first >= 10].to_numpy().tolist()


def test_tags_of_polygons_and_pixels():
    write("p.csv", "x,y\n0.5,0.5\n1,0.5\n1.5,1.5\n")
    write(
        "z.csv",
        'zone,wkt\nwest,"POLYGON((0 0,1 0,1 1,0 1,0 0))"\neast,"POLYGON((1 0,2 0,2 1,1 1,1 0))"\n',
    )
    assert rows("tag p.csv z.csv --keep zone")[1:] == [["west", "0"], ["west", "0"], ["", ""]]
    assert rows("tag p.csv z.csv --half-open") == [["query"], ["0"], ["1"], [""]]
    assert np.array_equal(answers("tag p.csv z.csv"), [0, 0, np.nan], equal_nan=True)
    assert rows("tag p.csv --cell 1 --domain 0,0,2,2 --keep x,y")[1:] == [
        ["0.5", "0.5", "2"],
        ["1.5", "0.5", "3"],
        ["1.5", "1.5", "1"],
    ]
    run("tag p.csv z.csv --keep zone --half-open --only 'query=1' -o o.geojson")
    (feature,) = json.loads(Path("o.geojson").read_text())["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [1, 0.5]}
    assert feature["properties"] == {"zone": "east", "point": 1, "query": 1}


def test_tags_without_points_or_ranges():
    write("p.csv", "x,y,name\n1,2,a\n")
    write("none.csv", "x,y,name\n")
    line = "-r 1 --keep name --keep-point name"
    assert rows(f"tag p.csv none.csv {line}")[1:] == [["", "a", ""]]
    assert rows(f"tag none.csv p.csv {line}") == [["name", "point_name", "query"]]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("tag p.csv -r 1", 2, "needs a QUERIES file"),
        ("tag p.csv p.csv -r 1,2", 2, "one --radius"),
        ("tag p.csv --grid 2x2 -o o.png", 2, "a row for each point"),
        ("tag p.csv --grid 2x2 -o o.tif", 2, "a row for each point"),
        ("tag p.csv p.csv -r 1 -o o.las", 2, "not one LAS"),
        ("tag p.csv p.csv -r 1 --keep-point w -o o.las", 2, "keeps every field"),
        ("tag s.rf p.csv -r 1", 1, "is a sketch"),
        ("max s.rf p.csv -r 1 --keep-point w", 1, "--keep-point needs them"),
        ("count p.csv -r 1 --keep-point w", 2, "does not apply to count"),
        ("list p.csv -r 1 --keep-point v", 1, 'no column "v" for --keep-point'),
        ("kth p.csv -k 1 --grid 2x2 --keep-point w -o o.png", 2, "one result"),
    ],
)
def test_what_cannot_be_combined(line, status, words):
    write("p.csv", "x,y,w\n0,0,1\n1,1,2\n")
    run("sketch p.csv --for ball --abs-eps 0.2 --weight w -o s.rf")
    assert words in refusal(line, status)
