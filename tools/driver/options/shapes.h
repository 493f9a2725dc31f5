/* The library's shapes, as the command line offers them. A cube is spelled as a box with --radius,
 * and what is near a polygon as a polygon with it. */
#ifndef RANGEFOLD_OPTIONS_SHAPES_H
#define RANGEFOLD_OPTIONS_SHAPES_H

#include "io/meaning/meaning.h"

/* What a row of queries holds. */
typedef struct query_form {
    const rf_shape_info *shape;
    radius_column radius;
    char contents[160]; /* in words */
} query_form;

/* The values of --shape and of --for, from 0; NULL after the last. */
const char *shape_choice(size_t number);
const char *sketch_shape_choice(size_t number);

/* The shape that this one becomes with --radius; NULL if it takes none. */
const rf_shape_info *shape_with_radius(const rf_shape_info *shape);

/* Fails if the shape takes no --radius and has one. */
bool choose_query_form(const rf_shape_info *shape, bool radius_given, query_form *form,
                       failure *why);

/* For nearest and kth without --radius. */
query_form search_form(void);

/* Whether a range is a polygon or a line, and not a row of numbers. */
static inline bool has_outlines(const rf_shape_info *shape)
{
    return shape->form == RF_ROW_OUTLINE || shape->form == RF_ROW_PATHS;
}

/* For --help: what the rows of QUERIES hold, for ranges and for searches. */
void explain_ranges(void);
void explain_centres(void);

#endif
