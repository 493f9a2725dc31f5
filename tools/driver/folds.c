/* The verbs that fold the points of each range into one value. */
#include "driver/folds.h"

static rf_status query_counts(const job *work, const rf_query_options *options, folded *out)
{
    out->type = COLUMN_INTEGER;
    return rf_count(work->index, &work->ranges, options, out->values);
}

static rf_status query_sums(const job *work, const rf_query_options *options, folded *out)
{
    out->type = work->integers ? COLUMN_INTEGER : COLUMN_REAL;
    if (work->integers)
        return rf_sum_int64(work->index, work->weights, &work->ranges, options, out->values);
    return rf_sum(work->index, work->weights, &work->ranges, options, (double *)out->values);
}

static rf_status query_means(const job *work, const rf_query_options *options, folded *out)
{
    out->type = COLUMN_REAL;
    return rf_mean(work->index, work->weights, &work->ranges, options, (double *)out->values);
}

static rf_status query_extremes(const job *work, const rf_query_options *options, folded *out,
                                bool most)
{
    out->type = work->integers ? COLUMN_INTEGER : COLUMN_REAL;
    int64_t *ids = work->sketch ? NULL : out->ids;
    rf_status status =
        out->type == COLUMN_INTEGER
            ? (most ? rf_max_int64 : rf_min_int64)(work->index, work->weights, &work->ranges,
                                                   options, out->values, ids)
            : (most ? rf_max : rf_min)(work->index, work->weights, &work->ranges, options,
                                       (double *)out->values, ids);
    /* A sketch names no points, but the ids must still mark the empty ranges. */
    for (size_t i = 0; work->sketch && status == RF_OK && i < out->count; i++)
        out->ids[i] =
            -(out->type == COLUMN_INTEGER ? out->values[i] == (most ? INT64_MIN : INT64_MAX)
                                          : isnan(((double *)out->values)[i]) != 0);
    return status;
}

static rf_status query_minima(const job *work, const rf_query_options *options, folded *out)
{
    return query_extremes(work, options, out, false);
}

static rf_status query_maxima(const job *work, const rf_query_options *options, folded *out)
{
    return query_extremes(work, options, out, true);
}

static rf_status query_any(const job *work, const rf_query_options *options, folded *out)
{
    out->type = COLUMN_TRUTH;
    return rf_any(work->index, &work->ranges, options, (bool *)out->values);
}

/* ---- The columns ---- */

/* `name` gets the radius appended if there are several. */
static bool add_column(const job *work, result_table *results, column values, size_t radius,
                       failure *why)
{
    const length_list *radii = &work->given->radii;
    if (radii->count > 1) {
        size_t size = strlen(values.name) + span_length(radii->labels[radius]) + 2;
        char *name = pool_allocate(work->memory, size, 1, why);
        if (!name)
            return false;
        (void)snprintf(name, size, "%s_%.*s", values.name, (int)span_length(radii->labels[radius]),
                       radii->labels[radius].begin);
        values.name = name;
    }
    values.stride = work->radius_count;
    values.data = (const char *)values.data +
                  radius * (values.type == COLUMN_TRUTH ? sizeof(bool) : sizeof(int64_t));
    values.witnesses = values.witnesses ? values.witnesses + radius : NULL;
    results->columns[results->column_count++] = values;
    return true;
}

/* Integer extremes mark the lack of a bound by an end of their range. */
static bool find_witnesses(const job *work, const fold *kind, const folded *out, column *bound,
                           failure *why)
{
    if (!kind->has_ids || out->type != COLUMN_INTEGER)
        return true;
    int64_t none = kind->query == query_minima ? INT64_MAX : INT64_MIN;
    int64_t *witnesses = pool_allocate(work->memory, out->count, sizeof *witnesses, why);
    for (size_t i = 0; witnesses && i < out->count; i++)
        witnesses[i] = ((const int64_t *)bound->data)[i] != none ||
                               (out->ids[i] >= 0 && out->values[i] == none)
                           ? 0
                           : -1;
    bound->witnesses = witnesses;
    return witnesses != NULL;
}

static bool write_columns(job *work, const fold *kind, const folded *out, failure *why)
{
    column all[4] = {
        {.name = kind->name, .type = out->type, .data = out->values, .witnesses = out->ids}};
    size_t count = 1;
    for (int i = 0; work->given->bounds && i < 2; i++, count++) {
        all[count] = (column){
            .name = i ? "upper" : "lower", .type = out->type, .data = i ? out->upper : out->lower};
        if (!find_witnesses(work, kind, out, &all[count], why))
            return false;
    }
    job_name_points(work, out->ids, out->ids ? out->count : 0);
    if (work->given->ids)
        all[count++] = (column){
            .name = "point", .type = COLUMN_INTEGER, .data = out->ids, .witnesses = out->ids};

    result_table results = {.rows = work->query_count};
    results.columns = pool_allocate(work->memory, count * work->radius_count, sizeof(column), why);
    bool done = results.columns != NULL;
    for (size_t i = 0; done && i < count * work->radius_count; i++)
        done = add_column(work, &results, all[i % count], i / count, why);
    return done && job_write(work, &results, why);
}

rf_status make_cover(const job *work, const fold *kind)
{
    if (isnan(work->given->cover))
        return RF_OK;
    return rf_weights_cover(work->weights, kind->query == query_minima ? RF_KEEP_MIN : RF_KEEP_MAX,
                            work->given->cover);
}

