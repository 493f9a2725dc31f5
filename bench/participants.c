#include "participants.h"

#include "allocate.h"
#include "timer.h"

#include <math.h>
#include <omp.h>

enum { BLOCKS = 64 };

static leaf_sizes leaves_to_try(const options *chosen, const engine *candidate)
{
    leaf_sizes given = candidate->is_peer ? chosen->peer_leaves : chosen->leaves;
    return given.count > 0 ? given : candidate->leaves;
}

participants participants_enter(const options *chosen, point_set points, size_t queries)
{
    size_t engine_count = 0;
    while (engines[engine_count]) {
        engine_count++;
    }
    participants all = {allocate(engine_count * MAX_LEAF_SIZES, sizeof(participant)), 0, chosen};
    for (size_t e = 0; e < engine_count; e++) {
        bool suits = !engines[e]->dimensions || engines[e]->dimensions >> points.dimensions & 1;
        if (!options_select_engine(chosen, engines[e]) || !suits) {
            continue;
        }
        leaf_sizes leaves = leaves_to_try(chosen, engines[e]);
        for (int i = 0; i < leaves.count; i++) {
            all.list[all.count++] = (participant){
                .engine = engines[e],
                .settings = {chosen->threads, leaves.values[i], chosen->isa},
                .points = points,
                .results = allocate(queries, sizeof(int64_t)),
                .seconds = INFINITY,
            };
        }
    }
    return all;
}

static void drop_index(void *context)
{
    participant *it = context;
    if (it->index) {
        it->engine->release(it->index);
        it->index = NULL;
    }
}

void participants_free(participants *all)
{
    for (size_t i = 0; i < all->count; i++) {
        drop_index(&all->list[i]);
        free(all->list[i].results);
        free(all->list[i].sample);
        free(all->list[i].ranges.distances);
    }
    free(all->list);
}

static bool build_index(void *context)
{
    participant *it = context;
    it->index = it->engine->build(it->points, &it->settings);
    return it->index != NULL;
}

static bool answer_sample(void *context)
{
    participant *it = context;
    size_t rows = it->ranges.centres.rows;
    size_t step = it->batch_size ? it->batch_size : rows;
    bool done = true;
    for (size_t first = 0; done && first < rows; first += step) {
        batch part = it->ranges;
        part.centres.coordinates += first * (size_t)part.centres.dimensions;
        part.centres.rows = rows - first < step ? rows - first : step;
        done = it->answer(it->index, &part, it->results + first);
    }
    return done;
}

/* Times a task whose context is a participant, and which does `units` builds or ranges. */
static bool take_turn(const participants *all, const char *row, timed_task task, size_t units)
{
    participant *it = task.context;
    double seconds = 0;
    if (!timer_measure(&task, &seconds)) {
        return false;
    }
    it->spent += seconds;
    double each = seconds / (double)units;
    it->seconds = fmin(it->seconds, each);
    if (all->chosen->verbose) {
        (void)fprintf(stderr, "%-14s %-10s leaf %4d: %8zu x %12.1f ns\n", row, it->engine->name,
                      it->settings.leaf_size, units, each * 1e9);
    }
    return true;
}

/* The fastest peer sets the ratio, so it never gets fewer rounds than Rangefold. */
static bool has_turn(const participants *all, const participant *it)
{
    bool leads = it->engine->is_peer;
    for (const participant *other = all->list; other < all->list + all->count; other++) {
        leads = leads && !(other->engine->is_peer && other->seconds < it->seconds);
    }
    return leads || it->spent < all->chosen->budget_ms / 1e3;
}

bool participants_build(participants *all, const char *row, bool timed)
{
    for (int round = 0; round < (timed ? all->chosen->repeats : 1); round++) {
        for (participant *it = all->list; it < all->list + all->count; it++) {
            timed_task task = {drop_index, build_index, it};
            if (has_turn(all, it) && !(timed ? take_turn(all, row, task, 1) : build_index(it))) {
                return false;
            }
        }
    }
    return true;
}

/* A sample has one block from each of BLOCKS equal parts of the batch. The parts of a sorted batch
 * start at the corners of cells, so the golden ratio varies a block's place within its part. */
static size_t block_start(const participant *it, size_t block)
{
    size_t part = it->whole / BLOCKS;
    size_t spare = part - it->ranges.centres.rows / BLOCKS;
    return block * part + (size_t)(fmod(0.6180339887 * (double)(block + 1), 1) * (double)spare);
}

