/* Polygons, on the first two axes. A node's children, or a leaf's points, go down the polygon's
 * tree of chains together. One that no edge touches lies wholly inside or outside, and a ray from
 * its low corner says which. Floats order their doubles, so only the side of a slanted edge has an
 * error. */
#include "kernels/doubles.h"
#include "kernels/geometry/outline.h"
#include "kernels/shape.h"

struct shape {
    const rf_outlines *outlines;
    uint32_t root;
    rf_rim rim;
    slack_pair slack;
};

struct framed {
    const shape *polygon;
    const rf_node *node;
};

/* Up to 64 boxes in a node's frame, and what is known of them so far. */
typedef struct probe {
    const rf_node *node;
    const float *low[2], *high[2];
    uint64_t touched; /* by an edge, or nearly */
    uint64_t odd;     /* for the others: the ray crosses an odd number of edges */
    float nearly;     /* the most by which an edge may have missed */
} probe;

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)dims;
    s->outlines = range->object;
    s->root = s->outlines->roots[range->row];
    s->rim = rule->rim;
    rf_rule own = rule_in_coordinates(tree, rule);
    s->slack = slack_of(&own, s->outlines->sides[range->row] / 2);
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    (void)dims;
    *f = (framed){s, node};
}

/* The first lane of the next 16 that hold any of the mask, which loses them. */
RF_INLINE int next_block(uint64_t *lanes)
{
    int start = rf_lowest(*lanes) & -RF_WIDTH;
    *lanes &= ~((uint64_t)0xFFFF << start);
    return start;
}

/* Counts the chain's crossings for the lanes to its left, and returns the lanes that its box meets.
 * `spanned` gets those whose ray passes between its ends. */
RF_INLINE uint64_t meet_box(probe *p, const rf_chain *chain, uint64_t lanes, uint64_t *spanned)
{
    vf left = vf_all(rf_to_frame(p->node, 0, chain->low[0]));
    vf right = vf_all(rf_to_frame(p->node, 0, chain->high[0]));
    vf bottom = vf_all(rf_to_frame(p->node, 1, chain->low[1]));
    vf top = vf_all(rf_to_frame(p->node, 1, chain->high[1]));
    vf first = vf_all(rf_to_frame(p->node, 1, chain->first_y));
    vf last = vf_all(rf_to_frame(p->node, 1, chain->last_y));
    uint64_t before = 0;
    uint64_t apart = 0;
    *spanned = 0;
    for (uint64_t rest = lanes; rest;) {
        int i = next_block(&rest);
        vf y = vf_load(p->low[1] + i);
        vf gap = vf_max(vf_sub(vf_load(p->low[0] + i), right),
                        vf_max(vf_sub(y, top), vf_sub(bottom, vf_load(p->high[1] + i))));
        apart |= (uint64_t)vf_less(vf_all(0), gap) << i;
        before |= (uint64_t)vf_less(vf_load(p->high[0] + i), left) << i;
        *spanned |= (uint64_t)(vf_less(y, first) ^ vf_less(y, last)) << i;
    }
    p->odd ^= lanes & before & *spanned;
    return lanes & ~(before | apart);
}

RF_INLINE void meet_edge(probe *p, const double *from, const double *to, uint64_t lanes)
{
    const double *a = from[1] < to[1] ? from : to;
    const double *b = from[1] < to[1] ? to : from;
    rf_chain edge = {.low = {rf_lesser(a[0], b[0]), a[1]},
                     .high = {rf_greater(a[0], b[0]), b[1]},
                     .first_y = a[1],
                     .last_y = b[1]};
    uint64_t spanned = 0;
    lanes = meet_box(p, &edge, lanes, &spanned);
    if (!lanes)
        return;

    /* The line's function is positive to its left. It is NaN for an edge of no length. */
    double length = fabs(b[0] - a[0]) + (b[1] - a[1]);
    double along_x = (a[1] - b[1]) / length;
    double along_y = (b[0] - a[0]) / length;
    double x = p->node->box[0] - a[0];
    double y = p->node->box[1] - a[1];
    double offset = (along_x * x + along_y * y) * p->node->scale;
    float error = (float)(float_error(2) * (1 + fabs(offset)) +
                          ((fabs(x) + fabs(y)) * 0x1p-49 + 0x1p-1022) * p->node->scale);
    const float *rising = along_y > 0 ? p->high[1] : p->low[1];
    const float *falling = along_y > 0 ? p->low[1] : p->high[1];
    vf slope_x = vf_all((float)along_x);
    vf slope_y = vf_all((float)along_y);
    uint64_t left = 0;
    uint64_t right = 0;
    for (uint64_t rest = lanes; rest;) {
        int i = next_block(&rest);
        vf least = vf_fma(slope_x, vf_load(p->high[0] + i),
                          vf_fma(slope_y, vf_load(falling + i), vf_all((float)offset)));
        vf most = vf_fma(slope_x, vf_load(p->low[0] + i),
                         vf_fma(slope_y, vf_load(rising + i), vf_all((float)offset)));
        left |= (uint64_t)vf_less(vf_all(error), least) << i;
        right |= (uint64_t)vf_less(most, vf_all(-error)) << i;
    }
    p->odd ^= lanes & left & spanned;
    p->touched |= lanes & ~(left | right);
    p->nearly = error <= p->nearly || length == 0 ? p->nearly : error;
}

