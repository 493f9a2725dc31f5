/* The ways to find the columns of a row, which points and ranges share. */
#ifndef RANGEFOLD_ROWS_H
#define RANGEFOLD_ROWS_H

#include "io/meaning/axes.h"

static inline double number_at(rf_array numbers, size_t row, size_t position)
{
    const char *at = (const char *)numbers.data + (ptrdiff_t)row * numbers.row_stride +
                     (ptrdiff_t)position * numbers.column_stride;
    union {
        float narrow;
        double wide;
        int64_t whole;
    } cell;
    memcpy(&cell, at, numbers.type == RF_FLOAT32 ? sizeof cell.narrow : sizeof cell.wide);
    return numbers.type == RF_FLOAT32 ? cell.narrow
           : numbers.type == RF_INT64 ? (double)cell.whole
                                      : cell.wide;
}

/* One attempt to read a table's rows as ranges, or as stored boxes. */
typedef struct row_search {
    const table_heading *input;
    const axis_names *space;
    int directions[RF_MAX_DIMENSIONS]; /* of the space's axes */
    row_kind kind;
    const char *option; /* by which the user chooses these columns */
    const adviser *advice;
    column_list *list;
    axis_set set; /* that the list was taken from, if it was */
} row_search;

row_search start_search(const table_heading *input, const axis_names *space, row_kind kind,
                        const char *option, const adviser *advice, column_list *list);

static inline bool has_centre(const row_search *search)
{
    return search->kind.form == RF_ROW_CENTRE;
}

static inline bool has_corners(const row_search *search)
{
    return search->kind.form == RF_ROW_CORNERS;
}

static inline bool has_planes(const row_search *search)
{
    return search->kind.form == RF_ROW_PLANE || search->kind.form == RF_ROW_PLANES;
}

/* The axis that a place of the list stands for; the count of axes for a radius or an offset. */
static inline size_t axis_of_place(const row_search *search, size_t place)
{
    return place % (search->space->count + (has_centre(search) || has_planes(search)));
}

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

/* ---- units.c ---- */

/* Notes axes whose names say that they are not degrees east and north, where they are taken so. */
void note_point_units(const char *title, const axis_names *space, bool flat, const adviser *advice);
/* Notes axes of different units, for a query that measures distance. */
void note_mixed_units(const axis_names *space, const adviser *advice);
/* Notes columns of a finished list whose units or senses are not those of the points. */
void note_range_units(const row_search *search);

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
