from typing import TypedDict

from rangefold._arrays import Array

version: str

class Handle: ...

class Info(TypedDict):
    kind: str
    dimensions: int
    points: int
    next_id: int
    bytes: int
    boxes: bool
    integers: bool
    abs_eps: float

def build(
    points: Array,
    limits: tuple[int, int],
    kind: int,
    leaf_size: int,
    sphere_radius: float,
    periods: Array | None,
    boxes: bool,
    eps: float,
    gamma: float,
    least_radius: float,
    most_radius: float,
    weight_columns: int,
    /,
) -> Handle: ...
def sketch(
    limits: tuple[int, int],
    shape: int,
    abs_eps: float,
    low: Array,
    high: Array,
    folds: int,
    cover_radius: float,
    table_radius: float,
    /,
) -> Handle: ...
def attach(index: Handle, values: Array, /) -> Handle: ...
def update(
    action: str, index: Handle, points: Array | None, column: Array | None, other: Handle = ..., /
) -> None: ...
def describe(index: Handle, /) -> Info: ...
def attachments(index: Handle, /) -> list[tuple[bytes, bytes]]: ...
def save(
    index: Handle, attachments: tuple[tuple[bytes, bytes], ...], path: bytes = ..., /
) -> bytes: ...
def load(source: bytes, is_path: bool, limits: tuple[int, int], /) -> Handle: ...
def polygons(vertices: Array, rings: Array, polygons: Array, /) -> Handle: ...
def query(
    name: str,
    index: Handle,
    weights: Handle | None,
    ranges: tuple[int, Array | None, Array | None, Handle | None],
    options: tuple[float, float, int, int, bool],
    k: int,
    outputs: tuple[Array | None, ...],
    /,
) -> tuple[Handle, int, int, int]: ...
