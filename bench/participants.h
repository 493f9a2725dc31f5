/* A participant is an engine with one of its leaf sizes. All of them are timed on one data set. */
#ifndef BENCH_PARTICIPANTS_H
#define BENCH_PARTICIPANTS_H

#include "options.h"

typedef struct participant {
    const engine *engine;
    build_settings settings;
    point_set points;
    void *index;

    /* The row that is being measured. */
    answer_function *answer; /* NULL: the participant sits it out */
    batch ranges;            /* its sample of the batch */
    size_t whole;            /* the rows of the batch */
    double *sample;          /* the centres and radii, unless it answers the whole batch */
    size_t batch_size;
    int64_t *results;
    double spent;   /* seconds on this row */
    double seconds; /* the best so far, for a build or for one range; infinite without any */
} participant;

typedef struct participants {
    participant *list;
    size_t count;
    const options *chosen;
} participants;

/* The selected engines, without indexes yet. */
participants participants_enter(const options *chosen, point_set points, size_t queries);
void participants_free(participants *all);

/* These two time the participants in interleaved rounds, or just run them once if `timed` is false.
 * They return false if an engine fails. */
bool participants_build(participants *all, const char *row, bool timed);
bool participants_answer(participants *all, const char *row, const workload *work,
                         point_set centres, const double *radii, bool timed);

/* The first participant among those that answered most of the batch; NULL if none answered. */
const participant *participants_largest_sample(const participants *all);

/* The row of the batch that is at this place of the participant's sample. */
size_t participant_row(const participant *it, size_t place);
/* The reverse; SIZE_MAX for a row that is not in the sample. */
size_t participant_place(const participant *it, size_t row);

#endif
