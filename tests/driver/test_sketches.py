"""sketch and merge, streams, and sketches in place of POINTS."""

import gzip
import io
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from running import answers, command, distances, refusal, rows, run, write

BOXES = "--for box --abs-eps 0.05 --domain 0,0,1,1"


def sketched(line, **options):
    run(f"sketch {line} -o made.rf", **options)
    return Path("made.rf").read_bytes()


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_every_fold_keeps_the_error(rng):
    points, weights = rng.random((4000, 2)) * 500 + 7000, rng.integers(1, 999, 4000)
    balls = np.column_stack([points[:300], rng.random(300) * 200])
    np.save("p.npy", points)
    np.save("w.npy", weights)
    np.save("q.npy", balls)
    note = run("sketch p.npy --weights w.npy --for ball --abs-eps 10 -o s.rf").stderr.decode()
    assert re.search(r"the sketch takes [0-9.]+ MiB", note)
    beyond = distances(points, balls[:, :2]) - balls[:, 2:]
    for side, low, high in [("both", -10, 10), ("inner", -10, 0), ("outer", 0, 10)]:
        for verb, fold in [
            ("count", lambda inside: inside.sum(1)),
            ("any", lambda inside: inside.any(1)),
            ("sum", lambda inside: inside @ weights),
            ("max", lambda inside: (inside * weights).max(1)),
        ]:
            found = np.nan_to_num(answers(f"{verb} s.rf q.npy --side {side}"))
            assert (fold(beyond < low) <= found).all()
            assert (found <= fold(beyond <= high)).all()
    assert answers("count s.rf --grid 3x2").shape == (6,)
    assert "for: ball\nerror: 10\n" in run("info s.rf").stdout.decode()


def test_halfspace_extremes_by_a_cover(rng):
    np.save("p.npy", rng.normal(size=(5000, 3)))
    np.save("w.npy", rng.normal(size=5000))
    np.save("q.npy", rng.normal(size=(200, 4)))
    line = "min p.npy q.npy --shape halfspace --weights w.npy --ids"
    exact = answers(line)
    assert np.array_equal(answers(f"{line} --cover 0"), exact, equal_nan=True)
    run("sketch p.npy --weights w.npy --for halfspace --abs-eps 0.3 --folds min,any -o s.rf")
    low, high = answers("min s.rf q.npy --bounds")[:, 1:].T
    assert not (low > exact[:, 0]).any()
    assert not (high < exact[:, 0]).any()
    assert "without count among its folds" in refusal("count s.rf q.npy")


def test_merging_equals_sketching_the_union(rng):
    table = np.column_stack([rng.random((900, 2)), rng.integers(-9, 9, 900)])
    for name, part in [("all", table), ("a", table[:200]), ("b", table[200:])]:
        np.savetxt(f"{name}.csv", part, "%.17g", ",", header="x,y,w", comments="")
        run(f"sketch {name}.csv --weight w {BOXES} -o {name}.rf")
    run("merge a.rf b.rf -o a.rf")
    assert Path("a.rf").read_bytes() == Path("all.rf").read_bytes()
    run("sketch b.csv --weight w --for box --abs-eps 0.05 -o b.rf")
    assert "their domains differ" in refusal("merge a.rf b.rf -o a.rf")
    assert "is not a sketch" in refusal("merge a.rf b.csv -o a.rf")
    assert Path("a.rf").read_bytes() == Path("all.rf").read_bytes()


