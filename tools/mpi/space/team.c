#include "mpi/space/team.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum {
    MOST_IN_MESSAGE = 1 << 30, /* MPI counts in an int */
    MOST_IN_REDUCTION = 1 << 24,
    IDLE_POLLS = 32, /* in a row, after which a rank sleeps */
    POLLS_AFTER_SLEEP = 4,
    HUGE_PAGE = 2 << 20
};

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* ---- Waiting ---- */

/* MPI's own waits spin. A poll that moves data takes some microseconds, so a run of quicker ones
 * shows that there is nothing to do. A sleep is a small part of the wait so far. */
static void complete(MPI_Request *requests, int count, double longest_sleep)
{
    double start = seconds_on(CLOCK_MONOTONIC);
    double before = start;
    for (int idle = 0;;) {
        int done = 0;
        MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
        if (done)
            return;
        double now = seconds_on(CLOCK_MONOTONIC);
        idle = now - before < 4e-6 ? idle + 1 : 0;
        before = now;
        if (idle < IDLE_POLLS)
            continue;
        double sleep = (now - start) / 16 < longest_sleep ? (now - start) / 16 : longest_sleep;
        nanosleep(&(struct timespec){.tv_nsec = 1000 + (long)(sleep * 1e9)}, NULL);
        before = seconds_on(CLOCK_MONOTONIC);
        idle = IDLE_POLLS - POLLS_AFTER_SLEEP;
    }
}

/* For a small collective, whose time goes in waiting for the last rank. */
static void await(space_team *team, MPI_Request *request, size_t bytes_out, size_t bytes_in)
{
    double before = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    complete(request, 1, 1e-3);
    /* This returns at once. Static analysis looks for it, but does not know MPI_Comm_idup. */
    MPI_Wait(request, MPI_STATUS_IGNORE); // NOLINT(clang-analyzer-optin.mpi.MPI-Checker)
    team->busy_since += seconds_on(CLOCK_PROCESS_CPUTIME_ID) - before;
    if (team->size > 1) {
        team->counters.bytes_out[team->phase] += bytes_out;
        team->counters.bytes_in[team->phase] += bytes_in;
    }
}

