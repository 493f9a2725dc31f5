"""The README's commands, the man page and the completion."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from running import PROGRAM, ROOT, run

BUILD = Path(PROGRAM).parents[1]


def shell(script):
    path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
    return subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env={**os.environ, "PATH": path},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def test_the_readmes_commands_run():
    Path("tools").symlink_to(ROOT / "tools")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    # The third needs the converter.
    for script in blocks[:2]:
        shell(script)
        for name in re.findall(r"-o (\S+)", script):
            assert Path(name).stat().st_size > 0


def test_links_between_the_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page}: {file}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                anchors = [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings]
                assert anchor in anchors, f"{page}: {file}#{anchor}"


@pytest.fixture
def installed():
    shell(f"cmake --install {BUILD}/tools --prefix $PWD/usr")
    return Path("usr/share")


def test_the_man_page_has_every_option(installed):
    page = (installed / "man/man1/rangefold.1").read_text().replace("\\-", "-")
    for verb in ["max", "summary", "tag", "sketch", "generate"]:
        section = page.split(f".SH {verb.upper()}\n")[1].split(".SH")[0]
        options = re.findall(r"(?m)^  ... (--[a-z-]+)", run(f"{verb} --help").stdout.decode())
        assert re.findall(r"(?m)^\.B (?:-., )?(--[a-z-]+)", section) == options


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("m", "mean min max merge"),
        ("su", "sum summary"),
        ("tag --keep", "--keep --keep-point"),
        ("count --rad", "--radius --radius-range"),
        ("count p.csv --index t", "trie tradeoff"),
        ("count p.csv --shape p", "polytope polygon"),
        ("sketch p.csv --for p", "polytope"),
        ("sketch p.csv --folds m", "mean min max"),
        ("count p.csv --threads a", ""),
        ("generate cl", "clustered"),
        ("count p", ""),
    ],
)
def test_completion(installed, line, expected):
    script = f"""set +e; source {installed}/bash-completion/completions/rangefold
        COMP_WORDS=(rangefold {line}) COMP_CWORD={len(line.split())}
        _rangefold rangefold; echo "${{COMPREPLY[*]}}" """
    assert shell(script).strip() == expected
