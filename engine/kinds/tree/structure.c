#include "engine/kinds/tree/structure.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/index/weights.h"
#include "engine/kinds/tree/flatten.h"
#include "engine/kinds/tree/poles.h"

size_t rf_tree_estimate(size_t points, int dimensions, const rf_build_options *options,
                        size_t sorting)
{
    size_t d = (size_t)dimensions;
    size_t rows = points + 2 * (size_t)RF_PADDING;
    size_t leaves = points * 2 / rf_leaf_size(options) + 1;
    size_t nodes = (leaves / 8 + 1) * rf_node_bytes(dimensions);
    size_t growing = leaves * 5 * sizeof(rf_binary_node) + nodes * 3 / 2;
    size_t framing = rows * 4 * d + nodes;
    return (1 << 14) + rows * (8 * d + 4) + rf_most(sorting, rf_most(growing, framing));
}

rf_status rf_tree_build(rf_index *index, rf_order_request request, const rf_build_options *options,
                        rf_construction *construct)
{
    rf_tree *tree = &index->tree;
    rf_binary_tree binary = {0};
    request.bucket_size = rf_leaf_size(options);
    rf_bounds bounds;
    double *copy = NULL;
    bool flat =
        (tree->sphere == 0 || rf_set_poles_apart(&request, &bounds, &copy)) &&
        rf_points_allocate(&tree->points, tree->size, tree->dimensions, index->heap, RF_LASTING) &&
        construct(request, &tree->points, &binary) &&
        rf_flatten(&binary, tree, index->heap, index->threads);
    rf_heap_release(index->heap, binary.nodes);
    if (flat && copy)
        rf_restore_poles(tree);
    rf_heap_release(index->heap, copy);
    if (!flat || !rf_frame_tree(tree, index->heap, index->threads))
        return rf_fail_memory(index->heap);
    index->info.depth = binary.depth;
    index->info.shrinks = binary.shrinks;
    return rf_finish_tree(index);
}

rf_status rf_finish_tree(rf_index *index)
{
    rf_tree *tree = &index->tree;
    index->info.nodes = rf_node_count(tree);
    for (uint32_t i = 0; i < index->info.nodes; i++)
        index->info.leaves +=
            (size_t)__builtin_popcount(rf_node_at(tree, i, tree->dimensions)->leaves);
    memcpy(tree->box, rf_node_at(tree, 0, tree->dimensions)->box,
           2 * (size_t)tree->dimensions * sizeof *tree->box);
    index->slots = index->info.nodes * RF_WIDTH;
    index->positions = index->info.next_id = tree->size;
    return rf_list_polar_runs(tree, index->heap) ? RF_OK : rf_fail_memory(index->heap);
}

void rf_tree_free(rf_index *index)
{
    rf_heap_release(index->heap, index->tree.polar_runs);
    if (!index->sections)
        rf_tree_release(&index->tree, index->heap);
}

static void summarise_children(void *context, uint32_t index)
{
    rf_weights *weights = context;
    const rf_tree *tree = &weights->index->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        size_t own = (size_t)index * RF_WIDTH + (size_t)slot;
        if ((node->used & ~node->leaves) >> slot & 1) {
            rf_summarise_points(weights, own, 0, 0);
            for (size_t i = 0; i < RF_WIDTH; i++)
                rf_merge_cell(weights, own, (size_t)node->child[slot] * RF_WIDTH + i);
        } else {
            rf_summarise_points(weights, own, node->first[slot], node->count[slot]);
        }
    }
}

rf_status rf_tree_summarise(rf_weights *weights)
{
    rf_visit_upward(&weights->index->tree, weights->index->threads, summarise_children, weights);
    return RF_OK;
}
