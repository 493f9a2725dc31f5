/* The list verb. Pairs are written as they come, so their number does not bound a run. */
#include "driver/job/job.h"
#include "driver/job/read/sky.h"
#include "driver/options/paths.h"
#include "driver/options/shapes.h"
#include "driver/verbs/verbs.h"

enum { PAIRS_PER_PIECE = 1 << 16 };

typedef struct lister {
    job *work;
    int64_t *queries;  /* of each pair in a piece, and after them the points */
    double *distances; /* in the unit that is written; NULL without --distances */
    failure *why;
    bool failed;
} lister;

static size_t column_count(const job *work)
{
    return work->given->distances ? 3 : 2;
}

static bool write_pairs(void *context, const rf_members *members)
{
    lister *own = context;
    column columns[] = {
        {.name = "query", .type = COLUMN_INTEGER, .data = own->queries, .stride = 1},
        {.name = "point", .type = COLUMN_INTEGER, .stride = 1},
        {.name = "distance", .type = COLUMN_REAL, .data = own->distances, .stride = 1}};
    result_table piece = {(size_t)members->total, column_count(own->work), columns,
                          .origins = own->queries + PAIRS_PER_PIECE};
    bool done = members->first > 0 || job_begin_output(own->work, &piece, own->why);
    size_t range = 0;
    size_t pairs = (size_t)members->offsets[members->ranges];
    for (size_t first = 0; done && first < pairs; first += piece.rows) {
        piece.rows = pairs - first < PAIRS_PER_PIECE ? pairs - first : PAIRS_PER_PIECE;
        for (size_t i = 0; i < piece.rows; i++) {
            while ((size_t)members->offsets[range + 1] <= first + i)
                range++;
            own->queries[i] = (int64_t)selected_row(&own->work->queries, members->first + range);
        }
        columns[1].data = memcpy(own->queries + PAIRS_PER_PIECE, members->ids + first,
                                 piece.rows * sizeof(int64_t));
        if (own->distances) {
            memcpy(own->distances, members->distances + first, piece.rows * sizeof(double));
            convert_distances(job_inputs_of(own->work), own->distances, piece.rows);
        }
        places_to_rows(&own->work->points, own->queries + PAIRS_PER_PIECE, piece.rows);
        done = job_append(own->work, &piece, own->queries, own->why);
    }
    own->failed = !done;
    return done;
}

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    lister own = {work, pool_allocate(work->memory, PAIRS_PER_PIECE, 2 * sizeof(int64_t), why),
                  .why = why};
    column names[] = {{.name = "query"}, {.name = "point"}, {.name = "distance"}};
    if (work->given->distances)
        own.distances = pool_allocate(work->memory, PAIRS_PER_PIECE, sizeof(double), why);
    if (!own.queries || (work->given->distances && !own.distances) ||
        !job_expect(work, &(result_table){.column_count = column_count(work), .columns = names},
                    why) ||
        !job_build(work, why))
        return false;
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = work->given->distances;
    wanted.once = work->given->once;
    wanted.unordered = work->given->unordered;
    rf_query_options options = job_start_query(work);
    rf_status status =
        rf_list_stream_with(work->index, work->ranges, &options, &wanted, write_pairs, &own);
    return job_end_query(work, own.failed ? RF_OK : status, why) && !own.failed &&
           job_end_output(work, why);
}

static bool run_list(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (given->once && (queries_path(given) || given->grid.width))
        return FAIL_USAGE(why, "--once is for a run without QUERIES or --grid");
    return job_run(given, (job_needs){self->name, .has_pairs = true}, answer, NULL, memory, why);
}

const verb list_verb = {
    .name = "list",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = OPTIONS_OF_JOBS | OPTIONS_SHAPES | OPTIONS_MATCHES | OPTIONS_LIST,
    .summary = "list the points in each range",
    .details =
        "Writes a (query, point) pair of rows, counted from 0, for each point in each range, in\n"
        "ascending order unless --unordered is given. Memory does not grow with the number of\n"
        "pairs.\n",
    .explain = explain_ranges,
    .examples = "  rangefold list atoms.npy --radius 3.5 --once --distances -o bonds.npy\n"
                "  rangefold list shops.csv districts.geojson --keep district --keep-point shop\n",
    .run = run_list,
};
