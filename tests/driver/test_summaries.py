"""The summary verb and --by, against pandas."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import answers, distances, refusal, rows, run, write
from test_matches import frame, same

FOLDS = {"count": len, "any": lambda own: len(own) > 0, "std": lambda own: own.std(ddof=0)}


def folded(fold, values, inside):
    """A row of `inside` for each range."""
    return [FOLDS.get(fold, getattr(pd.Series, fold))(values[own]) for own in inside]


def close(found, expected):
    return np.allclose(found, np.array(expected, float), rtol=1e-9, atol=0, equal_nan=True)


@pytest.fixture
def trees(rng):
    points = pd.DataFrame(rng.random((400, 2)) * 10, columns=["x", "y"])
    points["height"] = rng.random(400) * 30
    points["age"] = rng.permutation(400)
    points["kind"] = rng.choice(["oak", "ash", 'red, "big"', ""], 400)
    points["plot"] = rng.choice([10, 9, -2, 100], 400)
    centres = pd.DataFrame(rng.random((30, 2)) * 14, columns=["x", "y"])
    points.to_csv("p.csv", index=False)
    centres.to_csv("q.csv", index=False)
    return points, distances(points[["x", "y"]].to_numpy(), centres.to_numpy())


def test_a_summary_is_pandas(trees):
    points, apart = trees
    items = [
        "count",
        "sum:age",
        "mean:height",
        "std:height",
        "min:age",
        "max:height",
        "std:age",
        "any",
    ]
    found = frame(f"summary p.csv q.csv -r 1,2 --of {','.join(items)} --stats s.json")
    assert list(found) == [f"{item.replace(':', '_')}_{r}" for r in (1, 2) for item in items]
    assert (found.count_1 == 0).any()
    for radius in (1, 2):
        for item in items:
            fold, _, name = item.partition(":")
            expected = folded(fold, points[name or "x"], apart <= radius)
            assert close(found[f"{item.replace(':', '_')}_{radius}"], expected), item
    assert json.loads(Path("s.json").read_text())["queries"] == 30


def test_the_deviation_survives_a_large_mean():
    write("p.csv", 'x,y,"t, s"\n0,0,1700000000001.5\n1,0,1700000000003.5\n')
    assert rows("""summary p.csv -r 2 --of 'std:"t, s",count'""") == [
        ["std_t, s", "count"],
        *[["1", "2"]] * 2,
    ]


def test_other_sources_of_weights(trees):
    np.save("w.npy", trees[0].age)
    run("build p.csv --weight plot,age -o p.rf")
    expected = rows("summary p.csv q.csv -r 2 --of sum:age,max:age --by plot")
    assert rows("summary p.rf q.csv -r 2 --of sum:age,max:age --by plot") == expected
    for weights in ("--weight age", "--weights w.npy"):
        found = rows(f"summary p.csv q.csv -r 2 --of sum,max {weights} --by plot")
        assert found == [[name.replace("_age", "") for name in expected[0]], *expected[1:]]


@pytest.mark.parametrize("fold", ["count", "any", "sum", "mean", "min", "max"])
@pytest.mark.parametrize(
    ("by", "values"), [("kind", ["ash", "oak", 'red, "big"']), ("plot", [-2, 9, 10, 100])]
)
def test_a_fold_by_category_is_pandas(trees, fold, by, values):
    points, apart = trees
    weight = "" if fold in FOLDS else "--weight age"
    found = frame(f"{fold} p.csv q.csv -r 1,2 {weight} --by {by}")
    assert list(found) == [f"{fold}_{r}_{value}" for r in (1, 2) for value in values]
    for radius in (1, 2):
        for value in values:
            inside = (apart <= radius) & (points[by] == value).to_numpy()
            assert close(found[f"{fold}_{radius}_{value}"], folded(fold, points.age, inside))


def test_skipped_rows_and_the_points_of_extremes():
    write(
        "p.csv", "x,y,w,k,name\n,0,9,gone,a\n0,0,1,u,b\n0,1,,v,c\n1,0,3,u,d\n1,1,2,v,e\n0,0,7,,f\n"
    )
    write("q.csv", "x,y\n0,\n0,0\n1,1\n")
    line = "max p.csv q.csv -r 1 --weight w --by k --skip-invalid --keep-point name"
    assert rows(f"{line} --ids") == [
        ["name_u", "name_v", "max_u", "max_v", "point_u", "point_v"],
        [""] * 6,
        ["d", "", "3", "", "3", ""],
        ["d", "e", "3", "2", "3", "4"],
    ]
    assert rows(f"{line} --only 'max_v>0'") == [
        ["name_u", "name_v", "query", "max_u", "max_v"],
        ["d", "e", "2", "3", "2"],
    ]
    assert "1 of 4 points have no value in column k" in run(line).stderr.decode()
    assert rows("summary p.csv q.csv -r 2 --of count,sum:w --skip-invalid")[2] == ["4", "13"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("10 9 1.0 1 -0 0 NA nan 1e1", {"0": 2, "1": 2, "9": 1, "10": 2}),
        ("10 007 7 9", {"007": 1, "7": 1, "9": 1, "10": 1}),
        ("NA US 10 9 é Z", {"10": 1, "9": 1, "NA": 1, "US": 1, "Z": 1, "é": 1}),
        ("9007199254740993 9007199254740992", {"9007199254740992": 1, "9007199254740993": 1}),
        ('oak "oak" Oak', {"Oak": 1, "oak": 2}),
    ],
)
def test_the_values_and_their_order(cells, expected):
    write("p.csv", "x,y,k\n" + "".join(f"0,0,{cell}\n" for cell in cells.split()))
    header, first = rows("count p.csv -r 1 --by k")[:2]
    assert header == [f"count_{value}" for value in expected]
    assert first == [str(count) for count in expected.values()]


def test_only_tells_values_apart_by_case():
    write("p.csv", "x,y,k\n0,0,Oak\n5,5,oak\n")
    assert rows("count p.csv -r 1 --by k --only 'count_oak>0'")[1:] == [["1", "0", "1"]]


def test_names_that_meet():
    write("p.csv", "x,y,a,a_b,k\n0,0,1,10,b_c\n0,0,2,20,c\n")
    done = run("summary p.csv -r 1 --of sum:a,sum:a_b --by k")
    assert done.stdout.split()[:2] == [b"sum_a_b_c,sum_a_c,sum_a_b_b_c,sum_a_b_c_2", b"1,2,10,20"]
    assert b"sum_a_b_c is taken" in done.stderr


def test_the_column_is_no_coordinate_and_has_a_limit():
    labels = np.append(np.arange(1024) / 2, [np.nan, -0.0])
    np.save("p.npy", np.column_stack([np.zeros((1026, 2)), labels]))
    np.save("q.npy", np.zeros((1, 2)))
    header, found = rows("count p.npy q.npy -r 1 --by 3")
    assert (header[:3], found) == (["count_0", "count_0.5", "count_1"], ["2"] + ["1"] * 1023)
    radii = ",".join(map(str, range(17)))
    assert "17408 columns" in refusal(f"count p.npy q.npy -r {radii} --by 3")
    for count in (1025, 5000):
        np.save("p.npy", np.column_stack([np.zeros((count, 2)), np.arange(count)]))
        assert "more than 1024" in refusal("count p.npy q.npy -r 1 --by 3")


@pytest.mark.parametrize(
    "ranges",
    [
        "--grid 7x5",
        "--grid 70x50 --index range-tree",
        "-r 150km --lonlat --columns x,y",
        "-r 2 --periodic 10 --exclude-self",
    ],
)
def test_the_categories_add_up(trees, ranges):
    parts = answers(f"count p.csv {ranges} --by plot --max-memory 64M")
    assert parts.shape[1] == len(set(trees[0]["plot"]))
    assert same(parts.sum(1), answers(f"count p.csv {ranges}"))


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("summary p.csv -r 1", 2, "needs --of"),
        ("summary p.csv -r 1 --of median:w", 2, "expected count, sum, mean, std, min, max or any"),
        ("summary p.csv -r 1 --of count,", 2, "is not a fold"),
        ("summary p.csv -r 1 --of mean", 2, "needs a column"),
        ("summary p.csv -r 1 --of count:w", 2, "takes no column"),
        ("summary p.csv -r 1 --of sum:w,sum:w", 2, "twice"),
        ("summary p.csv -r 1 --of sum:v", 1, 'no column "v" for --of'),
        ("summary p.csv -r 1 --of sum:w,sum:k", 1, "column 4 (k)"),
        ("summary p.csv -r 1 --of sum:w --weight w", 2, "not both"),
        ("summary p.csv -r 1 --of count --weight w", 2, "takes weights"),
        ("summary p.csv -r 1 --of count --bounds", 2, "does not apply"),
        ("summary p.csv --grid 2x2 --of count,any -o o.png", 2, "one result"),
        ("summary s.rf p.csv -r 1 --of count", 1, "is a sketch"),
        ("summary s.rf p.csv -r 1 --of sum:w", 1, "is a sketch"),
        ("count s.rf p.csv -r 1 --by k", 1, "--by needs them"),
        ("count p.csv -r 1 --by k,w", 2, "one column"),
        ("count p.csv -r 1 --by none", 1, "has no values"),
        ("count p.csv -r 1 --by k --bounds", 2, "not both"),
        ("max p.csv -r 1 --by k --weight w --cover 0", 2, "not both"),
        ("count p.csv --grid 2x2 --by k -o o.png", 2, "one result"),
        ("count p.csv -r 1 --by k --max-memory 100K", 1, "--max-memory"),
        ("list p.csv -r 1 --by k", 2, "does not apply"),
    ],
)
def test_what_cannot_be_combined(line, status, words):
    write("p.csv", "x,y,w,k,none\n0,0,1,a,\n1,1,2,b,\n")
    run("sketch p.csv --for ball --abs-eps 0.2 --weight w -o s.rf")
    assert words in refusal(line, status)


def test_the_files_of_a_folder_share_their_categories():
    Path("parts").mkdir()
    write("parts/a.csv", "x,y,k,name\n0,0,10,a\n0,1,9,b\n")
    write("parts/b.csv", "name,k,y,x\nc,9,2,0\nd,,3,0\n")
    write("q.csv", "x,y\n0,0\n")
    assert rows("max parts q.csv -r 5 --weight y --by k --keep-point name") == [
        ["name_9", "name_10", "max_9", "max_10"],
        ["c", "a", "2", "0"],
    ]


def test_the_properties_of_geojson():
    features = [
        {
            "type": "Feature",
            "properties": {"floor": floor, "code": code},
            "geometry": {"type": "Point", "coordinates": [0, 0]},
        }
        for floor, code in [(10, "10"), (9, "9"), (None, None), (9.0, "9.0")]
    ]
    write("p.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert rows("count p.geojson -r 1m --by floor")[:2] == [["count_9", "count_10"], ["2", "1"]]
    assert rows("count p.geojson -r 1m --by code")[0] == ["count_10", "count_9", "count_9.0"]
