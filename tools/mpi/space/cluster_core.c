#include "mpi/space/cluster_core.h"

#include <stdlib.h>

/* The least of the weights in each ball, or without weights its count. */
static rf_status ask_region(const clustering *own, const rf_weights *weights,
                            const rf_ranges *balls, int64_t *values)
{
    const rf_index *index = own->all->index;
    return from_library(weights ? rf_min_int64(index, weights, balls, &own->later, values, NULL)
                                : rf_count(index, balls, &own->later, values));
}

static rf_status add_other_regions(const clustering *own, const rf_weights *weights,
                                   const space_ranges *balls, int64_t *values)
{
    route_plan plan = {balls, &own->later, .reply_bytes = sizeof *values, .skips_own = true,
                       .is_uncounted = true};
    scratch room = {0};
    router *post;
    rf_status status = router_open(own->all, &plan, &post);
    for (const routed *round; (round = router_next(post, &status));) {
        int64_t *found = scratch_reserve(&room, round->arrivals + round->sendings, sizeof *found);
        int64_t *reply = found ? found + round->arrivals : NULL;
        status = found ? ask_region(own, weights, &round->arrived, found) : space_out_of_memory();
        status = router_reply(post, status, found, sizeof *found, reply);
        for (int rank = 0; status == RF_OK && reply && rank < own->all->team.size; rank++)
            for (size_t i = 0; i < round->to[rank]; i++, reply++) {
                int64_t *value = &values[round->rows[rank][i]];
                *value = !weights ? *value + *reply : *reply < *value ? *reply : *value;
            }
    }
    router_close(post);
    free(room.data);
    return status;
}

/* Labels each point that is not core with the whole answer for its ball. Unless `asks_own` is set,
 * its label holds this region's share already. */
static rf_status complete_labels(const clustering *own, rf_status status, const rf_weights *weights,
                                 bool asks_own)
{
    space *all = own->all;
    size_t count = 0;
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        count += !own->core[point];
    double *centres = space_allocate(count, all->dimensions * sizeof *centres);
    int64_t *values = space_allocate(count, sizeof *values);
    status = agree_on_memory(all, status, centres && values);
    space_ranges balls = with_centres(&own->around, centres, count, all->dimensions);
    for (size_t point = 0, at = 0; status == RF_OK && point < all->owned; point++)
        if (!own->core[point]) {
            copy_point(all, centres, at, point);
            values[at++] = own->labels[point];
        }
    if (status == RF_OK && asks_own)
        status = ask_region(own, weights, &balls.ranges, values);
    status = team_agree(&all->team, status);
    if (status == RF_OK)
        status = add_other_regions(own, weights, &balls, values);
    for (size_t point = 0, at = 0; status == RF_OK && point < all->owned; point++)
        if (!own->core[point])
            own->labels[point] = values[at++];
    free(centres);
    free(values);
    return status;
}

/* Whether a sample of the balls hold far more points than a core point needs. */
static bool is_crowded(const clustering *own)
{
    enum { SAMPLES = 32, CROWD = 256 };
    const space *all = own->all;
    if (all->owned < CROWD)
        return false;
    space_ranges sample = with_centres(&own->around, all->points, SAMPLES, all->dimensions);
    sample.ranges.rows.row_stride *= (ptrdiff_t)(all->owned / SAMPLES);
    int64_t counts[SAMPLES];
    if (ask_region(own, NULL, &sample.ranges, counts) != RF_OK)
        return false;
    uint64_t total = 0;
    for (int i = 0; i < SAMPLES; i++)
        total += (uint64_t)counts[i];
    return total / SAMPLES >= CROWD && total / SAMPLES / 2 >= own->min_points;
}

/* Most core points are so by their own region. A count is the quickest way to find those, except in
 * crowded balls, where clustering wins because it stops at min_points. */
rf_status find_core(const clustering *own)
{
    const space *all = own->all;
    /* A point counts itself, even in an open ball of the radius 0. */
    if (own->min_points == 1) {
        memset(own->core, true, all->owned);
        return RF_OK;
    }
    bool crowded = is_crowded(own);
    rf_status status = crowded ? from_library(rf_cluster(all->index, &own->around, own->min_points,
                                                         &own->later, own->labels, own->core))
                               : ask_region(own, NULL, &own->around, own->labels);
    for (size_t point = 0; status == RF_OK && !crowded && point < all->owned; point++)
        own->core[point] = (uint64_t)own->labels[point] >= own->min_points;
    status = complete_labels(own, status, NULL, crowded);
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        if ((uint64_t)own->labels[point] >= own->min_points)
            own->core[point] = true;
    return status;
}

rf_status label_borders(const clustering *own)
{
    /* Where two points are enough, a point with any neighbour is core itself. */
    if (own->min_points <= 2)
        return RF_OK;
    rf_weights *weights = NULL;
    rf_status status = from_library(
        rf_weights_attach(own->all->index, rf_integers(own->labels, own->all->owned, 1), &weights));
    status = complete_labels(own, status, weights, true);
    rf_weights_free(weights);
    return status;
}
