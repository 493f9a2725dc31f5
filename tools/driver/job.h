/* What the verbs that query an index share: reading, building, timing and writing. */
#ifndef RANGEFOLD_JOB_H
#define RANGEFOLD_JOB_H

#include "driver/options.h"
#include "driver/progress.h"
#include "driver/stats.h"
#include "io/writer.h"

typedef struct input_file {
    table contents;
    table_request request;
    table_data data;
} input_file;

typedef struct job job;

typedef struct job_plan {
    /* Allocates its results, calls job_build, queries, and writes. */
    bool (*answer)(job *work, const void *context, failure *why);
    const void *context;
    bool is_search; /* the queries are centres, whose radius is optional */
} job_plan;

struct job {
    const settings *given;
    job_plan plan;
    pool *memory;
    input_file points, queries, weight_file;
    const input_file *weight_source; /* whose first value column holds the weights; or NULL */
    const input_file *range_source;  /* the queries, or without them the points */
    bool keeps_text;                 /* --keep asks for copies instead of values */
    column *kept;
    size_t kept_count;
    size_t point_count, query_count;
    size_t radius_count; /* results for each query */
    rf_ranges ranges;
    rf_polygons *polygons;
    rf_index *index;
    rf_weights *weights;
    progress_bar bar;
    writer sink;
    column *written; /* the kept columns, then the results */
    timings seconds;
};

/* Reads the input, has the plan answer it, and cleans up. */
bool job_run(const settings *given, job_plan plan, pool *memory, failure *why);

/* Checks the command line, and reads the points, any weights and the queries. */
bool job_read(job *work, failure *why);

/* Builds the index and attaches the weights. Allocate the results first: the index may use all
 * that is left of --max-memory. */
bool job_build(job *work, failure *why);

/* These two stand around the library's query. The first gives the command line's options. */
rf_query_options job_start_query(job *work, const char *label);
bool job_end_query(job *work, rf_status status, failure *why);

/* True for RF_OK. Else words the library's error in terms of the input files. */
bool job_check(const job *work, rf_status status, failure *why);

/* Writes the kept columns and then `results`, a row for each query, and the statistics. */
bool job_write(job *work, const result_table *results, failure *why);

/* The same in pieces. `layout` has the rows of all of them, and `queries` says to which query each
 * row belongs; NULL if they are the queries' own. */
bool job_begin_output(job *work, const result_table *layout, failure *why);
bool job_append(job *work, const result_table *piece, const int64_t *queries, failure *why);
bool job_end_output(job *work, failure *why);

#endif
