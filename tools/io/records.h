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
} record_field;

/* A table's state. The format has checked that every field of every row lies within the file. */
typedef struct records {
    const char *data;
    size_t rows, stride;
    record_field *fields;
    size_t room;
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

uint64_t load_unsigned(const char *at, size_t size, bool big_endian);
double load_real(const char *at, const record_field *field);

/* A table_format's `read`. */
bool read_records(table *input, const table_request *request, table_data *data, failure *why);

#endif
