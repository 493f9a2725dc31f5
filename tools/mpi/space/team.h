/* The ranks of a space: agreeing on failure, moving bytes, and waiting without spinning. */
#ifndef RANGEFOLD_SPACE_TEAM_H
#define RANGEFOLD_SPACE_TEAM_H

#include "mpi/space/space.h"

/* `bytes` at `data`, for one rank or from one. */
typedef struct parcel {
    void *data;
    size_t bytes;
} parcel;

typedef struct space_team {
    MPI_Comm ranks;
    int rank, size;
    space_counters counters;
    space_phase phase;
    int depth;         /* of team_begin */
    double busy_since; /* processor time, moved on by every wait */
    parcel *out, *in;  /* one for each rank, for the next team_deliver */
    MPI_Request *requests;
} space_team;

/* Collective. Close the team even if it fails to open. */
rf_status team_open(space_team *team, MPI_Comm ranks);
void team_close(space_team *team);

/* These stand around each call of space.h and may nest. team_end passes its status on. */
void team_begin(space_team *team, space_phase phase);
rf_status team_end(space_team *team, rf_status status);

/* ---- Failure. Whatever fails on one rank is recorded by one of these, and then agreed on. ---- */

/* Records the library's error unless the status is RF_OK, and returns the status. */
rf_status from_library(rf_status status);

__attribute__((format(printf, 2, 3))) void space_record(rf_status status, const char *format, ...);
#define space_fail(status, ...) (space_record(status, __VA_ARGS__), (status))
#define space_out_of_memory() space_fail(RF_ERROR_MEMORY, "out of memory")

/* Gives the recorded failure another row, or with -1 none. */
void space_record_row(int64_t row);

/* The status of the first rank that failed, whose error all ranks then have; or RF_OK. */
rf_status team_first_failure(space_team *team, rf_status status);

/* The same, in a form from which static analysis sees that a failure stays one. Agreeing again on a
 * failure that all have already is harmless. */
static inline rf_status team_agree(space_team *team, rf_status status)
{
    rf_status first = team_first_failure(team, status);
    return first != RF_OK ? first : status;
}

/* ---- Collective moves. All ranks must come to them, so agree first. None can fail. ---- */

/* MPI_Allreduce in place. */
void team_reduce(space_team *team, void *values, size_t count, MPI_Datatype type, MPI_Op how);

/* Every rank gets the `bytes` of every rank, in rank order. They are few. */
void team_gather(space_team *team, const void *own, size_t bytes, void *everyones);

/* `to` has a number for each rank, and `from` gets the one that each rank has for this one. */
void team_swap_counts(space_team *team, const size_t *to, size_t *from);

/* Sends team->out[r] to each rank r, and receives team->in[r] from it. The sizes must match. */
void team_deliver(space_team *team);

/* The same for items of `bytes` each that lie in rank order, with a count for each rank. */
void team_exchange(space_team *team, const void *out, const size_t *to, void *in,
                   const size_t *from, size_t bytes);

/* ---- Memory ---- */

/* Uninitialised, and for free(). NULL only on failure, which is not recorded. */
void *space_allocate(size_t count, size_t bytes);

/* Memory that is used again in every round. It starts as zeros, and `data` is for free(). */
typedef struct scratch {
    void *data;
    size_t bytes;
} scratch;

/* Makes room and returns it, or NULL. What the scratch held may be lost. */
void *scratch_reserve(scratch *room, size_t count, size_t bytes);

#endif
