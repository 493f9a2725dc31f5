#include "engine/index/structure.h"

#include "engine/base/error.h"

rf_status rf_check_question(const rf_index *index, rf_question question)
{
    static const char *const names[] = {"counts",         "emptiness", "sums",
                                        "means",          "minima",    "maxima",
                                        "custom folds",   "lists",     "nearest neighbours",
                                        "k-th neighbours"};
    _Static_assert(sizeof names / sizeof *names == RF_QUESTIONS, "every question has a name");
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
    if (tree->space != RF_PLANE && (!kind->has_spaces || tree->boxes))
        return rf_fail(RF_ERROR_UNSUPPORTED, "%s %s index is neither on the globe nor periodic",
                       tree->boxes ? "with stored boxes, a" : "a", kind->name);
    if (tree->boxes && tree->dimensions % 2)
        return rf_fail(RF_ERROR_ARGUMENT, "a stored box is its lows and its highs, not %d numbers",
                       tree->dimensions);
    return RF_OK;
}
