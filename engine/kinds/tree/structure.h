/* What the kinds that are a flattened tree share of their rf_structure. */
#ifndef RF_ENGINE_KINDS_TREE_STRUCTURE_H
#define RF_ENGINE_KINDS_TREE_STRUCTURE_H

#include "engine/index/structure.h"
#include "engine/kinds/tree/binary.h"

/* Sorts the request's points into `sorted`, and builds the tree over them with the bucket size as
 * its leaf size. The caller releases tree->nodes. False, holding nothing, if memory runs out. */
typedef bool rf_construction(rf_order_request request, rf_points *sorted, rf_binary_tree *tree);

rf_status rf_tree_build(rf_index *index, rf_order_request request, const rf_build_options *options,
                        rf_construction *construct);

/* `sorting` is the scratch that the construction takes to put the points in order. */
size_t rf_tree_estimate(size_t points, int dimensions, const rf_build_options *options,
                        size_t sorting);

/* Derives from a tree that was built or opened what is not saved, and what the index says of it. */
rf_status rf_finish_tree(rf_index *index);

/* Whether no walk of the tree can leave its arrays or fail to end. */
bool rf_tree_is_sound(const rf_tree *tree, int threads);

rf_status rf_tree_open(rf_index *index, const rf_attachment *sections, size_t count);
rf_status rf_tree_save(const rf_index *index, rf_sections *sections);
void rf_tree_free(rf_index *index);
rf_status rf_tree_summarise(rf_weights *weights);

#define RF_TREE_STRUCTURE                                                             \
    .shapes = RF_ALL, .questions = RF_ALL, .has_spaces = true,                        \
    .most_dimensions = RF_MAX_DIMENSIONS, .open = rf_tree_open, .save = rf_tree_save, \
    .release = rf_tree_free, .summarise = rf_tree_summarise

#endif
