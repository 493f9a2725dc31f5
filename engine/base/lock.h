/* A lock for an object that outlives a call. A child of fork() finds it free, even if another
 * thread of the parent held it, so what it guards must be usable at every step of a change. */
#ifndef RF_ENGINE_BASE_LOCK_H
#define RF_ENGINE_BASE_LOCK_H

#include <pthread.h>
#include <stdatomic.h>

typedef struct rf_lock {
    pthread_mutex_t mutex;
    atomic_uint generation; /* of the process that set up the mutex */
} rf_lock;

void rf_lock_init(rf_lock *lock);
void rf_lock_take(rf_lock *lock);
void rf_lock_release(rf_lock *lock);

#endif
