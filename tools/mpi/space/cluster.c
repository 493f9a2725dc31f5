/* DBSCAN over regions. Core points are known from whole counts. Each region clusters its own into
 * pieces, and a halo of the lower ranks' points links those across regions. The halo comes in
 * bounded rounds, so no rank holds all points even if the radius spans every region. */
#include "mpi/space/cluster_forest.h"
#include "mpi/space/searches.h"

#include <stdlib.h>

/* The label of a point without a cluster until the end, which never wins a minimum. */
#define UNLABELLED INT64_MAX

typedef struct clustering {
    space *all;
    rf_ranges around; /* with a plain radius */
    rf_query_options options, later;
    size_t min_points;

    /* For each owned point. A label is first its count, then its piece, and last its cluster. */
    bool *core;
    int64_t *labels;
    piece_forest forest;
} clustering;

static void copy_point(const space *all, double *to, size_t place, size_t point)
{
    memcpy(to + place * all->dimensions, all->points + point * all->dimensions,
           all->dimensions * sizeof *to);
}

/* ---- Asking about the points that are not core ---- */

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

/* Completes the labels of the points that are not core: counts, which hold this region's share
 * already, or with weights the least in each ball. */
static rf_status complete_labels(const clustering *own, rf_status status, const rf_weights *weights)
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
    if (status == RF_OK && weights)
        status = team_agree(&all->team, ask_region(own, weights, &balls.ranges, values));
    if (status == RF_OK)
        status = add_other_regions(own, weights, &balls, values);
    for (size_t point = 0, at = 0; status == RF_OK && point < all->owned; point++)
        if (!own->core[point])
            own->labels[point] = values[at++];
    free(centres);
    free(values);
    return status;
}

static void mark_core(const clustering *own)
{
    for (size_t point = 0; point < own->all->owned; point++)
        own->core[point] = (uint64_t)own->labels[point] >= own->min_points;
}

static rf_status find_core(const clustering *own)
{
    /* A point counts itself, even in an open ball of the radius 0. */
    if (own->min_points == 1) {
        memset(own->core, true, own->all->owned);
        return RF_OK;
    }
    rf_status status = ask_region(own, NULL, &own->around, own->labels);
    if (status == RF_OK)
        mark_core(own);
    status = complete_labels(own, status, NULL);
    if (status == RF_OK)
        mark_core(own);
    return status;
}

static rf_status label_borders(const clustering *own)
{
    /* Where two points are enough, a point with any neighbour is core itself. */
    if (own->min_points <= 2)
        return RF_OK;
    rf_weights *weights = NULL;
    rf_status status = from_library(
        rf_weights_attach(own->all->index, rf_integers(own->labels, own->all->owned, 1), &weights));
    status = complete_labels(own, status, weights);
    rf_weights_free(weights);
    return status;
}

/* ---- Pieces and their links ---- */

/* The library numbers the pieces by their lowest core points, so each first appears there. */
static rf_status find_pieces(clustering *own)
{
    space *all = own->all;
    piece_forest *forest = &own->forest;
    rf_status status = from_library(
        rf_cluster_with_core(all->index, &own->around, own->core, &own->options, own->labels));
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        forest->count += own->core[point] && own->labels[point] == (int64_t)forest->count;
    forest->parents = space_allocate(forest->count, sizeof *forest->parents);
    status = agree_on_memory(all, status, forest->parents != NULL);
    for (size_t point = 0, piece = 0; status == RF_OK && point < all->owned; point++)
        if (own->core[point] && own->labels[point] == (int64_t)piece) {
            forest->parents[piece] = (cluster_piece){all->ids[point], address_of(forest, piece)};
            piece++;
        }
    return status;
}

/* The core points that came in a round, and those of this region that they reach. */
typedef struct halo {
    size_t count;
    double *points;
    int64_t *addresses; /* of their pieces */
    int64_t *groups;    /* their clusters within the halo */
    int64_t *leaders;   /* by group: the address of its first point */
    piece_link *links;
    size_t link_count;
} halo;

