#include "alloc/arena.h"

#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

static void *system_allocate(size_t bytes, size_t alignment)
{
    void *block = NULL;
    return posix_memalign(&block, alignment, bytes) == 0 ? block : NULL;
}

#ifdef RF_HAVE_JEMALLOC

#include <jemalloc/jemalloc.h>
#include <pthread.h>
#include <stdio.h>

/* A library that links jemalloc replaces its host's malloc and cannot be dlopen'ed, so the
 * references are weak and linking it is the program's choice. */
#pragma weak mallocx
#pragma weak dallocx
#pragma weak mallctl

static pthread_once_t arenas_once = PTHREAD_ONCE_INIT;
static unsigned arenas[2];
static bool have_arenas;

static bool create_arena(unsigned *arena)
{
    size_t size = sizeof *arena;
    return mallctl("arenas.create", arena, &size, NULL, 0) == 0;
}

static void create_arenas(void)
{
    have_arenas = mallocx && dallocx && mallctl && create_arena(&arenas[RF_LASTING]) &&
                  create_arena(&arenas[RF_PASSING]);
    if (!have_arenas)
        return;
    /* jemalloc unmaps large blocks as soon as they are freed, unless a decay time is infinite.
     * Idle pages still become reclaimable by the kernel after the dirty decay time. */
    char name[48];
    ssize_t never = -1;
    (void)snprintf(name, sizeof name, "arena.%u.muzzy_decay_ms", arenas[RF_PASSING]);
    mallctl(name, NULL, NULL, &never, sizeof never);
}

static void *allocate(size_t bytes, size_t alignment, rf_lifetime lifetime)
{
    pthread_once(&arenas_once, create_arenas);
    if (!have_arenas)
        return system_allocate(bytes, alignment);
    return mallocx(bytes, MALLOCX_ALIGN(alignment) | MALLOCX_ARENA(arenas[lifetime]) |
                              MALLOCX_TCACHE_NONE);
}

void rf_arena_release(void *block)
{
    if (have_arenas)
        dallocx(block, MALLOCX_TCACHE_NONE);
    else
        free(block);
}

#else

static void *allocate(size_t bytes, size_t alignment, rf_lifetime lifetime)
{
    (void)lifetime;
    return system_allocate(bytes, alignment);
}

void rf_arena_release(void *block)
{
    free(block);
}

#endif

void *rf_arena_allocate(size_t bytes, rf_lifetime lifetime)
{
    bool huge = bytes >= RF_HUGE_PAGE;
    void *block = allocate(bytes, huge ? RF_HUGE_PAGE : RF_CACHE_LINE, lifetime);
#ifdef MADV_HUGEPAGE
    /* Many systems give transparent huge pages only on request. A refusal costs speed alone. */
    if (block && huge)
        madvise(block, bytes - bytes % RF_HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return block;
}
