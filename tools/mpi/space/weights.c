/* Weights and labels, which are checked where they were read and then follow their points. */
#include "mpi/space/coordinates.h"
#include "mpi/space/regions.h"

#include <float.h>
#include <stdlib.h>

static rf_status check_column(const space *all, rf_array values, const char *name)
{
    if (values.rows != all->read || values.columns != 1 || (values.rows && !values.data))
        return space_fail(RF_ERROR_ARGUMENT, "%s have %zu rows and %zu columns, not %zu and 1",
                          name, values.rows, values.columns, all->read);
    return RF_OK;
}

/* Has the library word the flaw of a weight, or if `categories` is not NULL of a label. */
static rf_status blame(rf_array values, size_t row, const size_t *categories)
{
    rf_index *index = NULL;
    rf_weights *weights = NULL;
    rf_categories *labels = NULL;
    rf_array one = rows_of(values, row, 1);
    rf_status status = rf_index_build(rf_doubles(&(double){0}, 1, 1), NULL, &index);
    if (status == RF_OK)
        status = categories ? rf_categories_attach(index, one, *categories, &labels)
                            : rf_weights_attach(index, one, &weights);
    if (from_library(status) == RF_ERROR_DATA)
        space_record_row((int64_t)row);
    rf_categories_free(labels);
    rf_weights_free(weights);
    rf_index_free(index);
    return status;
}

static rf_status check_weights(const space *all, rf_array values)
{
    rf_status status = check_column(all, values, "weights");
    for (size_t row = 0; status == RF_OK && values.type != RF_INT64 && row < values.rows; row++)
        if (!isfinite(real_at(&values, row, 0)))
            status = blame(values, row, NULL);
    return status;
}

/* ---- Whether sums can overflow, by the library's rule for all the weights together ---- */

/* A rank's magnitudes are capped just above the limit and go in halves, whose sums always fit. */
static bool integers_overflow(space *all, const int64_t *values)
{
    __extension__ typedef unsigned __int128 wide;
    wide magnitudes[2] = {0};
    for (size_t i = 0; i < all->owned; i++) {
        magnitudes[0] += values[i] > 0 ? (uint64_t)values[i] : 0;
        magnitudes[1] += values[i] < 0 ? -(uint64_t)values[i] : 0;
    }
    uint64_t halves[2][2];
    for (int sign = 0; sign < 2; sign++) {
        uint64_t capped = magnitudes[sign] > UINT64_MAX ? UINT64_MAX : (uint64_t)magnitudes[sign];
        halves[sign][0] = capped & UINT32_MAX;
        halves[sign][1] = capped >> 32;
    }
    team_reduce(&all->team, halves, 4, MPI_UINT64_T, MPI_SUM);
    for (int sign = 0; sign < 2; sign++)
        magnitudes[sign] = ((wide)halves[sign][1] << 32) + halves[sign][0];
    return magnitudes[0] > INT64_MAX || magnitudes[1] > (uint64_t)INT64_MAX + 1;
}

/* The margin covers the rounding of a sum in any other order. */
static bool reals_overflow(space *all, const double *values)
{
    double magnitudes[2] = {0};
    for (size_t i = 0; i < all->owned; i++) {
        magnitudes[0] += values[i] > 0 ? values[i] : 0;
        magnitudes[1] -= values[i] < 0 ? values[i] : 0;
    }
    team_reduce(&all->team, magnitudes, 2, MPI_DOUBLE, MPI_SUM);
    int overflows = !(fmax(magnitudes[0], magnitudes[1]) < DBL_MAX * (1 - 0x1p-19));
    team_reduce(&all->team, &overflows, 1, MPI_INT, MPI_MAX);
    return overflows;
}

/* ---- The calls ---- */

static rf_status attach_weights(space *all, rf_array values, space_weights *made)
{
    rf_status status = check_weights(all, values);
    if (made)
        made->values = space_allocate(all->owned, sizeof(double));
    if (status == RF_OK && !(made && made->values))
        status = space_out_of_memory();
    status = team_agree(&all->team, status);
    if (status == RF_OK)
        status = send_to_owners(all, status, values, made->values);
    if (status != RF_OK)
        return status;
    made->integers = values.type == RF_INT64;
    made->overflows =
        made->integers ? integers_overflow(all, made->values) : reals_overflow(all, made->values);
    rf_array owned = rf_packed(made->values, made->integers ? RF_INT64 : RF_FLOAT64, all->owned, 1);
    status = from_library(rf_weights_attach(all->index, owned, &made->local));
    if (!all->are_centres) {
        free(made->values);
        made->values = NULL;
    }
    return team_agree(&all->team, status);
}

rf_status space_weights_attach(space *all, rf_array values, space_weights **weights)
{
    team_begin(&all->team, SPACE_BUILDING);
    *weights = calloc(1, sizeof **weights);
    rf_status status = attach_weights(all, values, *weights);
    if (status != RF_OK) {
        space_weights_free(*weights);
        *weights = NULL;
    }
    return team_end(&all->team, status);
}

rf_status space_weights_cover(space *all, space_weights *weights, unsigned fold, double radius)
{
    team_begin(&all->team, SPACE_BUILDING);
    rf_status status = from_library(rf_weights_cover(weights->local, fold, radius));
    return team_end(&all->team, team_agree(&all->team, status));
}

void space_weights_free(space_weights *weights)
{
    if (!weights)
        return;
    rf_weights_free(weights->local);
    free(weights->values);
    free(weights);
}

static rf_status check_labels(const space *all, rf_array labels, size_t count)
{
    if (labels.type != RF_INT64)
        return space_fail(RF_ERROR_ARGUMENT, "labels must be of type RF_INT64");
    rf_status status = check_column(all, labels, "labels");
    for (size_t row = 0; status == RF_OK && row < labels.rows; row++)
        if (integer_at(&labels, row, 0) < -1 || integer_at(&labels, row, 0) >= (int64_t)count)
            status = blame(labels, row, &count);
    return status;
}

rf_status space_categories_attach(space *all, rf_array labels, size_t count,
                                  space_categories **categories)
{
    team_begin(&all->team, SPACE_BUILDING);
    space_categories *made = calloc(1, sizeof *made);
    int64_t *owned = space_allocate(all->owned, sizeof *owned);
    rf_status status = made && owned ? check_labels(all, labels, count) : space_out_of_memory();
    status = team_agree(&all->team, status);
    if (status == RF_OK)
        status = send_to_owners(all, status, labels, owned);
    if (status == RF_OK) {
        made->count = count;
        status = rf_categories_attach(all->index, rf_integers(owned, all->owned, 1), count,
                                      &made->local);
        status = team_agree(&all->team, from_library(status));
    }
    free(owned);
    if (status != RF_OK)
        space_categories_free(made);
    *categories = status == RF_OK ? made : NULL;
    return team_end(&all->team, status);
}

void space_categories_free(space_categories *categories)
{
    if (!categories)
        return;
    rf_categories_free(categories->local);
    free(categories);
}