static void fill_halo(const clustering *own, const routed *round, const int64_t *addresses,
                      const int64_t *reached, halo *near)
{
    const space *all = own->all;
    for (size_t point = 0; point < all->owned; point++)
        if (reached[point] >= 0 && own->core[point]) {
            copy_point(all, near->points, near->count, point);
            near->addresses[near->count++] = addresses[point];
        }
    for (size_t i = 0; i < round->arrivals; i++) {
        int64_t *address = &near->addresses[near->count];
        memcpy(address, round->notes + i * round->note_stride, sizeof *address);
        for (size_t axis = 0; axis < all->dimensions; axis++)
            near->points[near->count * all->dimensions + axis] =
                real_at(&round->arrived.rows, i, axis);
        near->count += *address >= 0;
    }
}

static rf_status link_halo(const clustering *own, halo *near)
{
    const space *all = own->all;
    rf_build_options options = all->options;
    options.isa = rf_index_describe(all->index)->isa;
    options.threads = own->later.threads;
    rf_index *index = NULL;
    rf_status status = from_library(
        rf_index_build(rf_doubles(near->points, near->count, all->dimensions), &options, &index));
    if (status == RF_OK)
        status = from_library(rf_cluster(index, &own->around, 1, &own->later, near->groups, NULL));
    rf_index_free(index);
    size_t recent[RECENT_SLOTS] = {0};
    int64_t groups = 0;
    for (size_t i = 0; status == RF_OK && i < near->count; i++) {
        int64_t address = near->addresses[i];
        if (near->groups[i] == groups)
            near->leaders[groups++] = address;
        int64_t leader = near->leaders[near->groups[i]];
        size_t *seen = &recent[recent_slot(address)];
        if (address == leader ||
            (near->addresses[*seen] == address && near->groups[*seen] == near->groups[i]))
            continue;
        *seen = i;
        near->links[near->link_count++] = (piece_link){{{.address = leader}, {.address = address}}};
    }
    return status;
}

static rf_status link_round(clustering *own, const routed *round, const int64_t *addresses,
                            int64_t *reached)
{
    space *all = own->all;
    size_t most = round->arrivals;
    rf_status status =
        most ? from_library(rf_tag(all->index, &round->arrived, &own->later, reached)) : RF_OK;
    for (size_t point = 0; status == RF_OK && round->arrivals && point < all->owned; point++)
        most += reached[point] >= 0;
    halo near = {.points = space_allocate(most, all->dimensions * sizeof(double)),
                 .addresses = space_allocate(most, 3 * sizeof(int64_t)),
                 .links = space_allocate(most, sizeof(piece_link))};
    if (status == RF_OK && most && near.points && near.addresses && near.links) {
        near.groups = near.addresses + most;
        near.leaders = near.groups + most;
        fill_halo(own, round, addresses, reached, &near);
        status = link_halo(own, &near);
    }
    status = agree_on_memory(all, status, near.points && near.addresses && near.links);
    free(near.points);
    free(near.addresses);
    if (status == RF_OK)
        status = unite_pieces(&own->forest, near.links, near.link_count);
    free(near.links);
    return status;
}

static rf_status link_pieces(clustering *own)
{
    space *all = own->all;
    int64_t *addresses = space_allocate(all->owned, sizeof *addresses);
    int64_t *reached = space_allocate(all->owned, sizeof *reached);
    rf_status status = agree_on_memory(all, RF_OK, addresses && reached);
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        addresses[point] =
            own->core[point] ? address_of(&own->forest, (size_t)own->labels[point]) : -1;
    space_ranges balls = with_centres(&own->around, all->points, all->owned, all->dimensions);
    route_plan plan = {&balls,
                       &own->later,
                       .reply_bytes = sizeof(piece_link),
                       .notes = addresses,
                       .note_bytes = sizeof *addresses,
                       .only_higher = true,
                       .is_uncounted = true};
    router *post = NULL;
    if (status == RF_OK) {
        status = router_open(all, &plan, &post);
        for (const routed *round; (round = router_next(post, &status));)
            status = link_round(own, round, addresses, reached);
    }
    router_close(post);
    free(addresses);
    free(reached);
    return status;
}

/* ---- Numbers ---- */

/* Readers hold the points in the order of their ids, so a running count of the clusters' lowest
 * core points numbers them. Writes that count for each owned point. `by_reader` is scratch. */
