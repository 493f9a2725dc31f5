#include "participants.h"

#include "allocate.h"
#include "timer.h"

#include <math.h>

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

static bool answer_prefix(void *context)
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

/* Times a task whose context is an participant, and which does `units` builds or ranges. */
static bool take_turn(const participants *all, const char *row, timed_task task, size_t units)
{
    participant *it = task.context;
    double seconds = 0;
    if (!timer_measure(&task, &seconds)) {
        return false;
    }
    double each = seconds / (double)units;
    it->seconds = fmin(it->seconds, each);
    if (all->chosen->verbose) {
        (void)fprintf(stderr, "%-14s %-10s leaf %4d: %8zu x %12.1f ns\n", row, it->engine->name,
                      it->settings.leaf_size, units, each * 1e9);
    }
    return true;
}

bool participants_build(participants *all, const char *row, bool timed)
{
    for (int round = 0; round < (timed ? all->chosen->repeats : 1); round++) {
        for (participant *it = all->list; it < all->list + all->count; it++) {
            timed_task task = {drop_index, build_index, it};
            if (!(timed ? take_turn(all, row, task, 1) : build_index(it))) {
                return false;
            }
        }
    }
    return true;
}

/* Cuts the participant's batch to about `slice` seconds, judging by probes of growing length. */
static bool cut_to_prefix(participant *it, double slice)
{
    size_t whole = it->ranges.centres.rows;
    timed_task task = {NULL, answer_prefix, it};
    for (size_t probe = 64; probe < whole; probe *= 4) {
        double seconds = 0;
        it->ranges.centres.rows = probe;
        if (!timer_measure(&task, &seconds)) {
            return false;
        }
        if (seconds >= slice / 8) {
            double fitting = fmax(1, slice / seconds) * (double)probe;
            it->ranges.centres.rows = (size_t)fmin(fitting, (double)whole);
            return true;
        }
    }
    it->ranges.centres.rows = whole;
    return true;
}

static bool set_batch(participant *it, const options *chosen, const workload *work,
                      point_set centres, const double *radii)
{
    it->batch_size = work->batch_size;
    it->answer = it->engine->answer[work->operation];
    free(it->ranges.distances);
    size_t room = work->operation == OPERATION_COUNT ? 1 : centres.rows * NEIGHBOURS;
    double *distances = allocate(room, sizeof(double) + sizeof(int64_t));
    it->ranges = (batch){centres,   work->radius,
                         work->eps, chosen->threads,
                         distances, (int64_t *)(distances + room),
                         radii,     centres.coordinates == it->points.coordinates};
    it->seconds = INFINITY;
    /* No count is negative, so the checks catch a result that is never written. */
    memset(it->results, 0xff, centres.rows * sizeof *it->results);
    /* Rangefold's speed depends on how dense the batch is, so a prefix would misstate it. */
    bool whole = !it->answer || !it->engine->is_peer || chosen->check_only;
    return whole || cut_to_prefix(it, chosen->slice_ms / 1e3);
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
            timed_task task = {NULL, answer_prefix, it};
            size_t rows = it->ranges.centres.rows;
            if (it->answer && !(timed ? take_turn(all, row, task, rows) : answer_prefix(it))) {
                return false;
            }
        }
    }
    return true;
}

const participant *participants_longest_prefix(const participants *all)
{
    const participant *longest = NULL;
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        if (it->answer && (!longest || it->ranges.centres.rows > longest->ranges.centres.rows)) {
            longest = it;
        }
    }
    return longest;
}
