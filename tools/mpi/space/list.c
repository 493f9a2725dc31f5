/* Lists. The ranges are counted first, so that a round can be bounded by its ids. Each region then
 * sends its part of every list to the rank that read the range, which merges the parts. Slack is
 * not used, since a count and a list with slack could disagree. */
#include "mpi/space/search_parts.h"
#include "mpi/space/searches.h"

#include <stdlib.h>

/* Ids, and their distances if those are wanted. */
typedef struct matches {
    int64_t *ids;
    double *distances;
} matches;

typedef struct lister {
    space *all;
    rf_list_options wanted;
    bool excludes_self;
    rf_consumer *consume;
    void *context;
    int64_t total;

    router *post;
    const routed *round;
    size_t *to, *from; /* the ids for each rank, and from it */
    scratch lengths, replied_lengths, offsets, listed, received, merged;
} lister;

/* The distances lie after the ids. `ids` is NULL if there is no memory. */
static matches reserve_matches(const lister *own, scratch *room, size_t count)
{
    bool measured = own->wanted.distances;
    int64_t *ids = scratch_reserve(room, count, sizeof *ids + measured * sizeof(double));
    return (matches){ids, ids && measured ? (void *)(ids + count) : NULL};
}

static void move_match(matches to, size_t place, matches from, size_t at)
{
    to.ids[place] = from.ids[at];
    if (to.distances && from.distances)
        to.distances[place] = from.distances[at];
}

/* ---- In a region ---- */

/* Ranges around the points carry their own ids, by which `once` and exclude_self go. */
static void keep_members(const lister *own, const rf_members *members, int64_t *lengths,
                         matches kept)
{
    size_t count = 0;
    for (size_t range = 0; range < members->ranges; range++) {
        int64_t self = -1;
        if (own->wanted.once || own->excludes_self)
            memcpy(&self, own->round->notes + range * own->round->note_stride, sizeof self);
        size_t first = count;
        for (int64_t at = members->offsets[range]; at < members->offsets[range + 1]; at++) {
            kept.ids[count] = own->all->ids[members->ids[at]];
            if (kept.distances)
                kept.distances[count] = members->distances[at];
            count += own->wanted.once ? kept.ids[count] > self : kept.ids[count] != self;
        }
        lengths[range] = (int64_t)(count - first);
    }
}

/* Collective. Lists the arrivals, and tells each range's rank how long its list is here. */
static rf_status list_arrivals(lister *own, matches *kept)
{
    const routed *round = own->round;
    rf_list_options wanted = own->wanted;
    wanted.once = false;
    rf_members *members = NULL;
    rf_status status = from_library(
        rf_list_with(own->all->index, &round->arrived, &round->options, &wanted, &members));
    int64_t *lengths = scratch_reserve(&own->lengths, round->arrivals, sizeof *lengths);
    int64_t *replies = scratch_reserve(&own->replied_lengths, round->sendings, sizeof *replies);
    if (status == RF_OK) {
        *kept = reserve_matches(own, &own->listed, (size_t)members->total);
        if (lengths && replies && kept->ids)
            keep_members(own, members, lengths, *kept);
        else
            status = space_out_of_memory();
    }
    rf_members_free(members);
    return router_reply(own->post, status, lengths, sizeof *lengths, replies);
}

/* ---- On the rank that read the ranges ---- */

/* Adds up the lengths of each rank's ranges, and returns their total. */
static size_t add_by_rank(const lister *own, const int64_t *lengths, const size_t *ranges,
                          size_t *sums)
{
    size_t total = 0;
    for (int rank = 0; rank < own->all->team.size; rank++) {
        sums[rank] = 0;
        for (size_t i = 0; i < ranges[rank]; i++)
            sums[rank] += (size_t)*lengths++;
        total += sums[rank];
    }
    return total;
}

