/* Choosing the rows that pass --only. */
#ifndef RANGEFOLD_JOB_ONLY_H
#define RANGEFOLD_JOB_ONLY_H

#include "driver/job/read/inputs.h"

/* Finds the column of results that the test names. */
bool find_tested(const job_inputs *inputs, const result_table *results, size_t *tested,
                 failure *why);

/* Changes the table to show only the rows whose `tested` column passes, and gives it origins. With
 * `in_place` the others stay, without values. */
bool keep_passing(const comparison *test, size_t tested, bool in_place, result_table *piece,
                  pool *scratch, failure *why);

#endif
