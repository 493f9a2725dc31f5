"""What the C and the Python reference share: their pages, and how those are written."""

import re
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

WIDTH = 100


@dataclass
class Page:
    file: str
    title: str
    opening: str  # when to use what the page describes
    names: list[str] = field(default_factory=list)  # of its entries, for the index
    blocks: list[str] = field(default_factory=list)  # of Markdown
    faults: list[str] = field(default_factory=list)  # what its source leaves undescribed

    def check(self, name: str, text: str, parameters: Iterable[str], shared: set[str]) -> None:
        """Notes a missing description, or the parameters that neither it nor `shared` names."""
        if not text:
            self.faults.append(f"{name} has no description")
            return
        named = shared | set(re.findall(r"\w+", text))
        self.faults += [
            f"the description of {name} does not say what `{parameter}` is"
            for parameter in parameters
            if parameter not in named
        ]


def outside_code(text: str, change: Callable[[str], str]) -> str:
    """Changes the parts of a text that are not between backticks."""
    parts = re.split(r"(`[^`]*`)", text)
    return "".join(part if part.startswith("`") else change(part) for part in parts)


def escaped(text: str) -> str:
    """Formulas such as *index and a[i](x) would otherwise be read as markup."""
    return outside_code(text, lambda part: re.sub(r"(\*|<(?=\w)|\](?=\())", r"\\\1", part))


def wrapped(text: str, bullet: bool = False) -> str:
    # A sign stays with the word before it, as at the start of a line it would begin a list.
    tied = re.sub(r" (?=(?:[-+>]|>=|\d+[.)])(?: |$))", "\0", " ".join(text.split()))
    return textwrap.fill(
        tied,
        WIDTH,
        initial_indent="- " if bullet else "",
        subsequent_indent="  " if bullet else "",
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def fenced(language: str, code: str) -> str:
    return f"```{language}\n{code}\n```"


def link(name: str, file: str) -> str:
    """To the heading `name`, by the anchor that GitHub gives it."""
    return f"[`{name}`]({file}#{name.lower().replace('.', '')})"
