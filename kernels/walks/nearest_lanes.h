/* The k nearest points for a packet of balls that should each hold a few more than k; a part of
 * nearest.h. The shared walk gathers their points, and shape_distance alone then orders them, so
 * this serves any metric. Defines find_nearest_in_lanes. */
#ifndef RF_KERNELS_WALKS_NEAREST_LANES_H
#define RF_KERNELS_WALKS_NEAREST_LANES_H

#include "kernels/neighbours.h"
#include "kernels/vector/positions.h"
#include "kernels/walks/ranking.h"

enum {
    MOST_FOR_ONE = 96, /* points in a ball, if k is 1 */
    ROWS_AHEAD = 2
};

typedef struct gathering {
    rf_lane_sink sink; /* a lane is done when it has more than `room` */
    const rf_tree *tree;
    uint32_t room;
    uint32_t counts[RF_PACKET];
    size_t queued;
    union {
        uint32_t positions[RF_PACKET][MOST_RANKED + RF_RUN / 2];
        rf_hit queue[RF_PACKET * MOST_FOR_ONE + 1]; /* if k is 1 */
    };
} gathering;

/* ---- Gathering ---- */

/* Counts a hit, and starts to fetch its points. False if its lane has no room for them. */
RF_INLINE bool admit(gathering *g, rf_hit hit, int dims)
{
    g->counts[hit.lane] += (uint32_t)__builtin_popcount(hit.mask);
    if (__builtin_expect(g->counts[hit.lane] > g->room, 0)) {
        g->sink.done |= 1U << hit.lane;
        return false;
    }
    const rf_points *points = &g->tree->points;
    size_t low = hit.first + (size_t)rf_lowest(hit.mask);
    size_t high = hit.first + (size_t)(31 - __builtin_clz(hit.mask));
    for (int axis = 0; axis < dims; axis++) {
        __builtin_prefetch(points->axes + axis * points->stride + low);
        __builtin_prefetch(points->axes + axis * points->stride + high);
    }
    __builtin_prefetch(points->ids + low);
    return true;
}

RF_INLINE void queue_in(gathering *g, const rf_hit *hits, size_t count, int dims)
{
    for (size_t i = 0; i < count; i++)
        if (admit(g, hits[i], dims))
            g->queue[g->queued++] = hits[i];
}

static void queue_hits(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    gathering *g = (gathering *)sink;
    RF_BY_DIMENSION(g->tree, queue_in, g, hits, count);
}

RF_INLINE void spell_out_in(gathering *g, const rf_hit *hits, size_t count, int dims)
{
    for (size_t i = 0; i < count; i++) {
        rf_hit hit = hits[i];
        size_t held = g->counts[hit.lane];
        if (!admit(g, hit, dims))
            continue;
        uint32_t *end = g->positions[hit.lane] + held;
#pragma GCC unroll 4
        for (uint32_t bit = 0; bit < RF_RUN; bit += 8) {
            uint32_t byte = hit.mask >> bit & 0xFF;
            list_positions(byte, hit.first + bit, end);
            end += __builtin_popcount(byte);
        }
    }
}

static void spell_out_hits(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    gathering *g = (gathering *)sink;
    RF_BY_DIMENSION(g->tree, spell_out_in, g, hits, count);
}

static void gather_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t count = cells->node->count[slot];
        uint32_t takers = cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes;
        sink->done |= count > ((gathering *)sink)->room ? takers : 0;
        for (uint32_t at = 0; at < count && takers & ~sink->done; at += RF_RUN) {
            uint32_t mask = (uint32_t)rf_first_bits(count - at < RF_RUN ? count - at : RF_RUN);
            rf_hit hits[RF_PACKET];
            size_t listed = 0;
            for (uint32_t lanes = takers & ~sink->done; lanes; lanes &= lanes - 1)
                hits[listed++] =
                    (rf_hit){cells->node->first[slot] + at, mask, (uint32_t)rf_lowest(lanes)};
            sink->points(sink, hits, listed);
        }
    }
}

/* ---- Choosing ---- */

