/* Jobs that rf_summary answers: the summary verb, and any fold with --by. */
#ifndef RANGEFOLD_VERBS_STATISTICS_H
#define RANGEFOLD_VERBS_STATISTICS_H

#include "driver/job/job.h"

typedef struct wanted_statistic {
    rf_statistic statistic;
    const char *name; /* of its column, before any radius or category */
    size_t weight;    /* which column of the job's weights it is of, if it needs one */
} wanted_statistic;

/* False if no statistic has that name. */
bool find_statistic(span name, rf_statistic *found);

static inline bool needs_column(rf_statistic statistic)
{
    return statistic != RF_STAT_COUNT && statistic != RF_STAT_ANY;
}

bool run_statistics(const wanted_statistic *wanted, size_t count, const settings *given,
                    job_needs needs, pool *memory, failure *why);

#endif
