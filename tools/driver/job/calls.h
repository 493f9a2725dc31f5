/* The calls by which verbs reach the index. They are the library's, or in a job that ranks share
 * their collective twins, which answer this rank's ranges from the points of all. */
#ifndef RANGEFOLD_JOB_CALLS_H
#define RANGEFOLD_JOB_CALLS_H

#include "driver/job/build.h"
#include "driver/job/job.h"

/* Each is as the library's function of that name, with the job's index, weights and ranges. Pass
 * the ids that they give to job_point_rows, and their status to job_check or job_end_query. */
typedef struct index_calls {
    bool (*build)(const job_inputs *inputs, built_index *built, failure *why);
    void (*free)(built_index *built, bool has_succeeded);
    bool (*check)(const job_inputs *inputs, rf_status status, failure *why);

    rf_status (*cover)(const job *work, const rf_fold_info *fold, double radius);
    rf_status (*attach_categories)(job *work, rf_array labels, size_t count);
    rf_status (*ask)(const job *work, const rf_fold_info *fold, const rf_query_options *options,
                     const rf_results *out);
    /* `weights` has the number of each column's weights, which the columns themselves lack. */
    rf_status (*summary)(const job *work, rf_summary_column *columns, const size_t *weights,
                         size_t count, const rf_query_options *options);
    rf_status (*density)(const job *work, const rf_kernel *kernel, const rf_query_options *options,
                         double *values);
    rf_status (*kernel_mean)(const job *work, const rf_kernel *kernel,
                             const rf_query_options *options, double *values);
    rf_status (*nearest)(const job *work, size_t k, const rf_query_options *options,
                         double *distances, int64_t *ids);
    rf_status (*kth)(const job *work, size_t k, const rf_query_options *options, double *distances,
                     int64_t *ids);
    /* Every rank's consumer is called equally often. */
    rf_status (*list)(const job *work, const rf_query_options *options,
                      const rf_list_options *wanted, rf_consumer *consume, void *context);
    /* The tags are input rows. */
    rf_status (*tag)(const job *work, const rf_query_options *options, int64_t *tags);
    /* With `products` the pairs are weighted. */
    rf_status (*pairs)(const job *work, rf_array radii, const rf_query_options *options,
                       int64_t *pairs, double *products);
    rf_status (*cluster)(const job *work, size_t min_points, const rf_query_options *options,
                         int64_t *clusters, bool *core);

    /* Adds what the ranks have measured to the job's statistics. May be NULL. */
    bool (*measure)(job *work, failure *why);
} index_calls;

extern const index_calls library_calls;

#endif
