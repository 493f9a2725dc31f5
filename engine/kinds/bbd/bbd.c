/* In Morton order every midpoint box is a run of buckets, and the cut that first parts a run is the
 * lowest level between its neighbours. So splits and shrinks are searches that move no points. */
#include "engine/kinds/bbd/bbd.h"

#include "engine/base/parallel.h"

enum { POSITIONS_PER_PART = 1 << 16, BUCKETS_PER_TASK = 1024, NODES_PER_CLAIM = 64 };

/* ---- Buckets ---- */

typedef struct buckets {
    uint32_t count;
    uint32_t *start;   /* each one's first position, and then the end */
    uint16_t *parting; /* the level of the cut before each */
} buckets;

typedef struct bucket_scan {
    const uint16_t *partings;
    size_t points;
    uint32_t *before; /* for each part, the buckets that start in earlier ones */
    buckets *found;
} bucket_scan;

static void clear_partings(void *context, size_t part, int worker)
{
    (void)worker;
    const rf_order_request *request = context;
    size_t begin = part * POSITIONS_PER_PART;
    size_t count = rf_least(POSITIONS_PER_PART, request->points.rows - begin);
    memset(request->partings + begin, 0xFF, count * sizeof *request->partings);
}

static void count_buckets(void *context, size_t part, int worker)
{
    (void)worker;
    const bucket_scan *scan = context;
    size_t end = rf_least((part + 1) * POSITIONS_PER_PART, scan->points);
    uint32_t count = 0;
    for (size_t i = part * POSITIONS_PER_PART; i < end; i++)
        count += scan->partings[i] != RF_SAME_BUCKET;
    scan->before[part + 1] = count;
}

static void list_buckets(void *context, size_t part, int worker)
{
    (void)worker;
    const bucket_scan *scan = context;
    const uint16_t *at = scan->partings + part * POSITIONS_PER_PART;
    const uint16_t *end = scan->partings + scan->points;
    static const uint16_t inside[] = {RF_SAME_BUCKET, RF_SAME_BUCKET, RF_SAME_BUCKET,
                                      RF_SAME_BUCKET};
    for (uint32_t next = scan->before[part]; next < scan->before[part + 1]; next++, at++) {
        while (end - at >= 4 && memcmp(at, inside, sizeof inside) == 0)
            at += 4;
        while (*at == RF_SAME_BUCKET)
            at++;
        scan->found->start[next] = (uint32_t)(at - scan->partings);
        scan->found->parting[next] = *at;
    }
}

static bool collect_buckets(const rf_order_request *request, size_t parts, int threads,
                            buckets *found)
{
    bucket_scan scan = {request->partings, request->points.rows, NULL, found};
    scan.before = rf_heap_allocate(request->heap, parts + 1, sizeof *scan.before, RF_LASTING);
    if (!scan.before)
        return false;
    request->partings[0] = 0;
    scan.before[0] = 0;
    rf_parallel_for(threads, parts, count_buckets, &scan);
    for (size_t part = 0; part < parts; part++)
        scan.before[part + 1] += scan.before[part];

    found->count = scan.before[parts];
    found->start = rf_heap_allocate(request->heap, (size_t)found->count + 1,
                                    sizeof *found->start + sizeof *found->parting, RF_LASTING);
    if (found->start) {
        found->parting = (uint16_t *)(found->start + found->count + 1);
        found->start[found->count] = (uint32_t)scan.points;
        rf_parallel_for(threads, parts, list_buckets, &scan);
    }
    rf_heap_release(request->heap, scan.before);
    return found->start != NULL;
}

static bool sort_into_buckets(rf_order_request request, rf_points *sorted, buckets *found)
{
    size_t points = request.points.rows;
    size_t parts = (points + POSITIONS_PER_PART - 1) / POSITIONS_PER_PART;
    int threads = rf_threads_for(request.threads, points, POSITIONS_PER_PART);
    request.partings = rf_heap_allocate(request.heap, points, sizeof(uint16_t), RF_LASTING);
    if (!request.partings)
        return false;
    rf_parallel_for(threads, parts, clear_partings, &request);
    bool done =
        rf_order_points(&request, sorted) && collect_buckets(&request, parts, threads, found);
    rf_heap_release(request.heap, request.partings);
    return done;
}

/* ---- Cells ---- */

/* A midpoint box: the buckets from `begin` up to `end`. */
typedef struct box {
    uint32_t begin, end;
    uint16_t level;
} box;

