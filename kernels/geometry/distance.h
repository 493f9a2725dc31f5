/* The distance from a line or a polygon, in double. This defines the shapes near them, and is
 * compiled once, so it is the same on every instruction set. Points have two coordinates. */
#ifndef RF_KERNELS_GEOMETRY_DISTANCE_H
#define RF_KERNELS_GEOMETRY_DISTANCE_H

#include "kernels/geometry/capsule.h"

/* In a periodic box, vertices lie within this many periods of 0. */
enum { RF_MOST_PERIODS = 16 };

/* One line or polygon, in the space of a tree. */
typedef struct rf_geometry {
    const rf_tree *tree;
    const rf_capsules *all;
    uint32_t root;
} rf_geometry;

RF_INLINE rf_geometry rf_geometry_of(const rf_tree *tree, const rf_range *range)
{
    const rf_capsules *all = range->object;
    return (rf_geometry){tree, all, all->outlines->roots[range->row]};
}

RF_INLINE const rf_chain *rf_whole_chain(const rf_geometry *geometry)
{
    return &geometry->all->outlines->chains[geometry->root];
}

/* On each axis, from how many periods up to how many may be added to a place. */
typedef struct rf_images {
    int first[2], last[2];
} rf_images;

/* The images of a box that may be its nearest and within `distance` of the geometry. There are none
 * for an empty geometry, and an axis that does not wrap has only the box itself. */
rf_images rf_images_near(const rf_geometry *geometry, const double *low, const double *high,
                         double distance);

/* Sets a box around the points within `radius`, and returns its longer side. That is infinite, and
 * the box of no use, if the geometry is empty or the box reaches where coordinates wrap. */
double rf_box_near(const rf_geometry *geometry, double radius, double *low, double *high);

/* 0 inside a polygon, and infinite from a geometry without vertices. It is found sooner if it is at
 * most `likely`. */
double rf_distance_from(const rf_geometry *geometry, const double *point, double likely);

bool rf_is_near(const rf_geometry *geometry, const double *point, double radius, bool open);

/* For a polygon, and a point that is clear of its rings. */
bool rf_is_enclosed(const rf_geometry *geometry, const double *point);

/* Whether all of a box is surely farther than the radius. */
bool rf_is_far(const rf_geometry *geometry, const double *low, const double *high, double radius);

#endif
