"""What the user is told when the converter is absent or misbehaves."""

import os

import pytest
from running import refusal, rows, write


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("kill -KILL $$", "the converter was ended by a signal"),
        ("echo one >&2; echo two >&2; exit 3", "stopped early, with status 3: two"),
        ("echo this is no frame at all; exec cat >/dev/null", "makes no sense"),
    ],
)
def test_a_broken_converter(script, message, monkeypatch):
    write("converter", f"#!/bin/sh\n{script}\n")
    os.chmod("converter", 0o755)
    monkeypatch.setenv("RANGEFOLD_CONVERTER", os.path.abspath("converter"))
    write("p", b"PAR1\0")
    said = refusal("count p -r 1 -o out.csv")
    assert message in said
    assert said.count("\n") == 1
    assert not os.path.exists("out.csv")


def test_an_absent_converter(monkeypatch):
    monkeypatch.setenv("RANGEFOLD_CONVERTER", os.path.abspath("absent"))
    write("p", b"PAR1\0")
    write("p.csv", "x,y\n1,2\n")
    for line in ("count p -r 1", "count p.csv p -r 1", "info p"):
        said = refusal(line)
        assert "p: reading Parquet needs the converter" in said
        assert "pip install '.[files]'" in said
    assert rows("count p.csv -r 1")[1:] == [["1"]]
