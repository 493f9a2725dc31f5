/* Hilbert's curve through the cells of a Morton digit. Each cell touches the one before, so any
 * stretch of the curve is compact, where Morton order jumps. */
#ifndef RF_ENGINE_BASE_CURVE_H
#define RF_ENGINE_BASE_CURVE_H

#include "engine/base/digit.h"

/* The number of bits near `bits` that a curve can have; `bits` itself if no curve has these
 * dimensions. */
int rf_curve_bits(int bits, int dimensions);

/* The digit's values in the order of the curve; NULL unless its cells are an even grid in two or
 * three dimensions. */
const uint16_t *rf_curve_of(const rf_digit *digit, int dimensions);

#endif
