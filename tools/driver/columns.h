/* Finds columns: those the user lists, and those that are plainly coordinates.
 * Names match in any letter case, and with or without spaces, underscores, hyphens and brackets. */
#ifndef RANGEFOLD_COLUMNS_H
#define RANGEFOLD_COLUMNS_H

#include "io/table.h"

/* An empty list with room for every column of the table, and for any range's. */
bool new_column_list(const table *input, column_list *list, failure *why);

/* The columns in `text`, a comma-separated list of names and positions from 1; none if it is
 * NULL. `option` is for messages. */
bool parse_columns(const table *input, const char *option, const char *text, column_list *list,
                   failure *why);

/* The one column with any of these names, which end with NULL; else NO_COLUMN. */
size_t find_any_column(const table *input, const char *const *names);

/* The one column that is named for an axis of the points, by the axis's own name or a usual
 * spelling of it, with `affix` (such as "min", or "") before or after it; else NO_COLUMN. */
size_t find_axis_column(const table *input, const char *axis, const char *affix);

/* Appends the columns named x, y, z, or else lon, lat. False if there are none such. */
bool find_named_coordinates(const table *input, column_list *list);

/* Appends the columns named lon and lat, or a usual spelling of those. False if there are none. */
bool find_lonlat(const table *input, column_list *list);
bool are_lonlat(const table *input, column_list list);
/* Swaps the first two if they are named lat, lon. */
void put_longitude_first(const table *input, column_list list);

/* The unit in a name such as radius_km; NULL if there is none. */
const char *radius_unit(const table *input, size_t position);

/* Appends all columns but those `aside`. False unless they are all numeric. */
bool find_numeric_columns(const table *input, column_list aside, column_list *list);

/* The coordinates of points: as `text` lists them, else by name, else all but those `aside`. */
bool choose_coordinates(const table *input, const char *text, column_list aside, column_list *list,
                        failure *why);

/* The column of a file of weights. */
bool choose_only_column(const table *input, column_list *list, failure *why);

/* Appends the table's columns to the message. */
void mention_columns(const table *input, failure *why);

#endif
