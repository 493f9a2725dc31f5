/* Brings the spools of several processes to the first, in their order and a piece at a time. The
 * first asks for each piece, so it can stop at any of them and leave nobody waiting. */
#ifndef RANGEFOLD_WRITERS_RELAY_H
#define RANGEFOLD_WRITERS_RELAY_H

#include "io/output.h"
#include "io/peers.h"
#include "io/source.h"

typedef struct relay {
    const peers *all;
    const output *spool; /* this process's */
    size_t *sizes;       /* what each has yet to give */
    size_t offset;       /* in the spool */
    size_t from;         /* the process whose piece came last */
    char *buffer;
    span unread; /* of that piece */
} relay;

/* Collective. Afterwards the first process must come to relay_stop, and the others to relay_serve,
 * unless all agree to set their size to 0. */
bool relay_start(relay *spools, const peers *all, const output *spool, size_t size, pool *memory,
                 failure *why);

/* ---- For the first process ---- */

bool relay_has_more(const relay *spools);
/* The piece lasts until the next. */
bool relay_next(relay *spools, span *piece, failure *why);
/* Instead of that, takes the spools as one run of bytes. */
bool relay_read(relay *spools, void *bytes, size_t size, failure *why);
void relay_stop(relay *spools);

/* ---- For the others ---- */

/* If the spool cannot be read, it is the first process that fails. */
void relay_serve(relay *spools);
/* Instead of that, writes the spool to a file. */
bool relay_copy(relay *spools, size_t size, output *file, failure *why);

#endif
