/* The points within a distance of a line or a polygon, on the first two axes, in every space. A
 * node's children, each as the disc around its box, or a leaf's points go down the tree of capsules
 * together. On the globe they first become offsets in space, and in a periodic box they go down
 * once for each image of the node that comes near. */
#include "kernels/geometry/arcs.h"
#include "kernels/geometry/distance.h"
#include "kernels/geometry/sphere.h"
#include "kernels/shapes/capsule_lanes.h"
#include "kernels/shapes/polygon.h"

struct shape {
    rf_geometry geometry;
    double radius;
    bool open;
    double exact, take, reach; /* the radius, and its outer and inner ones, as capsules measure */
};

/* A node's centre on the globe. */
typedef struct bearings {
    float middle[2]; /* in the frame */
    float unit;      /* the frame's side in radians */
    float sine[2], cosine[2];
    float widest; /* the greatest cosine of the node's latitudes */
} bearings;

struct framed {
    const shape *shape;
    const rf_node *node;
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
    *s = (shape){rf_geometry_of(tree, range),
                 radius,
                 rule->boundary == RF_BOUNDARY_OPEN,
                 exact,
                 exact,
                 exact};
    if (rf_has_slack(rule) && radius > 0 && radius < INFINITY) {
        slack_pair slack = slack_of(rule, radius);
        s->take = as_capsules_measure(tree, radius + slack.outward);
        s->reach = as_capsules_measure(tree, rf_greater(radius - slack.inward * (1 - 0x1p-40), 0));
    }
}

/* ---- A node's frame ---- */

/* Turns a site in degrees, whose box has the half sides `half`, into one in space. */
static void lift_site(framed *f, const double *half)
{
    site flat = f->site;
    double widest = widest_cosine(f->node->box[1], f->node->box[3]);
    f->globe = (bearings){.unit = (float)(RADIANS / flat.scale), .widest = (float)widest};
    for (int axis = 0; axis < 2; axis++) {
        f->globe.middle[axis] = flat.middle[axis];
        f->globe.sine[axis] = (float)sin(flat.centre[axis] * RADIANS);
        f->globe.cosine[axis] = (float)cos(flat.centre[axis] * RADIANS);
    }
    double width = half[0] * widest;
    f->site = (site){.radius = sqrt(width * width + half[1] * half[1]) * RADIANS * (1 + 0x1p-40),
                     .scale = flat.scale / RADIANS};
    unit_vector(flat.centre, f->site.centre);
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    const rf_geometry *geometry = &s->geometry;
    const double *periods = geometry->tree->periods;
    f->shape = s;
    f->node = node;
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
        lift_site(f, half);
    if (!unmoved || rf_whole_chain(geometry)->edges)
        return;
    if (geometry->all->vectors)
        find_starts(&f->starts, geometry->all, geometry->root, at, s->exact, 3);
    else
        find_starts(&f->starts, geometry->all, geometry->root, at, s->exact, 2);
}

/* ---- From degrees into space ---- */

typedef struct rotation {
    vf sine, versine;
} rotation;

/* The terms of the series of sin(x) / x, or of cos(x), from the one that has `first` factorial.
 * Seven leave out less than 1e-8 for an x up to pi / 2. */
RF_INLINE vf series(vf squared, int first)
{
    vf sum = vf_all(1);
    for (int n = first + 12; n > first; n -= 2)
        sum = vf_fma(vf_mul(squared, vf_all(-1.0F / (float)(n * (n - 1)))), sum, vf_all(1));
    return sum;
}

/* For angles from the centre of up to half a turn. They and the results are in the frame's unit. */
RF_INLINE rotation rotation_to(const bearings *globe, const float *coordinates, int axis)
{
    vf angle = vf_sub(vf_load(coordinates), vf_all(globe->middle[axis]));
    vf half = vf_mul(angle, vf_all(globe->unit / 2));
    vf chord = vf_mul(angle, series(vf_mul(half, half), 1));
    return (rotation){vf_mul(chord, series(vf_mul(half, half), 0)),
                      vf_mul(vf_mul(chord, vf_all(globe->unit / 2)), chord)};
}

RF_INLINE vf mix(vf a, float a_share, vf b, float b_share)
{
    return vf_fma(a, vf_all(a_share), vf_mul(b, vf_all(b_share)));
}

/* Replaces the discs' centres by their offsets in space from the node's. */
static void lift_discs(discs *d, const bearings *globe, float offsets[3][RF_LEAF_POINTS])
{
    for (int i = 0; i < RF_LEAF_POINTS && d->live >> i; i += RF_WIDTH) {
        rotation lon = rotation_to(globe, d->centres[0] + i, 0);
        rotation lat = rotation_to(globe, d->centres[1] + i, 1);
        vf widening = mix(lat.versine, -globe->cosine[1], lat.sine, -globe->sine[1]);
        vf cosine = vf_fma(widening, vf_all(globe->unit), vf_all(globe->cosine[1]));
        vf outward = vf_sub(widening, vf_mul(cosine, lon.versine));
        vf east = vf_mul(cosine, lon.sine);
        vf_store(offsets[0] + i, mix(outward, globe->cosine[0], east, -globe->sine[0]));
        vf_store(offsets[1] + i, mix(outward, globe->sine[0], east, globe->cosine[0]));
        vf_store(offsets[2] + i, mix(lat.sine, globe->cosine[1], lat.versine, -globe->sine[1]));
    }
    for (int axis = 0; axis < 3; axis++)
        d->centres[axis] = offsets[axis];
}

/* ---- Children and points ---- */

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
    if (tree->space == RF_GLOBE)
        lift_discs(d, &f->globe, offsets);
    meet_outline(d, f);
    if (d->all->has_inside && tree->space != RF_PLANE)
        d->near |= enclosed_lanes(d, f, first, lanes & ~(d->near | d->unsure));
    return (sifted){d->near, d->unsure & ~d->near};
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    const shape *s = f->shape;
    const float *low[] = {rf_child_lows(node, 0, dims), rf_child_lows(node, 1, dims)};
    const float *high[] = {rf_child_highs(node, 0, dims), rf_child_highs(node, 1, dims)};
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
    discs d = {s->geometry.all,
               f->site,
               {centres[0], centres[1]},
               radii,
               s->take,
               s->reach,
               .live = node->used,
               .too_large = vf_less(vf_all((float)(s->take * f->site.scale)), vf_load(radii))};
    sifted children = sift_discs(&d, f, low, high, 0);
    return (verdict){(unsigned)children.inside, (unsigned)~(children.inside | children.doubtful)};
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    (void)dims;
    const shape *s = f->shape;
    const float *axes[] = {points, points + stride};
    discs d = {s->geometry.all, f->site,  {axes[0], axes[1]},          NULL,
               s->exact,        s->exact, .live = rf_first_bits(count)};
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
