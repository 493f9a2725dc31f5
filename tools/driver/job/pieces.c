#include "driver/job/pieces.h"

#include "driver/job/read/selection.h"
#include "io/binary/saved.h"
#include "io/converter/systems.h"
#include "io/input/folder_listing.h"
#include "io/input/folder_members.h"
#include "io/input/open.h"
#include "io/input/stream.h"

/* A stream, and how much of its latest piece is used up. */
typedef struct cursor {
    stream input;
    table_request request;
    table_data data;
    size_t used;
} cursor;

typedef struct feeder {
    const settings *given;
    const adviser *advice;
    cursor points, weight_file;
    cursor *weights; /* either of those, or NULL */
    piece_taker *take;
    void *context;
    size_t skipped;

    /* The points may be many files. The columns are chosen in the first, which is the model. */
    const char *path; /* for messages */
    file_list files;
    size_t next_file;
    table model;
    table_request request;
    pool *memory;
    pool file_memory;  /* of the file that is open */
    bool is_as_opened; /* that is the only one, and is not opened again */
} feeder;

static void close_file(feeder *f)
{
    if (f->points.input.contents.memory)
        stream_close(&f->points.input);
    pool_release(&f->file_memory);
    f->points = (cursor){.input.ended = true};
}

static bool open_file(feeder *f, size_t file, table_share share, failure *why)
{
    table_options options = f->given->tables;
    options.share = share;
    close_file(f);
    return stream_open(&f->points.input, f->files.paths[file], &options, &f->file_memory, why);
}

static bool open_model(feeder *f, const char *path, failure *why)
{
    if (!list_files(path, &f->files, f->memory, why))
        return false;
    /* One file may be a pipe, so it stays open. */
    f->is_as_opened = f->files.count == 1;
    table_share share = f->is_as_opened ? f->given->tables.share : (table_share){0};
    size_t file = 0;
    do {
        if (!open_file(f, file, share, why))
            return false;
    } while (is_blank_member(&f->points.input.contents) && ++file < f->files.count);
    return choose_geometry(&f->points.input.contents, f->given->columns, why);
}

