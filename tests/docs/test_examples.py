"""Every program in docs/examples/ prints what the .out file beside it holds."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "docs/examples"
SOURCES = sorted([*EXAMPLES.rglob("*.c"), *EXAMPLES.rglob("*.py")])


def command_for(source):
    if source.suffix == ".py":
        return [sys.executable, "-B", "-W", "error", source]
    build = Path(os.environ["RANGEFOLD"]).parents[1]
    return [build / "tests/bin" / f"example_{source.stem}"]


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_an_example_prints_its_output(source, tmp_path):
    printed = subprocess.check_output(command_for(source), cwd=tmp_path, text=True)
    assert printed == source.with_suffix(".out").read_text()


def test_the_index_names_every_example():
    index = (EXAMPLES / "README.md").read_text()
    assert {source.suffix for source in SOURCES} == {".c", ".py"}
    assert [own for own in SOURCES if f"]({own.relative_to(EXAMPLES)})" not in index] == []
