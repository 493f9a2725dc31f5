/* Checks every fold over a batch against the oracle, on every instruction set. */
#ifndef RF_TESTS_TRIAL_H
#define RF_TESTS_TRIAL_H

#include "inputs.h"

typedef struct trial {
    const char *name;
    cloud points;
    int threads, leaf_size;
    batch queries;
    rf_query_options rule;
    bool boxes; /* the points are stored boxes */
} trial;

/* Tries the BBD-tree, and every other kind that takes these points and ranges. */
void run_trial(const trial *t);

/* Whether the kind takes these ranges on points of that many dimensions. */
bool kind_takes(rf_kind kind, rf_shape ranges, int dimensions);

#endif
