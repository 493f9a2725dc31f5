#include "driver/job/joined.h"

#include "driver/job/kept.h"
#include "driver/job/read/fetch.h"

#include <strings.h>

/* ---- Results that name rows of the inputs ---- */

/* What follows `point` in the name of a column of matched points; NULL for any other column. */
static const char *match_suffix(const column *result)
{
    size_t length = strlen("point");
    if (strncmp(result->name, "point", length) != 0)
        return NULL;
    const char *rest = result->name + length;
    return *rest == '\0' || *rest == '_' ? rest : NULL;
}

bool is_hidden(const job_inputs *inputs, const column *result)
{
    return inputs->needs.hides_matches && match_suffix(result);
}

/* The result that --keep follows; NULL if it goes by the rows' own queries. */
static const column *matched_queries(const job_inputs *inputs, const result_table *results)
{
    for (size_t j = 0; inputs->needs.rows == ROWS_OF_POINTS && j < results->column_count; j++)
        if (strcmp(results->columns[j].name, "query") == 0)
            return &results->columns[j];
    return NULL;
}

static bool may_lack(const column *values)
{
    return values->witnesses || values->has_gaps;
}

/* Makes each of `count` kept columns show the rows of their input that `matches` holds. */
static bool follow(const input_file *input, const column *matches, size_t rows, column *kept,
                   size_t count, pool *scratch, failure *why)
{
    const int64_t *shown = matches->data;
    bool is_packed = matches->stride == 1 && (!matches->witnesses || matches->witnesses == shown) &&
                     !matches->rows;
    if (!is_packed && count > 0) {
        int64_t *packed = pool_allocate(scratch, rows, sizeof *packed, why);
        if (!packed)
            return false;
        for (size_t row = 0; row < rows; row++)
            packed[row] = column_is_empty(matches, row) ? -1 : column_integer(matches, row);
        shown = packed;
    }
    const peers *all = input->contents.options.share.peers;
    if (all && count > 0)
        return fetch_columns(all, input, shown, rows, kept, count, scratch, why);
    for (size_t i = 0; i < count; i++)
        kept[i].rows = shown;
    return true;
}

/* ---- Names ---- */

static const char *concatenated(const char *first, const char *second, pool *memory, failure *why)
{
    char *both = pool_allocate(memory, strlen(first) + strlen(second) + 1, 1, why);
    if (both)
        memcpy(stpcpy(both, first), second, strlen(second) + 1);
    return both;
}

/* Databases take no notice of letter case. Of two kept columns, the first keeps its name. */
static bool is_taken(const joined_table *joined, const writer_format *format, size_t own,
                     size_t kept)
{
    const column *columns = joined->layout.columns;
    for (size_t j = 0; j < joined->layout.column_count; j++)
        if ((j < own || j >= kept) && strcasecmp(columns[j].name, columns[own].name) == 0)
            return true;
    const table *subject = &subject_of(joined->inputs)->contents;
    for (size_t j = 0; format->is_cloud && j < subject->column_count; j++)
        if (strcasecmp(subject->columns[j].name, columns[own].name) == 0)
            return true;
    return false;
}

/* A file of text may have two columns of one name, so there those of --keep stay as they are. */
static bool give_own_names(joined_table *joined, const writer_format *format, size_t kept,
                           failure *why)
{
    const job_inputs *inputs = joined->inputs;
    column *columns = joined->layout.columns;
    for (size_t i = format->has_types ? 0 : inputs->kept_count; i < kept; i++)
        while (is_taken(joined, format, i, kept)) {
            columns[i].name = concatenated(i < inputs->kept_count ? "query_" : "point_",
                                           columns[i].name, inputs->memory, why);
            if (!columns[i].name)
                return false;
        }
    return true;
}

/* ---- The layout ---- */

static column *add_column(joined_table *joined, column values)
{
    column *added = &joined->layout.columns[joined->layout.column_count++];
    *added = values;
    return added;
}

static bool add_kept_queries(joined_table *joined, const writer_format *format,
                             const result_table *results, failure *why)
{
    const job_inputs *inputs = joined->inputs;
    const column *matches = matched_queries(inputs, results);
    for (size_t i = 0; i < inputs->kept_count; i++) {
        column *kept = add_column(joined, inputs->kept[i]);
        if (format->has_types && !give_type(inputs->range_source, i, kept, inputs->memory, why))
            return false;
        kept->has_gaps = matches && may_lack(matches);
    }
    return true;
}