typedef struct cell {
    box outer;
    box inner; /* begin == end if there is none */
} cell;

static uint32_t points_in(const buckets *b, box region)
{
    return b->start[region.end] - b->start[region.begin];
}

static uint32_t points_of(const buckets *b, cell c)
{
    return points_in(b, c.outer) - points_in(b, c.inner);
}

static uint32_t buckets_of(cell c)
{
    return (c.outer.end - c.outer.begin) - (c.inner.end - c.inner.begin);
}

/* The bucket before which a box of several is first cut. */
static uint32_t find_cut(const buckets *b, box region)
{
    uint16_t lowest = RF_SAME_BUCKET;
    for (uint32_t i = region.begin + 1; i < region.end; i++)
        lowest = b->parting[i] < lowest ? b->parting[i] : lowest;
    uint32_t cut = region.begin + 1;
    while (b->parting[cut] != lowest)
        cut++;
    return cut;
}

/* The part of a cell that lies in `region`, which does not cut its inner box. */
static cell restrict_to(cell c, box region)
{
    bool holds_inner = c.inner.begin >= region.begin && c.inner.end <= region.end;
    return (cell){region, holds_inner ? c.inner : (box){0, 0, 0}};
}

static void halve(const buckets *b, cell c, uint32_t cut, cell halves[2])
{
    uint16_t level = (uint16_t)(b->parting[cut] + 1);
    halves[0] = restrict_to(c, (box){c.outer.begin, cut, level});
    halves[1] = restrict_to(c, (box){cut, c.outer.end, level});
}

/* The partitioning box of a centroid shrink: follow the heavier side until it holds at most `goal`
 * points. If a cut would part it from the inner box first, stop at the box before that cut. The
 * split that follows every shrink then makes that cut, and the heavier half shrinks again, which
 * completes the three stages. */
static box find_centroid(const buckets *b, cell c, uint32_t goal)
{
    bool has_inner = c.inner.begin < c.inner.end;
    while (c.outer.end - c.outer.begin > 1) {
        uint32_t cut = find_cut(b, c.outer);
        c.outer.level = b->parting[cut];
        if (points_of(b, c) <= goal)
            break;
        cell halves[2];
        halve(b, c, cut, halves);
        cell heavier = halves[points_of(b, halves[1]) > points_of(b, halves[0])];
        if (has_inner && heavier.inner.begin == heavier.inner.end)
            break;
        c = heavier;
    }
    return c.outer;
}

/* ---- Growth ---- */

/* A thread's own stretch of the node array, on a cache line of its own. */
typedef struct claim {
    _Alignas(RF_CACHE_LINE) uint32_t next;
    uint32_t end;
} claim;

typedef struct builder {
    buckets buckets;
    uint32_t leaf_size;
    rf_binary_node *nodes;
    claim *claims;
    _Atomic uint32_t claimed;
} builder;

typedef struct subtree {
    builder *builder;
    cell cell;
    bool after_shrink;
    uint32_t goal; /* the count to fall to */
    int waited;    /* levels since it was set */

    uint32_t root;
    int depth;
    uint32_t shrinks;
} subtree;

static uint32_t new_node(builder *b, int worker)
{
    claim *own = &b->claims[worker];
    if (own->next == own->end) {
        own->next = atomic_fetch_add(&b->claimed, NODES_PER_CLAIM);
        own->end = own->next + NODES_PER_CLAIM;
    }
    return own->next++;
}

/* Never two shrinks in a row, so that sizes halve every 2d levels. A box that is larger than its
 * points need shrinks to fit them, which skips any number of splits with an empty side. */
static rf_binary_kind subdivide(const subtree *t, cell parts[2])
{
    const buckets *b = &t->builder->buckets;
    cell c = t->cell;
    uint32_t cut = find_cut(b, c.outer);
    box fitted = {c.outer.begin, c.outer.end, b->parting[cut]};
    if (!t->after_shrink) {
        box inside = t->waited >= RF_BBD_PATIENCE ? find_centroid(b, c, t->goal) : fitted;
        if (inside.level > c.outer.level) {
            parts[0] = restrict_to(c, inside);
            parts[1] = (cell){c.outer, inside};
            return RF_SHRINK;
        }
    }
    if (fitted.level == c.outer.level) {
        halve(b, c, cut, parts);
    } else {
        parts[0] = c;
        parts[0].outer.level++;
        parts[1] = (cell){{0, 0, 0}, {0, 0, 0}};
    }
    return RF_SPLIT;
}

