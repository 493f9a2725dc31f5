#include "io/binary/records.h"

#include "io/encoding.h"

#include <float.h>

enum { ROWS_PER_THREAD = 1 << 15 };

records *records_start(table *input, failure *why)
{
    return input->state = pool_allocate(input->memory, 1, sizeof(records), why);
}

bool records_add(table *input, span name, record_field field, failure *why)
{
    records *all = input->state;
    size_t count = input->column_count;
    if (count == TABLE_MAX_COLUMNS)
        return FAIL(why, "%s: has more columns than the limit of %d", input->file.name,
                    TABLE_MAX_COLUMNS);
    if (count == all->room) {
        all->room = 2 * count + 16;
        record_field *fields = pool_allocate(input->memory, all->room, sizeof *fields, why);
        column_info *columns = pool_allocate(input->memory, all->room, sizeof *columns, why);
        if (!fields || !columns)
            return false;
        all->fields = count ? memcpy(fields, all->fields, count * sizeof *fields) : fields;
        input->columns = count ? memcpy(columns, input->columns, count * sizeof *columns) : columns;
    }
    span text = name;
    const char *own = as_utf8(name, input->memory, &text, why)
                          ? pool_string(input->memory, text.begin, span_length(text), why)
                          : NULL;
    all->fields[count] = field;
    input->columns[count] = (column_info){own, field.kind && strchr("fiub", field.kind)};
    input->has_names |= span_length(name) > 0;
    input->column_count += own != NULL;
    return own != NULL;
}

bool records_fit(const table *input, const char *data, uint64_t rows, size_t size, failure *why)
{
    size_t held = (size_t)(input->file.bytes.end - data);
    if (size ? rows <= held / size : rows == 0)
        return true;
    return FAIL(why,
                "%s: the file is truncated: its header promises %llu rows of %zu bytes, but only "
                "%zu bytes follow",
                input->file.name, (unsigned long long)rows, size, held);
}

bool check_row_limit(const table *input, uint64_t rows, failure *why)
{
    return rows <= RF_MAX_ROWS ||
           FAIL(why, "%s: its header promises %llu rows, more than the limit of %u",
                input->file.name, (unsigned long long)rows, RF_MAX_ROWS);
}

/* Where the row that `bytes` starts with ends, or NULL if that is beyond them. Its fields go to
 * `out`, unless that is NULL. */
static const char *pass_row(const records *all, span bytes, char *out)
{
    for (size_t i = 0, done = 0; i <= all->list_count; i++) {
        const record_list *list = i < all->list_count ? &all->lists[i] : NULL;
        size_t fields = (list ? list->offset : all->stride) - done;
        if (fields + (list ? list->length.size : 0) > span_length(bytes))
            return NULL;
        if (out)
            memmove(out + done, bytes.begin, fields);
        done += fields;
        bytes.begin += fields;
        if (!list)
            break;
        uint64_t items = load_unsigned(bytes.begin, list->length.size, list->length.big_endian);
        bool negative = list->length.kind == 'i' && items >> (8 * list->length.size - 1);
        bytes.begin += list->length.size;
        if (negative || items > span_length(bytes) / list->item_bytes)
            return NULL;
        bytes.begin += items * list->item_bytes;
    }
    return bytes.begin;
}

size_t pack_records(const records *all, span *bytes, size_t rows, char *out)
{
    for (size_t row = 0; row < rows; row++) {
        /* A row that is not whole must stay as it is. */
        const char *end = pass_row(all, *bytes, NULL);
        if (!end)
            return row;
        if (out)
            pass_row(all, *bytes, out + row * all->stride);
        bytes->begin = end;
    }
    return rows;
}

uint64_t load_unsigned(const char *at, size_t size, bool big_endian)
{
    uint32_t narrow = 0;
    uint64_t bits = 0;
    if (big_endian == HOST_IS_BIG_ENDIAN && size >= sizeof narrow) {
        if (size == sizeof narrow)
            return *(uint32_t *)memcpy(&narrow, at, sizeof narrow);
        return *(uint64_t *)memcpy(&bits, at, sizeof bits);
    }
    for (size_t i = 0; i < size; i++)
        bits = bits << 8 | (unsigned char)at[big_endian ? i : size - 1 - i];
    return bits;
}

