/* What the kernels offer the engine: one table of functions for each instruction set. */
#ifndef RF_KERNELS_KERNELS_H
#define RF_KERNELS_KERNELS_H

#include "kernels/tree.h"

/* How a batch treats boundaries. At most one kind of slack is set. */
typedef struct rf_rule {
    double relative;
    double absolute;
    bool open;
} rf_rule;

typedef struct rf_range {
    const double *numbers; /* the row that describes it */
    size_t length;
    double radius;
    uint32_t root; /* the node under which it is walked */
} rf_range;

/* Why a range is invalid; `cause` is NULL if it is not. */
typedef struct rf_flaw {
    const char *cause;
    int column;
} rf_flaw;

/* Takes what a walk finds. A fold embeds one as its first member. */
typedef struct rf_sink rf_sink;
struct rf_sink {
    /* Takes the children `inside` whole, and returns the children that the walk is to enter. */
    unsigned (*cells)(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing);
    /* Takes the positions first + i for each bit i of `inside`, out of a leaf of `count`. */
    void (*points)(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside);
};

typedef union rf_number {
    double real;
    int64_t integer;
} rf_number;

RF_INLINE rf_number rf_add(rf_number a, rf_number b, bool integers)
{
    return integers ? (rf_number){.integer = a.integer + b.integer} : (rf_number){a.real + b.real};
}

RF_INLINE rf_number rf_sum_of(const rf_number *values, uint32_t count, bool integers)
{
    rf_number sum = {0};
    for (uint32_t i = 0; i < count; i++)
        sum = rf_add(sum, values[i], integers);
    return sum;
}

/* A value for each position, and its aggregate for each slot of each node. */
typedef struct rf_column {
    rf_number *points;
    rf_number *cells;
} rf_column;

enum { RF_SUM_LANES = 8 };

/* A sum in progress, which is the total of its lanes. They start as zeros. */
typedef struct rf_sum_sink {
    rf_sink sink;
    rf_column sums;
    _Alignas(64) rf_number lanes[RF_SUM_LANES];
} rf_sum_sink;

enum { RF_PACKET = 32 };

/* Neighbouring centred ranges. All RF_PACKET lanes can be read, whatever the size. */
typedef struct rf_packet {
    int size;
    const double *centres; /* coordinate a of lane i is centres[a * stride + i] */
    size_t stride;
    double radii[RF_PACKET];
} rf_packet;

/* What a shared walk adds up. */
typedef enum rf_tally { RF_TALLY_POINTS, RF_TALLY_REALS, RF_TALLY_INTEGERS } rf_tally;

typedef void rf_packet_walk(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            rf_tally tally, rf_column weights, rf_number *totals);

typedef struct rf_shape_kernels {
    /* Both are NULL for a shape whose row is just a centre. An anchor is a point near the range, by
     * which a batch is put in order. */
    rf_flaw (*check)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    void (*anchor)(const rf_tree *tree, const rf_range *range, double *anchor);

    int64_t (*count)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    void (*walk)(const rf_tree *tree, const rf_rule *rule, const rf_range *range, rf_sink *sink);
    rf_packet_walk *packet; /* NULL if the shape has none */
} rf_shape_kernels;

typedef struct rf_kernels {
    const rf_shape_kernels *ball, *cube, *box;
    const rf_sink *real_sum, *integer_sum; /* for an rf_sum_sink */
} rf_kernels;

/* The table named "scalar", "avx2", ...; NULL if it is not built or the processor lacks it. */
const rf_kernels *rf_kernels_named(const char *isa);

#endif
