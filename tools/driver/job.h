/* What the verbs that query an index share: reading, building, timing and writing. */
#ifndef RANGEFOLD_JOB_H
#define RANGEFOLD_JOB_H

#include "driver/columns.h"
#include "driver/options.h"
#include "driver/progress.h"
#include "driver/selection.h"
#include "driver/stats.h"
#include "io/writer.h"

typedef struct input_file {
    table contents;
    table_request request;
    table_data data;
    selection kept;
} input_file;

typedef struct job job;

typedef struct job_plan {
    const char *name;
    /* Allocates its results, calls job_build, queries, and writes. */
    bool (*answer)(job *work, const void *context, failure *why);
    const void *context;
    bool is_search; /* the queries are centres, whose radius is optional */
    bool needs_weights;
    bool has_pairs; /* the output has any number of rows for a query */
    bool only_builds;
    bool only_counts;
    bool is_share; /* of a larger job, which gives the notes on columns */
} job_plan;

struct job {
    const settings *given;
    job_plan plan;
    pool *memory;
    input_file points, queries, weight_file;
    const input_file *weight_source; /* whose first value column holds the weights; or NULL */
    const input_file *range_source;  /* the queries, or without them the points */
    size_t weight_count;             /* more than one only to be saved */
    size_t attached;                 /* the one that `weights` is made from */
    column_list axes;                /* the points' coordinates */
    bool boxes;                      /* those are the lows and highs of boxes */
    axis_names names;                /* of the space that the ranges are in */
    const rf_sketch_options *sketch; /* if POINTS is one */
    const struct row_form *form;
    bool radii_have_unit;
    rf_build_options space;
    bool keeps_text; /* --keep asks for copies instead of values */
    column *kept;
    size_t kept_count;
    size_t query_count;  /* that are not skipped */
    size_t radius_count; /* results for each query */
    rf_ranges ranges;
    rf_polygons *polygons;
    rf_index *index; /* the table's own, if it is a saved one */
    rf_weights *weights;
    bool integers; /* those, or a sketch's */
    progress_bar bar;
    writer sink;
    column *written; /* the kept columns, then the results */
    timings seconds;
    size_t tabled; /* results */
    rank_stats ranks;
};

/* Reads the input, has the plan answer it, and cleans up. */
bool job_run(const settings *given, job_plan plan, pool *memory, failure *why);

/* Frees what the job holds, apart from its pool. */
void job_close(job *work);

/* Checks the command line, and reads the points, any weights and the queries. */
bool job_read(job *work, failure *why);

/* Sets the kind that --index names, with its options, or else the one that should finish this job
 * first. */
void job_choose_kind(const job *work, rf_build_options *options);

/* Checks the options that belong to one kind. */
bool check_kind(const job *work, failure *why);

/* Builds the index and attaches the weights. Allocate the results first: the index may use all
 * that is left of --max-memory. */
bool job_build(job *work, failure *why);

/* These two stand around the library's query. The first gives the command line's options. */
rf_query_options job_start_query(job *work);
bool job_end_query(job *work, rf_status status, failure *why);

/* Gives any notes on ranges that seem to be in other coordinates than these points. */
void job_note_misplaced(const job *work, const rf_index_info *points);

/* True for RF_OK. Else words the library's error in terms of the input files. */
bool job_check(const job *work, rf_status status, failure *why);

/* Turns the library's ids into rows of the input. Negative ones stay. */
void job_name_points(const job *work, int64_t *ids, size_t count);

/* Writes the kept columns and then `results`, which has a row for each query that is not skipped,
 * and the statistics. */
bool job_write(job *work, result_table *results, failure *why);

/* The same in pieces. `layout` has the rows of all of them, and `queries` says to which input row
 * each row belongs; NULL if they are the queries' own. */
bool job_begin_output(job *work, const result_table *layout, failure *why);
bool job_append(job *work, const result_table *piece, const int64_t *queries, failure *why);
bool job_end_output(job *work, failure *why);

#endif
