#include "driver/verbs/folds.h"

#include "driver/job/calls.h"
#include "driver/job/progress.h"
#include "driver/options/shapes.h"
#include "driver/verbs/analyses.h"
#include "driver/verbs/statistics.h"

static size_t result_count(const job *work)
{
    return work->queries.count * work->radius_count;
}

static bool is_sketch(const job *work)
{
    return rf_index_describe(work->index)->sketch != NULL;
}

/* The integer that a fold with ids gives where it has no value, or no bound. */
static int64_t no_integer(const rf_fold_info *fold)
{
    int64_t none = 0;
    rf_results one = rf_results_of(RF_RESULT_INT64, &none);
    rf_clear_results(fold, &one, 1);
    return none;
}

/* ---- The columns ---- */

bool add_radius_column(const job *work, result_table *results, column values, size_t radius,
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

column_type column_type_of(rf_result_type type)
{
    switch (type) {
    case RF_RESULT_INT64:
        return COLUMN_INTEGER;
    case RF_RESULT_BOOL:
        return COLUMN_TRUTH;
    case RF_RESULT_FLOAT64:
        break;
    }
    return COLUMN_REAL;
}

/* Marks the integer bounds that do not exist, to leave their cells empty. */
static bool find_witnesses(const job *work, const rf_fold_info *fold, const rf_results *out,
                           column *bound, failure *why)
{
    if (!out->ids || out->type != RF_RESULT_INT64)
        return true;
    int64_t none = no_integer(fold);
    const int64_t *values = out->values;
    const int64_t *bounds = bound->data;
    int64_t *witnesses = pool_allocate(work->memory, result_count(work), sizeof *witnesses, why);
    for (size_t i = 0; witnesses && i < result_count(work); i++)
        witnesses[i] = bounds[i] != none || (out->ids[i] >= 0 && values[i] == none) ? 0 : -1;
    bound->witnesses = witnesses;
    return witnesses != NULL;
}

/* Before the query there are no answers to look at, and the columns serve for their names. */
static bool list_columns(const job *work, const rf_fold_info *fold, const rf_results *out,
                         bool is_answered, result_table *results, failure *why)
{
    column_type type = column_type_of(out->type);
    column all[4] = {
        {.name = fold->name, .type = type, .data = out->values, .witnesses = out->ids}};
    size_t count = 1;
    for (int i = 0; work->given->bounds && i < 2; i++, count++) {
        all[count] = (column){
            .name = i ? "upper" : "lower", .type = type, .data = i ? out->upper : out->lower};
        if (is_answered && !find_witnesses(work, fold, out, &all[count], why))
            return false;
    }
    if (work->given->ids || work->given->keep_point)
        all[count++] = (column){
            .name = "point", .type = COLUMN_INTEGER, .data = out->ids, .witnesses = out->ids};

    *results = (result_table){.rows = work->queries.count};
    results->columns = pool_allocate(work->memory, count * work->radius_count, sizeof(column), why);
    bool done = results->columns != NULL;
    for (size_t i = 0; done && i < count * work->radius_count; i++)
        done = add_radius_column(work, results, all[i % count], i / count, why);
    return done;
}

static bool write_columns(job *work, const rf_fold_info *fold, const rf_results *out, failure *why)
{
    result_table results;
    job_point_rows(work, out->ids, out->ids ? result_count(work) : 0);
    return list_columns(work, fold, out, true, &results, why) && job_write(work, &results, why);
}

/* ---- The query ---- */

/* Makes a cover, or by a batch without ranges a sketch's tables, as part of the build. */
static bool prepare(job *work, const rf_fold_info *fold, rf_results out, failure *why)
{
    if (!isnan(work->given->cover) &&
        (is_sketch(work) || work->ranges->shape != RF_SHAPE_HALFSPACE))
        return FAIL_USAGE(why, "--cover is for halfspaces on points, or for making a sketch");
    double start = seconds_now();
    double cover = work->given->cover;
    rf_status status = isnan(cover) ? RF_OK : work->calls->cover(work, fold, cover);
    if (is_sketch(work)) {
        rf_ranges none = *work->ranges;
        none.rows.rows = none.radii.columns = 0;
        none.radius = 0;
        rf_results values = rf_results_of(out.type, out.values);
        status = rf_ask(work->index, fold, NULL, &none, NULL, &values);
    }
    work->stats->seconds.build += seconds_now() - start;
    return job_check(work, status, why);
}

/* A sketch names no points, but the ids must still mark the empty ranges. */
static rf_status ask(const job *work, const rf_fold_info *fold, const rf_query_options *options,
                     rf_results out)
{
    int64_t *marks = is_sketch(work) ? out.ids : NULL;
    if (marks)
        out.ids = NULL;
    rf_status status = work->calls->ask(work, fold, options, &out);
    if (!marks || status != RF_OK)
        return status;
    int64_t none = out.type == RF_RESULT_INT64 ? no_integer(fold) : 0;
    for (size_t i = 0; i < result_count(work); i++)
        marks[i] = -(out.type == RF_RESULT_INT64 ? ((int64_t *)out.values)[i] == none
                                                 : isnan(((double *)out.values)[i]) != 0);
    return RF_OK;
}

/* The type is known only after the build, so each result has room for the widest. */
static bool make_results(const job *work, const rf_fold_info *fold, rf_results *out, failure *why)
{
    void *arrays[4] = {0};
    bool wanted[] = {true, work->given->bounds, work->given->bounds, fold->has_ids};
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) {
        arrays[i] = wanted[i]
                        ? pool_allocate(work->memory, result_count(work), sizeof(int64_t), why)
                        : NULL;
        if (wanted[i] && !arrays[i])
            return false;
    }
    *out = (rf_results){sizeof *out, .values = arrays[0], .lower = arrays[1], .upper = arrays[2],
                        .ids = arrays[3]};
    return true;
}

