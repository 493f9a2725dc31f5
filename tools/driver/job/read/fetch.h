/* Cells of an input's rows, from the ranks that have read them. */
#ifndef RANGEFOLD_READ_FETCH_H
#define RANGEFOLD_READ_FETCH_H

#include "driver/job/read/inputs.h"

/* Collective. Each of the `count` columns has the input's rows of this rank, and is replaced by one
 * that shows the `wanted` rows of the whole input. A negative row has no value. */
bool fetch_columns(const peers *all, const input_file *input, const int64_t *wanted, size_t rows,
                   column *columns, size_t count, pool *memory, failure *why);

#endif
