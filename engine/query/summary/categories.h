#ifndef RF_ENGINE_QUERY_SUMMARY_CATEGORIES_H
#define RF_ENGINE_QUERY_SUMMARY_CATEGORIES_H

#include "engine/index/index.h"
#include "kernels/folds/summary.h"

struct rf_categories {
    const rf_index *index;
    uint64_t changes; /* the index's, when they were attached */
    rf_labels by;
    size_t row_count; /* of any table */
    char *counts;     /* the table of counts; NULL without rows */
};

rf_status rf_check_categories(const rf_index *index, const rf_categories *categories);

#endif
