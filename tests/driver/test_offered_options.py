"""A verb's help offers only the options that can apply to it."""

import pytest
from running import refusal, run, write


@pytest.mark.parametrize(
    ("option", "offered", "not_offered"),
    [
        (b"--exclude-self ", "count list nearest kth summary", "tag build"),
        (b"--scale ", "count kth summary", "tag build"),
    ],
)
def test_help(option, offered, not_offered):
    for verb in f"{offered} {not_offered}".split():
        assert (option in run(f"{verb} --help").stdout) == (verb in offered.split()), verb


def test_what_was_accepted_still_is():
    write("p.csv", "x,y\n0,0\n")
    run("list p.csv -r 1 --scale log")
    run("nearest p.csv -k 1 --scale log")
    assert "does not apply to tag" in refusal("tag p.csv p.csv -r 1 --exclude-self", 2)
