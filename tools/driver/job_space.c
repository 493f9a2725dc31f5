/* Settles how a job measures distance. */
#include "driver/job_input.h"

static const rf_index_info *saved_info(const job *work)
{
    const saved_table *saved = saved_of(&work->points.contents);
    return saved ? rf_index_describe(saved->index) : NULL;
}

static bool has_unit(const job *work)
{
    return work->given->radii.has_unit || work->given->abs_eps.has_unit || work->radii_have_unit;
}

bool expects_globe(const job *work)
{
    return work->given->lonlat || has_unit(work) ||
           (saved_info(work) && saved_info(work)->sphere_radius > 0);
}

static bool measures_distance(const job *work)
{
    return !work->plan.only_builds &&
           (work->ranges.shape == RF_SHAPE_BALL || work->ranges.shape == RF_SHAPE_CUBE);
}

static const char *remedy_for_degrees(const job *work)
{
    if (saved_info(work))
        return "--lonlat to build";
    if (!work->given->radii.count)
        return "--lonlat";
    return family_of_axes(&work->names) == AXES_SKY ? "--lonlat and a radius such as 0.1deg"
                                                    : "the radius a unit, such as 20km";
}

static bool choose_periods(job *work, failure *why)
{
    const length_list *periods = &work->given->periods;
    if (periods->count > 1 && periods->count != work->axes.count)
        return FAIL_USAGE(why, "--periodic lists %zu periods, but the points have %zu dimensions",
                          periods->count, work->axes.count);
    for (size_t axis = 0; periods->count && axis < work->axes.count; axis++) {
        work->space.periods[axis] = periods->values[periods->count > 1 ? axis : 0];
        if (saved_info(work) && saved_info(work)->periods[axis] != work->space.periods[axis])
            return FAIL(why,
                        "%s: was built with other periods; build it again with this --periodic",
                        work->points.contents.file.name);
    }
    if (!periods->count && measures_distance(work))
        note_planar_degrees(&work->names, remedy_for_degrees(work), &driver_advice);
    return true;
}

static bool choose_globe(job *work, failure *why)
{
    const settings *given = work->given;
    const table *points = &work->points.contents;
    const rf_index_info *saved = saved_info(work);
    if (saved && saved->sphere_radius != RF_EARTH_RADIUS &&
        (saved->sphere_radius == 0 || has_unit(work)))
        return FAIL(why, "%s: was not built with --lonlat; build it again with that",
                    points->file.name);
    if (!saved && !given->lonlat &&
        (family_of_axes(&work->names) != AXES_EARTH || work->axes.count != 2))
        return FAIL_USAGE(why, "a length with a unit needs --lonlat, or columns named lon and lat; "
                               "other coordinates take a bare number in their own unit");
    if (given->periods.count)
        return FAIL_USAGE(why, "--periodic does not apply on the globe");
    if ((given->radii.has_bare || given->abs_eps.has_bare) &&
        !(saved && saved->sphere_radius != RF_EARTH_RADIUS))
        return FAIL_USAGE(why,
                          "on the globe a length needs its unit, as in 500m, 20km, 3mi or 0.1deg");
    if (work->axes.count != 2)
        return FAIL(why, "%s: --lonlat needs two columns, longitude then latitude; give --columns",
                    points->file.name);
    if (work->ranges.radii.columns && !given->radii.count && !work->radii_have_unit)
        tell_user("the radii in %s are taken as metres; a column named radius_km, for one, gives "
                  "another unit",
                  work->queries.contents.file.name);
    work->space.sphere_radius = RF_EARTH_RADIUS;
    return true;
}

bool choose_space(job *work, failure *why)
{
    work->space = rf_build_defaults();
    return expects_globe(work) ? choose_globe(work, why) : choose_periods(work, why);
}
