/* The dump verb: a table as raw arrays, which is how the Python package reads files. */
#include "driver/options/columns.h"
#include "driver/verbs/verbs.h"
#include "io/binary/saved.h"
#include "io/geometry/columns.h"
#include "io/input/open.h"

#include <strings.h>
#include <unistd.h>

enum { BLOCK_ROWS = 4096, END_OF_CELL = 0xff /* which UTF-8 never has */ };

/* ---- Records. A failed write is found when the program flushes its output. ---- */

static void put_bytes(const void *bytes, size_t size)
{
    if (size > 0)
        (void)fwrite(bytes, 1, size, stdout);
}

static void put_header(const char *role, const char *type, const char *name, size_t bytes)
{
    printf("%s %s %zu %zu\n%s", role, type, strlen(name), bytes, name);
}

static void put_fact(const char *role, const char *text)
{
    put_header(role, "none", text, 0);
}

static void put_numbers(const char *role, const column *values, size_t rows)
{
    bool whole = column_is_whole(values);
    for (size_t row = 0; whole && row < rows; row++)
        whole = !column_is_empty(values, row);
    put_header(role, whole ? "int64" : "float64", values->name, rows * sizeof(double));
    union {
        int64_t integer;
        double real;
    } block[BLOCK_ROWS];
    for (size_t first = 0; first < rows; first += BLOCK_ROWS) {
        size_t count = rows - first < BLOCK_ROWS ? rows - first : BLOCK_ROWS;
        for (size_t i = 0; i < count; i++)
            if (whole)
                block[i].integer = column_integer(values, first + i);
            else
                block[i].real = column_real(values, first + i);
        put_bytes(block, count * sizeof *block);
    }
}

/* Returns the number of bytes, and writes them unless `stream` is NULL. */
static size_t put_cells(const column *values, size_t rows, FILE *stream)
{
    size_t bytes = rows;
    for (size_t row = 0; row < rows; row++) {
        text_cell cell = column_is_empty(values, row) ? (text_cell){0} : column_text(values, row);
        for (const char *at = cell.text.begin; at < cell.text.end; at++, bytes++) {
            at += cell.quoted && *at == '"' && at + 1 < cell.text.end && at[1] == '"';
            if (stream)
                (void)putc_unlocked((unsigned char)*at == END_OF_CELL ? '?' : *at, stream);
        }
        if (stream)
            (void)putc_unlocked(END_OF_CELL, stream);
    }
    return bytes;
}

static void put_column(const column *values, size_t rows)
{
    if (values->type != COLUMN_TEXT) {
        put_numbers("column", values, rows);
        return;
    }
    put_header("column", "text", values->name, put_cells(values, rows, NULL));
    put_cells(values, rows, stdout);
}

static void put_level(const char *name, polygon_level level)
{
    static const int64_t start = 0;
    size_t bytes = (level.count + 1) * sizeof start;
    put_header("polygons", "int64", name, bytes);
    put_bytes(level.count ? level.offsets : &start, bytes);
}

static void put_polygons(const polygon_set *set)
{
    size_t bytes = set->vertices.count * 2 * sizeof(double);
    put_header("polygons", "float64", "vertices", bytes);
    put_bytes(set->vertices.data, bytes);
    put_level("rings", set->ring_ends);
    put_level("parts", set->part_ends);
    put_level("rows", set->row_ends);
    if (set->kinds) {
        put_header("kinds", "uint8", "", set->part_ends.count);
        put_bytes(set->kinds, set->part_ends.count);
    }
}

/* ---- Choosing the columns ---- */

static bool find_named(const table *input, const char *name, size_t *position, failure *why)
{
    table_heading facts = heading_of(input);
    size_t found = find_column(&facts, name, strlen(name), position);
    for (size_t i = 0; found == 0 && i < input->column_count; i++) {
        char label[32];
        (void)snprintf(label, sizeof label, "column%zu", i + 1);
        found = !*input->columns[i].name && strcmp(name, label) == 0;
        *position = i;
    }
    if (found == 1)
        return true;
    failure_set(why, EXIT_BAD_RUN, "%s: has %s column \"%s\"", input->file.name,
                found ? "more than one" : "no", name);
    mention_columns(&facts, why);
    return false;
}

