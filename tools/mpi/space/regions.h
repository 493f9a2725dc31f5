/* The inside of a space. A point's reader is the rank that passed it to space_share, and its owner
 * is the rank whose region holds it. */
#ifndef RANGEFOLD_SPACE_REGIONS_H
#define RANGEFOLD_SPACE_REGIONS_H

#include "mpi/space/team.h"

/* A node of the bisection. A side is another node's place, or ~rank for a region. */
typedef struct cut {
    int axis;
    int sides[2];
    double low_end, high_start; /* of the two sides' points on the axis */
} cut;

struct space {
    space_team team;
    rf_build_options options; /* only the space and `boxes` */
    size_t dimensions;        /* columns of the points */
    size_t round_bytes;       /* the same on all ranks */
    bool are_centres;

    /* The points that this rank owns, in ascending id, which is also their order in its index. */
    size_t owned;
    int64_t *ids;
    double *points;      /* as they were given; NULL after the build unless are_centres */
    size_t *from_reader; /* how many each rank read; they lie in rank order */
    rf_index *index;

    /* The points that this rank read. */
    size_t read;
    int *owners;
    size_t *to_owner; /* how many each rank owns */

    cut *cuts;           /* one fewer than the ranks, with the root first */
    double *boxes;       /* by rank, as rf_ranges_meet takes them */
    size_t *populations; /* by rank */
    rf_index *empty;     /* of the same space, for looking at ranges */
    rf_index_info whole;
};

struct space_weights {
    rf_weights *local;
    bool integers;
    bool overflows; /* the positive weights of all ranks do when added, or the negative ones */
    void *values;   /* int64_t or double for each owned point; NULL unless are_centres */
};

struct space_categories {
    rf_categories *local;
    size_t count;
};

/* Collective, in bounded rounds. The first takes a row for each point that this rank read, and
 * writes it packed for each that it owns: as int64_t if it is RF_INT64, and else as double. The
 * second takes `bytes` for each owned point back to the readers. Both agree on `status` first. */
rf_status send_to_owners(space *all, rf_status status, rf_array read, void *owned);
rf_status send_to_readers(space *all, rf_status status, const void *owned, size_t bytes,
                          void *read);

/* Turns ids of this rank's index into those of the whole input. -1 stays. */
void make_ids_global(const space *all, int64_t *ids, size_t count);

/* Ranges around the points, as their owner sees them. */
typedef struct owned_ranges {
    rf_ranges around;   /* for this rank's index */
    space_ranges plain; /* the same with rows, for the other ranks, who must not exclude_self */
    void *radii;        /* for free() */
} owned_ranges;

/* Collective. Brings the radii to the owners if each point has its own. */
rf_status own_ranges(space *all, const rf_ranges *around, owned_ranges *owned);

/* How many ranges this rank has, and how many results each of them has. */
size_t count_ranges(const space *all, const space_ranges *ranges);
size_t count_radii(const rf_ranges *ranges);

#endif
