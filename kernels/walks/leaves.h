/* The shared walk's work on a leaf; a part of packet.h. The leaf's points are loaded once, and each
 * lane that crosses it is tested against them all. */
#ifndef RF_KERNELS_WALKS_LEAVES_H
#define RF_KERNELS_WALKS_LEAVES_H

enum { BLOCKS = RF_LEAF_POINTS / RF_WIDTH };

/* Added to the first axis of a leaf's last block, this sends what follows the leaf out of reach. */
RF_INLINE vf beyond_leaf(uint32_t count)
{
#define FOUR(x) x, x, x, x
    static const float ramp[2 * RF_WIDTH] = {FOUR(FOUR(0)), FOUR(FOUR(INFINITY))};
#undef FOUR
    return vf_load(ramp + -count % RF_WIDTH);
}

/* Writes a block of points in the shape's space, with the axes RF_WIDTH apart. */
RF_INLINE void fetch_block(const rf_tree *tree, const framed_lanes *f, size_t first, const vf *tail,
                           float *block, int dims)
{
    vf axes[RF_AXES];
    load_block(f, tree->filter + first, tree->points.stride, axes, dims);
    if (tail)
        axes[0] = vf_add(axes[0], *tail);
    for (int axis = 0; axis < space_dimensions(dims); axis++)
        vf_store(block + axis * RF_WIDTH, axes[axis]);
}

static inline void hand_over(packet_walk *w)
{
    size_t count = w->hit_count;
    if (w->packet->self != RF_NO_POSITION) {
        count = 0;
        for (const rf_hit *hit = w->hits; hit < w->hits + w->hit_count; hit++) {
            uint32_t mask = rf_without(hit->mask, hit->first, w->packet->self + hit->lane);
            w->hits[count] = (rf_hit){hit->first, mask, hit->lane};
            count += mask != 0;
        }
    }
    if (count)
        w->sink->points(w->sink, w->hits, count);
    w->hit_count = 0;
}

/* Adds the points that floats left doubtful and that are inside. */
static __attribute__((noinline)) void refine_lanes(packet_walk *w, const framed_lanes *f,
                                                   uint32_t first, uint32_t count, uint32_t lanes)
{
    int dims = rf_dimensions_of(w->tree);
    for (uint32_t start = 0; start < count; start += RF_RUN) {
        _Alignas(64) float blocks[2][RF_AXES * RF_WIDTH];
        for (size_t b = 0; b < 2; b++)
            fetch_block(w->tree, f, first + start + b * RF_WIDTH, NULL, blocks[b], dims);
        for (uint32_t rest = lanes; rest; rest &= rest - 1) {
            uint32_t lane = (uint32_t)rf_lowest(rest);
            vf band = vf_all(f->band[lane]);
            vf low = excess_in_lane(f, lane, blocks[0], RF_WIDTH, dims);
            vf high = excess_in_lane(f, lane, blocks[1], RF_WIDTH, dims);
            uint32_t sure =
                vf_signs(low, high) | vf_less(band, low) | vf_less(band, high) << RF_WIDTH;
            uint32_t doubtful = (uint32_t)(rf_first_bits(count) >> start) & ~sure;
            uint32_t inside = doubtful ? refine_in_lane(w, (int)lane, first + start, doubtful) : 0;
            w->counts[lane] += (uint32_t)__builtin_popcount(inside);
            w->hits[w->hit_count] = (rf_hit){first + start, inside, lane};
            w->hit_count += w->sink && inside;
        }
    }
}

