/* What the answers mean, point by point and by brute force. Shares no code with the library. */
#ifndef RF_TESTS_ORACLE_H
#define RF_TESTS_ORACLE_H

#include "distributions.h"

#include <rangefold.h>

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
} range;

/* A new shape is one more row of `shapes`. */
typedef struct shape {
    const char *name;
    rf_shape id;
    bool centred;
    int per_axis; /* numbers in a row */
    bool (*contains)(const range *r, const double *point, bool open);
    /* Whether the point is within the slack of the boundary. */
    bool (*in_slack)(const range *r, const double *point, const rf_query_options *rule);
    /* Makes a range whose boundary passes through `target`, or an ulp from it. A centred range
     * comes with its centre, and any other with an arbitrary point at the start of its row. */
    void (*aim)(range *r, const double *target, bool bounded, generator *random);
} shape;

extern const shape shapes[];
extern const size_t shape_count;

typedef enum verdict { OUTSIDE, INSIDE, EITHER } verdict;

verdict judge(const shape *kind, const range *r, const double *point, const rf_query_options *rule);

#endif
