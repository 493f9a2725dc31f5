/* Each level is the one above, partitioned stably by its digits. */
#include "engine/kinds/range_tree/levels.h"

#include "engine/base/axis.h"
#include "engine/base/parallel.h"
#include "engine/index/layout.h"

enum { BLOCKS_PER_PART = 256 };

typedef struct pass pass;
struct pass {
    const rf_range_tree *tree;
    void (*visit)(pass *p, uint32_t block, unsigned entries);
    int threads, level;
    uint32_t *places, *next_places; /* of each entry of the level, and of the one below */
    atomic_bool flawed;
};

static void visit_part(void *context, size_t begin, size_t end)
{
    pass *p = context;
    for (size_t block = begin; block < end; block++)
        p->visit(p, (uint32_t)block,
                 (unsigned)rf_least(p->tree->size - block * RF_LEAF_POINTS, RF_LEAF_POINTS));
}

static void for_each_block(pass *p, void (*visit)(pass *, uint32_t, unsigned))
{
    p->visit = visit;
    rf_parallel_spans(p->threads, p->tree->blocks, BLOCKS_PER_PART, visit_part, p);
}

static rf_rank_block *block_at(const pass *p, uint32_t block)
{
    return &p->tree->ranks[(size_t)p->level * p->tree->blocks + block];
}

static uint32_t *ids_of(const rf_range_tree *tree, int level)
{
    return tree->ids + (size_t)level * tree->stride;
}

static uint32_t blocks_per_node(const pass *p)
{
    return 1U << (rf_child_shift(p->tree, p->level) + RF_DIGIT_BITS - RF_LEAF_BITS);
}

/* Where the block's first entry of each digit goes in the level below. */
static void find_cursors(const pass *p, uint32_t block, size_t cursors[RF_WIDTH])
{
    const uint32_t *up_to = block_at(p, block)->up_to;
    size_t start = (size_t)(block - block % blocks_per_node(p)) * RF_LEAF_POINTS;
    for (size_t digit = 0; digit < RF_WIDTH; digit++)
        cursors[digit] = start + (digit << rf_child_shift(p->tree, p->level)) + up_to[digit] -
                         (digit ? up_to[digit - 1] : 0);
}

/* ---- Building ---- */

static void note_places(pass *p, uint32_t block, unsigned entries)
{
    const uint32_t *by_x = p->places;
    for (uint32_t place = block * RF_LEAF_POINTS; entries--; place++)
        p->next_places[by_x[place]] = place;
}

static void fetch_places(pass *p, uint32_t block, unsigned entries)
{
    for (uint32_t entry = block * RF_LEAF_POINTS; entries--; entry++)
        p->places[entry] = p->next_places[p->tree->ids[entry]];
}

/* Leaves the block's own counts where those of the earlier ones belong. */
static void read_digits(pass *p, uint32_t block, unsigned entries)
{
    rf_rank_block own = {{0}, {0}};
    int shift = rf_child_shift(p->tree, p->level);
    for (unsigned i = 0; i < entries; i++) {
        uint64_t digit = p->places[block * RF_LEAF_POINTS + i] >> shift & (RF_WIDTH - 1);
        own.up_to[digit]++;
        for (int bit = 0; bit < RF_DIGIT_BITS; bit++)
            own.planes[bit] |= (digit >> bit & 1) << i;
    }
    for (int digit = 1; digit < RF_WIDTH; digit++)
        own.up_to[digit] += own.up_to[digit - 1];
    *block_at(p, block) = own;
}

static void accumulate(const pass *p)
{
    uint32_t totals[RF_WIDTH] = {0};
    for (uint32_t block = 0; block < p->tree->blocks; block++) {
        if (block % blocks_per_node(p) == 0)
            memset(totals, 0, sizeof totals);
        uint32_t *up_to = block_at(p, block)->up_to;
        for (int digit = 0; digit < RF_WIDTH; digit++) {
            uint32_t own = up_to[digit];
            up_to[digit] = totals[digit];
            totals[digit] += own;
        }
    }
}

