/* The k nearest points seen so far. Candidates gather unsorted, and are thinned now and then: by
 * ranking them all if k is small, and through a heap in the caller's arrays if it is not. */
#ifndef RF_KERNELS_WALKS_SHORTLIST_H
#define RF_KERNELS_WALKS_SHORTLIST_H

#include "kernels/doubles.h"
#include "kernels/vector/ranks.h"

typedef struct shortlist {
    const rf_search *search;
    double bound; /* no farther point matters */
    bool full;    /* k points are known within it */
    size_t in_heap;
    uint32_t count;
    uint32_t trigger; /* thin at this count; at most RF_FEW less a leaf */
    double distances[RF_FEW];
    uint32_t ids[RF_FEW];
} shortlist;

RF_INLINE bool before(double distance, int64_t id, double other_distance, int64_t other_id)
{
    return distance < other_distance || (distance == other_distance && id < other_id);
}

/* Writes the candidates in order. Ranking by the distances' leading bits leaves little to mend. */
RF_INLINE void sort_candidates(const shortlist *c, double *distances, uint32_t *ids)
{
    uint32_t keys[RF_FEW];
    uint32_t ranks[RF_FEW];
    if (!c->count)
        return;
    for (uint32_t i = 0; i < c->count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &c->distances[i], sizeof bits);
        keys[i] = ((uint32_t)(bits >> 31) & -(uint32_t)RF_FEW) | i;
    }
    rank_keys(keys, c->count, ranks);
    for (uint32_t i = 0; i < c->count; i++) {
        distances[ranks[i]] = c->distances[i];
        ids[ranks[i]] = c->ids[i];
    }
    for (uint32_t i = 1; i < c->count; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the ranks leave no gap. */
        double distance = distances[i];
        if (__builtin_expect(distance > distances[i - 1], 1))
            continue;
        uint32_t id = ids[i];
        uint32_t j = i;
        for (; j > 0 && before(distance, id, distances[j - 1], ids[j - 1]); j--) {
            distances[j] = distances[j - 1];
            ids[j] = ids[j - 1];
        }
        distances[j] = distance;
        ids[j] = id;
    }
}

/* Puts a point in place of the root of a heap whose root is its farthest. */
static inline void sift_down(const rf_search *heap, size_t size, double distance, int64_t id)
{
    size_t at = 0;
    for (size_t child = 1; child < size; at = child, child = 2 * child + 1) {
        child += child + 1 < size && before(heap->distances[child], heap->ids[child],
                                            heap->distances[child + 1], heap->ids[child + 1]);
        if (!before(distance, id, heap->distances[child], heap->ids[child]))
            break;
        heap->distances[at] = heap->distances[child];
        heap->ids[at] = heap->ids[child];
    }
    heap->distances[at] = distance;
    heap->ids[at] = id;
}

static inline void sift_up(const rf_search *heap, size_t at, double distance, int64_t id)
{
    for (; at > 0 && before(heap->distances[(at - 1) / 2], heap->ids[(at - 1) / 2], distance, id);
         at = (at - 1) / 2) {
        heap->distances[at] = heap->distances[(at - 1) / 2];
        heap->ids[at] = heap->ids[(at - 1) / 2];
    }
    heap->distances[at] = distance;
    heap->ids[at] = id;
}

static inline void move_to_heap(shortlist *c)
{
    const rf_search *heap = c->search;
    for (uint32_t i = 0; i < c->count; i++) {
        if (c->in_heap < heap->k)
            sift_up(heap, c->in_heap++, c->distances[i], c->ids[i]);
        else if (before(c->distances[i], c->ids[i], heap->distances[0], heap->ids[0]))
            sift_down(heap, heap->k, c->distances[i], c->ids[i]);
    }
    c->count = 0;
    c->full = c->in_heap == heap->k;
    c->bound = c->full ? heap->distances[0] : c->bound;
}

/* One neighbour needs no ranking. There is at least one candidate. */
static inline void keep_nearest(shortlist *c)
{
    double least = c->distances[0];
    for (uint32_t i = 1; i < c->count; i++)
        least = rf_lesser(least, c->distances[i]);
    uint32_t lowest = UINT32_MAX;
    for (uint32_t i = 0; i < c->count; i++) {
        uint32_t id = c->ids[i] | -(uint32_t)(c->distances[i] > least);
        lowest = id < lowest ? id : lowest;
    }
    c->distances[0] = c->bound = least;
    c->ids[0] = lowest;
    c->count = 1;
    c->full = true;
}

/* Keeps the k nearest, of which there are at least k if k is small. */
static inline void thin(shortlist *c)
{
    if (c->search->k > RF_SMALL_K) {
        move_to_heap(c);
        return;
    }
    if (c->search->k == 1) {
        keep_nearest(c);
        return;
    }
    double distances[RF_FEW];
    uint32_t ids[RF_FEW];
    sort_candidates(c, distances, ids);
    c->count = (uint32_t)c->search->k;
    memcpy(c->distances, distances, RF_SMALL_K * sizeof *distances);
    memcpy(c->ids, ids, RF_SMALL_K * sizeof *ids);
    c->full = true;
    c->bound = c->distances[c->count - 1];
}

/* Writes the nearest in order, and returns how many there are. */
static inline size_t finish(shortlist *c)
{
    const rf_search *out = c->search;
    if (out->k > RF_SMALL_K) {
        move_to_heap(c);
        for (size_t size = c->in_heap; size-- > 1;) {
            double distance = out->distances[size];
            int64_t id = out->ids[size];
            out->distances[size] = out->distances[0];
            out->ids[size] = out->ids[0];
            sift_down(out, size, distance, id);
        }
        return c->in_heap;
    }
    if (out->k == 1 && c->count) {
        keep_nearest(c);
        out->distances[0] = c->distances[0];
        out->ids[0] = c->ids[0];
        return 1;
    }
    double distances[RF_FEW];
    uint32_t ids[RF_FEW];
    sort_candidates(c, distances, ids);
    size_t found = c->count < out->k ? c->count : out->k;
    for (size_t i = 0; i < found; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the ranks leave no gap. */
        out->distances[i] = distances[i];
        out->ids[i] = ids[i];
    }
    return found;
}

#endif
