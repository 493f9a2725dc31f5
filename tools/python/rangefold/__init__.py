"""Bulk geometric range queries, exact or with a guaranteed slack at the boundary.

index = rangefold.Index(points, weights)
counts = index.count(centres, radius)
sums = index.sum(rangefold.Boxes(lows, highs))
"""

from rangefold import _library
from rangefold._angles import ARCMIN, ARCSEC, DEGREE
from rangefold._categories import Categories
from rangefold._generic import ranges
from rangefold._index import Index
from rangefold._kdtree import KDTree
from rangefold._layer import Layer
from rangefold._lines import Lines
from rangefold._members import Members
from rangefold._native import version as __version__
from rangefold._notes import InputWarning
from rangefold._polygons import Polygons
from rangefold._reading import read
from rangefold._shapes import Boxes, Cubes, Halfspaces, Polytopes, Ranges, Simplices
from rangefold._sketch import Sketch

FOLDS = tuple(_library.FOLDS)
KERNELS = _library.KERNELS
METRICS = _library.METRICS
SHAPES = tuple(_library.SHAPES)

__all__ = [
    "ARCMIN",
    "ARCSEC",
    "DEGREE",
    "FOLDS",
    "KERNELS",
    "METRICS",
    "SHAPES",
    "Boxes",
    "Categories",
    "Cubes",
    "Halfspaces",
    "Index",
    "InputWarning",
    "KDTree",
    "Layer",
    "Lines",
    "Members",
    "Polygons",
    "Polytopes",
    "Ranges",
    "Simplices",
    "Sketch",
    "__version__",
    "ranges",
    "read",
]

# Pickles and help name the package, and not its private modules.
for _class in (
    Boxes,
    Categories,
    Cubes,
    Halfspaces,
    Index,
    InputWarning,
    KDTree,
    Layer,
    Lines,
    Members,
    Polygons,
    Polytopes,
    Ranges,
    Simplices,
    Sketch,
):
    _class.__module__ = __name__
