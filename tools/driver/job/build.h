/* The index over a job's points, and its weights. */
#ifndef RANGEFOLD_JOB_BUILD_H
#define RANGEFOLD_JOB_BUILD_H

#include "driver/job/read/inputs.h"

typedef struct built_index {
    rf_index *index;
    rf_weights *weights;  /* or NULL */
    bool integers;        /* those are, or a sketch's own */
    rf_weights **columns; /* with several_weights: one for each column, in the job's pool */
    size_t column_count;
    rf_categories *categories;   /* of --by, once they are attached */
    const rf_index_info *points; /* describes them all */
    struct spread_index *spread; /* with peers: it has the weights, and owns the index */
    bool is_borrowed;            /* the index is a saved one, which its table frees */
} built_index;

/* Builds the index, unless POINTS is one, and attaches the weights. It may use all that is left of
 * --max-memory. */
bool build_index(const job_inputs *inputs, built_index *built, failure *why);
/* Call it even if that failed, and before the inputs are closed. Zeros are allowed. */
void free_index(built_index *built);

/* The options for an index over `points` of the job's points. It fails if they cannot fit. */
bool plan_index(const job_inputs *inputs, size_t points, rf_build_options *options, failure *why);

/* Gives a column of the weights, without the rows that are skipped. */
bool gather_weights(const job_inputs *inputs, size_t weight, rf_array *values, failure *why);

/* Sets the kind that --index names, with its options, or else the one that should finish this job
 * first. */
void choose_kind(const job_inputs *inputs, rf_build_options *options);

#endif
