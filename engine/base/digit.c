#include "engine/base/digit.h"

#include "engine/base/pair.h"
#include "engine/base/parallel.h"

#include <math.h>

enum { NEVER = RF_LAST_ROW + 1, MANTISSA_BITS = 52, ROWS_AT_ONCE = 8, ROWS_AHEAD = 128 };

/* Where the coordinates on one axis begin to differ. */
typedef struct parting {
    bool signs;
    int row;     /* the first row of the magnitudes that is not shared; NEVER if they are equal */
    double base; /* the rows above it */
} parting;

static parting find_parting(double low, double high)
{
    bool signs = low < 0 && high >= 0;
    uint64_t small = signs ? 0 : (uint64_t)rf_rank_of(rf_lesser(fabs(low), fabs(high)));
    uint64_t large = (uint64_t)rf_rank_of(rf_greater(fabs(low), fabs(high)));
    if (small == large)
        return (parting){signs, NEVER, rf_at_rank((int64_t)small)};

    int field = (int)(large >> MANTISSA_BITS);
    int last_place = (field ? field : 1) - 1075;
    int bit = 63 - __builtin_clzll(small ^ large);
    if (bit >= MANTISSA_BITS)
        return (parting){signs, RF_ROOT_EXPONENT - (last_place + MANTISSA_BITS), 0};
    return (parting){signs, RF_ROOT_EXPONENT - (last_place + bit),
                     rf_at_rank((int64_t)(small >> (bit + 1) << (bit + 1)))};
}

int rf_first_cut(double low, double high, double *cut)
{
    parting found = find_parting(low, high);
    *cut = 0;
    if (found.signs || found.row == NEVER)
        return found.signs ? 0 : NEVER;
    double magnitude = found.base + ldexp(1, RF_ROOT_EXPONENT - found.row);
    *cut = low < 0 ? -rf_at_rank(rf_rank_of(magnitude) - 1) : magnitude;
    return found.row;
}

static void choose_levels(rf_digit *digit, const parting *partings, int dimensions, int bits)
{
    digit->bits = 0;
    int row = NEVER;
    for (int axis = 0; axis < dimensions; axis++) {
        if (partings[axis].signs && digit->bits < bits)
            digit->level[digit->bits++] = (uint16_t)axis;
        row = partings[axis].row < row ? partings[axis].row : row;
    }
    for (; row <= RF_LAST_ROW && digit->bits < bits; row++)
        for (int axis = 0; axis < dimensions && digit->bits < bits; axis++)
            if (partings[axis].row <= row)
                digit->level[digit->bits++] = (uint16_t)(row * dimensions + axis);
}

static double power_of_two(int exponent)
{
    return rf_at_rank((int64_t)(exponent + 1023) << MANTISSA_BITS);
}

/* Adds an axis's share, if it has one, below the `taken` bits of a cell's number that earlier axes
 * have. Notes in `places` where its bits go, and returns how many bits are then taken. */
static int share_axis(rf_digit *digit, int axis, parting from, const uint8_t *axis_of, int taken,
                      uint16_t *places)
{
    int before = taken;
    for (int bit = 0; bit < digit->bits; bit++)
        if (axis_of[bit] == axis)
            places[bit] = (uint16_t)(1U << (digit->bits - ++taken));
    if (taken == before)
        return taken;
    int rows = taken - before - from.signs;
    int shift = from.row + rows - 1 - RF_ROOT_EXPONENT;
    digit->share[digit->axes++] =
        (rf_digit_axis){axis,
                        rows,
                        from.signs,
                        from.base,
                        {power_of_two(shift / 2), power_of_two(shift - shift / 2)}};
    return taken;
}

