"""The .npy reader and writer against NumPy."""

import io
from pathlib import Path

import numpy as np
import pytest
from running import answers, distances, refusal, write


def saved(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u4", "u8", "?"])
@pytest.mark.parametrize(("byte_order", "order"), [("<", "C"), ("<", "F"), (">", "C")])
def test_types_and_orders(rng, kind, byte_order, order):
    values = rng.uniform(0 if kind[0] == "u" else -100, 100, (40, 4))
    values[::3] *= 1e-7 if kind != "?" else 0
    table = values.astype(byte_order + kind, order=order)
    write("p.npy", saved(table))
    for columns in ([3, 1], [0, 1, 3]):
        points = table[:, columns].astype(float)
        listed = ",".join(str(column + 1) for column in columns)
        found = answers(f"count p.npy -r 50 --columns {listed} --keep 3")
        assert np.array_equal(found, np.c_[table[:, 2], (distances(points, points) <= 50).sum(1)])


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_versions_from_a_pipe(version):
    assert answers("count - -r 1", input=saved(np.arange(3.0), version)).tolist() == [2, 3, 2]


@pytest.mark.parametrize("line", ["count p.npy -r 1", "generate uniform -n 9000 -d 3"])
@pytest.mark.parametrize("count", [0, 5])
def test_output_is_what_numpy_writes(line, count):
    np.save("p.npy", np.zeros((count, 2)))
    assert saved(answers(line)) == Path("answers.npy").read_bytes()


GOOD = saved(np.zeros((4, 2)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD[:-1], "truncated"),
        (GOOD[:40], "truncated"),
        (GOOD[:7], "truncated"),
        (GOOD + GOOD, "one array only"),
        (GOOD.replace(b"(4, 2), }" + b" " * 18, b"(4611686018427387904, 2), }"), "truncated"),
        (GOOD.replace(b"\x01", b"\x04"), "version"),
        (GOOD.replace(b"shape", b"shope"), "damaged"),
        (saved(np.zeros((2, 2, 2))), "one dimension, or two"),
        (saved(np.zeros((2, 0))), "no columns"),
        (saved(np.zeros(2, complex)), "elements"),
        (saved(np.zeros(2, object)), "Python objects"),
        (saved(np.zeros((2, 2), "f8,f8")), "records must have one dimension"),
        (saved(np.array([[0, 0], [0, np.nan]])), "row 2 (index 1), column 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    write("p.npy", content)
    assert message in refusal("count p.npy -r 1")
