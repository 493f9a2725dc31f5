/* The nearest verb. */
#include "driver/job/calls.h"
#include "driver/job/read/sky.h"
#include "driver/options/shapes.h"
#include "driver/verbs/verbs.h"

#include <math.h>

enum { ROWS_PER_PIECE = 1 << 16 };

/* `width` for each query. */
typedef struct neighbours {
    size_t width;
    double *distances;
    int64_t *ids;
} neighbours;

static bool make_room(job *work, neighbours *found, size_t queries, failure *why)
{
    found->distances = pool_allocate(work->memory, queries, found->width * sizeof(double), why);
    found->ids = pool_allocate(work->memory, queries, found->width * sizeof(int64_t), why);
    return found->distances && found->ids;
}

/* Ranks beyond the number of points are not stored, and are written as missing. */
static bool write_ranks(job *work, const neighbours *found, const neighbours *piece,
                        int64_t *labels, failure *why)
{
    size_t k = (size_t)work->given->k;
    int64_t *ranks = labels + ROWS_PER_PIECE;
    int64_t *own_rows = ranks + ROWS_PER_PIECE;
    column columns[] = {
        {.name = "query", .type = COLUMN_INTEGER, .data = labels, .stride = 1},
        {.name = "rank", .type = COLUMN_INTEGER, .data = ranks, .stride = 1},
        {.name = "point",
         .type = COLUMN_INTEGER,
         .data = piece->ids,
         .stride = 1,
         .witnesses = piece->ids},
        {.name = "distance", .type = COLUMN_REAL, .data = piece->distances, .stride = 1}};
    size_t queries = work->query_rows;
    const int64_t *places = work->queries.places;
    job_point_rows(work, found->ids, work->queries.count * found->width);
    convert_distances(job_inputs_of(work), found->distances, work->queries.count * found->width);
    result_table rows = {.rows = queries * k, .column_count = 4, .columns = columns};
    bool done = job_begin_output(work, &rows, why);
    for (size_t query = 0, rank = 0; job_goes_on(work, query < queries, &done, why);) {
        for (rows.rows = 0; rows.rows < ROWS_PER_PIECE && query < queries; rows.rows++) {
            size_t place = places ? (size_t)places[query] : query;
            bool stored = rank < found->width && place < work->queries.count;
            own_rows[rows.rows] = (int64_t)query;
            labels[rows.rows] = (int64_t)(work->first_query_row + query);
            ranks[rows.rows] = (int64_t)rank + 1;
            piece->ids[rows.rows] = stored ? found->ids[place * found->width + rank] : -1;
            piece->distances[rows.rows] =
                stored ? found->distances[place * found->width + rank] : NAN;
            rank = rank + 1 < k ? rank + 1 : 0;
            query += rank == 0;
        }
        done = job_append(work, &rows, own_rows, why);
    }
    return done && job_end_output(work, why);
}

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    size_t k = (size_t)work->given->k;
    neighbours found = {.width = k <= work->all_points ? k : work->all_points + 1};
    neighbours piece = {.width = 1};
    int64_t *labels = pool_allocate(work->memory, ROWS_PER_PIECE, 3 * sizeof *labels, why);
    column names[] = {{.name = "query"}, {.name = "rank"}, {.name = "point"}, {.name = "distance"}};
    if (!labels || !job_expect(work, &(result_table){.column_count = 4, .columns = names}, why) ||
        !make_room(work, &piece, ROWS_PER_PIECE, why) ||
        !make_room(work, &found, work->queries.count, why) || !job_build(work, why))
        return false;
    rf_query_options options = job_start_query(work);
    rf_status status =
        work->calls->nearest(work, found.width, &options, found.distances, found.ids);
    return job_end_query(work, status, why) && write_ranks(work, &found, &piece, labels, why);
}

static bool run_nearest(const verb *self, const settings *given, pool *memory, failure *why)
{
    return job_run(given, (job_needs){self->name, .is_search = true, .has_pairs = true}, answer,
                   NULL, memory, why);
}

const verb nearest_verb = {
    .name = "nearest",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = OPTIONS_OF_JOBS | OPTIONS_SEARCH,
    .summary = "find the K nearest points",
    .details = "Writes query, rank, point and distance for each query's K nearest points. With\n"
               "--eps E, each distance is at most 1 + E times the true one of its rank.\n",
    .explain = explain_centres,
    .examples = "  rangefold nearest clinics.csv villages.csv -k 3 --keep name\n"
                "  rangefold nearest points.npy -k 10 --exclude-self -o graph.npy\n",
    .run = run_nearest,
};