static bool answer(job *work, const void *context, failure *why)
{
    const rf_fold_info *fold = context;
    rf_results out;
    result_table layout;
    if (!make_results(work, fold, &out, why) ||
        !list_columns(work, fold, &out, false, &layout, why) || !job_expect(work, &layout, why) ||
        !job_build(work, why))
        return false;
    out.type = rf_result_type_of(fold, work->integers);
    if (!prepare(work, fold, out, why))
        return false;
    rf_query_options options = job_start_query(work);
    return job_end_query(work, ask(work, fold, &options, out), why) &&
           write_columns(work, fold, &out, why);
}

static bool run_fold(const rf_fold_info *fold, const settings *given, pool *memory, failure *why)
{
    job_needs needs = {fold->name, .needs_weights = fold->needs_weights,
                       .only_counts = fold == rf_fold_named("count"), .hides_matches = !given->ids};
    wanted_statistic alone = {.name = fold->name};
    if (given->by && find_statistic(span_of(fold->name), &alone.statistic))
        return run_statistics(&alone, 1, given, needs, memory, why);
    return job_run(given, needs, answer, fold, memory, why);
}

/* ---- The verbs ---- */

/* A fold that has no entry here is described in the library's words. */
static const struct {
    const char *name, *summary, *details, *examples;
} help_texts[] = {
    {"count", "count the points in each range", "Counts the points in each range.\n",
     "  rangefold count points.npy --radius 0.5 -o neighbours.npy\n"
     "  rangefold count galaxies.npy --radius 1,2,4,8 --exclude-self -o pairs.npy\n"
     "  rangefold count trees.csv plots.csv --shape box --keep plot --by species\n"
     "  rangefold count cities.csv countries.geojson --keep NAME\n"},
    {"sum", "add up the weights in each range",
     "Adds up the weights of the points in each range. Integer weights give exact\n64-bit sums.\n",
     "  rangefold sum homes.csv sites.csv --radius 200 --weight value --keep name\n"
     "  rangefold sum cities.csv --weight population -r 100km --grid 1600x700 -o map.png\n"
     "  rangefold sum stars.npy --weights mass.npy --radius 1.5 --eps 0.1 --bounds\n"},
    {"mean", "average the weights in each range",
     "Averages the weights of the points in each range. An empty range has no mean.\n"
     "\n"
     "With --kernel the ranges are balls, and each point counts by that function of its distance.\n"
     "inverse:P is 1 / distance^P, where P is 2 by default and points at distance 0 decide alone.\n"
     "With --grid or --cell, -o FILE.png or FILE.tif is then an interpolated surface.\n",
     "  rangefold mean sales.csv --radius 500 --weight price --exclude-self\n"
     "  rangefold mean gauges.csv --weight rain --kernel inverse -r 50km --cell 1km -o rain.tif\n"},
    {"min", "find the least weight in each range",
     "Finds the least weight in each range. An empty range has none.\n",
     "  rangefold min scan.csv --columns x,y --weight z --radius 2 -o ground.npy\n"},
    {"max", "find the greatest weight in each range",
     "Finds the greatest weight in each range. An empty range has none.\n",
     "  rangefold max cities.csv countries.geojson --weight population --ids --keep NAME\n"
     "  rangefold max peaks.csv huts.csv --radius 5km --weight height --keep-point name\n"},
    {"any", "tell whether each range holds a point",
     "Writes 1 for each range that holds a point, and 0 for the others.\n",
     "  rangefold any wells.csv homes.csv --radius 300 --keep address\n"},
};

static bool run_alone(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (given->kernel.is_given || given->bandwidth.count)
        return run_kernel_mean(given, memory, why);
    return run_fold(self->context, given, memory, why);
}

verb fold_verb(const rf_fold_info *fold)
{
    rf_statistic statistic = RF_STAT_COUNT;
    bool has_categories = find_statistic(span_of(fold->name), &statistic);
    verb made = {.name = fold->name,
                 .operands = "POINTS [QUERIES]",
                 .least_operands = 1,
                 .most_operands = 2,
                 .option_groups = OPTIONS_OF_JOBS | OPTIONS_SHAPES | OPTIONS_BOUNDS |
                                  (has_categories ? OPTIONS_CATEGORIES : 0) |
                                  (fold->needs_weights ? OPTIONS_WEIGHTS : 0) |
                                  (fold == rf_fold_named("mean") ? OPTIONS_KERNEL : 0) |
                                  (fold->has_ids ? OPTIONS_IDS | OPTIONS_MATCHES : 0),
                 .summary = fold->summary,
                 .explain = explain_ranges,
                 .run = run_alone,
                 .context = fold};
    for (size_t i = 0; i < sizeof help_texts / sizeof *help_texts; i++)
        if (strcmp(fold->name, help_texts[i].name) == 0) {
            made.summary = help_texts[i].summary;
            made.details = help_texts[i].details;
            made.examples = help_texts[i].examples;
        }
    return made;
}
