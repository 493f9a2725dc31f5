/* The trie as a kind of index. It is saved as its points and ids, and built again from them, so an
 * opened one takes updates too. */
#include "engine/base/error.h"
#include "engine/index/layout.h"
#include "engine/index/weights.h"
#include "engine/kinds/trie/nodes.h"
#include "engine/kinds/trie/update.h"
#include "engine/query/batch/box_query.h"

static const rf_trie *trie_of(const rf_index *index)
{
    return &((const rf_growing_trie *)index->own)->trie;
}

/* For buckets that are five eighths full. */
static size_t estimate(size_t points, int dimensions, const rf_build_options *options)
{
    size_t row = 8 * (size_t)dimensions + 4;
    size_t size = rf_leaf_size(options);
    size_t buckets = points * 8 / 5 / size + 1;
    return (1 << 15) +
           buckets * (size * row + 2 * (sizeof(rf_trie_node) + 16 * (size_t)dimensions)) +
           points * (row + 26) + rf_order_bytes(points, options->threads);
}

static rf_status start(rf_index *index, uint32_t bucket_size)
{
    rf_growing_trie *own = index->own = rf_heap_allocate(index->heap, 1, sizeof *own, RF_LASTING);
    if (!own)
        return rf_fail_memory(index->heap);
    *own = rf_empty_trie(index->tree.dimensions, bucket_size, index->heap);
    return RF_OK;
}

static rf_status build(rf_index *index, rf_order_request request, const rf_build_options *options)
{
    RF_TRY(start(index, rf_leaf_size(options)));
    return rf_trie_add(index, request.points, request.bounds, NULL);
}

static void release(rf_index *index)
{
    if (index->own)
        rf_trie_release(index->own);
    rf_heap_release(index->heap, index->own);
}

/* The first leaf at or below a node; RF_NONE for that. */
static uint32_t first_leaf(const rf_trie *trie, uint32_t index)
{
    while (index != RF_NONE && trie->nodes[index].bucket == RF_NONE)
        index = trie->nodes[index].child[0];
    return index;
}

/* Writes the points as rows: in the order of the leaves with their ids, or without `ids` by id. */
static void copy_out(const rf_trie *trie, double *rows, int64_t *ids)
{
    size_t dims = (size_t)trie->dimensions;
    size_t row = 0;
    for (uint32_t index = first_leaf(trie, trie->root); index != RF_NONE;
         index = first_leaf(trie, rf_trie_skip(trie, index))) {
        const rf_trie_node *leaf = &trie->nodes[index];
        size_t first = (size_t)leaf->bucket * trie->bucket_size;
        for (size_t at = first; at < first + leaf->count; at++, row++) {
            memcpy(rows + (ids ? row : trie->ids[at]) * dims, rf_trie_point(trie, at),
                   dims * sizeof *rows);
            if (ids)
                ids[row] = trie->ids[at];
        }
    }
}

/* ---- Saving ---- */

typedef struct saved_trie {
    uint32_t dimensions, points, bucket_size, next_id;
} saved_trie;

static rf_status save(const rf_index *index, rf_sections *sections)
{
    const rf_trie *trie = trie_of(index);
    size_t count = index->tree.size;
    size_t point_bytes = count * (size_t)trie->dimensions * sizeof(double);
    saved_trie *sizes = rf_heap_allocate(
        index->heap, 1, sizeof *sizes + count * sizeof(int64_t) + point_bytes, RF_LASTING);
    if (!sizes)
        return rf_fail_memory(index->heap);
    *sizes = (saved_trie){(uint32_t)trie->dimensions, (uint32_t)count, trie->bucket_size,
                          (uint32_t)index->info.next_id};
    int64_t *ids = (int64_t *)(sizes + 1);
    copy_out(trie, (double *)(ids + count), ids);
    *sections = (rf_sections){{{"trie", sizes, sizeof *sizes},
                               {"ids", ids, count * sizeof *ids},
                               {"points", ids + count, point_bytes}},
                              3,
                              sizes};
    return RF_OK;
}

static rf_status open_saved(rf_index *index, const rf_attachment *sections, size_t count)
{
    const saved_trie *sizes =
        count == 3 && sections[0].bytes == sizeof *sizes ? sections[0].data : NULL;
    if (!sizes || sizes->dimensions - 1 >= RF_MAX_DIMENSIONS ||
        sizes->bucket_size - 1 >= RF_MAX_LEAF_SIZE || sizes->next_id > RF_MAX_ROWS ||
        sections[1].bytes != sizes->points * sizeof(int64_t) ||
        sections[2].bytes != sections[1].bytes * sizes->dimensions)
        return rf_fail_damaged("its sizes are impossible");
    index->tree.dimensions = (int)sizes->dimensions;
    index->info.next_id = sizes->next_id;
    RF_TRY(start(index, sizes->bucket_size));
    rf_status status = rf_insert(
        index, rf_doubles(sections[2].data, sizes->points, sizes->dimensions), sections[1].data);
    if (status == RF_ERROR_MEMORY || (status == RF_OK && index->info.next_id == sizes->next_id))
        return status;
    return rf_fail_damaged("its points or ids are impossible");
}

/* ---- Queries ---- */

/* After each leaf come the nodes of which it is the last. */
static rf_status summarise(rf_weights *weights)
{
    const rf_trie *trie = trie_of(weights->index);
    for (uint32_t index = first_leaf(trie, trie->root); index != RF_NONE;
         index = first_leaf(trie, rf_trie_skip(trie, index))) {
        const rf_trie_node *node = &trie->nodes[index];
        rf_summarise_points(weights, index, node->bucket * trie->bucket_size, node->count);
        while (index != trie->root && trie->nodes[node->parent].child[1] == index) {
            index = node->parent;
            node = &trie->nodes[index];
            rf_summarise_points(weights, index, 0, 0);
            rf_merge_cell(weights, index, node->child[0]);
            rf_merge_cell(weights, index, node->child[1]);
        }
    }
    return RF_OK;
}

static int64_t walk(const rf_query *query, rf_sink *sink)
{
    rf_box_query own = rf_box_query_of(query, sink);
    int64_t count = rf_trie_walk(trie_of(query->index), &own);
    rf_note_work(query, &own);
    return count;
}

static rf_status gather(const rf_index *index, double *rows)
{
    if (index->info.next_id != index->tree.size)
        return rf_fail(RF_ERROR_ARGUMENT, "ranges around the points need ids without gaps");
    copy_out(trie_of(index), rows, NULL);
    return RF_OK;
}

const rf_structure rf_trie_structure = {.name = "trie",
                                        .shapes = RF_ORTHOGONAL_SHAPES,
                                        .questions = RF_TOTALS | RF_EXTREMES | 1 << RF_ASK_LIST,
                                        .most_dimensions = RF_MAX_DIMENSIONS,
                                        .estimate = estimate,
                                        .build = build,
                                        .open = open_saved,
                                        .save = save,
                                        .release = release,
                                        .summarise = summarise,
                                        .walk = walk,
                                        .gather = gather};