static bool open_points(feeder *f, const char *path, sketch_axes *axes, failure *why)
{
    const settings *given = f->given;
    table_request *request = &f->request;
    const table *contents = &f->points.input.contents;
    if (!open_model(f, path, why))
        return false;
    if (saved_of(contents) ||
        (contents->is_geometry_file && !contents->point_axes && !given->columns))
        return FAIL(why, "%s: is %s, and not a file of points", contents->file.name,
                    contents->description);
    if (contents->column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header", contents->file.name);
    if (!copy_heading(&f->model, contents, f->memory, why))
        return false;
    contents = &f->model;
    if (!parse_columns(contents, "--weight", given->weight, &request->values, why) ||
        !choose_coordinates(contents, given->columns, request->values, f->advice,
                            &request->coordinates, why))
        return false;
    if (request->values.count > 1)
        return FAIL_USAGE(why, "--weight takes one column");
    if (request->coordinates.count > RF_MAX_SKETCH_DIMENSIONS)
        return FAIL(why, "%s: has %zu dimensions, and a sketch at most %d; see --columns",
                    contents->file.name, request->coordinates.count, RF_MAX_SKETCH_DIMENSIONS);
    request->lenient = given->skip_invalid;
    f->weights = request->values.count ? &f->points : NULL;
    for (axes->count = 0; axes->count < request->coordinates.count; axes->count++)
        axes->columns[axes->count] =
            (column){.name = contents->columns[request->coordinates.positions[axes->count]].name};
    return true;
}

static bool open_weights(feeder *f, failure *why)
{
    cursor *own = f->weights = &f->weight_file;
    own->request.lenient = f->given->skip_invalid;
    return stream_open(&own->input, f->given->weights, &f->given->tables, f->memory, why) &&
           choose_only_column(&own->input.contents, &own->request.values, why);
}

/* Leaves rows to use, unless the stream has ended. */
static bool advance(cursor *c, failure *why)
{
    while (c->used == c->data.rows && !c->input.ended) {
        c->used = 0;
        if (!stream_read(&c->input, &c->request, &c->data, why))
            return false;
    }
    return true;
}

/* Without rows a file may lack anything, as a part of a job's output often does. */
static bool has_no_rows(cursor *c)
{
    const table *contents = &c->input.contents;
    c->request = (table_request){.lenient = true};
    return (contents->column_count == 0 && !contents->has_polygons) ||
           (!saved_of(contents) && advance(c, &(failure){0}) && c->data.rows == 0);
}

static bool start_member(feeder *f, size_t file, failure *why)
{
    cursor *c = &f->points;
    table_share share;
    close_file(f);
    if (!share_of_file(f->given->tables.share, file, f->files.count, &share))
        return true;
    if (!open_file(f, file, share, why))
        return false;
    if (match_columns(&f->model, f->model.file.name, &c->input.contents, &f->request, &c->request,
                      why))
        return advance(c, why) &&
               (c->data.rows == 0 || match_crs(&f->model, &c->input.contents, why));
    bool is_harmless = has_no_rows(c);
    close_file(f);
    return is_harmless;
}

/* Leaves rows to use, unless the last file has ended. */
static bool advance_points(feeder *f, failure *why)
{
    cursor *c = &f->points;
    if (f->is_as_opened) {
        c->request = f->request;
        return advance(c, why);
    }
    if (f->next_file == 0)
        close_file(f);
    bool done = advance(c, why);
    while (done && c->used == c->data.rows && f->next_file < f->files.count)
        done = start_member(f, f->next_file++, why);
    return done;
}

static bool report(const feeder *f, const selection *kept, failure *why)
{
    const rf_error *error = rf_last_error();
    if (error->row < 0)
        return FAIL(why, "%s", error->message);
    bool of_weights = error->input == RF_INPUT_WEIGHTS && f->weights;
    const cursor *c = of_weights ? f->weights : &f->points;
    column_list list = of_weights ? c->request.values : c->request.coordinates;
    table_blame(&c->input.contents, c->used + selected_row(kept, (size_t)error->row),
                error->column < 0 ? NO_COLUMN : list.positions[error->column], error->cause, why);
    if (strstr(error->cause, "NaN"))
        failure_append(why, SKIP_ADVICE);
    return false;
}

static bool hand_over(feeder *f, size_t rows, failure *why)
{
    pool scratch = {0};
    rf_array points = f->points.data.coordinates;
    points.data = (const char *)points.data + (ptrdiff_t)f->points.used * points.row_stride;
    points.rows = rows;
    column values = {0};
    if (f->weights) {
        values = f->weights->data.values[0];
        values.data = (const int64_t *)values.data + f->weights->used;
        values.witnesses = values.witnesses ? values.witnesses + f->weights->used : NULL;
    }
    selection kept = {.count = rows};
    bool done =
        !f->given->skip_invalid ||
        (select_valid(points, &values, f->weights != NULL, (validity){0}, &kept, &scratch, why) &&
         gather_array(&kept, &points, &scratch, why) &&
         (!f->weights || gather_column(&kept, &values, &scratch, why)));
    rf_array weights = rf_packed(values.data, values.type == COLUMN_INTEGER ? RF_INT64 : RF_FLOAT64,
                                 kept.count, 1);
    done = done && (f->take(f->context, points, f->weights ? &weights : NULL) == RF_OK ||
                    report(f, &kept, why));
    f->skipped += rows - kept.count;
    pool_release(&scratch);
    return done;
}

/* A file of weights is cut into other pieces than the points, so each step takes what both have. */
static bool feed(feeder *f, failure *why)
{
    cursor *other = f->weights == &f->weight_file ? f->weights : NULL;
    for (size_t rows = 1; rows > 0;) {
        if (!advance_points(f, why) || (other && !advance(other, why)))
            return false;
        rows = f->points.data.rows - f->points.used;
        size_t weights = other ? other->data.rows - other->used : rows;
        if (!rows != !weights)
            return FAIL(why, "%s: has %s weights than %s has points",
                        f->weight_file.input.contents.file.name, rows ? "fewer" : "more", f->path);
        rows = weights < rows ? weights : rows;
        if ((rows > 0 || f->is_as_opened) && !hand_over(f, rows, why))
            return false;
        f->points.used += rows;
        f->weight_file.used += rows;
    }
    return true;
}

/* The SRID of a file's geometries may show only as its rows are read. */
static const char *crs_of_points(const feeder *f)
{
    const char *crs = f->is_as_opened ? f->points.input.contents.crs : f->model.crs;
    return are_own_axes(&f->model, f->request.coordinates) ? crs : NULL;
}

static bool keep_crs(const feeder *f, sketch_axes *axes, failure *why)
{
    const char *crs = crs_of_points(f);
    if (!crs)
        return true;
    if (axes->crs)
        return check_one_system(f->model.file.name, crs, "an earlier file", axes->crs, why);
    axes->crs = pool_string(f->memory, crs, strlen(crs), why);
    return axes->crs != NULL;
}

bool read_in_pieces(const settings *given, const adviser *advice, const char *path,
                    piece_taker *take, void *context, sketch_axes *axes, pool *memory, failure *why)
{
    feeder f = {.given = given,
                .advice = advice,
                .take = take,
                .context = context,
                .path = strcmp(path, "-") == 0 ? "standard input" : path,
                .memory = memory,
                .file_memory.limit = memory->limit};
    bool done = check_not_among(path, given->output, why) &&
                check_not_among(path, given->stats, why) && open_points(&f, path, axes, why) &&
                (!given->weights || open_weights(&f, why)) && feed(&f, why) &&
                keep_crs(&f, axes, why);
    axes->skipped = f.skipped;
    close_file(&f);
    stream_close(&f.weight_file.input);
    return done;
}

bool peek_at_crs(const settings *given, const char *path, const char **crs, pool *memory,
                 failure *why)
{
    feeder f = {.given = given, .advice = &silent_advice, .memory = memory};
    sketch_axes axes = {0};
    bool done = open_points(&f, path, &axes, why) && keep_crs(&f, &axes, why);
    *crs = axes.crs;
    close_file(&f);
    return done;
}