static rf_status count_roots_before(const clustering *own, int64_t *by_reader, int64_t *before)
{
    space *all = own->all;
    bool *names = space_allocate(all->owned, sizeof *names);
    bool *read = space_allocate(all->read, sizeof *read);
    int64_t *totals = space_allocate((size_t)all->team.size, sizeof *totals);
    rf_status status = agree_on_memory(all, RF_OK, names && read && totals);
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        names[point] =
            own->core[point] && own->forest.parents[own->labels[point]].name == all->ids[point];
    if (status == RF_OK)
        status = send_to_readers(all, status, names, sizeof *names, read);
    if (status == RF_OK) {
        int64_t count = 0;
        for (size_t point = 0; point < all->read; point++)
            count += read[point];
        team_gather(&all->team, &count, sizeof count, totals);
        count = 0;
        for (int rank = 0; rank < all->team.rank; rank++)
            count += totals[rank];
        for (size_t point = 0; point < all->read; count += read[point++])
            by_reader[point] = count;
        status = send_to_owners(all, status, rf_integers(by_reader, all->read, 1), before);
    }
    free(names);
    free(read);
    free(totals);
    return status;
}

static rf_status number_clusters(clustering *own, int64_t *by_reader)
{
    space *all = own->all;
    cluster_piece *parents = own->forest.parents;
    int64_t *before = space_allocate(all->owned, sizeof *before);
    rf_status status = agree_on_memory(all, RF_OK, before != NULL);
    if (status == RF_OK)
        status = count_roots_before(own, by_reader, before);
    for (size_t point = 0, piece = 0; status == RF_OK && point < all->owned; point++)
        if (own->core[point] && own->labels[point] == (int64_t)piece)
            parents[piece++].name = before[point];
    free(before);
    /* Only the roots have the right numbers so far. */
    if (status == RF_OK)
        status = spread_names(&own->forest);
    for (size_t point = 0; status == RF_OK && point < all->owned; point++)
        own->labels[point] = own->core[point] ? parents[own->labels[point]].name : UNLABELLED;
    return status;
}

/* ---- The call ---- */

/* The index without points refuses what the library would, before any work is done. */
static rf_status check_clustering(const clustering *own)
{
    if (!have_common_radii(own->all, &own->around))
        return space_fail(RF_ERROR_ARGUMENT, "clusters take one radius for all the points");
    rf_query_options options = own->options;
    options.progress = NULL;
    int64_t none;
    rf_status status = from_library(
        rf_cluster(own->all->empty, &own->around, own->min_points, &options, &none, NULL));
    return status == RF_OK ? check_centres(own->all) : status;
}

static rf_status find_clusters(clustering *own, int64_t *by_reader)
{
    own->around.radius = radius_of(&own->around, 0);
    own->around.radii = rf_doubles(NULL, 0, 0);
    own->all->team.counters.queries += own->all->owned;
    own->all->team.counters.sendings += own->all->owned;
    rf_status status = find_core(own);
    if (status == RF_OK)
        status = find_pieces(own);
    if (status == RF_OK)
        status = link_pieces(own);
    if (status == RF_OK)
        status = number_clusters(own, by_reader);
    if (status == RF_OK)
        status = label_borders(own);
    for (size_t point = 0; status == RF_OK && point < own->all->owned; point++)
        if (own->labels[point] == UNLABELLED)
            own->labels[point] = -1;
    return status;
}

rf_status space_cluster(space *all, const space_ranges *balls, size_t min_points,
                        const rf_query_options *options, int64_t *clusters, bool *core)
{
    team_begin(&all->team, SPACE_QUERYING);
    clustering own = {all,
                      balls->ranges,
                      search_options(options),
                      plain_options(options),
                      min_points,
                      space_allocate(all->owned, sizeof *own.core),
                      space_allocate(all->owned, sizeof *own.labels),
                      {.all = all}};
    bool *unwanted = space_allocate(core ? 0 : all->read, sizeof *unwanted);
    rf_status status =
        agree_on_memory(all, check_clustering(&own), own.core && own.labels && unwanted);
    if (status == RF_OK)
        status = find_clusters(&own, clusters);
    status = send_to_readers(all, status, own.labels, sizeof *clusters, clusters);
    status = send_to_readers(all, status, own.core, sizeof *core, core ? core : unwanted);
    free(unwanted);
    free(own.core);
    free(own.labels);
    free(own.forest.parents);
    return team_end(&all->team, status);
}
