/* Neighbours. A ball first asks its home region. What it finds there bounds the distance of the
 * k-th, and only the regions within that reach are asked next. */
#include "mpi/space/nearest_rank.h"
#include "mpi/space/searches.h"

#include <math.h>
#include <stdlib.h>

typedef struct search {
    space *all;
    size_t k;
    bool only_kth;
    rf_query_options options;

    space_ranges balls; /* with rows, and after the home region with their reach as radii */
    size_t count;
    int *homes; /* NULL around the points, whose home is this rank */
    double *reach;
    double *distances; /* results_of() for each ball */
    int64_t *ids;

    /* Of a round, with `width` for each arrival or sending. */
    size_t width;
    scratch found_distances, found_ids, replied_distances, replied_ids;
} search;

static size_t results_of(const search *own)
{
    return own->only_kth ? 1 : own->k;
}

/* No region can give more neighbours than the largest has points. */
static size_t width_of_replies(const search *own)
{
    size_t most = 1;
    for (int rank = 0; rank < own->all->team.size; rank++)
        if (own->all->populations[rank] > most)
            most = own->all->populations[rank];
    return results_of(own) < most ? results_of(own) : most;
}

static rf_status search_region(const search *own, const rf_ranges *balls, size_t count,
                               size_t width, const rf_query_options *options, double *distances,
                               int64_t *ids)
{
    const rf_index *index = own->all->index;
    rf_status status =
        from_library(own->only_kth ? rf_kth(index, balls, own->k, options, distances, ids)
                                   : rf_nearest(index, balls, width, options, distances, ids));
    if (status == RF_OK)
        make_ids_global(own->all, ids, count * width);
    return status;
}

/* ---- Replies ---- */

static void copy_reply(const search *own, size_t row, const double *distances, const int64_t *ids)
{
    size_t results = results_of(own);
    for (size_t i = 0; i < results; i++) {
        own->distances[row * results + i] = i < own->width ? distances[i] : NAN;
        own->ids[row * results + i] = i < own->width ? ids[i] : -1;
    }
}

/* Finds how many of each list stay, and then merges from the far end, in place. */
static void merge_reply(const search *own, size_t row, const double *distances, const int64_t *ids)
{
    double *kept_distances = own->distances + row * own->k;
    int64_t *kept_ids = own->ids + row * own->k;
    size_t added = 0;
    size_t kept = own->k;
    while (added < own->width &&
           is_nearer((neighbour){distances[added], ids[added]},
                     (neighbour){kept_distances[kept - 1], kept_ids[kept - 1]})) {
        added++;
        kept--;
    }
    while (added) {
        size_t place = kept + added - 1;
        neighbour last = {distances[added - 1], ids[added - 1]};
        if (kept && is_nearer(last, (neighbour){kept_distances[kept - 1], kept_ids[kept - 1]})) {
            kept--;
            last = (neighbour){kept_distances[kept], kept_ids[kept]};
        } else {
            added--;
        }
        kept_distances[place] = last.distance;
        kept_ids[place] = last.id;
    }
}

typedef void reply_taker(const search *own, size_t row, const double *distances,
                         const int64_t *ids);

static rf_status search_round(search *own, router *post, const routed *round, reply_taker *take)
{
    size_t bytes = own->width * sizeof(double);
    double *distances = scratch_reserve(&own->found_distances, round->arrivals, bytes);
    int64_t *ids = scratch_reserve(&own->found_ids, round->arrivals, bytes);
    double *replied_distances = scratch_reserve(&own->replied_distances, round->sendings, bytes);
    int64_t *replied_ids = scratch_reserve(&own->replied_ids, round->sendings, bytes);
    if (!distances || !ids || !replied_distances || !replied_ids)
        return router_reply(post, space_out_of_memory(), NULL, bytes, NULL);
    rf_status status = search_region(own, &round->arrived, round->arrivals, own->width,
                                     &round->options, distances, ids);
    status = router_reply(post, status, distances, bytes, replied_distances);
    if (status == RF_OK)
        status = router_reply(post, status, ids, bytes, replied_ids);
    size_t at = 0;
    for (int rank = 0; status == RF_OK && rank < own->all->team.size; rank++)
        for (size_t i = 0; i < round->to[rank]; i++, at += own->width)
            take(own, round->rows[rank][i], replied_distances + at, replied_ids + at);
    return status;
}

