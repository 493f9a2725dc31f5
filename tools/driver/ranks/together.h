/* What the ranks of a shared job find out together. All are collective, as io/peers.h explains, and
 * all but the exchange allow NULL for a job that runs alone. */
#ifndef RANGEFOLD_RANKS_TOGETHER_H
#define RANGEFOLD_RANKS_TOGETHER_H

#include "driver/options/options.h"

static inline const peers *peers_of(const settings *given)
{
    return given->tables.share.peers;
}

/* Whether this process speaks for the job. */
static inline bool is_first_rank(const settings *given)
{
    return given->tables.share.part == 0;
}

/* Fails if another rank has failed. */
bool peers_meet(const peers *all, failure *why);

/* Each replaces this rank's values by those of all ranks. NaN does not count. */
bool peers_least(const peers *all, double *values, size_t count, failure *why);
bool peers_most(const peers *all, double *values, size_t count, failure *why);
bool peers_any(const peers *all, bool *truth, failure *why);

/* Bytes for one rank, or from one. */
typedef struct packet {
    void *data;
    size_t bytes;
} packet;

/* Sends out[r] to each rank r, and returns what each has sent to this one. */
packet *peers_exchange(const peers *all, const packet *out, pool *memory, failure *why);

/* The same, with one packet for all. */
packet *peers_tell_all(const peers *all, packet own, pool *memory, failure *why);

#endif
