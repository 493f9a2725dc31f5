/* Simplices and polytopes by halfboxes (section 4.2 of the paper), and any convex range by quadtree
 * boxes (section 5). A note is the number of planes, at the front, that are near the place. */
#include "engine/kinds/sketch/quadtree.h"

enum { MOST_PAIRED = 6 };

static double height_at(const rf_plane *plane, const double *point, int dims)
{
    double height = -plane->offset;
    for (int axis = 0; axis < dims; axis++)
        height += plane->normal[axis] * point[axis];
    return height;
}

static double rise_over(const rf_plane *plane, const rf_place *place, int dims)
{
    double rise = 0;
    for (int axis = 0; axis < dims; axis++)
        rise += fabs(plane->normal[axis]) * place->half[axis];
    return rise;
}

/* Over the place grown by `reach`, the least of the greater of two heights, each times `sign`. By
 * duality that is the best bound from a mixture of the two, which is at an end, or where the
 * mixture is level along an axis. */
static double least_of_greater(const rf_plane *a, const rf_plane *b, double sign,
                               const rf_place *place, double reach, int dims)
{
    double at_a = sign * height_at(a, place->middle, dims);
    double at_b = sign * height_at(b, place->middle, dims);
    double best = -INFINITY;
    for (int i = 0; i < dims + 2; i++) {
        if (i < dims && a->normal[i] * b->normal[i] >= 0)
            continue;
        double share = i < dims ? b->normal[i] / (b->normal[i] - a->normal[i]) : i - dims;
        double least = share * at_a + (1 - share) * at_b;
        for (int axis = 0; axis < dims; axis++)
            least -= fabs(share * a->normal[axis] + (1 - share) * b->normal[axis]) *
                     (place->half[axis] + reach);
        best = rf_greater(best, least);
    }
    return best;
}

/* ---- Whether a box meets a polytope ---- */

typedef struct probe {
    const rf_plane *planes;
    int dims;
    double tolerance;
    double point[RF_SKETCH_AXES];
    double held[RF_SKETCH_AXES]
               [RF_SKETCH_AXES]; /* orthonormal: the point may not move along them */
} probe;

/* Moves the point below the first `count` planes, if it can. Where it is above one and below those
 * before, some solution lies on that plane if any does, as in Seidel's linear programming. */
static bool satisfy(probe *p, int count, int held)
{
    for (int i = 0; i < count; i++) {
        double height = height_at(&p->planes[i], p->point, p->dims);
        if (height <= p->tolerance)
            continue;
        if (held == p->dims || held >= RF_SKETCH_AXES)
            return false;
        double *way = memcpy(p->held[held], p->planes[i].normal, sizeof *p->held);
        for (int j = 0; j < 2 * held; j++) { /* twice, for the digits that cancel */
            double along = 0;
            for (int axis = 0; axis < p->dims; axis++)
                along += way[axis] * p->held[j % held][axis];
            for (int axis = 0; axis < p->dims; axis++)
                way[axis] -= along * p->held[j % held][axis];
        }
        double squared = 0;
        for (int axis = 0; axis < p->dims; axis++)
            squared += way[axis] * way[axis];
        if (squared < 0x1p-72)
            return false;
        for (int axis = 0; axis < p->dims; axis++) {
            p->point[axis] -= height * way[axis] / squared;
            way[axis] /= sqrt(squared);
        }
        if (!satisfy(p, i, held + 1))
            return false;
    }
    return true;
}

static bool meets(const rf_reading *r, const rf_plane *planes, int count, const rf_place *place)
{
    int dims = r->plan->dims;
    rf_plane all[2 * RF_SKETCH_AXES + RF_MOST_PLANES];
    for (int i = 0; i < 2 * dims; i++) {
        all[i] = (rf_plane){.offset = place->half[i / 2] + r->plan->pad / 2};
        all[i].normal[i / 2] = i % 2 ? -1 : 1;
    }
    for (int i = 0; i < count; i++) {
        all[2 * dims + i] = planes[i];
        all[2 * dims + i].offset = -height_at(&planes[i], place->middle, dims);
    }
    probe p = {.planes = all, .dims = dims, .tolerance = sqrt(place->reach2) * 0x1p-34};
    return satisfy(&p, 2 * dims + count, 0);
}

/* ---- Polytopes ---- */

static bool holds_small(const rf_reading *r, const rf_plane *planes, int count,
                        const rf_place *place)
{
    if (r->inward < 0)
        return meets(r, planes, count, place);
    bool holds = true;
    for (int i = 0; i < count; i++)
        holds &= height_at(&planes[i], place->middle, r->plan->dims) <=
                 (r->outward < 0 ? r->outward - rise_over(&planes[i], place, r->plan->dims) : 0);
    return holds;
}

