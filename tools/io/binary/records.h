/* Tables of binary numbers at fixed strides: the body of .npy, LAS and PLY files. */
#ifndef RANGEFOLD_RECORDS_H
#define RANGEFOLD_RECORDS_H

#include "io/table.h"

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

typedef struct record_field {
    /* NumPy's letters: 'f', 'i', 'u' and 'b' are numbers, 'S' is bytes of text and 'U' UTF-32. Any
     * other cannot be read. */
    char kind;
    size_t size; /* bytes */
    bool big_endian;
    size_t offset;      /* of the first row's */
    int shift, bits;    /* if `bits` is not 0, only those count */
    double scale, base; /* if `scale` is not 0, the value is a real: number x scale + base */
    /* The number, before any scale, that stands for no value: the bits of an int64_t, a uint64_t or
     * a double, as the kind is. */
    bool has_no_data;
    uint64_t no_data;
} record_field;

/* A list within a row, as PLY has them: its length, and then its items. */
typedef struct record_list {
    size_t offset; /* in the row without its lists */
    record_field length;
    size_t item_bytes;
} record_list;

/* A table's state. The format has checked that every field of every row lies within the file. */
typedef struct records {
    const char *data;
    size_t rows, stride;
    record_field *fields;
    size_t room;
    /* If there are lists, the rows must be packed before they are read, and the stride and the
     * offsets are those of packed rows. A stream does that piece by piece. */
    record_list *lists;
    size_t list_count;
    bool needs_whole_file; /* it cannot be read in pieces */
} records;

/* Makes the state, without columns yet. */
records *records_start(table *input, failure *why);
bool records_add(table *input, span name, record_field field, failure *why);

/* Fails unless `rows` of `size` bytes lie between `data` and the end of the file. */
bool records_fit(const table *input, const char *data, uint64_t rows, size_t size, failure *why);

/* The same for the table's own rows, which a stream checks as they come. */
static inline bool records_follow(const table *input, const char *data, uint64_t rows, size_t size,
                                  failure *why)
{
    return input->partial || records_fit(input, data, rows, size, why);
}

/* Fails if there are more rows than an index or a batch can have. */
bool check_row_limit(const table *input, uint64_t rows, failure *why);

/* Copies up to `rows` rows from `bytes` to `out` without their lists, and returns how many it held
 * whole. The start of `bytes` moves past them. `out` may be that start, or NULL to only pass them.
 */
size_t pack_records(const records *all, span *bytes, size_t rows, char *out);

uint64_t load_unsigned(const char *at, size_t size, bool big_endian);
/* NaN for no value. */
double load_real(const char *at, const record_field *field);

/* A table_format's `read`. */
bool read_records(table *input, const table_request *request, table_data *data, failure *why);

#endif
