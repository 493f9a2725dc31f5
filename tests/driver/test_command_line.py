"""Help, bad command lines and bad ranges."""

import re

import numpy as np
import pytest
from running import ROOT, refusal, run, write

VERBS = [
    "",
    "count",
    "sum",
    "mean",
    "min",
    "max",
    "any",
    "summary",
    "list",
    "tag",
    "nearest",
    "kth",
    "build",
    "sketch",
    "merge",
    "generate",
    "info",
]


@pytest.fixture(autouse=True)
def _points(_in_scratch_folder):
    write("p.csv", "x,y,w\n1,2,3\n4,5,nan\n")


@pytest.mark.parametrize("verb", VERBS)
def test_help_has_examples_and_documented_options(verb):
    text = run(f"{verb} --help").stdout.decode()
    assert f"Examples:\n  rangefold {verb}" in text
    pages = ["driver", "ranges", "columns", "pairs", "clusters", "density", "sketches"]
    manual = "".join((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    assert [name for name in re.findall(r"--[a-z-]+", text) if f"`{name}" not in manual] == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "start with a verb"),
        ("tally p.csv", "not a verb"),
        ("count", "needs POINTS"),
        ("count p.csv p.csv p.csv", "too many"),
        ("count p.csv", "--radius"),
        ("count p.csv --radius", "needs a value"),
        ("count p.csv --rad 1", "unknown option --rad"),
        ("count p.csv -r 1 -r 2", "twice"),
        ("count p.csv -r -1", "0 or more"),
        ("count p.csv -r nan", "0 or more"),
        ("count p.csv -r 1,,5", "between commas"),
        ("list p.csv -r 1,5", "one --radius"),
        ("list p.csv -r 1 --bounds", "does not apply"),
        ("nearest p.csv", "needs -k"),
        ("kth p.csv -k 0", "from 1 to"),
        ("count p.csv p.csv --exclude-self", "without QUERIES"),
        ("count p.csv p.csv --shape halfspace -r 1", "takes no --radius"),
        ("count p.csv --shape simplex", "needs a QUERIES"),
        ("count p.csv -r 1 --half-open", "boxes and polygons"),
        ("count p.csv -r 1 --eps 2", "from 0 to 1"),
        ("count p.csv -r 1 --eps 0.1 --abs-eps 1", "not both"),
        ("count p.csv -r 1 --open=no", "takes no value"),
        ("count p.csv -r 1 --shape star", "ball or box"),
        ("count p.csv -r 1 --threads 0", "from 1 to"),
        ("count p.csv -r 1 --isa mmx", "scalar"),
        ("count p.csv -r 1 --max-memory lots", "512M"),
        ("count p.csv -r 1 --weight w", "does not apply"),
        ("count p.csv -r 1 --columns x,,y", "not a list"),
        ("count p.csv -r 1 -o out.docx", ".npy"),
        ("count p.csv -r 1 -o ./p.csv", "overwritten"),
        ("count p.csv -r 1 --stats -", "different files"),
        ("count - - -r 1", "standard input"),
        ("sum p.csv -r 1", "--weight"),
        ("generate cauchy", "uniform"),
        ("generate uniform -d 33", "from 1 to 32"),
    ],
)
def test_bad_command_lines(line, message):
    assert message in refusal(line, status=2)


@pytest.mark.parametrize(
    ("line", "other", "message"),
    [
        ("count absent.csv -r 1", "", "absent.csv: cannot open"),
        ("count p.csv -r 1 --columns x,q", "", 'no column "q"'),
        ("count p.csv q.csv", "0,0,1\n0,0,-1\n", "q.csv: row 2 (line 2), column 3"),
        ("count p.csv q.csv", "0,0,nan\n", "q.csv: row 1 (line 1), column 3"),
        ("count p.csv q.csv", "0,0\n", "needs 3 columns"),
        ("count p.csv q.csv -r 1", "0,0,1\n", "needs 2 columns"),
        ("count p.csv q.csv --shape box", "0,0,1,1\n0,2,1,1\n", "q.csv: row 2"),
        ("sum p.csv -r 1 --weight w", "", "p.csv: row 2 (line 3), column 3 (w)"),
        ("sum p.csv -r 1 --weights q.csv", "1\n", "has 1 weights, but p.csv has 2 points"),
        ("sum p.csv -r 9 --weights q.csv", f"{2**62}\n" * 2, "q.csv: a sum"),
    ],
)
def test_bad_data(line, other, message):
    write("q.csv", other)
    assert message in refusal(line)


def test_max_memory(rng):
    np.save("p.npy", rng.random((200_000, 2)))
    assert "--max-memory" in refusal("count p.npy -r 0 --max-memory 3M")
    run("count p.npy -r 0 --max-memory 0.25GiB")
