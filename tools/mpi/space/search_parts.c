#include "mpi/space/search_parts.h"

rf_query_options search_options(const rf_query_options *given)
{
    rf_query_options options = given ? *given : rf_query_defaults();
    options.lower = options.upper = NULL;
    options.counters = NULL;
    options.result_stride = 0;
    return options;
}

rf_query_options exact_options(const rf_query_options *given)
{
    rf_query_options options = plain_options(given);
    options.eps = options.abs_eps = 0;
    options.side = RF_SIDE_BOTH;
    return options;
}

double radius_of(const rf_ranges *ranges, size_t row)
{
    const rf_array *radii = &ranges->radii;
    return radii->columns ? real_at(radii, radii->rows == 1 ? 0 : row, radii->columns - 1)
                          : ranges->radius;
}

space_ranges with_centres(const rf_ranges *like, const double *centres, size_t count,
                          size_t dimensions)
{
    space_ranges made = {.ranges = *like};
    made.ranges.around_points = false;
    made.ranges.rows = rf_doubles(centres, count, dimensions);
    return made;
}

rf_status check_centres(const space *all)
{
    return all->are_centres
               ? RF_OK
               : space_fail(RF_ERROR_ARGUMENT, "the points were not shared as centres of ranges");
}
