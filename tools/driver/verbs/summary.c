/* The summary verb. The columns of --of are read as the job's weights. */
#include "driver/options/shapes.h"
#include "driver/verbs/statistics.h"
#include "driver/verbs/verbs.h"
#include "io/fields.h"

/* What --of lists. */
typedef struct plan {
    wanted_statistic *wanted;
    size_t count;
    span *columns; /* each once, as typed, with any quotes */
    size_t column_count;
    bool needs_weights;
} plan;

static const char *statistic_at(size_t number)
{
    return rf_statistic_name((rf_statistic)number);
}

/* Up to the next comma that is not in quotes. */
static span next_item(const char *at)
{
    span item = {at, at};
    for (bool quoted = false; *item.end && (quoted || *item.end != ','); item.end++)
        quoted ^= *item.end == '"';
    return item;
}

static size_t place_of_column(plan *own, span name)
{
    for (size_t i = 0; i < own->column_count; i++)
        if (span_length(own->columns[i]) == span_length(name) &&
            memcmp(own->columns[i].begin, name.begin, span_length(name)) == 0)
            return i;
    own->columns[own->column_count] = name;
    return own->column_count++;
}

static const char *name_result(rf_statistic statistic, span name, pool *memory, failure *why)
{
    if (span_length(name) > 1 && *name.begin == '"' && name.end[-1] == '"')
        name = (span){name.begin + 1, name.end - 1};
    size_t size = strlen(rf_statistic_name(statistic)) + span_length(name) + sizeof "_";
    char *made = pool_allocate(memory, size, 1, why);
    if (made)
        (void)snprintf(made, size, "%s%s%.*s", rf_statistic_name(statistic),
                       span_length(name) ? "_" : "", (int)span_length(name), name.begin);
    return made;
}

static bool add_item(plan *own, span item, const settings *given, pool *memory, failure *why)
{
    const char *colon = memchr(item.begin, ':', span_length(item));
    span fold = trimmed((span){item.begin, colon ? colon : item.end});
    span name = trimmed((span){colon ? colon + 1 : item.end, item.end});
    wanted_statistic *added = &own->wanted[own->count++];
    if (!find_statistic(fold, &added->statistic)) {
        failure_set(why, EXIT_BAD_USAGE, "--of: \"%.*s\" is not a fold; expected ",
                    (int)span_length(fold), fold.begin);
        list_names(statistic_at, " or ", why);
        return false;
    }
    const char *word = rf_statistic_name(added->statistic);
    bool has_weights = given->weight || given->weights;
    if (!needs_column(added->statistic) && colon)
        return FAIL_USAGE(why, "--of: %s takes no column", word);
    if (needs_column(added->statistic) && span_length(name) == 0 && (colon || !has_weights))
        return FAIL_USAGE(why, "--of: %s needs a column, as in %s:price", word, word);
    if (colon && has_weights)
        return FAIL_USAGE(why, "name the columns in --of, or give %s for all its folds, not both",
                          given->weight ? "--weight" : "--weights");
    own->needs_weights |= needs_column(added->statistic);
    added->weight = colon ? place_of_column(own, name) : 0;
    added->name = name_result(added->statistic, name, memory, why);
    for (const wanted_statistic *each = own->wanted; added->name && each < added; each++)
        if (strcmp(each->name, added->name) == 0)
            return FAIL_USAGE(why, "--of lists %.*s twice", (int)span_length(item), item.begin);
    return added->name != NULL;
}

static bool parse_plan(plan *own, const settings *given, pool *memory, failure *why)
{
    size_t most = strlen(given->of) + 1;
    *own = (plan){.wanted = pool_allocate(memory, most, sizeof *own->wanted, why),
                  .columns = pool_allocate(memory, most, sizeof *own->columns, why)};
    if (!own->wanted || !own->columns)
        return false;
    for (span item = next_item(given->of);; item = next_item(item.end + 1)) {
        if (!add_item(own, item, given, memory, why))
            return false;
        if (!*item.end)
            return true;
    }
}

/* As --weight would list them. */
static const char *list_columns(const plan *own, const settings *given, pool *memory, failure *why)
{
    char *text = pool_allocate(memory, strlen(given->of) + 1, 1, why);
    char *out = text;
    for (size_t i = 0; text && i < own->column_count; i++) {
        if (i > 0)
            *out++ = ',';
        out = mempcpy(out, own->columns[i].begin, span_length(own->columns[i]));
    }
    return text;
}

static bool run_summary(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (!given->of)
        return FAIL_USAGE(why, "%s needs --of, such as --of count,mean:price,std:price",
                          self->name);
    plan own;
    const writer_format *format = writer_format_for(given->output, why);
    if (!format || !parse_plan(&own, given, memory, why))
        return false;
    if (format->is_picture && own.count > 1)
        return FAIL_USAGE(why, "a picture shows one result; write a GeoTIFF for a band of each");
    if (!own.needs_weights && (given->weight || given->weights))
        return FAIL_USAGE(why, "no fold of --of takes weights");
    settings with_weights = *given;
    if (own.column_count > 0) {
        with_weights.weight = list_columns(&own, given, memory, why);
        if (!with_weights.weight)
            return false;
    }
    job_needs needs = {self->name, .needs_weights = own.needs_weights,
                       .several_weights = own.column_count > 0};
    return run_statistics(own.wanted, own.count, &with_weights, needs, memory, why);
}

const verb summary_verb = {
    .name = "summary",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups =
        OPTIONS_OF_JOBS | OPTIONS_SHAPES | OPTIONS_WEIGHTS | OPTIONS_SUMMARY | OPTIONS_CATEGORIES,
    .summary = "fold several columns in one walk",
    .details =
        "Writes a column for each item of --of: count, any, or sum, mean, std, min or max of a\n"
        "column of POINTS. mean:price gives the column mean_price, and std divides by the count.\n"
        "With --weight or --weights, the folds are of those and name no column.\n",
    .explain = explain_ranges,
    .examples =
        "  rangefold summary homes.csv wards.geojson --of count,mean:price,std:price --keep ward\n"
        "  rangefold summary scan.laz --cell 1 --of min:z,max:z --by classification -o z.tif\n",
    .run = run_summary,
};
