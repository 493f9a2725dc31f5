/* The points within a distance of a line or a polygon, on the first two axes, in every space. A
 * node's children, each as the disc around its box, or a leaf's points go down the tree of capsules
 * together. On the globe they first become offsets in space, and in a periodic box they go down
 * once for each image of the node that comes near. */
#include "kernels/geometry/arcs.h"
#include "kernels/geometry/distance.h"
#include "kernels/shapes/few_edges.h"
#include "kernels/shapes/lifting.h"
#include "kernels/shapes/polygon.h"

struct shape {
    rf_geometry geometry;
    double radius;
    bool open;
    double exact, take, reach; /* the radius, and its outer and inner ones, as capsules measure */
    double low[2], high[2];    /* a box around the range */
    double side;               /* the longer one of that box; infinite if there is none */
    bool boxed;
    few_edges edges;
};

/* How a node is tested. */
typedef enum method { BY_BOX, BY_EDGES, BY_CAPSULES } method;

struct framed {
    const shape *shape;
    const rf_node *node;
    method method;
    framed_edges edges;
    site site;
    bearings globe;
    rf_images images;
    starts starts;
};

RF_INLINE double as_capsules_measure(const rf_tree *tree, double distance)
{
    return tree->sphere > 0 ? chord_of(distance / tree->sphere) : distance;
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)dims;
    double radius = range->radius;
    double exact = as_capsules_measure(tree, radius);
    s->geometry = rf_geometry_of(tree, range);
    s->radius = radius;
    s->open = rule->boundary == RF_BOUNDARY_OPEN;
    s->exact = s->take = s->reach = exact;
    if (rf_has_slack(rule) && radius > 0 && radius < INFINITY) {
        slack_pair slack = slack_of(rule, radius);
        s->take = as_capsules_measure(tree, radius + slack.outward);
        s->reach = as_capsules_measure(tree, rf_greater(radius - slack.inward * (1 - 0x1p-40), 0));
    }
    s->side = rf_box_near(&s->geometry, radius, s->low, s->high);
    s->boxed = s->side < INFINITY;
    s->edges.count = 0;
    if (tree->space != RF_GLOBE)
        collect_edges(&s->edges, s->geometry.all->outlines, range->row);
}

/* ---- A node's frame ---- */

static void frame_capsules(framed *f, const shape *s, const rf_node *node, int dims)
{
    const rf_geometry *geometry = &s->geometry;
    const double *periods = geometry->tree->periods;
    site *at = &f->site;
    *at = (site){.scale = node->scale, .error = (periods[0] + periods[1]) * 0x1p-46};
    double half[2];
    for (int axis = 0; axis < 2; axis++) {
        double centre = at->centre[axis] = (node->box[axis] + node->box[dims + axis]) / 2;
        half[axis] = rf_greater(node->box[dims + axis] - centre, centre - node->box[axis]);
        at->middle[axis] = rf_to_frame(node, axis, centre);
    }
    at->radius = sqrt(rf_dot(half, half, 2)) * (1 + 0x1p-40);
    f->images = rf_images_near(geometry, node->box, node->box + dims, s->take);
    f->starts.chains[0] = geometry->root;
    f->starts.count = 1;
    const rf_images *images = &f->images;
    bool unmoved = !(images->first[0] | images->last[0] | images->first[1] | images->last[1]);
    if (geometry->all->vectors)
        lift_site(at, &f->globe, node, half);
    if (!unmoved || rf_whole_chain(geometry)->edges)
        return;
    if (geometry->all->vectors)
        find_starts(&f->starts, geometry->all, geometry->root, at, s->exact, 3);
    else
        find_starts(&f->starts, geometry->all, geometry->root, at, s->exact, 2);
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    f->shape = s;
    f->node = node;
    /* A range much smaller than a node takes few children whole, and those cost little to enter. */
    if (s->boxed && !node->leaves && s->side * node->scale < 0.25) {
        f->method = BY_BOX;
    } else if ((s->boxed || s->geometry.tree->space == RF_PLANE) &&
               frame_edges(&f->edges, &s->edges, rf_whole_chain(&s->geometry), node)) {
        f->method = BY_EDGES;
    } else {
        f->method = BY_CAPSULES;
        frame_capsules(f, s, node, dims);
    }
}

/* ---- Children and points ---- */

