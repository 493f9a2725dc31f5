"""Timing and checking, for the benchmarks that are written in Python."""

import math
import time
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Call = Callable[[], Any]
Setting = TypeVar("Setting")


def race(calls: list[Call], repeats: int) -> tuple[list[float], list[Any]]:
    """The calls take turns. Gives the best seconds and the last answer of each."""
    best, answers = [math.inf] * len(calls), [None] * len(calls)
    for _, (at, call) in product(range(repeats), enumerate(calls)):
        answers[at] = None  # freed off the clock
        start = time.perf_counter()
        answers[at] = call()
        best[at] = min(best[at], time.perf_counter() - start)
    return best, answers


def fastest(trials: Mapping[Setting, Call]) -> Setting:
    seconds = dict(zip(trials, race(list(trials.values()), 1)[0], strict=True))
    return min(seconds, key=seconds.__getitem__)


def require(agrees: Any, name: str) -> None:
    if not agrees:
        raise SystemExit(f"{name}: the answers differ, or are empty")
