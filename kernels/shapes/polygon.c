/* Polygons, on the first two axes. A node's children, or a leaf's points, go down the polygon's
 * tree of chains together. One that no edge touches lies wholly inside or outside, and a ray from
 * its low corner says which. Floats order their doubles, so only the side of a slanted edge has an
 * error.
 *
 * Two edges that share a vertex must agree on whether it is above a ray, so floats alone decide
 * that: it is if its float is greater than the ray's. The ray then runs at the greatest height that
 * has its float, and every test leaves room for that. */
#include "kernels/shapes/polygon.h"

#include "kernels/doubles.h"

struct shape {
    rf_outline outline;
    rf_boundary_rule boundary;
    slack_pair slack;
    bool has_seams; /* some edges may lie inside it, where its parts or its turns meet */
};

struct framed {
    const shape *polygon;
    const rf_node *node;
    /* The node's box, grown so that no double beyond it shares a float with one of the node's. */
    double low[2], high[2];
};

/* Up to 64 boxes in a node's frame, and what is known of them so far. */
typedef struct probe {
    const rf_node *node;
    const float *low[2], *high[2];
    double turn; /* what is taken off the polygon's first coordinates */

    uint64_t touched; /* by an edge of the current part, or nearly */
    uint64_t odd;     /* for the others: the ray crosses an odd number of that part's edges */
    uint64_t inside;  /* one of the earlier parts */
    uint64_t near;    /* touched by one of the earlier parts */
    uint64_t decided; /* needs no more edges of the current part */
    float nearly;     /* the most by which an edge may have missed */

    /* The boxes for which it matters whether an edge that touches them is a seam. */
    uint64_t watched;
    uint64_t crossed; /* of those: by an edge, for certain */
    uint64_t shared;  /* of those: touched by several parts */
} probe;

/* A line in a node's frame. Its function is positive to its left. */
typedef struct line {
    float slope_x, slope_y, offset;
    float error; /* of the function, anywhere in the frame */
} line;

typedef struct sides {
    uint64_t left, right;
} sides;

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)dims;
    s->outline = rf_outline_of(range->object, range->row, tree->sphere > 0);
    s->boundary = rule->boundary;
    const rf_chain *whole = &s->outline.all->chains[s->outline.root];
    double longer = rf_greater(whole->high[0] - whole->low[0], whole->high[1] - whole->low[1]);
    rf_rule own = rule_in_coordinates(tree, rule);
    s->slack = slack_of(&own, rf_greater(longer, 0) / 2);
    s->has_seams = whole->scope == RF_SEVERAL_PARTS || (tree->sphere > 0 && longer >= 360);
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    /* The second term covers the rounding of sums with a turn. */
    double margin = 0x1p-20 / node->scale + (s->outline.on_globe ? 0x1p-40 : 0);
    *f = (framed){.polygon = s,
                  .node = node,
                  .low = {node->box[0] - margin, node->box[1] - margin},
                  .high = {node->box[dims] + margin, node->box[dims + 1] + margin}};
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
    vf left = vf_all(rf_to_frame(p->node, 0, chain->low[0] - p->turn));
    vf right = vf_all(rf_to_frame(p->node, 0, chain->high[0] - p->turn));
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

/* The line on which normal . (p - origin) is `level`. */
RF_INLINE line line_in_frame(const probe *p, const double *origin, const double *normal,
                             double level)
{
    double x = p->node->box[0] - (origin[0] - p->turn);
    double y = p->node->box[1] - origin[1];
    double offset = (normal[0] * x + normal[1] * y - level) * p->node->scale;
    double rounding = (fabs(x) + fabs(y) + fabs(p->turn)) * 0x1p-49 + 0x1p-1022;
    return (line){(float)normal[0], (float)normal[1], (float)offset,
                  (float)(float_error(2) * (1 + fabs(offset)) + rounding * p->node->scale)};
}

/* The lanes throughout which the line's function is above `margin`, and those where it is below
 * -margin. */
RF_INLINE sides sides_of(const probe *p, line l, float margin, uint64_t lanes)
{
    const float *rising = l.slope_y > 0 ? p->high[1] : p->low[1];
    const float *falling = l.slope_y > 0 ? p->low[1] : p->high[1];
    sides found = {0, 0};
    for (uint64_t rest = lanes; rest;) {
        int i = next_block(&rest);
        vf least = vf_fma(vf_all(l.slope_x), vf_load(p->high[0] + i),
                          vf_fma(vf_all(l.slope_y), vf_load(falling + i), vf_all(l.offset)));
        vf most = vf_fma(vf_all(l.slope_x), vf_load(p->low[0] + i),
                         vf_fma(vf_all(l.slope_y), vf_load(rising + i), vf_all(l.offset)));
        found.left |= (uint64_t)vf_less(vf_all(margin), least) << i;
        found.right |= (uint64_t)vf_less(most, vf_all(-margin)) << i;
    }
    return found;
}