/* Like sift_discs, by every edge. */
RF_INLINE sifted sift_by_edges(const framed *f, const float *const *centres, const float *radii,
                               const float *const *low, const float *const *high, uint64_t lanes)
{
    const shape *s = f->shape;
    double scale = f->node->scale;
    vf take = vf_all((float)rf_greater((radii ? s->take : s->exact) * scale - f->edges.margin, 0));
    vf reach = vf_all((float)((radii ? s->reach : s->exact) * scale + f->edges.margin));
    if (radii) {
        take = vf_max(vf_sub(take, vf_load(radii)), vf_all(0));
        reach = vf_add(reach, vf_load(radii));
    }
    uint64_t near = 0;
    uint64_t far = ~lanes;
    for (uint64_t rest = lanes; rest;) {
        int i = rf_lowest(rest) & -RF_WIDTH;
        rest &= ~((uint64_t)0xFFFF << i);
        vf squared = squared_from_edges(&f->edges, &s->edges, vf_load(centres[0] + i),
                                        vf_load(centres[1] + i));
        near |= (uint64_t)vf_less(squared, vf_mul(take, take)) << i;
        far |= (uint64_t)vf_less(vf_mul(reach, reach), squared) << i;
    }
    sifted found = {near & lanes, ~(near | far)};
    if (!s->geometry.all->has_inside)
        return found;
    /* A child that may touch a ring is entered, wherever it lies. */
    const rf_chain *whole = rf_whole_chain(&s->geometry);
    lanes = meeting_box(f->node, whole->low, whole->high, low, high, lanes & far);
    if (!lanes)
        return found;
    rf_outline outline = {.all = s->geometry.all->outlines, .root = s->geometry.root};
    sifted sides = RF_SYMBOL(sift_by_polygon)(&outline, f->node, s->geometry.tree->dimensions, low,
                                              high, lanes);
    return (sifted){found.inside | (sides.inside & lanes),
                    found.doubtful | (sides.doubtful & lanes)};
}

static void meet_outline(discs *d, const framed *f)
{
    const double *periods = f->shape->geometry.tree->periods;
    for (int i = f->images.first[0]; i <= f->images.last[0]; i++)
        for (int j = f->images.first[1]; j <= f->images.last[1]; j++) {
            d->site.centre[0] = f->site.centre[0] + i * periods[0];
            d->site.centre[1] = f->site.centre[1] + j * periods[1];
            for (size_t k = 0; k < f->starts.count && d->live; k++)
                if (d->all->vectors)
                    descend(d, f->starts.chains[k], 3);
                else
                    descend(d, f->starts.chains[k], 2);
        }
}

/* Those of the lanes whose centres are within a distance, in the frame, of one lane's. */
static uint64_t lanes_around(const discs *d, int lane, float distance, uint64_t lanes)
{
    uint64_t around = 0;
    for (int i = 0; i < RF_LEAF_POINTS && lanes >> i; i += RF_WIDTH) {
        vf squared = vf_all(0);
        for (int axis = 0; axis < (d->all->vectors ? 3 : 2); axis++) {
            vf offset = vf_sub(vf_load(d->centres[axis] + i), vf_all(d->centres[axis][lane]));
            squared = vf_fma(offset, offset, squared);
        }
        around |= (uint64_t)vf_less(squared, vf_all(distance * fabsf(distance))) << i;
    }
    return around & lanes;
}

/* Those of the lanes, which are far from a polygon's rings, that lie inside it. One point decides
 * for its own disc, and for all whose centres are too near it for a ring to pass between. */
static uint64_t enclosed_lanes(const discs *d, const framed *f, size_t first, uint64_t lanes)
{
    const rf_points *points = &f->shape->geometry.tree->points;
    double clearance = rf_lesser(d->reach * d->site.scale, 4) - 16 * FLOAT_ROUNDING;
    uint64_t inside = 0;
    while (lanes) {
        int lane = rf_lowest(lanes);
        const double *point = points->axes + (d->radii ? f->node->first[lane] : first + lane);
        float room = (float)clearance + (d->radii ? d->radii[lane] : 0);
        uint64_t alike = (uint64_t)1 << lane | lanes_around(d, lane, room, lanes);
        if (rf_is_enclosed(&f->shape->geometry, (double[]){point[0], point[points->stride]}))
            inside |= alike;
        lanes &= ~alike;
    }
    return inside;
}

/* Sorts discs, which lie around the boxes from `low` to `high`. `first` is the position of the
 * first, if they are points. */
static sifted sift_discs(discs *d, const framed *f, const float *const *low,
                         const float *const *high, size_t first)
{
    const rf_geometry *geometry = &f->shape->geometry;
    const rf_tree *tree = geometry->tree;
    uint64_t lanes = d->live;
    if (d->all->has_inside && tree->space == RF_PLANE) {
        rf_outline outline = {.all = d->all->outlines, .root = geometry->root};
        sifted sides =
            RF_SYMBOL(sift_by_polygon)(&outline, f->node, tree->dimensions, low, high, lanes);
        mark_near(d, sides.inside & lanes);
        mark_unsure(d, sides.doubtful & lanes);
    }
    float offsets[3][RF_LEAF_POINTS];
    if (d->all->vectors)
        lift_discs(d, &f->globe, offsets);
    meet_outline(d, f);
    if (d->all->has_inside && tree->space != RF_PLANE)
        d->near |= enclosed_lanes(d, f, first, lanes & ~(d->near | d->unsure));
    return (sifted){d->near, d->unsure & ~d->near};
}

