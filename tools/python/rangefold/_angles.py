"""Angles as lengths on the globe, where an index measures in metres."""

import math

EARTH_RADIUS = 6371008.8

DEGREE = math.pi / 180 * EARTH_RADIUS
"""A degree of arc, in the metres of an index with lonlat=True. Multiply a radius by it."""
ARCMIN = DEGREE / 60
"""A minute of arc, in the metres of an index with lonlat=True."""
ARCSEC = DEGREE / 3600
"""A second of arc, in the metres of an index with lonlat=True."""
