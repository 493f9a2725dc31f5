/* The density verb, and the mean verb with a kernel. */
#include "driver/job/calls.h"
#include "driver/job/read/sky.h"
#include "driver/verbs/analyses.h"
#include "driver/verbs/folds.h"

enum { TITLE_BYTES = 256 };

typedef struct smoothing {
    const char *result;
    bool is_density;
} smoothing;

static rf_status smooth(const job *work, const smoothing *kind, rf_query_options options,
                        double *values)
{
    rf_kernel kernel = rf_kernel_of(work->given->kernel.form);
    kernel.power = work->given->kernel.power;
    kernel.bandwidth = work->given->bandwidth.values[0];
    return (kind->is_density ? work->calls->density : work->calls->kernel_mean)(work, &kernel,
                                                                                &options, values);
}

/* ---- The output ---- */

/* The library's areas on the globe are square metres, which mean nothing in the sky. */
static void convert_densities(const job *work, double *densities, size_t count)
{
    const char *unit = sky_unit_of(job_inputs_of(work));
    double side = unit ? in_metres(1, span_of(unit)) : 1;
    for (size_t i = 0; unit && i < count; i++)
        densities[i] *= side * side;
}

/* Such as "density of population per square m, quartic 100km". */
static void write_title(const job *work, const smoothing *kind, char *title)
{
    const job_inputs *inputs = job_inputs_of(work);
    const settings *given = work->given;
    const char *weight =
        inputs->weight_source == &inputs->points ? inputs->points.data.values[0].name : NULL;
    bool has_name = weight && *weight;
    const char *unit = kind->is_density ? written_unit(work) : NULL;
    const length_list *size = given->bandwidth.count ? &given->bandwidth : &given->radii;
    span label = size->count ? size->labels[0] : span_of("");
    (void)snprintf(title, TITLE_BYTES, "%s%s%.80s%s%s, %s %.*s", kind->result,
                   has_name ? " of " : "", has_name ? weight : "", unit ? " per square " : "",
                   unit ? unit : "", rf_kernel_name(given->kernel.form),
                   (int)(span_length(label) % 64), label.begin);
}

static bool answer(job *work, const void *context, failure *why)
{
    const smoothing *kind = context;
    note_unused_weights(work);
    size_t count = work->queries.count * work->radius_count;
    double *values = pool_allocate(work->memory, count, sizeof *values, why);
    result_table results = {
        .columns = pool_allocate(work->memory, work->radius_count, sizeof(column), why)};
    column all = {.name = kind->result, .type = COLUMN_REAL, .data = values};
    bool done = values && results.columns;
    for (size_t i = 0; done && i < work->radius_count; i++)
        done = add_radius_column(work, &results, all, i, why);
    if (!done || !job_expect(work, &results, why) || !job_build(work, why) ||
        !job_end_query(work, smooth(work, kind, job_start_query(work), values), why))
        return false;
    if (kind->is_density)
        convert_densities(work, values, count);
    char title[TITLE_BYTES];
    write_title(work, kind, title);
    results.title = title;
    return job_write(work, &results, why);
}

/* ---- The command line ---- */

static bool run_smoothing(const smoothing *kind, job_needs needs, const settings *given,
                          pool *memory, failure *why)
{
    if (given->bandwidth.count && given->kernel.form != RF_KERNEL_GAUSSIAN)
        return FAIL_USAGE(why, "--bandwidth goes with --kernel gaussian; the size of any other "
                               "kernel is --radius");
    if (given->bandwidth.count && given->bandwidth.values[0] == 0)
        return FAIL_USAGE(why, "--bandwidth must be more than 0");
    return run_on_balls(given, needs, answer, kind, memory, why);
}

bool run_kernel_mean(const settings *given, pool *memory, failure *why)
{
    const char *refused = given->by                     ? "--by"
                          : given->bounds               ? "--bounds"
                          : given->abs_eps.count        ? "--abs-eps"
                          : given->side != RF_SIDE_BOTH ? "--side"
                                                        : NULL;
    if (refused && given->kernel.is_given)
        return FAIL_USAGE(why, "give --kernel or %s, not both", refused);
    return run_smoothing(&(smoothing){"mean", false},
                         (job_needs){"mean --kernel", .needs_weights = true}, given, memory, why);
}

static bool run_density(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (given->kernel.form == RF_KERNEL_INVERSE)
        return FAIL_USAGE(why, "--kernel inverse gives no density; it is for mean");
    return run_smoothing(&(smoothing){self->name, true}, (job_needs){.name = self->name}, given,
                         memory, why);
}

const verb density_verb = {
    .name = "density",
    .operands = "POINTS [QUERIES]",
    .least_operands = 1,
    .most_operands = 2,
    .option_groups = OPTIONS_OF_POINTS | (OPTIONS_OF_QUERIES & ~OPTIONS_SLACK) | OPTIONS_WEIGHTS |
                     OPTIONS_KERNEL | OPTIONS_DENSITY,
    .summary = "estimate the density of points, with a kernel",
    .details =
        "Adds up the weight of each point within --radius of a centre times a kernel of its\n"
        "distance, and divides by the kernel's integral. Without weights each point counts 1.\n"
        "The kernel is quartic unless --kernel is given. A Gaussian has the deviation "
        "--bandwidth,\n"
        "and by default reaches six of those. A row of QUERIES is a centre, and a column named\n"
        "radius gives each its own; without QUERIES every point is one. With --grid or --cell,\n"
        "-o FILE.png or FILE.tif is a heat map.\n"
        "\n"
        "The result is weight per unit of area or volume, in the unit of the coordinates, "
        "whatever\n"
        "unit the radius has. On the globe it is per square metre, or with a radius or bandwidth\n"
        "in arcmin or arcsec per square of that unit.\n",
    .examples =
        "  rangefold density crimes.csv -r 500m --cell 50m -o heat.tif\n"
        "  rangefold density cities.csv --weight population -r 300km --grid 1600x700 -o map.png\n"
        "  rangefold density stars.npy --kernel gaussian --bandwidth 0.2 --eps 0.001 -o rho.npy\n",
    .run = run_density,
};