RF_INLINE verdict verdict_of(sifted children)
{
    return (verdict){(unsigned)children.inside, (unsigned)~(children.inside | children.doubtful)};
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    const shape *s = f->shape;
    const float *low[] = {rf_child_lows(node, 0, dims), rf_child_lows(node, 1, dims)};
    const float *high[] = {rf_child_highs(node, 0, dims), rf_child_highs(node, 1, dims)};
    uint64_t lanes =
        s->boxed ? meeting_box(node, s->low, s->high, low, high, node->used) : node->used;
    if (f->method == BY_BOX || !lanes)
        return (verdict){0, (unsigned)~lanes};
    float shrink = s->geometry.all->vectors ? f->globe.widest : 1;
    float centres[2][RF_WIDTH];
    float radii[RF_WIDTH];
#pragma omp simd
    for (int i = 0; i < RF_WIDTH; i++) {
        float width = (high[0][i] - low[0][i]) * shrink;
        float height = high[1][i] - low[1][i];
        centres[0][i] = (low[0][i] + high[0][i]) / 2;
        centres[1][i] = (low[1][i] + high[1][i]) / 2;
        radii[i] = sqrtf(width * width + height * height) / 2 + (float)FLOAT_ROUNDING;
    }
    if (f->method == BY_EDGES)
        return verdict_of(
            sift_by_edges(f, (const float *[]){centres[0], centres[1]}, radii, low, high, lanes));
    discs d = {s->geometry.all,
               f->site,
               {centres[0], centres[1]},
               radii,
               s->take,
               s->reach,
               .live = lanes,
               .too_large = vf_less(vf_all((float)(s->take * f->site.scale)), vf_load(radii))};
    return verdict_of(sift_discs(&d, f, low, high, 0));
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    (void)dims;
    const shape *s = f->shape;
    const float *axes[] = {points, points + stride};
    uint64_t lanes = rf_first_bits(count);
    if (s->boxed)
        lanes = meeting_box(f->node, s->low, s->high, axes, axes, lanes);
    if (!lanes)
        return (sifted){0, 0};
    if (f->method == BY_EDGES)
        return sift_by_edges(f, axes, NULL, axes, axes, lanes);
    discs d = {s->geometry.all, f->site,  {axes[0], axes[1]}, NULL,
               s->exact,        s->exact, .live = lanes};
    return sift_discs(&d, f, axes, axes, (size_t)(points - s->geometry.tree->filter));
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    (void)dims;
    return rf_is_near(&s->geometry, (double[]){point[0], point[stride]}, s->radius, s->open);
}

RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    (void)dims;
    return rf_is_far(&s->geometry, low, high, s->radius);
}

/* Only two axes are looked at, so copies of the walk for each dimension would gain nothing. */
#undef RF_BY_DIMENSION
#define RF_BY_DIMENSION(tree, function, ...) function(__VA_ARGS__, rf_dimensions_of(tree))

#include "kernels/walks/walk.h"

static rf_flaw check_outline(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    (void)rule;
    rf_geometry geometry = rf_geometry_of(tree, range);
    const rf_chain *whole = rf_whole_chain(&geometry);
    for (int axis = 0; axis < 2; axis++) {
        double most = RF_MOST_PERIODS * tree->periods[axis];
        if (most > 0 && (whole->low[axis] < -most || whole->high[axis] > most))
            return (rf_flaw){"a vertex is over 16 periods from 0; move it all by whole periods",
                             -1};
    }
    return (rf_flaw){tree->sphere > 0 ? geometry.all->boxes[geometry.root].flaw : NULL, -1};
}

static void anchor_outline(const rf_tree *tree, const rf_range *range, double *anchor)
{
    rf_geometry geometry = rf_geometry_of(tree, range);
    const rf_chain *whole = rf_whole_chain(&geometry);
    bool empty = whole->low[0] > whole->high[0];
    for (int axis = 0; axis < tree->dimensions; axis++)
        anchor[axis] = axis < 2 && !empty ? (whole->low[axis] + whole->high[axis]) / 2 : 0;
    if (tree->sphere > 0)
        anchor[0] = rf_meridian_of(anchor[0]);
}

static void measure_points(const rf_tree *tree, const rf_range *range, const uint32_t *positions,
                           size_t count, double *distances)
{
    rf_geometry geometry = rf_geometry_of(tree, range);
    for (size_t i = 0; i < count; i++) {
        const double *point = tree->points.axes + positions[i];
        distances[i] = rf_distance_from(&geometry, (double[]){point[0], point[tree->points.stride]},
                                        range->radius);
    }
}

const rf_shape_kernels RF_SYMBOL(near_outline) = {
    .check = check_outline, .anchor = anchor_outline, .distances = measure_points, RF_WALKS};
