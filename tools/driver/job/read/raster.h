/* Where the pixels of --grid or --cell lie. */
#ifndef RANGEFOLD_READ_RASTER_H
#define RANGEFOLD_READ_RASTER_H

#include "driver/job/read/inputs.h"

/* Edge i lies at (origin + (first + i) step) / scale. With a decimal side the sum is of whole
 * numbers, so an edge is the same double as a coordinate that is typed alike. */
typedef struct ruler {
    double origin, step, scale, first;
} ruler;

/* The ends of an axis as whole numbers of 1 / scale. Zeros if they are no short decimals. */
typedef struct decimal_ends {
    int64_t low, high, scale;
} decimal_ends;

typedef struct raster {
    double low[2], high[2];
    size_t size[2];
    ruler rulers[2];      /* for --cell; else zeros */
    decimal_ends ends[2]; /* for --grid */
    bool wraps[2];        /* the axis is one whole period */
    bool on_globe;
    /* If it crosses the antimeridian, `high` is still above `low`, but its places are longitudes
     * within 360 degrees from `west`, as those of --domain were written. */
    bool crosses;
    double west;
} raster;

bool lay_raster(const job_inputs *inputs, raster *r, failure *why);

/* The edge before a pixel, counted from the low side, or with a half its centre. */
double raster_place(const raster *r, size_t axis, double pixel);
double raster_side(const raster *r, size_t axis);

#endif
