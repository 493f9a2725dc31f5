/* The folds of the verbs, for a program that shares their work with other processes. */
#ifndef RANGEFOLD_FOLDS_H
#define RANGEFOLD_FOLDS_H

#include "driver/job.h"
#include "driver/verbs.h"

/* The results of a run: for each query, a value for each radius. */
typedef struct folded {
    size_t count;
    column_type type;
    int64_t *values, *lower, *upper; /* or doubles */
    int64_t *ids;
} folded;

/* The context of a fold's verb. */
typedef struct fold {
    const char *name;
    rf_status (*query)(const job *work, const rf_query_options *options, folded *out);
    bool has_ids;
} fold;

/* Others who hold points. The first call comes before the job's own build, and the second adds
 * their answers to its own. */
typedef struct partners {
    bool (*load)(job *work, failure *why);
    bool (*join)(job *work, const fold *kind, folded *out, failure *why);
} partners;

/* `others` may be NULL. */
bool run_fold_with(const verb *self, const settings *given, const partners *others, pool *memory,
                   failure *why);

/* Makes the cover of --cover, if that is given. */
rf_status make_cover(const job *work, const fold *kind);

#endif
