/* The columns that are saved with an index, as its attachments. The program and the Python package
 * both write and read them with this code, which needs only the C library and allocates nothing.
 * docs/saved-index.md has the format. */
#ifndef RANGEFOLD_ATTACHMENTS_H
#define RANGEFOLD_ATTACHMENTS_H

#include <rangefold.h>

typedef struct saved_weight {
    const void *data; /* a double, or an int64_t, for each row */
    bool integers;
} saved_weight;

typedef struct saved_columns {
    const char **names; /* of the index's axes and then of the weights; "" for none */
    saved_weight *weights;
    size_t weight_count;
    uint64_t rows;            /* of the input that the index was built from */
    const int64_t *kept_rows; /* the input row of each point, if some were skipped; or NULL */
    /* For a trie with gaps in its ids, which has no input rows: the weights have a row for each id,
     * and `rows` counts those. */
    bool by_id;
    const char *crs; /* as the input declared it, without a terminating zero */
    size_t crs_bytes;
} saved_columns;

/* The most attachments that there are beside the weights. */
enum { FIXED_ATTACHMENTS = 3 };

/* The room that pack_columns needs for its `text`. */
size_t packed_text_bytes(const saved_columns *columns, const rf_index_info *index);

/* Fills `attachments` and returns their number. They point into `columns` and `text`. */
size_t pack_columns(const saved_columns *columns, const rf_index_info *index, char *text,
                    rf_attachment *attachments);

typedef enum unpacking {
    COLUMNS_FOUND,
    COLUMNS_ABSENT, /* as in an index that another program saved: no names, weights or CRS */
    COLUMNS_DAMAGED
} unpacking;

/* Set `weights` beforehand to room for as many as the index has attachments, and `names` to room
 * for its dimensions more. What is found points into the index. */
unpacking unpack_columns(const rf_index_info *index, saved_columns *columns);

#define DAMAGED_COLUMNS "the saved index is damaged: its columns do not fit it"

#endif
