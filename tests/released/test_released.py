"""What was released still works: files, pickles, flags and signatures.

Nothing in 1.0/ ever changes. A release that adds a format or a name gets a folder of its own.
"""

import inspect
import io
import os
import pickle
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.name[0].isdigit())


def program(line, folder=None):
    command = [os.environ["RANGEFOLD"], *line.split()]
    return subprocess.check_output(command, cwd=folder, text=True)


def lines_of(name):
    return [
        (folder, *line.split(" | "))
        for folder in RELEASES
        for line in (folder / name).read_text().splitlines()
        if not line.startswith("#")
    ]


@pytest.mark.parametrize(("folder", "file", "made", "query"), lines_of("files.txt"))
def test_saved_files_answer_as_their_points_do(folder, file, made, query):
    _, source, *options = made.split()
    asked, *rest = query.split()
    saved = program(" ".join([asked, file, *rest]), folder)
    kept = [
        word
        for word in options
        if word.startswith(("--lonlat", "--periodic", "--boxes", "--skip", "--columns"))
    ]
    weight = [
        word
        for word in options
        if word.startswith("--weight")
        and asked in ("sum", "min", "max")
        and "--weight" not in query
    ]
    fresh = " ".join([asked, source, *rest, *kept, *weight])
    slack = re.search(r"--(abs-)?eps=\S+", made)
    if not slack:
        assert saved == program(fresh, folder)
        return
    # The inner and outer files hold the same ranges, less and more by the slack.
    exact = re.sub(r"--eps=\S+", "", fresh)
    found, *ends = (
        np.nan_to_num(np.genfromtxt(io.StringIO(text.replace('""', "")), skip_header=1))
        for text in (
            saved,
            *(program(exact.replace("queries", side), folder) for side in ("inner", "outer")),
        )
    )
    assert (ends[0] <= found).all()
    assert (found <= ends[1]).all()
    assert found.any()


@pytest.mark.parametrize(("folder", "verb", "options"), lines_of("options.txt"))
def test_no_option_is_gone(folder, verb, options):
    assert set(options.split()) <= set(re.findall(r"-[-a-z]+", program(f"{verb} --help")))


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        str(own.replace(annotation=own.empty)) + "!" * (own.kind == own.KEYWORD_ONLY)
        for own in parameters
    ]


@pytest.mark.parametrize(("folder", "name", "parameters"), lines_of("python.txt"))
def test_no_parameter_is_gone_or_moved(folder, name, parameters):
    package = pytest.importorskip("rangefold")
    owner, member = name.split(".")
    function = getattr(getattr(package, owner), member)
    now, then = signature_of(getattr(function, "fget", function)), parameters.split()
    positional = [own for own in then if not own.endswith("!") and not own.startswith("**")]
    assert now[: len(positional)] == positional
    assert set(then) <= set(now)


@pytest.mark.parametrize("folder", RELEASES)
def test_pickles_open(folder):
    pytest.importorskip("rangefold")
    index, trie, sketch, ranges, members = pickle.loads((folder / "objects.pickle").read_bytes())
    assert [int(index.sum(own)[0]) for own in ranges] == [3, 3, 3, 3, 3, 3]
    assert trie.list(ranges[0])[0].tolist() == [1, 70]
    assert sketch.count(ranges[0]).tolist() == [2]
    assert members.pairs().tolist() == [[0, 0], [0, 1]]
