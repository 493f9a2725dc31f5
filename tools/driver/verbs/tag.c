/* The tag verb. */
#include "driver/job/calls.h"
#include "driver/options/paths.h"
#include "driver/verbs/verbs.h"

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    int64_t *tags = pool_allocate(work->memory, work->point_rows, sizeof *tags, why);
    column first = {
        .name = "query", .type = COLUMN_INTEGER, .data = tags, .stride = 1, .witnesses = tags};
    result_table results = {.column_count = 1, .columns = &first};
    if (!tags || !job_expect(work, &results, why) || !job_build(work, why))
        return false;
    rf_query_options options = job_start_query(work);
    return job_end_query(work, work->calls->tag(work, &options, tags), why) &&
           job_write(work, &results, why);
}

static bool run_tag(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (!queries_path(given) && !given->grid.width)
        return FAIL_USAGE(why, "%s needs a QUERIES file, or --grid", self->name);
    job_needs needs = {self->name, .rows = ROWS_OF_POINTS, .one_radius = true,
                       .needs_points = true};
    return job_run(given, needs, answer, NULL, memory, why);
}

const verb tag_verb = {
    .name = "tag",
    .operands = "POINTS QUERIES",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups =
        (OPTIONS_OF_JOBS & ~(OPTIONS_SELF | OPTIONS_PICTURE)) | OPTIONS_SHAPES | OPTIONS_MATCHES,
    .summary = "find the range that holds each point",
    .details =
        "Writes a row for each point, in the order of POINTS. Its query is the row, from 0, of "
        "the\n"
        "first range that holds the point, or empty. --keep copies columns of that range, and\n"
        "--keep-point those of the point. QUERIES may be any shape that count takes, or --grid.\n",
    .examples = "  rangefold tag shops.csv districts.geojson --keep district --keep-point shop\n"
                "  rangefold tag scan.laz plots.gpkg --keep plot --only 'query>=0' -o plots.laz\n",
    .run = run_tag,
};
