#include "kernels/orthogonal/range_tree.h"

#include "kernels/geometry/box.h"
#include "kernels/vector/isa.h"

/* From `begin` up to `end`. */
typedef struct run {
    uint32_t begin, end;
} run;

/* The ranks of an interval on each axis. The searches go down together, so their misses overlap. */
RF_INLINE void find_runs(const rf_range_tree *tree, const side *sides, run runs[2], int dims)
{
    double bounds[4];
    uint32_t ranks[4] = {0};
    for (int axis = 0; axis < dims; axis++) {
        bounds[2 * axis] = sides[axis].exact->low;
        bounds[2 * axis + 1] = step_by(sides[axis].exact->high, 1);
    }
    for (int level = tree->key_levels - 1; level >= 0; level--) {
        uint32_t keys_here = tree->size >> RF_DIGIT_BITS * level;
        for (int i = 0; i < 2 * dims; i++) {
            const double *keys = tree->keys[i / 2][level] + (size_t)ranks[i] * RF_WIDTH;
            int64_t rank = (int64_t)ranks[i] * RF_WIDTH;
            for (int j = 0; j < RF_WIDTH; j++)
                rank += keys[j] < bounds[i];
            ranks[i] = rank < keys_here ? (uint32_t)rank : keys_here;
        }
    }
    runs[0] = (run){ranks[0], ranks[1]};
    runs[1] = (run){ranks[2], ranks[3]};
}

/* Entries by how their digit compares with one value. */
typedef struct tally {
    uint64_t less, equal;
} tally;

RF_INLINE tally masks_of(const rf_rank_block *block, unsigned digit)
{
    tally masks = {0, UINT64_MAX};
    for (int bit = RF_DIGIT_BITS - 1; bit >= 0; bit--) {
        uint64_t set = -(uint64_t)(digit >> bit & 1);
        masks.less |= masks.equal & ~block->planes[bit] & set;
        masks.equal &= ~(block->planes[bit] ^ set);
    }
    return masks;
}

RF_INLINE uint64_t bits_below(uint32_t count)
{
    return count ? rf_first_bits(count) : 0;
}

/* Counts among the first `entries` of the node that starts at `start`. */
RF_INLINE tally rank_in(const rf_range_tree *tree, int level, uint32_t start, uint32_t entries,
                        unsigned digit)
{
    uint32_t skipped = (entries - (entries > 0)) / RF_LEAF_POINTS;
    const rf_rank_block *block =
        &tree->ranks[(size_t)level * tree->blocks + start / RF_LEAF_POINTS + skipped];
    uint64_t counted = bits_below(entries - skipped * RF_LEAF_POINTS);
    tally masks = masks_of(block, digit);
    uint32_t less = digit ? block->up_to[digit - 1] : 0;
    return (tally){less + (uint32_t)__builtin_popcountll(masks.less & counted),
                   block->up_to[digit] - less +
                       (uint32_t)__builtin_popcountll(masks.equal & counted)};
}

/* The entries of a leaf whose offset is below `limit`, 0 to 64. Eight at a time: a byte keeps its
 * top bit through the subtraction unless it is below. */
RF_INLINE uint64_t leaf_below(const rf_range_tree *tree, uint32_t start, uint32_t limit)
{
    const uint64_t ones = 0x0101010101010101U;
    uint64_t mask = 0;
    for (int i = 0; i < RF_LEAF_POINTS; i += 8) {
        uint64_t bytes = 0;
        memcpy(&bytes, tree->offsets + start + i, sizeof bytes);
        if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
            bytes = __builtin_bswap64(bytes);
        uint64_t below = ~((bytes | ones << 7) - ones * limit) >> 7 & ones;
        mask |= below * 0x0102040810204080U >> 56 << i;
    }
    return mask;
}

/* ---- Counting ---- */

