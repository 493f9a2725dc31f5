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
    bool is_borrowed; /* the index is a saved one, which its table frees */
} built_index;

/* Builds the index, unless POINTS is one, and attaches the weights. It may use all that is left of
 * --max-memory. */
bool build_index(const job_inputs *inputs, built_index *built, failure *why);
/* Call it even if that failed, and before the inputs are closed. Zeros are allowed. */
void free_index(built_index *built);

/* Sets the kind that --index names, with its options, or else the one that should finish this job
 * first. */
void choose_kind(const job_inputs *inputs, rf_build_options *options);

#endif
