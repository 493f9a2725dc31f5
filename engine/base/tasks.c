/* Recursion on many threads. At each fork a thread offers one half to its team and starts on the
 * other. It takes the offer back if nobody came, and otherwise helps with what that half has
 * offered in turn. As it never takes unrelated work, its stack is no deeper than the recursion. */
#include "engine/base/parallel.h"
#include "engine/base/pool.h"

#include <pthread.h>
#include <stdbool.h>

typedef struct offer {
    rf_task *task;
    void *argument;
    const struct offer *parent; /* the one whose task made it */
    struct offer *next;
    bool done;
} offer;

typedef struct board {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    offer *open; /* the oldest first, which tends to be the largest */
    offer root;
} board;

typedef struct position {
    board *board; /* NULL outside a team */
    const offer *running;
    int worker;
} position;

static _Thread_local position here;

static bool descends_from(const offer *candidate, const offer *ancestor)
{
    while (candidate && candidate != ancestor)
        candidate = candidate->parent;
    return candidate != NULL;
}

/* Needs the lock. */
static offer *take_part_of(board *shared, const offer *whole)
{
    offer **link = &shared->open;
    while (*link && !descends_from(*link, whole))
        link = &(*link)->next;
    offer *taken = *link;
    if (taken)
        *link = taken->next;
    return taken;
}

/* Runs `whole` if it is still open, and the offers that come from it, until it is done. */
static void finish(board *shared, const offer *whole, int worker)
{
    position before = here;
    pthread_mutex_lock(&shared->lock);
    while (!whole->done) {
        offer *taken = take_part_of(shared, whole);
        if (!taken) {
            pthread_cond_wait(&shared->changed, &shared->lock);
            continue;
        }
        pthread_mutex_unlock(&shared->lock);
        here = (position){shared, taken, worker};
        taken->task(taken->argument, worker);
        pthread_mutex_lock(&shared->lock);
        taken->done = true;
        pthread_cond_broadcast(&shared->changed);
    }
    pthread_mutex_unlock(&shared->lock);
    here = before;
}

static void finish_root(void *context, int worker)
{
    board *shared = context;
    finish(shared, &shared->root, worker);
}

void rf_with_team(int threads, rf_task *task, void *argument)
{
    board shared = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, &shared.root,
                    .root = {.task = task, .argument = argument}};
    rf_run_team(threads, finish_root, &shared);
    pthread_cond_destroy(&shared.changed);
    pthread_mutex_destroy(&shared.lock);
}

void rf_run_both(rf_task *task, void *first, void *second)
{
    board *shared = here.board;
    if (!shared) {
        task(first, 0);
        task(second, 0);
        return;
    }
    offer other = {.task = task, .argument = second, .parent = here.running};
    pthread_mutex_lock(&shared->lock);
    offer **last = &shared->open;
    while (*last)
        last = &(*last)->next;
    *last = &other;
    pthread_cond_broadcast(&shared->changed);
    pthread_mutex_unlock(&shared->lock);
    task(first, here.worker);
    finish(shared, &other, here.worker);
}
