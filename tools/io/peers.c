#include "io/peers.h"

#include <string.h>

void *peers_gather(const peers *all, const void *own, size_t size, pool *memory, failure *why)
{
    void *each = pool_allocate(memory, all->count, size, why);
    if (each && all->gather(own, size, each, why))
        return each;
    pool_free(memory, each);
    return NULL;
}

static void pass_on(const peers *all, size_t from, char *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += PEERS_MESSAGE_BYTES) {
        size_t piece = size - done < PEERS_MESSAGE_BYTES ? size - done : PEERS_MESSAGE_BYTES;
        /* In a ring, so that no process sends the bytes more than once. */
        if (all->own != from)
            all->receive((all->own + all->count - 1) % all->count, bytes + done, piece);
        if ((all->own + 1) % all->count != from)
            all->send((all->own + 1) % all->count, bytes + done, piece);
    }
}

char *peers_spread(const peers *all, size_t from, const void *bytes, size_t *size, pool *memory,
                   failure *why)
{
    *size = all->own == from ? *size : 0;
    if (!peers_add(all, size, &(size_t){0}, why))
        return NULL;
    char *copy = pool_allocate(memory, *size + 1, 1, why);
    if (!copy || !peers_unite(all, &(unsigned){0}, why))
        return NULL;
    if (all->own == from && *size > 0)
        memcpy(copy, bytes, *size);
    pass_on(all, from, copy, *size);
    return copy;
}

bool peers_unite(const peers *all, unsigned *flags, failure *why)
{
    if (!all)
        return true;
    pool scratch = {0};
    const unsigned *each = peers_gather(all, flags, sizeof *flags, &scratch, why);
    bool done = each != NULL;
    for (size_t i = 0; done && i < all->count; i++)
        *flags |= each[i];
    pool_release(&scratch);
    return done;
}

bool peers_add(const peers *all, size_t *count, size_t *before, failure *why)
{
    *before = 0;
    if (!all)
        return true;
    pool scratch = {0};
    const size_t *each = peers_gather(all, count, sizeof *count, &scratch, why);
    bool done = each != NULL;
    *count = 0;
    for (size_t i = 0; done && i < all->count; i++) {
        *before += i < all->own ? each[i] : 0;
        *count += each[i];
    }
    pool_release(&scratch);
    return done;
}

bool peers_count_cases(const peers *all, case_count *cases, failure *why)
{
    if (!all)
        return true;
    pool scratch = {0};
    const case_count *each = peers_gather(all, cases, sizeof *cases, &scratch, why);
    bool done = each != NULL;
    *cases = (case_count){0};
    for (size_t i = 0; done && i < all->count; i++) {
        cases->first = cases->count ? cases->first : each[i].first;
        cases->count += each[i].count;
    }
    pool_release(&scratch);
    return done;
}