/* The columns of --keep-point, with the types that the format wants. */
static const column *type_kept_points(const job_inputs *inputs, const writer_format *format,
                                      failure *why)
{
    const input_file *points = &inputs->points;
    column *kept = pool_allocate(inputs->memory, inputs->kept_point_count, sizeof *kept, why);
    for (size_t i = 0; kept && i < inputs->kept_point_count; i++) {
        size_t copy = inputs->first_kept_point + i;
        kept[i] = points->data.copies[copy];
        if ((!format->holds_text || format->has_types) &&
            !(format->holds_text ? give_type : give_numbers)(points, copy, &kept[i], inputs->memory,
                                                             why))
            return NULL;
    }
    return kept;
}

static bool add_kept_points(joined_table *joined, const writer_format *format,
                            const result_table *results, failure *why)
{
    const job_inputs *inputs = joined->inputs;
    const column *typed = type_kept_points(inputs, format, why);
    if (!typed)
        return false;
    if (inputs->needs.rows == ROWS_OF_POINTS) {
        for (size_t i = 0; i < inputs->kept_point_count; i++)
            add_column(joined, typed[i]);
        return true;
    }
    for (size_t j = 0; j < results->column_count; j++) {
        const char *suffix = match_suffix(&results->columns[j]);
        for (size_t i = 0; suffix && i < inputs->kept_point_count; i++) {
            column *kept = add_column(joined, typed[i]);
            kept->has_gaps = may_lack(&results->columns[j]);
            kept->name = concatenated(kept->name, suffix, inputs->memory, why);
            if (!kept->name)
                return false;
        }
    }
    return true;
}

bool join_layout(joined_table *joined, const job_inputs *inputs, const writer_format *format,
                 const result_table *results, bool is_numbered, failure *why)
{
    size_t room = inputs->kept_count + 1 + results->column_count * (1 + inputs->kept_point_count);
    column *columns = pool_allocate(inputs->memory, room, 2 * sizeof *columns, why);
    if (!columns)
        return false;
    *joined =
        (joined_table){inputs, {.rows = results->rows, .columns = columns}, columns + room, 0};
    if (!add_kept_queries(joined, format, results, why) ||
        !add_kept_points(joined, format, results, why))
        return false;
    size_t kept = joined->layout.column_count;
    const char *subject = inputs->needs.rows == ROWS_OF_POINTS ? "point" : "query";
    if (is_numbered)
        add_column(joined, (column){.name = subject, .type = COLUMN_INTEGER, .stride = 1});
    joined->first_result = joined->layout.column_count;
    for (size_t j = 0; j < results->column_count; j++)
        if (!is_hidden(inputs, &results->columns[j]))
            add_column(joined, results->columns[j]);
    return give_own_names(joined, format, kept, why);
}

/* ---- The rows ---- */

bool join_piece(const joined_table *joined, const result_table *piece, const int64_t *queries,
                result_table *all, pool *scratch, failure *why)
{
    const job_inputs *inputs = joined->inputs;
    *all = (result_table){piece->rows, joined->layout.column_count, joined->shown,
                          .origins = piece->origins ? piece->origins : queries};
    for (size_t i = 0; i < joined->first_result; i++) {
        all->columns[i] = joined->layout.columns[i];
        all->columns[i].rows = queries;
    }
    const column *matches = matched_queries(inputs, piece);
    bool done = !matches || follow(inputs->range_source, matches, piece->rows, all->columns,
                                   inputs->kept_count, scratch, why);
    column *kept = all->columns + inputs->kept_count;
    column *next = all->columns + joined->first_result;
    for (const column *each = piece->columns; done && each < piece->columns + piece->column_count;
         each++) {
        if (match_suffix(each) && inputs->needs.rows != ROWS_OF_POINTS) {
            done = follow(&inputs->points, each, piece->rows, kept, inputs->kept_point_count,
                          scratch, why);
            kept += inputs->kept_point_count;
        }
        if (!is_hidden(inputs, each))
            *next++ = *each;
    }
    return done;
}