/* Merges `count` matches from `first` on into the list from `start` up to `end`, from the back. */
static void merge_part(const lister *own, matches list, size_t start, size_t end, matches parts,
                       size_t first, size_t count)
{
    while (count) {
        size_t place = end + count - 1;
        if (!own->wanted.unordered && end > start &&
            list.ids[end - 1] > parts.ids[first + count - 1])
            move_match(list, place, list, --end);
        else
            move_match(list, place, parts, first + --count);
    }
}

/* `offsets` has room for two numbers a range, and one more. */
static void merge_parts(const lister *own, matches parts, int64_t *offsets, matches lists)
{
    const routed *round = own->round;
    size_t ranges = round->end - round->first;
    memset(offsets, 0, (ranges + 1) * sizeof *offsets);
    const int64_t *length = own->replied_lengths.data;
    for (int rank = 0; rank < own->all->team.size; rank++)
        for (size_t i = 0; i < round->to[rank]; i++)
            offsets[round->rows[rank][i] - round->first + 1] += *length++;
    int64_t *ends = offsets + ranges + 1;
    for (size_t range = 0; range < ranges; range++) {
        ends[range] = offsets[range];
        offsets[range + 1] += offsets[range];
    }
    length = own->replied_lengths.data;
    size_t first = 0;
    for (int rank = 0; rank < own->all->team.size; rank++)
        for (size_t i = 0; i < round->to[rank]; i++) {
            size_t range = round->rows[rank][i] - round->first;
            merge_part(own, lists, (size_t)offsets[range], (size_t)ends[range], parts, first,
                       (size_t)*length);
            ends[range] += *length;
            first += (size_t)*length++;
        }
}

static rf_status list_round(lister *own)
{
    const routed *round = own->round;
    space_team *team = &own->all->team;
    matches kept = {0};
    rf_status status = list_arrivals(own, &kept);
    if (status != RF_OK)
        return status;
    add_by_rank(own, own->lengths.data, round->from, own->to);
    size_t count = add_by_rank(own, own->replied_lengths.data, round->to, own->from);
    size_t ranges = round->end - round->first;
    matches parts = reserve_matches(own, &own->received, count);
    matches lists = reserve_matches(own, &own->merged, count);
    int64_t *offsets = scratch_reserve(&own->offsets, 2 * ranges + 1, sizeof *offsets);
    status = agree_on_memory(own->all, RF_OK, parts.ids && lists.ids && offsets);
    if (status != RF_OK)
        return status;
    team_exchange(team, kept.ids, own->to, parts.ids, own->from, sizeof *parts.ids);
    if (own->wanted.distances)
        team_exchange(team, kept.distances, own->to, parts.distances, own->from, sizeof(double));
    merge_parts(own, parts, offsets, lists);
    rf_members piece = {round->first, ranges,          offsets, lists.ids,
                        own->total,   lists.distances, NULL};
    return own->consume(own->context, &piece)
               ? RF_OK
               : space_fail(RF_ERROR_CANCELLED, "cancelled by a callback");
}

static rf_status count_round(lister *own)
{
    matches kept;
    rf_status status = list_arrivals(own, &kept);
    if (status == RF_OK)
        own->total +=
            (int64_t)add_by_rank(own, own->replied_lengths.data, own->round->to, own->from);
    return status;
}

/* The count has told to how many ranks the ranges go, so these passes do not add to that. */
static rf_status run_pass(lister *own, const route_plan *plan, rf_status (*serve)(lister *))
{
    uint64_t sendings = own->all->team.counters.sendings;
    rf_status status = router_open(own->all, plan, &own->post);
    while ((own->round = router_next(own->post, &status)))
        status = serve(own);
    router_close(own->post);
    own->all->team.counters.sendings = sendings;
    return status;
}

/* No count knows which ids are above a range's own, so the total for `once` takes a pass. */
static rf_status list_counted(lister *own, route_plan plan)
{
    plan.reply_bytes = 3 * sizeof(int64_t);
    plan.load_bytes = sizeof(int64_t) + own->wanted.distances * sizeof(double);
    plan.is_uncounted = true;
    rf_status status = RF_OK;
    if (own->wanted.once) {
        rf_list_options wanted = own->wanted;
        own->wanted.distances = false;
        own->wanted.unordered = true;
        status = run_pass(own, &plan, count_round);
        own->wanted = wanted;
    } else {
        for (size_t row = 0, rows = count_ranges(own->all, plan.ranges); row < rows; row++)
            own->total += plan.loads[row];
    }
    return status == RF_OK ? run_pass(own, &plan, list_round) : status;
}

