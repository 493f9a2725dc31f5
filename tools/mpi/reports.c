/* Gathers what each rank has measured, for --stats. */
#include "mpi/twins.h"
#include "mpi/world.h"

#include <sys/resource.h>

static rank_report report_of(const job *work, const space_counters *counted)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    world_traffic traffic = world_count_traffic();
    rank_report own = {.points = rf_index_describe(work->index)->points,
                       .peak_bytes = (size_t)usage.ru_maxrss * 1024,
                       .sent_bytes = traffic.sent,
                       .received_bytes = traffic.received,
                       .query_cpu_seconds = counted ? counted->busy_seconds[SPACE_QUERYING]
                                                    : work->stats->query_cpu_seconds,
                       .threads = work->stats->threads};
    for (size_t phase = 0; counted && phase < SPACE_PHASES; phase++) {
        own.sent_bytes += counted->bytes_out[phase];
        own.received_bytes += counted->bytes_in[phase];
    }
    return own;
}

/* A step takes as long as its slowest rank. */
static bool find_slowest(const peers *ranks, timings *own, failure *why)
{
    double seconds[] = {own->read, own->build, own->query, own->write};
    bool done = peers_most(ranks, seconds, sizeof seconds / sizeof *seconds, why);
    *own = (timings){seconds[0], seconds[1], seconds[2], seconds[3]};
    return done;
}

static const rank_report *gather_reports(const job *work, const space_counters *counted,
                                         failure *why)
{
    const peers *ranks = peers_of(work->given);
    rank_report own = report_of(work, counted);
    if (ranks)
        return peers_gather(ranks, &own, sizeof own, work->memory, why);
    rank_report *only = pool_allocate(work->memory, 1, sizeof *only, why);
    return only ? memcpy(only, &own, sizeof own) : NULL;
}

bool measure_ranks(job *work, failure *why)
{
    if (!work->given->stats)
        return true;
    const peers *ranks = peers_of(work->given);
    const space_counters *counted = ranks ? space_count_work(work->built->spread->all) : NULL;
    run_stats *stats = work->stats;
    size_t bytes = rf_index_describe(work->index)->bytes;
    size_t visits = counted ? counted->sendings : stats->queries;
    size_t before = 0;
    const rank_report *each = gather_reports(work, counted, why);
    if (!each || !find_slowest(ranks, &stats->seconds, why) ||
        !peers_add(ranks, &bytes, &before, why) || !peers_add(ranks, &visits, &before, why) ||
        !peers_add(ranks, &stats->tabled, &before, why))
        return false;
    stats->ranks = (rank_stats){ranks ? ranks->count : 1, each, work->built->points->points, bytes,
                                (double)visits / fmax((double)stats->queries, 1)};
    /* Each rank that a query goes to gives an answer, from its tables or not. */
    stats->answers = visits * work->radius_count;
    return true;
}
