#include "engine/query/summary/moments.h"

#include "engine/base/error.h"
#include "engine/index/nodes.h"
#include "engine/index/structure.h"

/* Between these, the square of any difference is a normal double, and so is any sum of squares. */
#define LEAST_SQUARED 1e-120
#define MOST_SQUARED 1e140

static void survey_integers(const rf_weights *weights, rf_spreads *spreads)
{
    int64_t least = INT64_MAX;
    int64_t most = INT64_MIN;
    for (size_t at = 0; at < weights->positions; at++) {
        int64_t weight = weights->sums.points[at].integer;
        least = weight < least ? weight : least;
        most = weight > most ? weight : most;
    }
    spreads->suits_lanes =
        least >= RF_LEAST_IN_LANES && (uint64_t)most - (uint64_t)least < RF_SPAN_IN_LANES;
}

static void survey_reals(const rf_weights *weights, rf_spreads *spreads)
{
    bool extreme = false;
    bool huge = false;
    for (size_t at = 0; at < weights->positions; at++) {
        double size = fabs(weights->sums.points[at].real);
        extreme |= (size > MOST_SQUARED) | ((size < LEAST_SQUARED) & (size > 0));
        huge |= size > 0x1p1020;
    }
    spreads->keeps_roots = extreme;
    spreads->suits_lanes = !extreme;
    spreads->unit = huge ? 0x1p-3 : 1;
}

typedef struct filling {
    const rf_weights *weights;
    rf_spreads *spreads;
} filling;

static void fill_node(void *context, uint32_t index)
{
    const filling *job = context;
    const rf_tree *tree = &job->weights->index->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    rf_moments *cells = job->spreads->cells;
    for (size_t slot = 0; slot < RF_WIDTH; slot++) {
        rf_moments whole = {0};
        if ((node->used & ~node->leaves) >> slot & 1) {
            for (size_t i = 0; i < RF_WIDTH; i++)
                rf_merge_moments(job->spreads, &whole,
                                 cells[(size_t)node->child[slot] * RF_WIDTH + i]);
        } else {
            for (uint32_t i = 0; i < node->count[slot]; i++)
                rf_merge_moments(job->spreads, &whole,
                                 rf_moments_of(job->weights->sums.points[node->first[slot] + i]));
        }
        cells[(size_t)index * RF_WIDTH + slot] = whole;
    }
}

/* Threads that come at once each make their own, and all but one discard it. That needs no lock,
 * which a child of fork() could find taken. */
rf_status rf_spreads_of(const rf_weights *weights, int threads, const rf_spreads **spreads)
{
    *spreads = weights->spreads;
    if (*spreads)
        return RF_OK;
    const rf_index *index = weights->index;
    size_t slots = index->structure->walk ? 0 : weights->slots;
    rf_spreads *made =
        rf_heap_allocate(index->heap, 1, sizeof *made + slots * sizeof *made->cells, RF_LASTING);
    if (!made)
        return rf_fail_memory(index->heap);
    *made = (rf_spreads){.integers = weights->integers, .unit = 1};
    (weights->integers ? survey_integers : survey_reals)(weights, made);
    if (slots)
        rf_visit_upward(&index->tree, threads, fill_node, &(filling){weights, made});
    rf_spreads *none = NULL;
    if (!atomic_compare_exchange_strong(&((rf_weights *)weights)->spreads, &none, made))
        rf_heap_release(index->heap, made);
    *spreads = weights->spreads;
    return RF_OK;
}