static bool list_named(const table *input, const settings *given, column_list *list, failure *why)
{
    if (!new_column_list(input, list, why))
        return false;
    for (size_t i = 1; i < given->operand_count; i++) {
        size_t position = 0;
        if (!*given->operands[i])
            continue;
        if (!find_named(input, given->operands[i], &position, why))
            return false;
        if (!is_listed(*list, position))
            list->positions[list->count++] = position;
    }
    return true;
}

/* The columns that were named, or else all; but not the text that the geometry is read from. */
static bool choose_shown(table *input, const settings *given, column_list *shown, failure *why)
{
    if (!list_named(input, given, shown, why) ||
        (input->geometry && !table_choose_geometry(input, *shown, why)) ||
        !list_named(input, given, shown, why))
        return false;
    for (size_t i = 0; given->operand_count == 1 && i + input->point_axes < input->column_count;
         i++)
        shown->positions[shown->count++] = i;
    const geometry_columns *found = input->geometry;
    size_t kept = 0;
    for (size_t i = 0; i < shown->count; i++) {
        size_t position = shown->positions[i];
        if (!found || (position != found->points && position != found->polygons))
            shown->positions[kept++] = position;
    }
    shown->count = kept;
    return true;
}

/* Points among other geometries are parts like those. A column of lines is the table's geometry,
 * and stays its text too, unless other columns are named as axes. */
static void take_other_geometries(table *input)
{
    const geometry_columns *found = input->geometry;
    table_heading facts = heading_of(input);
    if (!found || input->has_polygons)
        return;
    if (found->are_mixed || (found->lines != NO_COLUMN && !input->point_axes && input->has_names &&
                             family_of_table(&facts) == AXES_UNKNOWN))
        table_take_outlines(input);
}

/* The columns of the points: those of a geometry, or the first three of a cloud. */
static column_list axes_of(const table *input, size_t room[3])
{
    bool cloud = heading_of(input).is_cloud && input->column_count >= 3;
    column_list axes = {cloud ? 3 : input->point_axes, room};
    for (size_t i = 0; i < axes.count; i++)
        room[i] = cloud ? i : input->column_count - axes.count + i;
    return axes;
}

static void request_columns(const table *input, column_list wanted, table_request *request)
{
    for (size_t i = 0; i < wanted.count; i++) {
        size_t position = wanted.positions[i];
        column_list *list = input->columns[position].numeric ? &request->values : &request->copies;
        if (!is_listed(*list, position))
            list->positions[list->count++] = position;
    }
}

static const column *column_at(const table_request *request, const table_data *data,
                               size_t position)
{
    for (size_t i = 0; i < request->values.count; i++)
        if (request->values.positions[i] == position)
            return &data->values[i];
    size_t copy = 0;
    while (request->copies.positions[copy] != position)
        copy++;
    return &data->copies[copy];
}

/* ---- Words among numbers ---- */

static bool means_no_value(span text)
{
    static const char *const words[] = {"", "na", "n/a", "nan", "null", "none", "\\n"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strlen(words[i]) == span_length(text) &&
            (!*words[i] || strncasecmp(words[i], text.begin, span_length(text)) == 0))
            return true;
    return false;
}

static bool has_gap(const column *values, size_t rows)
{
    for (size_t row = 0; row < rows; row++)
        if (isnan(column_real(values, row)))
            return true;
    return false;
}

static void note_words(const table *input, const column *values, const column *cells, size_t rows)
{
    size_t words = 0;
    size_t first = 0;
    for (size_t row = 0; cells->type == COLUMN_TEXT && row < rows; row++)
        if (isnan(column_real(values, row)) && !column_is_empty(cells, row) &&
            !means_no_value(column_text(cells, row).text) && words++ == 0)
            first = row;
    if (words > 0)
        tell_user("%s: in %zu of %zu rows the column \"%s\" has text, which is read as NaN; the "
                  "first is row %zu",
                  input->file.name, words, rows, values->name, first + 1);
}

