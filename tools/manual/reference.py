#!/usr/bin/env python3
"""Writes docs/reference/ from the comments of rangefold.h and the package's docstrings.

    tools/manual/reference.py [FOLDER]

It needs no build. It fails, after writing, if a public call or a parameter has no description.
"""

import argparse
import sys
from pathlib import Path

from reference_c import c_pages
from reference_page import Page, link, wrapped
from reference_python import python_pages

ROOT = Path(__file__).resolve().parents[2]
NOTICE = "<!-- Written by tools/manual/reference.py. Edit the header or the docstrings instead. -->"


def markdown(page: Page) -> str:
    return "\n\n".join([f"# {page.title}", page.opening, *page.blocks, NOTICE]) + "\n"


def contents(languages: dict[str, list[Page]]) -> Page:
    opening = (
        "Use these pages to look up a call and its parameters. To learn how calls go together, "
        "start with the [examples](../examples/README.md), [Python](../python.md) or "
        "[the C library](../library.md)."
    )
    index = Page("README.md", "Reference", wrapped(opening))
    for language, pages in languages.items():
        rows = ["| Page | Describes |", "|---|---|"]
        for page in pages:
            links = ", ".join(link(name, page.file) for name in page.names)
            rows.append(f"| [{page.title.partition(': ')[2]}]({page.file}) | {links} |")
        index.blocks += [f"## {language}", "\n".join(rows)]
    return index


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "docs/reference")
    folder = parser.parse_args().folder

    header = (ROOT / "engine/include/rangefold.h").read_text(encoding="utf-8")
    languages = {"Python": python_pages(), "C": c_pages(header)}
    pages = [contents(languages), *languages["Python"], *languages["C"]]
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("*.md"):
        if NOTICE in old.read_text(encoding="utf-8"):
            old.unlink()
    for page in pages:
        (folder / page.file).write_text(markdown(page), encoding="utf-8")
    sys.exit("\n".join(fault for page in pages for fault in page.faults) or None)


if __name__ == "__main__":
    main()
