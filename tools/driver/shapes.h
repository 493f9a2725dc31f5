/* The shapes of --shape. A shape is a row of the table in shapes.c. */
#ifndef RANGEFOLD_SHAPES_H
#define RANGEFOLD_SHAPES_H

#include "io/table.h"

/* The points' axes, which tell the columns of a query file apart. */
typedef struct axes {
    size_t count;
    const char *names[RF_MAX_DIMENSIONS]; /* "" if unnamed */
} axes;

/* What a row of queries holds. */
typedef struct row_form {
    rf_shape shape;
    size_t per_axis;      /* numbers for each dimension */
    bool ends_in_radius;  /* one more number, which goes to rf_ranges.radii */
    const char *contents; /* in words */
    /* Appends the row's columns if their names give them away. */
    bool (*find_by_name)(const table *queries, const axes *space, column_list *list);
} row_form;

typedef struct shape {
    const char *name;
    row_form alone;
    row_form with_radius; /* when --radius is given */
} shape;

/* The default comes first, and a NULL name last. */
extern const shape shapes[];

/* The columns of the ranges: as `text` lists them, else by name, else all of them, else all but
 * the `kept` ones. */
bool choose_range_columns(const table *queries, const row_form *form, const axes *space,
                          const char *text, column_list kept, column_list *list, failure *why);

/* A batch over `rows`, which has those columns. */
rf_ranges ranges_from_rows(const row_form *form, rf_array rows);

#endif
