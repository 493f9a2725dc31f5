"""What was released still works: files, pickles, flags and signatures.

Nothing in the folder of a release ever changes.
A release that adds a format or a name gets a folder of its own.
"""

import inspect
import io
import os
import pickle
import re
import subprocess
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.name[0].isdigit())


def program(line, folder=None):
    command = [os.environ["RANGEFOLD"], *line.split()]
    return subprocess.check_output(command, cwd=folder, text=True)


def lines_of(name, releases=RELEASES):
    return [
        (folder, *line.split(" | "))
        for folder in releases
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


def test_each_version_of_the_format_has_a_file(tmp_path):
    saved = [(folder / file).read_bytes() for folder, file, _, _ in lines_of("files.txt")]
    versions = {int.from_bytes(own[8:12], "little") for own in saved}
    assert versions == set(range(1, max(versions) + 1))
    later = tmp_path / "later.rf"
    later.write_bytes(saved[0][:8] + (max(versions) + 1).to_bytes(4, "little") + saved[0][12:])
    done = subprocess.run(
        [os.environ["RANGEFOLD"], "info", later], capture_output=True, text=True, check=False
    )
    assert "newer than Rangefold" in done.stderr


def test_the_version_is_not_behind_a_release():
    def numbers(version):
        return [int(number) for number in version.split(".")]

    assert numbers(program("--version").split()[1]) >= max(numbers(own.name) for own in RELEASES)


# Release 1.0 has no such list.
@pytest.mark.parametrize(("folder", "line", "printed"), lines_of("answers.txt", RELEASES[1:]))
def test_commands_print_the_same_columns_and_answers(folder, line, printed):
    found = " ".join(program(line, folder).splitlines())
    assert re.sub(r"\d+\.\d+", lambda real: f"{float(real[0]):.12g}", found) == printed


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
    if name.startswith("neighbors."):  # it needs scikit-learn, so the package does not import it
        pytest.importorskip("rangefold.neighbors")
    function = attrgetter(name)(package)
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
