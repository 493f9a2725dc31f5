/* A table's use of a converter. rangefold_files/reading.py is the other end, and has the protocol.
 *
 * Starting a converter takes longer than reading most files, so one that has served a table waits
 * for the next, until the program ends. One thread at a time opens, reads and closes such tables.
 */
#ifndef RANGEFOLD_CONVERTED_CONNECTION_H
#define RANGEFOLD_CONVERTED_CONNECTION_H

#include "io/converted/kinds.h"
#include "io/converter/process.h"
#include "io/table.h"

typedef struct connection {
    const file_kind *kind;
    converter process;
    bool is_at_rest; /* the converter waits for an order, so another table could have it */
    bool is_reading; /* batches are to come */
    size_t rows;     /* of the file, at most */
    size_t rows_left, batch_rows; /* of the share, at most; of the batch that comes next */
} connection;

/* Has a converter open the table's file. If `describes`, its description comes next, after which
 * the caller sets `is_at_rest`. */
bool connection_open(connection *link, const table *input, bool describes, failure *why);

/* Asks for the table's share of the rows, unless those are coming already. `wanted` says what of
 * each row. Gives the most rows that this reading of the table takes: all, or one batch. */
bool connection_request(connection *link, table *input, const int64_t *wanted, size_t count,
                        size_t *most_rows, failure *why);

/* After the frames of a batch. */
bool connection_next_batch(connection *link, failure *why);

/* Whether a reading that has taken so many rows goes on with another batch. */
static inline bool connection_continues(const connection *link, const table *input, size_t rows)
{
    return link->is_reading && !(input->in_batches && rows > 0);
}

void connection_close(connection *link);

#endif
