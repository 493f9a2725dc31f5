/* The memory of one run: counted against a limit, and released all at once. Not thread-safe. */
#ifndef RANGEFOLD_POOL_H
#define RANGEFOLD_POOL_H

#include "io/failure.h"

/* Zeros make an empty pool without a limit. */
typedef struct pool {
    size_t limit; /* in bytes; 0: none */
    size_t used;
    struct pool_block *blocks;
} pool;

/* Zeroed memory for `count` elements. */
void *pool_allocate(pool *memory, size_t count, size_t size, failure *why);
/* Resizes the latest allocation, which may move. New bytes are not zeroed. */
void *pool_resize_latest(pool *memory, size_t bytes, failure *why);
/* Frees a block early; recent ones are found fastest. NULL is allowed. */
void pool_free(pool *memory, void *data);
/* A terminated copy of `length` bytes. */
char *pool_string(pool *memory, const char *text, size_t length, failure *why);
/* Fails if `bytes` more would pass the limit. */
bool pool_has_room(const pool *memory, size_t bytes, failure *why);
void pool_release(pool *memory);

#endif
