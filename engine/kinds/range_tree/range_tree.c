/* The range tree as a kind of index. All its arrays lie in one block, which is saved as it is. */
#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/index/layout.h"
#include "engine/index/weights.h"
#include "engine/kinds/range_tree/levels.h"
#include "engine/query/batch/box_query.h"

/* So that the positions of all seven levels have 32 bits. */
enum { MOST_POINTS = 500000000, BLOCKS_PER_PART = 1024 };

typedef struct saved_sizes {
    uint32_t dimensions, points;
} saved_sizes;

typedef struct range_index {
    rf_range_tree tree;
    saved_sizes sizes;
    char *block;
    size_t bytes;
} range_index;

static const rf_range_tree *tree_of(const rf_index *index)
{
    return &((const range_index *)index->own)->tree;
}

static size_t keys_at(const rf_range_tree *tree, int level)
{
    return ((size_t)(tree->size >> RF_DIGIT_BITS * level) / RF_WIDTH + 1) * RF_WIDTH;
}

/* Returns the bytes of the block, which may be NULL. */
static size_t lay_out(rf_range_tree *tree, uint32_t size, int dimensions, char *block)
{
    *tree = (rf_range_tree){.dimensions = dimensions, .key_levels = 1, .size = size};
    tree->blocks = size / RF_LEAF_POINTS + 1;
    tree->stride = tree->blocks * RF_LEAF_POINTS;
    while (dimensions == 2 && size >> RF_LEAF_BITS >> RF_DIGIT_BITS * tree->levels)
        tree->levels++;
    while ((uint64_t)size >> RF_DIGIT_BITS * tree->key_levels)
        tree->key_levels++;
    size_t used = 0;
    for (int axis = 0; axis < dimensions; axis++)
        for (int level = 0; level < tree->key_levels; level++)
            tree->keys[axis][level] = rf_carve(block, &used, keys_at(tree, level) * sizeof(double));
    size_t levels = (size_t)tree->levels;
    tree->ranks = rf_carve(block, &used, levels * tree->blocks * sizeof *tree->ranks);
    tree->ids = rf_carve(block, &used, (levels + 1) * tree->stride * sizeof *tree->ids);
    tree->offsets = rf_carve(block, &used, dimensions == 2 ? tree->stride : 0);
    return used;
}

static size_t estimate(size_t points, int dimensions, const rf_build_options *options)
{
    rf_range_tree tree;
    if (points > MOST_POINTS)
        return SIZE_MAX;
    size_t held = lay_out(&tree, (uint32_t)points, dimensions > 1 ? 2 : 1, NULL);
    return (1 << 15) + held + points * (dimensions > 1 ? 24 : 16) +
           rf_order_bytes(points, options->threads);
}

static int layers_of(const rf_range_tree *tree)
{
    return tree->dimensions == 2 ? tree->levels : 1;
}

static rf_status start(rf_index *index)
{
    range_index *own = index->own = rf_heap_allocate(index->heap, 1, sizeof *own, RF_LASTING);
    if (!own)
        return rf_fail_memory(index->heap);
    *own = (range_index){.sizes = {(uint32_t)index->tree.dimensions, index->tree.size}};
    own->bytes = lay_out(&own->tree, index->tree.size, index->tree.dimensions, NULL);
    return RF_OK;
}

static void describe(rf_index *index)
{
    const range_index *own = index->own;
    const rf_range_tree *tree = &own->tree;
    for (int axis = 0; tree->size && axis < tree->dimensions; axis++) {
        index->tree.box[axis] = tree->keys[axis][0][0];
        index->tree.box[tree->dimensions + axis] = tree->keys[axis][0][tree->size - 1];
    }
    index->tree.points.ids = tree->ids;
    index->info.depth = tree->levels + 1;
    index->info.leaves = tree->blocks;
    index->info.next_id = tree->size;
    index->slots = (size_t)layers_of(tree) * 2 * tree->blocks * RF_WIDTH;
    index->positions = ((size_t)tree->levels + 1) * tree->stride;
    index->shared = (rf_attachment){"arrays", own->block, own->bytes};
}

static void sample_keys(const rf_range_tree *tree, double *const *keys)
{
    for (int level = 0; level < tree->key_levels; level++) {
        size_t count = tree->size >> RF_DIGIT_BITS * level;
        for (size_t i = level ? 0 : count; i < keys_at(tree, level); i++)
            keys[level][i] = i < count ? keys[level - 1][i * RF_WIDTH + RF_WIDTH - 1] : INFINITY;
    }
}

static rf_status build(rf_index *index, rf_order_request request, const rf_build_options *options)
{
    (void)options;
    RF_TRY(start(index));
    range_index *own = index->own;
    own->block = rf_heap_allocate(index->heap, own->bytes, 1, RF_LASTING);
    if (!own->block)
        return rf_fail_memory(index->heap);
    rf_parallel_clear(own->block, own->bytes, index->threads);
    lay_out(&own->tree, index->tree.size, index->tree.dimensions, own->block);
    if (!rf_fill_range_levels(&own->tree, &request))
        return rf_fail_memory(index->heap);
    for (int axis = 0; axis < own->tree.dimensions; axis++)
        sample_keys(&own->tree, own->tree.keys[axis]);
    describe(index);
    return RF_OK;
}

static rf_status save(const rf_index *index, rf_sections *sections)
{
    const range_index *own = index->own;
    *sections =
        (rf_sections){{{"range tree", &own->sizes, sizeof own->sizes}, index->shared}, 2, NULL};
    return RF_OK;
}

