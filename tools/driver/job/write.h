/* Writes a job's results, after the columns of --keep. */
#ifndef RANGEFOLD_JOB_WRITE_H
#define RANGEFOLD_JOB_WRITE_H

#include "driver/job/read/inputs.h"
#include "io/writers/writer.h"

/* End with output_commit and output_close on sink.file. */
typedef struct job_output {
    const job_inputs *inputs;
    writer sink;
    column *columns; /* the kept ones, then the results */
} job_output;

/* As job_begin_output and job_append. */
bool begin_results(job_output *out, const result_table *layout, failure *why);
bool append_results(job_output *out, const result_table *piece, const int64_t *queries,
                    failure *why);

#endif
