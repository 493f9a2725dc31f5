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

typedef struct rf_shape_kernels {
    /* Both are NULL for a shape whose row is just a centre. An anchor is a point near the range, by
     * which a batch is put in order. */
    rf_flaw (*check)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    void (*anchor)(const rf_tree *tree, const rf_range *range, double *anchor);

    int64_t (*count)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    void (*walk)(const rf_tree *tree, const rf_rule *rule, const rf_range *range, rf_sink *sink);
} rf_shape_kernels;

typedef union rf_number {
    double real;
    int64_t integer;
} rf_number;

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

typedef struct rf_kernels {
    const rf_shape_kernels *ball, *cube, *box;
    const rf_sink *real_sum, *integer_sum; /* for an rf_sum_sink */
} rf_kernels;

/* The table named "scalar", "avx2", ...; NULL if it is not built or the processor lacks it. */
const rf_kernels *rf_kernels_named(const char *isa);

#endif
