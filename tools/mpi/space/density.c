/* Densities and kernel means over all regions. */
#include "mpi/space/coordinates.h"
#include "mpi/space/merging.h"
#include "mpi/space/ranges.h"

typedef struct kernel_question {
    question asked;
    const space *all;
    const space_weights *weights;
    const rf_kernel *kernel;
    bool is_density; /* and else its results are rf_kernel_parts */
} kernel_question;

static rf_status answer(const question *self, const rf_ranges *balls,
                        const rf_query_options *options, void *const *planes, size_t results)
{
    (void)results;
    const kernel_question *own = (const kernel_question *)self;
    const rf_index *index = own->all->index;
    const rf_weights *weights = own->weights ? own->weights->local : NULL;
    return own->is_density ? rf_density(index, weights, own->kernel, balls, options, *planes)
                           : rf_kernel_parts(index, weights, own->kernel, balls, options, *planes);
}

static void clear(const question *self, void *const *planes)
{
    memset(*planes, 0, self->width * self->planes->bytes);
}

static rf_status merge(const question *self, void *const *whole, void *const *part)
{
    if (!((const kernel_question *)self)->is_density)
        rf_merge_kernel_parts(*whole, *part, self->width);
    else
        for (size_t i = 0; i < self->width; i++)
            ((double *)*whole)[i] += ((const double *)*part)[i];
    return RF_OK;
}

/* A kernel refuses some radii that other calls take, and the rank that read one must find it. The
 * library is shown each doubtful row as the common radii of no balls. */
static rf_status check_radii(const kernel_question *own, const rf_ranges *balls,
                             const rf_query_options *options)
{
    rf_query_options plain = plain_options(options);
    rf_ranges none = *balls;
    none.around_points = false;
    none.rows = rf_doubles(NULL, 0, own->all->dimensions);
    for (size_t row = 0; row < balls->radii.rows; row++) {
        bool is_doubtful = false;
        for (size_t column = 0; column < balls->radii.columns; column++) {
            double radius = real_at(&balls->radii, row, column);
            is_doubtful |= !(radius > 1 / RF_MAX_COORDINATE * 2 && radius < INFINITY);
        }
        if (!is_doubtful)
            continue;
        none.radii = rows_of(balls->radii, row, 1);
        rf_kernel_part unused;
        rf_status status = from_library(answer(&own->asked, &none, &plain, &(void *){&unused}, 0));
        if (status == RF_ERROR_DATA)
            space_record_row((int64_t)row);
        if (status != RF_OK)
            return status;
    }
    return RF_OK;
}

/* Integers are added as doubles here, and cannot overflow. */
static rf_status ask(space *all, const kernel_question *own, const space_ranges *balls,
                     const rf_query_options *options)
{
    rf_status status = own->weights && own->weights->integers ? RF_OK : check_sums(own->weights);
    if (status == RF_OK)
        status = check_radii(own, &balls->ranges, options);
    return ask_regions(all, status, &own->asked, balls, options);
}

rf_status space_density(space *all, const space_weights *weights, const rf_kernel *kernel,
                        const space_ranges *balls, const rf_query_options *options,
                        double *densities)
{
    team_begin(&all->team, SPACE_QUERYING);
    plane values = {.bytes = sizeof *densities};
    values.data = densities;
    kernel_question own = {{&values, 1, count_radii(&balls->ranges), answer, clear, merge},
                           all,
                           weights,
                           kernel,
                           true};
    rf_status status = ask(all, &own, balls, options);
    free_planes(&own.asked);
    return team_end(&all->team, status);
}

rf_status space_kernel_mean(space *all, const space_weights *weights, const rf_kernel *kernel,
                            const space_ranges *balls, const rf_query_options *options,
                            double *means)
{
    team_begin(&all->team, SPACE_QUERYING);
    plane sums = {.bytes = sizeof(rf_kernel_part)};
    kernel_question own = {
        {&sums, 1, count_radii(&balls->ranges), answer, clear, merge}, all, weights, kernel, false};
    rf_status status = ask(all, &own, balls, options);
    const rf_kernel_part *parts = sums.data;
    size_t results = status == RF_OK ? count_ranges(all, balls) * own.asked.width : 0;
    for (size_t i = 0; i < results; i++)
        means[i] = parts[i].total > 0 ? parts[i].weighted / parts[i].total : NAN;
    free_planes(&own.asked);
    return team_end(&all->team, status);
}
