"""From a query's arguments to the batch that the library takes."""

from __future__ import annotations

from collections.abc import Mapping, Sized
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from rangefold._arrays import Array, choice
from rangefold._axes import Axes, read_rows
from rangefold._layer import Layer
from rangefold._library import METRICS, SHAPES
from rangefold._shapes import NO_POLYGONS, Prepared, Ranges
from rangefold._tables import numbers

Located = ArrayLike | Layer
Centres = Located | Ranges | None


class Options(TypedDict, total=False):
    abs_eps: float
    side: Literal["both", "inner", "outer"]
    boundary: Literal["closed", "open", "half-open"]
    exclude_self: bool
    metric: str | None


# eps, and then the options in their order, as the library takes them.
Settings = tuple[float, float, int, int, bool, str | None]


class Batch(NamedTuple):
    ranges: tuple[int, Array | None, Array | None, Prepared]
    axes: Axes
    options: Settings
    rows: int
    columns: int
    shape: tuple[int, ...]  # of the results


# What to write for the keywords of SciPy and scikit-learn, and for other likely ones.
_INSTEAD = {
    "r distance distance_upper_bound max_distance radii": "write radius=",
    "x X center centers centre points": "write centres=",
    "workers n_jobs threads": "write threads= when you make the index",
    "p": 'write metric="manhattan" for p=1, or metric="chebyshev" for p=inf',
    "return_length count_only": "count() gives the numbers, and list() the ids",
    "return_sorted sort_results": "list() gives ascending ids, and nearest() ascending distances",
    "return_distance distances": "list(distances=True), nearest() and kth() give distances",
    "displacements once ordered": "it is an option of list()",
    "unordered": "write list(ordered=False)",
    "n_neighbors k": "write nearest(centres, k)",
    "weight weights": "weights= is for sum(), mean(), min(), max(), their like and summary()",
    "kernel bandwidth": "it is an option of density() and mean(), on an index",
    "eps": "cluster() is exact, and the eps of DBSCAN is its radius=",
    "min_samples": "write cluster(radius, min_points)",
    "cumulative": "pairs() counts each bin, and np.cumsum adds them up",
    "by": "by= is for count(), the other folds and summary()",
    "lonlat periodic boxsize": "write lonlat= or periodic= when you make the index",
}


def settings_of(eps: float, options: Mapping[str, Any], accepted: type = Options) -> Settings:
    """`accepted` is the TypedDict of the query's keywords, which may have more than `Options`."""
    for name in options.keys() - accepted.__annotations__.keys():
        others = f"the options are {', '.join(accepted.__annotations__)}"
        advice = next((text for names, text in _INSTEAD.items() if name in names.split()), others)
        raise TypeError(f"got an unexpected keyword argument {name!r}; {advice}")
    metric = options.get("metric")
    if metric is not None:
        choice(metric, METRICS, "metric")
    return (
        eps,
        options.get("abs_eps", 0),
        choice(options.get("side", "both"), ("both", "inner", "outer"), "side"),
        choice(options.get("boundary", "closed"), ("closed", "open", "half-open"), "boundary"),
        options.get("exclude_self", False),
        metric,
    )


def _missing_radius(centres: Any) -> TypeError:
    first = centres[0] if isinstance(centres, list | tuple) and centres else centres
    if isinstance(first, dict) and "type" in first:
        return TypeError("centres need a radius; for polygons write rangefold.Polygons(shapes)")
    if centres is None or np.isscalar(centres):
        return TypeError("centres need a radius; for a ball around each point write radius=")
    return TypeError("centres need a radius")


def _radius_table(radii: Array, count: int) -> Array:
    if radii.ndim > 2 or radii.shape[1:] == (0,):
        raise ValueError(f"a radius cannot have the shape {radii.shape}")
    table = radii if radii.ndim == 2 else radii.reshape(-1, 1)
    if len(table) not in (1, count):
        raise ValueError(
            f"radius has {len(table)} rows for {count} centres; give one number, one for each "
            "centre, or for several around every centre one row, as in [[1, 5]]"
        )
    return table


def make_batch(
    axes: Axes,
    points: Sized,
    centres: Centres,
    radius: ArrayLike | None,
    settings: Settings,
) -> Batch:
    """`points` is the index, each of whose points is a centre if none is given."""
    if isinstance(radius, str):
        raise TypeError(f"radius must be a number, in metres on the globe, not {radius!r:.60}")
    radii = None if radius is None else numbers(radius, "radius")
    rows, prepared, count, single = None, NO_POLYGONS, 0, False
    if isinstance(centres, Ranges):
        if radius is not None:
            raise TypeError("a batch of ranges takes no radius; for slack write eps=")
        kind, radii = centres._shape, centres._radii
        rows, prepared, axes = centres._arranged(axes)
        count = len(points) if rows is None and prepared.handle is None else len(centres)
    elif radii is None and not (axes.boxes and centres is None):
        raise _missing_radius(centres)
    elif centres is None:
        kind, count = SHAPES["box" if axes.boxes else "ball"].number, len(points)
    else:
        kind = SHAPES["cube" if axes.boxes else "ball"].number
        (rows, _, _), single = read_rows(centres, "centres", axes)
        count = len(rows)
    alone = single or isinstance(centres, Ranges) and centres._single
    if alone and rows is not None and radii is not None and radii.ndim and len(radii) != 1:
        count, single = len(radii), False
        rows = np.broadcast_to(rows, (count, rows.shape[1]))
    shape: tuple[int, ...] = () if single else (count,)
    if radii is not None:
        shape += radii.shape[1:]
        radii = _radius_table(radii, count)
    columns = 1 if radii is None else radii.shape[1]
    return Batch((kind, rows, radii, prepared), axes, settings, count, columns, shape)
