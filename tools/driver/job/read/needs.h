/* What a verb asks of its inputs. */
#ifndef RANGEFOLD_READ_NEEDS_H
#define RANGEFOLD_READ_NEEDS_H

#include <stdbool.h>

typedef struct job_needs {
    const char *name; /* of the verb */
    bool is_search;   /* the queries are centres, whose radius is optional */
    bool needs_weights;
    bool has_pairs; /* the output has any number of rows for a query */
    bool only_builds;
    bool only_counts;
    bool is_share; /* of a larger job, which gives the notes on columns */
} job_needs;

#endif
