/* The sections of a flattened tree. */
#include "engine/index/layout.h"
#include "engine/index/space.h"
#include "engine/kinds/tree/structure.h"

static rf_saved_tree saved_form(const rf_index *index)
{
    const rf_tree *tree = &index->tree;
    rf_saved_tree saved = {.dimensions = (uint32_t)tree->dimensions,
                           .points = tree->size,
                           .levels = (uint32_t)tree->levels,
                           .depth = (uint32_t)index->info.depth,
                           .stride = tree->points.stride,
                           .shrinks = index->info.shrinks,
                           .sphere = tree->sphere};
    memcpy(saved.periods, tree->periods, sizeof saved.periods);
    memcpy(saved.level_start, tree->level_start, ((size_t)tree->levels + 1) * sizeof(uint32_t));
    return saved;
}

rf_status rf_tree_save(const rf_index *index, rf_sections *sections)
{
    size_t holes = rf_bytes_of_holes(&index->tree);
    rf_saved_tree *saved = rf_heap_allocate(index->heap, 1, sizeof *saved + holes, RF_PASSING);
    if (!saved)
        return rf_fail_memory(index->heap);
    *saved = saved_form(index);
    if (holes)
        memcpy(saved + 1, index->tree.holes, holes);
    *sections = (rf_sections){.count = RF_TREE_SECTIONS, .scratch = saved};
    rf_tree_sections(&index->tree, saved, sections->all);
    return RF_OK;
}

static bool read_sizes(rf_tree *tree, const rf_saved_tree *saved)
{
    if (saved->dimensions < 1 || saved->dimensions > RF_AXES || saved->points > RF_MAX_ROWS ||
        saved->levels < 1 || saved->levels > RF_MAX_LEVELS ||
        saved->stride - saved->points - RF_PADDING > RF_PADDING || saved->level_start[0] != 0 ||
        saved->level_start[1] != 1)
        return false;
    *tree = (rf_tree){.dimensions = (int)saved->dimensions,
                      .levels = (int)saved->levels,
                      .size = saved->points,
                      .points.stride = saved->stride,
                      .boxes = tree->boxes};
    for (int level = 1; level <= tree->levels; level++) {
        tree->level_start[level] = saved->level_start[level];
        if (tree->level_start[level] <= tree->level_start[level - 1])
            return false;
    }
    rf_build_options space = {.sphere_radius = saved->sphere};
    memcpy(space.periods, saved->periods, sizeof space.periods);
    return rf_set_space(tree, &space) == RF_OK;
}

rf_status rf_tree_open(rf_index *index, const rf_attachment *sections, size_t count)
{
    if (count != RF_TREE_SECTIONS)
        return rf_fail_damaged("it lacks a section");
    rf_tree *tree = &index->tree;
    const rf_saved_tree *saved = sections[RF_TREE].data;
    if (sections[RF_TREE].bytes < sizeof *saved || !read_sizes(tree, saved))
        return rf_fail_damaged("its sizes are impossible");
    tree->holes = (char *)(saved + 1);
    tree->hole_count = (sections[RF_TREE].bytes - sizeof *saved) / rf_hole_bytes(tree->dimensions);
    rf_attachment expected[RF_TREE_SECTIONS];
    rf_tree_sections(tree, saved, expected);
    for (int i = 0; i < RF_TREE_SECTIONS; i++)
        if (sections[i].bytes != expected[i].bytes)
            return rf_fail_damaged("a section has the wrong size");
    tree->nodes = (char *)sections[RF_NODES].data;
    tree->points.axes = (double *)sections[RF_COORDINATES].data;
    tree->points.ids = (uint32_t *)sections[RF_IDS].data;
    tree->filter = (float *)sections[RF_FILTER].data;
    index->info.depth = (int)(saved->depth & INT32_MAX);
    index->info.shrinks = saved->shrinks;
    if (!rf_tree_is_sound(tree, index->threads))
        return rf_fail_damaged("its tree is not sound");
    return rf_finish_tree(index);
}
