/* The build verb. */
#include "driver/job/build.h"

#include "driver/job/progress.h"
#include "driver/job/stats.h"
#include "driver/options/paths.h"
#include "driver/verbs/verbs.h"
#include "io/binary/saved.h"

static bool save(const job_inputs *inputs, rf_index *index, output *file, failure *why)
{
    const input_file *points = &inputs->points;
    size_t axes = inputs->axes.count;
    size_t count = axes + inputs->weight_count;
    column *columns = pool_allocate(inputs->memory, count, sizeof *columns, why);
    if (!columns)
        return false;
    for (size_t i = 0; i < count; i++)
        columns[i] =
            i < axes ? (column){.name = points->contents.columns[inputs->axes.positions[i]].name}
                     : inputs->weight_source->data.values[i - axes];
    saved_table what = {index, points->data.rows, points->kept.rows, NULL, crs_to_save(inputs)};
    return output_open(file, inputs->given->output, why) &&
           saved_write(file, &what, columns, count, inputs->memory, why);
}

static bool run_build(const verb *self, const settings *given, pool *memory, failure *why)
{
    job_inputs inputs = {
        .given = given, .needs = {self->name, .only_builds = true}, .memory = memory};
    built_index built = {0};
    output file = {0};
    double start = seconds_now();
    bool done = check_binary_output(self->name, "INDEX", given, why) && read_inputs(&inputs, why);
    double read = seconds_now();
    done = done && build_index(&inputs, &built, why);
    double indexed = seconds_now();
    done = done && save(&inputs, built.index, &file, why);
    run_stats stats = {{read - start, indexed - read, .write = seconds_now() - indexed},
                       built.index,
                       .threads = given->tables.threads};
    done = done && commit_with_stats(&file, given->stats, &stats, why);
    output_close(&file);
    free_index(&built);
    close_inputs(&inputs);
    return done;
}

const verb build_verb = {
    .name = "build",
    .operands = "POINTS -o INDEX",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups = (OPTIONS_OF_JOBS & ~OPTIONS_OF_QUERIES) | OPTIONS_WEIGHTS,
    .summary = "save an index, to stand for POINTS later",
    .details =
        "Saves an index. Every verb takes it in place of POINTS, without reading or building\n"
        "again. It keeps --lonlat or --periodic, and the columns of --weight A,B,...\n",
    .examples = "  rangefold build cities.csv --lonlat --weight population -o cities.rf\n"
                "  rangefold sum cities.rf sites.csv --radius 20km\n",
    .run = run_build,
};
