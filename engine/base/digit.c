#include "engine/base/digit.h"

#include "engine/base/parallel.h"
#include "kernels/doubles.h"

#include <math.h>

enum { NEVER = RF_LAST_ROW + 1, MANTISSA_BITS = 52, FEW_AXES = 3 };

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

/* Fills in an axis's share and returns the entries of `table` that it took; 0 if it has no bits. */
static size_t share_axis(rf_digit *digit, int axis, parting from, int dimensions, uint16_t *table)
{
    uint16_t sign = 0;
    size_t entries = 1;
    int rows = 0;
    table[0] = 0;
    for (int bit = digit->bits - 1; bit >= 0; bit--) {
        if (digit->level[bit] % dimensions != axis)
            continue;
        uint16_t place = (uint16_t)(1U << (digit->bits - 1 - bit));
        if (digit->level[bit] < dimensions) {
            sign = place;
            continue;
        }
        for (size_t i = 0; i < entries; i++)
            table[entries + i] = table[i] | place;
        entries *= 2;
        rows++;
    }
    if (!sign && !rows)
        return 0;
    int shift = from.row + rows - 1 - RF_ROOT_EXPONENT;
    digit->share[digit->axes++] = (rf_digit_axis){
        axis, sign, from.base, {power_of_two(shift / 2), power_of_two(shift - shift / 2)}, table, (uint32_t)entries - 1};
    return entries;
}

void rf_choose_digit(rf_digit *digit, const rf_bounds *bounds, int dimensions, int bits,
                     uint16_t *tables)
{
    parting partings[RF_MAX_DIMENSIONS];
    for (int axis = 0; axis < dimensions; axis++)
        partings[axis] = find_parting(bounds->low[axis], bounds->high[axis]);
    choose_levels(digit, partings, dimensions, bits);
    digit->axes = 0;
    for (int axis = 0; axis < dimensions; axis++)
        tables += share_axis(digit, axis, partings[axis], dimensions, tables);
}

/* Removing shared leading bits and scaling by a power of two are both exact. */
static void add_share(const rf_digit_axis *share, const double *values, size_t count,
                      uint16_t *digits)
{
    int32_t integers[RF_BLOCK];
    rf_digit_axis own = *share;
    for (size_t i = 0; i < count; i++)
        integers[i] = (int32_t)((fabs(values[i]) - own.base) * own.scales[0] * own.scales[1]);
    for (size_t i = 0; i < count; i++)
        digits[i] |= own.spread[integers[i]];
    if (own.sign)
        for (size_t i = 0; i < count; i++)
            digits[i] |= (uint16_t)(own.sign * (values[i] < 0));
}

static void read_by_blocks(const rf_digit *digit, const rf_array *points, size_t begin, size_t end,
                           uint16_t *digits, uint32_t *counts)
{
    double buffer[RF_BLOCK];
    for (size_t row = begin; row < end; row += RF_BLOCK) {
        size_t count = rf_least(RF_BLOCK, end - row);
        uint16_t *block = digits + (row - begin);
        memset(block, 0, count * sizeof *block);
        for (int i = 0; i < digit->axes; i++) {
            const rf_digit_axis *share = &digit->share[i];
            add_share(share, rf_array_block(points, row, count, (size_t)share->axis, buffer), count,
                      block);
        }
        for (size_t i = 0; i < count; i++)
            counts[block[i]]++;
    }
}

/* Whether one product takes every magnitude to a 64-bit integer that ends in the axis's bits. */
static bool scales_at_once(const rf_digit *digit)
{
    for (int i = 0; i < digit->axes; i++) {
        const rf_digit_axis *share = &digit->share[i];
        if (share->scales[1] > 0x1p500 || share->base * share->scales[0] * share->scales[1] > 0x1p61)
            return false;
    }
    return true;
}

RF_INLINE void read_by_rows(const rf_digit *digit, const rf_array *points, size_t begin, size_t end,
                            uint16_t *digits, uint32_t *counts, int axes, bool signs)
{
    rf_digit_axis shares[FEW_AXES];
    const char *columns[FEW_AXES];
    double scales[FEW_AXES];
    for (int i = 0; i < axes; i++) {
        shares[i] = digit->share[i];
        columns[i] = rf_element(points, begin, (size_t)shares[i].axis);
        scales[i] = shares[i].scales[0] * shares[i].scales[1];
    }
    ptrdiff_t stride = points->row_stride;
    for (size_t row = 0; row < end - begin; row++) {
        unsigned value = 0;
#pragma GCC unroll 3
        for (int i = 0; i < axes; i++) {
            double x = rf_decode(columns[i] + (ptrdiff_t)row * stride, RF_FLOAT64);
            value |= shares[i].spread[(int64_t)(fabs(x) * scales[i]) & shares[i].mask];
            value |= signs ? shares[i].sign * (unsigned)(x < 0) : 0;
        }
        digits[row] = (uint16_t)value;
        counts[value]++;
    }
}

void rf_read_digits(const rf_digit *digit, const rf_array *points, size_t begin, size_t end,
                    uint16_t *digits, uint32_t *counts)
{
    int axes = points->type == RF_FLOAT64 && scales_at_once(digit) ? digit->axes : 0;
    bool signs = axes && digit->level[0] < points->columns;
    if (axes == 2 && signs)
        read_by_rows(digit, points, begin, end, digits, counts, 2, true);
    else if (axes == 2)
        read_by_rows(digit, points, begin, end, digits, counts, 2, false);
    else if (axes == 3 && signs)
        read_by_rows(digit, points, begin, end, digits, counts, 3, true);
    else if (axes == 3)
        read_by_rows(digit, points, begin, end, digits, counts, 3, false);
    else
        read_by_blocks(digit, points, begin, end, digits, counts);
}
