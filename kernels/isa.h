/* For the sources that are compiled once for each instruction set: the vector layer, and names that
 * keep the copies apart. */
#ifndef RF_KERNELS_ISA_H
#define RF_KERNELS_ISA_H

#include "kernels/kernels.h"

#include RF_VECTOR_HEADER

#define RF_PASTE(name, isa) rf_##name##_##isa
#define RF_EXPAND(name, isa) RF_PASTE(name, isa)
#define RF_SYMBOL(name) RF_EXPAND(name, RF_ISA)

extern const rf_shape_kernels RF_SYMBOL(ball), RF_SYMBOL(cube), RF_SYMBOL(box);
extern const rf_sink RF_SYMBOL(real_sum), RF_SYMBOL(integer_sum);

#endif
