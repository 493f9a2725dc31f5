#include "engine/base/lock.h"

/* How many forks lie between the first process and this one. */
static unsigned generation;
static pthread_mutex_t renewing = PTHREAD_MUTEX_INITIALIZER;

static void begin_generation(void)
{
    generation++;
    pthread_mutex_init(&renewing, NULL);
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, begin_generation);
}

void rf_lock_init(rf_lock *lock)
{
    pthread_mutex_init(&lock->mutex, NULL);
    lock->generation = generation;
}

void rf_lock_take(rf_lock *lock)
{
    if (lock->generation != generation) {
        pthread_mutex_lock(&renewing);
        if (lock->generation != generation)
            rf_lock_init(lock);
        pthread_mutex_unlock(&renewing);
    }
    pthread_mutex_lock(&lock->mutex);
}

void rf_lock_release(rf_lock *lock)
{
    pthread_mutex_unlock(&lock->mutex);
}
