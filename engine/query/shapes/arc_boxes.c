/* Bounds every chain's great-circle arcs in degrees, and finds the rings that hold a pole. */
#include "engine/query/shapes/polygons.h"

#include "kernels/geometry/arcs.h"
#include "kernels/geometry/sphere.h"

/* Ends that are nearer than this, in radians, to being opposite do not fix an arc. */
#define ALMOST_OPPOSITE 1e-8

static const rf_arc_box empty_box = {.low = {INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY}};

static void widen(rf_arc_box *box, const double *low, const double *high)
{
    for (int axis = 0; axis < 2; axis++) {
        box->low[axis] = rf_lesser(box->low[axis], low[axis]);
        box->high[axis] = rf_greater(box->high[axis], high[axis]);
    }
}

/* The farthest north that an arc comes whose ends are no farther north than `latitude`. */
static double summit(double latitude, double longitudes)
{
    if (latitude <= 0)
        return latitude;
    double narrowing = cosine_of(rf_lesser(longitudes * (1 + 0x1p-50), 180) / 2);
    return atan2(sin(latitude * RADIANS), cosine_of(latitude) * narrowing) / RADIANS + 0x1p-40;
}

static rf_arc_box box_of_edges(const rf_capsules *all, rf_stretch ends)
{
    double(*vertices)[2] = all->outlines->vertices;
    rf_arc_box box = empty_box;
    box.first = rf_meridian_of(vertices[ends.first][0]);
    box.last = rf_meridian_of(vertices[ends.last][0]);
    for (uint32_t i = ends.first; i <= ends.last; i++) {
        const double place[] = {rf_meridian_of(vertices[i][0]), vertices[i][1]};
        widen(&box, place, place);
    }
    double longest = 0;
    for (uint32_t i = ends.first; i < ends.last; i++) {
        rf_sweep sweep = rf_sweep_of(vertices[i], vertices[i + 1]);
        longest = rf_greater(longest, fabs(sweep.degrees));
        box.wraps ^= sweep.crossings % 2 != 0;
        if (sweep.crossings) {
            box.low[0] = -180;
            box.high[0] = 180;
        }
        double middle[3];
        if (2 * rf_chord_middle(all->vectors[i], all->vectors[i + 1], middle) < ALMOST_OPPOSITE)
            box.flaw = "an edge joins opposite places on the globe, so it has no one great circle; "
                       "add a vertex between them";
    }
    box.low[1] = -summit(-box.low[1], longest);
    box.high[1] = summit(box.high[1], longest);
    return box;
}

/* Of the unit sphere, between a ring and the north pole: a triangle for each edge. */
static double area_to_the_north(const rf_outlines *outlines, rf_stretch ends)
{
    double area = 0;
    for (uint32_t i = ends.first; i < ends.last; i++) {
        const double *from = outlines->vertices[i];
        const double *to = outlines->vertices[i + 1];
        rf_sweep sweep = rf_sweep_of(from, to);
        double angle = sweep.degrees * RADIANS;
        double tangents = tan((90 - from[1]) * RADIANS / 2) * tan((90 - to[1]) * RADIANS / 2);
        if (sweep.pole < 0)
            area += 2 * angle;
        else if (sweep.pole == 0)
            area += 2 * atan2(tangents * sin(angle), 1 + tangents * cos(angle));
    }
    return fabs(area);
}

/* A ring that goes round the poles holds its smaller side, and the equator holds the north. */
static void close_ring(const rf_capsules *all, uint32_t index, rf_stretch ends)
{
    rf_arc_box *box = &all->boxes[index];
    if (!all->has_inside || !box->wraps || ends.first == ends.last)
        return;
    box->holds_south = area_to_the_north(all->outlines, ends) > 2 * M_PI + 1e-9;
    box->wraps = false;
    const double pole[] = {0, box->holds_south ? -90 : 90};
    widen(box, pole, pole);
}

static rf_stretch bound(const rf_capsules *all, uint32_t index)
{
    const rf_chain *chain = &all->outlines->chains[index];
    rf_arc_box *box = &all->boxes[index];
    if (chain->edges) {
        rf_stretch ends = {chain->link, chain->link + chain->edges};
        *box = box_of_edges(all, ends);
        return ends;
    }
    rf_stretch before = bound(all, index + 1);
    rf_stretch after = bound(all, chain->link);
    bool joined = rf_are_joined(before, after);
    if (!joined) {
        close_ring(all, index + 1, before);
        close_ring(all, chain->link, after);
    }
    const rf_arc_box *second = &all->boxes[chain->link];
    *box = box[1];
    widen(box, second->low, second->high);
    box->last = joined ? second->last : box->first;
    box->wraps ^= second->wraps;
    box->holds_south = false;
    box->flaw = box->flaw ? box->flaw : second->flaw;
    return joined ? (rf_stretch){before.first, after.last} : (rf_stretch){0, 0};
}

bool rf_bound_arcs(const rf_capsules *all, uint32_t root)
{
    const rf_chain *whole = &all->outlines->chains[root];
    rf_arc_box *box = &all->boxes[root];
    *box = empty_box;
    if (whole->low[0] > whole->high[0])
        return false;
    if (whole->low[1] < -90 || whole->high[1] > 90)
        box->flaw = "a latitude is not from -90 to 90; the order is longitude, then latitude";
    else if (whole->low[0] < -540 || whole->high[0] > 540)
        box->flaw = "a longitude is not from -540 to 540";
    else
        close_ring(all, root, bound(all, root));
    return !box->flaw;
}