static rf_status search_regions(search *own, route_plan plan, reply_taker *take)
{
    plan.reply_bytes = own->width * sizeof(neighbour);
    router *post;
    rf_status status = router_open(own->all, &plan, &post);
    for (const routed *round; (round = router_next(post, &status));)
        status = search_round(own, post, round, take);
    router_close(post);
    return status;
}

/* ---- Beyond the home region ---- */

/* The reach lies just above the k-th distance, so that an open ball holds its ties too. */
static void narrow_balls(search *own)
{
    size_t results = results_of(own);
    for (size_t row = 0; row < own->count; row++) {
        double last = own->distances[row * results + results - 1];
        /* With slack rf_kth may fall short of the true distance, whereas rf_nearest never does. */
        if (own->only_kth && (own->options.eps > 0 || own->options.abs_eps > 0))
            last = (last + own->options.abs_eps) / (1 - own->options.eps) * (1 + 0x1p-40);
        last = nextafter(last, INFINITY);
        double radius = radius_of(&own->balls.ranges, row);
        own->reach[row] = last < radius ? last : radius;
    }
    own->balls.ranges.radii = rf_doubles(own->reach, own->count, 1);
}

static route_plan plan_for_others(const search *own, const rf_query_options *options)
{
    return (route_plan){&own->balls, options, .skips_own = !own->homes, .skips = own->homes,
                        .is_uncounted = true};
}

/* Marks the balls that hold a point of another region than their home. */
static rf_status find_crossing(search *own, bool *crosses)
{
    rf_query_options exact = exact_options(&own->options);
    route_plan plan = plan_for_others(own, &exact);
    router *post;
    rf_status status = router_open(own->all, &plan, &post);
    for (const routed *round; (round = router_next(post, &status));) {
        bool *found = scratch_reserve(&own->found_ids, round->arrivals, sizeof *found);
        bool *replies = scratch_reserve(&own->replied_ids, round->sendings, sizeof *replies);
        status =
            found && replies
                ? from_library(rf_any(own->all->index, &round->arrived, &round->options, found))
                : space_out_of_memory();
        status = router_reply(post, status, found, sizeof *found, replies);
        for (int rank = 0; status == RF_OK && replies && rank < own->all->team.size; rank++)
            for (size_t i = 0; i < round->to[rank]; i++)
                if (*replies++)
                    crosses[round->rows[rank][i]] = true;
    }
    router_close(post);
    return status;
}

static rf_status select_for_crossing(search *own, const bool *crosses)
{
    space *all = own->all;
    size_t count = 0;
    for (size_t row = 0; row < own->count; row++)
        count += crosses[row];
    double *centres = space_allocate(count, all->dimensions * sizeof *centres);
    int64_t *selves = space_allocate(count, sizeof *selves);
    neighbour *found = space_allocate(count, sizeof *found);
    rf_status status = agree_on_memory(all, RF_OK, centres && selves && found);
    for (size_t row = 0, at = 0; status == RF_OK && row < own->count; row++) {
        if (!crosses[row])
            continue;
        for (size_t axis = 0; axis < all->dimensions; axis++)
            centres[at * all->dimensions + axis] = real_at(&own->balls.ranges.rows, row, axis);
        selves[at] = own->homes ? -1 : all->ids[row];
        own->reach[at++] = own->reach[row];
    }
    space_ranges balls = with_centres(&own->balls.ranges, centres, count, all->dimensions);
    balls.ranges.radii.rows = count;
    /* These balls have been to the same regions before. */
    uint64_t sendings = all->team.counters.sendings;
    if (status == RF_OK)
        status = select_kth(all, &balls, own->options.exclude_self ? selves : NULL, own->k,
                            &own->options, found);
    all->team.counters.sendings = sendings;
    for (size_t row = 0, at = 0; status == RF_OK && row < own->count; row++) {
        if (!crosses[row])
            continue;
        own->distances[row] = found[at].distance;
        own->ids[row] = found[at++].id;
    }
    free(centres);
    free(selves);
    free(found);
    return status;
}