size_t participant_row(const participant *it, size_t place)
{
    size_t length = it->ranges.centres.rows / BLOCKS;
    return it->sample ? block_start(it, place / length) + place % length : place;
}

size_t participant_place(const participant *it, size_t row)
{
    if (!it->sample) {
        return row;
    }
    size_t length = it->ranges.centres.rows / BLOCKS;
    size_t block = row / (it->whole / BLOCKS);
    size_t within = row - block_start(it, block);
    return block < BLOCKS && within < length ? block * length + within : SIZE_MAX;
}

/* Gives the participant blocks of that length, or the whole batch if they would cover it. */
static void draw_sample(participant *it, const batch *whole, size_t length)
{
    free(it->sample);
    it->sample = NULL;
    it->ranges = *whole;
    if (length >= it->whole / BLOCKS) {
        return;
    }
    size_t rows = length * BLOCKS;
    size_t dimensions = (size_t)whole->centres.dimensions;
    it->sample = allocate(rows, (dimensions + 1) * sizeof(double));
    double *radii = it->sample + rows * dimensions;
    it->ranges.centres = (point_set){it->sample, rows, whole->centres.dimensions};
    it->ranges.radii = whole->radii ? radii : NULL;
    it->ranges.around_points = false;
    for (size_t place = 0; place < rows; place++) {
        size_t row = participant_row(it, place);
        memcpy(it->sample + place * dimensions, whole->centres.coordinates + row * dimensions,
               dimensions * sizeof(double));
        radii[place] = radius_of(whole, row);
    }
}

/* Cuts the participant's batch to about `slice` seconds, judging by probes of growing length. */
static bool cut_to_sample(participant *it, double slice)
{
    const batch whole = it->ranges;
    /* A peer may prepare itself in its first call, which is therefore not timed. */
    draw_sample(it, &whole, 1);
    bool done = answer_sample(it);
    for (size_t length = 1; done && it->sample; length *= 4) {
        draw_sample(it, &whole, length);
        double start = omp_get_wtime();
        done = answer_sample(it);
        double seconds = omp_get_wtime() - start;
        if (seconds >= slice / 8) {
            draw_sample(it, &whole, (size_t)ceil(slice / seconds * (double)length));
            break;
        }
    }
    return done;
}

static bool set_batch(participant *it, const options *chosen, const workload *work,
                      point_set centres, const double *radii)
{
    it->batch_size = work->batch_size;
    it->answer = it->engine->answer[work->operation];
    free(it->ranges.distances);
    size_t room = work->operation == OPERATION_COUNT ? 1 : centres.rows * NEIGHBOURS;
    double *distances = allocate(room, sizeof(double) + sizeof(int64_t));
    it->ranges = (batch){centres,
                         work->radius,
                         work->eps,
                         chosen->threads,
                         distances,
                         (int64_t *)(distances + room),
                         radii,
                         centres.coordinates == it->points.coordinates,
                         chosen->check_only};
    free(it->sample);
    it->sample = NULL;
    it->whole = centres.rows;
    it->spent = 0;
    it->seconds = INFINITY;
    /* No count is negative, so the checks catch a result that is never written. */
    memset(it->results, 0xff, centres.rows * sizeof *it->results);
    /* Rangefold's speed depends on how dense the batch is, so a sample would misstate it. */
    bool whole = !it->answer || !it->engine->is_peer || chosen->check_only;
    return whole || cut_to_sample(it, chosen->slice_ms / 1e3);
}

bool participants_answer(participants *all, const char *row, const workload *work,
                         point_set centres, const double *radii, bool timed)
{
    for (participant *it = all->list; it < all->list + all->count; it++) {
        if (!set_batch(it, all->chosen, work, centres, radii)) {
            return false;
        }
    }
    for (int round = 0; round < (timed ? all->chosen->repeats : 1); round++) {
        for (participant *it = all->list; it < all->list + all->count; it++) {
            timed_task task = {NULL, answer_sample, it};
            size_t rows = it->ranges.centres.rows;
            if (it->answer && has_turn(all, it) &&
                !(timed ? take_turn(all, row, task, rows) : answer_sample(it))) {
                return false;
            }
        }
    }
    return true;
}

const participant *participants_largest_sample(const participants *all)
{
    const participant *longest = NULL;
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        if (it->answer && (!longest || it->ranges.centres.rows > longest->ranges.centres.rows)) {
            longest = it;
        }
    }
    return longest;
}
