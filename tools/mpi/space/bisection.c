/* Recursive bisection. Each rank keeps a sample of its own points, and the ranks select each cut
 * from all the samples exactly, a digit at a time, so no rank holds more than its own. Points are
 * ordered by coordinate and then by id, so that even the copies of one point are shared evenly. */
#include "mpi/space/bisection.h"

#include "mpi/space/coordinates.h"
#include "mpi/space/router.h"

#include <stdlib.h>

enum {
    SAMPLES_PER_REGION = 1 << 15, /* which makes shares equal to about one part in 200 */
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
    KEY_BITS = 128
};

__extension__ typedef unsigned __int128 sort_key;

/* A cut in the making. The points whose keys are `threshold` or more go to its high side. */
typedef struct division {
    int first_rank, ranks;
    sort_key threshold;
    uint64_t wanted; /* of the samples that share the threshold's digits so far, for the low side */
} division;

typedef struct sample {
    size_t row;
    int node; /* as a side of a cut names it */
    sort_key key;
} sample;

typedef struct bisection {
    space *all;
    const space_points *points;
    division *divisions; /* by cut */
    sample *samples;
    size_t sample_count;
    int first, end;   /* the cuts of the current level */
    double *sums;     /* for each of those: the means, then the deviations from them */
    uint64_t *counts; /* for each of those, by digit */
    int *axes;
} bisection;

static double coordinate_of(const bisection *b, size_t row, size_t axis)
{
    return wrapped(&b->all->options, axis, real_at(&b->points->coordinates, row, axis));
}

/* Adding zero gives both zeros one key. */
static inline sort_key key_of(const bisection *b, size_t row, int axis)
{
    double x = coordinate_of(b, row, (size_t)axis) + 0.0;
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits ^= -(bits >> 63) | (uint64_t)1 << 63;
    int64_t id = b->points->ids ? b->points->ids[row] : b->points->first_id + (int64_t)row;
    return (sort_key)bits << 64 | (uint64_t)id;
}

/* Cuts are numbered level by level. */
static void lay_out_cuts(bisection *b)
{
    int made = 1;
    b->divisions[0] = (division){.ranks = b->all->team.size};
    for (int i = 0; i < b->all->team.size - 1; i++) {
        division own = b->divisions[i];
        division halves[] = {
            {.first_rank = own.first_rank, .ranks = own.ranks / 2},
            {.first_rank = own.first_rank + own.ranks / 2, .ranks = own.ranks - own.ranks / 2}};
        for (int side = 0; side < 2; side++) {
            b->all->cuts[i].sides[side] = halves[side].ranks > 1 ? made : ~halves[side].first_rank;
            if (halves[side].ranks > 1)
                b->divisions[made++] = halves[side];
        }
    }
}

/* One row from each run of `stride`, at a scrambled place, as the input may repeat a pattern. */
static void draw_samples(bisection *b, size_t stride)
{
    for (size_t first = 0; first < b->all->read; first += stride) {
        uint64_t mixed = (first + 1) * 0x9E3779B97F4A7C15U + (uint64_t)b->all->team.rank;
        mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U;
        size_t row = first + (mixed ^ mixed >> 32) % stride;
        if (row < b->all->read)
            b->samples[b->sample_count++] = (sample){.row = row};
    }
}

/* Adds up for each cut its samples' coordinates, or their distances from `means`, and their number.
 * The sums are then divided by that. */
static void average(bisection *b, const double *means, double *sums)
{
    size_t axes = b->all->dimensions;
    size_t numbers = (size_t)(b->end - b->first) * (axes + 1);
    memset(sums, 0, numbers * sizeof *sums);
    for (const sample *own = b->samples; own < b->samples + b->sample_count; own++) {
        if (own->node < 0)
            continue;
        size_t at = (size_t)(own->node - b->first) * (axes + 1);
        for (size_t axis = 0; axis < axes; axis++) {
            double x = coordinate_of(b, own->row, axis);
            sums[at + axis] += means ? fabs(x - means[at + axis]) : x;
        }
        sums[at + axes]++;
    }
    team_reduce(&b->all->team, sums, numbers, MPI_DOUBLE, MPI_SUM);
    for (size_t at = 0; at < numbers; at += axes + 1)
        for (size_t axis = 0; axis < axes; axis++)
            sums[at + axis] /= fmax(sums[at + axes], 1);
}

/* The axis of the largest mean deviation, which a stray point sways less than it does the extent.
 * MPI need not round a sum alike on all ranks, so they agree on the choice. */
static void choose_axes(bisection *b)
{
    size_t axes = b->all->dimensions;
    size_t cuts = (size_t)(b->end - b->first);
    double *means = b->sums;
    double *deviations = b->sums + cuts * (axes + 1);
    average(b, NULL, means);
    average(b, means, deviations);
    for (size_t i = 0; i < cuts; i++) {
        double *own = deviations + i * (axes + 1);
        if (b->all->options.sphere_radius > 0)
            own[0] *= cos(means[i * (axes + 1) + 1] * (M_PI / 180));
        b->axes[i] = 0;
        for (size_t axis = 1; axis < axes; axis++)
            b->axes[i] = own[axis] > own[b->axes[i]] ? (int)axis : b->axes[i];
        division *d = &b->divisions[(size_t)b->first + i];
        d->wanted = (uint64_t)own[axes] * (uint64_t)(d->ranks / 2) / (uint64_t)d->ranks;
    }
    team_reduce(&b->all->team, b->axes, cuts, MPI_INT, MPI_MAX);
    for (size_t i = 0; i < cuts; i++)
        b->all->cuts[(size_t)b->first + i].axis = b->axes[i];
}

