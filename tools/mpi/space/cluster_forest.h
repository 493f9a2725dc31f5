/* A union-find whose nodes are spread over the ranks. A node is a piece: the part of a cluster that
 * is connected within one region. Each rank holds the parents of its own pieces alone. */
#ifndef RANGEFOLD_SPACE_CLUSTER_FOREST_H
#define RANGEFOLD_SPACE_CLUSTER_FOREST_H

#include "mpi/space/search_parts.h"

typedef struct cluster_piece {
    int64_t name;    /* its lowest core id */
    int64_t address; /* its number on its rank, times the number of ranks, plus that rank */
} cluster_piece;

typedef struct piece_link {
    cluster_piece ends[2];
} piece_link;

/* Between calls, each piece's parent is the piece with the lowest name in its set. */
typedef struct piece_forest {
    space *all;
    size_t count;
    cluster_piece *parents;
} piece_forest;

static inline int64_t address_of(const piece_forest *forest, size_t piece)
{
    return (int64_t)piece * forest->all->team.size + forest->all->team.rank;
}

static inline bool is_root(const piece_forest *forest, size_t piece)
{
    return forest->parents[piece].address == address_of(forest, piece);
}

/* Many links and requests repeat. A table of the latest in each slot finds most repetitions. */
enum { RECENT_BITS = 12, RECENT_SLOTS = 1 << RECENT_BITS };

static inline size_t recent_slot(int64_t address)
{
    return (size_t)((uint64_t)address * 0x9E3779B97F4A7C15U >> (64 - RECENT_BITS));
}

/* Collective. Unites the sets at the ends of each link. The links are overwritten. */
rf_status unite_pieces(piece_forest *forest, piece_link *links, size_t count);

/* Collective. Copies whatever name each root has now to the parents of all pieces in its set. */
rf_status spread_names(piece_forest *forest);

#endif
