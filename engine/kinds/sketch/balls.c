/* Balls (section 4.1 of the paper): by halfboxes, or from a table of whole balls. */
#include "engine/kinds/sketch/quadtree.h"

typedef struct ball {
    const double *centre;
    double radius;
} ball;

/* Within the place, the distance from the centre exceeds the height along the line to the place's
 * middle by at most the sag. */
static bool take_halfbox(rf_reading *r, const ball *b, const rf_place *place, double distance)
{
    double nearest = distance - sqrt(place->reach2);
    double sag = place->reach2 / (2 * nearest);
    if (!(nearest > 0 && sag + 2 * r->plan->table_error <= r->outward + r->inward))
        return false;
    rf_plane plane = {.offset = (b->radius - distance) + (r->outward - r->inward - sag) / 2};
    for (int axis = 0; axis < r->plan->dims; axis++) {
        plane.normal[axis] = (place->middle[axis] - b->centre[axis]) / distance;
        plane.offset += plane.normal[axis] * place->middle[axis];
    }
    rf_take_halfbox(r, &place->box, &plane);
    return true;
}

static int classify(rf_reading *r, const void *range, const rf_place *place, int note)
{
    const ball *b = range;
    double nearest = 0;
    double middle = 0;
    double farthest = 0;
    for (int axis = 0; axis < r->plan->dims; axis++) {
        double offset = fabs(place->middle[axis] - b->centre[axis]);
        double gap = rf_greater(offset - place->half[axis], 0);
        nearest += gap * gap;
        middle += offset * offset;
        farthest += (offset + place->half[axis]) * (offset + place->half[axis]);
    }
    /* By its middle a small place goes either way evenly. */
    if (place->is_small ? sqrt(middle) <= b->radius + (r->outward - r->inward) / 2
                        : sqrt(farthest) <= b->radius + r->outward) {
        rf_take_place(r, place);
        return 0;
    }
    if (place->is_small || sqrt(nearest) > b->radius - r->inward)
        return 0;
    return place->has_table && take_halfbox(r, b, place, sqrt(middle)) ? 0 : note;
}

static bool look_up(rf_reading *r, const ball *b)
{
    const rf_ball_table *t = &r->plan->balls;
    double radius = (b->radius + (r->outward - r->inward) / 2) / t->step;
    bool covered = t->count && radius >= 0 && radius <= (double)(t->radii - 1);
    size_t number = 0;
    for (int axis = 0; covered && axis < r->plan->dims; axis++) {
        double at = (b->centre[axis] + r->plan->options.table_radius) / t->spacing;
        covered = at >= 0 && at <= (double)(t->centres[axis] - 1);
        number = number * t->centres[axis] + rf_nearest_index(at, t->centres[axis] - 1);
    }
    if (covered)
        rf_take(r,
                &r->tables[t->first + number * t->radii + rf_nearest_index(radius, t->radii - 1)],
                false);
    return covered;
}

void rf_read_ball(rf_reading *r, const double *centre, double radius)
{
    ball b = {centre, radius};
    if (!look_up(r, &b))
        rf_walk_quadtree(r, &b, classify, 1);
}

static void fill_centre(void *context, size_t number, int worker)
{
    (void)worker;
    rf_reading r = *(const rf_reading *)context;
    const rf_ball_table *t = &r.plan->balls;
    rf_number *row = r.tables + t->first + number * t->radii;
    double centre[RF_SKETCH_AXES];
    for (int axis = r.plan->dims - 1; axis >= 0; axis--) {
        centre[axis] =
            (double)(number % t->centres[axis]) * t->spacing - r.plan->options.table_radius;
        number /= t->centres[axis];
    }
    r.outward = r.inward = t->slack;
    for (size_t i = 0; i < t->radii; i++) {
        r.total = rf_identity(r.operation);
        rf_walk_quadtree(&r, &(ball){centre, (double)i * t->step}, classify, 1);
        row[i] = rf_total_of(&r);
    }
}

void rf_build_ball_table(const rf_reading *r, int threads)
{
    size_t centres = r->plan->balls.count / r->plan->balls.radii;
    rf_parallel_for(rf_threads_for(threads, centres, 16), centres, fill_centre, (void *)r);
}