/* The children that reach into the edge's box and to both sides of its line, beyond any doubt. */
static uint64_t surely_crossed(const probe *p, const rf_chain *edge, line l)
{
    sides maybe = sides_of(p, l, -l.error, p->watched);
    uint64_t crossed = ~(maybe.left | maybe.right) & (isfinite(l.error) ? p->watched : 0);
    for (int axis = 0; axis < 2; axis++) {
        double turn = axis == 0 ? p->turn : 0;
        vf low = vf_all(rf_to_frame(p->node, axis, edge->low[axis] - turn));
        vf high = vf_all(rf_to_frame(p->node, axis, edge->high[axis] - turn));
        crossed &= vf_less(low, vf_load(p->high[axis])) & vf_less(vf_load(p->low[axis]), high);
    }
    return crossed;
}

/* Returns the lanes that the edge touches, or nearly. */
RF_INLINE uint64_t meet_edge(probe *p, const double *from, const double *to, uint64_t lanes)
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
        return 0;

    /* Any line through it will do for an edge of no length. */
    double length = fabs(b[0] - a[0]) + (b[1] - a[1]);
    double normal[2] = {-1, 0};
    if (length > 0) {
        normal[0] = (a[1] - b[1]) / length;
        normal[1] = (b[0] - a[0]) / length;
    }
    line l = line_in_frame(p, a, normal, 0);
    sides clear = sides_of(p, l, l.error, lanes);
    p->odd ^= lanes & clear.left & spanned;
    uint64_t touched = lanes & ~(clear.left | clear.right);
    if (!touched)
        return 0;
    p->touched |= touched;
    p->decided |= touched;
    p->nearly = l.error <= p->nearly ? p->nearly : l.error;
    if (touched & p->watched)
        p->crossed |= touched & surely_crossed(p, &edge, l);
    return touched;
}

/* Counts the chain's crossings for the lanes to the left of its strip, and returns those that the
 * strip meets. */
RF_INLINE uint64_t meet_strip(probe *p, const rf_chain *chain, const rf_strip *strip,
                              uint64_t lanes, uint64_t spanned)
{
    line l = line_in_frame(p, chain->low, strip->normal, strip->middle);
    float margin = (float)((l.error + strip->reach * p->node->scale) * (1 + 0x1p-20));
    sides clear = sides_of(p, l, margin, lanes);
    p->odd ^= lanes & clear.left & spanned;
    return lanes & ~(clear.left | clear.right);
}

/* Decides a chain for the whole node at once, if it can. The box is the grown one, so this is only
 * a short cut to what meet_box would find. */
RF_INLINE bool passes_by(probe *p, const rf_chain *chain, uint64_t lanes, const double *low,
                         const double *high)
{
    if (chain->high[1] < low[1] || chain->low[1] > high[1] || chain->high[0] < low[0])
        return true;
    if (chain->low[0] <= high[0])
        return false;
    bool first_above = chain->first_y > high[1];
    bool last_above = chain->last_y > high[1];
    bool whole =
        (first_above | (chain->first_y < low[1])) & (last_above | (chain->last_y < low[1]));
    p->odd ^= (whole & (first_above != last_above)) ? lanes : 0;
    return whole;
}

RF_INLINE void end_part(probe *p)
{
    p->inside |= p->odd & ~p->touched;
    p->shared |= p->near & p->touched;
    p->near |= p->touched;
    p->decided = p->inside | p->shared | (p->near & ~p->watched);
    p->odd = p->touched = 0;
}

/* Decides what it can of a chain, and returns the lanes that must go on to its two halves. */
RF_INLINE uint64_t meet_chain(probe *p, const rf_outlines *outlines, const rf_chain *chain,
                              uint64_t lanes)
{
    if (chain->scope != RF_WITHIN_PART)
        end_part(p);
    lanes &= ~p->decided;
    uint64_t spanned = 0;
    lanes = lanes ? meet_box(p, chain, lanes, &spanned) : 0;
    if (lanes && chain->has_strip)
        lanes = meet_strip(p, chain, &outlines->strips[chain - outlines->chains], lanes, spanned);
    if (!lanes || chain->edges == 0)
        return lanes;
    double(*vertex)[2] = outlines->vertices + chain->link;
    for (double(*end)[2] = vertex + chain->edges; lanes && vertex < end; vertex++)
        lanes &= ~meet_edge(p, vertex[0], vertex[1], lanes);
    return 0;
}

RF_INLINE void walk_chains(probe *p, const framed *f, uint64_t lanes)
{
    const rf_outlines *outlines = f->polygon->outline.all;
    const double low[] = {f->low[0] + p->turn, f->low[1]};
    const double high[] = {f->high[0] + p->turn, f->high[1]};
    struct {
        const rf_chain *chain;
        uint64_t lanes;
    } stack[RF_CHAIN_DEPTH];
    size_t waiting = 0;
    for (const rf_chain *chain = &outlines->chains[f->polygon->outline.root];;) {
        lanes = passes_by(p, chain, lanes, low, high) ? 0 : meet_chain(p, outlines, chain, lanes);
        if (lanes) {
            stack[waiting].chain = &outlines->chains[chain->link];
            stack[waiting++].lanes = lanes;
            chain++;
        } else if (waiting) {
            chain = stack[--waiting].chain;
            lanes = stack[waiting].lanes;
        } else {
            break;
        }
    }
    end_part(p);
}

