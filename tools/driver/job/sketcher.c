#include "driver/job/sketcher.h"

#include "driver/job/progress.h"
#include "driver/job/read/selection.h"
#include "driver/job/read/units.h"
#include "driver/job/stats.h"
#include "driver/options/paths.h"
#include "driver/options/shapes.h"
#include "io/binary/saved.h"
#include "io/converter/systems.h"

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
           (strcmp(path, "-") != 0 &&
            (stat(path, &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)));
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

static const char *weighted_fold_at(size_t number)
{
    for (size_t i = 0; sketch_fold_choice(i); i++)
        if (rf_fold_named(sketch_fold_choice(i))->needs_weights && number-- == 0)
            return sketch_fold_choice(i);
    return NULL;
}

/* The error in the unit of the coordinates. */
static bool convert_error(sketcher *s, length_list *error, failure *why)
{
    const char *path = s->given->operands[0];
    const char *crs = NULL;
    if (!error->has_unit)
        return true;
    if (can_read_twice(path) && !peek_at_crs(s->given, path, &crs, &s->reading, why))
        return false;
    if (!has_linear_unit(crs))
        return FAIL_USAGE(why, "sketch needs --abs-eps A in the unit of the coordinates, unless a "
                               "file declares a projected CRS for them");
    double metres = 0;
    return find_linear_unit(path, crs, &metres, why) && convert_lengths(error, metres, why);
}

static bool choose_design(sketcher *s, failure *why)
{
    const settings *given = s->given;
    bool weighted = given->weight || given->weights;
    unsigned of_weights = 0;
    for (size_t i = 0; weighted_fold_at(i); i++)
        of_weights |= rf_fold_named(weighted_fold_at(i))->keep;
    if (!given->shape) {
        failure_set(why, EXIT_BAD_USAGE, "sketch needs --for ");
        list_names(sketch_shape_choice, " or ", why);
        return false;
    }
    if (!(given->abs_eps.values[0] > 0))
        return FAIL_USAGE(why,
                          "sketch needs --abs-eps A, above 0 and in the unit of the coordinates");
    if (given->weight && given->weights)
        return FAIL_USAGE(why, "give --weight or --weights, not both");
    length_list error = given->abs_eps;
    if (!convert_error(s, &error, why))
        return false;
    s->design = rf_sketch_for(given->shape->shape, error.values[0], 0);
    s->design.folds = given->folds ? given->folds : weighted ? of_weights : RF_KEEP_COUNT;
    s->design.cover_radius = isnan(given->cover) ? 0 : given->cover;
    s->design.table_radius = given->table_radius;
    if (weighted == ((s->design.folds & of_weights) != 0))
        return true;
    *why = (failure){.exit_status = EXIT_BAD_USAGE};
    list_names(weighted_fold_at, " and ", why);
    failure_append(why, " among the --folds go with --weight COLUMN or --weights FILE");
    return false;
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

bool write_sketch(const settings *given, const rf_index *sketch, const sketch_axes *axes,
                  timings seconds, pool *memory, failure *why)
{
    output file = {0};
    double start = seconds_now();
    saved_table what = {
        .index = (rf_index *)sketch, .rows = rf_index_describe(sketch)->points, .crs = axes->crs};
    bool done = output_open(&file, given->output, why) &&
                saved_write(&file, &what, axes->columns, axes->count, memory, why);
    seconds.write = seconds_now() - start;
    run_stats stats = {seconds, sketch, .threads = given->tables.threads};
    done = done && commit_with_stats(&file, given->stats, &stats, why);
    output_close(&file);
    return done;
}

void sketch_note_skipped(const char *path, size_t rows)
{
    if (rows)
        tell_user("%s: skipped %zu rows that lack a valid number", path, rows);
}

bool sketch_feed(sketcher *s, const char *path, table_share share, failure *why)
{
    bool done = read_share(s, path, share, add_piece, s, why);
    if (done && share.parts <= 1)
        sketch_note_skipped(path, s->axes.skipped);
    return done;
}

bool sketch_save(sketcher *s, failure *why)
{
    timings seconds = {.read = seconds_now() - s->start - s->adding, .build = s->adding};
    return write_sketch(s->given, s->sketch, &s->axes, seconds, &s->reading, why);
}

void sketch_end(sketcher *s)
{
    rf_index_free(s->sketch);
    pool_release(&s->reading);
}
