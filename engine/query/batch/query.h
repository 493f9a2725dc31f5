/* One range of a batch, and the ways in which a fold walks it. */
#ifndef RF_ENGINE_QUERY_BATCH_QUERY_H
#define RF_ENGINE_QUERY_BATCH_QUERY_H

#include "engine/index/structure.h"

/* Whether a query's counts and sums were found in tables. */
typedef struct rf_table_use {
    bool hit, missed;
} rf_table_use;

typedef struct rf_query {
    const rf_index *index;
    rf_shape given;
    const rf_shape_kernels *shape;
    rf_rule rule;
    rf_range range;
    uint32_t self;         /* the position to leave out, or its id if the kind has its own walk; or
                              RF_NO_POSITION */
    rf_counters *counters; /* NULL unless they are wanted */
    size_t result;         /* where its answer goes in the caller's array */
    double carried;        /* a fold's note from the query before; 0 at the start of a chunk */
    rf_table_use *tables;  /* NULL unless the index has some that this call may use */
} rf_query;

/* Walks the range into a fold's sink. */
void rf_walk(const rf_query *query, rf_sink *sink);

/* The same, and returns the number of points that the sink was given. */
int64_t rf_walk_and_count(const rf_query *query, rf_sink *sink);

/* False unless the index's tables have this total, which includes the query's own point. */
bool rf_look_up(const rf_query *query, rf_tally tally, rf_column weights, rf_number *total);

int64_t rf_count_of(const rf_query *query);

/* Whether a range of this radius holds its own centre, with any slack. */
static inline bool rf_holds_centre(const rf_rule *rule, double radius)
{
    return radius > 0 || rule->boundary == RF_BOUNDARY_CLOSED;
}

/* The same query with slack that finds a subset of the exact answer, or a superset. */
static inline rf_query rf_one_sided(const rf_query *query, rf_side side)
{
    rf_query own = *query;
    own.tables = NULL; /* bounds combine several folds, which must find the same points */
    own.rule.inward = side == RF_SIDE_INNER;
    own.rule.outward = side == RF_SIDE_OUTER;
    return own;
}

#endif
