"""docs/reference/ is what its generator writes, and leaves out nothing that is public."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import rangefold

ROOT = Path(__file__).resolve().parents[2]
GENERATOR = "tools/manual/reference.py"
HEADER = "engine/include/rangefold.h"
PACKAGE = "tools/python/rangefold"


def generate(root, folder):
    command = [sys.executable, "-B", root / GENERATOR, folder]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True)


def pages_in(folder):
    return {page.name: page.read_text() for page in folder.glob("*.md")}


def headings():
    text = "".join(pages_in(ROOT / "docs/reference").values())
    return set(re.findall(r"(?m)^##+ (\S+)$", text))


def test_everything_is_described_and_the_pages_are_fresh(tmp_path):
    result = generate(ROOT, tmp_path)
    assert result.returncode == 0, result.stderr
    fresh, kept = pages_in(tmp_path), pages_in(ROOT / "docs/reference")
    stale = sorted(name for name in fresh | kept if fresh.get(name) != kept.get(name))
    assert not stale, f"these pages are stale; run {GENERATOR}"


def test_every_c_function_has_an_entry():
    code = re.sub(r"(?s)/\*.*?\*/", "", (ROOT / HEADER).read_text())
    functions = set(re.findall(r"\b(rf_\w+)\(", code))
    assert "rf_count" in functions
    assert functions - headings() == set()


def test_every_python_call_has_an_entry():
    """The generator reads the source, so this asks the package itself."""
    names = set(rangefold.__all__) - {"__version__"}
    classes = {name: own for name in names if inspect.isclass(own := getattr(rangefold, name))}
    for name, own in classes.items():
        # What comes from another public class, or from another package, is described there.
        bases = own.__mro__[1:]
        others = [b for b in bases if b in classes.values() or "rangefold" not in b.__module__]
        elsewhere = {member for base in others for member in dir(base)}
        for member in set(dir(own)) - elsewhere:
            found = getattr(own, member, None)
            if member[0] != "_" and (inspect.isroutine(found) or isinstance(found, property)):
                names.add(f"{name}.{member}")
    assert "Index.count" in names
    assert names - headings() == set()


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "complaint"),
    [
        (HEADER, r"/\*.*\*/\n(RF_API rf_status rf_count\()", r"\1", "rf_count has no description"),
        (HEADER, r"int64_t \*counts\)", "int64_t *tallies)", "does not say what `tallies` is"),
        (HEADER, r"/\* Use tags", "/* Tags", '"Tags" does not open with when to use it'),
        (f"{PACKAGE}/_folds.py", r'"""Whether each.*', "", "Index.any has no description"),
        (f"{PACKAGE}/_batch.py", r"abs_eps: float", "fuzz: float", "does not say what `fuzz` is"),
        (f"{PACKAGE}/__init__.py", r"__all__ = \[", '__all__ = ["Novel",', "Novel is on no page"),
    ],
)
def test_the_generator_reports_a_gap(tmp_path, file, pattern, replacement, complaint):
    for folder in (Path(GENERATOR).parent, Path(HEADER).parent, PACKAGE):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / file).write_text(re.sub(pattern, replacement, (ROOT / file).read_text()))
    result = generate(tmp_path, tmp_path / "pages")
    assert result.returncode == 1
    assert complaint in result.stderr


def test_links_lead_somewhere():
    pages = [ROOT / "CONTRIBUTING.md", ROOT / "docs/examples/README.md"]
    for page in [*pages, *(ROOT / "docs/reference").glob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page}: {file}"
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                anchors = [re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in titles]
                assert anchor in anchors, f"{page}: {file}#{anchor}"
