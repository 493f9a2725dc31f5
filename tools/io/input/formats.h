/* The input formats. */
#ifndef RANGEFOLD_INPUT_FORMATS_H
#define RANGEFOLD_INPUT_FORMATS_H

#include "io/binary/saved.h"
#include "io/text/layout.h"

extern const table_format npy_format, las_format, ply_format;
extern const table_format geojson_format, wkt_format;

/* The format that these first bytes of a file show; NULL if they may be text. */
const table_format *binary_format_of(span start);
/* Any text is in some format. */
const table_format *text_format_of(span text);

#endif
