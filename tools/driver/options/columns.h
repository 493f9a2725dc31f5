/* The driver's side of io/meaning: columns as the command line lists them, and notes on standard
 * error. */
#ifndef RANGEFOLD_COLUMNS_H
#define RANGEFOLD_COLUMNS_H

#include "io/meaning/meaning.h"

/* Both word their messages for the command line, and the second gives no notes. */
extern const adviser driver_advice, silent_advice;

table_heading heading_of(const table *input);

/* An empty list with room for every column of the table. */
bool new_column_list(const table *input, column_list *list, failure *why);

/* The columns in `text`, a comma-separated list of names and positions from 1; none if it is
 * NULL. `option` is for messages. */
bool parse_columns(const table *input, const char *option, const char *text, column_list *list,
                   failure *why);

/* For a table that has just been opened: a column of geometries in `text` becomes the one that is
 * read. */
bool choose_geometry(table *input, const char *text, failure *why);

/* After that: whether the list is just the geometry that it chose. */
bool lists_only_geometry(const table *input, const char *text);
/* Whether it lists that and then one column, which `rest` gets. */
bool lists_geometry_and_one(const table *input, const char *text, column_list *rest);

/* A table's heading with the columns that `text` lists, and an empty list with room for those. */
bool begin_choice(const table *input, const char *option, const char *text, column_list aside,
                  table_heading *facts, column_list *list, failure *why);

/* The coordinates of points in the plane: as `text` lists them, else by name, else all but those
 * `aside`. */
bool choose_coordinates(const table *input, const char *text, column_list aside,
                        const adviser *advice, column_list *list, failure *why);

/* Whether these are the x and y of the table's geometries, or of a cloud. A declared reference
 * system is about those, and not about its other columns. */
bool are_own_axes(const table *input, column_list chosen);

/* The column of a file of weights. */
bool choose_only_column(const table *input, column_list *list, failure *why);

#endif
