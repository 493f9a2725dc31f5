/* The build verb. */
#include "driver/job.h"
#include "driver/job_input.h"
#include "driver/paths.h"
#include "driver/verbs.h"
#include "io/saved.h"

static bool save(job *work, const void *context, failure *why)
{
    (void)context;
    const input_file *points = &work->points;
    size_t axes = work->axes.count;
    column *columns = pool_allocate(work->memory, axes + work->weight_count, sizeof *columns, why);
    if (!columns || !job_build(work, why))
        return false;
    for (size_t i = 0; i < axes + work->weight_count; i++)
        columns[i] = i < axes
                         ? (column){.name = points->contents.columns[work->axes.positions[i]].name}
                         : work->weight_source->data.values[i - axes];
    double start = seconds_now();
    saved_table what = {work->index, points->data.rows, points->kept.rows, NULL, crs_of(points)};
    bool done =
        output_open(&work->sink.file, work->given->output, why) &&
        saved_write(&work->sink.file, &what, columns, axes + work->weight_count, work->memory, why);
    work->seconds.write = seconds_now() - start;
    return done && job_end_output(work, why);
}

static bool run_build(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (!check_binary_output(self->name, "INDEX", given, why))
        return false;
    return job_run(given, (job_plan){.name = self->name, .answer = save, .only_builds = true},
                   memory, why);
}

const verb build_verb = {
    .name = "build",
    .operands = "POINTS -o INDEX",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups = (OPTIONS_OF_JOBS & ~OPTIONS_RANGES) | OPTIONS_WEIGHTS,
    .summary = "save an index, to stand for POINTS later",
    .details =
        "Saves an index. Every verb takes it in place of POINTS, without reading or building\n"
        "again. It keeps --lonlat or --periodic, and the columns of --weight A,B,...\n"
        "\nExamples:\n"
        "  rangefold build cities.csv --lonlat --weight population -o cities.rf\n"
        "  rangefold sum cities.rf sites.csv --radius 20km\n",
    .run = run_build,
};