/* Settles a chain for the whole node at once, if it can. */
RF_INLINE bool passes_by(probe *p, const rf_chain *chain, uint64_t lanes, int dims)
{
    const double *low = p->node->box;
    const double *high = low + dims;
    if ((chain->high[0] < low[0]) | (chain->high[1] < low[1]) | (chain->low[1] > high[1]))
        return true;
    bool first_above = chain->first_y > high[1];
    bool last_above = chain->last_y > high[1];
    bool whole = (chain->low[0] > high[0]) & (first_above | (chain->first_y < low[1])) &
                 (last_above | (chain->last_y < low[1]));
    p->odd ^= (whole & (first_above != last_above)) ? lanes : 0;
    return whole;
}

static void run_probe(probe *p, const shape *s, uint64_t all, int dims)
{
    struct {
        uint32_t chain;
        uint64_t lanes;
    } stack[RF_CHAIN_DEPTH];
    stack[0].chain = s->root;
    stack[0].lanes = all;
    for (size_t waiting = 1; waiting;) {
        uint32_t index = stack[--waiting].chain;
        uint64_t lanes = stack[waiting].lanes & ~p->touched;
        const rf_chain *chain = &s->outlines->chains[index];
        if (!lanes || passes_by(p, chain, lanes, dims))
            continue;
        uint64_t spanned = 0;
        lanes = meet_box(p, chain, lanes, &spanned);
        for (uint32_t i = chain->link; lanes && i < chain->link + chain->edges; i++)
            meet_edge(p, s->outlines->vertices[i], s->outlines->vertices[i + 1], lanes);
        for (int part = 0; lanes && !chain->edges && part < 2; part++) {
            stack[waiting].chain = part ? index + 1 : chain->link;
            stack[waiting++].lanes = lanes;
        }
    }
}

/* The touched children all of whose points are within the slack of an edge. */
RF_INLINE unsigned small_enough(const probe *p, double slack)
{
    float room = (float)(slack * p->node->scale * (1 - 0x1p-20)) - 8 * p->nearly - 0x1p-20F;
    vf width = vf_sub(vf_load(p->high[0]), vf_load(p->low[0]));
    vf height = vf_sub(vf_load(p->high[1]), vf_load(p->low[1]));
    vf diagonal2 = vf_fma(width, width, vf_fma(height, height, vf_all(0)));
    return (unsigned)p->touched & vf_less(diagonal2, vf_all(room * fabsf(room)));
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    probe p = {.node = node,
               .low = {rf_child_lows(node, 0, dims), rf_child_lows(node, 1, dims)},
               .high = {rf_child_highs(node, 0, dims), rf_child_highs(node, 1, dims)}};
    run_probe(&p, f->polygon, node->used, dims);
    verdict v = {(unsigned)(p.odd & ~p.touched), (unsigned)~(p.odd | p.touched)};
    slack_pair slack = f->polygon->slack;
    /* Taking every other one keeps an answer with slack on both sides from leaning one way. */
    unsigned taken = slack.inward > 0 ? 0x6996 : 0xFFFF;
    v.within |= slack.outward > 0 ? small_enough(&p, slack.outward) & taken : 0;
    v.clear |= slack.inward > 0 ? small_enough(&p, slack.inward) : 0;
    return v;
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    probe p = {
        .node = f->node, .low = {points, points + stride}, .high = {points, points + stride}};
    run_probe(&p, f->polygon, rf_first_bits(count), dims);
    return (sifted){p.odd & ~p.touched, p.touched};
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    (void)dims;
    return rf_outline_contains(s->outlines, s->root, point[0], point[stride], s->rim);
}

#include "kernels/walk.h"

static void anchor_polygon(const rf_tree *tree, const rf_range *range, double *anchor)
{
    const rf_outlines *outlines = range->object;
    const rf_chain *all = &outlines->chains[outlines->roots[range->row]];
    for (int axis = 0; axis < tree->dimensions; axis++)
        anchor[axis] = axis < 2 ? (all->low[axis] + all->high[axis]) / 2 : 0;
}

const rf_shape_kernels RF_SYMBOL(polygon) = {
    .anchor = anchor_polygon, .count = count_range, .walk = walk_range};