def test_long_streams_in_every_form_make_one_sketch(rng):
    points = rng.integers(0, 1000, (600000, 2)) / 1000
    np.save("w.npy", rng.integers(0, 99, len(points)).astype("i2"))
    lines = [f"{x},{y}" for x, y in points.tolist()]
    text = "\n".join(lines).encode()
    ply = b"ply\nformat binary_little_endian 1.0\nelement vertex 600000\n"
    ply += b"property double x\nproperty double y\nend_header\n" + points.tobytes() + b"tail"
    noted = "".join(f'{line},"caf\xe9\r\n{i}"\r\n' for i, line in enumerate(lines))
    forms = [
        (npy(points), "1,2"),
        (npy(np.asfortranarray(points)), "1,2"),
        (gzip.compress(text, 1), "1,2"),
        (text.replace(b",", b";").replace(b".", b","), "1,2"),
        (text.decode().encode("utf-16"), "1,2"),
        (ply, "x,y"),
        (("x,y,note\r\n" + noted).encode("cp1252"), "x,y"),
    ]
    write("q.csv", "0.1,0.2,0.7,0.9\n0,0,1,1\n")
    seen = set()
    for content, columns in forms:
        write("p.data", content)
        for source in ["p.data", "-"]:
            sketched(f"{source} {BOXES} --weights w.npy --columns {columns}", input=content)
            seen.add(tuple(answers("sum made.rf q.csv")))
    assert len(seen) == 1
    assert seen.pop()[1] == np.load("w.npy").sum()


def test_a_fault_late_in_a_stream_is_placed():
    good = b"x,y\n" + b"0.25,0.125\n\n" * 800000
    line = f"sketch - {BOXES} -o s.rf"
    message = refusal(line, input=good + b"0.5,1.5\n")
    assert "row 800001 (line 1600002), column 2 (y): the point is outside" in message
    assert "row 800001 (line 1600002), column 1" in refusal(line, input=good + b"a,1\n")
    assert "truncated" in refusal(line, input=gzip.compress(good, 1)[:-9])
    array = npy(np.zeros((600000, 2)))
    assert "lacks 1 of the rows" in refusal(line, input=array[:-1])
    assert "2 bytes follow" in refusal(line, input=array + b"xx")
    np.save("w.npy", np.ones(7))
    assert "fewer weights" in refusal(f"{line} --weights w.npy", input=array)
    assert not Path("s.rf").exists()
    assert b"skipped 1 rows" in run(f"{line} --skip-invalid", input=good + b",1\n").stderr


def peak_memory(points):
    source = subprocess.Popen(command(f"generate uniform -n {points}"), stdout=subprocess.PIPE)
    with source:
        reader = subprocess.Popen(
            command(f"sketch - {BOXES} -o s.rf"),
            stdin=source.stdout,
            env={**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=0"},
        )
        _, reader.returncode, usage = os.wait4(reader.pid, 0)
    assert reader.returncode == 0
    return usage.ru_maxrss


def test_memory_does_not_grow_with_a_stream():
    assert peak_memory(4000000) < peak_memory(500000) + 16000


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("sketch p.csv --abs-eps 1 -o s.rf", 2, "needs --for"),
        ("sketch p.csv --for box -o s.rf", 2, "needs --abs-eps"),
        ("sketch - --for box --abs-eps 1 -o s.rf", 2, "needs --domain"),
        ("sketch p.csv --for box --abs-eps 1 --folds min -o s.rf", 2, "go with --weight"),
        ("sketch p.csv --for box --abs-eps 1 --domain 0,9 -o s.rf", 1, "2 dimensions"),
        ("sketch p.csv --for ball --abs-eps 1e-5 -o s.rf", 1, "smallest error that fits"),
        ("count made.rf -r 1", 1, "keeps no points"),
        ("list made.rf p.csv -r 1", 1, "does not answer lists"),
        ("count made.rf p.csv -r 1 --abs-eps 0.01", 1, "absolute slack of 0.05"),
        ("sum made.rf p.csv -r 1", 1, "without sum"),
    ],
)
def test_refusals(line, status, words):
    write("p.csv", "x,y\n0,0\n1,1\n")
    sketched(f"p.csv {BOXES}")
    assert words in refusal(line, status, input=b"")


def test_the_error_that_is_named_fits():
    write("p.csv", "x,y\n0,0\n1,1\n")
    line = "sketch p.csv --for simplex --max-memory 8M -o s.rf --abs-eps"
    run(f"{line} {refusal(f'{line} 0.001').split()[-1]}")
    write("q.csv", "-1,-1,1,-1,-1,3\n")
    assert rows("count s.rf q.csv --side outer --max-memory 8M") == [["count"], ["1"]]
