/* Sorting 32 squared distances into the bins between ascending radii. It knows nothing of trees or
 * shapes. Levels decide nearly all; what they leave in doubt goes to floats, and what those leave
 * is the caller's to decide in doubles. */
#ifndef RF_KERNELS_WALKS_BINS_H
#define RF_KERNELS_WALKS_BINS_H

#include "kernels/shells.h"
#include "kernels/vector/levels.h"
#include "kernels/walks/radii.h"

/* The radii from `begin` up to `end`. What is to be binned lies outside all those before, and
 * inside all those after. */
typedef struct window {
    int begin, end;
} window;

/* The radii of a window in one frame. */
typedef struct bin_edges {
    float slope;
    uint8_t doubt; /* the levels from a `sure` mark to this far below it are doubtful */
    uint32_t sure[RF_MOST_SHELLS], take[RF_MOST_SHELLS], reach[RF_MOST_SHELLS]; /* marks */
    float inner2[RF_MOST_SHELLS], outer2[RF_MOST_SHELLS]; /* squares between them are doubtful */
} bin_edges;

/* Radii are in columns, so that they are framed in vectors. */
typedef struct bin_radii {
    double exact[RF_MOST_SHELLS], take[RF_MOST_SHELLS], reach[RF_MOST_SHELLS];
} bin_radii;

RF_INLINE framed_radii frame_bin(const bin_radii *own, int k, double scale, float_doubt doubt)
{
    return frame_radii((radii){own->exact[k], own->take[k], own->reach[k]}, scale, doubt);
}

/* The levels span the window's largest radius alone, so they get finer as windows narrow. That
 * radius must be below MOST_FRAMED_RADIUS in the frame. */
RF_INLINE void frame_edges(bin_edges *restrict edges, const bin_radii *own, window open,
                           double scale, float_doubt doubt)
{
    framed_radii last = frame_bin(own, open.end ? open.end - 1 : 0, scale, doubt);
    float most = last.sure2 + last.band;
    float slope = edges->slope = slope_for(most > last.reach2 ? most : last.reach2);
    int32_t widest = 0;
#pragma omp simd reduction(max : widest)
    for (int k = open.begin; k < open.end; k++) {
        framed_radii one = frame_bin(own, k, scale, doubt);
        edges->inner2[k] = one.sure2;
        edges->outer2[k] = one.sure2 + one.band;
        int32_t sure = level_of(one.sure2, slope);
        int32_t width = sure - level_of(one.sure2 + one.band, slope);
        widest = width > widest ? width : widest;
        edges->sure[k] = mark_at(sure);
        edges->take[k] = mark_at(level_of(one.take2, slope));
        edges->reach[k] = mark_at(level_of(one.reach2, slope) - 1);
    }
    edges->doubt = (uint8_t)(widest < INT8_MAX ? widest : INT8_MAX);
}

/* Adds to each radius's count the squares that are surely inside it, from one or two runs of
 * levels. `runs` is a literal. Returns the least gaps. */
RF_INLINE gaps count_in_bins(const levels *own, int runs, const uint32_t *marks, size_t width,
                             uint32_t *counts)
{
    gaps least = gaps_all(UINT8_MAX);
#pragma GCC unroll 2
    for (size_t k = 0; k < width; k++) {
        gaps first = gaps_to(own[0], marks[k]);
        gaps last = gaps_to(own[runs - 1], marks[k]);
        least = least_gaps(least, runs > 1 ? least_gaps(first, last) : first);
        counts[k] += count_negative(first) + (runs > 1 ? count_negative(last) : 0);
    }
    return least;
}

/* For each square, the first mark that it is surely inside, or the window's end. Returns the least
 * gaps. */
RF_INLINE gaps rank_in_bins(levels own, const uint32_t *marks, window open, uint8_t ranks[RF_RUN])
{
    gaps least = gaps_all(UINT8_MAX);
    gaps rank = gaps_all((uint8_t)open.end);
    for (int k = open.begin; k < open.end; k++) {
        gaps each = gaps_to(own, marks[k]);
        least = least_gaps(least, each);
        rank = drop_where_negative(rank, each);
    }
    store_gaps(ranks, rank);
    return least;
}

/* What floats say of 32 squares and one radius. */
RF_INLINE sifted sift_in_bin(const bin_edges *edges, int k, const vf squares[2])
{
    vf inner = vf_all(edges->inner2[k]);
    vf outer = vf_all(edges->outer2[k]);
    uint32_t inside = vf_less(squares[0], inner) | vf_less(squares[1], inner) << RF_WIDTH;
    uint32_t outside = vf_less(outer, squares[0]) | vf_less(outer, squares[1]) << RF_WIDTH;
    return (sifted){inside, (uint32_t) ~(inside | outside)};
}

#endif
