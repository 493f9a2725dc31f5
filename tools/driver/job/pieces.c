#include "driver/job/pieces.h"

#include "driver/job/read/selection.h"
#include "io/binary/saved.h"
#include "io/crs.h"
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
} feeder;

static bool open_points(feeder *f, const char *path, sketch_axes *axes, pool *memory, failure *why)
{
    const settings *given = f->given;
    table_request *request = &f->points.request;
    const table *contents = &f->points.input.contents;
    if (!stream_open(&f->points.input, path, &given->tables, memory, why) ||
        !choose_geometry(&f->points.input.contents, given->columns, why))
        return false;
    if (saved_of(contents) ||
        (contents->is_geometry_file && !contents->point_axes && !given->columns))
        return FAIL(why, "%s: is %s, and not a file of points", contents->file.name,
                    contents->description);
    if (contents->column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header", contents->file.name);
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

static bool open_weights(feeder *f, pool *memory, failure *why)
{
    cursor *own = f->weights = &f->weight_file;
    own->request.lenient = f->given->skip_invalid;
    return stream_open(&own->input, f->given->weights, &f->given->tables, memory, why) &&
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
        if (!advance(&f->points, why) || (other && !advance(other, why)))
            return false;
        rows = f->points.data.rows - f->points.used;
        size_t weights = other ? other->data.rows - other->used : rows;
        if (!rows != !weights)
            return FAIL(why, "%s: has %s weights than %s has points",
                        f->weight_file.input.contents.file.name, rows ? "fewer" : "more",
                        f->points.input.contents.file.name);
        rows = weights < rows ? weights : rows;
        if (!hand_over(f, rows, why))
            return false;
        f->points.used += rows;
        f->weight_file.used += rows;
    }
    return true;
}

static bool keep_crs(sketch_axes *axes, const table *points, pool *memory, failure *why)
{
    if (crs_compare(axes->crs, points->crs) == CRS_DIFFERENT)
        return FAIL(why, "%s is in %s, but an earlier file is in %s; reproject one of them",
                    points->file.name, crs_summarise(points->crs).name,
                    crs_summarise(axes->crs).name);
    axes->crs = pool_string(memory, points->crs, strlen(points->crs), why);
    return axes->crs != NULL;
}

bool read_in_pieces(const settings *given, const adviser *advice, const char *path,
                    piece_taker *take, void *context, sketch_axes *axes, pool *memory, failure *why)
{
    feeder f = {.given = given, .advice = advice, .take = take, .context = context};
    bool done = open_points(&f, path, axes, memory, why) &&
                (!given->weights || open_weights(&f, memory, why)) && feed(&f, why);
    const table *contents = &f.points.input.contents;
    if (done && contents->crs && are_own_axes(contents, f.points.request.coordinates))
        done = keep_crs(axes, contents, memory, why);
    axes->skipped = f.skipped;
    stream_close(&f.points.input);
    stream_close(&f.weight_file.input);
    return done;
}
