#include "engine/query/batch/shells.h"

#include "engine/base/parallel.h"
#include "engine/index/weights.h"
#include "kernels/shells.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_COLUMNS = 3, /* fewer are always quicker in walks of their own */
    MOST_SAMPLES = 8,
    RANGES_PER_SAMPLE = 512,
    BORDER_POINTS = 16 /* that even an empty range is tested against */
};

/* A radius this many times the points' extent, like an infinite one, is decided at the root of its
 * own walk, and would take the other radii out of the range of floats. */
#define BOUNDLESS 1e9

static int by_radius(const void *a, const void *b)
{
    double first = ((const rf_radius_column *)a)->radius;
    double second = ((const rf_radius_column *)b)->radius;
    return (first > second) - (first < second);
}

/* Tables answer sooner than any walk, and bounds belong with the walks that they bound. */
static bool suits_shells(const rf_batch *b, const rf_fold_plan *fold)
{
    return fold->from_shells && b->source.shape->shells && b->source.radii >= FEWEST_COLUMNS &&
           !b->source.given.radii.row_stride && !b->uses_tables && !b->options.lower &&
           !b->options.upper && b->source.count && b->source.index->tree.size;
}

static double extent_of(const rf_tree *tree)
{
    double extent = tree->sphere;
    for (int axis = 0; axis < tree->dimensions; axis++)
        extent = fmax(extent, tree->box[tree->dimensions + axis] - tree->box[axis]);
    return extent;
}

/* The points that a ball of this radius holds, on average over a few of the batch's. */
static double typical_count(const rf_batch *batch, double radius)
{
    const rf_range_source *source = &batch->source;
    size_t samples = rf_least(source->count / RANGES_PER_SAMPLE + 1, MOST_SAMPLES);
    double total = 0;
    for (size_t i = 0; i < samples; i++) {
        double numbers[RF_MAX_ROW];
        rf_range range = {0};
        rf_source_read(source, source->count * (2 * i + 1) / (2 * samples), numbers, &range);
        range.radius = radius;
        total += (double)source->shape->count(&source->index->tree, &batch->rule, &range);
    }
    return total / (double)samples;
}

/* How many of the sorted columns save most time by sharing a walk. A column's own walk costs as the
 * surface of its ball, and the walk by shells as the volume of the largest, so radii that lie many
 * leaves apart are better alone. The factors are fitted to timings in 2 and 3 dimensions. */
static size_t columns_to_share(const rf_batch *batch, const rf_shell_plan *plan, bool counting)
{
    double dims = batch->source.index->tree.dimensions;
    double apart = 0;
    double most_saved = 0;
    size_t best = 0;
    for (size_t i = 0; i < plan->column_count; i++) {
        double volume = typical_count(batch, plan->columns[i].radius) + BORDER_POINTS;
        double surface = pow(volume, 1 - 1 / dims);
        double together =
            counting ? 2 * surface + 0.1 * volume / dims : 2.7 * surface + 0.3 * volume / dims;
        apart += surface;
        if (apart - together > most_saved) {
            most_saved = apart - together;
            best = i + 1;
        }
    }
    /* Equal radii go the same way. */
    while (best && best < plan->column_count &&
           plan->columns[best].radius == plan->columns[best - 1].radius)
        best++;
    return best;
}

rf_shell_plan rf_plan_shells(const rf_batch *batch, const rf_fold_plan *fold)
{
    rf_shell_plan plan = {0};
    if (!suits_shells(batch, fold))
        return plan;
    const rf_range_source *source = &batch->source;
    plan.columns = calloc(source->radii, sizeof *plan.columns);
    plan.radii = calloc(source->radii, sizeof *plan.radii);
    double limit = BOUNDLESS * extent_of(&source->index->tree);
    for (size_t column = 0; plan.columns && plan.radii && column < source->radii; column++) {
        double radius = rf_source_radius(source, 0, column);
        if (radius < limit)
            plan.columns[plan.column_count++] = (rf_radius_column){radius, column, 0};
    }
    if (plan.column_count) {
        qsort(plan.columns, plan.column_count, sizeof *plan.columns, by_radius);
        plan.column_count = columns_to_share(batch, &plan, fold->question == RF_ASK_COUNT);
    }
    if (!plan.column_count)
        rf_free_shell_plan(&plan);
    for (size_t i = 0; i < plan.column_count; i++) {
        if (!rf_shells_cover(&plan, plan.columns[i].radius))
            plan.radii[plan.radius_count++] = plan.columns[i].radius;
        plan.columns[i].shell = plan.radius_count - 1;
    }
    return plan;
}

void rf_free_shell_plan(rf_shell_plan *plan)
{
    free(plan->columns);
    free(plan->radii);
    *plan = (rf_shell_plan){0};
}

/* The columns from `begin` to `end` are those of one walk. Every kind of result has 8 bytes. */
static void write_lane(const rf_fold_plan *fold, const rf_packet_query *shared,
                       const rf_shells *shells, int lane, const rf_radius_column *begin,
                       const rf_radius_column *end, rf_number *results)
{
    const uint32_t *counts = shells->counts[lane];
    const rf_number *sums = shells->sums[lane];
    bool excludes = shared->packet.self != RF_NO_POSITION;
    rf_question question = fold->question;
    for (const rf_radius_column *at = begin; at < end; at++) {
        size_t k = at->shell % RF_MOST_SHELLS;
        rf_number result;
        if (question == RF_ASK_COUNT)
            result.integer = (int64_t)counts[k] -
                             (excludes && rf_holds_centre(&shared->common.rule, at->radius));
        else if (question == RF_ASK_SUM)
            result = sums[k];
        else
            result.real = counts[k] ? rf_as_real(sums[k], fold->attached) / counts[k] : NAN;
        memcpy(results + at->column, &result, sizeof result);
    }
}

void rf_answer_shells(const rf_shell_plan *plan, const rf_fold_plan *fold, rf_packet_query *shared,
                      size_t stride)
{
    const rf_query *common = &shared->common;
    rf_number *results = fold->results;
    /* The results lie all over the caller's array, so they are fetched while the packet is walked.
     */
    for (int lane = 0; lane < shared->packet.size; lane++) {
        const rf_number *row = results + shared->rows[lane] * stride;
        for (size_t i = 0; i < plan->column_count; i += RF_CACHE_LINE / sizeof *row)
            __builtin_prefetch(row + i, 1);
        __builtin_prefetch(row + plan->column_count - 1, 1);
    }
    rf_shells shells;
    shells.weights = fold->question == RF_ASK_COUNT ? NULL : &fold->attached->sums;
    shells.integers = shells.weights && fold->attached->integers;
    const rf_radius_column *end = plan->columns;
    for (size_t first = 0; first < plan->radius_count; first += RF_MOST_SHELLS) {
        shells.radii = plan->radii + first;
        shells.count = (int)rf_least(plan->radius_count - first, RF_MOST_SHELLS);
        for (int lane = 0; lane < RF_PACKET; lane++)
            shared->packet.radii[lane] = shells.radii[shells.count - 1];
        common->shape->shells(&common->index->tree, &common->rule, &shared->packet, &shells);
        const rf_radius_column *begin = end;
        while (end < plan->columns + plan->column_count && end->shell < first + RF_MOST_SHELLS)
            end++;
        for (int lane = 0; lane < shared->packet.size; lane++)
            write_lane(fold, shared, &shells, lane, begin, end,
                       results + shared->rows[lane] * stride);
    }
}
