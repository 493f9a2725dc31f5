/* An entrant is an engine with one of its leaf sizes. The field is all of them, on one data set. */
#ifndef BENCH_FIELD_H
#define BENCH_FIELD_H

#include "options.h"

typedef struct entrant {
    const engine *engine;
    build_settings settings;
    point_set points;
    void *index;

    /* The row that is being measured. */
    answer_function *answer; /* NULL: the entrant sits it out */
    batch ranges;            /* its prefix of the batch */
    size_t batch_size;
    int64_t *results;
    double seconds; /* the best so far, for a build or for one range; infinite without any */
} entrant;

typedef struct field {
    entrant *entrants;
    size_t count;
    const options *chosen;
} field;

/* The selected engines, without indexes yet. */
field field_enter(const options *chosen, point_set points, size_t queries);
void field_free(field *all);

/* These two time the entrants in interleaved rounds, or just run them once if `timed` is false.
 * They return false if an engine fails. */
bool field_build(field *all, const char *row, bool timed);
bool field_answer(field *all, const char *row, const workload *work, point_set centres,
                  const double *radii, bool timed);

/* The first entrant among those that answered most of the batch; NULL if none answered. */
const entrant *field_longest_prefix(const field *all);

#endif
