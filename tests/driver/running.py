"""Runs the program named by the environment variable RANGEFOLD."""

import csv
import io
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

PROGRAM = os.path.abspath(os.environ["RANGEFOLD"])
ROOT = Path(__file__).resolve().parents[2]


def command(line):
    return [PROGRAM, *shlex.split(line)]


def run(line, status=0, **options):
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(
        command(line), stderr=subprocess.PIPE, timeout=120, check=False, **options
    )
    assert done.returncode == status, done.stderr.decode()
    assert b"Sanitizer" not in done.stderr, done.stderr.decode()
    assert b"runtime error" not in done.stderr, done.stderr.decode()
    return done


def refusal(line, status=1, **options):
    done = run(line, status, **options)
    assert not done.stdout
    return done.stderr.decode()


def rows(line, **options):
    text = run(line, **options).stdout.decode()
    return list(csv.reader(io.StringIO(text, newline="")))


def answers(line, **options):
    run(f"{line} -o answers.npy", **options)
    return np.load("answers.npy")


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def real_data(name):
    assert os.environ.get("REAL_DATA") != "never", "call this from the test itself"
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def distances(points, centres):
    """A row for each centre; squares are added in axis order, as the library adds them."""
    squares = np.zeros((len(centres), len(points)))
    for axis in range(points.shape[1]):
        squares += (points[None, :, axis] - centres[:, None, axis]) ** 2
    return np.sqrt(squares)