void team_begin(space_team *team, space_phase phase)
{
    if (team->depth++ > 0)
        return;
    team->phase = phase;
    team->busy_since = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

rf_status team_end(space_team *team, rf_status status)
{
    if (--team->depth == 0)
        team->counters.busy_seconds[team->phase] +=
            seconds_on(CLOCK_PROCESS_CPUTIME_ID) - team->busy_since;
    return status;
}

rf_status team_open(space_team *team, MPI_Comm ranks)
{
    *team = (space_team){0};
    MPI_Comm_rank(ranks, &team->rank);
    MPI_Comm_size(ranks, &team->size);
    MPI_Request request;
    MPI_Comm_idup(ranks, &team->ranks, &request);
    await(team, &request, 0, 0);
    size_t size = (size_t)team->size;
    team->out = calloc(size, sizeof *team->out);
    team->in = calloc(size, sizeof *team->in);
    team->requests = (MPI_Request *)calloc(2 * size, sizeof(MPI_Request));
    return team_agree(team,
                      team->out && team->in && team->requests ? RF_OK : space_out_of_memory());
}

void team_close(space_team *team)
{
    MPI_Comm_free(&team->ranks);
    free(team->out);
    free(team->in);
    free((void *)team->requests);
}

/* ---- Failure ---- */

static _Thread_local struct {
    rf_error error;
    int rank; /* -1 until the ranks have agreed */
    char cause[256], message[320];
} latest = {.error = {.row = -1, .column = -1}, .cause = "no error", .message = "no error"};

const rf_error *space_last_error(void)
{
    latest.error.cause = latest.cause;
    latest.error.message = latest.message;
    return &latest.error;
}

int space_failed_rank(void)
{
    return latest.rank;
}

rf_status from_library(rf_status status)
{
    if (status == RF_OK)
        return status;
    latest.error = *rf_last_error();
    latest.rank = -1;
    (void)snprintf(latest.cause, sizeof latest.cause, "%s", rf_last_error()->cause);
    (void)snprintf(latest.message, sizeof latest.message, "%s", rf_last_error()->message);
    return status;
}

void space_record(rf_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(latest.cause, sizeof latest.cause, format, arguments);
    va_end(arguments);
    memcpy(latest.message, latest.cause, sizeof latest.cause);
    latest.error = (rf_error){.status = status, .row = -1, .column = -1};
    latest.rank = -1;
}

void space_record_row(int64_t row)
{
    static const char *const names[] = {"input", "points", "weights", "ranges",
                                        "radii", "ids",    "labels"};
    rf_error *error = &latest.error;
    error->row = row;
    char column[32] = "";
    if (error->column >= 0)
        (void)snprintf(column, sizeof column, ", column %d", error->column);
    if (row < 0 || error->input == RF_INPUT_NONE)
        memcpy(latest.message, latest.cause, sizeof latest.cause);
    else
        (void)snprintf(latest.message, sizeof latest.message, "%s, row %lld%s: %.240s",
                       names[error->input], (long long)row, column, latest.cause);
}

rf_status team_first_failure(space_team *team, rf_status status)
{
    int first = status == RF_OK ? team->size : team->rank;
    team_reduce(team, &first, 1, MPI_INT, MPI_MIN);
    if (first == team->size)
        return RF_OK;
    if (first == team->rank) {
        latest.error.status = status;
        latest.rank = latest.rank < 0 ? first : latest.rank;
    }
    MPI_Request request;
    MPI_Ibcast(&latest, sizeof latest, MPI_BYTE, first, team->ranks, &request);
    await(team, &request, 0, 0);
    return latest.error.status;
}

/* ---- Moves ---- */

void team_reduce(space_team *team, void *values, size_t count, MPI_Datatype type, MPI_Op how)
{
    MPI_Aint start = 0;
    MPI_Aint extent = 0;
    MPI_Type_get_extent(type, &start, &extent);
    for (size_t done = 0; team->size > 1 && done < count; done += MOST_IN_REDUCTION) {
        size_t part = count - done < MOST_IN_REDUCTION ? count - done : MOST_IN_REDUCTION;
        MPI_Request request;
        MPI_Iallreduce(MPI_IN_PLACE, (char *)values + done * (size_t)extent, (int)part, type, how,
                       team->ranks, &request);
        await(team, &request, part * (size_t)extent, part * (size_t)extent);
    }
}

void team_gather(space_team *team, const void *own, size_t bytes, void *everyones)
{
    MPI_Request request;
    MPI_Iallgather(own, (int)bytes, MPI_BYTE, everyones, (int)bytes, MPI_BYTE, team->ranks,
                   &request);
    size_t moved = bytes * (size_t)(team->size - 1);
    await(team, &request, moved, moved);
}

void team_swap_counts(space_team *team, const size_t *to, size_t *from)
{
    MPI_Request request;
    MPI_Ialltoall(to, sizeof *to, MPI_BYTE, from, sizeof *from, MPI_BYTE, team->ranks, &request);
    size_t moved = sizeof *to * (size_t)(team->size - 1);
    await(team, &request, moved, moved);
}

static int slice_of(parcel whole, size_t offset)
{
    size_t left = whole.bytes > offset ? whole.bytes - offset : 0;
    return left < MOST_IN_MESSAGE ? (int)left : MOST_IN_MESSAGE;
}

/* Each rank starts with its neighbour, so that they do not all send to the same one at once. */
static int post_slices(space_team *team, size_t offset)
{
    int posted = 0;
    for (int step = 1; step < team->size; step++) {
        int source = (team->rank + team->size - step) % team->size;
        int bytes = slice_of(team->in[source], offset);
        if (bytes)
            MPI_Irecv((char *)team->in[source].data + offset, bytes, MPI_BYTE, source, 0,
                      team->ranks, &team->requests[posted++]);
        team->counters.bytes_in[team->phase] += (uint64_t)bytes;
    }
    for (int step = 1; step < team->size; step++) {
        int target = (team->rank + step) % team->size;
        int bytes = slice_of(team->out[target], offset);
        if (bytes)
            MPI_Isend((char *)team->out[target].data + offset, bytes, MPI_BYTE, target, 0,
                      team->ranks, &team->requests[posted++]);
        team->counters.bytes_out[team->phase] += (uint64_t)bytes;
    }
    return posted;
}

/* The ranks have just met in a collective, so all the time of a delivery counts as work. */
void team_deliver(space_team *team)
{
    int posted = 0;
    for (size_t offset = 0; (posted = post_slices(team, offset)); offset += MOST_IN_MESSAGE)
        complete(team->requests, posted, 2e-4);
    parcel own = team->out[team->rank];
    if (own.bytes && own.data != team->in[team->rank].data)
        memcpy(team->in[team->rank].data, own.data, own.bytes);
}

static void lay_out(parcel *parcels, int ranks, char *data, const size_t *counts, size_t bytes)
{
    size_t offset = 0;
    for (int rank = 0; rank < ranks; rank++) {
        size_t size = counts[rank] * bytes;
        parcels[rank] = (parcel){size ? data + offset : NULL, size};
        offset += size;
    }
}

void team_exchange(space_team *team, const void *out, const size_t *to, void *in,
                   const size_t *from, size_t bytes)
{
    lay_out(team->out, team->size, (char *)out, to, bytes);
    lay_out(team->in, team->size, in, from, bytes);
    team_deliver(team);
}

/* ---- Memory ---- */

/* Faults on small pages would cost as much as routing does. */
void *space_allocate(size_t count, size_t bytes)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, bytes, &total))
        return NULL;
    if (total < HUGE_PAGE)
        return malloc(total ? total : 1);
    void *block = NULL;
    if (posix_memalign(&block, HUGE_PAGE, total) != 0)
        return NULL;
    (void)madvise(block, total / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return block;
}

/* The spare room serves later rounds that are a little larger, and costs nothing until then. */
void *scratch_reserve(scratch *room, size_t count, size_t bytes)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, bytes, &total) || total > SIZE_MAX / 2)
        return NULL;
    if (room->data && total <= room->bytes)
        return room->data;
    free(room->data);
    room->bytes = total + total / 8;
    room->data = space_allocate(room->bytes, 1);
    return room->data;
}
