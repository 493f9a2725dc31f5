/* An index whose points are spread over the ranks of a communicator, each of which owns a compact
 * region of space.
 *
 * The calls are twins of the library's. A rank passes its own share of the points or the ranges,
 * which may be empty, and gets the whole answers to its own ranges, with ids of the whole input.
 * For ranges around the points it gets the answers for the points that it passed to space_share.
 *
 * A call that returns a status is collective: all ranks make it in the same order, and with the
 * same shape, numbers of columns, types and options. It returns the same status on all of them.
 * Only the calling thread uses MPI. */
#ifndef RANGEFOLD_SPACE_SPACE_H
#define RANGEFOLD_SPACE_SPACE_H

#include <mpi.h>
#include <rangefold.h>

typedef struct space space;
typedef struct space_weights space_weights;
typedef struct space_categories space_categories;

/* ---- Errors and counters ---- */

/* The latest failure, which is the same on all ranks: that of the first rank that failed. Its row
 * counts within the array that this rank passed. */
const rf_error *space_last_error(void);
int space_failed_rank(void);

typedef enum space_phase { SPACE_BUILDING, SPACE_QUERYING, SPACE_PHASES } space_phase;

/* Of this rank alone. Bytes are those to and from other ranks. */
typedef struct space_counters {
    uint64_t queries;  /* that it routed */
    uint64_t sendings; /* of one of those to one rank, itself included */
    uint64_t rounds;
    uint64_t bytes_out[SPACE_PHASES], bytes_in[SPACE_PHASES];
    double busy_seconds[SPACE_PHASES]; /* processor time of all threads, without waiting */
} space_counters;

const space_counters *space_count_work(const space *all);

/* ---- Building ---- */

typedef struct space_points {
    rf_array coordinates;
    /* Ids ascend within a rank and from each rank to the next, and may have gaps. If `ids` is NULL,
     * they count up from `first_id`. */
    const int64_t *ids;
    int64_t first_id;
    bool are_centres;   /* ranges around the points will be asked for, which needs a copy of them */
    size_t round_bytes; /* about the most that a rank sends or receives at once; 0: by the share */
    size_t region_limit; /* the most points that a rank may own; 0: RF_MAX_ROWS */
} space_points;

/* Checks the points, divides space and sends each point to its owner. The caller's arrays are not
 * read again. Of the options it takes the space and `boxes`. On failure *all is NULL. */
rf_status space_share(MPI_Comm ranks, const space_points *points, const rf_build_options *options,
                      space **all);

/* How many points this rank owns. */
size_t space_owned(const space *all);

/* Indexes them, with the same space and `boxes`. The other options may differ between ranks. */
rf_status space_build(space *all, const rf_build_options *options);

/* Collective. Free the weights and the categories first. NULL is allowed. */
void space_free(space *all);

/* The index of this rank's region. */
const rf_index *space_index(const space *all);

/* As that index describes itself, but with the number and the bounding box of all ranks' points. */
const rf_index_info *space_describe(const space *all);

/* Both take a row for each point that this rank passed to space_share. */
rf_status space_weights_attach(space *all, rf_array values, space_weights **weights);
rf_status space_categories_attach(space *all, rf_array labels, size_t count,
                                  space_categories **categories);
rf_status space_weights_cover(space *all, space_weights *weights, unsigned fold, double radius);
void space_weights_free(space_weights *weights);
void space_categories_free(space_categories *categories);

/* ---- Ranges ---- */

/* What polygons or lines were built from, as rf_polygons_build_parts takes it. For lines, and for
 * polygons without parts, `parts` is NULL on every rank and `rows` counts in rings or paths. */
typedef struct space_outlines {
    const double *vertices;
    const int64_t *rings, *parts, *rows;
    size_t count; /* of polygons or lines */
} space_outlines;

/* Any shape but a custom one. */
typedef struct space_ranges {
    rf_ranges ranges;
    space_outlines outlines; /* if the ranges are polygons or lines */
} space_ranges;

/* ---- Folds ----
 *
 * Results are packed, so the options have no result_stride, and their bounds and counters are not
 * used. Progress is told of this rank's ranges and cannot cancel. `tabled` counts the answers that
 * this rank's index gave. */

rf_status space_ask(space *all, const rf_fold_info *fold, const space_weights *weights,
                    const space_ranges *ranges, const rf_query_options *options,
                    const rf_results *results);

typedef struct space_column {
    rf_statistic statistic;
    const space_weights *weights;
    void *values;
    int64_t *ids;
} space_column;

rf_status space_summary(space *all, const space_column *columns, size_t count,
                        const space_categories *by, const space_ranges *ranges,
                        const rf_query_options *options);

rf_status space_density(space *all, const space_weights *weights, const rf_kernel *kernel,
                        const space_ranges *balls, const rf_query_options *options,
                        double *densities);
rf_status space_kernel_mean(space *all, const space_weights *weights, const rf_kernel *kernel,
                            const space_ranges *balls, const rf_query_options *options,
                            double *means);

#endif
