#include "driver/job/only.h"

#include "driver/job/joined.h"

#include <strings.h>

static bool is_named(const column *values, span name, bool exactly)
{
    size_t length = span_length(name);
    return strlen(values->name) == length &&
           (exactly ? strncmp : strncasecmp)(values->name, name.begin, length) == 0;
}

/* The values of --by may differ only in letter case, so the exact name is sought first. */
bool find_tested(const job_inputs *inputs, const result_table *results, size_t *tested,
                 failure *why)
{
    const comparison *test = &inputs->given->only;
    for (size_t turn = 0; turn < 2 * results->column_count; turn++) {
        *tested = turn % results->column_count;
        const column *each = &results->columns[*tested];
        if (is_hidden(inputs, each) || !is_named(each, test->name, turn == *tested))
            continue;
        return !test->has_unit || (inputs->names.globe && strcmp(each->name, "distance") == 0) ||
               FAIL_USAGE(why, "--only takes a unit only for a distance on the globe; give a bare "
                               "number, as the column has it");
    }
    failure_set(why, EXIT_BAD_USAGE, "--only: no result is named \"%.*s\"; %s gives",
                (int)span_length(test->name), test->name.begin, inputs->needs.name);
    for (size_t j = 0; j < results->column_count; j++)
        if (!is_hidden(inputs, &results->columns[j]))
            failure_append(why, "%s %s", j > 0 ? "," : "", results->columns[j].name);
    return false;
}

/* What a mapping of rows becomes when only the `chosen` ones are shown. */
static const int64_t *narrowed(const int64_t *rows, const int64_t *chosen, size_t count,
                               pool *scratch, failure *why)
{
    if (!rows)
        return chosen;
    int64_t *few = pool_allocate(scratch, count, sizeof *few, why);
    for (size_t i = 0; few && i < count; i++)
        few[i] = chosen[i] < 0 ? -1 : rows[chosen[i]];
    return few;
}

bool keep_passing(const comparison *test, size_t tested, bool in_place, result_table *piece,
                  pool *scratch, failure *why)
{
    int64_t *chosen = pool_allocate(scratch, piece->rows, sizeof *chosen, why);
    if (!chosen)
        return false;
    size_t count = 0;
    for (size_t row = 0; row < piece->rows; row++) {
        if (passes(test, &piece->columns[tested], row))
            chosen[count++] = (int64_t)row;
        else if (in_place)
            chosen[count++] = -1;
    }
    piece->rows = count;
    /* Neighbouring columns mostly have one mapping, and then share its narrowed form too. */
    const int64_t *before = piece->origins;
    const int64_t *after = piece->origins = narrowed(before, chosen, count, scratch, why);
    for (column *each = piece->columns; after && each < piece->columns + piece->column_count;
         each++) {
        if (each->rows != before) {
            before = each->rows;
            after = narrowed(before, chosen, count, scratch, why);
        }
        each->rows = after;
        each->has_gaps |= in_place;
    }
    return after != NULL;
}