/* Afterwards a box is `inside`, or else `near`, or else outside. */
static void run_probe(probe *p, const framed *f, uint64_t all)
{
    const rf_outline *outline = &f->polygon->outline;
    for (int turns = outline->first_turn; turns <= outline->last_turn; turns++) {
        p->turn = 360 * turns;
        walk_chains(p, f, all);
    }
}

/* The children all of whose points are within the slack of any edge that touches them. */
RF_INLINE unsigned small_enough(const probe *p, double slack)
{
    float room = (float)(slack * p->node->scale * (1 - 0x1p-20)) - 8 * p->nearly - 0x1p-20F;
    vf width = vf_sub(vf_load(p->high[0]), vf_load(p->low[0]));
    vf height = vf_sub(vf_load(p->high[1]), vf_load(p->low[1]));
    vf diagonal2 = vf_fma(width, width, vf_fma(height, height, vf_all(0)));
    return vf_less(diagonal2, vf_all(room * fabsf(room)));
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    probe p = {.node = node,
               .low = {rf_child_lows(node, 0, dims), rf_child_lows(node, 1, dims)},
               .high = {rf_child_highs(node, 0, dims), rf_child_highs(node, 1, dims)}};
    slack_pair slack = f->polygon->slack;
    /* Taking every other one keeps an answer with slack on both sides from leaning one way. */
    unsigned taken = slack.outward > 0 ? (slack.inward > 0 ? 0x6996 : 0xFFFF) : 0;
    if (slack.inward > 0 && f->polygon->has_seams)
        p.watched = small_enough(&p, slack.inward) & ~taken;
    run_probe(&p, f, node->used);
    verdict v = {(unsigned)p.inside, (unsigned)~(p.inside | p.near)};
    /* Points may be left out only along the boundary. An edge is on it where no other part is. */
    uint64_t on_boundary = f->polygon->has_seams ? p.crossed & ~p.shared : p.near;
    v.within |= taken ? small_enough(&p, slack.outward) & (unsigned)p.near & taken : 0;
    v.clear |= slack.inward > 0 ? small_enough(&p, slack.inward) & (unsigned)on_boundary : 0;
    return v;
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    (void)dims;
    probe p = {
        .node = f->node, .low = {points, points + stride}, .high = {points, points + stride}};
    run_probe(&p, f, rf_first_bits(count));
    return (sifted){p.inside, p.near & ~p.inside};
}

sifted RF_SYMBOL(sift_by_polygon)(const rf_outline *outline, const rf_node *node, int dims,
                                  const float *const *low, const float *const *high, uint64_t lanes)
{
    shape s = {.outline = *outline};
    framed f;
    shape_frame(&f, &s, node, dims);
    probe p = {.node = node, .low = {low[0], low[1]}, .high = {high[0], high[1]}};
    run_probe(&p, &f, lanes);
    return (sifted){p.inside, p.near & ~p.inside};
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    (void)dims;
    return rf_outline_contains(&s->outline, point[0], point[stride], s->boundary);
}

RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    (void)dims;
    const rf_chain *whole = &s->outline.all->chains[s->outline.root];
    bool misses = true;
    /* Rounding is monotone, so a rounded sum that is strictly beyond a double truly is. */
    for (int turn = s->outline.first_turn; turn <= s->outline.last_turn; turn++)
        misses &= low[0] + 360 * turn > whole->high[0] || high[0] + 360 * turn < whole->low[0];
    return misses || low[1] > whole->high[1] || high[1] < whole->low[1];
}

#include "kernels/walks/walk.h"

static const rf_chain *whole_of(const rf_range *range)
{
    const rf_outlines *outlines = range->object;
    return &outlines->chains[outlines->roots[range->row]];
}

static rf_flaw check_polygon(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    (void)rule;
    const rf_chain *whole = whole_of(range);
    /* Cuts at the antimeridian are often a rounding error beyond it. */
    if (tree->sphere > 0 && (whole->high[0] - whole->low[0] > 360 + 1e-6 || whole->high[0] > 540 ||
                             whole->low[0] < -540))
        return (rf_flaw){"the polygon's longitudes span over 360 degrees, or lie beyond 540", -1};
    return (rf_flaw){NULL, 0};
}

static void anchor_polygon(const rf_tree *tree, const rf_range *range, double *anchor)
{
    const rf_chain *whole = whole_of(range);
    bool empty = whole->low[0] > whole->high[0];
    for (int axis = 0; axis < tree->dimensions; axis++)
        anchor[axis] = axis < 2 && !empty ? (whole->low[axis] + whole->high[axis]) / 2 : 0;
}

const rf_shape_kernels RF_SYMBOL(polygon) = {
    .check = check_polygon, .anchor = anchor_polygon, RF_WALKS};