/* A column of text is judged by its first rows, so a later word must not vanish unremarked. */
static bool review_gaps(table *input, const table_request *request, const table_data *data,
                        failure *why)
{
    table_request again = {.lenient = true};
    if (!new_column_list(input, &again.copies, why))
        return false;
    for (size_t i = 0; input->text.begin && i < request->values.count; i++)
        if (request->values.positions[i] + input->point_axes < input->column_count &&
            has_gap(&data->values[i], data->rows))
            again.copies.positions[again.copies.count++] = request->values.positions[i];
    table_data cells = {0};
    if (again.copies.count > 0 && !table_read(input, &again, &cells, why))
        return false;
    for (size_t i = 0; cells.rows == data->rows && i < again.copies.count; i++)
        note_words(input, column_at(request, data, again.copies.positions[i]), &cells.copies[i],
                   data->rows);
    return true;
}

/* ---- The verb ---- */

static void put_facts(const table *input, size_t rows)
{
    char count[32];
    (void)snprintf(count, sizeof count, "%zu", rows);
    put_fact("rows", count);
    if (input->crs)
        put_fact("crs", input->crs);
    else if (input->format->is_lonlat)
        put_fact("lonlat", "");
    if (heading_of(input).is_geometry_file || heading_of(input).is_cloud)
        put_fact("spatial", "");
    if (input->column_count > input->point_axes && !input->has_names)
        put_fact("unnamed", "");
}

static bool dump_table(table *input, const settings *given, failure *why)
{
    if (saved_of(input))
        return FAIL(why, "%s: is a saved index or sketch, whose points cannot be read back",
                    input->file.name);
    column_list shown;
    if (!choose_shown(input, given, &shown, why))
        return false;
    take_other_geometries(input);
    table_request request = {
        .lenient = true, .polygons = input->has_polygons, .all_parts = input->has_polygons};
    if (!new_column_list(input, &request.values, why) ||
        !new_column_list(input, &request.copies, why))
        return false;
    size_t room[3];
    column_list axes = input->geometry && input->geometry->are_mixed ? (column_list){0, room}
                                                                     : axes_of(input, room);
    request_columns(input, shown, &request);
    request_columns(input, axes, &request);
    table_data data = {0};
    bool is_blank = input->column_count == 0 && !input->has_polygons;
    if (!is_blank &&
        !(table_read(input, &request, &data, why) && review_gaps(input, &request, &data, why)))
        return false;
    put_facts(input, data.rows);
    for (size_t i = 0; i < shown.count; i++)
        put_column(column_at(&request, &data, shown.positions[i]), data.rows);
    for (size_t i = 0; i < axes.count; i++)
        put_numbers("axis", column_at(&request, &data, axes.positions[i]), data.rows);
    if (request.polygons)
        put_polygons(&data.polygons);
    return true;
}

static bool run_dump(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    if (isatty(STDOUT_FILENO))
        return FAIL_USAGE(why, "dump writes raw bytes, so send them to a pipe or a file");
    table input;
    bool done = table_open(&input, given->operands[0], &given->tables, memory, why) &&
                dump_table(&input, given, why);
    table_close(&input);
    return done;
}

const verb dump_verb = {
    .name = "dump",
    .operands = "FILE [COLUMN...]",
    .least_operands = 1,
    .most_operands = TABLE_MAX_COLUMNS + 1,
    .option_groups = OPTIONS_TEXT | OPTIONS_THREADS,
    .summary = "hand a data file to another program, as raw arrays",
    .details = "Writes the named columns, or all, and the geometry to standard output, for\n"
               "Python's rangefold.read. Each record is a line of a role, a type and two sizes,\n"
               "then a name and data of those sizes. Numbers are in this machine's byte order,\n"
               "and each cell of text ends in the byte 255.\n",
    .examples = "  rangefold dump cities.csv name population > cities.raw\n",
    .run = run_dump,
};