static rf_status search_others(search *own)
{
    if (own->all->team.size == 1)
        return RF_OK;
    own->reach = space_allocate(own->count, sizeof *own->reach);
    bool *crosses = calloc(own->only_kth ? own->count + 1 : 1, sizeof *crosses);
    rf_status status = agree_on_memory(own->all, RF_OK, own->reach && crosses);
    if (status == RF_OK) {
        narrow_balls(own);
        rf_query_options later = plain_options(&own->options);
        status = own->only_kth ? find_crossing(own, crosses)
                               : search_regions(own, plan_for_others(own, &later), merge_reply);
    }
    if (status == RF_OK && own->only_kth)
        status = select_for_crossing(own, crosses);
    free(crosses);
    free(own->reach);
    return status;
}

/* ---- The two kinds of centres ---- */

static rf_status search_from_rows(search *own, double *distances, int64_t *ids)
{
    space *all = own->all;
    own->count = count_ranges(all, &own->balls);
    own->homes = space_allocate(own->count, sizeof *own->homes);
    own->distances = distances;
    own->ids = ids ? ids : space_allocate(own->count, sizeof *ids);
    rf_status status = agree_on_memory(all, RF_OK, own->homes && (own->ids || !own->count));
    if (status == RF_OK)
        status = check_ranges(all, &own->balls, &own->options);
    for (size_t row = 0; status == RF_OK && row < own->count; row++) {
        double centre[RF_MAX_DIMENSIONS];
        for (size_t axis = 0; axis < all->dimensions; axis++)
            centre[axis] = real_at(&own->balls.ranges.rows, row, axis);
        own->homes[row] = rank_near(all, centre);
    }
    if (status == RF_OK)
        status = search_regions(own, (route_plan){&own->balls, &own->options, .only = own->homes},
                                copy_reply);
    if (status == RF_OK)
        status = search_others(own);
    if (!ids)
        free(own->ids);
    free(own->homes);
    return status;
}

static rf_status search_from_points(search *own, double *distances, int64_t *ids)
{
    space *all = own->all;
    owned_ranges owned = {0};
    rf_status status = own_ranges(all, &own->balls.ranges, &owned);
    size_t bytes = results_of(own) * sizeof(double);
    own->balls = owned.plain;
    own->count = all->owned;
    own->distances = space_allocate(own->count, bytes);
    own->ids = space_allocate(own->count, bytes);
    if (status == RF_OK && own->distances && own->ids)
        status = search_region(own, &owned.around, own->count, results_of(own), &own->options,
                               own->distances, own->ids);
    status = agree_on_memory(all, status, own->distances && own->ids);
    all->team.counters.queries += own->count;
    all->team.counters.sendings += own->count;
    if (status == RF_OK)
        status = search_others(own);
    status = send_to_readers(all, status, own->distances, bytes, distances);
    free(own->distances);
    /* A rank that read no points may have no place for ids even if the others have. */
    int wants_ids = ids != NULL;
    team_reduce(&all->team, &wants_ids, 1, MPI_INT, MPI_MAX);
    if (wants_ids)
        status = send_to_readers(all, status, own->ids, bytes, ids);
    free(own->ids);
    free(owned.radii);
    return status;
}

static rf_status run_search(search own, double *distances, int64_t *ids)
{
    if (own.balls.ranges.shape != RF_SHAPE_BALL)
        return space_fail(RF_ERROR_ARGUMENT, "neighbours are sought in balls, and no other shape");
    if (own.k == 0)
        return space_fail(RF_ERROR_ARGUMENT, "k must be at least 1");
    if (own.options.exclude_self && !own.balls.ranges.around_points)
        return space_fail(RF_ERROR_ARGUMENT, "exclude_self needs ranges around the points");
    if (results_of(&own) > SIZE_MAX / sizeof(neighbour))
        return space_out_of_memory();
    team_begin(&own.all->team, SPACE_QUERYING);
    own.width = width_of_replies(&own);
    rf_status status = own.balls.ranges.around_points ? search_from_points(&own, distances, ids)
                                                      : search_from_rows(&own, distances, ids);
    free(own.found_distances.data);
    free(own.found_ids.data);
    free(own.replied_distances.data);
    free(own.replied_ids.data);
    return team_end(&own.all->team, status);
}

rf_status space_nearest(space *all, const space_ranges *balls, size_t k,
                        const rf_query_options *options, double *distances, int64_t *ids)
{
    return run_search((search){all, k, false, search_options(options), .balls = *balls}, distances,
                      ids);
}

rf_status space_kth(space *all, const space_ranges *balls, size_t k,
                    const rf_query_options *options, double *distances, int64_t *ids)
{
    return run_search((search){all, k, true, search_options(options), .balls = *balls}, distances,
                      ids);
}
