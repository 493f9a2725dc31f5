/* The sinks for lists with options. They keep where the points lie in the tree and not their ids,
 * so that coordinates can be read and the tree's order is cheap to restore. */
#ifndef RF_KERNELS_FOLDS_LIST_RUNS_H
#define RF_KERNELS_FOLDS_LIST_RUNS_H

#include "kernels/folds/list.h"

/* The positions first + i for the bits i of a mask that is not empty. `first` is the low half. */
typedef uint64_t rf_run;

/* Runs in the order of a walk. Both counts go on when the room is used up. */
typedef struct rf_run_list {
    rf_run *runs;
    size_t count, room;
    size_t points;
    uint32_t low, high; /* a sink that `drops` leaves out the ids from one to the other */
} rf_run_list;

typedef struct rf_run_sink {
    rf_sink sink;
    const rf_tree *tree;
    bool drops;
    rf_run_list list;
} rf_run_sink;

typedef struct rf_lane_runs {
    rf_collector collector;
    bool drops;
    rf_run_list lists[RF_PACKET];
} rf_lane_runs;

/* Arrays of 32-bit ids, positions and lanes have RF_RUN places beyond their count. */
typedef struct rf_run_kernels {
    rf_sink single;     /* for an rf_run_sink */
    rf_lane_sink apart; /* for rf_lane_runs */
    /* Puts up to RF_FEW runs into the order of their positions. */
    void (*order_few)(rf_run *runs, size_t count);
    /* Writes the id and the position of each point of the runs, and returns how many they are.
     * `positions` may be NULL. */
    size_t (*expand)(const rf_tree *tree, const rf_run *runs, size_t count, uint32_t *ids,
                     uint32_t *positions);
    /* The same for runs that hold up to RF_FEW points, in the order of their ids. */
    void (*expand_sorted)(const rf_tree *tree, const rf_run *runs, size_t count, int64_t *ids,
                          uint32_t *positions);
    /* Turns the lanes of each RF_RUN entries of a union into the entries of each lane. */
    void (*transpose)(uint32_t *lanes, size_t count);
    /* Copies the values of a lane's entries from `begin` on, and returns how many they are.
     * Meanwhile it fetches as much of `next`, which is about to be written. */
    size_t (*pick)(const uint32_t *values, const uint32_t *transposed, int lane, size_t begin,
                   size_t end, rf_short_id *picked, const double *next);
    /* Both write ids, the second those at positions. `far` is that of rf_hands, and calls for
     * `finish` before another thread reads them. */
    void (*widen)(int64_t *wide, const rf_short_id *ids, size_t count, bool far);
    void (*widen_at)(int64_t *wide, const rf_tree *tree, const rf_short_id *positions, size_t count,
                     bool far);
    void (*finish)(void);
} rf_run_kernels;

#endif
