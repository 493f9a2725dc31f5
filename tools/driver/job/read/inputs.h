/* A job's points, weights and queries, as they were read. */
#ifndef RANGEFOLD_READ_INPUTS_H
#define RANGEFOLD_READ_INPUTS_H

#include "driver/job/read/needs.h"
#include "driver/job/read/selection.h"
#include "driver/options/columns.h"
#include "driver/options/options.h"
#include "driver/options/shapes.h"
#include "driver/ranks/together.h"

typedef struct input_file {
    table contents;
    table_request request;
    table_data data;
    selection kept;

    /* With peers, the members above are of this rank's share, and these place it in the whole. */
    size_t first_row, all_rows, all_kept;
    const size_t *share_ends; /* the row after the last of each rank */
    bool leaves_globe[2];     /* on some rank, if the longitude is the first or the second number */
} input_file;

/* Set the first three members, and zeros. It must not move once it has been read. */
typedef struct job_inputs {
    const settings *given;
    job_needs needs;
    pool *memory;

    /* If lengths have units and the points are projected: the metres in a unit of their axes. Then
     * `given` points to a copy whose lengths are in that unit. Otherwise 0. */
    double map_unit;
    settings converted;

    input_file points;
    column_list axes;                /* the points' coordinates */
    bool boxes;                      /* those are the lows and highs of boxes */
    rf_index *saved;                 /* if POINTS is an index; its table owns it */
    const rf_sketch_options *sketch; /* if that is a sketch */
    axis_names names;                /* of the space that the ranges are in */
    rf_build_options space;

    input_file weight_file;
    const input_file *weight_source; /* whose first value column holds the weights; or NULL */
    size_t weight_count;             /* more than one to be saved, or for a summary */

    input_file queries;
    const input_file *range_source; /* the queries, or without them the points */
    query_form form;
    rf_array query_weights; /* of the queries that are not skipped, with --query-weight */
    bool radii_have_unit;
    size_t query_count;  /* that are not skipped */
    size_t radius_count; /* results for each query */
    rf_ranges ranges;
    polygon_set outlines; /* those of the queries, in the points' system */
    polygon_set rings;    /* the same as `polygons` has them, with each line as a ring */
    rf_polygons *polygons;
    rf_lines *lines;
    bool reprojected; /* the ranges are in another system than the file of queries */

    bool keeps_text; /* --keep asks for copies instead of values */
    column *kept;
    size_t kept_count;

    /* Among the copies that were read of the points: those of --keep-point, and then any of --by.
     */
    size_t first_kept_point, kept_point_count;
} job_inputs;

/* Checks the command line, and reads the points, any weights and the queries. */
bool read_inputs(job_inputs *inputs, failure *why);
/* Call it even if that failed. The pool is the caller's to release. */
void close_inputs(job_inputs *inputs);

/* The input whose rows the results belong to. */
static inline const input_file *subject_of(const job_inputs *inputs)
{
    return inputs->needs.rows == ROWS_OF_POINTS ? &inputs->points : inputs->range_source;
}

/* The declaration of the system that an input's chosen columns, or its polygons, are in; or NULL.
 */
const char *crs_of(const input_file *input);

/* The same, or CRS84 where the coordinates are longitude and latitude by other evidence. The
 * queries' is that of their file, though the ranges may have been reprojected. */
const char *points_crs(const job_inputs *inputs);
const char *queries_crs(const job_inputs *inputs);

/* Whether the coordinates of the points, or the ranges that were read from the queries, have the
 * latitude or the northing first. */
bool has_y_first(const job_inputs *inputs, const input_file *input);

/* What is saved with an index, which keeps the names of its axes but not their file's format. */
const char *crs_to_save(const job_inputs *inputs);

/* True for RF_OK. Else words the library's error in terms of the input files. */
bool check_status(const job_inputs *inputs, rf_status status, failure *why);
/* The same where the weights in question are not the first column of them. */
bool check_weight_status(const job_inputs *inputs, size_t weight, rf_status status, failure *why);
/* The same for an error that is not the library's latest. It always fails. */
bool explain_error(const job_inputs *inputs, size_t weight, const rf_error *error, failure *why);

/* Gives any notes on ranges that seem to be in other coordinates than these points, and on a map
 * whose scale is far from 1 there. `index` is any in their space. */
bool note_misplaced(const job_inputs *inputs, const rf_index *index, const rf_index_info *points,
                    failure *why);

#endif
