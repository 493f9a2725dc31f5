#include "driver/job/read/antimeridian.h"

enum { HALVINGS = 40 };

/* The longitudes of the points that are nearest to a meridian, on either side of it. */
typedef struct gap {
    double west, east;
} gap;

static gap gap_in_rows(rf_array points, double meridian)
{
    gap found = {-INFINITY, INFINITY};
    for (size_t row = 0; row < points.rows; row++) {
        double x = array_at(points, row, 0);
        found.west = x < meridian && x > found.west ? x : found.west;
        found.east = x >= meridian && x < found.east ? x : found.east;
    }
    return found;
}

/* A saved index gives no coordinates back, so the end of the gap is found by counting. */
static double end_of_gap(const rf_index *index, double meridian, double occupied)
{
    double vacant = meridian;
    for (int i = 0; i < HALVINGS; i++) {
        double middle = (vacant + occupied) / 2;
        double box[] = {fmin(meridian, middle), -90, fmax(meridian, middle), 90};
        rf_ranges strip = rf_ranges_of(RF_SHAPE_BOX, rf_doubles(box, 1, 4));
        int64_t count = 0;
        if (rf_count(index, &strip, NULL, &count) != RF_OK || count > 0)
            occupied = middle;
        else
            vacant = middle;
    }
    return vacant;
}

/* Only a box of over 240 degrees can be twice as wide as the way round the other side. */
static bool may_cross(const job_inputs *inputs, const raster *r)
{
    double width = r->high[0] - r->low[0];
    bool has_angles =
        r->on_globe || (!inputs->saved && family_of_axes(&inputs->names) > AXES_PLANE);
    return has_angles && !inputs->given->domain.count && !inputs->given->periods.count &&
           !inputs->boxes && width > 240 && width <= nextafter(360, INFINITY);
}

bool advise_crossing(const job_inputs *inputs, const raster *r, failure *advice, failure *why)
{
    if (!may_cross(inputs, r))
        return true;
    double width = r->high[0] - r->low[0];
    double middle = r->low[0] + width / 2;
    gap empty = inputs->saved ? (gap){end_of_gap(inputs->saved, middle, r->low[0]),
                                      end_of_gap(inputs->saved, middle, r->high[0])}
                              : gap_in_rows(inputs->points.data.coordinates, middle);
    if (!peers_most(peers_of(inputs->given), &empty.west, 1, why) ||
        !peers_least(peers_of(inputs->given), &empty.east, 1, why))
        return false;
    double across = 360 - (empty.east - empty.west);
    if (!(across < width / 2))
        return true;
    /* The corners are short decimals a little outside the points, since pixels are half-open. */
    double step = pow(10, floor(log10(fmax(across, 1e-4))) - 2);
    failure_set(advice, 0,
                "the grid spans %.4g degrees, but the points lie within %.3g across %s; for a grid "
                "of that, give %s--domain %.10g,%.10g,%.10g,%.10g",
                width, across,
                family_of_axes(&inputs->names) == AXES_SKY && middle > 90 ? "right ascension 0"
                : middle > 90                                             ? "longitude 0"
                                                                          : "the antimeridian",
                r->on_globe ? "" : "--lonlat ", (round(empty.east / step) - 1) * step,
                fmax((round(r->low[1] / step) - 1) * step, -90),
                (round(empty.west / step) + 1) * step,
                fmin((round(r->high[1] / step) + 1) * step, 90));
    return true;
}
