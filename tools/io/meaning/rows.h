/* The ways to find the columns of a row, which points and ranges share. */
#ifndef RANGEFOLD_ROWS_H
#define RANGEFOLD_ROWS_H

#include "io/meaning/axes.h"

/* One attempt to read a table's rows as ranges, or as stored boxes. */
typedef struct row_search {
    const table_heading *input;
    const axis_names *space;
    int directions[RF_MAX_DIMENSIONS]; /* of the space's axes */
    row_layout layout;
    const char *option; /* by which the user chooses these columns */
    const adviser *advice;
    column_list *list;
    axis_set set; /* that the list was taken from, if it was */
} row_search;

row_search start_search(const table_heading *input, const axis_names *space, row_layout layout,
                        const char *option, const adviser *advice, column_list *list);

/* ---- by_name.c. Each fills the list, or returns false and leaves it empty. ---- */

bool find_centre(row_search *search);
bool find_corners(row_search *search);
bool find_vertices(row_search *search);
bool find_plane(row_search *search);

/* The direction of a name such as nx or ay, in a row that has several for each axis. */
int loose_direction(const char *name);

/* ---- radius.c ---- */

/* Appends the radius to a centre that was found by name, if the table has one. */
void find_radius(const row_search *search);
/* Notes a radius, the last of the list, that its name does not vouch for. */
void note_guessed_radius(const row_search *search);

/* ---- by_position.c ---- */

/* All columns but those `aside`. False unless they are all numeric. */
bool find_numeric_columns(const table_heading *input, column_list aside, column_list *list);
/* Fails if a name contradicts the place that its column has in the list. */
bool check_positions(const row_search *search, failure *why);
/* For columns that were guessed: notes those whose names do not confirm their places. */
void note_unconfirmed(const row_search *search);
/* For the user's own list. On the globe a longitude is put before its latitude, and any other name
 * that contradicts its place gets a note. */
void review_listed(const row_search *search);

#endif
