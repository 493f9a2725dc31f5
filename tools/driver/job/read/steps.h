/* The steps of read_inputs. */
#ifndef RANGEFOLD_READ_STEPS_H
#define RANGEFOLD_READ_STEPS_H

#include "driver/job/read/inputs.h"
#include "driver/options/paths.h"
#include "io/binary/saved.h"
#include "io/input/open.h"

/* Opens the points, and decides whether they are boxes. */
bool open_points(job_inputs *inputs, failure *why);
/* Opens any file of queries, and decides what a query is. */
bool open_queries(job_inputs *inputs, failure *why);
/* Chooses the columns of the points, of their weights and of any rows of queries. */
bool choose_columns(job_inputs *inputs, failure *why);
/* For boxes that have been read from columns that the user did not list: swaps a top and a bottom
 * if the numbers show that the other is the low side. */
bool turn_boxes_upright(input_file *input, failure *why);
/* The unit in the name of the queries' column of radii; NULL if there is none. */
const char *unit_of_radii(const job_inputs *inputs);
/* Reads the points and their weights, or opens a saved index. */
bool read_points(job_inputs *inputs, failure *why);
bool read_ranges(job_inputs *inputs, failure *why);
/* Makes inputs->queries a table of the raster's centres, and the ranges over it. */
bool make_grid(job_inputs *inputs, failure *why);
/* Decides whether distances are on the globe, in a periodic box or plain. */
bool choose_space(job_inputs *inputs, failure *why);

/* What an input's CRS, or else the standard of its format, says the coordinates are. */
axis_family declared_family(const input_file *input);
axis_family family_of_crs(const char *declared);
/* Brings the ranges into the points' system. Where it cannot, it refuses or gives a note. */
bool check_crs(job_inputs *inputs, failure *why);
bool reproject_ranges(job_inputs *inputs, const char *from, const char *to, failure *why);
/* Which of an input's first two coordinates is the longitude, or x. */
size_t place_of_longitude(const job_inputs *inputs, const input_file *input);
/* Finds whether the ranges' numbers, as they are, reach any of the points. */
bool could_meet_points(const job_inputs *inputs, bool *could, failure *why);

/* Whether the queries, without --shape, are polygons or lines whatever their other columns are. */
bool stands_for_outlines(const job_inputs *inputs);
/* For a job whose shape has outlines: settles their column, and any column of radii. */
bool choose_outlines(job_inputs *inputs, failure *why);
/* A column of lines or polygons that the queries are if their other columns make no centres, or
 * NO_COLUMN; and the step that makes them so. */
size_t spare_outlines(const job_inputs *inputs);
bool take_spare_outlines(job_inputs *inputs, failure *why);
bool read_outlines(job_inputs *inputs, failure *why);
/* Prepares inputs->outlines, if the queries are polygons or lines. */
bool prepare_polygons(job_inputs *inputs, failure *why);

/* Whether a length on the command line has a unit, that is not converted yet. */
bool lengths_have_unit(const settings *given);
/* Sets inputs->map_unit for the projected system of the points, and converts the lengths. */
bool take_map_unit(job_inputs *inputs, failure *why);

/* The dimensions of the space that the ranges are in. */
static inline size_t range_dimensions(const job_inputs *inputs)
{
    return inputs->names.count;
}

/* Whether the command line, or a saved index, is enough to tell that the points are on the globe.
 */
bool expects_globe(const job_inputs *inputs);

bool open_input(const job_inputs *inputs, input_file *input, const char *path, bool ragged,
                failure *why);
bool read_input(input_file *input, failure *why);

/* Gives the columns of --keep, and adds them to the request, after any weight. */
bool request_kept(job_inputs *inputs, input_file *input, column_list *kept, failure *why);

/* Adds the columns of --keep-point and of --by to the request for the points, after those. */
bool request_point_copies(job_inputs *inputs, failure *why);

/* As parse_columns, for the points. Of a saved index it finds only the columns that were saved. */
bool parse_point_columns(const job_inputs *inputs, const char *option, const char *text,
                         column_list *list, failure *why);

/* Appends `more` to the list. */
bool extend_list(column_list *list, column_list more, pool *memory, failure *why);

/* ---- These are collective, in a job that ranks share. ---- */

/* Sets the input's first_row, and its counts of all rows. */
bool place_share(input_file *input, failure *why);
/* Follows the selection of the valid rows. It counts them, and gives a note on the others. */
bool count_skipped(const job_inputs *inputs, input_file *input, failure *why);
/* Gives this rank those weights of --weights that belong to its points. */
bool align_weights(job_inputs *inputs, failure *why);

#endif
