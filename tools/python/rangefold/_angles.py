"""Angles as lengths on the globe, where an index measures in metres."""

import math

EARTH_RADIUS = 6371008.8

DEGREE = math.pi / 180 * EARTH_RADIUS
ARCMIN = DEGREE / 60
ARCSEC = DEGREE / 3600
