/* Rows of results with their geometries as bytes, for a format that only one process can write. */
#ifndef RANGEFOLD_WRITERS_PACKED_ROWS_H
#define RANGEFOLD_WRITERS_PACKED_ROWS_H

#include "io/writers/relay.h"
#include "io/writers/writer.h"

bool pack_rows(const writer *sink, const result_table *piece, output *spool, failure *why);

/* Appends that many packed rows to the writer's own file, in the batches that they would be
 * written in if they were one piece. */
bool unpack_rows(writer *sink, const result_table *layout, relay *spools, size_t rows,
                 failure *why);

#endif