static rf_status open_saved(rf_index *index, const rf_attachment *sections, size_t count)
{
    const saved_sizes *sizes =
        count == 2 && sections[0].bytes == sizeof *sizes ? sections[0].data : NULL;
    if (!sizes || sizes->dimensions - 1 > 1 || sizes->points > MOST_POINTS)
        return rf_fail_damaged("its sizes are impossible");
    index->tree.dimensions = (int)sizes->dimensions;
    index->tree.size = sizes->points;
    RF_TRY(start(index));
    range_index *own = index->own;
    if (sections[1].bytes != own->bytes)
        return rf_fail_damaged("a section has the wrong size");
    own->block = (char *)sections[1].data;
    lay_out(&own->tree, index->tree.size, index->tree.dimensions, own->block);
    if (!rf_range_levels_are_sound(&own->tree, index->threads))
        return rf_fail_damaged("its tree is not sound");
    describe(index);
    return RF_OK;
}

static void release(rf_index *index)
{
    const range_index *own = index->own;
    if (own && !index->sections)
        rf_heap_release(index->heap, own->block);
    rf_heap_release(index->heap, index->own);
}

/* ---- Weights ---- */

/* Its item numbers the blocks of all levels. */
static void sum_blocks(void *context, size_t begin, size_t end)
{
    const rf_weights *weights = context;
    const rf_range_tree *tree = tree_of(weights->index);
    for (size_t item = begin; item < end; item++) {
        size_t block = item % tree->blocks;
        size_t first = (2 * (item - block) + tree->blocks + block) * RF_WIDTH;
        rf_number *cells = weights->sums.cells + first;
        double *magnitudes = weights->magnitudes ? weights->magnitudes + first : NULL;
        const rf_number *values = weights->sums.points + item * RF_LEAF_POINTS;
        memset(cells, 0, RF_WIDTH * sizeof *cells);
        if (magnitudes)
            memset(magnitudes, 0, RF_WIDTH * sizeof *magnitudes);
        for (unsigned i = 0; i < rf_least(tree->size - block * RF_LEAF_POINTS, RF_LEAF_POINTS);
             i++) {
            unsigned digit = tree->dimensions == 2 ? rf_digit_at(&tree->ranks[item], i) : 0;
            cells[digit] = rf_add(cells[digit], values[i], weights->integers);
            if (magnitudes)
                magnitudes[digit] += fabs(values[i].real);
        }
    }
}

/* Otherwise a cell's sum tells the sum of its magnitudes, which the bounds on rounding need. */
static bool has_reals_of_both_signs(const rf_weights *weights)
{
    bool positive = false;
    bool negative = false;
    for (size_t i = 0; !weights->integers && i < tree_of(weights->index)->size; i++) {
        positive |= weights->sums.points[i].real > 0;
        negative |= weights->sums.points[i].real < 0;
    }
    return positive && negative;
}

static rf_status summarise(rf_weights *weights)
{
    if (weights->sums_overflow)
        return RF_OK;
    if (has_reals_of_both_signs(weights)) {
        rf_heap *heap = weights->index->heap;
        weights->magnitudes = rf_heap_allocate(heap, weights->slots, sizeof(double), RF_LASTING);
        if (!weights->magnitudes)
            return rf_fail_memory(heap);
    }
    const rf_range_tree *tree = tree_of(weights->index);
    rf_parallel_spans(weights->index->threads, (size_t)layers_of(tree) * tree->blocks,
                      BLOCKS_PER_PART, sum_blocks, weights);
    for (size_t level = 0; level < (size_t)layers_of(tree); level++) {
        size_t base = level * 2 * tree->blocks * RF_WIDTH;
        rf_number *cells = weights->sums.cells + base;
        double *magnitudes = weights->magnitudes ? weights->magnitudes + base : NULL;
        for (size_t slot = (size_t)tree->blocks * RF_WIDTH; slot-- > RF_WIDTH;) {
            size_t first = 2 * slot - slot % RF_WIDTH;
            cells[slot] = rf_add(cells[first], cells[first + RF_WIDTH], weights->integers);
            if (magnitudes)
                magnitudes[slot] = magnitudes[first] + magnitudes[first + RF_WIDTH];
        }
    }
    return RF_OK;
}

/* ---- Queries ---- */

static int64_t walk(const rf_query *query, rf_sink *sink)
{
    rf_box_query own = rf_box_query_of(query, sink);
    int64_t count = query->index->kernels->walk_range_tree(tree_of(query->index), &own);
    rf_note_work(query, &own);
    return count;
}

static rf_status gather(const rf_index *index, double *rows)
{
    const rf_range_tree *tree = tree_of(index);
    const uint32_t *leaves = tree->ids + (size_t)tree->levels * tree->stride;
    for (size_t entry = 0; entry < tree->size; entry++) {
        if (tree->dimensions == 1) {
            rows[leaves[entry]] = tree->keys[0][0][entry];
            continue;
        }
        rows[2 * (size_t)leaves[entry]] =
            tree->keys[0][0][entry - entry % RF_LEAF_POINTS + tree->offsets[entry]];
        rows[2 * (size_t)tree->ids[entry] + 1] = tree->keys[1][0][entry];
    }
    return RF_OK;
}

const rf_structure rf_range_tree_structure = {.name = "range-tree",
                                              .shapes = RF_ORTHOGONAL_SHAPES,
                                              .questions = RF_TOTALS | 1 << RF_ASK_LIST,
                                              .most_dimensions = 2,
                                              .most_points = MOST_POINTS,
                                              .is_exact = true,
                                              .has_empty_cells = true,
                                              .estimate = estimate,
                                              .build = build,
                                              .open = open_saved,
                                              .save = save,
                                              .release = release,
                                              .summarise = summarise,
                                              .walk = walk,
                                              .gather = gather};
