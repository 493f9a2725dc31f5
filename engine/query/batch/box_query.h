/* From a batch's query to that of the orthogonal kernels, and back. */
#ifndef RF_ENGINE_QUERY_BATCH_BOX_QUERY_H
#define RF_ENGINE_QUERY_BATCH_BOX_QUERY_H

#include "engine/query/batch/query.h"
#include "kernels/orthogonal/query.h"

static inline rf_box_query rf_box_query_of(const rf_query *query, rf_sink *sink)
{
    return (rf_box_query){
        &query->index->tree, &query->rule, &query->range, query->self, sink, 0, 0, 0};
}

static inline void rf_note_work(const rf_query *query, const rf_box_query *done)
{
    if (!query->counters)
        return;
    query->counters->nodes_visited += done->nodes;
    query->counters->cells_visited += done->nodes;
    query->counters->leaves_visited += done->leaves;
    query->counters->points_tested += done->points;
}

#endif
