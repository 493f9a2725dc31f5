#include "io/input/folder_join.h"

#include "io/numbers.h"

typedef struct joining {
    const table_data *parts;
    size_t count, rows;
    pool *memory;
} joining;

/* ---- Coordinates ---- */

static void copy_numbers(rf_array from, rf_type type, char *to)
{
    rf_array packed = rf_packed(to, type, from.rows, from.columns);
    if (from.type == type && from.row_stride == packed.row_stride &&
        from.column_stride == packed.column_stride) {
        memcpy(to, from.data, from.rows * (size_t)packed.row_stride);
        return;
    }
    for (size_t row = 0; row < from.rows; row++)
        for (size_t i = 0; i < from.columns; i++, to += packed.column_stride) {
            const char *at = (const char *)from.data + (ptrdiff_t)row * from.row_stride +
                             (ptrdiff_t)i * from.column_stride;
            float narrow = 0;
            if (from.type == type) {
                memcpy(to, at, (size_t)packed.column_stride);
            } else {
                memcpy(&narrow, at, sizeof narrow);
                memcpy(to, &(double){narrow}, sizeof(double));
            }
        }
}

static bool join_coordinates(const joining *all, size_t columns, rf_array *joined, failure *why)
{
    rf_type type = all->rows ? RF_FLOAT32 : RF_FLOAT64;
    for (size_t i = 0; i < all->count; i++)
        if (all->parts[i].rows && all->parts[i].coordinates.type != RF_FLOAT32)
            type = RF_FLOAT64;
    *joined = rf_packed(NULL, type, all->rows, columns);
    char *next = pool_allocate(all->memory, all->rows, (size_t)joined->row_stride, why);
    joined->data = next;
    for (size_t i = 0; next && columns && i < all->count; i++) {
        if (all->parts[i].rows)
            copy_numbers(all->parts[i].coordinates, type, next);
        next += all->parts[i].rows * (size_t)joined->row_stride;
    }
    return next != NULL;
}

bool widen_coordinates(rf_array *coordinates, pool *memory, failure *why)
{
    double *wide =
        pool_allocate(memory, coordinates->rows, coordinates->columns * sizeof *wide, why);
    if (!wide)
        return false;
    copy_numbers(*coordinates, RF_FLOAT64, (char *)wide);
    *coordinates = rf_doubles(wide, coordinates->rows, coordinates->columns);
    return true;
}

/* ---- Columns ---- */

/* The values are numbered first, and then the copies. */
static column *column_at(const table_data *data, const table_request *request, size_t number)
{
    return number < request->values.count ? &data->values[number]
                                          : &data->copies[number - request->values.count];
}

bool has_value(const column *values, size_t rows)
{
    for (size_t row = 0; row < rows; row++)
        if (values->type == COLUMN_TEXT ? !column_is_empty(values, row)
                                        : !isnan(column_real(values, row)))
            return true;
    return false;
}

column_type wider_type(column_type a, column_type b)
{
    if (a == b || a == COLUMN_TEXT || b == COLUMN_TEXT)
        return a == b ? a : COLUMN_TEXT;
    return a == COLUMN_REAL || b == COLUMN_REAL ? COLUMN_REAL : COLUMN_INTEGER;
}

/* `room` takes the text of a number. */
static text_cell text_of(const column *values, size_t row, char room[NUMBER_MAX_TEXT])
{
    if (values->type == COLUMN_TEXT && !column_is_empty(values, row))
        return column_text(values, row);
    if (values->type == COLUMN_TEXT || isnan(column_real(values, row)))
        return (text_cell){span_of(""), false};
    const char *end = column_is_whole(values) ? format_int64(room, column_integer(values, row))
                                              : format_double(room, column_real(values, row));
    return (text_cell){{room, end}, false};
}

static bool copy_cells(const column *from, size_t rows, text_cell *to, pool *memory, failure *why)
{
    char room[NUMBER_MAX_TEXT];
    size_t bytes = 0;
    for (size_t row = 0; row < rows; row++)
        bytes += span_length(text_of(from, row, room).text);
    char *next = pool_allocate(memory, bytes, 1, why);
    for (size_t row = 0; next && row < rows; row++) {
        text_cell cell = text_of(from, row, room);
        size_t length = span_length(cell.text);
        if (length)
            memcpy(next, cell.text.begin, length);
        to[row] = (text_cell){{next, next + length}, cell.quoted};
        next += length;
    }
    return next != NULL;
}

