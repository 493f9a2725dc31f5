/* The pairs of one leaf of centres with the leaves that some radius crosses.
 *
 * If few radii cross two leaves, their squared distances are counted against each of those. Any
 * other leaf gives its points near the centres to a long list of candidates. Each centre then keeps
 * the candidates within the largest radius, and a table gives their bins, so that the cost does not
 * grow with the number of radii. What floats leave in doubt gets the defining formula. */
#ifndef RF_KERNELS_ANALYSES_PAIR_LEAVES_H
#define RF_KERNELS_ANALYSES_PAIR_LEAVES_H

#include "kernels/analyses/pair_frame.h"
#include "kernels/folds/compress.h"
#include "kernels/geometry/sphere.h"

enum {
    ROOM = RF_CANDIDATES + 2 * RF_RUN + RF_WIDTH, /* compressing writes past its end */
    MOST_SQUARES = RF_LEAF_POINTS * RF_LEAF_POINTS + 2 * RF_RUN,
    PLACE_MASK = (1 << RF_LEVEL_SHIFT) - 1,
    MOST_COMPARED = 12, /* radii that cost less than the table */
    WEIGHTED_COST = 2   /* of a comparison with weights, beside the table's with them */
};

_Static_assert((int)ROOM <= PLACE_MASK && ROOM <= MOST_SQUARES, "a candidate's place fits");

typedef struct pair_walk {
    const rf_pair_job *job;
    rf_pair_worker *worker;
    pair_frame frame;
    _Alignas(64) float leaf[RF_AXES][RF_LEAF_POINTS];
    union {
        float squares[MOST_SQUARES];
        uint32_t bits[MOST_SQUARES];
    };

    /* The candidates. */
    float axes[RF_AXES][ROOM];
    rf_short_id positions[ROOM];
    double weights[ROOM];

    /* For one centre: which candidates of each run are near, and those that it keeps. */
    uint32_t near[ROOM / RF_RUN];
    rf_short_id kept[ROOM]; /* the first bits of a square, and then the place in the list */
    uint32_t levels[ROOM];

    size_t candidates;
    bool starts_with_centres; /* the first candidates are the centres themselves */
} pair_walk;

/* Calls an inline function with the frame's form last. */
#define BY_FORM(w, function, ...)                                                  \
    do {                                                                           \
        const rf_pair_space *in = &(w)->job->space;                                \
        int axes = in->dimensions;                                                 \
        if (in->norm == RF_PAIR_MANHATTAN)                                         \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_MANHATTAN, true, axes});  \
        else if (in->norm == RF_PAIR_CHEBYSHEV)                                    \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_CHEBYSHEV, true, axes});  \
        else if ((w)->frame.wraps)                                                 \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_EUCLIDEAN, true, axes});  \
        else if (axes == 2)                                                        \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_EUCLIDEAN, false, 2});    \
        else if (axes == 3)                                                        \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_EUCLIDEAN, false, 3});    \
        else                                                                       \
            function(w, __VA_ARGS__, (pair_form){RF_PAIR_EUCLIDEAN, false, axes}); \
    } while (0)

/* ---- The defining formula ---- */

static double distance_between(const rf_pair_job *job, uint32_t centre, uint32_t point)
{
    const rf_points *centres = &job->centres.tree->points;
    const rf_points *points = &job->points.tree->points;
    const double *c = centres->axes + centre;
    const double *p = points->axes + point;
    if (job->points.tree->space == RF_GLOBE) {
        double from[] = {c[0], c[centres->stride]};
        double to[] = {p[0], p[points->stride]};
        return angle_between(from, to, cosine_of(from[1]) * cosine_of(to[1])) *
               job->points.tree->sphere;
    }
    double total = 0;
    for (int axis = 0; axis < job->space.dimensions; axis++) {
        double offset = fabs(p[axis * points->stride] - c[axis * centres->stride]);
        offset = rf_lesser(offset, job->space.periods[axis] - offset);
        total = rf_pair_norm_add(job->space.norm, total, offset);
    }
    return rf_pair_norm_finish(job->space.norm, total);
}

/* The bin of two positions, which is known to be `lowest` or above, and is mostly that or the next.
 */
static __attribute__((noinline)) size_t exact_bin(const rf_pair_job *job, uint32_t centre,
                                                  uint32_t point, size_t lowest)
{
    const double *limits = job->bins.limits;
    double distance = distance_between(job, centre, point);
    size_t bin = lowest + (limits[lowest] < distance);
    return limits[bin] < distance ? rf_first_at_least(limits, bin, job->bins.last, distance) : bin;
}

