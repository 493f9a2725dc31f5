/* The steps of job_read. */
#ifndef RANGEFOLD_JOB_INPUT_H
#define RANGEFOLD_JOB_INPUT_H

#include "driver/columns.h"
#include "driver/job.h"
#include "driver/paths.h"
#include "driver/shapes.h"
#include "io/saved.h"

/* Opens the points, and settles whether they are boxes. */
bool open_points(job *work, failure *why);
/* Opens any file of queries, and settles what a query is. */
bool open_queries(job *work, failure *why);
/* Reads the points and their weights, or opens a saved index. */
bool read_points(job *work, failure *why);
bool read_ranges(job *work, failure *why);
/* Makes work->queries a table of the raster's centres, and the ranges over it. */
bool make_grid(job *work, failure *why);
/* Settles whether distances are on the globe, in a periodic box or plain. */
bool choose_space(job *work, failure *why);

/* The dimensions of the space that the ranges are in. */
static inline size_t range_dimensions(const job *work)
{
    return work->boxes ? work->axes.count / 2 : work->axes.count;
}

/* Whether the command line, or a saved index, is enough to tell that the points are on the globe.
 */
bool expects_globe(const job *work);

bool open_input(const job *work, input_file *input, const char *path, bool ragged, failure *why);
bool read_input(input_file *input, failure *why);

/* Gives the columns of --keep, and adds them to the request, after any weight. */
bool request_kept(job *work, input_file *input, column_list *kept, failure *why);

void report_skipped(const input_file *input);

#endif
