#include "mpi/space/coordinates.h"

bool are_plainly_valid(const rf_build_options *where, const rf_array *rows, bool are_boxes)
{
    const rf_array own = *rows;
    if (own.rows && !own.data)
        return false;
    size_t axes = are_boxes ? own.columns / 2 : own.columns;
    double limits[2 * RF_MAX_DIMENSIONS];
    for (size_t i = 0; i < own.columns; i++)
        limits[i] = where->sphere_radius == 0 ? RF_MAX_COORDINATE : i % 2 ? 90 : 360;
    bool valid = true;
    for (size_t row = 0; row < own.rows; row++)
        for (size_t i = 0; i < own.columns; i++)
            valid &= fabs(real_at(&own, row, i)) <= limits[i];
    for (size_t row = 0; are_boxes && row < own.rows; row++)
        for (size_t axis = 0; axis < axes; axis++)
            valid &= real_at(&own, row, axis) <= real_at(&own, row, axes + axis);
    return valid;
}