/* ---- Many radii: by the table ---- */

RF_INLINE void measure_candidates(pair_walk *w, uint32_t number, pair_form form)
{
    const pair_frame *f = &w->frame;
    float centre[RF_AXES];
    read_centre(f, number, centre, form);
    vf cut = vf_all(f->cut2);
    size_t count = w->candidates;
    for (size_t run = 0; run < count; run += RF_RUN) {
        vf first = squares_from(f, centre, w->axes[0] + run, ROOM, form);
        vf second = squares_from(f, centre, w->axes[0] + run + RF_WIDTH, ROOM, form);
        vf_store(w->squares + run, first);
        vf_store(w->squares + run + RF_WIDTH, second);
        w->near[run / RF_RUN] = vf_signs(vf_sub(first, cut), vf_sub(second, cut));
    }
    w->near[count / RF_RUN] &= (1U << count % RF_RUN) - 1;
    if (w->starts_with_centres) {
        uint64_t later = ~rf_first_bits(number + 1);
        w->near[0] &= (uint32_t)later;
        w->near[1] &= (uint32_t)(later >> RF_RUN);
    }
}

RF_INLINE uint32_t pattern_of(float square)
{
    uint32_t bits = 0;
    memcpy(&bits, &square, sizeof bits);
    return bits;
}

/* Returns how many candidates need the table. With `skims`, those that are surely in the outermost
 * bin are counted here instead. */
RF_INLINE size_t keep_near(pair_walk *w, bool skims)
{
    uint32_t low = pattern_of(w->frame.skim_from2);
    uint32_t high = pattern_of(w->frame.skim_to2);
    size_t count = w->candidates;
    size_t kept = 0;
    uint64_t skimmed = 0;
    uint32_t places[RF_RUN];
    for (uint32_t i = 0; i < RF_RUN; i++)
        places[i] = i;
    for (size_t run = 0; run < count; run += RF_RUN) {
        uint32_t mask = w->near[run / RF_RUN];
        if (skims) {
            uint32_t outermost = mask & mask_between(w->bits + run, low, high);
            skimmed += (uint64_t)__builtin_popcount(outermost);
            mask ^= outermost;
        }
        uint32_t words[RF_RUN];
#pragma omp simd
        for (size_t i = 0; i < RF_RUN; i++)
            words[i] = (w->bits[run + i] & ~(uint32_t)PLACE_MASK) | (places[i] + (uint32_t)run);
        kept += compress_run(w->kept + kept, words, mask);
    }
    w->worker->counts[(w->job->bins.last - 1) * RF_TALLIES] += skimmed * w->frame.copies;
    return kept;
}

static void find_levels(pair_walk *w, size_t kept)
{
    int32_t floor = (int32_t)(pattern_of(w->frame.floor2) | PLACE_MASK);
    int32_t base = w->frame.level_base;
    int32_t top = w->job->bins.levels - 1;
    size_t padded = (kept + RF_WIDTH - 1) / RF_WIDTH * RF_WIDTH;
#pragma omp simd
    for (size_t i = 0; i < padded; i++) {
        int32_t bits = (int32_t)w->kept[i];
        int32_t level = (bits >> RF_LEVEL_SHIFT) - base;
        level = level > 1 ? level : 1;
        level = level < top ? level : top;
        w->levels[i] = bits <= floor ? 0 : (uint32_t)level;
    }
}

/* What binning one centre's candidates reads, in a form that no store can change. */
typedef struct tallying {
    const uint16_t *table;
    uint64_t *counts;
    double *sums;
    uint64_t copies;
    double weight;
    uint32_t centre;
} tallying;

RF_INLINE void tally_one(const pair_walk *w, tallying t, size_t i, size_t tally, bool weighted)
{
    size_t bin = t.table[w->levels[i]];
    if (__builtin_expect(bin >= RF_DOUBTFUL, 0))
        bin = exact_bin(w->job, t.centre, w->positions[w->kept[i] & PLACE_MASK], bin - RF_DOUBTFUL);
    t.counts[bin * RF_TALLIES + tally] += t.copies;
    if (weighted)
        t.sums[bin * RF_TALLIES + tally] += t.weight * w->weights[w->kept[i] & PLACE_MASK];
}

