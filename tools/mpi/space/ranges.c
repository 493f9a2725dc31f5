/* Counting and checking a rank's ranges, and those around the points. */
#include "mpi/space/ranges.h"

#include "mpi/space/coordinates.h"
#include "mpi/space/router.h"

#include <stdlib.h>

bool are_outlines(const rf_ranges *ranges)
{
    const rf_shape_info *shape = rf_shape_describe(ranges->shape);
    return shape && (shape->form == RF_ROW_OUTLINE || shape->form == RF_ROW_PATHS);
}

size_t count_ranges(const space *all, const space_ranges *ranges)
{
    if (ranges->ranges.around_points)
        return all->read;
    return are_outlines(&ranges->ranges) ? ranges->outlines.count : ranges->ranges.rows.rows;
}

size_t count_radii(const rf_ranges *ranges)
{
    return ranges->radii.columns ? ranges->radii.columns : 1;
}

rf_query_options plain_options(const rf_query_options *options)
{
    rf_query_options plain = rf_query_defaults();
    if (options) {
        plain.eps = options->eps;
        plain.abs_eps = options->abs_eps;
        plain.side = options->side;
        plain.boundary = options->boundary;
        plain.threads = options->threads;
    }
    return plain;
}

/* The ranks agree on a radius if the greatest is the least. */
bool have_common_radii(space *all, const rf_ranges *ranges)
{
    enum { AT_ONCE = 32 };
    const rf_array *radii = &ranges->radii;
    bool common = true;
    for (size_t first = 0; common && first < radii->columns; first += AT_ONCE) {
        double ends[AT_ONCE][2] = {{0}};
        for (size_t i = 0; i < AT_ONCE && first + i < radii->columns; i++) {
            ends[i][0] = radii->rows == 1 ? real_at(radii, 0, first + i) : INFINITY;
            ends[i][1] = radii->rows == 1 ? -ends[i][0] : INFINITY;
        }
        team_reduce(&all->team, ends, (size_t)2 * AT_ONCE, MPI_DOUBLE, MPI_MAX);
        for (size_t i = 0; i < AT_ONCE; i++)
            common &= ends[i][0] == -ends[i][1];
    }
    return common;
}

/* ---- Checking ---- */

static bool radii_are_plainly_valid(const rf_array *radii, size_t count)
{
    if (!radii->columns)
        return true;
    if ((radii->rows != count && radii->rows != 1) || (radii->rows && !radii->data))
        return false;
    bool valid = true;
    for (size_t row = 0; row < radii->rows; row++)
        for (size_t column = 0; column < radii->columns; column++)
            valid &= real_at(radii, row, column) >= 0;
    return valid;
}

static rf_status ask_empty_index(const space *all, const rf_ranges *ranges, size_t count,
                                 const rf_query_options *options)
{
    bool *found = space_allocate(count, count_radii(ranges));
    rf_status status =
        found ? from_library(rf_any(all->empty, ranges, options, found)) : space_out_of_memory();
    free(found);
    return status;
}

/* The library sorts a batch as it checks it, which the commonest shapes are spared. */
static rf_status check_own_ranges(const space *all, const rf_ranges *ranges, size_t count,
                                  const rf_query_options *options)
{
    if (ranges->shape == RF_SHAPE_CUSTOM)
        return space_fail(RF_ERROR_UNSUPPORTED, "a custom shape cannot be sent to other ranks");
    if (are_outlines(ranges))
        return ask_empty_index(all, ranges, count, options);
    rf_ranges none = *ranges;
    none.rows.rows = none.radii.rows = 0;
    rf_status status = ask_empty_index(all, &none, 0, options);
    if (status != RF_OK)
        return status;
    bool are_boxes = ranges->shape == RF_SHAPE_BOX;
    bool is_simple = are_boxes || rf_shape_describe(ranges->shape)->form == RF_ROW_CENTRE;
    if (is_simple && radii_are_plainly_valid(&ranges->radii, count) &&
        (ranges->around_points || are_plainly_valid(&all->options, &ranges->rows, are_boxes)))
        return RF_OK;
    rf_ranges whole = *ranges;
    if (ranges->around_points) {
        static const double origin[RF_MAX_DIMENSIONS];
        whole.around_points = false;
        whole.rows = rf_doubles(origin, count, all->dimensions);
        whole.rows.row_stride = 0;
    }
    return ask_empty_index(all, &whole, count, options);
}

rf_status check_ranges(space *all, const space_ranges *ranges, const rf_query_options *options)
{
    rf_query_options plain = plain_options(options);
    rf_status status = check_own_ranges(all, &ranges->ranges, count_ranges(all, ranges), &plain);
    return team_agree(&all->team, status);
}

/* ---- Ranges around the points ---- */

/* A rank's single row of radii stands for all its points. */
static rf_status bring_radii(space *all, rf_array radii, owned_ranges *owned)
{
    if (radii.rows == 1)
        radii.row_stride = 0;
    radii.rows = all->read;
    owned->radii = space_allocate(all->owned, radii.columns * sizeof(double));
    owned->around.radii = rf_packed(owned->radii, radii.type == RF_INT64 ? RF_INT64 : RF_FLOAT64,
                                    all->owned, radii.columns);
    return send_to_owners(all, owned->radii ? RF_OK : space_out_of_memory(), radii, owned->radii);
}

rf_status own_ranges(space *all, const rf_ranges *around, owned_ranges *owned)
{
    *owned = (owned_ranges){.around = *around};
    if (!all->are_centres)
        return team_agree(&all->team, space_fail(RF_ERROR_ARGUMENT,
                                                 "the space has not kept its points as centres"));
    rf_status status = check_ranges(all, &(space_ranges){.ranges = *around}, NULL);
    if (status == RF_OK && !have_common_radii(all, around))
        status = bring_radii(all, around->radii, owned);
    owned->plain.ranges = owned->around;
    owned->plain.ranges.around_points = false;
    owned->plain.ranges.rows = rf_doubles(all->points, all->owned, all->dimensions);
    return status;
}
