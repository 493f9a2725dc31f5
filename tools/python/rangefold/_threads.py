"""Ctrl-C during the library's calls that cannot be cancelled."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future

from rangefold import _native


def interruptibly(make: Callable[[], _native.Handle], slow: bool) -> _native.Handle:
    """A build cannot be cancelled, so a slow one gets a thread, which Ctrl-C leaves behind."""
    if not slow:
        return make()
    outcome: Future[_native.Handle] = Future()

    def work() -> None:
        try:
            outcome.set_result(make())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result()
