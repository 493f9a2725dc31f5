/* What the answers mean, point by point and by brute force. Shares no code with the library. */
#ifndef RF_TESTS_ORACLE_H
#define RF_TESTS_ORACLE_H

#include "distributions.h"

#include <rangefold.h>

/* The edges of the slack are computed with rounding, here and in the library. */
#define ROUNDING (1 + 1e-12L)

typedef struct cloud {
    size_t count;
    int dimensions;
    double *coordinates;
} cloud;

static inline double *point_of(const cloud *points, size_t id)
{
    return points->coordinates + id * (size_t)points->dimensions;
}

typedef struct range {
    int dimensions;
    double *row;
    double radius;
    size_t length;
    void *notes; /* the shape's own */
} range;

/* What a range is aimed at. */
typedef struct aim {
    const cloud *points;
    const double *target;
    bool bounded;
    generator *random;
} aim;

/* A new shape is one more of these in `shapes`. */
typedef struct shape {
    const char *name;
    rf_shape id;
    bool centred, half_open;
    int least_dimensions, most_dimensions; /* that are tried routinely; 0: no limit */
    size_t (*length)(int dimensions);      /* of a row */
    bool (*contains)(const range *r, const double *point, rf_boundary boundary);
    /* Whether the point is within the slack of the boundary. It may err towards true. */
    bool (*in_slack)(const range *r, const double *point, const rf_query_options *rule);
    /* Makes a range whose boundary passes through the target, or an ulp from it. A centred range
     * comes with its centre, and any other with an arbitrary point at the start of its row. */
    void (*aim)(range *r, const aim *at);
    /* Completes a batch that has its rows; may be NULL. */
    void (*finish)(rf_ranges *given);
} shape;

extern const shape ball_shape, cube_shape, box_shape, diamond_shape;
extern const shape halfspace_shape, polytope_shape, simplex_shape, polygon_shape;
extern const shape meeting_shape;        /* for stored boxes, and not in `shapes` */
extern const shape large_polytope_shape; /* slow to judge, and not in `shapes` either */
extern const shape *const shapes[];
extern const size_t shape_count;

/* Bits of a verdict. */
enum { REQUIRED = 1, ALLOWED = 2, EXACTLY_INSIDE = 4 };

unsigned judge(const shape *kind, const range *r, const double *point,
               const rf_query_options *rule);

double distance_between(const double *a, const double *b, int dimensions);

/* For the shapes' own use. */
double nudged(double x, generator *random);
const double *any_point(const aim *at);

#endif
