"""Small inputs that are easy to misread, each with its right result.

In cases/cases.json, `run` is the command line, `right` the lines of output, and `or_says` words
that a note or a refusal may have in their place, or must have if there is no `right`.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from running import command

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def test_every_folder_is_a_case():
    folders = [path.name for path in FOLDER.iterdir() if path.is_dir()]
    assert sorted(folders) == sorted(case["name"] for case in CASES)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    shutil.copytree(FOLDER / case["name"], ".", dirs_exist_ok=True)
    done = subprocess.run(
        command(case["run"]), capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode in (0, 1, 2), done.stderr
    assert "Sanitizer" not in done.stderr
    assert "runtime error" not in done.stderr
    is_right = done.returncode == 0 and done.stdout.splitlines() == case.get("right")
    says = "or_says" in case and case["or_says"] in done.stderr
    assert is_right or says, done.stdout + done.stderr