/* Makes a cover, or by a batch without ranges a sketch's tables, as part of the build. */
static bool prepare(job *work, const fold *kind, folded out, failure *why)
{
    if (!isnan(work->given->cover) && (work->sketch || work->ranges.shape != RF_SHAPE_HALFSPACE))
        return FAIL_USAGE(why, "--cover is for halfspaces on points, or for making a sketch");
    double start = seconds_now();
    rf_status status = make_cover(work, kind);
    if (work->sketch) {
        rf_ranges ranges = work->ranges;
        work->ranges.rows.rows = work->ranges.radii.columns = out.count = 0;
        work->ranges.radius = 0;
        status = kind->query(work, NULL, &out);
        work->ranges = ranges;
    }
    work->seconds.build += seconds_now() - start;
    return job_check(work, status, why);
}

static bool make_results(const settings *given, const fold *kind, folded *out, pool *memory,
                         failure *why)
{
    int64_t **arrays[] = {&out->values, &out->lower, &out->upper, &out->ids};
    bool wanted[] = {true, given->bounds, given->bounds, kind->has_ids};
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        *arrays[i] = wanted[i] ? pool_allocate(memory, out->count, sizeof(int64_t), why) : NULL;
        if (wanted[i] && !*arrays[i])
            return false;
    }
    return true;
}

typedef struct folding {
    const fold *kind;
    const partners *others;
} folding;

static bool answer(job *work, const void *context, failure *why)
{
    const fold *kind = ((const folding *)context)->kind;
    const partners *others = ((const folding *)context)->others;
    folded out = {.count = work->query_count * work->radius_count};
    if (!make_results(work->given, kind, &out, work->memory, why) ||
        (others && !others->load(work, why)) || !job_build(work, why) ||
        !prepare(work, kind, out, why))
        return false;
    rf_query_options options = job_start_query(work);
    options.lower = out.lower;
    options.upper = out.upper;
    return job_end_query(work, kind->query(work, &options, &out), why) &&
           (!others || others->join(work, kind, &out, why)) && write_columns(work, kind, &out, why);
}

bool run_fold_with(const verb *self, const settings *given, const partners *others, pool *memory,
                   failure *why)
{
    job_plan plan = {self->name, answer, &(folding){self->context, others},
                     .needs_weights = self->option_groups & OPTIONS_WEIGHTS,
                     .only_counts = self == &count_verb};
    return job_run(given, plan, memory, why);
}

static bool run_fold(const verb *self, const settings *given, pool *memory, failure *why)
{
    return run_fold_with(self, given, NULL, memory, why);
}

#define FOLD_VERB(word, function, ids, groups)                                               \
    .name = (word), .operands = "POINTS [QUERIES]", .least_operands = 1, .most_operands = 2, \
    .option_groups = OPTIONS_OF_JOBS | OPTIONS_SHAPES | OPTIONS_BOUNDS | (groups),           \
    .run = run_fold, .context = &(const fold)                                                \
    {                                                                                        \
        (word), (function), (ids)                                                            \
    }

const verb count_verb = {
    FOLD_VERB("count", query_counts, false, 0),
    .summary = "count the points in each range",
    .details = "Counts the points in each range.\n\n" ABOUT_RANGES "\nExamples:\n"
               "  rangefold count points.npy --radius 0.5 -o neighbours.npy\n"
               "  rangefold count galaxies.npy --radius 1,2,4,8 --exclude-self -o pairs.npy\n"
               "  rangefold count trees.csv plots.csv --shape box --keep plot\n"
               "  rangefold count cities.csv countries.geojson --keep NAME\n",
};

const verb sum_verb = {
    FOLD_VERB("sum", query_sums, false, OPTIONS_WEIGHTS),
    .summary = "add up the weights in each range",
    .details =
        "Adds up the weights of the points in each range. Integer weights give exact\n"
        "64-bit sums.\n\n" ABOUT_RANGES "\nExamples:\n"
        "  rangefold sum homes.csv sites.csv --radius 200 --weight value --keep name\n"
        "  rangefold sum cities.csv --weight population -r 100km --grid 1600x700 -o map.png\n"
        "  rangefold sum stars.npy --weights mass.npy --radius 1.5 --eps 0.1 --bounds\n",
};

const verb mean_verb = {
    FOLD_VERB("mean", query_means, false, OPTIONS_WEIGHTS),
    .summary = "average the weights in each range",
    .details = "Averages the weights of the points in each range. An empty range has no "
               "mean.\n\n" ABOUT_RANGES "\nExamples:\n"
               "  rangefold mean sales.csv --radius 500 --weight price --exclude-self\n",
};

const verb min_verb = {
    FOLD_VERB("min", query_minima, true, OPTIONS_WEIGHTS | OPTIONS_IDS),
    .summary = "find the least weight in each range",
    .details = "Finds the least weight in each range. An empty range has none.\n\n" ABOUT_RANGES
               "\nExamples:\n"
               "  rangefold min scan.csv --columns x,y --weight z --radius 2 -o ground.npy\n",
};

const verb max_verb = {
    FOLD_VERB("max", query_maxima, true, OPTIONS_WEIGHTS | OPTIONS_IDS),
    .summary = "find the greatest weight in each range",
    .details =
        "Finds the greatest weight in each range. An empty range has none.\n\n" ABOUT_RANGES
        "\nExamples:\n"
        "  rangefold max cities.csv countries.geojson --weight population --ids --keep NAME\n",
};

const verb any_verb = {
    FOLD_VERB("any", query_any, false, 0),
    .summary = "tell whether each range holds a point",
    .details = "Writes 1 for each range that holds a point, and 0 for the others.\n\n" ABOUT_RANGES
               "\nExamples:\n"
               "  rangefold any wells.csv homes.csv --radius 300 --keep address\n",
};
