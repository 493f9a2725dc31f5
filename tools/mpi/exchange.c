/* The root cuts the queries into chunks. In each round it sends every rank those of a chunk that
 * may touch its next unit, and merges what comes back, in the order of the ranks. */
#include "ranks.h"

#include <sys/resource.h>

/* What a round's messages hold together, unless a single query needs more. */
enum { ROUND_NUMBERS = 1 << 22, RESULT_ARRAYS = 4 };

typedef struct exchange {
    team *team;
    job *work;
    const rf_results *out;
    size_t radii;
    size_t first, count; /* of the chunk, on the root */
    pool chunk, round;
    double *packed;
    size_t *starts; /* of each query in `packed`, and then the end */
    size_t pairs, sent;
} exchange;

/* What the root sends in a round, by rank. */
typedef struct parcels {
    int *sizes; /* pairs of queries and numbers */
    int *lengths, *offsets;
    uint32_t *queries; /* the chunk's, `count` places for each rank */
    double *numbers;
    int64_t *results;
    size_t *places; /* among all results, of those that one rank sends back */
} parcels;

static bool cut_chunk(exchange *e, failure *why)
{
    pool_release(&e->chunk);
    e->first += e->count;
    size_t numbers = 0;
    size_t room = ROUND_NUMBERS / (size_t)e->team->size;
    for (e->count = 0; e->first + e->count < e->work->queries.count &&
                       numbers + e->count * e->radii * RESULT_ARRAYS < room;
         e->count++)
        numbers += pack_query(job_inputs_of(e->work), e->first + e->count, NULL);
    if (numbers > (size_t)INT32_MAX / (size_t)e->team->size)
        return FAIL(why, "query %zu is too large to send", e->first + e->count);
    e->packed = pool_allocate(&e->chunk, numbers, sizeof *e->packed, why);
    e->starts = pool_allocate(&e->chunk, e->count + 1, sizeof *e->starts, why);
    for (size_t i = 0; e->packed && e->starts && i < e->count; i++)
        e->starts[i + 1] = e->starts[i] + pack_query(job_inputs_of(e->work), e->first + i,
                                                     e->packed + e->starts[i]);
    return e->packed && e->starts;
}

static const unit_outline *outline_of(const team *t, size_t rank, size_t round)
{
    return &t->outlines[rank * t->rounds + round];
}

/* For each query of the chunk, and in it for each rank: whether it may hold a point of that rank's
 * unit. Slack may always leave out what the exact range does. */
static const bool *find_meetings(exchange *e, size_t round, failure *why)
{
    size_t ranks = (size_t)e->team->size;
    size_t dims = (size_t)rf_index_describe(e->work->index)->dimensions;
    double *boxes = pool_allocate(&e->round, ranks, 2 * dims * sizeof *boxes, why);
    bool *meets = pool_allocate(&e->round, ranks, e->count * sizeof *meets, why);
    if (!boxes || !meets)
        return NULL;
    for (size_t rank = 0; rank < ranks; rank++) {
        const unit_outline *outline = outline_of(e->team, rank, round);
        double *box = boxes + 2 * dims * rank;
        memcpy(box, outline->low, dims * sizeof *box);
        memcpy(box + dims, outline->high, dims * sizeof *box);
        if (outline->points == 0)
            box[0] = INFINITY;
    }
    rf_status status =
        rf_ranges_meet(e->work->index, e->work->ranges, e->first, e->count, boxes, ranks, meets);
    return job_check(e->work, status, why) ? meets : NULL;
}

static bool address(exchange *e, size_t round, parcels *p, failure *why)
{
    size_t ranks = (size_t)e->team->size;
    p->sizes = pool_allocate(&e->round, 4 * ranks, sizeof(int), why);
    p->queries = pool_allocate(&e->round, ranks * e->count, sizeof *p->queries, why);
    p->numbers = pool_allocate(&e->round, ranks * e->starts[e->count], sizeof *p->numbers, why);
    p->results = pool_allocate(&e->round, ranks * e->count * e->radii,
                               RESULT_ARRAYS * sizeof *p->results, why);
    p->places = pool_allocate(&e->round, e->count * e->radii, sizeof *p->places, why);
    const bool *meets = find_meetings(e, round, why);
    if (!p->sizes || !p->queries || !p->numbers || !p->results || !p->places || !meets)
        return false;
    p->lengths = p->sizes + 2 * ranks;
    p->offsets = p->lengths + ranks;
    size_t used = 0;
    for (size_t rank = 0; rank < ranks; rank++) {
        const unit_outline *outline = outline_of(e->team, rank, round);
        p->offsets[rank] = (int)used;
        for (size_t i = 0; i < e->count; i++) {
            if (!meets[i * ranks + rank])
                continue;
            p->queries[rank * e->count + (size_t)p->sizes[2 * rank]++] = (uint32_t)i;
            memcpy(p->numbers + used, e->packed + e->starts[i],
                   (e->starts[i + 1] - e->starts[i]) * sizeof(double));
            used += e->starts[i + 1] - e->starts[i];
        }
        p->lengths[rank] = p->sizes[2 * rank + 1] = (int)used - p->offsets[rank];
        e->pairs += outline->points ? e->count : 0;
        e->sent += (size_t)p->sizes[2 * rank];
    }
    return true;
}

