/* Lists of lengths on the command line, and their units. */
#ifndef RANGEFOLD_LENGTHS_H
#define RANGEFOLD_LENGTHS_H

#include "io/source.h"

enum { MAX_LENGTHS = 256 };

typedef struct length_list {
    size_t count;
    double values[MAX_LENGTHS]; /* metres, if they have units */
    span labels[MAX_LENGTHS];   /* as they were written */
    bool has_unit;
    bool has_bare; /* a number without one, other than 0 and infinity */
} length_list;

/* A number with or without a unit. False if `label` is anything else. */
bool parse_length(span label, double *value);

/* Numbers between commas, each with or without a unit. False if `text` is anything else. */
bool parse_lengths(const char *text, length_list *list);

/* `count` of a unit in metres, where a degree is one of a great circle; NaN if there is no such
 * unit. */
double in_metres(double count, span unit);

/* The name of the unit in one of a list's labels; NULL for a bare number. */
const char *unit_of_length(span label);

/* How many of a unit make a degree; 0 for NULL, and for a unit that is no angle. */
double units_per_degree(const char *unit);

#endif
