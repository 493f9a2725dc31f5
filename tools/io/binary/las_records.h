/* The variable-length records of a LAS file, before its points and after them. */
#ifndef RANGEFOLD_LAS_RECORDS_H
#define RANGEFOLD_LAS_RECORDS_H

#include "io/binary/records.h"

typedef struct las_directory {
    span before, after; /* each starts at its first record, and may be empty */
    uint64_t before_count, after_count;
} las_directory;

/* Adds a column for each number that is described among a point's extra bytes, which start at
 * `offset`. */
bool las_add_extra_columns(table *input, const las_directory *directory, size_t offset,
                           failure *why);
bool las_describes_extra_bytes(const las_directory *directory);

/* Sets input->crs. Of a file that has both WKT and GeoTIFF keys, the header says which counts. */
bool las_read_crs(table *input, const las_directory *directory, bool prefers_wkt, failure *why);

static inline uint64_t las_number(const char *start, size_t offset, size_t size)
{
    return load_unsigned(start + offset, size, false);
}

static inline double las_real(const char *start, size_t offset)
{
    return load_real(start + offset, &(record_field){.kind = 'f', .size = 8});
}

#endif
