/* The library's threads: one pool, which all callers share. */
#ifndef RF_ENGINE_BASE_POOL_H
#define RF_ENGINE_BASE_POOL_H

typedef void rf_team_work(void *context, int worker);

/* Runs `work` as worker 0 on the calling thread, and as workers 1 to size - 1 on threads of the
 * pool as they come free. It returns when all who began have finished. Perhaps none joins, so any
 * one worker must be able to do everything, and returns only when nothing is left to take. */
void rf_run_team(int size, rf_team_work *work, void *context);

#endif
