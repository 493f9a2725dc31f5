/* What the kernels offer the engine: one table of functions for each instruction set. */
#ifndef RF_KERNELS_KERNELS_H
#define RF_KERNELS_KERNELS_H

#include "kernels/tree.h"

typedef enum rf_boundary_rule {
    RF_BOUNDARY_CLOSED,
    RF_BOUNDARY_OPEN,
    RF_BOUNDARY_HALF_OPEN
} rf_boundary_rule;

/* How a batch treats boundaries. At most one kind of slack is set. */
typedef struct rf_rule {
    double relative;
    double absolute;
    bool outward; /* the slack may let in points from outside */
    bool inward;  /* the slack may leave out points that are inside */
    rf_boundary_rule boundary;
} rf_rule;

RF_INLINE bool rf_has_slack(const rf_rule *rule)
{
    return rule->relative + rule->absolute > 0;
}

typedef struct rf_range {
    const double *numbers; /* the row that describes it */
    size_t length;
    double radius;
    const void *object; /* the rf_outlines or rf_callbacks that its batch shares */
    uint32_t row;
    uint32_t root; /* the node under which it is walked */
} rf_range;

/* The tests of a custom shape. */
typedef struct rf_callbacks {
    bool (*contains)(const rf_range *range, const double *point);
    bool (*within)(const rf_range *range, const double *low, const double *high, double slack);
    bool (*clear)(const rf_range *range, const double *low, const double *high, double slack);
    double (*half_extent)(const rf_range *range);
} rf_callbacks;

/* Why a range is invalid; `cause` is NULL if it is not. */
typedef struct rf_flaw {
    const char *cause;
    int column;
} rf_flaw;

/* Takes what a walk finds. A fold embeds one as its first member. */
typedef struct rf_sink rf_sink;
struct rf_sink {
    /* Takes the children `inside` whole, and returns the children that the walk is to enter, or
     * RF_STOP to end it. */
    unsigned (*cells)(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing);
    /* Takes the positions first + i for each bit i of `inside`, out of a leaf of `count`. Returns
     * whether the walk is to go on. */
    bool (*points)(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside);
};

enum { RF_STOP = 1 << RF_WIDTH };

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

/* The semigroups of a sketch. Its minima and maxima are the least of integer keys. */
typedef enum rf_operation { RF_ADD_INTEGERS, RF_ADD_REALS, RF_KEEP_LEAST } rf_operation;

RF_INLINE rf_number rf_identity(rf_operation operation)
{
    return (rf_number){.integer = operation == RF_KEEP_LEAST ? INT64_MAX : 0};
}

/* Integers wrap around, so a sum may overflow on its way. */
RF_INLINE rf_number rf_combine(rf_operation operation, rf_number a, rf_number b)
{
    if (operation == RF_ADD_REALS)
        return (rf_number){a.real + b.real};
    if (operation == RF_KEEP_LEAST)
        return (rf_number){.integer = a.integer < b.integer ? a.integer : b.integer};
    return (rf_number){.integer = (int64_t)((uint64_t)a.integer + (uint64_t)b.integer)};
}

/* For the two kinds of sum. */
RF_INLINE rf_number rf_inverse(rf_operation operation, rf_number a)
{
    return operation == RF_ADD_REALS ? (rf_number){-a.real}
                                     : (rf_number){.integer = (int64_t) - (uint64_t)a.integer};
}

/* Combines each total with its value, or if `repeated` with the first. They do not overlap. */
typedef void rf_run_combiner(rf_operation operation, rf_number *totals, const rf_number *values,
                             bool repeated, size_t count);

/* A value for each position, and its aggregate for each slot of each node. */
typedef struct rf_column {
    rf_number *points;
    rf_number *cells;
    rf_number *tables; /* of a tradeoff index */
} rf_column;

enum { RF_SUM_LANES = 8 };

/* A sum in progress, which is the total of its lanes. They start as zeros. */
typedef struct rf_sum_sink {
    rf_sink sink;
    rf_column sums;
    _Alignas(64) rf_number lanes[RF_SUM_LANES];
} rf_sum_sink;

#define RF_NO_POSITION UINT32_MAX

enum {
    RF_PACKET = 32, /* lanes */
    RF_RUN = 32     /* points that a lane tests at once: a leaf is one or two runs */
};

/* Neighbouring ranges, one in each lane. All RF_PACKET lanes can be read, whatever the size. */
typedef struct rf_packet {
    int size;
    uint32_t lanes;        /* those below the size that are to be walked */
    const double *numbers; /* number a of the row in lane i is numbers[a * stride + i] */
    size_t length, stride; /* a row has at most RF_AXES numbers */
    uint32_t self;         /* lane i leaves out position self + i; or RF_NO_POSITION */
    double radii[RF_PACKET];
} rf_packet;

/* The positions first + i, for the bits i of a mask that is not empty, are in a lane's range. */
typedef struct rf_hit {
    uint32_t first, mask, lane;
} rf_hit;

/* The children of a node that are taken whole. */
typedef struct rf_whole_cells {
    const rf_node *node;
    uint32_t index;
    uint32_t lanes;            /* that have reached the node */
    unsigned common;           /* the slots that all of those take */
    unsigned mixed;            /* the slots that some take */
    uint32_t takers[RF_WIDTH]; /* the lanes, for each mixed slot */
} rf_whole_cells;

