/* What the verbs that query an index share: job_read, job_build, their own query, job_write. */
#ifndef RANGEFOLD_JOB_H
#define RANGEFOLD_JOB_H

#include "driver/options.h"
#include "driver/progress.h"
#include "driver/stats.h"

typedef struct input_file {
    table contents;
    table_request request;
    table_data data;
} input_file;

typedef struct job {
    const settings *given;
    pool *memory;
    input_file points, queries, weight_file;
    const input_file *weight_source; /* whose first value column holds the weights; or NULL */
    const input_file *range_source;  /* the queries, or without them the points */
    bool keeps_text;                 /* --keep asks for copies instead of values */
    column *kept;
    size_t kept_count;
    size_t query_count;
    rf_ranges ranges;
    rf_index *index;
    rf_weights *weights;
    timings seconds;
} job;

/* Checks the command line, and reads the points, any weights and the queries.
 * Call job_close even if this fails. */
bool job_read(job *work, const settings *given, pool *memory, failure *why);

/* Builds the index and attaches the weights. Allocate the results first: the index may use all
 * that is left of --max-memory. */
bool job_build(job *work, failure *why);

/* The options of the command line, reporting to `bar`. */
rf_query_options job_query_options(const job *work, progress_bar *bar);

/* True for RF_OK. Else words the library's error in terms of the input files. */
bool job_check(const job *work, rf_status status, failure *why);

/* Writes the kept columns and then `results`, a row for each query, and the statistics. */
bool job_write(job *work, const column *results, size_t result_count, failure *why);

void job_close(job *work);

#endif
