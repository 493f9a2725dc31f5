#include "engine/kinds/tradeoff/tradeoff.h"
#include "kernels/slack.h"

/* The band of a radius; RF_MOST_BANDS if it has none. */
static uint32_t band_of(const rf_tradeoff *t, double radius)
{
    double multiple = radius / t->design.least_radius;
    uint32_t last = t->design.bands - 1;
    if (!(multiple >= 1 && radius <= rf_band_radius(t, last) * t->design.ratio * (1 + 0x1p-50)))
        return RF_MOST_BANDS;
    uint32_t band = 63 - (uint32_t)__builtin_clzll((uint64_t)(int64_t)multiple);
    return band < last ? band : last;
}

double rf_tradeoff_error(const rf_index *index, double radius)
{
    const rf_tradeoff *t = index->own;
    uint32_t band = band_of(t, radius);
    return band < RF_MOST_BANDS ? t->geometry.error * rf_band_radius(t, band) : INFINITY;
}

/* A centre in cells of its band, and the patch that holds it. */
typedef struct location {
    double within[RF_CONE_AXES]; /* from the middle of its cell */
    size_t cell;                 /* in the patch */
    const rf_patch *patch;
} location;

RF_INLINE bool locate(const rf_tradeoff *t, uint32_t number, const double *centre, size_t stride,
                      location *found, int dims)
{
    const rf_band *band = &t->bands[number];
    double scale = 1 / (t->geometry.side * rf_band_radius(t, number));
    int64_t cell[RF_CONE_AXES];
    for (int axis = 0; axis < dims; axis++) {
        double at = centre[axis * stride] * scale - (double)band->cells.low[axis];
        if (!(at >= 0 && at < (double)band->cells.extent[axis]))
            return false;
        cell[axis] = (int64_t)at;
        found->within[axis] = at - (double)cell[axis] - 0.5;
    }
    uint32_t node = band->root;
    for (uint32_t bit = band->bits; node && !(node & RF_PATCH_BIT) && bit-- > 0;) {
        for (int axis = 0; axis < dims; axis++)
            node += (uint32_t)(cell[axis] >> bit & 1) << axis;
        node = t->nodes[node];
    }
    if (!(node & RF_PATCH_BIT))
        return false;
    const rf_patch *patch = found->patch = &t->patches[node & ~RF_PATCH_BIT];
    bool holds = true;
    found->cell = 0;
    for (int axis = 0; axis < dims; axis++) {
        size_t offset = (size_t)(cell[axis] + band->cells.low[axis] - patch->cells.low[axis]);
        holds &= offset < (size_t)patch->cells.extent[axis];
        found->cell = found->cell * (size_t)patch->cells.extent[axis] + offset;
    }
    return holds;
}

static rf_number scan_list(const rf_tradeoff *t, const rf_patch *patch, const double *centre,
                           size_t stride, double radius, rf_tally tally, const rf_number *tables)
{
    rf_number total = {0};
    for (size_t i = patch->first; i < patch->first + patch->listed; i++) {
        double squared = 0;
        for (int axis = 0; axis < t->geometry.dims; axis++) {
            double offset = t->listed[i].point[axis] - centre[axis * stride];
            squared += offset * offset;
        }
        rf_number own = tally == RF_TALLY_POINTS
                            ? (rf_number){.integer = (uint32_t)t->listed[i].count}
                            : tables[t->design.cells * t->geometry.entries + i];
        total = rf_combine(tally == RF_TALLY_REALS ? RF_ADD_REALS : RF_ADD_INTEGERS, total,
                           squared <= radius * radius ? own : (rf_number){0});
    }
    return total;
}

/* A ball is taken in the middle of its slack, if half of that is no less than its band's error. */
RF_INLINE uint32_t answer(const rf_index *index, const rf_rule *rule, const rf_packet *packet,
                          rf_tally tally, rf_column weights, rf_number *totals, int dims)
{
    const rf_tradeoff *t = index->own;
    const rf_geometry *g = &t->geometry;
    const char *tables =
        tally == RF_TALLY_POINTS ? (const char *)t->counts : (const char *)weights.tables;
    rf_cone_query queries[RF_PACKET];
    int lanes[RF_PACKET];
    int count = 0;
    uint32_t answered = 0;
    for (int lane = 0; tables && lane < packet->size; lane++) {
        slack_pair slack = slack_of(rule, packet->radii[lane]);
        double radius = packet->radii[lane] + (slack.outward - slack.inward) / 2;
        uint32_t band = packet->radii[lane] > 0 ? band_of(t, radius) : RF_MOST_BANDS;
        location at = {{0}, 0, NULL};
        if (band == RF_MOST_BANDS ||
            slack.outward + slack.inward < 2 * g->error * rf_band_radius(t, band) ||
            !locate(t, band, packet->numbers + lane, packet->stride, &at, dims))
            continue;
        answered |= 1U << lane;
        if (!rf_has_tables(at.patch)) {
            totals[lane] = scan_list(t, at.patch, packet->numbers + lane, packet->stride, radius,
                                     tally, weights.tables);
            continue;
        }
        queries[count].table =
            tables + (at.patch->first + at.cell) * g->entries * rf_entry_bytes(tally);
        queries[count].radius = (float)(radius / (rf_band_radius(t, band) * g->shell));
        for (int axis = 0; axis < RF_CONE_AXES; axis++)
            queries[count].centre[axis] = (float)(at.within[axis] * (g->side / g->shell));
        lanes[count++] = lane;
    }
    rf_number found[RF_PACKET];
    if (count)
        index->kernels->cones->read(&g->cones, queries, count, tally, found);
    for (int i = 0; i < count; i++)
        totals[lanes[i]] = found[i];
    return answered;
}

uint32_t rf_tradeoff_answer(const rf_index *index, const rf_rule *rule, const rf_packet *packet,
                            rf_tally tally, rf_column weights, rf_number *totals)
{
    return index->tree.dimensions == 2 ? answer(index, rule, packet, tally, weights, totals, 2)
                                       : answer(index, rule, packet, tally, weights, totals, 3);
}