/* The points before the end of the run of places, less those before its beginning. */
static int64_t count_in(const rf_range_tree *tree, run places, run entries)
{
    uint32_t limits[2] = {places.begin, places.end};
    run within[2] = {entries, entries};
    uint32_t starts[2] = {0, 0};
    int64_t before[2] = {0, 0};
    for (int level = 0; level < tree->levels; level++) {
        int shift = rf_child_shift(tree, level);
        for (int i = 0; i < 2; i++) {
            unsigned digit = limits[i] >> shift & (RF_WIDTH - 1);
            tally begin = rank_in(tree, level, starts[i], within[i].begin, digit);
            tally end = rank_in(tree, level, starts[i], within[i].end, digit);
            before[i] += (int64_t)(end.less - begin.less);
            within[i] = (run){(uint32_t)begin.equal, (uint32_t)end.equal};
            starts[i] += digit << shift;
        }
    }
    for (int i = 0; i < 2; i++)
        before[i] += __builtin_popcountll(leaf_below(tree, starts[i], limits[i] - starts[i]) &
                                          bits_below(within[i].end) & ~bits_below(within[i].begin));
    return before[1] - before[0];
}

/* ---- Sinks ---- */

typedef struct walker {
    const rf_range_tree *tree;
    rf_box_query *query;
    run places;
} walker;

static bool give_points(const walker *w, int level, uint32_t block, uint64_t mask)
{
    rf_sink *sink = w->query->sink;
    uint32_t first = (uint32_t)level * w->tree->stride + block * RF_LEAF_POINTS;
    return !mask || sink->points(sink, first, RF_LEAF_POINTS, mask);
}

/* The part of a block that lies in a run of its level. */
static uint64_t part_of(uint32_t block, run entries)
{
    uint32_t first = block * RF_LEAF_POINTS;
    uint64_t mask =
        entries.end - first < RF_LEAF_POINTS ? bits_below(entries.end - first) : UINT64_MAX;
    return entries.begin > first ? mask & ~bits_below(entries.begin - first) : mask;
}

static bool list_run(const walker *w, int level, run entries)
{
    bool more = true;
    for (uint32_t block = entries.begin / RF_LEAF_POINTS;
         more && block * RF_LEAF_POINTS < entries.end; block++)
        more = give_points(w, level, block, part_of(block, entries));
    return more;
}

static bool give_edge(const walker *w, int level, uint32_t block, run entries, run digits)
{
    uint64_t mask = part_of(block, entries);
    if (w->tree->dimensions == 2) {
        const rf_rank_block *own = &w->tree->ranks[(size_t)level * w->tree->blocks + block];
        tally last = masks_of(own, digits.end - 1);
        mask &= (last.less | last.equal) & ~masks_of(own, digits.begin).less;
    }
    return give_points(w, level, block, mask);
}

/* The entries of a run that have one of these digits: two blocks by their points, and those between
 * by the level's binary tree. Nothing is subtracted. */
static bool fold_run(const walker *w, int level, run entries, run digits)
{
    uint32_t first = entries.begin / RF_LEAF_POINTS;
    uint32_t last = (entries.end - 1) / RF_LEAF_POINTS;
    bool more = give_edge(w, level, first, entries, digits) &&
                (last == first || give_edge(w, level, last, entries, digits));
    rf_sink *sink = w->query->sink;
    unsigned slots = (1U << digits.end) - (1U << digits.begin);
    uint32_t blocks = w->tree->blocks;
    uint32_t base = 2 * blocks * (uint32_t)level;
    for (uint32_t low = blocks + first + 1, high = blocks + last; more && low < high;
         low = (low + 1) / 2, high /= 2)
        more = (low % 2 == 0 || sink->cells(sink, base + low, slots, 0) != RF_STOP) &&
               (high % 2 == 0 || sink->cells(sink, base + high - 1, slots, 0) != RF_STOP);
    return more;
}

