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
} trial;

void run_trial(const trial *t);

#endif
