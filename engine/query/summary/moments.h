/* Standard deviations one weight or one cell at a time, at any magnitude. */
#ifndef RF_ENGINE_QUERY_SUMMARY_MOMENTS_H
#define RF_ENGINE_QUERY_SUMMARY_MOMENTS_H

#include "engine/index/weights.h"
#include "kernels/folds/summary.h"

/* What standard deviations need of some weights. */
typedef struct rf_spreads {
    bool integers;
    bool suits_lanes; /* of rf_lane_moments */
    /* Squares could overflow or vanish, so each `spread` is a standard deviation instead. */
    bool keeps_roots;
    double unit; /* a power of two by which real weights are multiplied, so that differences fit */
    rf_moments cells[]; /* by slot, in a flattened tree */
} rf_spreads;

/* The first call makes them, and the weights keep them. Any number of threads may call it. */
rf_status rf_spreads_of(const rf_weights *weights, int threads, const rf_spreads **spreads);

/* a - b, rounded once. */
RF_INLINE double rf_difference(const rf_spreads *kind, rf_number a, rf_number b)
{
    if (!kind->integers)
        return a.real * kind->unit - b.real * kind->unit;
    int64_t apart = 0;
    if (!__builtin_sub_overflow(a.integer, b.integer, &apart))
        return (double)apart;
    uint64_t wrapped = (uint64_t)apart;
    return a.integer > b.integer ? (double)wrapped : -(double)-wrapped;
}

/* The update of Chan, Golub and LeVeque, in which every term of the spread is positive. */
RF_INLINE void rf_merge_moments(const rf_spreads *kind, rf_moments *whole, rf_moments part)
{
    if (part.count == 0)
        return;
    if (whole->count == 0) {
        *whole = part;
        return;
    }
    double apart = rf_difference(kind, part.pivot, whole->pivot) + (part.offset - whole->offset);
    double count = whole->count + part.count;
    double share = part.count / count;
    if (kind->keeps_roots)
        whole->spread =
            hypot(sqrt(whole->count / count) * hypot(whole->spread, apart * sqrt(share)),
                  part.spread * sqrt(share));
    else
        whole->spread += part.spread + apart * apart * (whole->count * share);
    whole->offset += apart * share;
    whole->count = count;
}

RF_INLINE rf_moments rf_moments_of(rf_number weight)
{
    return (rf_moments){weight, 0, 0, 1};
}

static inline double rf_deviation_of(const rf_spreads *kind, const rf_moments *moments)
{
    if (moments->count == 0)
        return NAN;
    return kind->keeps_roots ? moments->spread / kind->unit
                             : sqrt(moments->spread / moments->count);
}

#endif