static void grow(void *argument, int worker);

static void grow_children(subtree *t, rf_binary_node *node, int worker)
{
    cell parts[2];
    node->kind = (uint8_t)subdivide(t, parts);
    subtree below[2];
    for (int side = 0; side < 2; side++)
        below[side] = (subtree){.builder = t->builder,
                                .cell = parts[side],
                                .after_shrink = node->kind == RF_SHRINK,
                                .goal = t->goal,
                                .waited = t->waited + 1};
    if (buckets_of(parts[0]) >= BUCKETS_PER_TASK && buckets_of(parts[1]) >= BUCKETS_PER_TASK) {
        rf_run_both(grow, &below[0], &below[1]);
    } else {
        grow(&below[0], worker);
        grow(&below[1], worker);
    }
    node->child[0] = below[0].root;
    node->child[1] = below[1].root;
    t->depth = 1 + (below[0].depth > below[1].depth ? below[0].depth : below[1].depth);
    t->shrinks = below[0].shrinks + below[1].shrinks +
                 (node->kind == RF_SHRINK && below[1].root != RF_NO_NODE);
}

static void grow(void *argument, int worker)
{
    subtree *t = argument;
    const buckets *b = &t->builder->buckets;
    uint32_t count = points_of(b, t->cell);
    t->root = count ? new_node(t->builder, worker) : RF_NO_NODE;
    if (!count)
        return;
    rf_binary_node *node = &t->builder->nodes[t->root];
    *node = (rf_binary_node){.child = {RF_NO_NODE, RF_NO_NODE},
                             .count = count,
                             .begin = b->start[t->cell.outer.begin],
                             .hole_begin = b->start[t->cell.inner.begin],
                             .hole_count = points_in(b, t->cell.inner),
                             .level = t->cell.outer.level,
                             .hole_level = t->cell.inner.level,
                             .kind = RF_LEAF};
    t->depth = 1;
    if (count <= t->builder->leaf_size || buckets_of(t->cell) == 1)
        return;
    if (count <= t->goal) {
        t->goal = (uint32_t)((uint64_t)count * 2 / 3);
        t->waited = 0;
    }
    grow_children(t, node, worker);
}

static bool grow_tree(builder *b, const rf_order_request *request, rf_binary_tree *tree)
{
    int threads = rf_threads_for(request->threads, b->buckets.count, BUCKETS_PER_TASK);
    /* Fewer than one a bucket each of: leaves; nodes with two children; shrinks with nothing
     * outside; and splits with one child, of which an inner box causes at most two. */
    size_t most_nodes = 5 * (size_t)b->buckets.count + (size_t)threads * NODES_PER_CLAIM;
    if (most_nodes >= RF_NO_NODE)
        return false;
    b->claims = rf_heap_allocate(request->heap, (size_t)threads, sizeof *b->claims, RF_LASTING);
    if (!b->claims)
        return false;
    memset(b->claims, 0, (size_t)threads * sizeof *b->claims);
    b->nodes = rf_heap_allocate(request->heap, most_nodes, sizeof *b->nodes, RF_LASTING);
    if (b->nodes) {
        subtree all = {
            .builder = b, .cell = {.outer = {0, b->buckets.count, 0}}, .goal = UINT32_MAX};
        rf_with_team(threads, grow, &all);
        *tree = (rf_binary_tree){b->nodes, all.root, all.depth, all.shrinks};
    }
    rf_heap_release(request->heap, b->claims);
    return b->nodes != NULL;
}

bool rf_bbd_build(rf_order_request request, rf_points *sorted, rf_binary_tree *tree)
{
    *tree = (rf_binary_tree){.root = RF_NO_NODE};
    if (request.points.rows == 0)
        return true;
    builder b = {.leaf_size = request.bucket_size};
    bool done = sort_into_buckets(request, sorted, &b.buckets) && grow_tree(&b, &request, tree);
    rf_heap_release(request.heap, b.buckets.start);
    return done;
}

static size_t estimate(size_t points, int dimensions, const rf_build_options *options)
{
    return rf_tree_estimate(points, dimensions, options, rf_order_bytes(points, options->threads));
}

static rf_status build(rf_index *index, rf_order_request request, const rf_build_options *options)
{
    return rf_tree_build(index, request, options, rf_bbd_build);
}

const rf_structure rf_bbd_structure = {"bbd", RF_TREE_STRUCTURE, .estimate = estimate,
                                       .build = build};
