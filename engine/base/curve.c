#include "engine/base/curve.h"

#include <pthread.h>

enum { MOST_BITS = 15, MOST_ROWS = MOST_BITS / 2 };

/* The curve of b bits starts at entry 2^b. */
static uint16_t plane_curves[2 << 2 * MOST_ROWS], space_curves[2 << MOST_BITS];

static unsigned gray_code(unsigned x)
{
    return x ^ x >> 1;
}

/* A curve enters its box at corner 0 and leaves along the axis of the highest bit. The next finer
 * one visits the box's 2^d parts in Gray code order, with a copy of the coarser curve in each,
 * turned and mirrored to start beside the end of the copy before. */
static void refine(uint16_t *curves, int bits, int dimensions)
{
    unsigned cells = 1U << bits;
    unsigned corners = 1U << dimensions;
    unsigned each_row = (cells - 1) / (corners - 1);
    const uint16_t *coarse = curves + cells;
    uint16_t *fine = curves + (size_t)cells * corners;
    for (unsigned part = 0; part < corners; part++, fine += cells) {
        unsigned entry = part ? gray_code((part - 1) & ~1U) : 0;
        int exit_axis = part ? __builtin_ctz(~((part - 1) | 1)) % dimensions : 0;
        int turn = (exit_axis + 1) % dimensions;
        unsigned wrapped = each_row * ((1U << turn) - 1);
        unsigned place = gray_code(part) << bits | entry * each_row;
        for (unsigned i = 0; i < cells; i++) {
            unsigned cell = coarse[i];
            unsigned turned =
                (cell << turn & (cells - 1) & ~wrapped) | (cell >> (dimensions - turn) & wrapped);
            fine[i] = (uint16_t)(turned ^ place);
        }
    }
}

static void draw_curves(void)
{
    for (int bits = 0; bits + 2 <= MOST_BITS; bits += 2)
        refine(plane_curves, bits, 2);
    for (int bits = 0; bits + 3 <= MOST_BITS; bits += 3)
        refine(space_curves, bits, 3);
}

static bool has_curves(int dimensions)
{
    return dimensions == 2 || dimensions == 3;
}

int rf_curve_bits(int bits, int dimensions)
{
    if (!has_curves(dimensions))
        return bits;
    int rounded = bits + dimensions - 2;
    return (rounded < MOST_BITS ? rounded : MOST_BITS) / dimensions * dimensions;
}

const uint16_t *rf_curve_of(const rf_digit *digit, int dimensions)
{
    if (!has_curves(dimensions) || digit->axes != dimensions || digit->bits % dimensions ||
        digit->bits > MOST_BITS)
        return NULL;
    for (int bit = dimensions; bit < digit->bits; bit++)
        if ((digit->level[bit] - digit->level[bit - dimensions]) % dimensions)
            return NULL;
    static pthread_once_t drawn = PTHREAD_ONCE_INIT;
    pthread_once(&drawn, draw_curves);
    return (dimensions == 2 ? plane_curves : space_curves) + (1 << digit->bits);
}
