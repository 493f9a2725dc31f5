/* The verbs that fold the points of each range into one value: one for each of the library's folds.
 */
#ifndef RANGEFOLD_VERBS_FOLDS_H
#define RANGEFOLD_VERBS_FOLDS_H

#include "driver/job/job.h"
#include "driver/verbs/verbs.h"

/* Its context is the fold. */
verb fold_verb(const rf_fold_info *fold);

/* Appends the column for one radius, of `values` that have one for each radius of each query. Its
 * name gets the radius appended if there are several. */
bool add_radius_column(const job *work, result_table *results, column values, size_t radius,
                       failure *why);

column_type column_type_of(rf_result_type type);

#endif
