/* The geometries that come from the converter, batch by batch: as WKB, as the text of a cell, or
 * as GeoArrow's nested lists of coordinates. */
#ifndef RANGEFOLD_CONVERTED_SHAPES_H
#define RANGEFOLD_CONVERTED_SHAPES_H

#include "io/converter/process.h"
#include "io/geometry/rows.h"

/* Zeros make one without rows. */
typedef struct shape_batches {
    struct shape_batch *batches;
    size_t count, room;
    size_t rows;
} shape_batches;

bool receive_shapes(shape_batches *all, converter *process, size_t rows, pool *memory,
                    failure *why);
geometry_rows rows_of_shapes(const shape_batches *all);
/* `memory` is the pool that they were received into. */
void free_shapes(shape_batches *all, pool *memory);

/* Receives `count` + 1 offsets that rise from 0. */
int64_t *receive_offsets(converter *process, size_t count, pool *memory, failure *why);

#endif
