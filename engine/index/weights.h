#ifndef RF_ENGINE_INDEX_WEIGHTS_H
#define RF_ENGINE_INDEX_WEIGHTS_H

#include "engine/index/index.h"
#include "kernels/doubles.h"

typedef enum rf_end { RF_LEAST, RF_MOST } rf_end;

/* The point that holds a minimum or a maximum. The lowest key wins, and then the lowest id. */
typedef struct rf_extreme {
    int64_t key;
    uint32_t id;
    uint32_t position; /* RF_NO_POSITION for no point */
} rf_extreme;

#define RF_NO_EXTREME ((rf_extreme){INT64_MAX, UINT32_MAX, RF_NO_POSITION})

/* The sums of the positive and of the negative weights, which bound the sum of every subset. */
typedef struct rf_signed_sums {
    rf_number positive, negative;
} rf_signed_sums;

/* What each slot of each node knows besides its sum. */
typedef struct rf_cell_summary {
    rf_extreme ends[2];
    rf_signed_sums by_sign;
} rf_cell_summary;

struct rf_query;

/* Sets *best to a cover's extreme, and *slab to the query that finds all that the cover may miss,
 * with `row` as its storage. False if the cover does not serve this query. */
typedef bool rf_head_start(const struct rf_query *query, const rf_weights *weights, rf_end end,
                           rf_extreme *best, struct rf_query *slab,
                           double row[2 * (RF_MAX_SKETCH_DIMENSIONS + 1)]);

/* A sketch of the points' ranks by weight, and the position of each rank. */
typedef struct rf_ranked_cover {
    rf_index *sketch;
    uint32_t *positions;
    rf_head_start *start; /* NULL without a cover */
} rf_ranked_cover;

static inline void rf_release_cover(rf_heap *heap, const rf_ranked_cover *cover)
{
    rf_index_free(cover->sketch);
    rf_heap_release(heap, cover->positions);
}

struct rf_weights {
    const rf_index *index;
    uint64_t changes; /* these three are the index's, when the weights were attached */
    size_t slots, positions;
    bool integers;
    bool sums_overflow; /* some subset's would; no sum is then set */
    rf_column sums;
    rf_cell_summary *summaries; /* NULL for a kind without extremes or slack */
    /* Without summaries, the sum of the magnitudes in each slot, if real weights have both signs.
     */
    double *magnitudes;
    rf_ranked_cover covers[2];               /* for each end, if it was asked for */
    struct rf_spreads *_Atomic spreads;      /* NULL until a standard deviation is asked for */
    struct rf_moment_table *_Atomic moments; /* likewise, for a density or a kernel mean */

    /* In place of all that, for custom weights: an element for each slot, then for each position,
     * and then the identity. */
    rf_semigroup semigroup;
    char *elements;
};

/* Empty weights for an index, to be filled and then returned through rf_deliver_weights. */
rf_status rf_new_weights(const rf_index *index, rf_weights **place, rf_weights **made);
rf_status rf_deliver_weights(rf_status status, rf_weights *made, rf_weights **place);

/* Sets a slot from a run of positions, which may be empty, and adds another slot to one. */
void rf_summarise_points(const rf_weights *weights, size_t slot, uint32_t first, uint32_t count);
void rf_merge_cell(const rf_weights *weights, size_t slot, size_t part);

rf_status rf_check_weights(const rf_index *index, const rf_weights *weights, bool custom);

/* Fails if the sum of some of the weights could overflow. */
rf_status rf_check_sums(const rf_weights *weights);

static inline double rf_as_real(rf_number number, const rf_weights *weights)
{
    return weights->integers ? (double)number.integer : number.real;
}

static inline const char *rf_weight_flaw(double value)
{
    return isnan(value) ? "the weight is NaN" : "the weight is infinite";
}

RF_INLINE bool rf_beats(rf_extreme a, rf_extreme b)
{
    return a.key < b.key || (a.key == b.key && a.id < b.id);
}

RF_INLINE rf_extreme rf_extreme_at(const rf_weights *weights, uint32_t position, rf_end end)
{
    rf_number value = weights->sums.points[position];
    int64_t key = weights->integers ? value.integer : rf_rank_of(value.real);
    return (rf_extreme){end == RF_LEAST ? key : ~key, weights->index->tree.points.ids[position],
                        position};
}

RF_INLINE rf_signed_sums rf_split_by_sign(rf_number value)
{
    /* A double is negative when its bits are, as an integer. */
    int64_t negative = value.integer < 0 ? value.integer : 0;
    return (rf_signed_sums){{.integer = value.integer ^ negative}, {.integer = negative}};
}

RF_INLINE rf_signed_sums rf_add_by_sign(rf_signed_sums a, rf_signed_sums b, bool integers)
{
    return (rf_signed_sums){rf_add(a.positive, b.positive, integers),
                            rf_add(a.negative, b.negative, integers)};
}

#endif
