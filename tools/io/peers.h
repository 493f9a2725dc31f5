/* The processes that read the shares of one table, or write the parts of one output. They are
 * numbered from 0, and the first holds the first rows.
 *
 * A collective function is called by all of them, in the same order. One that fails alone just
 * returns, and makes no further call. The others learn of that at their next gathering. */
#ifndef RANGEFOLD_PEERS_H
#define RANGEFOLD_PEERS_H

#include "io/pool.h"

#include <stdint.h>

enum { PEERS_MESSAGE_BYTES = 1 << 22 };

typedef struct peers {
    size_t own, count;
    /* Collective. Fills `all` with `size` bytes from each process, in their order. It fails instead
     * if any has failed since the last gathering. */
    bool (*gather)(const void *own, size_t size, void *all, failure *why);
    /* One message of just that size, at most PEERS_MESSAGE_BYTES. Either call may wait for the
     * other, so nothing may fail between a gathering and the messages that it arranges. */
    void (*send)(size_t to, const void *bytes, size_t size);
    void (*receive)(size_t from, void *bytes, size_t size);
} peers;

/* ---- These are collective. ---- */

/* As `gather`, into an array that the caller frees with pool_free. */
void *peers_gather(const peers *all, const void *own, size_t size, pool *memory, failure *why);

/* Gives everyone the bytes of the process `from`, in a copy that has a zero after them. */
char *peers_spread(const peers *all, size_t from, const void *bytes, size_t *size, pool *memory,
                   failure *why);

/* ---- So are these, unless `all` is NULL, for a process that works alone. ---- */

/* Sets each bit of `flags` that any process has set. */
bool peers_unite(const peers *all, unsigned *flags, failure *why);

/* Makes `count` the sum over all processes, and gives the sum over the earlier ones. */
bool peers_add(const peers *all, size_t *count, size_t *before, failure *why);

/* Cases of one kind, such as rows without a geometry. */
typedef struct case_count {
    size_t count;
    size_t first; /* the row or the line of the first, if there are any */
} case_count;

/* Makes them the cases of all processes. */
bool peers_count_cases(const peers *all, case_count *cases, failure *why);

#endif
