/* The lane sinks of summaries: moments, and counts by category. */
#ifndef RF_KERNELS_FOLDS_SUMMARY_H
#define RF_KERNELS_FOLDS_SUMMARY_H

#include "kernels/kernels.h"

/* Of some weights. The mean is kept as an offset from one of them, so that it has all the digits in
 * which they differ, however large they are. */
typedef struct rf_moments {
    rf_number pivot;
    double offset;
    double spread; /* the sum of the squared deviations from the mean */
    double count;
} rf_moments;

/* What a lane adds up: the weights, their differences from its pivot, and the squares of those. */
enum { RF_WEIGHTS, RF_DIFFERENCES, RF_SQUARES, RF_POWERS };

/* Lanes take integers that are at least the first of these, and differ by less than the second. */
#define RF_LEAST_IN_LANES (-((int64_t)1 << 61))
#define RF_SPAN_IN_LANES ((uint64_t)1 << 51)

/* An integer lane's shift is the bits of this double, less its pivot. */
#define RF_CARRIER 0x1.8p52

/* Counts, sums and deviations in progress. A lane's pivot is the first weight that it is given. */
typedef struct rf_lane_moments {
    rf_lane_sink sink;
    rf_column sums;
    const rf_moments *cells;
    bool integers;
    bool adds;       /* the sums of the weights are wanted, and cannot overflow */
    uint32_t seeded; /* the lanes that have a pivot */
    double deviations[RF_PACKET];
    _Alignas(64) rf_number shifts[RF_PACKET]; /* adding one takes the lane's pivot from a weight */
    uint32_t counts[RF_PACKET];
    rf_number totals[RF_POWERS][RF_PACKET]; /* of whole cells, and in the end of all */
    rf_number in_leaves[RF_PACKET][RF_POWERS][RF_SUM_LANES];
} rf_lane_moments;

enum { RF_FEW_CATEGORIES = 48 };

#define RF_NO_ROW UINT32_MAX

/* The categories of an index's points. A point that has none is given the label `count`. */
typedef struct rf_labels {
    size_t count;
    uint16_t *labels; /* by position; NULL if all points are in one category */
    /* With few categories, and else NULL: for every RF_RUN positions, a word of each category's
     * bitmap. */
    uint32_t *bitmaps;
    uint32_t *rows; /* of the tables, by slot; RF_NO_ROW for a small cell, whose points are read */
} rf_labels;

/* A group has an entry for each label. Each lane has one, and so has each row of a table. */
typedef struct rf_lane_groups {
    rf_lane_sink sink;
    rf_labels by;
    const char *table; /* NULL if the points of all cells are read */
    size_t group_bytes;
    char *groups; /* by lane; if there are several, a spare one follows those of a whole packet */
} rf_lane_groups;

/* Groups of counts are whole vectors. */
RF_INLINE size_t rf_counts_in_group(size_t categories)
{
    return (categories / RF_WIDTH + 1) * RF_WIDTH;
}

/* Empty bitmaps fill up the last half vector. */
RF_INLINE size_t rf_bitmap_count(size_t categories)
{
    size_t half = RF_WIDTH / 2;
    return (categories + half - 1) / half * half;
}

RF_INLINE void *rf_group_of(const rf_lane_groups *own, size_t lane)
{
    return own->groups + lane * own->group_bytes;
}

/* Whether the cells that all lanes take are worth gathering in the spare group first. */
RF_INLINE bool rf_gathers_common(const rf_lane_groups *own, const rf_whole_cells *cells)
{
    if (!(cells->lanes & (cells->lanes - 1)))
        return false;
    size_t points = 0;
    for (unsigned rest = cells->common; rest; rest &= rest - 1)
        points += cells->node->count[rf_lowest(rest)];
    return points > 2 * own->by.count;
}

typedef struct rf_summary_kernels {
    /* Readies the first `lanes` lanes, once the weights are set. */
    void (*start_moments)(rf_lane_moments *own, int lanes);
    /* Sets the totals and the deviations. If a pivot lay too far from its mean for that, it readies
     * the lanes for the same walk with better pivots, and returns false. */
    bool (*finish_moments)(rf_lane_moments *own, int lanes, bool may_repeat);
    const rf_lane_sink *counts; /* for rf_lane_groups of uint32_t */
} rf_summary_kernels;

#endif