/* A part without any value may be of any type, so it has no say in that of the whole. */
static void copy_values(const column *from, size_t rows, const column *to, size_t first)
{
    for (size_t row = 0; row < rows; row++) {
        bool is_empty =
            column_is_empty(from, row) || (column_is_whole(to) && !column_is_whole(from));
        if (to->witnesses)
            ((int64_t *)to->witnesses)[first + row] = is_empty ? -1 : 0;
        if (to->type == COLUMN_REAL)
            ((double *)to->data)[first + row] = column_real(from, row);
        else if (to->type == COLUMN_INTEGER && !is_empty)
            ((int64_t *)to->data)[first + row] = column_integer(from, row);
        else if (to->type == COLUMN_TRUTH && !is_empty)
            ((bool *)to->data)[first + row] = column_integer(from, row);
    }
}

static bool make_room(column *values, size_t rows, bool has_gaps, pool *memory, failure *why)
{
    size_t size = values->type == COLUMN_TEXT ? sizeof(text_cell) : sizeof(double);
    values->data = pool_allocate(memory, rows, size, why);
    if (values->data && has_gaps)
        values->witnesses = pool_allocate(memory, rows, sizeof(int64_t), why);
    return values->data && (values->witnesses || !has_gaps);
}

bool convert_column(column *values, size_t rows, column_type type, bool has_gaps, pool *memory,
                    failure *why)
{
    column from = *values;
    *values =
        (column){.name = from.name, .type = type, .stride = 1, .has_strings = from.has_strings};
    if (!make_room(values, rows, has_gaps, memory, why))
        return false;
    copy_values(&from, rows, values, 0);
    return type != COLUMN_TEXT || copy_cells(&from, rows, (text_cell *)values->data, memory, why);
}

static bool start_column(const joining *all, const table_request *request, size_t number,
                         column *joined, failure *why)
{
    *joined = (column){.stride = 1};
    bool is_typed = false;
    bool has_gaps = false;
    for (size_t i = 0; i < all->count; i++) {
        const column *part = column_at(&all->parts[i], request, number);
        bool counts = has_value(part, all->parts[i].rows);
        if (!is_typed)
            joined->type = part->type;
        else if (counts)
            joined->type = wider_type(joined->type, part->type);
        is_typed |= counts;
        has_gaps |= all->parts[i].rows && (part->witnesses || (!counts && all->count > 1));
    }
    return make_room(joined, all->rows, has_gaps, all->memory, why);
}

static bool join_column(const joining *all, const table_request *request, size_t number,
                        column *joined, failure *why)
{
    if (!start_column(all, request, number, joined, why))
        return false;
    for (size_t i = 0, first = 0; i < all->count; first += all->parts[i++].rows) {
        const column *part = column_at(&all->parts[i], request, number);
        copy_values(part, all->parts[i].rows, joined, first);
        if (joined->type == COLUMN_TEXT &&
            !copy_cells(part, all->parts[i].rows, (text_cell *)joined->data + first, all->memory,
                        why))
            return false;
    }
    return true;
}

/* ---- Polygons ---- */

static bool join_polygons(const joining *all, polygon_set *joined, failure *why)
{
    polygon_room room = {0};
    for (size_t i = 0; i < all->count; i++)
        polygons_add_room(&room, &all->parts[i].polygons);
    if (!polygons_start(joined, room, all->memory, why))
        return false;
    for (size_t i = 0; i < all->count; i++)
        polygons_append(joined, &all->parts[i].polygons, 0, all->parts[i].polygons.row_ends.count);
    return true;
}

bool join_rows(const table_data *parts, size_t count, const table_request *request,
               table_data *joined, pool *memory, failure *why)
{
    joining all = {parts, count, 0, memory};
    for (size_t i = 0; i < count; i++)
        all.rows += parts[i].rows;
    size_t columns = request->values.count + request->copies.count;
    *joined = (table_data){.rows = all.rows,
                           .values = pool_allocate(memory, columns, sizeof(column), why)};
    if (!joined->values)
        return false;
    joined->copies = joined->values + request->values.count;
    for (size_t i = 0; i < columns; i++)
        if (!join_column(&all, request, i, &joined->values[i], why))
            return false;
    return join_coordinates(&all, request->coordinates.count, &joined->coordinates, why) &&
           (!request->polygons || join_polygons(&all, &joined->polygons, why));
}
