/* The steps of job_read. */
#ifndef RANGEFOLD_JOB_INPUT_H
#define RANGEFOLD_JOB_INPUT_H

#include "driver/job.h"
#include "driver/paths.h"
#include "driver/shapes.h"
#include "io/saved.h"

/* Opens the points, and settles whether they are boxes. */
bool open_points(job *work, failure *why);
/* Opens any file of queries, and settles what a query is. */
bool open_queries(job *work, failure *why);
/* Settles the columns of the points, of their weights and of any rows of queries. */
bool choose_columns(job *work, failure *why);
/* The unit in the name of the queries' column of radii; NULL if there is none. */
const char *unit_of_radii(const job *work);
/* Reads the points and their weights, or opens a saved index. */
bool read_points(job *work, failure *why);
bool read_ranges(job *work, failure *why);
/* Makes work->queries a table of the raster's centres, and the ranges over it. */
bool make_grid(job *work, failure *why);
/* Settles whether distances are on the globe, in a periodic box or plain. */
bool choose_space(job *work, failure *why);

/* The declaration of the system that an input's chosen columns, or its polygons, are in; or NULL.
 */
const char *crs_of(const input_file *input);
/* What that, or else the standard of the file's format, says the coordinates are. */
axis_family declared_family(const input_file *input);
axis_family family_of_crs(const char *declared);
/* Refuses or notes inputs that are in different systems. */
bool check_crs(job *work, failure *why);

/* The dimensions of the space that the ranges are in. */
static inline size_t range_dimensions(const job *work)
{
    return work->names.count;
}

/* Whether the command line, or a saved index, is enough to tell that the points are on the globe.
 */
bool expects_globe(const job *work);

static inline const adviser *advice_of(const job *work)
{
    return work->plan.is_share ? &silent_advice : &driver_advice;
}

bool open_input(const job *work, input_file *input, const char *path, bool ragged, failure *why);
bool read_input(input_file *input, failure *why);

/* Gives the columns of --keep, and adds them to the request, after any weight. */
bool request_kept(job *work, input_file *input, column_list *kept, failure *why);

void report_skipped(const input_file *input);

#endif
