/* The sketch and merge verbs. */
#include "driver/sketch.h"

#include "driver/paths.h"
#include "driver/progress.h"
#include "driver/selection.h"
#include "driver/shapes.h"
#include "driver/stats.h"
#include "driver/verbs.h"
#include "io/crs.h"
#include "io/saved.h"

#include <strings.h>
#include <sys/stat.h>

/* ---- The domain ---- */

static rf_status widen_domain(void *context, rf_array points, const rf_array *weights)
{
    (void)weights;
    rf_sketch_options *design = context;
    for (size_t row = 0; row < points.rows; row++)
        for (size_t axis = 0; axis < points.columns; axis++) {
            double x = array_at(points, row, axis);
            if (fabs(x) <= RF_MAX_COORDINATE) { /* the second pass reports the others */
                design->low[axis] = x < design->low[axis] ? x : design->low[axis];
                design->high[axis] = x > design->high[axis] ? x : design->high[axis];
            }
        }
    return RF_OK;
}

static bool can_read_twice(const char *path)
{
    struct stat status;
    return !path ||
           (strcmp(path, "-") != 0 && (stat(path, &status) != 0 || S_ISREG(status.st_mode)));
}

static bool read_share(sketcher *s, const char *path, table_share share, piece_taker *take,
                       void *context, failure *why)
{
    settings own = *s->given;
    own.tables.share = share;
    /* The points may be read twice, and in many shares, but a note is given once. */
    bool is_first = take != widen_domain && path == s->given->operands[0] && share.part == 0;
    return read_in_pieces(&own, is_first ? &driver_advice : &silent_advice, path, take, context,
                          &s->axes, &s->reading, why);
}

bool sketch_measure(sketcher *s, const char *path, table_share share, failure *why)
{
    if (!can_read_twice(path) || !can_read_twice(s->given->weights))
        return FAIL_USAGE(why, "a stream is read only once, so it needs --domain LO...,HI...");
    bool done = read_share(s, path, share, widen_domain, &s->design, why);
    s->design.dimensions = (int)s->axes.count;
    return done;
}

static bool take_domain(sketcher *s, failure *why)
{
    const length_list *domain = &s->given->domain;
    size_t dims = domain->count / 2;
    bool valid = domain->count % 2 == 0 && dims <= RF_MAX_SKETCH_DIMENSIONS;
    for (size_t axis = 0; valid && axis < dims; axis++) {
        s->design.low[axis] = domain->values[axis];
        s->design.high[axis] = domain->values[dims + axis];
        valid = s->design.low[axis] <= s->design.high[axis];
    }
    s->design.dimensions = (int)dims;
    return valid || FAIL_USAGE(why, "the --domain of a sketch is 1 to %d lows, then their highs",
                               RF_MAX_SKETCH_DIMENSIONS);
}

/* ---- Sketching ---- */

static bool choose_design(sketcher *s, failure *why)
{
    const settings *given = s->given;
    bool weighted = given->weight || given->weights;
    unsigned weighty = RF_KEEP_SUM | RF_KEEP_MIN | RF_KEEP_MAX;
    if (!given->shape || given->shape == shape_named("polygon"))
        return FAIL_USAGE(why, "sketch needs --for ball, box, halfspace, simplex or polytope");
    if (!(given->abs_eps.values[0] > 0) || given->abs_eps.has_unit)
        return FAIL_USAGE(why,
                          "sketch needs --abs-eps A, above 0 and in the unit of the coordinates");
    if (given->weight && given->weights)
        return FAIL_USAGE(why, "give --weight or --weights, not both");
    s->design = rf_sketch_for(given->shape->alone.shape, given->abs_eps.values[0], 0);
    s->design.folds = given->folds ? given->folds : weighted ? weighty : RF_KEEP_COUNT;
    s->design.cover_radius = isnan(given->cover) ? 0 : given->cover;
    s->design.table_radius = given->table_radius;
    if (weighted != ((s->design.folds & weighty) != 0))
        return FAIL_USAGE(
            why,
            "sum, mean, min and max among the --folds go with --weight COLUMN or --weights FILE");
    return true;
}

bool sketch_begin(sketcher *s, const settings *given, failure *why)
{
    *s = (sketcher){.given = given, .start = seconds_now()};
    if (!check_binary_output("sketch", "SKETCH", given, why) || !choose_design(s, why))
        return false;
    for (int axis = 0; axis < RF_MAX_SKETCH_DIMENSIONS; axis++) {
        s->design.low[axis] = INFINITY;
        s->design.high[axis] = -INFINITY;
    }
    return !given->domain.count || take_domain(s, why);
}