void rf_choose_digit(rf_digit *digit, const rf_bounds *bounds, int dimensions, int bits,
                     uint16_t *cells)
{
    parting partings[RF_MAX_DIMENSIONS];
    for (int axis = 0; axis < dimensions; axis++)
        partings[axis] = find_parting(bounds->low[axis], bounds->high[axis]);
    choose_levels(digit, partings, dimensions, bits);
    uint8_t axis_of[RF_MAX_DIGIT_BITS];
    for (int bit = 0; bit < digit->bits; bit++)
        axis_of[bit] = (uint8_t)(digit->level[bit] % dimensions);
    uint16_t places[RF_MAX_DIGIT_BITS] = {0};
    digit->axes = 0;
    for (int axis = 0, taken = 0; axis < dimensions; axis++)
        taken = share_axis(digit, axis, partings[axis], axis_of, taken, places);
    digit->cells = cells;
    cells[0] = 0;
    for (size_t bit = (size_t)digit->bits, values = 1; bit-- > 0; values *= 2)
        for (size_t i = 0; i < values; i++)
            cells[values + i] = cells[i] | places[bit];
}

/* Appends an axis's bits to the numbers of four cells. Removing shared leading bits and scaling by
 * a power of two are both exact. */
RF_INLINE rf_quad add_share(rf_quad cells, const rf_digit_axis *share, const char *first,
                            ptrdiff_t stride, rf_type type)
{
    rf_pair a = {rf_decode(first, type), rf_decode(first + stride, type)};
    rf_pair b = {rf_decode(first + 2 * stride, type), rf_decode(first + 3 * stride, type)};
    if (share->sign)
        cells += cells - rf_pairs_below_zero(a, b);
    a = (rf_pair_magnitude(a) - share->base) * share->scales[0] * share->scales[1];
    b = (rf_pair_magnitude(b) - share->base) * share->scales[0] * share->scales[1];
    return cells << share->rows | rf_pairs_truncated(a, b);
}

RF_INLINE void find_in_eights(const rf_digit *digit, const rf_array *points, size_t begin,
                              size_t count, uint16_t *cells, rf_type type, int axes)
{
    typedef int32_t wide __attribute__((vector_size(ROWS_AT_ONCE * sizeof(int32_t))));
    typedef uint16_t narrow __attribute__((vector_size(ROWS_AT_ONCE * sizeof(uint16_t))));
    const rf_array own = *points;
    ptrdiff_t stride = own.row_stride;
    uint16_t mask = (uint16_t)((1U << digit->bits) - 1);
    for (size_t done = 0; done < count; done += ROWS_AT_ONCE) {
        rf_quad low = {0};
        rf_quad high = {0};
#pragma GCC unroll 3
        for (int i = 0; i < axes; i++) {
            const rf_digit_axis *share = &digit->share[i];
            const char *first = rf_element(&own, begin + done, (size_t)share->axis);
            __builtin_prefetch(first + (ROWS_AHEAD + 3 * i) * stride);
            low = add_share(low, share, first, stride, type);
            high = add_share(high, share, first + 4 * stride, stride, type);
        }
        wide both = {low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
        narrow found = __builtin_convertvector(both, narrow) & mask;
        memcpy(cells + done, &found, sizeof found);
    }
}

static uint16_t cell_of(const rf_digit *digit, const rf_array *points, size_t row)
{
    rf_quad cell = {0};
    for (int i = 0; i < digit->axes; i++) {
        const rf_digit_axis *share = &digit->share[i];
        cell =
            add_share(cell, share, rf_element(points, row, (size_t)share->axis), 0, points->type);
    }
    return (uint16_t)(cell[0] & ((1 << digit->bits) - 1));
}

void rf_find_cells(const rf_digit *digit, const rf_array *points, size_t begin, size_t end,
                   uint16_t *cells, uint32_t *counts)
{
    const rf_digit own = *digit;
    size_t count = end - begin;
    size_t most = count - count % ROWS_AT_ONCE;
    if (points->type == RF_FLOAT32)
        find_in_eights(&own, points, begin, most, cells, RF_FLOAT32, own.axes);
    else if (points->type == RF_INT64)
        find_in_eights(&own, points, begin, most, cells, RF_INT64, own.axes);
    else if (own.axes == 2)
        find_in_eights(&own, points, begin, most, cells, RF_FLOAT64, 2);
    else if (own.axes == 3)
        find_in_eights(&own, points, begin, most, cells, RF_FLOAT64, 3);
    else
        find_in_eights(&own, points, begin, most, cells, RF_FLOAT64, own.axes);
    for (size_t i = most; i < count; i++)
        cells[i] = cell_of(digit, points, begin + i);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        counts[cells[i]]++;
}
