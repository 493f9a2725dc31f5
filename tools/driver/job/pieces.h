/* Feeding a file of points to a sketch, piece by piece. */
#ifndef RANGEFOLD_PIECES_H
#define RANGEFOLD_PIECES_H

#include "driver/options/columns.h"
#include "driver/options/options.h"

/* The names of a sketch's axes, as the columns that saved_write takes, and what reading found. */
typedef struct sketch_axes {
    size_t count, skipped;
    column columns[RF_MAX_DIMENSIONS];
    const char *crs; /* as declared; or NULL */
} sketch_axes;

/* Takes the valid points of a piece. An error of the library is about their rows. */
typedef rf_status piece_taker(void *context, rf_array points, const rf_array *weights);

/* Reads a file, or those of a folder or a pattern, with the command line's columns and weights. */
bool read_in_pieces(const settings *given, const adviser *advice, const char *path,
                    piece_taker *take, void *context, sketch_axes *axes, pool *memory,
                    failure *why);

/* Opens such a path only to learn the CRS of its points, which may be NULL. */
bool peek_at_crs(const settings *given, const char *path, const char **crs, pool *memory,
                 failure *why);

#endif
