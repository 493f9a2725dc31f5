/* DBSCAN over regions. Core points are known from whole counts. Each region clusters its own into
 * pieces, and a halo of the lower ranks' points links those across regions. The halo comes in
 * bounded rounds, so no rank holds all points even if the radius spans every region. */
#include "mpi/space/cluster_core.h"
#include "mpi/space/searches.h"
#include "mpi/space/targets.h"

#include <stdlib.h>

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

/* Marks the core points whose balls can touch the region of a lower rank. */
static rf_status find_boundary(const clustering *own, const rf_ranges *balls, bool *on_boundary)
{
    const space *all = own->all;
    targets where = {0};
    rf_status status = open_targets(&where, all, balls);
    for (size_t point = 0; status == RF_OK && point < all->owned; point++) {
        on_boundary[point] = false;
        if (point == where.end)
            status = find_targets(&where, point, all->owned);
        if (status != RF_OK || !own->core[point])
            continue;
        const int *ranks = &where.single[point - where.first];
        int count = 1;
        if (*ranks == SEVERAL_TARGETS) {
            status = list_targets(&where, point, &count);
            ranks = where.ranks;
        }
        for (int i = 0; status == RF_OK && i < count; i++)
            on_boundary[point] |= ranks[i] < all->team.rank;
    }
    close_targets(&where);
    return status;
}

/* The core points that came in a round, and those on this region's boundary. */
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
                      const bool *on_boundary, halo *near)
{
    const space *all = own->all;
    for (size_t point = 0; point < all->owned; point++)
        if (on_boundary[point]) {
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
                            const bool *on_boundary)
{
    space *all = own->all;
    size_t most = round->arrivals;
    for (size_t point = 0; round->arrivals && point < all->owned; point++)
        most += on_boundary[point];
    halo near = {.points = space_allocate(most, all->dimensions * sizeof(double)),
                 .addresses = space_allocate(most, 3 * sizeof(int64_t)),
                 .links = space_allocate(most, sizeof(piece_link))};
    rf_status status = RF_OK;
    if (most && near.points && near.addresses && near.links) {
        near.groups = near.addresses + most;
        near.leaders = near.groups + most;
        fill_halo(own, round, addresses, on_boundary, &near);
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
    bool *on_boundary = space_allocate(all->owned, sizeof *on_boundary);
    rf_status status = agree_on_memory(all, RF_OK, addresses && on_boundary);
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
    if (status == RF_OK)
        status = team_agree(&all->team, find_boundary(own, &balls.ranges, on_boundary));
    router *post = NULL;
    if (status == RF_OK) {
        status = router_open(all, &plan, &post);
        for (const routed *round; (round = router_next(post, &status));)
            status = link_round(own, round, addresses, on_boundary);
    }
    router_close(post);
    free(addresses);
    free(on_boundary);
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
