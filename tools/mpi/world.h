/* The ranks of the program: waiting for each other, agreeing on failure, and giving notes once.
 *
 * Every collective step starts with an agreement. So a rank that fails alone only has to return:
 * its last agreement, in world_conclude, meets the next one of the others. From then on every
 * agreement fails at once, and no rank is left waiting. */
#ifndef RANGEFOLD_MPI_WORLD_H
#define RANGEFOLD_MPI_WORLD_H

#include "io/peers.h"

typedef struct world_traffic {
    size_t sent, received; /* bytes, to and from other ranks */
} world_traffic;

/* Call it once, after MPI has started. The result lasts, and may have a count of 1. */
const peers *world_join(void);

/* Whether all ranks have succeeded so far. */
bool world_agree(bool done);

/* The same for a step that has filled in `why` if it failed. A failure elsewhere leaves an empty
 * message there. */
bool world_agree_on(bool done, failure *why);

/* For a failure that all ranks know of already: names the one that has the message. */
void world_blame(size_t rank);
bool world_has_failed(void);

/* The last agreement. It gives every rank the exit status of the first that failed, and leaves a
 * message on that one alone. */
bool world_conclude(bool done, failure *why);

/* What has gone through the peers of world_join. */
world_traffic world_count_traffic(void);

#endif
