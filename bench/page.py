"""Runs suites through bench/run, and writes their tables into docs/performance.md.

A table stands between the comments "<!-- NAME -->" and "<!-- end -->". The README's table is made
from those of the page. Without names every suite runs, except sedona.
"""

import argparse
import re
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from headlines import jobs_table

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build-bench"
RELEASE = "d38efb4"  # 1.0
PAGE, README = Path("docs/performance.md"), Path("README.md")

TIMING = "--repeats 3 --slice 30 --budget 400"
SMALL = "--points 20000 --queries 2000"

# The arguments of bench/run for each suite, and those that a trial adds.
SUITES = {
    "standard": (f"--suite standard {TIMING}", SMALL),
    "sorted": (f"--suite sorted {TIMING} --workloads small|medium|large|slack|list|nearest", SMALL),
    "versus": (f"versus {RELEASE} --rounds 5 --budget 4", SMALL),
    "python": ("python", SMALL),
    "scipy": ("scipy", "--points 10 2000 --repeats 1"),
    "answers": ("answers", f"{SMALL} --polygons 500 --lines 100"),
    "analyses": ("analyses", "--scale 0.01 --repeats 1"),
    "cliffs": (f"--suite cliffs {TIMING} --slice 20 --budget 100", SMALL),
    "lidar": (f"--suite lidar {TIMING}", "--engines Rangefold --repeats 1"),
    "folds": (f"--suite folds {TIMING} --queries 250000", SMALL),
    "polygons": (f"--suite polygons {TIMING}", SMALL),
    "files": ("files --repeats 2 --earlier {release}/bin/rangefold", "--points 20000 --repeats 1"),
    "scaling": (f"--suite scaling {TIMING}", SMALL),
    "orthogonal": (f"--suite orthogonal {TIMING} --queries 250000", SMALL),
    "updates": (f"--suite updates {TIMING} --points 500000", SMALL),
    "sketches": (f"--suite sketches {TIMING} --queries 200000", f"{SMALL} --workloads box"),
    "stream": ("stream --points 3e7", "--points 2e6"),
    "tradeoff": (
        f"gamma {{images}}/gamma.png {TIMING} --queries 500000",
        f"{SMALL} --workloads uniform",
    ),
    "ranks": ("ranks", "--points 1e5 --repeats 1"),
    "trie": ("trie", "5000"),
    "paper": ("paper {images}/paper.png", ""),
    "sedona": ("sedona", "--points 20000 --polygons 500 --centres 5000 --repeats 1"),
}


def block(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


def read_block(path: Path, name: str) -> str:
    found = block(name).search(path.read_text())
    if not found:
        sys.exit(f"{path} has no place for {name}")
    return found[0].strip()


def write_block(path: Path, name: str, text: str) -> None:
    read_block(path, name)
    path.write_text(block(name).sub(lambda _: f"\n{text.strip()}\n\n", path.read_text(), count=1))


def output_of(*words: object) -> str:
    return subprocess.check_output([str(word) for word in words], text=True, cwd=ROOT)


def describe_machine() -> str:
    """The benchmark's own first line, which names the processor, and the compiler."""
    nothing = ("--suite", "orthogonal", "--workloads", "^$", "--points", 1, "--queries", 1)
    processor = output_of(BUILD / "bin/rangefold-bench", *nothing).splitlines()[0]
    compiler = re.search(r"CMAKE_C_COMPILER:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text())
    assert compiler
    return f"{processor}\nCompiler: {output_of(compiler[1], '--version').splitlines()[0]}."


def build_release() -> Path:
    """Builds both sides of `versus`, and the program of the release."""
    output_of(ROOT / "bench/run", "versus", RELEASE, "--help")
    commit = output_of("git", "rev-parse", RELEASE).strip()
    folder = ROOT / "build-bench-versus" / commit / "build"
    output_of("cmake", "--build", folder, "--target", "rangefold_cli")
    return folder


def measure(name: str, places: dict[str, Path], trial: bool, machine: str) -> str:
    """The suite's output without its padding, or nothing if it failed or had no rows."""
    usual, added = SUITES[name]
    words = [word.format(**places) for word in (usual.split() + added.split() * trial)]
    start = time.monotonic()
    try:
        text = output_of(ROOT / "bench/run", *words)
    except subprocess.CalledProcessError:
        return ""
    print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)
    has_rows = sum(line.startswith("|") for line in text.splitlines()) > 2
    return re.sub(" +", " ", text.removeprefix(machine.splitlines()[0])) if has_rows else ""


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run all", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--build", action="store_true", help="only build what the suites need")
    parser.add_argument("--trial", action="store_true", help="small sizes, into build-bench/trial")
    given = parser.parse_args()
    if unknown := set(given.suites) - SUITES.keys():
        parser.error(f"there is no suite {min(unknown)}")
    names = given.suites or [name for name in SUITES if name != "sedona"]
    release = build_release() if {"versus", "files"} & set(names) else ROOT
    if given.build:
        return
    top = BUILD / "trial" if given.trial else ROOT
    if given.trial:
        (top / "docs/images").mkdir(parents=True, exist_ok=True)
        for path in (PAGE, README):
            shutil.copy(ROOT / path, top / path)
    page, machine = top / PAGE, describe_machine()
    if given.suites and not given.trial and read_block(page, "machine") not in ("", machine):
        sys.exit("The page is from another machine; run all the suites.")
    write_block(page, "machine", machine)
    failed = []
    for name in names:
        table = measure(
            name, {"release": release, "images": top / "docs/images"}, given.trial, machine
        )
        # A failure empties the place, since the old table may be from another machine.
        write_block(page, name, table)
        failed += [] if table else [name]
    write_block(top / README, "speed", jobs_table(partial(read_block, page)))
    if failed:
        sys.exit(f"No table came from: {' '.join(failed)}")


if __name__ == "__main__":
    main()
