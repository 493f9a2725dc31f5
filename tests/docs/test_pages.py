"""Runs the tutorial and the recipes as a reader would, and compares what the pages show.

Each `sh` or `python` block must print the `text` block that follows it, notes included, or else
nothing. Each picture must be made by the page's commands, under the name that it has in
docs/images. To renew a picture, copy the file that the failure names.
"""

import contextlib
import io
import os
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from pictures import read_png
from running import PROGRAM, ROOT

DOCS = ROOT / "docs"
STEP = re.compile(
    r"^```(?P<language>\w*)\n(?P<code>.*?)^```\n"
    r"(?:\n(?:<!--[^\n]* differ by (?P<percent>\d+)%\. -->\n)?```text\n(?P<shown>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
NUMBER = re.compile(r"(\d+(?:\.\d+)?)")

# The last digits of a distance on the globe depend on the mathematics library.
ROUNDING = 1e-8


def run_shell(code):
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", code],
        env={**os.environ, "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, code + result.stdout
    return result.stdout


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        # The package's notes about its input are of this class.
        warnings.simplefilter("error", UserWarning)
        exec(code, names)
    return printed.getvalue()


def words_and_numbers(text):
    parts = NUMBER.split(text)
    return parts[::2], [float(part) for part in parts[1::2]]


def check_output(step, printed):
    words, numbers = words_and_numbers(printed)
    shown_words, shown_numbers = words_and_numbers(step["shown"] or "")
    tolerance = int(step["percent"]) / 100 if step["percent"] else ROUNDING
    message = f"{step['code']}printed\n{printed}"
    assert words == shown_words, message
    assert numbers == pytest.approx(shown_numbers, rel=tolerance), message


def check_picture(made, shown):
    if made.read_bytes() == shown.read_bytes():
        return
    # Another zlib packs the same pixels differently, and rounding may change a few colours.
    new, old = read_png(made), read_png(shown)
    assert new.shape == old.shape, f"{made} is not the size of {shown}"
    assert np.any(new != old, axis=2).mean() < 0.001, f"{made} differs from {shown}"


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Gives a function that follows a page's text in a folder that stands for the checkout."""
    monkeypatch.chdir(tmp_path)
    Path("tools").symlink_to(ROOT / "tools")

    def follow_text(text):
        names = {}
        steps = list(STEP.finditer(text))
        assert steps
        for step in steps:
            assert step["language"] in ("sh", "python"), f"nothing checks\n{step['code']}"
            is_shell = step["language"] == "sh"
            printed = run_shell(step["code"]) if is_shell else run_python(step["code"], names)
            check_output(step, printed)
        for name in re.findall(r"-o (\S+\.\w+)", "".join(step["code"] for step in steps)):
            assert Path(name).stat().st_size > 0
        for name in re.findall(r"\]\(images/([^)]+)\)", text):
            check_picture(tmp_path / name, DOCS / "images" / name)

    return follow_text


def test_the_tutorial(follow):
    follow((DOCS / "tutorial.md").read_text("utf-8"))


SETUP, *RECIPES = re.split(r"(?m)^## ", (DOCS / "recipes.md").read_text("utf-8"))


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.partition("\n")[0])
def test_a_recipe_stands_alone(follow, recipe):
    follow(SETUP + recipe)
