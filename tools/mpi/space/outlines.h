/* Polygons and lines on their way between ranks. */
#ifndef RANGEFOLD_SPACE_OUTLINES_H
#define RANGEFOLD_SPACE_OUTLINES_H

#include "mpi/space/team.h"

/* A count or a coordinate. */
typedef union outline_word {
    int64_t count;
    double coordinate;
} outline_word;

size_t outline_words(const space_outlines *all, size_t row);

/* Writes that many, and returns their end. */
outline_word *pack_outline(const space_outlines *all, size_t row, outline_word *packed);

/* Builds the `polygons` or the `lines` of the ranges from `count` packed outlines. */
rf_status unpack_outlines(const outline_word *packed, size_t words, size_t count,
                          rf_ranges *ranges);
void free_outlines(rf_ranges *ranges);

#endif
