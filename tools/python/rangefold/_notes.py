"""Notes on what was assumed about the input."""

import re
import sys
import warnings
from typing import Any


class InputWarning(UserWarning):
    """The input was read in a way that may not be what was meant.

    To make these warnings errors, call `warnings.simplefilter("error", rangefold.InputWarning)`.
    """


_FIGURE = re.compile(r"-?(inf|\d[\d.e+-]*)")

# What Python has shown, by the file and line of the call, and the words of the note.
_registries: dict[tuple[str, int, str], dict[Any, Any]] = {}


def note(text: str) -> None:
    """Warns at the caller's line. Notes that differ only in their figures count as repeats."""
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    file, line = frame.f_code.co_filename, frame.f_lineno
    registry = _registries.setdefault((file, line, _FIGURE.sub("", text)), {})
    # Python knows a repeat by its text, so a loop of queries would print a line for each.
    for key in [key for key in list(registry) if isinstance(key, tuple)]:
        registry[(text, *key[1:])] = registry.pop(key, True)
    module = frame.f_globals.get("__name__", "<string>")
    warnings.warn_explicit(text, InputWarning, file, line, module, registry)


def give_notes(notes: bytes) -> None:
    """The native half's notes, each of which ends in a zero byte."""
    for text in notes.decode(errors="replace").split("\0")[:-1]:
        note(text)
