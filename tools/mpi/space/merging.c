#include "mpi/space/merging.h"

#include "mpi/space/ranges.h"
#include "mpi/space/router.h"

#include <stdlib.h>

/* Each array of pointers has one for each plane. */
typedef struct merger {
    space *all;
    const question *asked;
    void **whole;              /* the results of the ranges that this rank routes */
    void **answers, **replies; /* of a round */
    void **none;               /* the results of a range without points */
    void **into, **part;       /* those of one range in a merge */
    scratch *rooms;            /* of the answers, the replies, `none`, and owned points' results */
    scratch answered;          /* for each range of a round, whether it has a part already */
    bool has_own_part;         /* every range starts with that of this rank's region */
    size_t tabled;
} merger;

enum { ANSWERS, REPLIES, NONE, OWNED, ROOMS, POINTER_ARRAYS = 6 };

static size_t range_bytes(const question *asked, size_t plane_number)
{
    return asked->planes[plane_number].bytes * asked->width;
}

static rf_status reserve(merger *m, size_t room, size_t ranges, void **planes)
{
    for (size_t i = 0; i < m->asked->plane_count; i++) {
        if (!m->asked->planes[i].bytes)
            continue;
        planes[i] = scratch_reserve(&m->rooms[i * ROOMS + room], ranges, range_bytes(m->asked, i));
        if (!planes[i])
            return space_out_of_memory();
    }
    return RF_OK;
}

static rf_status answer(merger *m, const rf_ranges *ranges, rf_query_options options, void **planes,
                        size_t count)
{
    size_t tabled = 0;
    options.tabled = &tabled;
    rf_status status =
        m->asked->answer(m->asked, ranges, &options, planes, count * m->asked->width);
    m->tabled += tabled;
    return from_library(status);
}

/* ---- Merging a round ---- */

static void point_at(const question *asked, void *const *planes, size_t range, void **pointers)
{
    for (size_t i = 0; i < asked->plane_count; i++)
        pointers[i] = planes[i] ? (char *)planes[i] + range * range_bytes(asked, i) : NULL;
}

/* Most ranges have one part, which is copied. A copy of a constant size is one instruction. */
static void copy_first_parts(const merger *m, const size_t *rows, size_t count, size_t reply,
                             const bool *answered, size_t first)
{
    for (size_t p = 0; p < m->asked->plane_count; p++) {
        size_t bytes = range_bytes(m->asked, p);
        if (!bytes)
            continue;
        char *whole = m->whole[p];
        const char *parts = (const char *)m->replies[p] + reply * bytes;
        for (size_t i = 0; i < count; i++) {
            if (answered[rows[i] - first])
                continue;
            if (bytes == sizeof(double))
                memcpy(whole + rows[i] * bytes, parts + i * bytes, sizeof(double));
            else
                memcpy(whole + rows[i] * bytes, parts + i * bytes, bytes);
        }
    }
}

static rf_status merge_later_parts(const merger *m, const size_t *rows, size_t count, size_t reply,
                                   bool *answered, size_t first)
{
    for (size_t i = 0; i < count; i++) {
        if (answered[rows[i] - first]) {
            point_at(m->asked, m->whole, rows[i], m->into);
            point_at(m->asked, m->replies, reply + i, m->part);
            rf_status status = m->asked->merge(m->asked, m->into, m->part);
            if (status != RF_OK) {
                from_library(status);
                space_record_row(-1);
                return status;
            }
        }
        answered[rows[i] - first] = true;
    }
    return RF_OK;
}

static rf_status merge_round(merger *m, const routed *round)
{
    size_t count = round->end - round->first;
    bool *answered = scratch_reserve(&m->answered, count, sizeof *answered);
    if (!answered)
        return space_out_of_memory();
    memset(answered, m->has_own_part, count);
    rf_status status = RF_OK;
    size_t reply = 0;
    for (int rank = 0; status == RF_OK && rank < m->all->team.size; rank++) {
        const size_t *rows = round->rows[rank];
        copy_first_parts(m, rows, round->to[rank], reply, answered, round->first);
        status = merge_later_parts(m, rows, round->to[rank], reply, answered, round->first);
        reply += round->to[rank];
    }
    for (size_t i = 0; i < count; i++)
        for (size_t p = 0; !answered[i] && p < m->asked->plane_count; p++) {
            size_t bytes = range_bytes(m->asked, p);
            if (bytes)
                memcpy((char *)m->whole[p] + (round->first + i) * bytes, m->none[p], bytes);
        }
    return status;
}

static rf_status run_rounds(merger *m, const space_ranges *ranges, const rf_query_options *options)
{
    const question *asked = m->asked;
    route_plan plan = {ranges, options, .skips_own = m->has_own_part};
    for (size_t i = 0; i < asked->plane_count; i++)
        plan.reply_bytes += range_bytes(asked, i);
    router *post = NULL;
    rf_status status = router_open(m->all, &plan, &post);
    for (const routed *round; (round = router_next(post, &status));) {
        status = reserve(m, ANSWERS, round->arrivals, m->answers);
        if (status == RF_OK)
            status = reserve(m, REPLIES, round->sendings, m->replies);
        if (status == RF_OK)
            status = answer(m, &round->arrived, round->options, m->answers, round->arrivals);
        status = team_agree(&m->all->team, status);
        for (size_t i = 0; status == RF_OK && i < asked->plane_count; i++)
            team_exchange(&m->all->team, m->answers[i], round->from, m->replies[i], round->to,
                          range_bytes(asked, i));
        if (status == RF_OK)
            status = merge_round(m, round);
    }
    router_close(post);
    return status;
}

