/* Roots are hooked under lower roots and the trees are flattened by pointer jumping, in turn. Both
 * take a number of steps that is logarithmic in the pieces, however a cluster winds. */
#include "mpi/space/cluster_forest.h"

#include <stdlib.h>

/* Asks for the parent of the piece at `address`, after lowering it to `piece` if that is lower.
 * The answer replaces `piece`. */
typedef struct request {
    int64_t address;
    cluster_piece piece;
} request;

static request parent_of(int64_t address)
{
    return (request){address, {INT64_MAX, -1}};
}

/* ---- Requests ---- */

/* Packs the distinct requests by rank, and writes the place of each request among them. */
static void pack_requests(const space_team *team, const request *requests, size_t count,
                          size_t *places, size_t *to, size_t *next, request *packed)
{
    size_t recent[RECENT_SLOTS] = {0};
    for (size_t i = 0; i < count; i++) {
        size_t *seen = &recent[recent_slot(requests[i].address)];
        if (requests[*seen].address != requests[i].address ||
            requests[*seen].piece.address != requests[i].piece.address)
            *seen = i;
        places[i] = *seen;
        to[requests[i].address % team->size] += *seen == i;
    }
    next[0] = 0;
    for (int rank = 1; rank < team->size; rank++)
        next[rank] = next[rank - 1] + to[rank - 1];
    for (size_t i = 0; i < count; i++) {
        places[i] = places[i] == i ? next[requests[i].address % team->size]++ : places[places[i]];
        packed[places[i]] = requests[i];
    }
}

static rf_status serve_requests(piece_forest *forest, request *packed, const size_t *to,
                                size_t *from)
{
    space_team *team = &forest->all->team;
    team_swap_counts(team, to, from);
    size_t count = 0;
    for (int rank = 0; rank < team->size; rank++)
        count += from[rank];
    request *arrived = space_allocate(count, sizeof *arrived);
    rf_status status = agree_on_memory(forest->all, RF_OK, arrived != NULL);
    if (status == RF_OK) {
        team_exchange(team, packed, to, arrived, from, sizeof *packed);
        for (size_t i = 0; arrived && i < count; i++) {
            cluster_piece *parent = &forest->parents[arrived[i].address / team->size];
            if (arrived[i].piece.name < parent->name)
                *parent = arrived[i].piece;
            arrived[i].piece = *parent;
        }
        team_exchange(team, arrived, from, packed, to, sizeof *packed);
    }
    free(arrived);
    return status;
}

static rf_status ask(piece_forest *forest, request *requests, size_t count)
{
    const space_team *team = &forest->all->team;
    size_t *counts = calloc((size_t)team->size, 2 * sizeof *counts);
    size_t *places = space_allocate(count, sizeof *places);
    request *packed = space_allocate(count, sizeof *packed);
    rf_status status = agree_on_memory(forest->all, RF_OK, counts && places && packed);
    if (status == RF_OK) {
        pack_requests(team, requests, count, places, counts, counts + team->size, packed);
        status = serve_requests(forest, packed, counts, counts + team->size);
    }
    for (size_t i = 0; status == RF_OK && i < count; i++)
        requests[i] = packed[places[i]];
    free(counts);
    free(places);
    free(packed);
    return status;
}

static bool on_any_rank(const piece_forest *forest, bool holds)
{
    int any = holds;
    team_reduce(&forest->all->team, &any, 1, MPI_INT, MPI_MAX);
    return any;
}

/* ---- Sets ---- */

/* Gives each piece its parent's parent, and says whether that moved any of this rank's. */
static rf_status jump(piece_forest *forest, bool *moved)
{
    size_t count = 0;
    for (size_t piece = 0; piece < forest->count; piece++)
        count += !is_root(forest, piece);
    request *requests = space_allocate(count, sizeof *requests);
    rf_status status = agree_on_memory(forest->all, RF_OK, requests != NULL);
    size_t at = 0;
    for (size_t piece = 0; status == RF_OK && piece < forest->count; piece++)
        if (!is_root(forest, piece))
            requests[at++] = parent_of(forest->parents[piece].address);
    if (status == RF_OK)
        status = ask(forest, requests, at);
    *moved = false;
    for (size_t piece = 0, i = 0; status == RF_OK && piece < forest->count && i < at; piece++)
        if (!is_root(forest, piece)) {
            *moved |= requests[i].piece.address != requests[i].address;
            forest->parents[piece] = requests[i++].piece;
        }
    free(requests);
    return status;
}

rf_status spread_names(piece_forest *forest)
{
    bool moved;
    rf_status status;
    do
        status = jump(forest, &moved);
    while (status == RF_OK && on_any_rank(forest, moved));
    return status;
}

/* Moves the links' ends to their roots, the lower first, and drops the links within one set. */
static rf_status keep_open_links(piece_forest *forest, piece_link *links, size_t *count,
                                 request *requests)
{
    for (size_t i = 0; i < 2 * *count; i++)
        requests[i] = parent_of(links[i / 2].ends[i % 2].address);
    rf_status status = ask(forest, requests, 2 * *count);
    size_t kept = 0;
    for (size_t i = 0; status == RF_OK && i < *count; i++) {
        cluster_piece a = requests[2 * i].piece;
        cluster_piece b = requests[2 * i + 1].piece;
        if (a.name != b.name)
            links[kept++] = a.name < b.name ? (piece_link){{a, b}} : (piece_link){{b, a}};
    }
    *count = kept;
    return status;
}

/* A root that is offered several parents takes the lowest. The other links stay for a next turn. */
rf_status unite_pieces(piece_forest *forest, piece_link *links, size_t count)
{
    request *requests = space_allocate(count, 2 * sizeof *requests);
    rf_status status = agree_on_memory(forest->all, RF_OK, requests != NULL);
    while (status == RF_OK) {
        status = keep_open_links(forest, links, &count, requests);
        if (status != RF_OK || !on_any_rank(forest, count > 0))
            break;
        for (size_t i = 0; i < count; i++)
            requests[i] = (request){links[i].ends[1].address, links[i].ends[0]};
        status = ask(forest, requests, count);
        if (status == RF_OK)
            status = spread_names(forest);
    }
    free(requests);
    return status;
}