/* Lists leave in the order of the input, so the points go back to their readers to be centres. */
static rf_status list_around_points(lister *own, route_plan plan)
{
    space *all = own->all;
    size_t row_bytes = all->dimensions * sizeof(double);
    double *centres = space_allocate(all->read, row_bytes);
    int64_t *ids = space_allocate(all->read, sizeof *ids);
    rf_status status = centres && ids ? RF_OK : space_out_of_memory();
    status = send_to_readers(all, status, all->points, row_bytes, centres);
    status = send_to_readers(all, status, all->ids, sizeof *ids, ids);
    space_ranges ranges = with_centres(&plan.ranges->ranges, centres, all->read, all->dimensions);
    plan.ranges = &ranges;
    plan.notes = ids;
    plan.note_bytes = sizeof *ids;
    if (status == RF_OK)
        status = list_counted(own, plan);
    free(centres);
    free(ids);
    return status;
}

static rf_status check_list(const lister *own, const rf_ranges *ranges)
{
    const rf_list_options *wanted = &own->wanted;
    if (own->excludes_self && !ranges->around_points)
        return space_fail(RF_ERROR_ARGUMENT, "exclude_self needs ranges around the points");
    if (wanted->displacements)
        return space_fail(RF_ERROR_UNSUPPORTED, "ranks do not list displacements");
    if (count_radii(ranges) != 1)
        return space_fail(RF_ERROR_ARGUMENT, "a list takes one radius for each range");
    if (wanted->once && !ranges->around_points)
        return space_fail(RF_ERROR_ARGUMENT,
                          "listing each pair once needs ranges around the points");
    if (wanted->once && !have_common_radii(own->all, ranges))
        return space_fail(RF_ERROR_ARGUMENT,
                          "listing each pair once needs one radius for all ranges, since a point "
                          "could otherwise hold another that does not hold it");
    return RF_OK;
}

rf_status space_list_stream(space *all, const space_ranges *ranges, const rf_query_options *options,
                            const rf_list_options *wanted, rf_consumer *consume, void *context)
{
    team_begin(&all->team, SPACE_QUERYING);
    rf_query_options given = search_options(options);
    lister own = {all,
                  wanted ? *wanted : rf_list_defaults(),
                  given.exclude_self,
                  consume,
                  context,
                  .to = space_allocate((size_t)all->team.size, sizeof *own.to),
                  .from = space_allocate((size_t)all->team.size, sizeof *own.from)};
    int64_t *counts = space_allocate(count_ranges(all, ranges), sizeof *counts);
    rf_status status =
        agree_on_memory(all, check_list(&own, &ranges->ranges), own.to && own.from && counts);
    if (status == RF_OK && !ranges->ranges.around_points && (given.eps != 0 || given.abs_eps != 0))
        status = check_ranges(all, ranges, &given);
    rf_query_options exact = exact_options(options);
    exact.exclude_self = given.exclude_self;
    rf_results results = rf_results_of(RF_RESULT_INT64, counts);
    if (status == RF_OK)
        status = space_ask(all, rf_fold_named("count"), NULL, ranges, &exact, &results);
    exact.exclude_self = false;
    exact.progress = given.progress;
    route_plan plan = {ranges, &exact, .loads = counts};
    if (status == RF_OK)
        status = ranges->ranges.around_points ? list_around_points(&own, plan)
                                              : list_counted(&own, plan);
    void *blocks[] = {counts,           own.to,           own.from,
                      own.lengths.data, own.offsets.data, own.replied_lengths.data,
                      own.listed.data,  own.merged.data,  own.received.data};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    return team_end(&all->team, status);
}
