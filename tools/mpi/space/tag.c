/* Tags. Ranges carry their ids to the regions, where each point keeps the lowest that holds it. */
#include "mpi/space/search_parts.h"
#include "mpi/space/searches.h"

#include <stdlib.h>

/* Arrivals lie in the order of their ids, so the first that holds a point has the lowest. */
static rf_status tag_round(const space *all, const routed *round, int64_t *firsts, int64_t *lowest)
{
    rf_status status = from_library(rf_tag(all->index, &round->arrived, &round->options, firsts));
    for (size_t point = 0; status == RF_OK && point < all->owned; point++) {
        if (firsts[point] < 0)
            continue;
        int64_t id;
        memcpy(&id, round->notes + (size_t)firsts[point] * round->note_stride, sizeof id);
        if (lowest[point] < 0 || id < lowest[point])
            lowest[point] = id;
    }
    return status;
}

static rf_status tag_regions(space *all, const route_plan *plan, int64_t *firsts, int64_t *lowest)
{
    for (size_t point = 0; point < all->owned; point++)
        lowest[point] = -1;
    router *post;
    rf_status status = router_open(all, plan, &post);
    for (const routed *round; (round = router_next(post, &status));)
        status = tag_round(all, round, firsts, lowest);
    router_close(post);
    return status;
}

rf_status space_tag(space *all, const space_ranges *ranges, const int64_t *range_ids,
                    int64_t first_range, const rf_query_options *options, int64_t *tags)
{
    if (ranges->ranges.around_points)
        return space_fail(RF_ERROR_UNSUPPORTED, "ranks do not tag by ranges around the points");
    team_begin(&all->team, SPACE_QUERYING);
    size_t numbered = range_ids ? 0 : count_ranges(all, ranges);
    int64_t *ids = space_allocate(numbered, sizeof *ids);
    int64_t *firsts = space_allocate(all->owned, sizeof *firsts);
    int64_t *lowest = space_allocate(all->owned, sizeof *lowest);
    rf_status status = agree_on_memory(all, RF_OK, ids && firsts && lowest);
    if (status == RF_OK) {
        for (size_t row = 0; row < numbered; row++)
            ids[row] = first_range + (int64_t)row;
        rf_query_options own = search_options(options);
        route_plan plan = {ranges, &own, .notes = range_ids ? range_ids : ids,
                           .note_bytes = sizeof *ids};
        status = tag_regions(all, &plan, firsts, lowest);
    }
    free(ids);
    free(firsts);
    status = send_to_readers(all, status, lowest, sizeof *lowest, tags);
    free(lowest);
    return team_end(&all->team, status);
}
