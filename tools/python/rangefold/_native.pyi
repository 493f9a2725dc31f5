from typing import Any, TypedDict

from rangefold._arrays import Array
from rangefold._axes import Axes, Heading
from rangefold._saved import Packed
from rangefold._shapes import Prepared

version: str
AXES_EARTH: int
AXES_PLANE: int

class Handle: ...

class Info(TypedDict):
    kind: str
    dimensions: int
    points: int
    next_id: int
    bytes: int
    boxes: bool
    globe: bool
    periodic: bool
    integers: bool
    abs_eps: float

# A list's owner, the addresses of its offsets and its ids, and their number.
Listed = tuple[Handle | None, int, int, int]
# Positions, notes that each end in a zero byte, and whether latitude and longitude were swapped.
Chosen = tuple[tuple[int, ...], bytes, bool]

def point_columns(
    title: str, columns: Heading, selection: bool, globe: bool, boxes: bool, /
) -> Chosen: ...
def range_columns(title: str, columns: Heading, shape: str, axes: Axes, /) -> Chosen: ...
def read_axes(axes: Axes, crs: str, /) -> tuple[int, tuple[int, int], bytes]: ...
def upside_down(low_name: str, high_name: str, boxes: Array, /) -> bool: ...
def read_crs(declared: str, /) -> tuple[bytes, int]: ...
def same_crs(first: str, second: str, /) -> bool: ...
def shape_at(number: int, /) -> tuple[Any, ...] | None: ...
def fold_at(number: int, /) -> tuple[Any, ...] | None: ...
def row_length(shape: str, dimensions: int, /) -> int: ...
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
def read_columns(
    index: Handle, /
) -> tuple[list[bytes], list[tuple[bytes, int]], bytes | None, int, bytes]: ...
def save(index: Handle, columns: Packed, path: bytes = ..., /) -> bytes: ...
def load(source: bytes, is_path: bool, limits: tuple[int, int], /) -> Handle: ...
def polygons(vertices: Array, rings: Array, parts: Array, polygons: Array, /) -> Handle: ...
def query(
    name: str,
    index: Handle,
    weights: Handle | None,
    ranges: tuple[int, Array | None, Array | None, Prepared],
    options: tuple[float, float, int, int, bool],
    k: int,
    outputs: tuple[Array | None, ...],
    axes: Axes,
    family: int,
    /,
) -> tuple[bytes, Listed]: ...
def query_single(
    name: str,
    target: tuple[Handle, Axes, int, type, type],
    centre: object,
    radius: object,
    eps: object,
    k: object,
    /,
) -> tuple[bytes, bool, Any] | None: ...
