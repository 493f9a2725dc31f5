#include "driver/job/only.h"

#include <strings.h>

bool find_tested(const job_inputs *inputs, const result_table *results, size_t *tested,
                 failure *why)
{
    const comparison *test = &inputs->given->only;
    size_t length = span_length(test->name);
    for (*tested = 0; *tested < results->column_count; ++*tested) {
        const char *name = results->columns[*tested].name;
        if (strlen(name) != length || strncasecmp(name, test->name.begin, length) != 0)
            continue;
        return !test->has_unit || (inputs->names.globe && strcmp(name, "distance") == 0) ||
               FAIL_USAGE(why, "--only takes a unit only for a distance on the globe; give a bare "
                               "number, as the column has it");
    }
    failure_set(why, EXIT_BAD_USAGE, "--only: no result is named \"%.*s\"; %s gives", (int)length,
                test->name.begin, inputs->needs.name);
    for (size_t j = 0; j < results->column_count; j++)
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
