#include "mpi/world.h"

#include "mpi/notes.h"

#include <limits.h>
#include <mpi.h>
#include <time.h>

enum { NO_RANK = INT_MAX, POLLS_AWAKE = 64, NAP_STEP_NS = 2000, LONGEST_NAP_NS = 500000 };

static peers everyone;
static int culprit = NO_RANK;
static world_traffic traffic;

/* ---- Waiting ---- */

/* MPI's own waiting spins, which takes the core from a rank or a thread that has work. */
static void pause_after(long polls)
{
    long nap = (polls - POLLS_AWAKE) * NAP_STEP_NS;
    if (nap > 0)
        nanosleep(&(struct timespec){.tv_nsec = nap < LONGEST_NAP_NS ? nap : LONGEST_NAP_NS}, NULL);
}

static void doze_until(MPI_Request request)
{
    int is_over = 0;
    for (long polls = 0; !is_over; polls++) {
        pause_after(polls);
        MPI_Request_get_status(request, &is_over, MPI_STATUS_IGNORE);
    }
}

/* ---- Agreeing ---- */

/* A rank that has a message to give comes before any that has none. */
static bool agree(bool done, bool has_message)
{
    if (culprit != NO_RANK)
        return false;
    int own = (int)(everyone.own + (has_message ? 0 : everyone.count));
    int least[] = {done ? NO_RANK : own, !has_waiting_notes()};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, least, 2, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    doze_until(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (!least[1])
        pass_notes(&everyone);
    if (least[0] != NO_RANK)
        culprit = least[0] % (int)everyone.count;
    return culprit == NO_RANK;
}

bool world_agree(bool done)
{
    return agree(done, true) && done;
}

bool world_agree_on(bool done, failure *why)
{
    if (agree(done, !done && *why->message))
        return done;
    if ((size_t)culprit != everyone.own)
        *why = (failure){.exit_status = EXIT_BAD_RUN};
    return false;
}

void world_blame(size_t rank)
{
    culprit = culprit == NO_RANK ? (int)rank : culprit;
}

bool world_has_failed(void)
{
    return culprit != NO_RANK;
}

bool world_conclude(bool done, failure *why)
{
    done = world_agree_on(done, why);
    if (!done)
        MPI_Bcast(&why->exit_status, 1, MPI_INT, culprit, MPI_COMM_WORLD);
    forget_notes();
    return done;
}

/* ---- The peers ---- */

static bool gather(const void *own, size_t size, void *all, failure *why)
{
    if (!world_agree_on(true, why))
        return false;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(own, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, MPI_COMM_WORLD, &request);
    doze_until(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    traffic.sent += size * (everyone.count - 1);
    traffic.received += size * (everyone.count - 1);
    return true;
}

static void send_to(size_t rank, const void *bytes, size_t size)
{
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(bytes, (int)size, MPI_BYTE, (int)rank, 0, MPI_COMM_WORLD, &request);
    doze_until(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    traffic.sent += size;
}

/* Once the message has begun to arrive, the rest comes fastest without naps. */
static void receive_from(size_t rank, void *bytes, size_t size)
{
    int has_come = 0;
    for (long polls = 0; !has_come; polls++) {
        pause_after(polls);
        MPI_Iprobe((int)rank, 0, MPI_COMM_WORLD, &has_come, MPI_STATUS_IGNORE);
    }
    MPI_Recv(bytes, (int)size, MPI_BYTE, (int)rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    traffic.received += size;
}

const peers *world_join(void)
{
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    everyone = (peers){(size_t)rank, (size_t)size, gather, send_to, receive_from};
    if (size > 1)
        collect_notes(rank == 0);
    return &everyone;
}

world_traffic world_count_traffic(void)
{
    return traffic;
}
