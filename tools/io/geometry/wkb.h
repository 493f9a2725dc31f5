/* Well-known binary in either byte order, with ISO's type numbers or PostGIS's flags and SRID. */
#ifndef RANGEFOLD_GEOMETRY_WKB_H
#define RANGEFOLD_GEOMETRY_WKB_H

#include "io/geometry/sink.h"

/* The least that a vertex takes, which bounds their number, but for a completed one. */
enum { WKB_VERTEX_BYTES = 16 };

/* The bytes must be one whole geometry. They need no alignment. If they stop within the vertex
 * that closes its last ring, and agree so far with the ring's first, that completes it. */
bool parse_wkb(span bytes, geometry_sink *sink);

/* The same, as hexadecimal digits of either case, after an optional \x or 0x. */
bool parse_hex_wkb(span text, geometry_sink *sink);

/* The end of the digits, if the text starts with the header of such a geometry; else NULL. */
const char *hex_wkb_end(span text);

#endif
