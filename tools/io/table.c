#include "io/table.h"

bool table_set_columns(table *input, size_t count, failure *why)
{
    if (count > TABLE_MAX_COLUMNS)
        return FAIL(why, "%s: has more columns than the limit of %d", input->file.name,
                    TABLE_MAX_COLUMNS);
    input->columns = pool_allocate(input->memory, count, sizeof *input->columns, why);
    if (!input->columns)
        return false;
    input->column_count = count;
    for (size_t i = 0; i < count; i++)
        input->columns[i] = (column_info){.name = "", .numeric = true};
    return true;
}

static size_t start_of_part(size_t rows, size_t part, size_t parts)
{
    return rows / parts * part + rows % parts * part / parts;
}

size_t rows_of_share(table_share share, size_t rows, size_t *first)
{
    *first = 0;
    if (share.part >= share.parts)
        return share.parts ? 0 : rows;
    *first = start_of_part(rows, share.part, share.parts);
    return start_of_part(rows, share.part + 1, share.parts) - *first;
}

void keep_share(table *input, void *rows, size_t row_bytes, size_t *count)
{
    if (input->is_cut || input->options.share.parts == 0)
        return;
    input->is_cut = true;
    *count = rows_of_share(input->options.share, *count, &input->rows_before);
    memmove(rows, (char *)rows + input->rows_before * row_bytes, *count * row_bytes);
}

size_t row_in_file(const table *input, size_t row)
{
    return input->rows_before + (input->format->rows_above ? input->format->rows_above(input) : 0) +
           row;
}

void table_blame(const table *input, size_t row, size_t position, const char *cause, failure *why)
{
    if (input->format->blame) {
        input->format->blame(input, row, position, cause, why);
        return;
    }
    failure_set(why, EXIT_BAD_RUN, "%s: row %zu", input->file.name, row_in_file(input, row) + 1);
    table own = *input; /* as its format knows it */
    own.column_count -= own.point_axes;
    own.point_axes = 0;
    if (input->format->line_of)
        failure_append(why, " (line %zu)", input->lines_before + input->format->line_of(&own, row));
    else
        failure_append(why, " (index %zu)", input->rows_before + row);
    if (position != NO_COLUMN) {
        failure_append(why, ", column %zu", position + 1);
        if (*input->columns[position].name)
            failure_append(why, " (%s)", input->columns[position].name);
    }
    failure_append(why, ": %s", cause);
}
