/* A saved index as a table. Its columns are its axes, which cannot be read back, and then the
 * weights that were saved with it. */
#ifndef RANGEFOLD_SAVED_H
#define RANGEFOLD_SAVED_H

#include "io/attachments.h"
#include "io/output.h"
#include "io/table.h"

typedef struct saved_table {
    rf_index *index;          /* the table's own */
    size_t rows;              /* of the input that it was built from */
    const int64_t *kept_rows; /* the input row of each point, if some were skipped */
    const saved_weight *weights;
    const char *crs; /* to write: as the input declared it; or NULL */
} saved_table;

extern const table_format saved_format;

/* NULL unless the table is a saved index. */
const saved_table *saved_of(const table *input);

/* `columns` are the axes, of which only the names count, and then the weights, with `what->rows`
 * rows each. */
bool saved_write(output *file, const saved_table *what, const column *columns, size_t count,
                 pool *memory, failure *why);

#endif
