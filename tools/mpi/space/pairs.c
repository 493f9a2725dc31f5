/* Pair counts. A centre goes to the regions that its largest ball meets. Around the points, each
 * region counts its own pairs, and a pair of two regions is counted by the higher rank. */
#include "mpi/space/search_parts.h"
#include "mpi/space/searches.h"

#include <math.h>
#include <stdlib.h>

enum { PAIRS, LOWER, UPPER, COUNTS };

typedef struct bin {
    int64_t counts[COUNTS];
    double product;
} bin;

typedef struct pairing {
    space *all;
    const rf_weights *weights;
    bool is_weighted, is_bounded;
    size_t bins;
    bin *totals;
    int64_t *counts; /* of one call of the library: COUNTS arrays */
    double *products;
} pairing;

static rf_status add_bin(bin *total, const bin *part)
{
    for (int i = 0; i < COUNTS; i++)
        if (__builtin_add_overflow(total->counts[i], part->counts[i], &total->counts[i]))
            return space_fail(RF_ERROR_LIMIT, "a bin has more pairs than the limit of 9.2e18");
    total->product += part->product;
    return isfinite(total->product)
               ? RF_OK
               : space_fail(RF_ERROR_LIMIT,
                            "the sum of the weights' products overflows; scale the weights down");
}

static rf_status add_pairs(const pairing *own, const rf_index *index, const rf_ranges *balls,
                           const rf_array *centre_weights, rf_query_options options)
{
    if (own->is_bounded) {
        options.lower = own->counts + LOWER * own->bins;
        options.upper = own->counts + UPPER * own->bins;
    }
    const rf_weights *weights = index == own->all->index ? own->weights : NULL;
    rf_status status =
        from_library(own->is_weighted ? rf_pairs_weighted(index, weights, balls, centre_weights,
                                                          &options, own->counts, own->products)
                                      : rf_pairs(index, balls, &options, own->counts));
    for (size_t i = 0; status == RF_OK && i < own->bins; i++) {
        bin part = {.product = own->products[i]};
        for (size_t count = 0; count < COUNTS; count++)
            part.counts[count] = own->counts[count * own->bins + i];
        status = add_bin(&own->totals[i], &part);
    }
    return status;
}

/* Centres travel with the largest radius alone, and with their weights as notes. */
static rf_status add_routed_pairs(const pairing *own, space_ranges centres, route_plan plan)
{
    rf_ranges given = centres.ranges;
    centres.ranges.radius = radius_of(&given, 0);
    centres.ranges.radii = rf_doubles(NULL, 0, 0);
    plan.ranges = &centres;
    plan.note_bytes = plan.notes ? sizeof(double) : 0;
    router *post;
    rf_status status = router_open(own->all, &plan, &post);
    for (const routed *round; (round = router_next(post, &status));) {
        rf_ranges balls = given;
        balls.rows = round->arrived.rows;
        rf_array weights = rf_doubles((const void *)round->notes, round->arrivals, 1);
        weights.row_stride = (ptrdiff_t)round->note_stride;
        status =
            add_pairs(own, own->all->index, &balls, plan.notes ? &weights : NULL, round->options);
    }
    router_close(post);
    return status;
}

static rf_status count_pairs(const pairing *own, const space_weights *weights,
                             const space_ranges *balls, const rf_array *centre_weights,
                             const rf_query_options *given)
{
    space *all = own->all;
    bool around = balls->ranges.around_points;
    rf_query_options options = search_options(given);
    rf_query_options later = plain_options(given);
    /* The index without points has no pairs, but names a bad centre or weight by its own row. */
    rf_status status = add_pairs(own, around ? all->index : all->empty, &balls->ranges,
                                 centre_weights, around ? options : later);
    rf_array owned_weights;
    if (around && weights) {
        owned_weights =
            rf_packed(weights->values, weights->integers ? RF_INT64 : RF_FLOAT64, all->owned, 1);
        centre_weights = &owned_weights;
    }
    size_t count = status == RF_OK && centre_weights ? centre_weights->rows : 0;
    double *notes = space_allocate(count, sizeof *notes);
    status = agree_on_memory(all, status, notes != NULL);
    for (size_t row = 0; status == RF_OK && row < count; row++)
        notes[row] = real_at(centre_weights, row, 0);
    if (around) {
        all->team.counters.queries += all->owned;
        all->team.counters.sendings += all->owned;
    }
    route_plan plan = {.options = around ? &later : &options,
                       .notes = centre_weights ? notes : NULL,
                       .only_higher = around,
                       .is_uncounted = around};
    if (status == RF_OK)
        status = add_routed_pairs(
            own,
            around ? with_centres(&balls->ranges, all->points, all->owned, all->dimensions)
                   : *balls,
            plan);
    free(notes);
    return status;
}

/* Every rank adds the same numbers in rank order, so all get the same bits and the same status. */
static rf_status add_ranks(const pairing *own)
{
    enum { BINS_AT_ONCE = 1024 };
    space_team *team = &own->all->team;
    bin *parts = space_allocate((size_t)team->size, BINS_AT_ONCE * sizeof *parts);
    rf_status status = agree_on_memory(own->all, RF_OK, parts != NULL);
    for (size_t first = 0; status == RF_OK && first < own->bins; first += BINS_AT_ONCE) {
        size_t count = own->bins - first < BINS_AT_ONCE ? own->bins - first : BINS_AT_ONCE;
        team_gather(team, own->totals + first, count * sizeof *parts, parts);
        memset(own->totals + first, 0, count * sizeof *parts);
        for (size_t i = 0; status == RF_OK && i < (size_t)team->size * count; i++)
            status = add_bin(&own->totals[first + i % count], &parts[i]);
    }
    free(parts);
    return team_agree(team, status);
}

rf_status space_pairs(space *all, const space_weights *weights, const space_ranges *balls,
                      const rf_array *centre_weights, const rf_query_options *options,
                      int64_t *pairs, double *products)
{
    team_begin(&all->team, SPACE_QUERYING);
    int64_t *results[COUNTS] = {pairs, options ? options->lower : NULL,
                                options ? options->upper : NULL};
    size_t bins = count_radii(&balls->ranges);
    pairing own = {all,
                   weights ? weights->local : NULL,
                   .is_weighted = products != NULL,
                   .is_bounded = results[LOWER] || results[UPPER],
                   .bins = bins,
                   .totals = calloc(bins, sizeof *own.totals),
                   .counts = calloc(bins, COUNTS * sizeof *own.counts),
                   .products = calloc(bins, sizeof *own.products)};
    rf_status status = balls->ranges.around_points ? check_centres(all) : RF_OK;
    status = agree_on_memory(all, status, own.totals && own.counts && own.products);
    if (status == RF_OK)
        status = count_pairs(&own, weights, balls, centre_weights, options);
    if (status == RF_OK)
        status = add_ranks(&own);
    for (size_t i = 0; status == RF_OK && i < bins; i++) {
        for (int count = 0; count < COUNTS; count++)
            if (results[count])
                results[count][i] = own.totals[i].counts[count];
        if (products)
            products[i] = own.totals[i].product;
    }
    free(own.totals);
    free(own.counts);
    free(own.products);
    return team_end(&all->team, status);
}
