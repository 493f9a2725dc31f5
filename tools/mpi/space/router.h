/* Takes ranges straight to the ranks whose regions they can touch, in rounds that are bounded for
 * senders and receivers alike.
 *
 *     router *post;
 *     rf_status status = router_open(all, &plan, &post);
 *     const routed *round;
 *     while ((round = router_next(post, &status))) {
 *         status = from_library(rf_count(all->index, &round->arrived, &round->options, counts));
 *         status = router_reply(post, status, counts, sizeof *counts, replies);
 *         ...
 *     }
 *     router_close(post);
 *
 * Every call but router_close is collective and agrees on the status, so that of the loop is agreed
 * when it ends. There is at least one round, and all ranks have the same number. */
#ifndef RANGEFOLD_SPACE_ROUTER_H
#define RANGEFOLD_SPACE_ROUTER_H

#include "mpi/space/regions.h"

typedef struct router router;

typedef struct route_plan {
    const space_ranges *ranges; /* not around the points; each goes by its largest radius */
    const rf_query_options *options;
    size_t reply_bytes; /* that a range will need where it arrives, which makes rounds smaller */

    /* If not NULL, range i needs up to loads[i] * load_bytes more at each rank that it goes to. */
    const int64_t *loads;
    size_t load_bytes;

    /* If not NULL, `note_bytes` for each range, which travel with it. */
    const void *notes;
    size_t note_bytes; /* a multiple of 8, the same on all ranks */

    /* At most one of these limits where ranges go. */
    bool skips_own;   /* not to this rank */
    bool only_higher; /* only to ranks above this one */
    const int *skips; /* for each range a rank that it does not go to, or -1 */
    const int *only;  /* for each range the one rank that it goes to, touching or not; or -1 */

    bool is_uncounted; /* the ranges were counted as queries before; only their sendings count */
} route_plan;

typedef struct routed {
    /* What came to this rank, by sender and then by row. */
    rf_ranges arrived;
    size_t arrivals;
    const size_t *from; /* a count for each rank */
    const char *notes;  /* that of arrival i is at i * note_stride */
    size_t note_stride;
    rf_query_options options; /* the plan's, without exclude_self, progress, bounds or counters */

    /* What this rank sent: its ranges from `first` up to `end`, each to all the ranks it goes to.
     */
    size_t first, end;
    size_t sendings;
    const size_t *to;          /* a count for each rank */
    const size_t *const *rows; /* for each rank, the ascending rows that it was sent */
} routed;

/* Checks the ranges as the library would. On failure *post is NULL, which the other calls allow. */
rf_status router_open(space *all, const route_plan *plan, router **post);

/* The next round, which lasts until the next call; NULL after the last, or if any rank failed. */
const routed *router_next(router *post, rf_status *status);

/* Sends `bytes` for each arrival back, and receives as many for each sending, by rank and then by
 * row. A round may have any number of replies. Those of varying length go by team_exchange. */
rf_status router_reply(router *post, rf_status status, const void *answers, size_t bytes,
                       void *replies);

void router_close(router *post);

/* Collective. Checks this rank's ranges as the library would. */
rf_status check_ranges(space *all, const space_ranges *ranges, const rf_query_options *options);

/* The rank whose region holds a place, or lies near it. It has points, unless no rank has. */
int rank_near(const space *all, const double *place);

#endif
