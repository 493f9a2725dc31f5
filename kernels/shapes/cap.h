/* Great-circle balls, over a tree of plain longitudes and latitudes. Floats take the haversine
 *
 *     sin^2(dlat / 2) + cos(lat of the centre) cos(lat) sin^2(dlon / 2)
 *
 * from polynomials, and bound it over a cell term by term. Its root is half the chord, which the
 * error of a coordinate changes by no more than that error, even at a pole. */
#ifndef RF_KERNELS_SHAPES_CAP_H
#define RF_KERNELS_SHAPES_CAP_H

#include "kernels/geometry/sphere.h"
#include "kernels/walks/radii.h"

struct shape {
    double lon, lat;
    double cosine; /* of the latitude */
    double sphere;
    radii radii;
    radii sines; /* the roots of their haversines */
    bool open;
};

/* Angles in radians, at the frame's origin; `unit` is the frame's side. */
struct framed {
    framed_radii radii;
    float unit, cosine;
    float lon, image, lat; /* from the centre */
    float north, south;    /* to the poles */
};

/* More than any point's for a ball that holds the whole globe. */
RF_INLINE double sine_for(const shape *s, double radius)
{
    double angle = radius / s->sphere;
    return angle > M_PI * (1 + 0x1p-40) ? 2 : sin(rf_lesser(angle, M_PI) / 2);
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)dims;
    *s = (shape){range->numbers[0],
                 range->numbers[1],
                 cosine_of(range->numbers[1]),
                 tree->sphere,
                 radii_of(rule, range->radius),
                 .open = rule->boundary == RF_BOUNDARY_OPEN};
    double exact = sine_for(s, range->radius);
    s->sines = rf_has_slack(rule)
                   ? (radii){exact, sine_for(s, s->radii.take), sine_for(s, s->radii.reach)}
                   : (radii){exact, exact, exact};
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    double lon = node->box[0] - s->lon;
    double unit = RADIANS / node->scale;
    *f = (framed){
        .radii = frame_radii(s->sines, 1, (float_doubt){0x1p-19F, (float)(unit * 0x1p-20 + 1e-14)}),
        .unit = (float)unit,
        .cosine = (float)s->cosine,
        .lon = (float)(lon * RADIANS),
        .image = (float)((lon - copysign(360, lon + node->box[dims] - s->lon)) * RADIANS),
        .lat = (float)((node->box[1] - s->lat) * RADIANS),
        .north = (float)((90 - node->box[1]) * RADIANS),
        .south = (float)((90 + node->box[1]) * RADIANS)};
}

/* sin(x) / x from the square of an x up to pi / 2, to within 4e-8. `scale` times x is given. */
RF_INLINE vf sine_ratio(vf squared, float scale)
{
    static const float terms[] = {
        1, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880, -1.0F / 39916800};
    float k = 1 / (scale * scale);
    vf ratio = vf_all(terms[5] * k * k * k * k * k);
    ratio = vf_fma(ratio, squared, vf_all(terms[4] * k * k * k * k));
    ratio = vf_fma(ratio, squared, vf_all(terms[3] * k * k * k));
    ratio = vf_fma(ratio, squared, vf_all(terms[2] * k * k));
    ratio = vf_fma(ratio, squared, vf_all(terms[1] * k));
    return vf_fma(ratio, squared, vf_all(terms[0]));
}

/* The squared chord of an angle up to pi, from its square. */
RF_INLINE vf chord2(vf squared)
{
    vf ratio = sine_ratio(squared, 2);
    return vf_mul(vf_mul(ratio, ratio), squared);
}

/* `lon2` and `lat2` are squares of differences, and `polar` is the angle from the nearer pole. */
RF_INLINE vf haversine(const framed *f, vf lon2, vf lat2, vf polar, vf start)
{
    vf cosines = vf_mul(vf_mul(polar, vf_all(f->cosine)), sine_ratio(vf_mul(polar, polar), 1));
    return vf_fma(vf_fma(cosines, chord2(lon2), chord2(lat2)), vf_all(0.25F), start);
}

