/* The shapes of --shape. A shape is a row of the table in shapes.c. */
#ifndef RANGEFOLD_SHAPES_H
#define RANGEFOLD_SHAPES_H

#include "io/meaning/meaning.h"

/* What a row of queries holds. */
typedef struct row_form {
    rf_shape shape;
    row_layout layout;
    const char *contents; /* in words; NULL if the shape has no such form */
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

/* A batch over `rows`, which has those columns. */
rf_ranges ranges_from_rows(const row_form *form, size_t dimensions, rf_array rows);

/* A short row of halfspaces ends in NaN. In a copy, those become ones that hold everything. */
bool pad_polytopes(size_t dimensions, rf_array *rows, pool *memory, failure *why);

#endif