/* Finds the digit at `shift` of each threshold. False when all of them are complete. */
static bool select_digit(bisection *b, int shift)
{
    size_t counts = (size_t)(b->end - b->first) * DIGITS;
    memset(b->counts, 0, counts * sizeof *b->counts);
    for (const sample *own = b->samples; own < b->samples + b->sample_count; own++) {
        if (own->node < 0)
            continue;
        sort_key digit = (own->key ^ b->divisions[own->node].threshold) >> shift;
        if (digit < DIGITS)
            b->counts[(size_t)(own->node - b->first) * DIGITS + (size_t)digit]++;
    }
    team_reduce(&b->all->team, b->counts, counts, MPI_UINT64_T, MPI_SUM);
    bool goes_on = false;
    for (int node = b->first; node < b->end; node++) {
        division *d = &b->divisions[node];
        const uint64_t *own = b->counts + (size_t)(node - b->first) * DIGITS;
        unsigned digit = 0;
        for (; d->wanted && digit < DIGITS - 1 && own[digit] <= d->wanted; digit++)
            d->wanted -= own[digit];
        d->threshold |= (sort_key)digit << shift;
        goes_on |= d->wanted > 0;
    }
    return goes_on;
}

static void divide_level(bisection *b)
{
    const cut *cuts = b->all->cuts;
    sample *end = b->samples + b->sample_count;
    choose_axes(b);
    for (sample *own = b->samples; own < end; own++)
        if (own->node >= 0)
            own->key = key_of(b, own->row, cuts[own->node].axis);
    for (int shift = KEY_BITS - DIGIT_BITS; shift >= 0 && select_digit(b, shift);)
        shift -= DIGIT_BITS;
    for (sample *own = b->samples; own < end; own++)
        if (own->node >= 0)
            own->node = cuts[own->node].sides[own->key >= b->divisions[own->node].threshold];
}

static void divide(bisection *b)
{
    const cut *cuts = b->all->cuts;
    for (b->first = 0, b->end = 1; b->first < b->end;) {
        divide_level(b);
        int next = b->end;
        for (int node = b->first; node < b->end; node++)
            next += (cuts[node].sides[0] >= 0) + (cuts[node].sides[1] >= 0);
        b->first = b->end;
        b->end = next;
    }
    for (size_t row = 0; row < b->all->read; row++) {
        int node = 0;
        while (node >= 0)
            node =
                cuts[node].sides[key_of(b, row, cuts[node].axis) >= b->divisions[node].threshold];
        b->all->owners[row] = ~node;
    }
}

rf_status bisect(space *all, const space_points *points, size_t total)
{
    size_t ranks = (size_t)all->team.size;
    if (ranks == 1) {
        memset(all->owners, 0, all->read * sizeof *all->owners);
        return RF_OK;
    }
    size_t stride = total / (ranks * SAMPLES_PER_REGION);
    stride = stride ? stride : 1;
    bisection b = {
        .all = all,
        .points = points,
        .divisions = calloc(ranks, sizeof(division)),
        .samples = space_allocate(all->read / stride + 1, sizeof(sample)),
        .sums = space_allocate(2 * ranks * (all->dimensions + 1), sizeof(double)),
        .counts = space_allocate(ranks * DIGITS, sizeof(uint64_t)),
        .axes = space_allocate(ranks, sizeof(int)),
    };
    bool has_room = b.divisions && b.samples && b.sums && b.counts && b.axes;
    rf_status status = team_agree(&all->team, has_room ? RF_OK : space_out_of_memory());
    if (status == RF_OK) {
        lay_out_cuts(&b);
        draw_samples(&b, stride);
        divide(&b);
    }
    free(b.divisions);
    free(b.samples);
    free(b.sums);
    free(b.counts);
    free(b.axes);
    return status;
}

/* ---- The finished tree ---- */

/* The least coordinate under a node, or the greatest. */
static double end_of(const space *all, int node, int axis, bool greatest)
{
    if (node < 0)
        return all->boxes[(2 * (size_t)~node + greatest) * all->dimensions + (size_t)axis];
    double low = end_of(all, all->cuts[node].sides[0], axis, greatest);
    double high = end_of(all, all->cuts[node].sides[1], axis, greatest);
    return greatest ? fmax(low, high) : fmin(low, high);
}

void fit_cuts(space *all)
{
    for (cut *own = all->cuts; own < all->cuts + all->team.size - 1; own++) {
        own->low_end = end_of(all, own->sides[0], own->axis, true);
        own->high_start = end_of(all, own->sides[1], own->axis, false);
    }
}

/* A side without points is infinitely far away. */
int rank_near(const space *all, const double *place)
{
    int node = all->team.size > 1 ? 0 : ~0;
    while (node >= 0) {
        const cut *own = &all->cuts[node];
        double x = wrapped(&all->options, (size_t)own->axis, place[own->axis]);
        node = own->sides[own->high_start - x < x - own->low_end];
    }
    return ~node;
}
