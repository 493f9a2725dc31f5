/* The work of the walk by shells on a leaf; a part of shells.h. */
#ifndef RF_KERNELS_WALKS_SHELL_LEAVES_H
#define RF_KERNELS_WALKS_SHELL_LEAVES_H

enum { MOST_STAGED_AXES = 4 }; /* in which a run is copied for its lanes */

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

typedef struct shell_run {
    _Alignas(64) float staged[MOST_STAGED_AXES * RF_RUN];
    const float *points;
    size_t stride;
    uint32_t first, count;
} shell_run;

RF_INLINE void load_run(shell_run *run, const rf_tree *tree, const framed_lanes *f, uint32_t first,
                        uint32_t count, int dims)
{
    run->first = first;
    run->count = count;
    run->points = tree->filter + first;
    run->stride = tree->points.stride;
    for (int i = 0; is_staged(dims) && i < RF_RUN; i += RF_WIDTH) {
        vf axes[MOST_STAGED_AXES];
        load_block(f, run->points + i, run->stride, axes, dims);
        axes[0] = vf_add(axes[0], vf_load(beyond(count) + i));
        for (int axis = 0; axis < space_dimensions(dims); axis++)
            vf_store(run->staged + axis * RF_RUN + i, axes[axis]);
    }
}

RF_INLINE vf squares_in(const shell_run *run, const framed_lanes *f, int lane, int i, int dims)
{
    if (is_staged(dims))
        return excess_in_lane(f, (size_t)lane, run->staged + i, RF_RUN, dims);
    return vf_add(excess_in_lane(f, (size_t)lane, run->points + i, run->stride, dims),
                  vf_load(beyond(run->count) + i));
}

/* Decides exactly each radius that the levels left in doubt. Corrects the counts that they gave,
 * or if there are `ranks`, sets those anew. */
static __attribute__((noinline)) void refine_run(shell_walk *w, const shell_frame *f,
                                                 const shell_run *run, int lane, window open,
                                                 uint8_t *ranks)
{
    const rf_tree *tree = w->shared.tree;
    vf squares[] = {RF_BY_DIMENSION(tree, squares_in, run, &f->lanes, lane, 0),
                    RF_BY_DIMENSION(tree, squares_in, run, &f->lanes, lane, RF_WIDTH)};
    levels own = levels_of(squares[0], squares[1], f->edges.slope);
    if (ranks)
        memset(ranks, open.end, RF_RUN);
    for (int k = open.begin; k < open.end; k++) {
        gaps each = gaps_to(own, f->edges.sure[k]);
        if (!ranks && !has_gap_within(each, f->edges.doubt))
            continue;
        sifted found = sift_in_bin(&f->edges, k, squares);
        found.doubtful &= rf_first_bits(run->count);
        if (found.doubtful) {
            double numbers[RF_AXES];
            rf_range range = rf_range_in_lane(w->shared.packet, lane, numbers);
            range.radius = w->shells->radii[k];
            shape s;
            shape_prepare(&s, tree, w->shared.rule, &range, rf_dimensions_of(tree));
            found.inside |= refine(tree, &s, run->first, found.doubtful);
        }
        if (!ranks)
            w->counts[lane][k] +=
                (uint32_t)__builtin_popcountll(found.inside) - count_negative(each);
        for (uint64_t rest = ranks ? found.inside : 0; rest; rest &= rest - 1)
            ranks[rf_lowest(rest)]--;
    }
}

RF_INLINE void add_by_rank(shell_walk *w, const shell_run *run, int lane, const uint8_t *ranks,
                           bool integers)
{
    rf_shells *shells = w->shells;
    uint32_t mask = ranks_below(ranks, w->beyond) & (uint32_t)rf_first_bits(run->count);
    uint32_t self = w->shared.packet->self;
    if (self != RF_NO_POSITION)
        mask = rf_without(mask, run->first, self + (uint32_t)lane);
    const rf_number *weights = shells->weights->points + run->first;
    for (; mask; mask &= mask - 1) {
        int i = rf_lowest(mask);
        size_t shell = ranks[i];
        shells->sums[lane][shell] = rf_add(shells->sums[lane][shell], weights[i], integers);
        shells->counts[lane][shell]++;
    }
}

