/* Balls of the Chebyshev metric, in the plane and in periodic boxes. The largest offset is within
 * the radius just when every offset is, so a ball is a cube and takes the cube's walks. Only the
 * searches by distance are compiled here. */
#define NORM CHEBYSHEV
#include "kernels/shapes/periodic_ball.h"

#include "kernels/walks/distances.h"
#include "kernels/walks/nearest.h"

extern const rf_shape_kernels RF_SYMBOL(cube), RF_SYMBOL(wrapped_cube);

static const rf_shape_kernels *cubes_in(const rf_tree *tree)
{
    return tree->space == RF_PERIODIC ? &RF_SYMBOL(wrapped_cube) : &RF_SYMBOL(cube);
}

static int64_t count_cube(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return cubes_in(tree)->count(tree, rule, range);
}

static void walk_cube(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                      rf_sink *sink)
{
    cubes_in(tree)->walk(tree, rule, range, sink);
}

static void share_cubes(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                        rf_lane_sink *sink, uint32_t *counts)
{
    cubes_in(tree)->packet(tree, rule, packet, sink, counts);
}

static void meet_cube(const rf_tree *tree, const rf_range *range, const double *boxes, size_t count,
                      bool *meets)
{
    cubes_in(tree)->meet(tree, range, boxes, count, meets);
}

const rf_shape_kernels RF_SYMBOL(chebyshev) = {.count = count_cube,
                                               .walk = walk_cube,
                                               .packet = share_cubes,
                                               .meet = meet_cube,
                                               .distances = measure_distances,
                                               .nearest = find_nearest,
                                               .shell = walk_shell,
                                               .nearest_in_lanes = find_nearest_in_lanes};
