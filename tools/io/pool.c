#include "io/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, MEBIBYTE = 1 << 20 };

typedef struct pool_block {
    struct pool_block *next;
    size_t bytes;
    max_align_t data[];
} pool_block;

static void *out_of_memory(double bytes, failure *why)
{
    failure_set(why, EXIT_BAD_RUN, "out of memory: cannot allocate %.0f bytes", bytes);
    return NULL;
}

/* Page faults are a large part of the time that filling a big array takes. */
static void prefer_huge_pages(char *data, size_t bytes)
{
    size_t lead = -(uintptr_t)data % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise(data + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

bool pool_has_room(const pool *memory, size_t bytes, failure *why)
{
    if (memory->limit == 0 || bytes <= memory->limit - memory->used)
        return true;
    return FAIL(why, "this run needs at least %.2f MiB of memory, and --max-memory allows %.2f MiB",
                ((double)memory->used + (double)bytes) / MEBIBYTE,
                (double)memory->limit / MEBIBYTE);
}

void *pool_allocate(pool *memory, size_t count, size_t size, failure *why)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        return out_of_memory((double)count * (double)size, why);
    if (!pool_has_room(memory, bytes, why))
        return NULL;
    pool_block *block = calloc(1, sizeof *block + bytes);
    if (!block)
        return out_of_memory((double)bytes, why);
    block->next = memory->blocks;
    block->bytes = bytes;
    memory->blocks = block;
    memory->used += bytes;
    prefer_huge_pages((char *)block->data, bytes);
    return block->data;
}

void *pool_resize_latest(pool *memory, size_t bytes, failure *why)
{
    size_t before = memory->blocks->bytes;
    if (bytes > before && !pool_has_room(memory, bytes - before, why))
        return NULL;
    pool_block *block = realloc(memory->blocks, sizeof *block + bytes);
    if (!block)
        return out_of_memory((double)bytes, why);
    block->bytes = bytes;
    memory->blocks = block;
    memory->used = memory->used - before + bytes;
    return block->data;
}

void pool_free(pool *memory, void *data)
{
    for (pool_block **link = &memory->blocks; data && *link; link = &(*link)->next) {
        pool_block *block = *link;
        if ((void *)block->data == data) {
            *link = block->next;
            memory->used -= block->bytes;
            free(block);
            return;
        }
    }
}

char *pool_string(pool *memory, const char *text, size_t length, failure *why)
{
    char *copy = pool_allocate(memory, length + 1, 1, why);
    if (copy)
        memcpy(copy, text, length);
    return copy;
}

void pool_release(pool *memory)
{
    while (memory->blocks) {
        pool_block *next = memory->blocks->next;
        free(memory->blocks);
        memory->blocks = next;
    }
    memory->used = 0;
}
