#ifndef BENCH_ALLOCATE_H
#define BENCH_ALLOCATE_H

#include <stdio.h>
#include <stdlib.h>

/* Zeroed memory. A benchmark that does not fit cannot go on, so this exits on failure. */
static inline void *allocate(size_t count, size_t size)
{
    void *block = calloc(count > 0 ? count : 1, size);
    if (!block) {
        (void)fputs("out of memory; try fewer --points or --queries\n", stderr);
        exit(1);
    }
    return block;
}

#endif
