/* Well-known text, with Z and M in any spelling, and PostGIS's "SRID=4326;" in front. */
#ifndef RANGEFOLD_GEOMETRY_WKT_H
#define RANGEFOLD_GEOMETRY_WKT_H

#include "io/geometry/sink.h"

/* The text must be one whole geometry. It has at most one vertex more than it has commas. */
bool parse_wkt(span text, geometry_sink *sink);

/* The type of the geometry that the text starts with, or GEOMETRY_NULL if it starts otherwise. */
geometry_type wkt_type(span text);

/* Where that geometry ends: at its last bracket, or if it has none, with EMPTY or its line. */
const char *wkt_end(span text);

#endif
