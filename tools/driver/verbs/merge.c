/* The merge verb. */
#include "driver/job/sketcher.h"
#include "driver/options/paths.h"
#include "driver/verbs/verbs.h"
#include "io/binary/saved.h"
#include "io/crs.h"
#include "io/input/folder_listing.h"
#include "io/input/open.h"

#include <strings.h>

static bool open_sketch(table *input, const char *path, const settings *given, pool *memory,
                        failure *why)
{
    if (!table_open(input, path, &given->tables, memory, why))
        return false;
    return (saved_of(input) && rf_index_describe(saved_of(input)->index)->sketch) ||
           FAIL(why, "%s: is not a sketch", input->file.name);
}

static bool merge_file(const table *first, const char *path, const settings *given, failure *why)
{
    table other;
    pool memory = {0};
    bool done = open_sketch(&other, path, given, &memory, why);
    for (size_t i = 0; done && first->has_names && other.has_names && i < first->column_count &&
                       i < other.column_count;
         i++)
        if (strcasecmp(first->columns[i].name, other.columns[i].name) != 0)
            tell_user("%s: its axis %s is merged into %s", other.file.name, other.columns[i].name,
                      first->columns[i].name);
    if (done && crs_compare(first->crs, other.crs) == CRS_DIFFERENT)
        tell_user("%s is in %s, and is merged into %s as it is", other.file.name,
                  crs_summarise(other.crs).name, crs_summarise(first->crs).name);
    if (done && rf_sketch_merge(saved_of(first)->index, saved_of(&other)->index) != RF_OK)
        done =
            FAIL(why, "%s and %s: %s", first->file.name, other.file.name, rf_last_error()->message);
    table_close(&other);
    pool_release(&memory);
    return done;
}

/* The output may be one of the inputs, since it replaces that only when it is whole. */
static bool run_merge(const verb *self, const settings *given, pool *memory, failure *why)
{
    table first = {0};
    file_list files = {0};
    for (size_t i = 0; i < given->operand_count; i++)
        if (!list_files(given->operands[i], &files, memory, why))
            return false;
    bool done = files.count > 0 && check_binary_output(self->name, "SKETCH", given, why) &&
                output_check(given->output, why) &&
                open_sketch(&first, files.paths[0], given, memory, why);
    for (size_t i = 1; done && i < files.count; i++)
        done = merge_file(&first, files.paths[i], given, why);
    sketch_axes axes = {.crs = first.crs};
    for (; done && axes.count < first.column_count && axes.count < RF_MAX_SKETCH_DIMENSIONS;
         axes.count++)
        axes.columns[axes.count].name = first.columns[axes.count].name;
    done = done && write_sketch(given, saved_of(&first)->index, &axes, (timings){0}, memory, why);
    table_close(&first);
    return done;
}

const verb merge_verb = {
    .name = "merge",
    .operands = "SKETCH... -o SKETCH",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .option_groups = OPTIONS_THREADS | OPTIONS_OUTPUT,
    .summary = "join sketches into one of all their points",
    .details =
        "Joins sketches that were made with the same shape, error, domain and folds. The result\n"
        "is the sketch of all their points, and may replace one of them.\n",
    .examples = "  rangefold merge monday.rf tuesday.rf -o week.rf\n",
    .run = run_merge,
};
