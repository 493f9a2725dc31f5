"""Calls on one trie or sketch take turns, and a fork never copies one that is half changed."""

import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    """A lock that is free in a forked child, where the thread that held it does not exist."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        _every_lock.add(self)


class _Changes:
    """The threads that are changing an index. A fork waits for them, and holds back new ones."""

    def __init__(self) -> None:
        self.state = threading.Condition()
        self.changing: list[int] = []
        self.forking: set[int] = set()


_every_lock: weakref.WeakSet[Turns] = weakref.WeakSet()
_changes = _Changes()


@contextmanager
def no_fork() -> Iterator[None]:
    """Forks wait for the block, so it must take no lock and issue no warning."""
    changes, thread = _changes, threading.get_ident()
    try:
        with changes.state:
            # A signal handler may start a change while its thread is in one, or is about to fork.
            while changes.forking and thread not in (*changes.changing, *changes.forking):
                changes.state.wait()
            changes.changing.append(thread)
        yield
    finally:
        with changes.state:
            if thread in changes.changing:
                changes.changing.remove(thread)
            changes.state.notify_all()


def _before_fork() -> None:
    with _changes.state:
        _changes.forking.add(threading.get_ident())
        _changes.state.wait_for(lambda: _changes.forking.issuperset(_changes.changing))


def _resume_parent() -> None:
    with _changes.state:
        _changes.forking.discard(threading.get_ident())
        _changes.state.notify_all()


def _resume_child() -> None:
    global _changes
    _changes = _Changes()
    for turns in _every_lock:
        turns.lock = threading.RLock()


os.register_at_fork(
    before=_before_fork, after_in_parent=_resume_parent, after_in_child=_resume_child
)
