/* The shapes of --shape. A shape is a row of the table in shapes.c. */
#ifndef RANGEFOLD_SHAPES_H
#define RANGEFOLD_SHAPES_H

#include "io/table.h"

/* The points' axes, which tell the columns of a query file apart. */
typedef struct axis_names {
    size_t count;
    const char *names[RF_MAX_DIMENSIONS]; /* "" if unnamed */
} axis_names;

typedef enum row_length {
    ROW_CENTRE,
    ROW_CENTRE_AND_RADIUS,
    ROW_CENTRE_OR_MORE, /* the radius is optional */
    ROW_CORNERS,
    ROW_PLANE,
    ROW_PLANES,
    ROW_VERTICES
} row_length;

/* What a row of queries holds. */
typedef struct row_form {
    rf_shape shape;
    row_length length;
    const char *contents; /* in words; NULL if the shape has no such form */
    /* Appends the row's columns if their names give them away. May be NULL. */
    bool (*find_by_name)(const table *queries, const axis_names *space, column_list *list);
} row_form;

typedef struct shape {
    const char *name;
    row_form alone;
    row_form with_radius; /* when --radius is given */
    bool has_half_open;
} shape;

/* The ball comes first, and a NULL name last. */
extern const shape shapes[];
const shape *shape_named(const char *name);
/* The one whose rows alone are that shape; NULL if none. */
const shape *shape_for(rf_shape wanted);

/* For nearest and kth without --radius. */
extern const row_form search_form;

/* The columns of the ranges: as `text` lists them, else by name, else all of them, else all but
 * the `kept` ones. */
bool choose_range_columns(const table *queries, const row_form *form, const axis_names *space,
                          const char *text, column_list kept, column_list *list, failure *why);

/* The columns of stored boxes: as `text` lists them, else by name, else all but those `aside`. */
bool choose_corner_columns(const table *boxes, const char *text, column_list aside,
                           column_list *list, failure *why);

/* A batch over `rows`, which has those columns. */
rf_ranges ranges_from_rows(const row_form *form, size_t dimensions, rf_array rows);

/* A short row of halfspaces ends in NaN. In a copy, those become ones that hold everything. */
bool pad_polytopes(size_t dimensions, rf_array *rows, pool *memory, failure *why);

#endif
