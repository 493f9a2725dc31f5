/* The generate verb. It draws and writes in pieces, so any number of points takes little memory. */
#include "distributions.h"
#include "driver/job/progress.h"
#include "driver/verbs/verbs.h"
#include "io/writers/writer.h"

#include <unistd.h>

enum { PIECE_NUMBERS = 1 << 20, TASK_ROWS = 1024, NAME_BYTES = 24 };

typedef struct drawing {
    distribution source;
    uint64_t set;
    size_t total;
    size_t piece_rows;
    double *points;
    column columns[RF_MAX_DIMENSIONS];
    char names[RF_MAX_DIMENSIONS][NAME_BYTES];
} drawing;

static void name_columns(drawing *plan)
{
    size_t dimensions = (size_t)plan->source.dimensions;
    for (size_t axis = 0; axis < dimensions; axis++) {
        char *name = plan->names[axis];
        if (dimensions <= 3)
            (void)snprintf(name, NAME_BYTES, "%c", "xyz"[axis]);
        else
            (void)snprintf(name, NAME_BYTES, "x%zu", axis + 1);
        plan->columns[axis] = (column){
            .name = name, .type = COLUMN_REAL, .data = plan->points + axis, .stride = dimensions};
    }
}

static bool write_points(drawing *plan, writer *sink, failure *why)
{
    size_t dimensions = (size_t)plan->source.dimensions;
    progress_bar bar = progress_start("generate");
    bar.enabled &= !isatty(sink->file.descriptor);
    bool written = true;
    for (size_t first = 0; written && first < plan->total; first += plan->piece_rows) {
        size_t left = plan->total - first;
        size_t rows = left < plan->piece_rows ? left : plan->piece_rows;
#pragma omp parallel for num_threads(sink->options.threads)
        for (size_t row = 0; row < rows; row += TASK_ROWS)
            distribution_draw(&plan->source, plan->set, first + row,
                              rows - row < TASK_ROWS ? rows - row : TASK_ROWS,
                              plan->points + row * dimensions);
        written = writer_append(
            sink, &(result_table){rows, dimensions, plan->columns, .origins = NULL}, why);
        progress_update(&bar, first + rows, plan->total);
    }
    progress_finish(&bar);
    return written;
}

static bool run_generate(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    drawing plan = {.source = {.dimensions = (int)given->dimensions, .seed = (uint64_t)given->seed},
                    .set = (uint64_t)given->set,
                    .total = (size_t)given->points,
                    .piece_rows = (size_t)(PIECE_NUMBERS / given->dimensions)};
    if (!distribution_named(given->operands[0], &plan.source.kind)) {
        failure_set(why, EXIT_BAD_USAGE, "\"%s\" is not a distribution; use", given->operands[0]);
        for (int i = 0; i < DISTRIBUTION_KINDS; i++)
            failure_append(why, "%s %s", i > 0 ? "," : "", distribution_name((distribution_kind)i));
        return false;
    }
    plan.points = pool_allocate(memory, PIECE_NUMBERS, sizeof *plan.points, why);
    if (!plan.points)
        return false;
    name_columns(&plan);
    size_t dimensions = (size_t)given->dimensions;
    result_table layout = {.rows = plan.total, .column_count = dimensions, .columns = plan.columns};
    writer_options options = {.threads = given->tables.threads};
    const writer_format *format = writer_format_for(given->output, why);
    if (!format)
        return false;
    if (format->is_features)
        options.shapes = shapes_of_rows(RF_ROW_CENTRE, dimensions,
                                        rf_doubles(plan.points, plan.piece_rows, dimensions));
    writer sink;
    bool done = writer_open(&sink, given->output, options, why) &&
                writer_begin(&sink, &layout, why) && write_points(&plan, &sink, why) &&
                writer_finish(&sink, &layout, why) && output_commit(&sink.file, why);
    writer_close(&sink);
    return done;
}

const verb generate_verb = {
    .name = "generate",
    .operands = "DISTRIBUTION",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups = OPTIONS_GENERATE | OPTIONS_THREADS | OPTIONS_OUTPUT,
    .summary = "draw random points",
    .details = "Draws random points. The same options give the same points. DISTRIBUTION is\n"
               "  uniform    over the unit cube;\n"
               "  clustered  Gaussians of deviation 0.05 around ten centres in the unit cube;\n"
               "  laplacian  of variance 1, with correlation 0.9 between successive axes.\n",
    .examples = "  rangefold generate clustered -n 1000000 -d 3 -o points.npy\n"
                "  rangefold generate clustered -n 1000 -d 3 --set 1 -o centres.csv\n",
    .run = run_generate,
};
