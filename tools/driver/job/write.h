/* Writes a job's results, after the columns of --keep and --keep-point. */
#ifndef RANGEFOLD_JOB_WRITE_H
#define RANGEFOLD_JOB_WRITE_H

#include "driver/job/joined.h"

/* Zeros make one that is not open. End with writer_close on the sink. */
typedef struct job_output {
    const job_inputs *inputs;
    writer sink;
    joined_table table;
    size_t tested;    /* the column of that table that --only compares */
    rf_array offered; /* the numbers of this rank's points, if others need them for geometries */
} job_output;

/* Refuses a command line whose output cannot hold its results, before anything is read. */
bool check_output(const settings *given, job_needs needs, failure *why);

/* In a job that ranks share, these are collective, and each rank gives its own rows. */

bool open_results(job_output *out, const job_inputs *inputs, failure *why);

/* As job_begin_output and job_append. */
bool begin_results(job_output *out, const result_table *layout, failure *why);
bool append_results(job_output *out, const result_table *piece, const int64_t *queries,
                    failure *why);

/* Leaves sink.file to be committed. */
bool finish_results(job_output *out, failure *why);

#endif