/* `centre` is storage that the shape may point to. */
RF_INLINE void prepare_lane(shape *s, double *centre, const rf_tree *tree, const rf_packet *packet,
                            int lane, int dims)
{
    for (int axis = 0; axis < dims; axis++)
        centre[axis] = packet->numbers[axis * packet->stride + (size_t)lane];
    rf_range range = {.numbers = centre, .length = (size_t)dims};
    shape_prepare(s, tree, &(rf_rule){0}, &range, dims);
}

/* Each turn takes one point of a hit and queues the rest, so no branch depends on the masks. */
RF_INLINE void choose_one(gathering *g, const rf_packet *packet, rf_lane_search *search,
                          uint32_t lanes, int dims)
{
    const rf_points points = g->tree->points;
    double centres[RF_PACKET][RF_MOST_GUESSING_AXES];
    shape balls[RF_PACKET];
    double least[RF_PACKET];
    uint32_t best[RF_PACKET];
    for (int lane = 0; lane < RF_PACKET; lane++) {
        least[lane] = INFINITY;
        best[lane] = UINT32_MAX;
    }
    for (uint32_t rest = packet->lanes; rest; rest &= rest - 1)
        prepare_lane(&balls[rf_lowest(rest)], centres[rf_lowest(rest)], g->tree, packet,
                     rf_lowest(rest), dims);
    rf_hit *end = g->queue + g->queued;
    for (const rf_hit *next = g->queue; next < end; next++) {
        rf_hit hit = *next;
        size_t position = hit.first + (size_t)rf_lowest(hit.mask);
        hit.mask &= hit.mask - 1;
        *end = hit;
        end += hit.mask != 0;
        double distance =
            shape_distance(&balls[hit.lane], points.axes + position, points.stride, dims);
        uint32_t id = points.ids[position];
        double known = least[hit.lane];
        uint32_t wins = (distance < known) | ((distance == known) & (id < best[hit.lane]));
        best[hit.lane] ^= (best[hit.lane] ^ id) & -wins;
        least[hit.lane] = rf_lesser(distance, known);
    }
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        search->distances[search->results[lane]] = g->counts[lane] ? least[lane] : NAN;
        if (search->ids)
            search->ids[search->results[lane]] = g->counts[lane] ? (int64_t)best[lane] : -1;
    }
    search->answered |= lanes;
}

/* Sets the distances and keys. Whole vectors of points go through the formula, so the last one is
 * filled up with copies, whose keys are above all others. */
RF_INLINE void measure(ranking *r, uint32_t *positions, const rf_tree *tree, const shape *ball,
                       double radius, int dims)
{
    size_t count = r->count;
    for (size_t i = 0; i < KEYS_AT_ONCE; i++) {
        positions[count + i] = positions[0];
        r->distances[count + i] = 0;
    }
    double scale = radius > 0x1p-1000 ? 1 / radius : 0;
    const double *axes = tree->points.axes;
    size_t stride = tree->points.stride;
    size_t padded = (count + KEYS_AT_ONCE - 1) & -(size_t)KEYS_AT_ONCE;
    /* The formula on a sphere takes one point at a time, so copies would only cost. */
    size_t measured = tree->sphere > 0 ? count : padded;
#pragma omp simd simdlen(KEYS_AT_ONCE)
    for (size_t i = 0; i < measured; i++)
        r->distances[i] = shape_distance(ball, axes + positions[i], stride, dims);
#pragma omp simd simdlen(KEYS_AT_ONCE)
    for (uint32_t i = 0; i < (uint32_t)padded; i++)
        r->keys[i] =
            key_for(rf_lesser(r->distances[i] * scale, 1), i) | -(uint32_t)(i >= (uint32_t)count);
}

/* Writes the sorted points from `begin` up to `end`. False if one shares its level with another, as
 * their order is then unknown. */
RF_INLINE bool write_sorted(const ranking *r, const uint32_t *ids, size_t begin, size_t end,
                            double *distances, int64_t *row)
{
    const uint32_t *positions = r->positions;
    uint32_t previous = begin ? r->sorted[begin - 1] : 0;
    uint32_t closest = UINT32_MAX;
    for (size_t i = begin; i < end; i++) {
        uint32_t key = r->sorted[i];
        closest = (key ^ previous) < closest ? key ^ previous : closest;
        previous = key;
        distances[i - begin] = r->distances[key % MOST_RANKED];
        if (row)
            row[i - begin] = ids[positions[key % MOST_RANKED]];
    }
    return !share_level(closest, 0) && !share_level(previous, r->sorted[end]);
}

