/* The calls of a job whose points are spread over the ranks. */
#ifndef RANGEFOLD_MPI_TWINS_H
#define RANGEFOLD_MPI_TWINS_H

#include "driver/job/calls.h"
#include "mpi/space/space.h"

typedef struct spread_index {
    space *all;
    space_weights **weights; /* one for each column of them, and then NULL */
    space_categories *categories;
    const int64_t *query_rows; /* for tags: as `ids` of space_points, but of the queries */
} spread_index;

/* The collective twins of the library's calls; or for one rank, which has nobody to share with,
 * those calls themselves. Both measure the ranks. */
index_calls calls_for(size_t ranks);

/* ---- spread.c ---- */

bool spread_points(const job_inputs *inputs, built_index *built, failure *why);
void free_spread(built_index *built, bool has_succeeded);

/* As check_status, for a collective call. The rank that has read the row at fault words the error.
 */
bool check_spread(const job_inputs *inputs, rf_status status, failure *why);

/* ---- reports.c ---- */

bool measure_ranks(job *work, failure *why);

#endif