static void partition(pass *p, uint32_t block, unsigned entries)
{
    size_t cursors[RF_WIDTH];
    find_cursors(p, block, cursors);
    int shift = rf_child_shift(p->tree, p->level);
    const uint32_t *ids = ids_of(p->tree, p->level);
    uint32_t *below = ids_of(p->tree, p->level + 1);
    for (uint32_t entry = block * RF_LEAF_POINTS; entries--; entry++) {
        size_t target = cursors[p->places[entry] >> shift & (RF_WIDTH - 1)]++;
        p->next_places[target] = p->places[entry];
        below[target] = ids[entry];
    }
}

static void note_offsets(pass *p, uint32_t block, unsigned entries)
{
    for (uint32_t entry = block * RF_LEAF_POINTS; entries--; entry++)
        p->tree->offsets[entry] = p->places[entry] % RF_LEAF_POINTS;
}

static void fill_levels(pass *p)
{
    for_each_block(p, note_places);
    for_each_block(p, fetch_places);
    for (; p->level < p->tree->levels; p->level++) {
        for_each_block(p, read_digits);
        accumulate(p);
        for_each_block(p, partition);
        uint32_t *above = p->places;
        p->places = p->next_places;
        p->next_places = above;
    }
    for_each_block(p, note_offsets);
}

bool rf_fill_range_levels(const rf_range_tree *tree, const rf_order_request *request)
{
    if (tree->dimensions == 1)
        return rf_sort_axis(request, 0, tree->keys[0][0], tree->ids);
    uint32_t *scratch =
        rf_heap_allocate(request->heap, tree->size, 2 * sizeof *scratch, RF_LASTING);
    bool done = scratch && rf_sort_axis(request, 0, tree->keys[0][0], scratch) &&
                rf_sort_axis(request, 1, tree->keys[1][0], tree->ids);
    if (done)
        fill_levels(&(pass){.tree = tree,
                            .threads = request->threads,
                            .places = scratch,
                            .next_places = scratch + tree->size});
    rf_heap_release(request->heap, scratch);
    return done;
}

/* ---- Checking ---- */

/* Replays the partition. It must start each node at its children's starts, go on in the next block
 * where it stopped, and stay within each child; the children then are filled exactly. */
static void check_block(pass *p, uint32_t block, unsigned entries)
{
    const rf_range_tree *tree = p->tree;
    const rf_rank_block *own = block_at(p, block);
    int shift = rf_child_shift(tree, p->level);
    size_t node = block / blocks_per_node(p);
    size_t cursors[RF_WIDTH];
    find_cursors(p, block, cursors);
    bool sound = true;
    for (unsigned i = 0; sound && i < entries; i++) {
        unsigned digit = rf_digit_at(own, i);
        size_t target = cursors[digit]++;
        sound = target < tree->size && target >> shift == node * RF_WIDTH + digit &&
                ids_of(tree, p->level + 1)[target] ==
                    ids_of(tree, p->level)[block * RF_LEAF_POINTS + i];
    }
    for (int digit = 0; block % blocks_per_node(p) == 0 && digit < RF_WIDTH; digit++)
        sound &= own->up_to[digit] == 0;
    if (block + 1 < tree->blocks && (block + 1) % blocks_per_node(p)) {
        size_t next[RF_WIDTH];
        find_cursors(p, block + 1, next);
        sound &= memcmp(next, cursors, sizeof next) == 0;
    }
    if (!sound)
        p->flawed = true;
}

static void check_leaf(pass *p, uint32_t block, unsigned entries)
{
    uint64_t seen = 0;
    bool sound = true;
    for (unsigned i = 0; i < entries; i++) {
        unsigned offset = p->tree->offsets[block * RF_LEAF_POINTS + i];
        sound &= offset < entries;
        seen |= (uint64_t)1 << offset % RF_LEAF_POINTS;
    }
    if (entries && !(sound && seen == rf_first_bits(entries)))
        p->flawed = true;
}

bool rf_range_levels_are_sound(const rf_range_tree *tree, int threads)
{
    pass p = {.tree = tree, .threads = threads};
    for (; p.level < tree->levels; p.level++)
        for_each_block(&p, check_block);
    if (tree->dimensions == 2)
        for_each_block(&p, check_leaf);
    return !p.flawed && rf_is_permutation(tree->ids, tree->size, threads);
}