/* `blocks` and `mode` are literals. */
RF_INLINE void test_blocks(packet_walk *w, const framed_lanes *f, uint32_t first, uint32_t count,
                           uint32_t lanes, int blocks, walk_mode mode, int dims)
{
    _Alignas(64) float points[BLOCKS][RF_AXES * RF_WIDTH];
    _Alignas(64) rf_number weights[BLOCKS][RF_WIDTH];
    rf_lane_sums *sums = (rf_lane_sums *)w->sink;
    bool adding = mode == ADDING_REALS || mode == ADDING_INTEGERS;
    vf tail = beyond_leaf(count);
    for (int b = 0; b < blocks; b++) {
        size_t start = first + (size_t)b * RF_WIDTH;
        fetch_block(w->tree, f, start, b + 1 == blocks ? &tail : NULL, points[b], dims);
        if (adding)
            vn_arrange(weights[b], sums->sums.points + start);
    }
    rf_hit *hit = w->hits + w->hit_count;
    bool counting = mode == COUNTING || (adding && !sums->skips_counts);
    uint32_t *counts = adding ? sums->counts : w->counts;
    vf closest = vf_all(INFINITY);
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        uint32_t lane = (uint32_t)rf_lowest(rest);
        vf excess[BLOCKS];
        for (int b = 0; b < BLOCKS; b++)
            excess[b] = b < blocks ? excess_in_lane(f, lane, points[b], RF_WIDTH, dims) : vf_all(0);
        for (int b = 0; b < blocks; b++)
            closest = vf_least_positive(closest, excess[b]);
        if (counting)
            counts[lane] += vf_count_signs(excess[0], excess[1]) +
                            (blocks > 2 ? vf_count_signs(excess[2], excess[3]) : 0);
        for (int b = 0; mode == FEEDING && b < blocks; b += 2) {
            uint32_t mask = vf_signs(excess[b], excess[b + 1]);
            *hit = (rf_hit){first + (uint32_t)b * RF_WIDTH, mask, lane};
            hit += mask != 0;
        }
        if (adding) {
            vn sum = vn_load(sums->in_leaves[lane]);
            for (int b = 0; b < blocks; b++)
                sum = vn_add_signed(sum, excess[b], weights[b], mode == ADDING_INTEGERS);
            vn_store(sums->in_leaves[lane], sum);
        }
    }
    w->hit_count = (size_t)(hit - w->hits);
    if (__builtin_expect(!vf_all_less(vf_all(f->widest_band), closest), 0))
        refine_lanes(w, f, first, count, lanes);
}

/* `blocks` and `mode` are literals. */
RF_INLINE void test_leaves_of(packet_walk *w, const framed_lanes *f, const rf_node *node,
                              unsigned slots, const uint32_t *lanes, int blocks, walk_mode mode,
                              int dims)
{
    for (; slots; slots &= slots - 1) {
        int slot = rf_lowest(slots);
        test_blocks(w, f, node->first[slot], node->count[slot], lanes[slot], blocks, mode, dims);
        /* A lane adds at most two hits for each run of a leaf. */
        if (mode != COUNTING && w->hit_count >= MOST_HITS - 4 * RF_PACKET)
            hand_over(w);
    }
}

/* Leaves of one length go together, as a choice for each leaf would be mispredicted. */
RF_INLINE void test_leaves(packet_walk *w, const framed_lanes *f, const rf_node *node,
                           unsigned slots, const uint32_t *lanes, walk_mode mode, int dims)
{
    _Alignas(64) float counts[RF_WIDTH]; /* right for the leaves */
    for (int slot = 0; slot < RF_WIDTH; slot++)
        counts[slot] = (float)(int32_t)(node->count[slot] & 0xFF);
    unsigned over[BLOCKS];
    for (int b = 1; b < BLOCKS; b++)
        over[b] = slots & vf_less(vf_all((float)(b * RF_WIDTH)), vf_load(counts));
    test_leaves_of(w, f, node, over[3], lanes, 4, mode, dims);
    test_leaves_of(w, f, node, over[2] & ~over[3], lanes, 3, mode, dims);
    test_leaves_of(w, f, node, over[1] & ~over[2], lanes, 2, mode, dims);
    test_leaves_of(w, f, node, slots & ~over[1], lanes, 1, mode, dims);
}

/* The leaves that hold the lanes' own points give hits, which can be cleared of those. */
static __attribute__((noinline)) void feed_leaves(packet_walk *w, const framed_lanes *f,
                                                  const rf_node *node, unsigned slots,
                                                  const uint32_t *lanes)
{
    RF_BY_DIMENSION(w->tree, test_leaves, w, f, node, slots, lanes, FEEDING);
}

#endif
