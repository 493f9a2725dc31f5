/* Combining runs of numbers, in loops that the compiler vectorises. */
#include "kernels/vector/isa.h"

RF_INLINE void combine(rf_operation operation, rf_number *restrict totals,
                       const rf_number *restrict values, size_t step, size_t count)
{
    for (size_t i = 0; operation == RF_ADD_INTEGERS && i < count; i++)
        totals[i].integer = rf_combine(RF_ADD_INTEGERS, totals[i], values[i * step]).integer;
    for (size_t i = 0; operation == RF_ADD_REALS && i < count; i++)
        totals[i].real += values[i * step].real;
    for (size_t i = 0; operation == RF_KEEP_LEAST && i < count; i++)
        totals[i].integer = rf_combine(RF_KEEP_LEAST, totals[i], values[i * step]).integer;
}

void RF_SYMBOL(combine_runs)(rf_operation operation, rf_number *totals, const rf_number *values,
                             bool repeated, size_t count)
{
    if (repeated)
        combine(operation, totals, values, 0, count);
    else
        combine(operation, totals, values, 1, count);
}