/* No two of the planes meet near the place, so the parts that they cut off are disjoint. */
static bool take_cut(rf_reading *r, const rf_plane *planes, int count, const rf_place *place)
{
    int dims = r->plan->dims;
    rf_plane cuts[MOST_PAIRED];
    int cutting = 0;
    for (int i = 0; i < count; i++)
        if (height_at(&planes[i], place->middle, dims) + rise_over(&planes[i], place, dims) >
            r->outward)
            cuts[cutting++] = planes[i];
    if (cutting > (!place->has_table ? 0 : r->operation == RF_KEEP_LEAST ? 1 : MOST_PAIRED))
        return false;
    if (cutting == 0)
        rf_take_place(r, place);
    for (int i = 0; i < cutting; i++) {
        cuts[i].offset += (r->outward - r->inward) / 2;
        rf_take_halfbox(r, &place->box, &cuts[i]);
        if (i > 0)
            rf_take(r, rf_box_total(r, &place->box), true);
    }
    return true;
}

/* A point that is taken may lie up to the slack above one plane. It is that near the range only if
 * its foot on the plane is below the others, so those must keep clear by that reach, and by the
 * depth to which a halfbox may cut. */
static int classify_polytope(rf_reading *r, const void *range, const rf_place *place, int count)
{
    rf_plane *planes = (rf_plane *)range;
    int dims = r->plan->dims;
    double reach = rf_greater(r->outward, 0) + r->plan->pad;
    double depth = rf_greater(r->plan->table_error - (r->outward - r->inward) / 2, r->plan->pad);
    int near = 0;
    for (int i = 0; i < count; i++) {
        rf_plane plane = planes[i];
        double height = height_at(&plane, place->middle, dims);
        double rise = rise_over(&plane, place, dims);
        if (height - rise > (place->is_small ? r->plan->pad : -r->inward))
            return 0;
        if (height + rise > -reach - depth) {
            planes[i] = planes[near];
            planes[near++] = plane;
        }
    }
    if (place->is_small) {
        if (holds_small(r, planes, near, place))
            rf_take_place(r, place);
        return 0;
    }
    bool apart = near <= MOST_PAIRED;
    for (int i = 1; near <= MOST_PAIRED && i < near; i++)
        for (int j = 0; j < i; j++) {
            if (least_of_greater(&planes[i], &planes[j], 1, place, 0, dims) > -r->inward)
                return 0;
            apart =
                apart && least_of_greater(&planes[i], &planes[j], -1, place, reach, dims) > depth;
        }
    return apart && take_cut(r, planes, near, place) ? 0 : near;
}

void rf_read_polytope(rf_reading *r, rf_plane *planes, int count)
{
    rf_quadtree_box root = {r->plan->top, {0}};
    if (count == 1 && r->plan->levels[root.level].has_tables) {
        planes->offset += (r->outward - r->inward) / 2;
        rf_take_halfbox(r, &root, planes);
    } else {
        rf_walk_quadtree(r, planes, classify_polytope, count);
    }
}

/* ---- A caller's own shape ---- */

/* A convex range holds a box if it holds its corners. */
static bool holds_corners(const rf_range *range, const double *low, const double *high, int dims)
{
    const rf_callbacks *tests = range->object;
    for (unsigned corner = 0; corner < 1U << dims; corner++) {
        double point[RF_SKETCH_AXES];
        for (int axis = 0; axis < dims; axis++)
            point[axis] = corner >> axis & 1 ? high[axis] : low[axis];
        if (!tests->contains(range, point))
            return false;
    }
    return true;
}

static int classify_custom(rf_reading *r, const void *shape, const rf_place *place, int note)
{
    const rf_range *range = shape;
    const rf_callbacks *tests = range->object;
    int dims = r->plan->dims;
    double low[RF_SKETCH_AXES];
    double middle[RF_SKETCH_AXES];
    double high[RF_SKETCH_AXES];
    for (int axis = 0; axis < dims; axis++) {
        middle[axis] = r->plan->options.low[axis] + place->middle[axis];
        low[axis] = middle[axis] - place->half[axis] - r->plan->pad / 4;
        high[axis] = middle[axis] + place->half[axis] + r->plan->pad / 4;
    }
    bool holds = !place->is_small ? tests->within(range, low, high, rf_greater(r->outward, 0))
                 : r->outward < 0 ? holds_corners(range, low, high, dims)
                                  : tests->contains(range, middle);
    if (holds)
        rf_take_place(r, place);
    return holds || place->is_small || tests->clear(range, low, high, r->inward) ? 0 : note;
}

void rf_read_custom(rf_reading *r, const rf_range *range)
{
    rf_walk_quadtree(r, range, classify_custom, 1);
}
