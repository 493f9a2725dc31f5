#include "engine/structure.h"

#include "engine/error.h"
#include "engine/space.h"

const rf_structure *rf_structure_of(rf_kind kind)
{
    static const rf_structure *const all[] = {[RF_KIND_BBD] = &rf_bbd_structure,
                                              [RF_KIND_KD] = &rf_kd_structure,
                                              [RF_KIND_RANGE_TREE] = &rf_range_tree_structure,
                                              [RF_KIND_TRIE] = &rf_trie_structure,
                                              [RF_KIND_TRADEOFF] = &rf_tradeoff_structure,
                                              [RF_KIND_SKETCH] = &rf_sketch_structure};
    return (size_t)kind < sizeof all / sizeof(const rf_structure *) ? all[kind] : NULL;
}

const char *rf_kind_name(rf_kind kind)
{
    return rf_structure_of(kind) ? rf_structure_of(kind)->name : NULL;
}

rf_status rf_check_question(const rf_index *index, rf_question question)
{
    static const char *const names[RF_QUESTIONS] = {
        "counts",         "emptiness", "sums",
        "means",          "minima",    "maxima",
        "custom folds",   "lists",     "nearest neighbours",
        "k-th neighbours"};
    if (index->structure->questions >> question & 1)
        return RF_OK;
    return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index does not answer %s; a bbd index does",
                   index->structure->name, names[question]);
}

rf_status rf_check_setting(const rf_index *index)
{
    const rf_structure *kind = index->structure;
    const rf_tree *tree = &index->tree;
    if (tree->dimensions > kind->most_dimensions)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index takes rows of up to %d numbers, not %d",
                       kind->name, kind->most_dimensions, tree->dimensions);
    if (kind->most_points && tree->size > kind->most_points)
        return rf_fail(RF_ERROR_LIMIT, "a %s index holds at most %u points", kind->name,
                       kind->most_points);
    if (!rf_is_plain(tree) && (!kind->has_spaces || tree->boxes))
        return rf_fail(RF_ERROR_UNSUPPORTED, "%s %s index is neither on the globe nor periodic",
                       tree->boxes ? "with stored boxes, a" : "a", kind->name);
    if (tree->boxes && tree->dimensions % 2)
        return rf_fail(RF_ERROR_ARGUMENT, "a stored box is its lows and its highs, not %d numbers",
                       tree->dimensions);
    return RF_OK;
}
