#include "kernels/geometry/distance.h"

#include "kernels/geometry/arcs.h"
#include "kernels/geometry/orientation.h"
#include "kernels/geometry/sphere.h"

#include <float.h>

/* ---- One segment ---- */

static bool is_on_segment(const double *a, const double *b, const double *point)
{
    for (int axis = 0; axis < 2; axis++)
        if (point[axis] < rf_lesser(a[axis], b[axis]) || point[axis] > rf_greater(a[axis], b[axis]))
            return false;
    return rf_orientation((const double *[]){a, b, point}, 2) == 0;
}

/* The ends are put in order, so that a line and its reverse round alike. Dividing last keeps the
 * result exact on a grid of integers, and beside a segment along an axis it is one difference. */
static double distance_to_segment(const double *from, const double *to, const double *point)
{
    if (is_on_segment(from, to, point))
        return 0;
    bool reversed = to[0] != from[0] ? to[0] < from[0] : to[1] < from[1];
    const double *a = reversed ? to : from;
    const double *b = reversed ? from : to;
    double u[] = {point[0] - a[0], point[1] - a[1]};
    double v[] = {point[0] - b[0], point[1] - b[1]};
    /* A power of two changes nothing but that the square does not underflow. */
    double scale = fabs(b[0] - a[0]) + fabs(b[1] - a[1]) < 0x1p-400 ? 0x1p600 : 1;
    double d[] = {(b[0] - a[0]) * scale, (b[1] - a[1]) * scale};
    double distance = sqrt(rf_lesser(rf_dot(u, u, 2), rf_dot(v, v, 2)));
    if (rf_dot(u, d, 2) > 0 && rf_dot(v, d, 2) < 0) {
        double across = d[0] == 0   ? u[0]
                        : d[1] == 0 ? u[1]
                                    : (d[0] * u[1] - d[1] * u[0]) / sqrt(rf_dot(d, d, 2));
        distance = rf_lesser(distance, fabs(across));
    }
    return rf_greater(distance, DBL_TRUE_MIN);
}

/* ---- The nearest edge ---- */

typedef struct search {
    const rf_capsules *all;
    double sphere;
    double point[2];
    double in_space[3]; /* the point, as capsules have it */
    double enough;      /* a distance up to this ends the search */
    double least;       /* so far */
    double reach;       /* as capsules measure: farther edges are of no use */
} search;

static void narrow(search *s, double distance)
{
    s->reach = rf_lesser(s->reach, s->sphere > 0 ? chord_of(distance / s->sphere) : distance);
}

static void meet_edge(search *s, const double *from, const double *to)
{
    double distance = s->sphere > 0 ? rf_angle_to_arc(from, to, s->point) * s->sphere
                                    : distance_to_segment(from, to, s->point);
    if (distance < s->least) {
        s->least = distance;
        narrow(s, distance);
    }
}

/* This costs a tenth of the sines that it may spare. */
static bool arc_is_beyond(const search *s, uint32_t vertex)
{
    const double *from = s->all->vectors[vertex];
    const double *to = s->all->vectors[vertex + 1];
    double middle[3];
    double depth = rf_chord_middle(from, to, middle);
    rf_capsule arc = rf_spine_between(from, to, 3);
    arc.width = rf_sagitta(arc.length, depth) + rf_arc_drift(depth);
    rf_foot foot = rf_foot_on(&arc, s->in_space, 3);
    return foot.distance - foot.doubt > s->reach;
}

