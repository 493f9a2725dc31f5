/* A run of a verb that queries an index: reading, building, timing and writing. */
#ifndef RANGEFOLD_JOB_JOB_H
#define RANGEFOLD_JOB_JOB_H

#include "driver/job/read/needs.h"
#include "driver/job/read/selection.h"
#include "driver/job/stats.h"
#include "driver/options/options.h"

/* All that a verb sees of its run. */
typedef struct job {
    const settings *given;
    pool *memory;
    run_stats *stats;

    selection points, queries; /* the rows that are not skipped, which the library numbers from 0 */
    size_t point_rows, query_rows; /* with those that are */
    const rf_ranges *ranges;
    size_t radius_count;           /* results for each query */
    const rf_array *query_weights; /* of --query-weight; or NULL */

    /* With peers, all that is above is of this rank's share. */
    size_t first_query_row; /* of the whole input */
    size_t all_points;      /* that are not skipped */
    const struct index_calls *calls;

    /* These are set by job_build. With peers the index has only the points of this rank's region.
     */
    struct built_index *built;
    const rf_index *index;
    bool integers; /* the weights are, or a sketch's own */
} job;

/* Allocates its results, calls job_build, queries, and writes. */
typedef bool job_answer(job *work, const void *context, failure *why);

/* Reads the inputs, has them answered, and cleans up. */
bool job_run(const settings *given, job_needs needs, job_answer *answer, const void *context,
             pool *memory, failure *why);

/* Fails if --only names none of these results, of which only the names count. Call it before
 * job_build, so that a slip costs no time. */
bool job_expect(const job *work, const result_table *layout, failure *why);

/* Builds the index and attaches the weights. Allocate the results first: the index may use all
 * that is left of --max-memory. */
bool job_build(job *work, failure *why);

/* What the command line says about a query of that shape. */
rf_query_options query_options(const settings *given, rf_shape shape);

/* These two stand around the library's query. The first adds the progress bar to those options. */
rf_query_options job_start_query(job *work);
bool job_end_query(job *work, rf_status status, failure *why);

/* True for RF_OK. Else words the library's error in terms of the input files. */
bool job_check(const job *work, rf_status status, failure *why);

/* Turns the ids that a query gave into rows of the whole input. Negative ones stay. */
void job_point_rows(const job *work, int64_t *ids, size_t count);

/* Writes the kept columns and then `results`, and the statistics. By the verb's `rows`, the results
 * have a row for each query that is not skipped, for each such point, or as many as they say.
 *
 * Two names join a result to the inputs, and such a column holds input rows. --keep-point follows
 * each column named `point` or `point_SUFFIX`, and its copies get that suffix. In rows of points it
 * copies the row's own point instead, and --keep follows the column `query`. */
bool job_write(job *work, result_table *results, failure *why);

/* Whether job_write will have the verb's `draw` make a picture of the results instead. */
bool job_draws(const job *work);

/* As job_write, in pieces. `layout` has the rows of all of them, and `queries` says to which input
 * row each row belongs; NULL if they are the queries' own. A row has that query's geometry, unless
 * the piece has origins, which are rows of the points. With peers, `layout` and `queries` are of
 * this rank's share, and all ranks append equally often: while job_goes_on. */
bool job_begin_output(job *work, const result_table *layout, failure *why);
bool job_append(job *work, const result_table *piece, const int64_t *queries, failure *why);
bool job_end_output(job *work, failure *why);

/* Whether this rank or another has more pieces. On failure it clears *done. */
bool job_goes_on(const job *work, bool has_more, bool *done, failure *why);

/* Whether that column of the weights holds integers. It is known before job_build. */
bool job_has_integers(const job *work, size_t weight);

/* The files and columns behind the job. */
const struct job_inputs *job_inputs_of(const job *work);

#endif