/* A unit's results lie in one block: the values, then any ids, then any bounds. */
static size_t arrays_of(const exchange *e)
{
    return 1 + e->team->fold->has_ids + 2 * (size_t)e->team->given.bounds;
}

static rf_results results_in(const exchange *e, int64_t *block, size_t queries)
{
    const team *t = e->team;
    size_t count = queries * e->radii;
    rf_results results = rf_results_of(rf_result_type_of(t->fold, t->integers), block);
    if (t->fold->has_ids)
        results.ids = block += count;
    if (t->given.bounds) {
        results.lower = block + count;
        results.upper = block + 2 * count;
    }
    return results;
}

static bool answer_own(exchange *e, const unit *own, const double *numbers, size_t queries,
                       int64_t *block, failure *why)
{
    const team *t = e->team;
    rf_ranges ranges;
    rf_results out = results_in(e, block, queries);
    rf_query_options options = query_options(&t->given, t->brief.shape);
    bool done =
        unpack_queries(t, numbers, queries, &e->round, &ranges, why) &&
        succeeded(rf_ask(own->built.index, t->fold, own->built.weights, &ranges, &options, &out),
                  why);
    if (done && out.ids)
        places_to_rows(&(selection){.rows = own->rows}, out.ids, queries * e->radii);
    free_unpacked(&ranges);
    return done;
}

static bool merge_all(const exchange *e, size_t round, const parcels *p, failure *why)
{
    for (size_t rank = 0; rank < (size_t)e->team->size; rank++) {
        size_t queries = (size_t)p->sizes[2 * rank];
        rf_results part = results_in(e, p->results + p->offsets[rank], queries);
        for (size_t i = 0; i < queries * e->radii; i++) {
            if (part.ids && part.ids[i] >= 0)
                part.ids[i] += (int64_t)outline_of(e->team, rank, round)->first_row;
            size_t query = e->first + p->queries[rank * e->count + i / e->radii];
            p->places[i] = query * e->radii + i % e->radii;
        }
        rf_status status =
            rf_merge_results(e->team->fold, e->out, p->places, &part, queries * e->radii);
        if (status == RF_ERROR_LIMIT && rf_last_error()->row >= 0)
            return FAIL(why, "the %s of query %zu passes the limit of its type",
                        e->team->fold->name, (size_t)rf_last_error()->row / e->radii + 1);
        if (!succeeded(status, why))
            return false;
    }
    return true;
}

/* Returns false on all ranks or on none. A failure of the root's last step is left in *sound. */
static bool run_round(exchange *e, size_t round, bool *sound, failure *why)
{
    team *t = e->team;
    parcels p = {0};
    pool_release(&e->round);
    if (!all_agree(t, *sound && (!e->work || address(e, round, &p, why)), why))
        return false;
    int own[2] = {0, 0};
    MPI_Scatter(p.sizes, 2, MPI_INT, own, 2, MPI_INT, ROOT, MPI_COMM_WORLD);
    int each = (int)(e->radii * arrays_of(e));
    double *numbers = pool_allocate(&e->round, (size_t)own[1], sizeof *numbers, why);
    int64_t *block = pool_allocate(&e->round, (size_t)own[0], (size_t)each * sizeof *block, why);
    if (!all_agree(t, numbers && block, why))
        return false;
    MPI_Scatterv(p.numbers, p.lengths, p.offsets, MPI_DOUBLE, numbers, own[1], MPI_DOUBLE, ROOT,
                 MPI_COMM_WORLD);
    if (!all_agree(
            t, own[0] == 0 || answer_own(e, &t->units[round], numbers, (size_t)own[0], block, why),
            why))
        return false;
    for (int rank = 0; p.offsets && rank < t->size; rank++) {
        p.lengths[rank] = p.sizes[2 * rank] * each;
        p.offsets[rank] = rank ? p.offsets[rank - 1] + p.lengths[rank - 1] : 0;
    }
    MPI_Gatherv(block, own[0] * each, MPI_INT64_T, p.results, p.lengths, p.offsets, MPI_INT64_T,
                ROOT, MPI_COMM_WORLD);
    *sound = !p.offsets || merge_all(e, round, &p, why);
    return true;
}

static void gather_stats(const exchange *e)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    long peak = usage.ru_maxrss;
    MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_LONG, MPI_MAX, MPI_COMM_WORLD);
    if (!e->work)
        return;
    rank_stats *stats = &e->work->stats->ranks;
    *stats = (rank_stats){(size_t)e->team->size, 0, 0, (size_t)peak * 1024,
                          (double)e->sent / fmax((double)e->pairs, 1)};
    for (size_t i = 0; i < stats->count * e->team->rounds; i++) {
        stats->points += e->team->outlines[i].points;
        stats->index_bytes += e->team->outlines[i].bytes;
    }
}

bool answer_together(team *t, job *work, const rf_results *out, failure *why)
{
    exchange e = {t, work, out, .radii = t->given.radii.count > 1 ? t->given.radii.count : 1};
    bool sound = true;
    bool going = true;
    while (going) {
        sound = sound && (!work || cut_chunk(&e, why));
        if (pass_order(sound && e.count ? ORDER_ANSWER : ORDER_STOP) == ORDER_STOP)
            break;
        for (size_t round = 0; going && round < t->rounds; round++)
            going = run_round(&e, round, &sound, why);
    }
    gather_stats(&e);
    pool_release(&e.chunk);
    pool_release(&e.round);
    return sound && going;
}