static int64_t load_integer(const char *at, const record_field *field)
{
    uint64_t bits = load_unsigned(at, field->size, field->big_endian);
    if (field->bits)
        return (int64_t)(bits >> field->shift & ((1U << field->bits) - 1));
    if (field->kind == 'b')
        return bits != 0;
    uint64_t sign = field->kind == 'i' ? (uint64_t)1 << (8 * field->size - 1) : 0;
    return (int64_t)((bits ^ sign) - sign);
}

static double half_as_real(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 0x1f);
    double fraction = (double)(bits & 0x3ff);
    double magnitude = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 0x1f)
        magnitude = fraction == 0 ? INFINITY : NAN;
    return bits >> 15 ? -magnitude : magnitude;
}

static double float_as_real(uint64_t bits, size_t size)
{
    union {
        uint32_t narrow_bits;
        float narrow;
        uint64_t wide_bits;
        double wide;
    } cast = {.wide_bits = bits};
    if (size == 8)
        return cast.wide;
    cast.narrow_bits = (uint32_t)bits;
    return size == 2 ? half_as_real(bits) : cast.narrow;
}

static bool is_no_data(const char *at, const record_field *field)
{
    if (field->kind != 'f')
        return (uint64_t)load_integer(at, field) == field->no_data;
    double value = float_as_real(load_unsigned(at, field->size, field->big_endian), field->size);
    double marker = float_as_real(field->no_data, sizeof marker);
    /* A writer may state -9999.9 in full, and its floats have that rounded. */
    return value == marker ||
           (field->size == 4 && fabs(marker) <= FLT_MAX && value == (float)marker);
}

double load_real(const char *at, const record_field *field)
{
    if (field->has_no_data && is_no_data(at, field))
        return NAN;
    double number = 0;
    if (field->kind == 'f')
        number = float_as_real(load_unsigned(at, field->size, field->big_endian), field->size);
    else
        number = field->kind == 'u' ? (double)(uint64_t)load_integer(at, field)
                                    : (double)load_integer(at, field);
    return field->scale != 0 ? number * field->scale + field->base : number;
}

static const char *cell_at(const records *all, size_t row, size_t position)
{
    return all->data + all->fields[position].offset + row * all->stride;
}

static int team_size(const table *input)
{
    return ((const records *)input->state)->rows > ROWS_PER_THREAD ? input->options.threads : 1;
}

/* Native floats at even steps are used where they lie. */
static bool view_in_place(const records *all, column_list list, rf_array *view)
{
    const record_field *first = list.count ? &all->fields[list.positions[0]] : NULL;
    ptrdiff_t step =
        list.count > 1 ? (ptrdiff_t)(all->fields[list.positions[1]].offset - first->offset) : 0;
    for (size_t i = 0; i < list.count; i++) {
        const record_field *field = &all->fields[list.positions[i]];
        if (field->kind != 'f' || field->size < 4 || field->size != first->size ||
            field->scale != 0 || field->has_no_data || field->big_endian != HOST_IS_BIG_ENDIAN ||
            field->offset != first->offset + i * (size_t)step)
            return false;
    }
    if (first)
        *view = (rf_array){all->data + first->offset,
                           first->size == 4 ? RF_FLOAT32 : RF_FLOAT64,
                           all->rows,
                           list.count,
                           (ptrdiff_t)all->stride,
                           step};
    return first != NULL;
}

static bool check_numeric(const table *input, size_t position, failure *why)
{
    return input->columns[position].numeric ||
           FAIL(why, "%s: column %zu (%s) does not hold numbers", input->file.name, position + 1,
                input->columns[position].name);
}

static bool read_coordinates(const table *input, column_list list, rf_array *view, failure *why)
{
    const records *all = input->state;
    for (size_t i = 0; i < list.count; i++)
        if (!check_numeric(input, list.positions[i], why))
            return false;
    if (view_in_place(all, list, view))
        return true;
    double *reals = pool_allocate(input->memory, all->rows, list.count * sizeof *reals, why);
    if (!reals)
        return false;
#pragma omp parallel for num_threads(team_size(input))
    for (size_t row = 0; row < all->rows; row++)
        for (size_t i = 0; i < list.count; i++)
            reals[row * list.count + i] =
                load_real(cell_at(all, row, list.positions[i]), &all->fields[list.positions[i]]);
    *view = rf_doubles(reals, all->rows, list.count);
    return true;
}