RF_INLINE void tally_kept(const pair_walk *w, uint32_t number, size_t kept, bool weighted)
{
    const pair_frame *f = &w->frame;
    tallying t = {w->job->bins.bin_of_level, w->worker->counts, w->worker->sums, f->copies,
                  f->weights[number],        f->first + number};
    size_t i = 0;
    for (; i + RF_TALLIES <= kept; i += RF_TALLIES)
#pragma GCC unroll 4
        for (size_t tally = 0; tally < RF_TALLIES; tally++)
            tally_one(w, t, i + tally, tally, weighted);
    for (; i < kept; i++)
        tally_one(w, t, i, i % RF_TALLIES, weighted);
}

/* Bins the pairs of the centres with the candidates, and empties the list. */
static void bin_candidates(pair_walk *w)
{
    const rf_pair_job *job = w->job;
    for (size_t i = 0; job->weighted && i < w->candidates; i++)
        w->weights[i] = job->points.weights[w->positions[i]];
    for (uint32_t number = 0; w->candidates && number < w->frame.count; number++) {
        BY_FORM(w, measure_candidates, number);
        size_t kept = w->frame.skims ? keep_near(w, true) : keep_near(w, false);
        find_levels(w, kept);
        if (job->weighted)
            tally_kept(w, number, kept, true);
        else
            tally_kept(w, number, kept, false);
    }
    w->worker->points_tested += w->candidates * w->frame.count;
    w->candidates = 0;
    w->starts_with_centres = false;
}

RF_INLINE void append_near(pair_walk *w, const rf_pair_cell *leaf, pair_form form)
{
    vf cut = vf_all(w->frame.cut2);
    uint64_t present = rf_first_bits(leaf->count);
    for (uint32_t run = 0; run < leaf->count; run += RF_RUN) {
        vf first = squares_from_box(&w->frame, w->leaf[0] + run, form);
        vf second = squares_from_box(&w->frame, w->leaf[0] + run + RF_WIDTH, form);
        uint32_t mask =
            vf_signs(vf_sub(first, cut), vf_sub(second, cut)) & (uint32_t)(present >> run);
        size_t end = w->candidates;
        for (int axis = 0; axis < form.dimensions; axis++) {
            uint32_t bits[RF_RUN];
            memcpy(bits, w->leaf[axis] + run, sizeof bits);
            compress_run((rf_short_id *)w->axes[axis] + end, bits, mask);
        }
        compress_positions(w->positions + end, leaf->first + run, mask);
        w->candidates = end + (size_t)__builtin_popcount(mask);
    }
}

/* The leaf's points are in the frame already. */
static void add_candidates(pair_walk *w, const rf_pair_cell *leaf)
{
    if (w->candidates + leaf->count > RF_CANDIDATES)
        bin_candidates(w);
    BY_FORM(w, append_near, leaf);
}

/* For the pairs among the centres. */
static void add_centres_as_candidates(pair_walk *w)
{
    const pair_frame *f = &w->frame;
    bin_candidates(w);
    for (int axis = 0; axis < w->job->space.dimensions; axis++)
        memcpy(w->axes[axis], f->centres[axis], sizeof f->centres[axis]);
    for (uint32_t i = 0; i < f->count; i++)
        w->positions[i] = f->first + i;
    w->candidates = f->count;
    w->starts_with_centres = true;
}

/* ---- Few radii: by comparing ---- */

/* Each centre's squares follow those of the one before, and overwrite its excess. */
RF_INLINE void measure_leaf(pair_walk *w, uint32_t count, pair_form form)
{
    const pair_frame *f = &w->frame;
    size_t centres = f->count;
    for (size_t number = 0; number < centres; number++) {
        float centre[RF_AXES];
        read_centre(f, (uint32_t)number, centre, form);
        for (size_t i = 0; i < count; i += RF_WIDTH)
            vf_store(w->squares + number * count + i,
                     squares_from(f, centre, w->leaf[0] + i, RF_LEAF_POINTS, form));
    }
    vf_store(w->squares + centres * count, vf_all(INFINITY));
    vf_store(w->squares + centres * count + RF_WIDTH, vf_all(INFINITY));
}

/* Counts the squares within a radius. False if one is too near it to tell. */
static bool count_within(const pair_walk *w, size_t pairs, double radius, uint32_t *within)
{
    double framed = radius * w->frame.scale;
    double error = w->frame.error + framed * (w->job->space.dimensions + 16) * 0x1p-24;
    double low = rf_greater(framed - error, 0);
    float sure2 = (float)(low * low);
    float band = (float)((framed + error) * (framed + error) - sure2);
    vf least = vf_all(INFINITY);
    uint32_t count = 0;
    for (size_t i = 0; i < pairs; i += RF_RUN) {
        vf first = vf_sub(vf_load(w->squares + i), vf_all(sure2));
        vf second = vf_sub(vf_load(w->squares + i + RF_WIDTH), vf_all(sure2));
        count += vf_count_signs(first, second);
        least = vf_least_positive(least, vf_least_positive(first, second));
    }
    *within = count;
    return vf_all_less(vf_all(band), least);
}