/* ---- The three ways to answer ---- */

/* This rank's index answers alone: all of a question on one rank, or its own part. */
static rf_status answer_here(merger *m, const rf_ranges *ranges, const rf_query_options *options,
                             size_t count)
{
    rf_query_options own = plain_options(options);
    if (options) {
        own.exclude_self = options->exclude_self;
        own.progress = options->progress;
        own.progress_context = options->progress_context;
    }
    m->all->team.counters.sendings += count;
    return team_agree(&m->all->team, answer(m, ranges, own, m->whole, count));
}

/* A point's owner asks for it. Only its own index holds the point itself, and may leave it out. */
static rf_status answer_around_points(merger *m, const rf_ranges *ranges,
                                      const rf_query_options *options)
{
    space *all = m->all;
    owned_ranges owned;
    rf_status status = own_ranges(all, ranges, &owned);
    if (status == RF_OK)
        status = team_agree(&all->team, reserve(m, OWNED, all->owned, m->whole));
    if (status == RF_OK)
        status = answer_here(m, &owned.around, options, all->owned);
    rf_query_options plain = plain_options(options);
    m->has_own_part = true;
    if (status == RF_OK)
        status = run_rounds(m, &owned.plain, &plain);
    free(owned.radii);
    for (size_t i = 0; i < m->asked->plane_count; i++)
        if (m->asked->planes[i].bytes)
            status = send_to_readers(all, status, m->whole[i], range_bytes(m->asked, i),
                                     m->asked->planes[i].data);
    return status;
}

static rf_status answer_all(merger *m, const space_ranges *ranges, const rf_query_options *options)
{
    if (m->all->team.size == 1) {
        m->all->team.counters.queries += count_ranges(m->all, ranges);
        return answer_here(m, &ranges->ranges, options, count_ranges(m->all, ranges));
    }
    if (ranges->ranges.around_points)
        return answer_around_points(m, &ranges->ranges, options);
    if (options && options->exclude_self)
        return team_agree(&m->all->team, space_fail(RF_ERROR_ARGUMENT,
                                                    "exclude_self needs ranges around the points"));
    return run_rounds(m, ranges, options);
}

static rf_status prepare(merger *m, size_t count)
{
    const question *asked = m->asked;
    size_t planes = asked->plane_count;
    m->whole = (void **)calloc(POINTER_ARRAYS * planes, sizeof(void *));
    m->rooms = calloc(ROOMS * planes, sizeof *m->rooms);
    if (!m->whole || !m->rooms)
        return space_out_of_memory();
    m->answers = m->whole + planes;
    m->replies = m->answers + planes;
    m->none = m->replies + planes;
    m->into = m->none + planes;
    m->part = m->into + planes;
    for (size_t i = 0; i < planes; i++) {
        plane *own = &asked->planes[i];
        own->is_allocated = own->bytes && !own->data;
        if (own->is_allocated && !(own->data = space_allocate(count, range_bytes(asked, i))))
            return space_out_of_memory();
        m->whole[i] = own->bytes ? own->data : NULL;
    }
    rf_status status = reserve(m, NONE, 1, m->none);
    if (status == RF_OK)
        asked->clear(asked, m->none);
    return status;
}

rf_status ask_regions(space *all, rf_status status, const question *asked,
                      const space_ranges *ranges, const rf_query_options *options)
{
    merger m = {.all = all, .asked = asked};
    if (status == RF_OK && options && options->result_stride)
        status = space_fail(RF_ERROR_UNSUPPORTED, "the results of several ranks are packed");
    if (status == RF_OK)
        status = prepare(&m, count_ranges(all, ranges));
    status = team_agree(&all->team, status);
    if (status == RF_OK)
        status = answer_all(&m, ranges, options);
    if (options && options->tabled)
        *options->tabled = m.tabled;
    for (size_t i = 0; m.rooms && i < ROOMS * asked->plane_count; i++)
        free(m.rooms[i].data);
    free(m.rooms);
    free((void *)m.whole);
    free(m.answered.data);
    return status;
}

void free_planes(const question *asked)
{
    for (size_t i = 0; i < asked->plane_count; i++)
        if (asked->planes[i].is_allocated)
            free(asked->planes[i].data);
}

rf_status check_sums(const space_weights *weights)
{
    if (weights && weights->overflows)
        return space_fail(RF_ERROR_LIMIT, "a sum of these weights could pass the limit of %s",
                          weights->integers ? "a 64-bit integer, 9.2e18" : "a double, 1.8e308");
    return RF_OK;
}
