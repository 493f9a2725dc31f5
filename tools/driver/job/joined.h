/* The table that is written: the columns of --keep and of --keep-point, any that numbers the rows,
 * and then a verb's results. job.h says how results name the rows of the inputs. */
#ifndef RANGEFOLD_JOB_JOINED_H
#define RANGEFOLD_JOB_JOINED_H

#include "driver/job/read/inputs.h"
#include "io/writers/writer.h"

typedef struct joined_table {
    const job_inputs *inputs;
    result_table layout;
    column *shown; /* room for the same columns of a piece */
    size_t first_result;
} joined_table;

/* Whether a result serves only --keep-point, and is not written. */
bool is_hidden(const job_inputs *inputs, const column *result);

/* Gives the kept columns their types and their names. If `is_numbered`, the column before the
 * results is the caller's to fill with input rows. */
bool join_layout(joined_table *joined, const job_inputs *inputs, const writer_format *format,
                 const result_table *results, bool is_numbered, failure *why);

/* Makes `all` of a piece of those results. It lasts until the next, or until `scratch` is released.
 */
bool join_piece(const joined_table *joined, const result_table *piece, const int64_t *queries,
                result_table *all, pool *scratch, failure *why);

#endif
