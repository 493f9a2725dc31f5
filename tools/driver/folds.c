/* The verbs that fold the points of each range into one value. */
#include "driver/job.h"
#include "driver/verbs.h"

/* Writes an 8-byte value for each query, and says of which type. */
typedef rf_status fold_query(const job *work, const rf_query_options *options, void *values,
                             column_type *type);

static bool answer(job *work, const char *name, fold_query *query, failure *why)
{
    void *values = pool_allocate(work->memory, work->query_count, sizeof(int64_t), why);
    if (!values || !job_build(work, why))
        return false;
    column result = {.name = name, .data = values, .stride = 1};
    progress_bar bar = progress_start(name);
    rf_query_options options = job_query_options(work, &bar);
    rf_status status = query(work, &options, values, &result.type);
    work->seconds.query = seconds_now() - bar.start;
    progress_finish(&bar);
    return job_check(work, status, why) && job_write(work, &result, 1, why);
}

static bool run_fold(const settings *given, const char *name, fold_query *query, pool *memory,
                     failure *why)
{
    job work;
    bool done = job_read(&work, given, memory, why) && answer(&work, name, query, why);
    job_close(&work);
    return done;
}

static rf_status query_counts(const job *work, const rf_query_options *options, void *values,
                              column_type *type)
{
    *type = COLUMN_INTEGER;
    return rf_count(work->index, &work->ranges, options, values);
}

static rf_status query_sums(const job *work, const rf_query_options *options, void *values,
                            column_type *type)
{
    *type = work->weight_source->data.values[0].type;
    if (*type == COLUMN_INTEGER)
        return rf_sum_int64(work->index, work->weights, &work->ranges, options, values);
    return rf_sum(work->index, work->weights, &work->ranges, options, values);
}

static bool run_count(const settings *given, pool *memory, failure *why)
{
    return run_fold(given, "count", query_counts, memory, why);
}

static bool run_sum(const settings *given, pool *memory, failure *why)
{
    if (!given->weight && !given->weights)
        return FAIL_USAGE(why, "sum needs --weight COLUMN or --weights FILE");
    return run_fold(given, "sum", query_sums, memory, why);
}

enum {
    FOLD_OPTIONS = OPTIONS_RANGES | OPTIONS_COLUMNS | OPTIONS_TEXT | OPTIONS_INDEX |
                   OPTIONS_THREADS | OPTIONS_OUTPUT
};

#define ABOUT_INPUT                                                                             \
    "POINTS and QUERIES are text tables or .npy arrays; - is standard input. Without QUERIES\n" \
    "every point is a centre, and is in its own range. A row of QUERIES holds\n"                \
    "  for a ball: its centre, then its radius unless --radius is given;\n"                     \
    "  for a box:  all lows, then all highs; or with --radius, its centre.\n"                   \
    "Answers are exact unless --eps or --abs-eps is given, and in the order of the queries.\n"

const verb count_verb = {
    .name = "count",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = FOLD_OPTIONS,
    .summary = "count the points in each range",
    .details = "Counts the points in each range.\n\n" ABOUT_INPUT "\nExamples:\n"
               "  rangefold count points.npy --radius 0.5 -o neighbours.npy\n"
               "  rangefold count trees.csv plots.csv --shape box --keep plot\n"
               "  zcat scan.csv.gz | rangefold count - --columns 1,2,3 --radius 2 --eps 0.1\n",
    .run = run_count,
};

const verb sum_verb = {
    .name = "sum",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = FOLD_OPTIONS | OPTIONS_WEIGHTS,
    .summary = "add up the weights in each range",
    .details = "Adds up the weights of the points in each range. Integer weights give exact\n"
               "64-bit sums.\n\n" ABOUT_INPUT "\nExamples:\n"
               "  rangefold sum homes.csv sites.csv --radius 200 --weight value --keep name\n"
               "  rangefold sum stars.npy --weights mass.npy --radius 1.5 -o mass_nearby.npy\n",
    .run = run_sum,
};
