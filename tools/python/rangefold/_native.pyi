from collections.abc import Callable
from typing import Any, TypedDict

from rangefold._arrays import Array
from rangefold._axes import Axes, Heading
from rangefold._batch import Settings
from rangefold._saved import Packed
from rangefold._shapes import Prepared

version: str
AXES_EARTH: int
AXES_PLANE: int
RF_GAUSSIAN_REACH: int
RF_MAX_CATEGORIES: int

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

# The index, the ranges, the options, the axes and their family.
Request = tuple[Handle, tuple[int, Array | None, Array | None, Prepared], Settings, Axes, int]
# A list's owner, its number of ids, and the addresses of its offsets, ids, distances and
# displacements.
Listed = tuple[Handle, int, int, int, int, int]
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
def statistic_at(number: int, /) -> tuple[Any, ...] | None: ...
def metric_at(number: int, /) -> tuple[Any, ...] | None: ...
def kernel_at(number: int, /) -> tuple[Any, ...] | None: ...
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
def lines(vertices: Array, paths: Array, lines: Array, /) -> Handle: ...
def polygons(vertices: Array, rings: Array, parts: Array, polygons: Array, /) -> Handle: ...
def attach_categories(index: Handle, labels: Array, count: int, /) -> Handle: ...

# Each query returns its notes and its result.
def fold(
    request: Request, name: str, weights: Handle | None, outputs: tuple[Array | None, ...], /
) -> tuple[bytes, None]: ...
def summary(
    request: Request,
    columns: tuple[tuple[int, Handle | None, Array, Array | None], ...],
    by: Handle | None,
    /,
) -> tuple[bytes, None]: ...
def neighbours(
    request: Request, k: int, only_last: bool, distances: Array, ids: Array, /
) -> tuple[bytes, None]: ...
def tag(request: Request, tags: Array, /) -> tuple[bytes, None]: ...
def pairs(
    request: Request,
    weights: Handle | None,
    centre_weights: Array | None,
    products: Array | None,
    counts_and_bounds: tuple[Array | None, ...],
    /,
) -> tuple[bytes, None]: ...
def cluster(
    request: Request, min_points: int, labels: Array, core: Array, /
) -> tuple[bytes, None]: ...
def smooth(
    request: Request,
    is_mean: bool,
    kernel: tuple[int, float, float],
    weights: Handle | None,
    results: Array,
    /,
) -> tuple[bytes, None]: ...
def members(
    request: Request, distances: bool, displacements: bool, once: bool, ordered: bool, /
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

# KDTree's calls. Arrays are packed, and centres that are None are the tree's own points.
def kd_build(points: Array, periods: Array | None, /) -> Handle: ...
def kd_nodes(tree: Handle, /) -> int: ...
def kd_nearest(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    distances: Array,
    ids: Array,
    /,
) -> None: ...
def kd_count(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    counts: Array,
    /,
) -> None: ...
def kd_pairs(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    centre_weights: Array | None,
    weights: Array | None,
    counts: Array,
    products: Array,
    /,
) -> None: ...
def kd_lists(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    cells: Array | None,
    /,
) -> Any: ...
def kd_links(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    allocate: Callable[[int], Array] | None,
    /,
) -> Any: ...
def kd_distances(
    tree: Handle,
    centres: Array | Handle | None,
    radii: float | Array,
    p: float,
    eps: float,
    threads: int,
    transposed: bool,
    allocate: Callable[[int], Array] | None,
    /,
) -> Any: ...
