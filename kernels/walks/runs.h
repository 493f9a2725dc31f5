/* The shared walk's work on the leaves of one node; a part of packet.h.
 *
 * Each pair of a lane and a run of points that it crosses becomes one item of a flat list. The loop
 * over that list has no branch that depends on the data, where a loop over each leaf's lanes would
 * be mispredicted at every leaf. The runs are first copied side by side, so their cache misses
 * overlap, and what a shape does to a point is done once for all its lanes. */
#ifndef RF_KERNELS_WALKS_RUNS_H
#define RF_KERNELS_WALKS_RUNS_H

#include "kernels/bits.h"

enum {
    RUNS = 2 * RF_WIDTH,
    MOST_ITEMS = RUNS * RF_PACKET,
    MOST_STAGED_AXES = 4, /* with more, the copies would not stay in cache */
    ITEMS_PER_CHECK = 16, /* for a point that floats leave in doubt */
    MOST_HITS = 256
};

typedef struct run_list {
    _Alignas(64) float staged[RUNS * MOST_STAGED_AXES * RF_RUN];
    uint32_t first[RUNS], valid[RUNS];
    uint8_t lane[MOST_ITEMS + RF_PACKET], run[MOST_ITEMS + RF_PACKET];
    size_t runs, items;
    rf_hit hits[MOST_HITS];
} run_list;

RF_INLINE bool is_staged(int dims)
{
    return space_dimensions(dims) <= MOST_STAGED_AXES;
}

/* Added to the first axis of a run, this sends what follows its points out of reach. */
RF_INLINE const float *beyond(uint32_t count)
{
#define FOUR(x) x, x, x, x
    static const float ramp[2 * RF_RUN] = {FOUR(FOUR(0)), FOUR(FOUR(0)), FOUR(FOUR(INFINITY)),
                                           FOUR(FOUR(INFINITY))};
#undef FOUR
    return ramp + RF_RUN - count;
}

/* Lists a run for the `lanes` lanes whose numbers stand at the end of the list. */
RF_INLINE void add_run(run_list *list, const rf_tree *tree, const framed_lanes *f, uint32_t first,
                       uint32_t count, size_t lanes, int dims)
{
    size_t run = list->runs++;
    list->first[run] = first;
    list->valid[run] = (uint32_t)rf_first_bits(count);
    memset(list->run + list->items, (int)run, RF_PACKET);
    list->items += lanes;
    float *staged = list->staged + run * (size_t)space_dimensions(dims) * RF_RUN;
    for (int i = 0; is_staged(dims) && i < RF_RUN; i += RF_WIDTH) {
        vf axes[MOST_STAGED_AXES];
        load_block(f, tree->filter + first + i, tree->points.stride, axes, dims);
        axes[0] = vf_add(axes[0], vf_load(beyond(count) + i));
        for (int axis = 0; axis < space_dimensions(dims); axis++)
            vf_store(staged + axis * RF_RUN + i, axes[axis]);
    }
}

RF_INLINE void add_leaf(run_list *list, const rf_tree *tree, const framed_lanes *f, uint32_t first,
                        uint32_t count, uint32_t lanes, int dims)
{
    size_t listed = rf_list_bits(lanes, list->lane + list->items);
    add_run(list, tree, f, first, count < RF_RUN ? count : RF_RUN, listed, dims);
    if (count <= RF_RUN)
        return;
    rf_list_bits(lanes, list->lane + list->items);
    add_run(list, tree, f, first + RF_RUN, count - RF_RUN, listed, dims);
}

RF_INLINE void test_item(const run_list *list, const rf_tree *tree, const framed_lanes *f,
                         size_t lane, size_t run, vf excess[2], int dims)
{
    const float *points = is_staged(dims)
                              ? list->staged + run * (size_t)space_dimensions(dims) * RF_RUN
                              : tree->filter + list->first[run];
    size_t stride = is_staged(dims) ? RF_RUN : tree->points.stride;
    excess[0] = excess_in_lane(f, lane, points, stride, dims);
    excess[1] = excess_in_lane(f, lane, points + RF_WIDTH, stride, dims);
}

/* Adds the points of some items that floats left doubtful and that are inside. Returns the end of
 * the hits. */
RF_INLINE rf_hit *refine_in(packet_walk *w, const run_list *list, const framed_lanes *f,
                            size_t begin, size_t end, rf_hit *hit, int dims)
{
    for (size_t i = begin; i < end; i++) {
        uint32_t lane = list->lane[i];
        size_t run = list->run[i];
        vf excess[2];
        test_item(list, w->tree, f, lane, run, excess, dims);
        vf band = vf_all(f->band[lane]);
        uint32_t sure = vf_signs(excess[0], excess[1]) | vf_less(band, excess[0]) |
                        vf_less(band, excess[1]) << RF_WIDTH;
        uint32_t doubtful = list->valid[run] & ~sure;
        uint32_t inside = doubtful ? refine_in_lane(w, (int)lane, list->first[run], doubtful) : 0;
        w->counts[lane] += (uint32_t)__builtin_popcount(inside);
        *hit = (rf_hit){list->first[run], inside, lane};
        hit += w->sink && inside;
    }
    return hit;
}

static __attribute__((noinline)) rf_hit *refine_items(packet_walk *w, const run_list *list,
                                                      const framed_lanes *f, size_t begin,
                                                      size_t end, rf_hit *hit)
{
    return RF_BY_DIMENSION(w->tree, refine_in, w, list, f, begin, end, hit);
}

static inline void hand_over(const packet_walk *w, rf_hit *hits, const rf_hit *end)
{
    size_t count = (size_t)(end - hits);
    if (w->packet->self != RF_NO_POSITION) {
        count = 0;
        for (const rf_hit *hit = hits; hit < end; hit++) {
            uint32_t mask = rf_without(hit->mask, hit->first, w->packet->self + hit->lane);
            hits[count] = (rf_hit){hit->first, mask, hit->lane};
            count += mask != 0;
        }
    }
    w->sink->points(w->sink, hits, count);
}

/* `counting` is a literal. */
RF_INLINE void test_runs(packet_walk *w, run_list *list, const framed_lanes *f, bool counting,
                         int dims)
{
    rf_hit *hit = list->hits;
    for (size_t begin = 0, items = list->items; begin < items; begin += ITEMS_PER_CHECK) {
        size_t end = begin + ITEMS_PER_CHECK < items ? begin + ITEMS_PER_CHECK : items;
        vf closest = vf_all(INFINITY);
        for (size_t i = begin; i < end; i++) {
            uint32_t lane = list->lane[i];
            size_t run = list->run[i];
            vf excess[2];
            test_item(list, w->tree, f, lane, run, excess, dims);
            closest = vf_least_positive(closest, vf_least_positive(excess[0], excess[1]));
            if (counting && is_staged(dims)) {
                w->counts[lane] += vf_count_signs(excess[0], excess[1]);
                continue;
            }
            uint32_t mask =
                vf_signs(excess[0], excess[1]) & (is_staged(dims) ? UINT32_MAX : list->valid[run]);
            if (counting) {
                w->counts[lane] += (uint32_t)__builtin_popcount(mask);
            } else {
                *hit = (rf_hit){list->first[run], mask, lane};
                hit += mask != 0;
            }
        }
        if (__builtin_expect(!vf_all_less(vf_all(f->widest_band), closest), 0))
            hit = refine_items(w, list, f, begin, end, hit);
        if (!counting && (end == items || hit - list->hits > MOST_HITS - 2 * ITEMS_PER_CHECK - 1)) {
            hand_over(w, list->hits, hit);
            hit = list->hits;
        }
    }
}

#endif