/* Every lane takes as many radii as the one that needs most, so that the loop over them is
 * predicted. */
RF_INLINE window window_of(const crossed_child *child, int lane, int latest, int width)
{
    int begin = child->begins[lane] < latest ? child->begins[lane] : latest;
    return (window){begin, begin + width};
}

/* `blocks`, a literal, is how many of the run's two hold points. */
RF_INLINE levels levels_in(const shell_run *run, const shell_frame *f, int lane, int blocks,
                           float slope, int dims)
{
    return levels_of(
        squares_in(run, &f->lanes, lane, 0, dims),
        blocks > 1 ? squares_in(run, &f->lanes, lane, RF_WIDTH, dims) : vf_all(INFINITY), slope);
}

/* Both runs of a leaf share one loop over the radii. `blocks` is a literal. */
RF_INLINE void count_blocks(shell_walk *w, const shell_frame *f, uint32_t first, uint32_t count,
                            const crossed_child *child, int blocks, int dims)
{
    int runs = blocks > 2 ? 2 : 1;
    shell_run run[2];
    load_run(&run[0], w->shared.tree, &f->lanes, first, runs > 1 ? RF_RUN : count, dims);
    if (runs > 1)
        load_run(&run[1], w->shared.tree, &f->lanes, first + RF_RUN, count - RF_RUN, dims);
    int width = child->width;
    int latest = child->open.end - width;
    float slope = f->edges.slope;
    uint8_t doubt = f->edges.doubt;
    rf_shells *shells = w->shells;
    uint32_t doubtful = 0;
    for (uint32_t rest = child->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        window open = window_of(child, lane, latest, width);
        levels own[2];
        own[0] = levels_in(&run[0], f, lane, blocks, slope, dims);
        if (runs > 1)
            own[1] = levels_in(&run[1], f, lane, blocks - 2, slope, dims);
        gaps least = count_in_bins(own, runs, f->edges.sure + open.begin, (size_t)width,
                                   w->counts[lane] + open.begin);
        doubtful |= (uint32_t)has_gap_within(least, doubt) << lane;
        shells->counts[lane][open.end] += count;
    }
    for (; doubtful; doubtful &= doubtful - 1) {
        int lane = rf_lowest(doubtful);
        for (int i = 0; i < runs; i++)
            refine_run(w, f, &run[i], lane, window_of(child, lane, latest, width), NULL);
    }
}

RF_INLINE void count_leaf(shell_walk *w, const shell_frame *f, uint32_t first, uint32_t count,
                          const crossed_child *child, int dims)
{
    if (count > 3 * RF_WIDTH)
        count_blocks(w, f, first, count, child, 4, dims);
    else if (count > 2 * RF_WIDTH)
        count_blocks(w, f, first, count, child, 3, dims);
    else
        count_blocks(w, f, first, count, child, 2, dims);
}

RF_INLINE void sum_leaf(shell_walk *w, const shell_frame *f, uint32_t first, uint32_t count,
                        const crossed_child *child, int dims)
{
    int width = child->width;
    int latest = child->open.end - width;
    float slope = f->edges.slope;
    uint8_t doubt = f->edges.doubt;
    for (uint32_t done = 0; done < count; done += RF_RUN) {
        shell_run run;
        load_run(&run, w->shared.tree, &f->lanes, first + done,
                 count - done < RF_RUN ? count - done : RF_RUN, dims);
        for (uint32_t rest = child->lanes; rest; rest &= rest - 1) {
            int lane = rf_lowest(rest);
            window open = window_of(child, lane, latest, width);
            uint8_t ranks[RF_RUN];
            gaps least =
                rank_in_bins(levels_in(&run, f, lane, 2, slope, dims), f->edges.sure, open, ranks);
            if (__builtin_expect(has_gap_within(least, doubt), 0))
                refine_run(w, f, &run, lane, open, ranks);
            if (w->shells->integers)
                add_by_rank(w, &run, lane, ranks, true);
            else
                add_by_rank(w, &run, lane, ranks, false);
        }
    }
}

#endif
