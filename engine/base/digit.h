/* Morton digits.
 *
 * Every point lies in the cube [-2^499, 2^499]^d. Halving that cube axis by axis, over and over,
 * gives the midpoint boxes, and a point's path through them is its Morton string: first its signs,
 * then the bits of its magnitudes from 2^498 down to 2^-1074. Cut number `level` is on axis
 * level % d and reads row level / d of that table of bits. So the boxes are exact at any scale, and
 * distinct points always part.
 *
 * A digit is the next few bits of the string on which a set of points can differ. The points
 * that share a value of it lie in one cell of a grid. A cell's number has the same bits, gathered
 * axis by axis, so it is found without interleaving them. */
#ifndef RF_ENGINE_BASE_DIGIT_H
#define RF_ENGINE_BASE_DIGIT_H

#include "engine/base/array.h"

enum { RF_ROOT_EXPONENT = 499, RF_LAST_ROW = RF_ROOT_EXPONENT + 1074, RF_MAX_DIGIT_BITS = 16 };

/* One axis's share of a digit. */
typedef struct rf_digit_axis {
    int axis;
    int rows;         /* its bits of magnitude */
    bool sign;        /* whether it has a bit above those, for a negative coordinate */
    double base;      /* the leading bits that all magnitudes share */
    double scales[2]; /* their product, too large for one double, makes the next bits an integer */
} rf_digit_axis;

typedef struct rf_digit {
    int bits; /* 0 if the points coincide */
    int axes;
    uint16_t level[RF_MAX_DIGIT_BITS]; /* of each bit, the most significant first */
    rf_digit_axis share[RF_MAX_DIGIT_BITS];
    const uint16_t *cells; /* for each value */
} rf_digit;

/* The first row in which the coordinates from `low` to `high` differ, and the least coordinate on
 * the upper side of that cut. Above RF_LAST_ROW if they are equal. */
int rf_first_cut(double low, double high, double *cut);

/* Chooses up to `bits` bits for points with these tight bounds. The first of them parts the points.
 * `cells` has room for 2^bits entries. */
void rf_choose_digit(rf_digit *digit, const rf_bounds *bounds, int dimensions, int bits,
                     uint16_t *cells);

/* The cells of rows `begin` to `end`, written from cells[0] on. Each adds one to its entry of
 * `counts`. */
void rf_find_cells(const rf_digit *digit, const rf_array *points, size_t begin, size_t end,
                   uint16_t *cells, uint32_t *counts);

#endif