bool sketch_create(sketcher *s, bool shows_size, failure *why)
{
    for (int axis = 0; axis < s->design.dimensions; axis++)
        if (s->design.low[axis] > s->design.high[axis])
            s->design.low[axis] = s->design.high[axis] = 0;
    rf_build_options options = rf_build_defaults();
    options.threads = s->given->tables.threads;
    options.max_memory = s->given->max_memory;
    size_t bytes = rf_sketch_bytes(&s->design);
    if (shows_size && bytes <= (options.max_memory ? options.max_memory : rf_free_memory() / 2))
        tell_user("the sketch takes %.1f MiB with all its tables", (double)bytes / (1 << 20));
    rf_status status = rf_sketch_create(&s->design, &options, &s->sketch);
    if (status != RF_OK)
        failure_set(why, status == RF_ERROR_ARGUMENT ? EXIT_BAD_USAGE : EXIT_BAD_RUN, "%s",
                    rf_last_error()->message);
    return status == RF_OK;
}

static rf_status add_piece(void *context, rf_array points, const rf_array *weights)
{
    sketcher *s = context;
    double start = seconds_now();
    rf_status status = rf_sketch_add(s->sketch, points, weights);
    s->adding += seconds_now() - start;
    return status;
}

static bool save(const settings *given, const rf_index *sketch, const sketch_axes *axes,
                 timings seconds, pool *memory, failure *why)
{
    output file = {0};
    double start = seconds_now();
    saved_table what = {
        .index = (rf_index *)sketch, .rows = rf_index_describe(sketch)->points, .crs = axes->crs};
    bool done = output_open(&file, given->output, why) &&
                saved_write(&file, &what, axes->columns, axes->count, memory, why);
    seconds.write = seconds_now() - start;
    done = done &&
           save_stats(given->stats,
                      &(run_stats){seconds, sketch, 0, given->tables.threads, .tabled = 0}, why) &&
           output_commit(&file, why);
    output_close(&file);
    return done;
}

bool sketch_feed(sketcher *s, const char *path, table_share share, failure *why)
{
    bool done = read_share(s, path, share, add_piece, s, why);
    if (done && s->axes.skipped)
        tell_user("%s: skipped %zu rows that lack a valid number", path, s->axes.skipped);
    return done;
}

bool sketch_save(sketcher *s, failure *why)
{
    timings seconds = {.read = seconds_now() - s->start - s->adding, .build = s->adding};
    return save(s->given, s->sketch, &s->axes, seconds, &s->reading, why);
}

void sketch_end(sketcher *s)
{
    rf_index_free(s->sketch);
    pool_release(&s->reading);
}

static bool run_sketch(const verb *self, const settings *given, pool *memory, failure *why)
{
    (void)self;
    (void)memory;
    sketcher s;
    const char *path = given->operands[0];
    bool done = sketch_begin(&s, given, why) && check_paths(given, why) &&
                (given->domain.count || sketch_measure(&s, path, (table_share){0}, why)) &&
                sketch_create(&s, true, why) && sketch_feed(&s, path, (table_share){0}, why) &&
                sketch_save(&s, why);
    sketch_end(&s);
    return done;
}

const verb sketch_verb = {
    .name = "sketch",
    .operands = "POINTS -o SKETCH",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups =
        OPTIONS_SKETCH | OPTIONS_WEIGHTS | OPTIONS_TEXT | OPTIONS_THREADS | OPTIONS_OUTPUT,
    .summary = "summarise any number of points in fixed memory",
    .details =
        "Summarises POINTS, which may be a stream of any length, for the shape of --for. count,\n"
        "any, sum, mean, min and max take the sketch in place of POINTS, and are right for every\n"
        "point that is farther than --abs-eps from a range's boundary.\n"
        "\nExamples:\n"
        "  rangefold sketch trips.csv --for box --abs-eps 50 --weight fare -o trips.rf\n"
        "  rangefold sketch - --for ball --abs-eps 0.01 --domain 0,0,1,1 -o live.rf\n"
        "  rangefold sum trips.rf zones.csv\n",
    .run = run_sketch,
};

/* ---- Merging ---- */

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
    bool done = check_binary_output(self->name, "SKETCH", given, why) &&
                output_check(given->output, why) &&
                open_sketch(&first, given->operands[0], given, memory, why);
    for (size_t i = 1; done && i < given->operand_count; i++)
        done = merge_file(&first, given->operands[i], given, why);
    sketch_axes axes = {.crs = first.crs};
    for (; done && axes.count < first.column_count && axes.count < RF_MAX_SKETCH_DIMENSIONS;
         axes.count++)
        axes.columns[axes.count].name = first.columns[axes.count].name;
    done = done && save(given, saved_of(&first)->index, &axes, (timings){0}, memory, why);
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
        "is the sketch of all their points, and may replace one of them.\n"
        "\nExamples:\n"
        "  rangefold merge monday.rf tuesday.rf -o week.rf\n",
    .run = run_merge,
};
