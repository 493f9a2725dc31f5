#include "engine/query/batch/lanes.h"

#include "kernels/lanes.h"

rf_query rf_query_in_lane(const rf_packet_query *shared, int lane, double numbers[RF_AXES])
{
    rf_query query = shared->common;
    query.range = rf_range_in_lane(&shared->packet, lane, numbers);
    query.range.row = shared->rows[lane];
    uint32_t self = shared->packet.self;
    query.self = self == RF_NO_POSITION ? self : self + (uint32_t)lane;
    query.result = shared->results[lane];
    return query;
}

typedef struct fan {
    rf_lane_sink sink;
    char *sinks;
    size_t stride;
    int64_t *counts;
} fan;

static rf_sink *sink_of(const fan *own, uint32_t lane)
{
    return (rf_sink *)(own->sinks + lane * own->stride);
}

static void fan_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    const fan *own = (fan *)sink;
    unsigned slots[RF_PACKET] = {0};
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        for (uint32_t lanes = cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes; lanes;
             lanes &= lanes - 1) {
            slots[rf_lowest(lanes)] |= 1U << slot;
            own->counts[rf_lowest(lanes)] += cells->node->count[slot];
        }
    }
    for (uint32_t lanes = cells->lanes; lanes; lanes &= lanes - 1) {
        rf_sink *next = sink_of(own, (uint32_t)rf_lowest(lanes));
        if (slots[rf_lowest(lanes)])
            next->cells(next, cells->index, slots[rf_lowest(lanes)], 0);
    }
}

static void fan_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    const fan *own = (fan *)sink;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        rf_sink *next = sink_of(own, hit->lane);
        next->points(next, hit->first, RF_RUN, hit->mask);
        own->counts[hit->lane] += __builtin_popcount(hit->mask);
    }
}

void rf_walk_lanes_apart(const rf_packet_query *shared, rf_sink *sinks, size_t stride,
                         int64_t counts[RF_PACKET])
{
    memset(counts, 0, RF_PACKET * sizeof *counts);
    fan own = {{.cells = fan_cells, .points = fan_points}, (char *)sinks, stride, counts};
    rf_walk_lanes(shared, &own.sink);
}

uint32_t rf_look_up_lanes(rf_packet_query *shared, rf_tally tally, rf_column weights,
                          rf_number totals[RF_PACKET])
{
    const rf_index *index = shared->common.index;
    if (!shared->uses_tables)
        return 0;
    return shared->tabled = index->structure->look_up(index, &shared->common.rule, &shared->packet,
                                                      tally, weights, totals);
}

void rf_count_lanes(rf_packet_query *shared, int64_t counts[RF_PACKET])
{
    const rf_query *common = &shared->common;
    rf_packet *packet = &shared->packet;
    rf_number tabled[RF_PACKET];
    uint32_t found = rf_look_up_lanes(shared, RF_TALLY_POINTS, (rf_column){0}, tabled);
    uint32_t walked[RF_PACKET] = {0};
    uint32_t lanes = packet->lanes;
    packet->lanes &= ~found;
    if (packet->lanes)
        common->shape->packet(&common->index->tree, &common->rule, packet, NULL, walked);
    packet->lanes = lanes;
    for (int lane = 0; lane < RF_PACKET; lane++)
        counts[lane] = walked[lane];
    for (; found; found &= found - 1)
        counts[rf_lowest(found)] = tabled[rf_lowest(found)].integer;
    for (int lane = 0; packet->self != RF_NO_POSITION && lane < packet->size; lane++)
        counts[lane] -= rf_holds_centre(&common->rule, packet->radii[lane]);
}
