#include "engine/query/analyses/pair_bins.h"

#include "kernels/geometry/sphere.h"
#include "kernels/slack.h"

/* Covers the rounding of a distance between boxes, and of the defining formula. */
#define RELATIVE_ERROR 0x1p-40
/* The levels reach this far below the largest radius. */
#define LEVEL_RANGE 0x1p-15

static double straight(const rf_tree *tree, double radius)
{
    return tree->space == RF_GLOBE ? chord_of(radius / tree->sphere) : radius;
}

static void set_radius(rf_pair_job *job, size_t bin, double radius, const rf_rule *rule)
{
    const rf_tree *tree = job->points.tree;
    const rf_pair_bins *bins = &job->bins;
    slack_pair slack =
        radius > 0 && radius < INFINITY ? slack_of(rule, radius) : (slack_pair){0, 0};
    double outer = straight(tree, radius + slack.outward);
    double inner = straight(tree, rf_greater(radius - slack.inward * (1 - RELATIVE_ERROR), 0));
    bins->limits[bin] = rule->boundary == RF_BOUNDARY_OPEN ? nextafter(radius, -1) : radius;
    bins->exact[bin] = straight(tree, radius);
    bins->take[bin] = outer * (1 - RELATIVE_ERROR) - job->space.error;
    bins->reach[bin] = inner * (1 + RELATIVE_ERROR) + job->space.error;
}

/* The first bits of a distance's square, as a float in the table's unit. */
static int32_t key_of(const rf_pair_bins *bins, double distance)
{
    double framed = ldexp(distance, -bins->exponent);
    float square = (float)(framed * framed);
    int32_t bits = 0;
    memcpy(&bits, &square, sizeof bits);
    return bits >> RF_LEVEL_SHIFT;
}

/* The least distance of a level, in the table's unit. */
static double start_of(const rf_pair_bins *bins, int32_t level)
{
    int32_t bits = (level + bins->level_base) << RF_LEVEL_SHIFT;
    float square = 0;
    memcpy(&square, &bits, sizeof square);
    return sqrt((double)square);
}

static void fill_table(const rf_pair_bins *bins, double least)
{
    double unit = ldexp(1, bins->exponent);
    rf_pair_window window = {0, 0};
    double start = least;
    bins->bin_of_level[0] = RF_DOUBTFUL;
    for (int32_t level = 1; level < bins->levels; level++) {
        double end = level + 1 < bins->levels ? start_of(bins, level + 1) * unit : INFINITY;
        rf_pair_extent extent = {start * (1 - RF_LEVEL_ERROR), end * (1 + RF_LEVEL_ERROR)};
        while (bins->reach[window.begin] < extent.nearest)
            window.begin++;
        while (bins->take[window.end] < extent.farthest)
            window.end++;
        bool crossed = window.end > window.begin;
        size_t bin = crossed ? window.begin : rf_likeliest_bin(bins, window, extent);
        /* A bin whose number does not fit is found by the formula, which no slack can move. */
        size_t lowest = window.begin < RF_DOUBTFUL ? window.begin : RF_DOUBTFUL - 1;
        bins->bin_of_level[level] =
            (uint16_t)(crossed || bin >= RF_DOUBTFUL ? RF_DOUBTFUL + lowest : bin);
        start = end;
    }
}

static bool make_table(rf_pair_bins *bins, const rf_pair_space *space, rf_heap *heap)
{
    double top = bins->top * (1 + 4 * RF_LEVEL_ERROR);
    double lowest_radius = bins->take[rf_first_at_least(bins->take, 0, bins->last, 0)];
    double bottom = rf_greater(rf_lesser(lowest_radius, top) / 2, top * LEVEL_RANGE);
    frexp(top, &bins->exponent);
    bins->level_base = key_of(bins, bottom) - 2;
    bins->levels = key_of(bins, top) + 2 - bins->level_base;
    bins->bin_of_level =
        rf_heap_allocate(heap, (size_t)bins->levels, sizeof *bins->bin_of_level, RF_PASSING);
    /* A distance that has a level is far above the error, which tells it from a radius of 0. */
    if (bins->bin_of_level)
        fill_table(bins, rf_lesser(4 * space->error, bottom / 2));
    return bins->bin_of_level != NULL;
}

bool rf_make_pair_bins(rf_pair_job *job, const rf_range_source *source, const rf_rule *rule)
{
    rf_heap *heap = source->index->heap;
    size_t radii = source->radii;
    rf_pair_bins *bins = &job->bins;
    *bins =
        (rf_pair_bins){.limits = rf_heap_allocate(heap, radii + 1, 4 * sizeof(double), RF_PASSING)};
    if (!bins->limits)
        return false;
    bins->exact = bins->limits + radii + 1;
    bins->take = bins->exact + radii + 1;
    bins->reach = bins->take + radii + 1;
    double farthest =
        rf_extent_between(&job->space, job->centres.boxes, job->points.boxes).farthest;
    for (; bins->last < radii; bins->last++) {
        set_radius(job, bins->last, rf_source_radius(source, 0, bins->last), rule);
        if (bins->take[bins->last] >= farthest)
            break;
    }
    size_t last = bins->last;
    bins->limits[last] = bins->exact[last] = bins->take[last] = bins->reach[last] = INFINITY;
    bins->sums_last = job->weighted && last < radii;
    /* Slack would allow less, but would then empty the outermost bins for little gain. */
    bins->top = last ? rf_greater(bins->reach[last - 1], bins->exact[last - 1]) : 0;
    return last == 0 || make_table(bins, &job->space, heap);
}

void rf_release_pair_bins(rf_pair_bins *bins, rf_heap *heap)
{
    rf_heap_release(heap, bins->limits);
    rf_heap_release(heap, bins->bin_of_level);
}