static bool has_gaps(const records *all, size_t position)
{
    const record_field *field = &all->fields[position];
    for (size_t row = 0; field->has_no_data && row < all->rows; row++)
        if (is_no_data(cell_at(all, row, position), field))
            return true;
    return false;
}

static bool mark_gaps(const table *input, size_t position, column *values, failure *why)
{
    const records *all = input->state;
    int64_t *witnesses = pool_allocate(input->memory, all->rows, sizeof *witnesses, why);
    for (size_t row = 0; witnesses && row < all->rows; row++)
        witnesses[row] = -(int64_t)is_no_data(cell_at(all, row, position), &all->fields[position]);
    values->witnesses = witnesses;
    return witnesses != NULL;
}

/* Integers stay exact beside gaps if the reader `heeds_witnesses`. For any other they become reals,
 * whose NaN it cannot take for a value. */
static bool read_numbers(const table *input, size_t position, bool heeds_witnesses, column *values,
                         failure *why)
{
    const records *all = input->state;
    const record_field *field = &all->fields[position];
    void *data = check_numeric(input, position, why)
                     ? pool_allocate(input->memory, all->rows, sizeof(double), why)
                     : NULL;
    if (!data)
        return false;
    bool whole = field->kind != 'f' && field->scale == 0;
    bool gaps = whole && has_gaps(all, position);
    if (gaps && heeds_witnesses && !mark_gaps(input, position, values, why))
        return false;
    values->type = whole && (!gaps || heeds_witnesses) ? COLUMN_INTEGER : COLUMN_REAL;
    values->data = data;
#pragma omp parallel for num_threads(team_size(input))
    for (size_t row = 0; row < all->rows; row++) {
        if (values->type == COLUMN_REAL)
            ((double *)data)[row] = load_real(cell_at(all, row, position), field);
        else
            ((int64_t *)data)[row] = load_integer(cell_at(all, row, position), field);
    }
    for (size_t row = 0; values->type == COLUMN_INTEGER && field->kind == 'u' && field->size == 8 &&
                         row < all->rows;
         row++)
        if (column_integer(values, row) < 0 && !column_is_empty(values, row)) {
            table_blame(input, row, position, "the integer does not fit in int64", why);
            return false;
        }
    return true;
}

/* Text ends at its first zero. */
static bool read_texts(const table *input, size_t position, column *values, failure *why)
{
    const records *all = input->state;
    const record_field *field = &all->fields[position];
    text_cell *cells = pool_allocate(input->memory, all->rows, sizeof *cells, why);
    char *next = pool_allocate(input->memory, all->rows, field->kind == 'U' ? field->size : 0, why);
    values->type = COLUMN_TEXT;
    values->data = cells;
    for (size_t row = 0; cells && next && row < all->rows; row++) {
        const char *at = cell_at(all, row, position);
        if (field->kind == 'S' && !as_utf8((span){at, at + strnlen(at, field->size)}, input->memory,
                                           &cells[row].text, why))
            return false;
        if (field->kind == 'S')
            continue;
        cells[row].text.begin = next;
        for (const char *end = at + field->size;
             at < end && load_unsigned(at, 4, field->big_endian); at += 4)
            next = put_utf8(next, (uint32_t)load_unsigned(at, 4, field->big_endian));
        cells[row].text.end = next;
    }
    return cells && next;
}

bool read_records(table *input, const table_request *request, table_data *data, failure *why)
{
    records *all = input->state;
    table_share share = input->options.share;
    if (share.parts) {
        all->rows = rows_of_share(share, all->rows, &input->rows_before);
        all->data += all->rows ? input->rows_before * all->stride : 0;
    }
    data->rows = all->rows;
    bool done = check_row_limit(input, all->rows, why) &&
                read_coordinates(input, request->coordinates, &data->coordinates, why);
    for (size_t i = 0; done && i < request->values.count; i++)
        done = read_numbers(input, request->values.positions[i], request->lenient, &data->values[i],
                            why);
    for (size_t i = 0; done && i < request->copies.count; i++) {
        size_t position = request->copies.positions[i];
        bool text = all->fields[position].kind == 'S' || all->fields[position].kind == 'U';
        done = text ? read_texts(input, position, &data->copies[i], why)
                    : read_numbers(input, position, true, &data->copies[i], why);
    }
    return done;
}
