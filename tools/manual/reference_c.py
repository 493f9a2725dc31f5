"""The C reference, from the comments of rangefold.h.

A ruled comment starts a page, and the comment after it, which stands alone, opens the page. Every
other comment describes the declaration right below it.
"""

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from reference_page import Page, escaped, fenced, link, outside_code, wrapped

_RULE = re.compile(r"^/\* ---- (.+?) -+ \*/$", re.MULTILINE)
_ITEM = re.compile(
    r"""^(?:/\*(?P<comment>(?:(?!\*/).)*)\*/\n)?
    (?P<code>
        (?:\#define[^\n]*\n)+
      | static\ inline.*?\n\}\n
      | (?:typedef|enum)[^;\n]*\{\n.*?\n\}[^\n]*\n
      | (?:RF_API|typedef|enum)[^;]*;[^\n]*\n
    )?\n*""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_FUNCTION = re.compile(r"[\w\s*]*?\b(rf_\w+)\((.*)\);", re.DOTALL)
_BASICS = "c-basics.md"


class Item(NamedTuple):
    comment: str
    code: str  # empty for a comment that stands alone
    name: str  # empty for constants
    parameters: list[str] | None  # None unless it is a function


def _parameters(declared: str) -> list[str]:
    # A pointer to a function has its name in brackets, and then parameters of its own.
    plain = re.sub(r"\(\*(\w+)\)\([^)]*\)", r"\1", declared)
    return [] if plain == "void" else re.findall(r"(\w+)\s*(?:,|$)", plain)


def _declaration(code: str) -> str:
    """Without the words and the body that a caller does not need."""
    if code.startswith("static inline"):
        code = code.partition("\n{")[0] + ";"
    for prefix in ("RF_API ", "static inline "):
        if code.startswith(prefix):
            return code.removeprefix(prefix).replace("\n" + " " * len(prefix), "\n")
    return code


def _items(text: str) -> Iterator[Item]:
    text, at = text.strip() + "\n", 0
    while at < len(text):
        found = _ITEM.match(text, at)
        if not found or found.end() == at:
            raise SystemExit(f"rangefold.h: cannot read {text[at:].splitlines()[0]!r}")
        at = found.end()
        comment = " ".join(re.sub(r"\n \*", " ", found["comment"] or "").split())
        code = _declaration((found["code"] or "").rstrip())
        if function := _FUNCTION.match(code):
            yield Item(comment, code, function[1], _parameters(function[2]))
        else:
            named = re.search(r"(rf_\w+);$", code)
            yield Item(comment, code, named[1] if named else "", None)


def _prose(text: str, homes: dict[str, str], own: str = "") -> str:
    """Every name of the header becomes code, and a link if it has an entry."""

    def mark(found: re.Match[str]) -> str:
        name = found[0]
        return link(name, homes[name]) if name in homes and name != own else f"`{name}`"

    pattern = r"\b(?:rf|RF)_\w+"
    return wrapped(outside_code(escaped(text), lambda part: re.sub(pattern, mark, part)))


def _conventions(comment: str, homes: dict[str, str]) -> list[str]:
    """The header's first comment: an example, and then paragraphs that each start with a title."""
    _, lead, example, rules = re.sub(r"(?m)^ \* ?", "", comment).split("\n\n")
    blocks = [lead, fenced("c", textwrap.dedent(example))]
    for rule in re.split(r"\n(?=\S)", rules.strip()):
        title, text = rule.split(". ", 1)
        blocks += [f"## {title}", _prose(text, homes)]
    return blocks


def _file_of(title: str) -> str:
    subject, _, purpose = title.lower().partition(", for ")
    words = re.findall(r"\w+", subject.removeprefix("the "))
    return f"c-{'any-' if purpose else ''}{'-'.join(words)}.md"


def _add(page: Page, items: list[Item], homes: dict[str, str], shared: set[str]) -> None:
    constants: list[str] = []
    for comment, code, name, parameters in items:
        blocks = [_prose(comment, homes, name)] if comment else []
        if not code:
            page.blocks += blocks
        elif not name:
            constants += [*blocks, fenced("c", code)]
        else:
            page.check(name, comment, parameters or [], shared)
            page.blocks += [f"## {name}", *blocks, fenced("c", code)]
            page.names.append(name)
    page.blocks += ["## Constants", *constants] if constants else []


def c_pages(header: str) -> list[Page]:
    first_comment, _, rest = header.partition(" */\n")
    declarations = rest[rest.index("#define RF_VERSION") : rest.rindex("#ifdef __cplusplus")]
    # The pages then stay the same from one release to the next.
    declarations = re.sub(r'(RF_VERSION )".*"', r'\1"MAJOR.MINOR.PATCH"', declarations, count=1)
    first, *parts = _RULE.split(declarations)
    titled = zip(parts[::2], parts[1::2], strict=True)
    sections = {title: list(_items(text)) for title, text in titled}
    basics = list(_items(first))
    homes = {item.name: _file_of(title) for title, items in sections.items() for item in items}
    homes |= {item.name: _BASICS for item in basics}

    shared = set(re.findall(r"`(\w+)`", first_comment.partition("Parameters.")[2]))
    opening = (
        "Read this page before you use the library from C or C++. It defines the terms, and has "
        "the rules that hold for every call."
    )
    pages = [Page(_BASICS, "C: Basics", wrapped(opening), [], _conventions(first_comment, homes))]
    _add(pages[0], basics, homes, shared)
    for title, items in sections.items():
        opening = "" if items[0].code else items.pop(0).comment
        page = Page(_file_of(title), f"C: {title}", _prose(opening, homes))
        if not opening.startswith("Use "):
            page.faults.append(f'the section "{title}" does not open with when to use it')
        page.blocks.append(f"[Basics]({_BASICS}) has the terms and parameters that calls share.")
        _add(page, items, homes, shared | set(re.findall(r"`(\w+)`", opening)))
        pages.append(page)
    return pages
