/* The list verb. Pairs are written as they come, so their number does not bound a run. */
#include "driver/job/calls.h"
#include "driver/job/read/sky.h"
#include "driver/options/paths.h"
#include "driver/options/shapes.h"
#include "driver/verbs/verbs.h"

enum { PAIRS_PER_PIECE = 1 << 16 };

/* The arrays have a value for each pair in a piece. */
typedef struct lister {
    job *work;
    int64_t *own_rows; /* of the queries, within this rank's share */
    int64_t *queries, *points;
    double *distances; /* in the unit that is written; NULL without --distances */
    failure *why;
    bool has_begun, failed;
} lister;

static size_t column_count(const job *work)
{
    return work->given->distances ? 3 : 2;
}

/* `range` is that of the first pair, or an earlier one, and is moved on. */
static void fill_piece(const lister *own, const rf_members *members, size_t first, size_t count,
                       size_t *range)
{
    const job *work = own->work;
    for (size_t i = 0; i < count; i++) {
        while ((size_t)members->offsets[*range + 1] <= first + i)
            ++*range;
        own->own_rows[i] = (int64_t)selected_row(&work->queries, members->first + *range);
    }
    for (size_t i = 0; own->queries != own->own_rows && i < count; i++)
        own->queries[i] = own->own_rows[i] + (int64_t)work->first_query_row;
    memcpy(own->points, members->ids + first, count * sizeof(int64_t));
    job_point_rows(work, own->points, count);
    if (own->distances) {
        memcpy(own->distances, members->distances + first, count * sizeof(double));
        convert_distances(job_inputs_of(work), own->distances, count);
    }
}

static bool write_pairs(void *context, const rf_members *members)
{
    lister *own = context;
    column columns[] = {
        {.name = "query", .type = COLUMN_INTEGER, .data = own->queries, .stride = 1},
        {.name = "point", .type = COLUMN_INTEGER, .data = own->points, .stride = 1},
        {.name = "distance", .type = COLUMN_REAL, .data = own->distances, .stride = 1}};
    result_table piece = {(size_t)members->total, column_count(own->work), columns,
                          .origins = own->points};
    bool done = own->has_begun || job_begin_output(own->work, &piece, own->why);
    own->has_begun = true;
    size_t range = 0;
    size_t pairs = members->ranges ? (size_t)members->offsets[members->ranges] : 0;
    for (size_t first = 0; job_goes_on(own->work, first < pairs, &done, own->why);
         first += piece.rows) {
        piece.rows = pairs - first < PAIRS_PER_PIECE ? pairs - first : PAIRS_PER_PIECE;
        if (piece.rows > 0)
            fill_piece(own, members, first, piece.rows, &range);
        done = job_append(own->work, &piece, own->own_rows, own->why);
    }
    own->failed = !done;
    return done;
}

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    size_t arrays = work->first_query_row ? 3 : 2;
    int64_t *room = pool_allocate(work->memory, PAIRS_PER_PIECE, arrays * sizeof *room, why);
    if (!room)
        return false;
    lister own = {work, room, room + (arrays - 2) * PAIRS_PER_PIECE,
                  room + (arrays - 1) * PAIRS_PER_PIECE, .why = why};
    column names[] = {{.name = "query"}, {.name = "point"}, {.name = "distance"}};
    if (work->given->distances)
        own.distances = pool_allocate(work->memory, PAIRS_PER_PIECE, sizeof(double), why);
    if ((work->given->distances && !own.distances) ||
        !job_expect(work, &(result_table){.column_count = column_count(work), .columns = names},
                    why) ||
        !job_build(work, why))
        return false;
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = work->given->distances;
    wanted.once = work->given->once;
    wanted.unordered = work->given->unordered;
    rf_query_options options = job_start_query(work);
    rf_status status = work->calls->list(work, &options, &wanted, write_pairs, &own);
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