/* Takes what a shared walk finds. A fold embeds one as its first member. */
typedef struct rf_lane_sink rf_lane_sink;
struct rf_lane_sink {
    void (*cells)(rf_lane_sink *sink, const rf_whole_cells *cells);
    void (*points)(rf_lane_sink *sink, const rf_hit *hits, size_t count);
    /* Those of the lanes that have any use for a child. NULL if all always have. */
    uint32_t (*wants)(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes);
    uint32_t done; /* the lanes that need nothing more */
};

/* Feeds `sink`, or if that is NULL writes RF_PACKET counts, which leave out no point. */
typedef void rf_packet_walk(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            rf_lane_sink *sink, uint32_t *counts);

struct rf_shells;
/* The same for several radii, of which the packet has the largest. */
typedef void rf_shells_walk(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            struct rf_shells *shells);

/* Sums and counts in progress, for each lane. The arrays start as zeros. */
typedef struct rf_lane_sums {
    rf_lane_sink sink;
    rf_column sums;
    bool skips_counts; /* they are then of no use */
    _Alignas(64) rf_number in_leaves[RF_PACKET][RF_SUM_LANES];
    rf_number in_cells[RF_PACKET];
    uint32_t counts[RF_PACKET];
} rf_lane_sums;

/* What the tables of a tradeoff index add up. */
typedef enum rf_tally { RF_TALLY_POINTS, RF_TALLY_REALS, RF_TALLY_INTEGERS } rf_tally;

/* No point has the id that this gives for RF_NO_POSITION. */
RF_INLINE uint32_t rf_id_at(const rf_tree *tree, uint32_t position)
{
    return position == RF_NO_POSITION ? UINT32_MAX : tree->points.ids[position];
}

enum {
    RF_FEW = 128,   /* keys that are sorted by counting the smaller ones */
    RF_SMALL_K = 32 /* neighbours that are kept that way */
};

/* A search for the k nearest points within a ball. */
typedef struct rf_search {
    size_t k;
    uint32_t self; /* a position to leave out */
    bool tight;    /* the ball is expected to hold few more than k */
    double *distances;
    int64_t *ids;
} rf_search;

/* Takes the points of a ball that are farther than `inner`, which may be negative. */
typedef struct rf_shell rf_shell;
struct rf_shell {
    double inner;
    /* Takes a run of positions at one distance, and their ids in ascending order. Returns whether
     * to go on. */
    bool (*take)(rf_shell *shell, double distance, const uint32_t *ids, uint32_t first,
                 uint32_t count);
};

struct rf_lane_search;
typedef struct rf_shape_kernels {
    /* NULL if any row will do, or if it is just a centre. */
    rf_flaw (*check)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    /* A point near the range, by which a batch is put in order; it may be infinite or NaN. NULL if
     * the row is a centre. */
    void (*anchor)(const rf_tree *tree, const rf_range *range, double *anchor);

    int64_t (*count)(const rf_tree *tree, const rf_rule *rule, const rf_range *range);
    void (*walk)(const rf_tree *tree, const rf_rule *rule, const rf_range *range, rf_sink *sink);
    rf_packet_walk *packet; /* NULL if the shape has none */
    rf_shells_walk *shells; /* likewise */
    /* For each box, as its lows and its highs: false if the range surely holds no point of it. */
    void (*meet)(const rf_tree *tree, const rf_range *range, const double *boxes, size_t count,
                 bool *meets);
    /* Writes the distance from the range to the point at each position. Of the tree it reads only
     * the space and `points.axes`, with their stride. NULL if the shape has no distance. */
    void (*distances)(const rf_tree *tree, const rf_range *range, const uint32_t *positions,
                      size_t count, double *distances);

    /* Only for the closed balls of a metric. `nearest` returns how many it found. */
    size_t (*nearest)(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                      const rf_search *search);
    void (*shell)(const rf_tree *tree, const rf_range *range, rf_shell *shell);
    void (*nearest_in_lanes)(const rf_tree *tree, const rf_packet *packet,
                             struct rf_lane_search *search);
} rf_shape_kernels;

enum { RF_SET_scalar, RF_SET_avx2, RF_SET_avx512, RF_SET_neon, RF_SETS };

/* One shape's kernels for each instruction set; NULL for a set that is not built. */
typedef const rf_shape_kernels *const rf_kernel_sets[RF_SETS];

/* Sorts up to RF_FEW distinct ids, out of an array of that size. */
typedef void rf_few_sorter(const uint32_t *ids, uint32_t count, int64_t *sorted);

struct rf_range_tree;
struct rf_box_query;
/* Returns the count if the query has no sink. */
typedef int64_t rf_range_tree_walk(const struct rf_range_tree *tree, struct rf_box_query *query);

typedef struct rf_kernels {
    int set;                                      /* its place in an rf_kernel_sets */
    const rf_sink *real_sum, *integer_sum;        /* for an rf_sum_sink */
    const rf_lane_sink *real_sums, *integer_sums; /* for rf_lane_sums */
    rf_few_sorter *sort_few;
    rf_run_combiner *combine_runs;
    rf_range_tree_walk *walk_range_tree;
    const struct rf_cone_kernels *cones;
    const struct rf_list_kernels *lists;
} rf_kernels;

/* The table named "scalar", "avx2", ...; NULL if it is not built or the processor lacks it. */
const rf_kernels *rf_kernels_named(const char *isa);

#endif
