"""One ball in plain numbers takes a native way, which must not differ from that of a batch."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
import rangefold

GRID = np.indices((80, 80)).reshape(2, -1).T * 0.1
NAMED = {"lon": GRID[:, 0] - 4, "lat": GRID[:, 1]}
INDEXES: dict[str, Callable[[], rangefold.Index]] = {
    "grid": lambda: rangefold.Index(GRID),
    "trie": lambda: rangefold.Index(GRID, kind="trie"),
    "empty": lambda: rangefold.Index(GRID[:0], kind="trie"),
    "line": lambda: rangefold.Index(GRID[:, :1]),
    "periodic": lambda: rangefold.Index(GRID, periodic=8),
    "globe": lambda: rangefold.Index(GRID, lonlat=True),
    "degrees": lambda: rangefold.Index(NAMED),
    "swapped": lambda: rangefold.Index({"lat": NAMED["lat"], "lon": NAMED["lon"]}, lonlat=True),
    "boxes": lambda: rangefold.Index(np.hstack([GRID, GRID + 1]), boxes=True),
}
CENTRES = [
    *([0.3, 0.4], (1, 2), [[1.5, 2]], [(1.5, 2)], tuple(GRID[99]), [0.3], [[0.3]], 0.3, [], [[]]),
    *(GRID[99], GRID[99:100], GRID[:2], GRID[99, ::-1], GRID[99, :1], GRID[99:100].T),
    *(GRID[99].astype(kind) for kind in ("f4", "f2", ">f8", "i8", "i4", "M8[s]", "O")),
    *([358, 1], [1e3, 1e3], [np.nan, 0], [np.inf, 0], [2**53 + 1, 0], [2**70, 0], [True, 1]),
    *([1, 2, 3], ["1", 2], [None, 1], np.ma.array([1.0, 2], mask=[0, 1])),
]
SECONDS = {
    "count": [0.5, 0, 100, np.float64(0.3), np.inf, -1, np.nan, True, [0.5], "1", None],
    "list": [0.5, 0, 100, -1, None],
    "nearest": [1, 10, 4096, 4097, 0, 2.0, np.int64(3)],
}


def described(result: Any) -> Any:
    if isinstance(result, rangefold.Members):
        return described((result.offsets, result.ids)), result.id_limit
    if isinstance(result, tuple):
        return [described(part) for part in result]
    return type(result), result.dtype, result.shape, result.flags.writeable, result.tobytes()


def outcome(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            result = described(call(*arguments, **options))
        except (ValueError, TypeError, OverflowError, NotImplementedError) as error:
            result = repr(error)
    return result, [(str(note.message), note.filename) for note in notes]


@pytest.mark.parametrize("name", SECONDS)
@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.filterwarnings("ignore::rangefold.InputWarning")
def test_results_notes_and_errors_are_those_of_a_batch(kind: str, name: str) -> None:
    call = getattr(INDEXES[kind](), name)
    cases = [(centre, second, 0.0) for centre in CENTRES for second in SECONDS[name]]
    cases += [(CENTRES[0], 1, eps) for eps in (0.3, 1, 2, -1, np.nan)]
    for case in cases:
        # Any option, even at its default, takes the way of a batch.
        assert outcome(call, *case) == outcome(call, *case, boundary="closed"), case


@pytest.mark.parametrize("centre", [[0.3, 0.4], (1, 2), GRID[99], GRID[99:100], tuple(GRID[99])])
def test_plain_centres_make_no_batch(centre: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    index = rangefold.Index(GRID)
    monkeypatch.setattr(index, "_batch", None)
    assert index.count(centre, 0.25) == len(index.list(centre, 0.25)[0]) > 0
    assert index.nearest(centre, 3)[1].size == 3