RF_INLINE void search_chains(search *s, uint32_t root, int axes)
{
    const rf_outlines *outlines = s->all->outlines;
    uint32_t stack[RF_CHAIN_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = root;
    while (waiting && s->least > s->enough) {
        uint32_t index = stack[--waiting];
        if (axes == 2 && rf_chain_is_beyond(outlines, index, s->point, s->reach))
            continue;
        rf_foot foot = rf_foot_on(&s->all->chains[index], s->in_space, axes);
        if (foot.distance - foot.doubt > s->reach)
            continue;
        const rf_chain *chain = &outlines->chains[index];
        if (chain->edges == 0) {
            uint32_t halves[2];
            rf_order_halves(s->all, index, s->in_space, halves, axes);
            stack[waiting++] = halves[1];
            stack[waiting++] = halves[0];
        }
        for (uint32_t i = chain->link; i < chain->link + chain->edges; i++)
            if (axes == 2 || !arc_is_beyond(s, i))
                meet_edge(s, outlines->vertices[i], outlines->vertices[i + 1]);
    }
}

rf_images rf_images_near(const rf_geometry *geometry, const double *low, const double *high,
                         double distance)
{
    const rf_chain *whole = rf_whole_chain(geometry);
    if (whole->low[0] > whole->high[0])
        return (rf_images){{0, 0}, {-1, -1}};
    rf_images images = {{0, 0}, {0, 0}};
    for (int axis = 0; axis < 2; axis++) {
        double period = geometry->tree->periods[axis];
        if (period == 0)
            continue;
        /* An image that is over half a period away has a nearer one beside it. */
        double reach = rf_lesser((distance + RF_UNDERFLOW) / period, 0.5) + 0x1p-30;
        images.first[axis] = (int)ceil((whole->low[axis] - high[axis]) / period - reach);
        images.last[axis] = (int)floor((whole->high[axis] - low[axis]) / period + reach);
    }
    return images;
}

/* The distance from the edges if that is at most `limit`, and otherwise something more. If it is at
 * most `enough`, the result is only some distance that is so too. */
static double distance_to_edges(const rf_geometry *geometry, const double *point, double limit,
                                double enough)
{
    const rf_tree *tree = geometry->tree;
    search s = {geometry->all, tree->sphere, .enough = enough, .least = INFINITY,
                .reach = INFINITY};
    narrow(&s, limit);
    rf_images images = rf_images_near(geometry, point, point, limit);
    for (int i = images.first[0]; i <= images.last[0]; i++)
        for (int j = images.first[1]; j <= images.last[1]; j++) {
            s.in_space[0] = s.point[0] = point[0] + i * tree->periods[0];
            s.in_space[1] = s.point[1] = point[1] + j * tree->periods[1];
            if (tree->sphere > 0) {
                unit_vector(point, s.in_space);
                search_chains(&s, geometry->root, 3);
            } else {
                search_chains(&s, geometry->root, 2);
            }
        }
    return s.least;
}

/* ---- The shapes ---- */

static bool polygon_holds(const rf_geometry *geometry, const double *point, rf_boundary_rule rule)
{
    const rf_tree *tree = geometry->tree;
    if (!geometry->all->has_inside)
        return false;
    if (tree->sphere > 0)
        return rf_arcs_enclose(geometry->all, geometry->root, point) &&
               (rule == RF_BOUNDARY_CLOSED || distance_to_edges(geometry, point, 0, 0) > 0);
    rf_outline outline = {.all = geometry->all->outlines, .root = geometry->root};
    rf_images images = rf_images_near(geometry, point, point, 0);
    for (int i = images.first[0]; i <= images.last[0]; i++)
        for (int j = images.first[1]; j <= images.last[1]; j++)
            if (rf_outline_contains(&outline, point[0] + i * tree->periods[0],
                                    point[1] + j * tree->periods[1], rule))
                return true;
    return false;
}

bool rf_is_enclosed(const rf_geometry *geometry, const double *point)
{
    return polygon_holds(geometry, point, RF_BOUNDARY_CLOSED);
}

double rf_distance_from(const rf_geometry *geometry, const double *point, double likely)
{
    if (rf_is_enclosed(geometry, point))
        return 0;
    double distance = distance_to_edges(geometry, point, likely, 0);
    return distance <= likely ? distance : distance_to_edges(geometry, point, INFINITY, 0);
}

bool rf_is_near(const rf_geometry *geometry, const double *point, double radius, bool open)
{
    if (open && radius == 0)
        return polygon_holds(geometry, point, RF_BOUNDARY_OPEN);
    /* No distance is over DBL_MAX but that from an empty geometry. */
    double most = open || radius == INFINITY ? nextafter(radius, 0) : radius;
    return distance_to_edges(geometry, point, most, most) <= most ||
           rf_is_enclosed(geometry, point);
}

/* Bounds the error of a distance of up to `radius`. On the globe it covers the drift of any arc. */
static double margin_for(const rf_geometry *geometry, double radius)
{
    const rf_tree *tree = geometry->tree;
    const rf_chain *whole = rf_whole_chain(geometry);
    double sides = (whole->high[0] - whole->low[0]) + (whole->high[1] - whole->low[1]);
    double lengths = radius + sides + RF_MOST_PERIODS * (tree->periods[0] + tree->periods[1]);
    if (tree->sphere > 0)
        return tree->sphere * (sides < 170 ? 0x1p-40 : 0x1p-19);
    return lengths * 0x1p-44 + RF_UNDERFLOW;
}

/* Rounding is monotone, so a double that is strictly beyond a rounded side is beyond the true one.
 */
double rf_box_near(const rf_geometry *geometry, double radius, double *low, double *high)
{
    const rf_tree *tree = geometry->tree;
    const rf_chain *whole = rf_whole_chain(geometry);
    if (whole->low[0] > whole->high[0])
        return INFINITY;
    const rf_arc_box *arcs = tree->sphere > 0 ? &geometry->all->boxes[geometry->root] : NULL;
    double reach[2];
    reach[0] = reach[1] = radius + margin_for(geometry, radius);
    if (arcs) {
        reach[1] *= (1 + 0x1p-30) / (tree->sphere * RADIANS);
        double polar = rf_greater(-arcs->low[1], arcs->high[1]) + reach[1];
        reach[0] = polar < 90 ? reach[1] / cosine_of(polar) : INFINITY;
    }
    bool wraps = false;
    for (int axis = 0; axis < 2; axis++) {
        low[axis] = (arcs ? arcs->low : whole->low)[axis] - reach[axis];
        high[axis] = (arcs ? arcs->high : whole->high)[axis] + reach[axis];
        wraps |= tree->periods[axis] > 0 && (low[axis] <= 0 || high[axis] >= tree->periods[axis]);
    }
    wraps |= arcs && (low[0] <= -180 || high[0] >= 180);
    return wraps ? INFINITY : rf_greater(high[0] - low[0], high[1] - low[1]);
}

bool rf_is_far(const rf_geometry *geometry, const double *low, const double *high, double radius)
{
    const rf_tree *tree = geometry->tree;
    const rf_chain *whole = rf_whole_chain(geometry);
    if (whole->low[0] > whole->high[0])
        return true;
    double least[2] = {0, 0};
    double most[2] = {0, 0};
    if (rf_box_near(geometry, radius, least, most) < INFINITY &&
        (low[0] > most[0] || high[0] < least[0] || low[1] > most[1] || high[1] < least[1]))
        return true;
    double centre[2];
    double half[2];
    for (int axis = 0; axis < 2; axis++) {
        centre[axis] = (low[axis] + high[axis]) / 2;
        half[axis] = rf_greater(high[axis] - centre[axis], centre[axis] - low[axis]);
        if (tree->periods[axis] > 0)
            centre[axis] = rf_wrap(centre[axis], tree->periods[axis]);
    }
    double corner = tree->sphere > 0 ? hypot(half[0] * widest_cosine(low[1], high[1]), half[1]) *
                                           RADIANS * tree->sphere
                                     : hypot(half[0], half[1]);
    double reach = radius + corner * (1 + 0x1p-40);
    return !rf_is_near(geometry, centre, reach + margin_for(geometry, reach), false);
}