RF_INLINE void write_row(ranking *r, const uint32_t *ids, const rf_lane_search *search, int lane)
{
    size_t k = search->k;
    size_t skipped = search->skipped;
    uint32_t found = r->count < k ? r->count : (uint32_t)k;
    double *distances = search->distances + search->results[lane];
    int64_t *row = search->ids ? search->ids + search->results[lane] : NULL;
    if (found > skipped && !write_sorted(r, ids, skipped, found, distances, row)) {
        settle_levels(r, ids, found);
        write_sorted(r, ids, skipped, found, distances, row);
    }
    for (size_t i = found > skipped ? found : skipped; i < k; i++) {
        distances[i - skipped] = NAN;
        if (row)
            row[i - skipped] = -1;
    }
}

RF_INLINE void prefetch_row(const rf_lane_search *search, int lane)
{
    size_t width = search->k - search->skipped;
    for (size_t i = 0; search->ids && i < width + 7; i += 8) {
        size_t at = search->results[lane] + (i < width ? i : width - 1);
        __builtin_prefetch(search->distances + at, 1);
        __builtin_prefetch(search->ids + at, 1);
    }
}

RF_INLINE void choose_many(gathering *g, const rf_packet *packet, rf_lane_search *search,
                           uint32_t lanes, int dims)
{
    ranking r;
    uint32_t unfetched = lanes;
    for (int i = 0; i < ROWS_AHEAD && unfetched; i++, unfetched &= unfetched - 1)
        prefetch_row(search, rf_lowest(unfetched));
    for (; lanes; lanes &= lanes - 1, unfetched &= unfetched - 1) {
        int lane = rf_lowest(lanes);
        if (unfetched)
            prefetch_row(search, rf_lowest(unfetched));
        double centre[RF_MOST_GUESSING_AXES];
        shape ball;
        prepare_lane(&ball, centre, g->tree, packet, lane, dims);
        r.count = g->counts[lane];
        r.positions = g->positions[lane];
        if (r.count)
            measure(&r, g->positions[lane], g->tree, &ball, packet->radii[lane], dims);
        if (!sort_keys(&r)) {
            search->crowded |= 1U << lane;
            continue;
        }
        write_row(&r, g->tree->points.ids, search, lane);
        search->answered |= 1U << lane;
    }
}

RF_INLINE void choose(gathering *g, const rf_packet *packet, rf_lane_search *search, uint32_t lanes,
                      int dims)
{
    if (dims > RF_MOST_GUESSING_AXES)
        __builtin_unreachable();
    if (search->k == 1)
        choose_one(g, packet, search, lanes, dims);
    else
        choose_many(g, packet, search, lanes, dims);
}

static void find_nearest_in_lanes(const rf_tree *tree, const rf_packet *packet,
                                  rf_lane_search *search)
{
    gathering g;
    bool one = search->k == 1;
    g.sink = (rf_lane_sink){.cells = gather_cells, .points = one ? queue_hits : spell_out_hits};
    g.tree = tree;
    /* A ball that is fuller than this costs more to rank than a search of its own does. */
    size_t room = one ? MOST_FOR_ONE : MOST_FOR_ONE + 8 * search->k;
    g.room = room < MOST_RANKED ? (uint32_t)room : MOST_RANKED;
    g.queued = 0;
    memset(g.counts, 0, sizeof g.counts);
    search->walk(tree, &(rf_rule){0}, packet, &g.sink, NULL);
    uint32_t enough = search->complete;
    for (int lane = 0; lane < RF_PACKET; lane++)
        enough |= (uint32_t)(g.counts[lane] >= search->k) << lane;
    memcpy(search->counts, g.counts, sizeof g.counts);
    search->crowded |= g.sink.done;
    RF_BY_DIMENSION(tree, choose, &g, packet, search, packet->lanes & enough & ~g.sink.done);
}

#endif
