/* Decides how a job measures distance. */
#include "driver/job/read/sky.h"
#include "driver/job/read/steps.h"
#include "driver/job/read/units.h"
#include "io/converter/systems.h"
#include "io/crs.h"
#include "io/geometry/columns.h"

static const rf_index_info *saved_info(const job_inputs *inputs)
{
    const saved_table *saved = saved_of(&inputs->points.contents);
    return saved ? rf_index_describe(saved->index) : NULL;
}

bool lengths_have_unit(const settings *given)
{
    return given->radii.has_unit || given->abs_eps.has_unit || given->bandwidth.has_unit ||
           (given->grid.width && given->cell.has_unit);
}

/* A unit that is not the map's to convert asks for the globe. */
static bool has_unit(const job_inputs *inputs)
{
    return inputs->map_unit == 0 && (lengths_have_unit(inputs->given) || inputs->radii_have_unit);
}

bool take_map_unit(job_inputs *inputs, failure *why)
{
    const table *points = &inputs->points.contents;
    double metres = 0;
    if (!find_linear_unit(points->file.name, points->crs, &metres, why))
        return false;
    inputs->map_unit = metres;
    inputs->converted = *inputs->given;
    inputs->given = &inputs->converted;
    return convert_lengths(&inputs->converted.radii, metres, why) &&
           convert_lengths(&inputs->converted.abs_eps, metres, why) &&
           convert_lengths(&inputs->converted.bandwidth, metres, why) &&
           convert_lengths(&inputs->converted.cell, metres, why);
}

static void note_heights(const job_inputs *inputs)
{
    crs_summary crs = crs_summarise(crs_of(&inputs->points));
    if (range_dimensions(inputs) > 2 && crs.unit > 0 && crs.height_unit > 0 &&
        fabs(crs.height_unit / crs.unit - 1) > 1e-4)
        tell_user("%s: its heights are in units of %g m and its x and y in units of %g m, but "
                  "distances take the numbers as they are; --columns x,y leaves the heights out",
                  inputs->points.contents.file.name, crs.height_unit, crs.unit);
}

bool expects_globe(const job_inputs *inputs)
{
    return inputs->given->lonlat || has_unit(inputs) ||
           (saved_info(inputs) && saved_info(inputs)->sphere_radius > 0);
}

static bool measures_distance(const job_inputs *inputs)
{
    return !inputs->needs.only_builds && inputs->form.shape->has_radius;
}

static const char *remedy_for_degrees(const job_inputs *inputs)
{
    if (saved_info(inputs))
        return "--lonlat to build";
    if (!inputs->given->radii.count && inputs->given->bandwidth.count)
        return family_of_axes(&inputs->names) == AXES_SKY ? "a bandwidth such as 5arcsec"
                                                          : "the bandwidth a unit, such as 20km";
    if (!inputs->given->radii.count)
        return "--lonlat";
    return family_of_axes(&inputs->names) == AXES_SKY
               ? "a radius such as 5arcsec, or --lonlat and one such as 0.1deg"
               : "the radius a unit, such as 20km";
}

static bool choose_periods(job_inputs *inputs, failure *why)
{
    const length_list *periods = &inputs->given->periods;
    if (periods->count > 1 && periods->count != inputs->axes.count)
        return FAIL_USAGE(why, "--periodic lists %zu periods, but the points have %zu dimensions",
                          periods->count, inputs->axes.count);
    for (size_t axis = 0; periods->count && axis < inputs->axes.count; axis++) {
        inputs->space.periods[axis] = periods->values[periods->count > 1 ? axis : 0];
        if (saved_info(inputs) && saved_info(inputs)->periods[axis] != inputs->space.periods[axis])
            return FAIL(why,
                        "%s: was built with other periods; build it again with this --periodic",
                        inputs->points.contents.file.name);
    }
    if (!periods->count && measures_distance(inputs))
        note_planar_degrees(&inputs->names, remedy_for_degrees(inputs), &driver_advice);
    if (measures_distance(inputs))
        note_heights(inputs);
    return true;
}

static void note_unused_z(const job_inputs *inputs)
{
    const table *points = &inputs->points.contents;
    bool has_z = points->format->is_cloud || points->point_axes == 3;
    bool is_meant = inputs->given->columns && chosen_geometry(points) == NO_COLUMN;
    if (has_z && !is_meant && are_own_axes(points, inputs->axes) &&
        (inputs->needs.only_builds || measures_distance(inputs)))
        tell_user("%s: its z is left out, as distances on the globe are along the surface; for "
                  "distances in space, reproject it",
                  points->file.name);
}

/* --only compares the distances as they are written. */
static void convert_comparison(job_inputs *inputs)
{
    if (!inputs->given->only.has_unit)
        return;
    inputs->converted = *inputs->given;
    inputs->given = &inputs->converted;
    convert_distances(inputs, &inputs->converted.only.real, 1);
}

static bool choose_globe(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const table *points = &inputs->points.contents;
    const rf_index_info *saved = saved_info(inputs);
    if (saved && saved->sphere_radius != RF_EARTH_RADIUS &&
        (saved->sphere_radius == 0 || has_unit(inputs)))
        return FAIL(why, "%s: was not built with --lonlat; build it again with that",
                    points->file.name);
    if (!saved && !given->lonlat &&
        (!unit_implies_globe(&inputs->names, any_sky_unit(inputs)) || inputs->axes.count != 2))
        return FAIL_USAGE(
            why, "a length with a unit needs --lonlat, columns named lon and lat, or the "
                 "coordinates of a file that declares its CRS; ra and dec in degrees take "
                 "arcmin or arcsec, and other coordinates a bare number in their own unit");
    if (given->periods.count)
        return FAIL_USAGE(why, "--periodic does not apply on the globe");
    if (given->metric)
        return FAIL_USAGE(why,
                          "--metric %s does not apply on the globe, where distance is along great "
                          "circles; leave it out, or reproject the points",
                          rf_metric_name((size_t)given->metric));
    if ((given->radii.has_bare || given->abs_eps.has_bare || given->bandwidth.has_bare) &&
        !(saved && saved->sphere_radius != RF_EARTH_RADIUS))
        return FAIL_USAGE(
            why, "on the globe a length needs its unit, as in 500m, 20km, 3mi, 0.1deg or 5arcsec");
    if (inputs->axes.count != 2)
        return FAIL(why, "%s: --lonlat needs two columns, longitude then latitude; give --columns",
                    points->file.name);
    if (inputs->ranges.radii.columns && !given->radii.count && !inputs->radii_have_unit)
        tell_user("the radii in %s are taken as metres; a column named radius_km, for one, gives "
                  "another unit",
                  inputs->queries.contents.file.name);
    note_unused_z(inputs);
    convert_comparison(inputs);
    inputs->space.sphere_radius = RF_EARTH_RADIUS;
    return true;
}

bool choose_space(job_inputs *inputs, failure *why)
{
    inputs->space = rf_build_defaults();
    return expects_globe(inputs) ? choose_globe(inputs, why) : choose_periods(inputs, why);
}
