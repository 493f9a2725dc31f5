/* The distances and displacements of a list's points. */
#ifndef RF_ENGINE_QUERY_FOLDS_LIST_MEASURE_H
#define RF_ENGINE_QUERY_FOLDS_LIST_MEASURE_H

#include "engine/query/batch/batch.h"

/* The first two are laid out like the ids, and are NULL unless they are wanted. */
typedef struct rf_measures {
    double *distances, *displacements;
    double *rows; /* the points by id, for displacements in an index without a flattened tree */
} rf_measures;

static inline bool rf_measures_any(const rf_measures *measures)
{
    return measures->distances || measures->displacements;
}

/* Fails unless the ranges and the index can give what is wanted. */
rf_status rf_check_list_options(const rf_range_source *source, const rf_list_options *wanted);

/* The numbers that come with each id. */
size_t rf_measures_per_id(const rf_index *index, const rf_list_options *wanted);

/* Makes room for `count` ids. The caller releases the three arrays, even on failure. */
rf_status rf_open_measures(rf_measures *measures, const rf_index *index,
                           const rf_list_options *wanted, size_t count, rf_heap *heap);

/* Measures `count` points of the query's range, whose ids are in the list from `at` on. */
void rf_measure_points(const rf_measures *measures, const rf_query *query, size_t at,
                       const int64_t *ids, const uint32_t *positions, size_t count);

#endif