RF_INLINE spread spread_from(const framed *f, float origin, const rf_node *node, int axis, int dims)
{
    return spread_of(vf_all(-origin),
                     vf_mul(vf_load(rf_child_lows(node, axis, dims)), vf_all(f->unit)),
                     vf_mul(vf_load(rf_child_highs(node, axis, dims)), vf_all(f->unit)));
}

RF_INLINE vf from_pole(const framed *f, vf for_north, vf for_south)
{
    return vf_min(vf_fma(for_north, vf_all(-f->unit), vf_all(f->north)),
                  vf_fma(for_south, vf_all(f->unit), vf_all(f->south)));
}

RF_INLINE extent extent_of_children(const framed *f, const rf_node *node, int dims)
{
    spread lon = nearer_spread(spread_from(f, f->lon, node, 0, dims),
                               spread_from(f, f->image, node, 0, dims));
    spread lat = spread_from(f, f->lat, node, 1, dims);
    vf lows = vf_load(rf_child_lows(node, 1, dims));
    vf highs = vf_load(rf_child_highs(node, 1, dims));
    vf least_polar = vf_max(from_pole(f, highs, lows), vf_all(0));
    vf most_polar = vf_min(from_pole(f, lows, highs), vf_all((float)M_PI_2));
    vf widest2 = vf_min(vf_mul(lon.span, lon.span), vf_all((float)(M_PI * M_PI)));
    return (extent){
        haversine(f, vf_mul(lon.gap, lon.gap), vf_mul(lat.gap, lat.gap), least_polar, vf_all(0)),
        haversine(f, widest2, vf_mul(lat.span, lat.span), most_polar, vf_all(0))};
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    (void)dims;
    vf x = vf_load(points);
    vf y = vf_load(points + stride);
    vf direct = vf_fma(x, vf_all(f->unit), vf_all(f->lon));
    vf around = vf_fma(x, vf_all(f->unit), vf_all(f->image));
    vf lat = vf_fma(y, vf_all(f->unit), vf_all(f->lat));
    return haversine(f, vf_min(vf_mul(direct, direct), vf_mul(around, around)), vf_mul(lat, lat),
                     from_pole(f, y, y), vf_all(-f->radii.sure2));
}

RF_INLINE double shape_distance(const shape *s, const double *point, size_t stride, int dims)
{
    (void)dims;
    double cosines = s->cosine * cosine_of(point[stride]);
    return angle_between((double[]){s->lon, s->lat}, (double[]){point[0], point[stride]}, cosines) *
           s->sphere;
}

#include "kernels/shapes/round.h"

/* The haversine of the least gap on each axis, with the least cosine. */
RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    (void)dims;
    double lat = rf_greater(rf_greater(low[1] - s->lat, s->lat - high[1]), 0);
    double lon = rf_greater(rf_greater(low[0] - s->lon, s->lon - high[0]), 0);
    lon = rf_lesser(lon, 360 - rf_greater(high[0] - s->lon, s->lon - low[0]));
    double cosines = s->cosine * rf_lesser(cosine_of(low[1]), cosine_of(high[1]));
    double least = half_sine2(lat) + cosines * half_sine2(lon);
    return least > s->sines.exact * s->sines.exact * (1 + 0x1p-30) + 0x1p-1000;
}

#undef RF_IS_ONE_PLACE
#define RF_IS_ONE_PLACE(node) ((node)->coincident || rf_is_polar(node))

#undef RF_BY_DIMENSION
#define RF_BY_DIMENSION(tree, function, ...) function(__VA_ARGS__, 2)

rf_packet_walk RF_SYMBOL(cap_packet);
rf_shells_walk RF_SYMBOL(cap_shells);

#endif
