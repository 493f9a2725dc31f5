/* The sizes and the layout of a sketch, which follow from its options alone. docs/sketches.md has
 * the argument for each error. */
#ifndef RF_ENGINE_KINDS_SKETCH_PLAN_H
#define RF_ENGINE_KINDS_SKETCH_PLAN_H

#include "kernels/kernels.h"

#include <rangefold.h>

enum {
    RF_SKETCH_AXES = RF_MAX_SKETCH_DIMENSIONS,
    RF_SKETCH_LEVELS = 25,
    RF_EDGE_CLASSES = 1 << RF_SKETCH_AXES
};

/* The share of the error that is kept back at each side of a boundary, for rounding. */
#define RF_ROUNDING_SHARE 0x1p-12

/* What a sketch may keep. Each is a layer with cells and tables of its own. */
typedef enum rf_layer { RF_COUNTS, RF_SUMS, RF_MINIMA, RF_MAXIMA, RF_HEIGHTS, RF_LAYERS } rf_layer;

/* The table of halfspaces of one quadtree box. For each axis as the height it has a row of
 * intercepts, one a cell, for each combination of slopes on the other axes. */
typedef struct rf_halfbox_form {
    uint32_t extent[RF_SKETCH_AXES]; /* in cells */
    uint32_t steps[RF_SKETCH_AXES];  /* slopes are multiples of 1 / steps, from -1 to 1 */
    uint32_t strip[RF_SKETCH_AXES];  /* cells that are swept together first; 0 for one sweep */
    uint32_t margin[RF_SKETCH_AXES]; /* intercepts that these slopes add at each end of a row */
    size_t face_start[RF_SKETCH_AXES + 1];
    size_t first; /* of the tables of this form, which follow each other */
} rf_halfbox_form;

/* The quadtree boxes of 1 << level cells a side. The last on an axis may be cut short, so a table's
 * form goes by the axes on which its box is the last. */
typedef struct rf_sketch_level {
    uint32_t boxes[RF_SKETCH_AXES];
    size_t count;
    size_t first; /* of their totals; level 0 is the cells */
    bool has_tables;
    rf_halfbox_form forms[RF_EDGE_CLASSES];
} rf_sketch_level;

/* Balls with centres on a lattice, and radii that are multiples of a step. */
typedef struct rf_ball_table {
    double spacing, step, slack;
    size_t centres[RF_SKETCH_AXES], radii;
    size_t first, count;
} rf_ball_table;

/* Columns of paraboloids that rise towards each face of the domain. */
typedef struct rf_cover {
    double radius, spacing, step;
    size_t reach[RF_SKETCH_AXES]; /* columns on each side of the middle one */
    size_t face_start[RF_SKETCH_AXES + 1];
    double lowest;
    size_t columns, heights;
} rf_cover;

typedef struct rf_sketch_plan {
    rf_sketch_options options; /* with the folds that they imply */
    int dims;
    bool keeps[RF_LAYERS];
    double extent[RF_SKETCH_AXES];
    double pad; /* the distance that is kept back */
    bool has_cover;
    rf_cover cover;

    /* Without a cover: */
    double side;        /* of a cell */
    double table_error; /* of a halfbox, as a distance */
    int top;            /* the level with one box */
    rf_sketch_level levels[RF_SKETCH_LEVELS];
    rf_ball_table balls;
    size_t totals_end; /* where the tables for boxes or halfspaces start */
    size_t halfboxes;  /* entries in the tables that face one way */
    size_t scratch;    /* numbers that building tables takes */
} rf_sketch_plan;

/* Copies and checks a caller's options. */
rf_status rf_read_sketch_options(rf_sketch_options *own, const rf_sketch_options *given);

/* False if the sketch would be beyond any memory. */
bool rf_plan_sketch(rf_sketch_plan *plan, const rf_sketch_options *options);

/* The numbers that a layer keeps, and those in its tables. */
size_t rf_layer_cells(const rf_sketch_plan *plan, rf_layer layer);
size_t rf_layer_tables(const rf_sketch_plan *plan, rf_layer layer);

/* Fails, naming the least error that fits, unless the sketch fits in `limit` bytes. */
rf_status rf_check_sketch_size(const rf_sketch_options *options, size_t limit);

/* The least error for which rounding in this domain stays within the pad. */
double rf_finest_error(const rf_sketch_options *options);

enum { RF_ROWS_PER_PASS = 1 << 18 }; /* of an update */

#endif