/* The products of the pairs whose squares lie between two that no square is near. */
static double sum_between(const pair_walk *w, const rf_number *arranged, size_t count, float low2,
                          float high2)
{
    double lanes[RF_SUM_LANES] = {0};
    for (size_t number = 0; number < w->frame.count; number++) {
        vn sum = vn_all((rf_number){0});
        for (size_t i = 0; i < count; i += RF_WIDTH) {
            vf squares = vf_load(w->squares + number * count + i);
            vf outside = vf_max(vf_sub(squares, vf_all(high2)), vf_sub(vf_all(low2), squares));
            sum = vn_add_signed(sum, outside, arranged + i, false);
        }
        rf_number row[RF_SUM_LANES];
        vn_store(row, sum);
#pragma omp simd
        for (int lane = 0; lane < RF_SUM_LANES; lane++)
            lanes[lane] += w->frame.weights[number] * row[lane].real;
    }
    double total = 0;
    for (int lane = 0; lane < RF_SUM_LANES; lane++)
        total += lanes[lane];
    return total;
}

/* Each bin adds up its own pairs, so a large weight in one costs the others no precision. */
static void add_products(pair_walk *w, const rf_pair_cell *leaf, rf_pair_window window)
{
    const rf_pair_bins *bins = &w->job->bins;
    rf_number padded[RF_LEAF_POINTS] = {{0}};
    rf_number arranged[RF_LEAF_POINTS];
    memcpy(padded, w->job->points.weights + leaf->first, leaf->count * sizeof *padded);
    for (size_t i = 0; i < leaf->count; i += RF_WIDTH)
        vn_arrange(arranged + i, padded + i);
    float low2 = -1;
    for (size_t bin = window.begin; bin <= window.end; bin++) {
        double radius = bin < window.end ? bins->exact[bin] * w->frame.scale : INFINITY;
        float high2 = (float)(radius * radius);
        if (bin < bins->last || bins->sums_last)
            w->worker->sums[bin * RF_TALLIES] += sum_between(w, arranged, leaf->count, low2, high2);
        low2 = high2;
    }
}

/* False, having added nothing, if some pair is in doubt. */
static bool compare_with_radii(pair_walk *w, const rf_pair_cell *leaf, rf_pair_window window)
{
    uint32_t pairs = w->frame.count * leaf->count;
    size_t radii = window.end - window.begin;
    uint32_t within[MOST_COMPARED + 1];
    BY_FORM(w, measure_leaf, leaf->count);
    for (size_t i = 0; i < radii; i++)
        if (!count_within(w, pairs, w->job->bins.exact[window.begin + i], &within[i]))
            return false;
    within[radii] = pairs;
    for (size_t i = 0; i <= radii; i++)
        w->worker->counts[(window.begin + i) * RF_TALLIES] +=
            (uint64_t)(within[i] - (i ? within[i - 1] : 0)) * w->frame.copies;
    if (w->job->weighted)
        add_products(w, leaf, window);
    w->worker->points_tested += pairs;
    return true;
}

/* Comparing costs the same for every pair, and the table costs little beyond the largest radius. */
static bool comparing_is_quicker(const pair_walk *w, rf_pair_window window, rf_pair_extent extent)
{
    const rf_pair_bins *bins = &w->job->bins;
    double span = extent.farthest - extent.nearest;
    double within = rf_lesser(bins->top - extent.nearest, span);
    size_t cost = (window.end - window.begin) * (w->job->weighted ? WEIGHTED_COST : 1);
    return cost <= MOST_COMPARED &&
           (double)(cost + 2) * span <= (MOST_COMPARED + 2) * (bins->sums_last ? span : within);
}

static void add_leaf(pair_walk *w, uint32_t cell, rf_pair_window window, rf_pair_extent extent)
{
    const rf_pair_cell *leaf = &w->job->points.cells[cell];
    w->worker->leaves_visited++;
    put_in_frame(&w->frame, &w->job->space, &w->job->points, cell, leaf->count, w->leaf);
    if (!comparing_is_quicker(w, window, extent) || !compare_with_radii(w, leaf, window))
        add_candidates(w, leaf);
}

#endif
