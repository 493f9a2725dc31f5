/* The globe and periodic boxes: where coordinates belong in them, and which shapes serve there. */
#ifndef RF_ENGINE_SPACE_H
#define RF_ENGINE_SPACE_H

#include "engine/array.h"
#include "kernels/kernels.h"

/* Neither on the globe nor periodic. */
bool rf_is_plain(const rf_tree *tree);

/* Checks the options' space, and gives it to a tree that has its dimensions. */
rf_status rf_set_space(rf_tree *tree, const rf_build_options *options);

/* Sets *stray if points with these bounds need rf_bring_home. Fails if one is off the globe. */
rf_status rf_check_places(const rf_tree *tree, const rf_array *points, const rf_bounds *bounds,
                          rf_input input, bool *stray);

/* Wraps a coordinate into the range that the tree's points have. */
double rf_home_of(const rf_tree *tree, int axis, double coordinate);

/* Wraps all the points into `target`, which has a stride for each axis and may be their own. */
void rf_bring_home(const rf_tree *tree, const rf_array *points, double *target, size_t stride,
                   int threads);

/* What stands for a figure of the plane in the tree's space; RF_FIGURES if nothing does. */
rf_figure rf_figure_in(const rf_tree *tree, rf_figure figure);

#endif
