/* What the verbs of pairs, clusters and kernels share. */
#ifndef RANGEFOLD_VERBS_ANALYSES_H
#define RANGEFOLD_VERBS_ANALYSES_H

#include "driver/job/job.h"
#include "driver/verbs/verbs.h"

/* As job_run, for a verb whose ranges are balls and whose data are points. */
bool run_on_balls(const settings *given, job_needs needs, job_answer *answer, const void *context,
                  pool *memory, failure *why);

/* The unit in which the job writes distances, such as "m"; NULL if it is that of the coordinates.
 */
const char *written_unit(const job *work);

/* For a verb whose weights are optional: a note if a saved index has some that it does not use. */
void note_unused_weights(const job *work);

/* The mean verb, when --kernel or --bandwidth is given. */
bool run_kernel_mean(const settings *given, pool *memory, failure *why);

/* Each makes the picture of a verb's results, in the job's pool. Those of pairs start with the
 * radius and the count, and those of clusters with the label. */
bool draw_pairs(const job *work, const result_table *results, canvas *picture, failure *why);
bool draw_clusters(const job *work, const result_table *results, canvas *picture, failure *why);

/* A white canvas in that pool. */
bool make_canvas(const job *work, int width, int height, canvas *picture, failure *why);

/* The result that --only compares, or NULL; and whether a row passes. */
const column *tested_result(const job *work, const result_table *results);
bool is_shown(const job *work, const column *tested, size_t row);

#endif
