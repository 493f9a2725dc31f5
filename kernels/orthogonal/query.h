/* A query on one of the structures that take only boxes and cubes. */
#ifndef RF_KERNELS_ORTHOGONAL_QUERY_H
#define RF_KERNELS_ORTHOGONAL_QUERY_H

#include "kernels/kernels.h"

typedef struct rf_box_query {
    const rf_tree *tree; /* without nodes */
    const rf_rule *rule;
    const rf_range *range;
    uint32_t self; /* the id to leave out, whose point the range's numbers are; or RF_NO_POSITION */
    rf_sink *sink; /* NULL for a count. One without `cells` is given every point. */
    uint64_t nodes, leaves, points; /* the work done, added to */
} rf_box_query;

#endif
