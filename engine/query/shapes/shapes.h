/* The shapes and the metrics. Each is described once, by a row in shapes.c or metrics.c. */
#ifndef RF_ENGINE_QUERY_SHAPES_SHAPES_H
#define RF_ENGINE_QUERY_SHAPES_SHAPES_H

#include "engine/index/index.h"

/* Sets a box, which comes in unbounded, around a range's centre, corners or vertices. */
typedef void rf_bounder(const rf_range *range, size_t dims, double *low, double *high);

typedef struct rf_shape_row {
    rf_shape_info info;
    rf_bounder *bound;                  /* NULL if the shape is taken as unbounded */
    bool has_metric;                    /* its kernels are then the metric's */
    rf_kernel_sets *kernels[RF_SPACES]; /* NULL where it has no meaning */
} rf_shape_row;

/* Every ball of a metric lies within the cube of its radius. */
typedef struct rf_metric_row {
    const char *name;
    rf_kernel_sets *kernels[RF_SPACES];
} rf_metric_row;

/* Both are NULL for one that does not exist. */
const rf_shape_row *rf_shape_row_of(rf_shape shape);
const rf_metric_row *rf_metric_row_of(const char *name);

/* Finds a batch's shape and its kernels for the index's space and instruction set. */
rf_status rf_find_shape(const rf_index *index, const rf_ranges *ranges, const rf_shape_row **row,
                        const rf_shape_kernels **kernels);

/* For a shape that is known to have a meaning there. */
const rf_shape_kernels *rf_kernels_of(const rf_index *index, rf_shape shape);

#endif
