/* The kth verb. */
#include "driver/job/calls.h"
#include "driver/job/read/sky.h"
#include "driver/options/shapes.h"
#include "driver/verbs/verbs.h"

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    double *distances = pool_allocate(work->memory, work->queries.count, sizeof *distances, why);
    int64_t *ids = pool_allocate(work->memory, work->queries.count, sizeof *ids, why);
    column columns[] = {
        {.name = "distance", .type = COLUMN_REAL, .data = distances, .stride = 1},
        {.name = "point", .type = COLUMN_INTEGER, .data = ids, .stride = 1, .witnesses = ids}};
    result_table results = {.column_count = 2, .columns = columns};
    if (!distances || !ids || !job_expect(work, &results, why) || !job_build(work, why))
        return false;
    rf_query_options options = job_start_query(work);
    rf_status status = work->calls->kth(work, (size_t)work->given->k, &options, distances, ids);
    if (!job_end_query(work, status, why))
        return false;
    job_point_rows(work, ids, work->queries.count);
    convert_distances(job_inputs_of(work), distances, work->queries.count);
    return job_write(work, &results, why);
}

static bool run_kth(const verb *self, const settings *given, pool *memory, failure *why)
{
    return job_run(given, (job_needs){self->name, .is_search = true}, answer, NULL, memory, why);
}

const verb kth_verb = {
    .name = "kth",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = OPTIONS_OF_JOBS | OPTIONS_SEARCH,
    .summary = "find the K-th nearest point, for any K",
    .details =
        "Writes the distance to each query's K-th nearest point, and that point. With --eps E\n"
        "it is some point within 1 - E to 1 + E times that distance, which is much faster for\n"
        "a large K.\n",
    .explain = explain_centres,
    .examples = "  rangefold kth stars.npy -k 1000 --eps 0.05 -o density.npy\n",
    .run = run_kth,
};