/* `within` is the node's entries whose y is in the range. */
static bool walk_node(const walker *w, int level, uint32_t start, run within)
{
    const rf_range_tree *tree = w->tree;
    if (within.begin >= within.end)
        return true;
    w->query->nodes++;
    uint32_t begin = w->places.begin > start ? w->places.begin - start : 0;
    uint32_t end = w->places.end - start;
    run entries = {start + within.begin, start + within.end};
    if (level == tree->levels)
        return give_points(
            w, level, start / RF_LEAF_POINTS,
            part_of(start / RF_LEAF_POINTS, entries) & ~leaf_below(tree, start, begin) &
                leaf_below(tree, start, end < RF_LEAF_POINTS ? end : RF_LEAF_POINTS));

    int shift = rf_child_shift(tree, level);
    run whole = {(begin + (1U << shift) - 1) >> shift,
                 end >> shift < RF_WIDTH ? end >> shift : RF_WIDTH};
    bool folds = w->query->sink->cells;
    bool more = !folds || whole.begin >= whole.end || fold_run(w, level, entries, whole);
    for (unsigned digit = begin >> shift; more && digit < RF_WIDTH && digit << shift < end;
         digit++) {
        bool inside = digit >= whole.begin && digit < whole.end;
        if (inside && folds)
            continue;
        uint32_t child = start + (digit << shift);
        run below = {(uint32_t)rank_in(tree, level, start, within.begin, digit).equal,
                     (uint32_t)rank_in(tree, level, start, within.end, digit).equal};
        more = inside ? list_run(w, level + 1, (run){child + below.begin, child + below.end})
                      : walk_node(w, level + 1, child, below);
    }
    return more;
}

static bool walk_places(const rf_range_tree *tree, rf_box_query *query, run places, run entries)
{
    walker w = {tree, query, places};
    if (places.begin >= places.end)
        return true;
    if (tree->dimensions == 2)
        return walk_node(&w, 0, 0, entries);
    return query->sink->cells ? fold_run(&w, 0, places, (run){0, 1}) : list_run(&w, 0, places);
}

/* ---- Leaving out the query's own point ---- */

static uint32_t id_at(const rf_range_tree *tree, uint32_t place)
{
    uint32_t offset = place % RF_LEAF_POINTS;
    uint32_t entry = place;
    if (tree->dimensions == 2) {
        uint32_t start = place - offset;
        uint64_t found = leaf_below(tree, start, offset + 1) & ~leaf_below(tree, start, offset);
        entry = found ? start + (uint32_t)rf_lowest(found) : place;
    }
    return tree->ids[(size_t)tree->levels * tree->stride + entry];
}

/* The first place of the run that is not before the point's own. Equal x are ordered by id. */
static uint32_t place_of(const rf_range_tree *tree, run places, double x, uint32_t id)
{
    while (places.begin < places.end) {
        uint32_t middle = places.begin + (places.end - places.begin) / 2;
        double key = tree->keys[0][0][middle];
        if (key < x || (key == x && id_at(tree, middle) < id))
            places.begin = middle + 1;
        else
            places.end = middle;
    }
    return places.begin;
}

int64_t RF_SYMBOL(walk_range_tree)(const rf_range_tree *tree, rf_box_query *query)
{
    side sides[2] = {0};
    run runs[2];
    if (tree->dimensions == 2) {
        prepare_box(sides, query->tree, query->rule, query->range, 2);
        find_runs(tree, sides, runs, 2);
    } else {
        prepare_box(sides, query->tree, query->rule, query->range, 1);
        find_runs(tree, sides, runs, 1);
        runs[1] = (run){0, 1};
    }
    if (runs[0].begin >= runs[0].end || runs[1].begin >= runs[1].end)
        return 0;
    const double *own = query->range->numbers;
    bool has_self = query->self != RF_NO_POSITION;
    for (int axis = 0; has_self && axis < tree->dimensions; axis++)
        has_self = own[axis] >= sides[axis].exact->low && own[axis] <= sides[axis].exact->high;
    if (!query->sink) {
        query->nodes += 2 * (uint64_t)tree->levels + 2;
        return (tree->dimensions == 2 ? count_in(tree, runs[0], runs[1])
                                      : runs[0].end - runs[0].begin) -
               has_self;
    }
    uint32_t gap = has_self ? place_of(tree, runs[0], own[0], query->self) : runs[0].end;
    if (walk_places(tree, query, (run){runs[0].begin, gap}, runs[1]))
        walk_places(tree, query, (run){gap + 1, runs[0].end}, runs[1]);
    return 0;
}
