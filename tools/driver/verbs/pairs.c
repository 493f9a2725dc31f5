/* The pairs verb. */
#include "driver/job/calls.h"
#include "driver/job/read/sky.h"
#include "driver/job/read/units.h"
#include "driver/options/bins.h"
#include "driver/options/paths.h"
#include "driver/verbs/analyses.h"
#include "io/numbers.h"

/* A value for each radius. Those that are not asked for are NULL. */
typedef struct pair_counts {
    int64_t *pairs, *lower, *upper;
    double *products;
} pair_counts;

static rf_status count_pairs(const job *work, const bin_edges *edges, rf_query_options options,
                             const pair_counts *out)
{
    options.lower = out->lower;
    options.upper = out->upper;
    return work->calls->pairs(work, rf_doubles(edges->values, 1, edges->count), &options,
                              out->pairs, out->products);
}

/* Gives the edges the unit of the points, and `written` that of the output. */
static bool convert_edges(const job *work, const bin_edges *edges, double *written, failure *why)
{
    const job_inputs *inputs = job_inputs_of(work);
    const char *sky_unit = sky_unit_of(inputs);
    for (size_t i = 0; i < edges->count; i++) {
        span label = edges->labels[i];
        if (inputs->map_unit > 0 &&
            !convert_length(label, inputs->map_unit, &edges->values[i], why))
            return false;
        written[i] = edges->values[i];
        if (sky_unit && unit_of_length(label) == sky_unit)
            parse_double(label.begin, label.end, &written[i]);
        else
            convert_distances(inputs, &written[i], 1);
    }
    return check_ascending(edges, why);
}

/* Appends a column of zeros, and returns its data. */
static void *add_result(const job *work, result_table *results, const char *name, column_type type,
                        failure *why)
{
    void *data = pool_allocate(work->memory, results->rows, sizeof(int64_t), why);
    results->columns[results->column_count++] =
        (column){.name = name, .type = type, .data = data, .stride = 1};
    return data;
}

static bool make_counts(const job *work, result_table *results, pair_counts *out, failure *why)
{
    const settings *given = work->given;
    out->pairs = add_result(work, results, "pairs", COLUMN_INTEGER, why);
    if (given->bounds) {
        out->lower = add_result(work, results, "lower", COLUMN_INTEGER, why);
        out->upper = add_result(work, results, "upper", COLUMN_INTEGER, why);
    }
    if (given->weight || given->weights || given->query_weight)
        out->products = add_result(work, results, "weight", COLUMN_REAL, why);
    for (size_t i = 0; i < results->column_count; i++)
        if (!results->columns[i].data)
            return false;
    return true;
}

static bool answer(job *work, const void *context, failure *why)
{
    const bin_edges *edges = context;
    note_unused_weights(work);
    column columns[5];
    result_table results = {.rows = edges->count, .columns = columns};
    pair_counts out = {0};
    double *radii = add_result(work, &results, "radius", COLUMN_REAL, why);
    if (!radii || !convert_edges(work, edges, radii, why) ||
        !make_counts(work, &results, &out, why) || !job_expect(work, &results, why) ||
        !job_build(work, why) ||
        !job_end_query(work, count_pairs(work, edges, job_start_query(work), &out), why))
        return false;
    return job_write(work, &results, why);
}

static bool run_pairs(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (!given->bins)
        return FAIL_USAGE(why, "%s needs --radius, such as 1,2,5 or lin:0:25:40 or log:0.1:25:20",
                          self->name);
    if (given->query_weight && !queries_path(given))
        return FAIL_USAGE(why, "--query-weight needs a QUERIES file; without one, --weight gives "
                               "the weights of both points of a pair");
    settings own = *given;
    bin_edges edges;
    job_needs needs = {self->name, .rows = ROWS_OF_VERB, .draw = draw_pairs};
    return parse_bins(given->bins, &edges, &own.radii, memory, why) &&
           (own.radii.has_unit || check_ascending(&edges, why)) &&
           run_on_balls(&own, needs, answer, &edges, memory, why);
}

const verb pairs_verb = {
    .name = "pairs",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = OPTIONS_OF_POINTS | OPTIONS_RANGES | OPTIONS_QUERY_FILE | OPTIONS_SLACK |
                     OPTIONS_PICTURE | OPTIONS_WEIGHTS | OPTIONS_BOUNDS | OPTIONS_PAIRS,
    .summary = "count the pairs in each bin of distance",
    .details =
        "Writes a row for each radius: the pairs of a query and a point whose distance is at most\n"
        "that radius, and more than the one before. The first row starts at 0. Without QUERIES,\n"
        "each pair of distinct points counts once. With weights, the column weight is the sum of\n"
        "the pairs' products. -o FILE.png plots the results against the radius.\n"
        "\n"
        "-r lin:LOW:HIGH:BINS gives bins of equal width, and -r log:LOW:HIGH:BINS bins of equal\n"
        "ratio. If LOW is above 0, a row for the pairs up to LOW comes before them.\n",
    .examples = "  rangefold pairs galaxies.npy --periodic 420 -r log:0.1:25:20 -o pairs.png\n"
                "  rangefold pairs data.npy randoms.npy -r lin:0:25:40 --eps 0.01 --bounds\n"
                "  rangefold pairs homes.csv shops.csv -r 1km,2km,5km --weight people "
                "--query-weight area\n",
    .run = run_pairs,
};
