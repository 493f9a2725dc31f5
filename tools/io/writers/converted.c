/* The formats that the converter writes. It inherits the descriptor of the unfinished output, so
 * the file is still this program's to put in place or to discard. rangefold_files/results.py
 * describes the frames. */
#include "io/converted/converted.h"
#include "io/writers/blocks.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { COPY_BYTES = 1 << 15, XLSX_ROWS = (1 << 20) - 1 };

/* ---- Starting ---- */

static bool check_subject(const writer *sink, failure *why)
{
    const raster_frame *frame = &sink->options.raster;
    if ((sink->format->is_raster && !frame->width) ||
        (sink->format->is_cloud && !sink->options.cloud))
        return FAIL_USAGE(why, "%s: %s is for the results of queries", sink->file.name,
                          sink->format->name);
    double left = frame->left;
    double top = frame->top;
    if (sink->format->is_raster &&
        (left + frame->pixel_width / 4 == left || top - frame->pixel_height / 4 == top))
        return FAIL(why,
                    "%s: the points have no extent for pixels to cover; give --domain or --cell",
                    sink->file.name);
    return true;
}

static bool start(writer *sink, failure *why)
{
    /* The libraries seek, so what goes to a pipe or a device waits in a spool. */
    if (!check_subject(sink, why) || (!sink->file.replacement.is_open &&
                                      !output_open_spool(&sink->spool, NULL, sink->file.name, why)))
        return false;
    int target = sink->spool.owns_descriptor ? sink->spool.descriptor : sink->file.descriptor;
    const writer_options *options = &sink->options;
    const char *crs = options->crs ? options->crs : "";
    if (sink->format == &parquet_writer &&
        converted_reuse(&sink->process, sink->format->name, target, sink->file.name, crs))
        return true;
    int inherited = fcntl(target, F_DUPFD, STDERR_FILENO + 1);
    if (inherited < 0)
        return output_failed(sink->file.name, why);
    char number[16];
    char purpose[32];
    (void)snprintf(number, sizeof number, "%d", inherited);
    (void)snprintf(purpose, sizeof purpose, "writing %s", sink->format->name);
    const char *arguments[] = {"write", sink->format->name,
                               number,  sink->file.name,
                               crs,     options->cloud ? options->cloud : "",
                               NULL};
    bool started = converter_start(&sink->process, arguments, sink->file.name, purpose, why);
    close(inherited);
    return started;
}

/* ---- The layout ---- */

static const char *geometry_name(const writer *sink)
{
    const row_shapes *all = &sink->options.shapes;
    if (all->kind == SHAPES_NONE)
        return "";
    if (all->kind == SHAPES_POINTS)
        return all->axes == 3 ? "Point Z" : "Point";
    geometry_type type = common_type(all);
    return type == GEOMETRY_NULL ? "Unknown" : geometry_types[type].name;
}

static frame_type frame_of(const column *values)
{
    static const frame_type types[] = {[COLUMN_REAL] = FRAME_REALS,
                                       [COLUMN_INTEGER] = FRAME_INTEGERS,
                                       [COLUMN_TRUTH] = FRAME_TRUTHS,
                                       [COLUMN_TEXT] = FRAME_BYTES};
    return types[values->type];
}

static bool send_layout(writer *sink, const result_table *layout, failure *why)
{
    converter *process = &sink->process;
    const raster_frame *frame = &sink->options.raster;
    const int64_t counts[] = {(int64_t)layout->rows, (int64_t)layout->column_count,
                              sink->format->is_cloud, (int64_t)frame->width,
                              (int64_t)frame->height};
    const double place[] = {frame->left, frame->top, frame->pixel_width, frame->pixel_height};
    const char *geometry = geometry_name(sink);
    sink->options.shapes.as_multi = sink->format->one_shape && *geometry == 'M';
    bool sent =
        converter_send(process, FRAME_INTEGERS, counts, sizeof counts / sizeof *counts, why) &&
        converter_send(process, FRAME_REALS, place, sizeof place / sizeof *place, why) &&
        converter_send_text(process, geometry, why);
    for (size_t j = 0; sent && j < layout->column_count; j++) {
        const column *each = &layout->columns[j];
        const int64_t traits[] = {frame_of(each), each->witnesses || each->has_gaps};
        sent = converter_send_text(process, each->name, why) &&
               converter_send(process, FRAME_INTEGERS, traits, 2, why);
    }
    return sent;
}

/* ---- The rows ---- */

/* Some rows of a piece, and room for one column of them. */
typedef struct batch {
    writer *sink;
    const result_table *piece;
    size_t first, rows;
    size_t items; /* of the rows' shapes */
    union {
        int64_t integers[BATCH_ROWS + 1];
        double reals[BATCH_ROWS];
        bool truths[BATCH_ROWS];
    };
    bool valid[BATCH_ROWS];
} batch;

static bool send_validity(batch *b, failure *why)
{
    bool has_nulls = memchr(b->valid, false, b->rows) != NULL;
    return converter_send(&b->sink->process, FRAME_TRUTHS, b->valid, has_nulls ? b->rows : 0, why);
}

static bool send_numbers(batch *b, const column *values, failure *why)
{
    for (size_t i = 0, row = b->first; i < b->rows; i++, row++) {
        b->valid[i] = !column_is_empty(values, row);
        if (values->type == COLUMN_REAL) {
            b->reals[i] = column_real(values, row);
            b->valid[i] = !isnan(b->reals[i]);
        } else if (values->type == COLUMN_TRUTH) {
            b->truths[i] = b->valid[i] && column_integer(values, row);
        } else {
            b->integers[i] = b->valid[i] ? column_integer(values, row) : 0;
        }
    }
    return converter_send(&b->sink->process, frame_of(values), b->integers, b->rows, why) &&
           send_validity(b, why);
}

/* The batch's integers say where each row ends. This frees the bytes. */
static bool send_bytes(batch *b, char *bytes, failure *why)
{
    if (!bytes)
        return FAIL(why, "%s: out of memory", b->sink->file.name);
    converter *process = &b->sink->process;
    b->integers[0] = 0;
    bool sent = converter_send(process, FRAME_INTEGERS, b->integers, b->rows + 1, why) &&
                converter_send(process, FRAME_BYTES, bytes, (size_t)b->integers[b->rows], why) &&
                send_validity(b, why);
    free(bytes);
    return sent;
}

static char *copy_text(char *out, text_cell cell)
{
    for (const char *at = cell.text.begin; at < cell.text.end; at++) {
        *out++ = *at;
        at += cell.quoted && *at == '"' && at + 1 < cell.text.end && at[1] == '"';
    }
    return out;
}

static bool send_texts(batch *b, column *values, failure *why)
{
    const result_table alone = {.column_count = 1, .columns = values};
    char *bytes = malloc(text_bytes(&alone, b->first, b->first + b->rows) + 1);
    char *out = bytes;
    for (size_t i = 0; bytes && i < b->rows; i++) {
        b->valid[i] = !column_is_empty(values, b->first + i);
        if (b->valid[i])
            out = copy_text(out, column_text(values, b->first + i));
        b->integers[i + 1] = out - bytes;
    }
    return send_bytes(b, bytes, why);
}

static bool send_shapes(batch *b, failure *why)
{
    const row_shapes *all = &b->sink->options.shapes;
    char *bytes = malloc((b->items + 1) * WKB_ITEM_BYTES);
    char *out = bytes;
    for (size_t i = 0; bytes && i < b->rows; i++) {
        row_shape found;
        find_shape(all, origin_of(b->piece, b->first + i), &found);
        b->valid[i] = found.axes || found.part_count;
        out = format_wkb(out, &found, all->as_multi);
        b->integers[i + 1] = out - bytes;
    }
    return send_bytes(b, bytes, why);
}

static bool send_origins(batch *b, failure *why)
{
    for (size_t i = 0; i < b->rows; i++)
        b->integers[i] = (int64_t)origin_of(b->piece, b->first + i);
    return converter_send(&b->sink->process, FRAME_INTEGERS, b->integers, b->rows, why);
}

static bool send_batch(batch *b, failure *why)
{
    bool sent =
        converter_send(&b->sink->process, FRAME_INTEGERS, &(int64_t){(int64_t)b->rows}, 1, why);
    for (size_t j = 0; sent && j < b->piece->column_count; j++) {
        column *each = &b->piece->columns[j];
        sent = each->type == COLUMN_TEXT ? send_texts(b, each, why) : send_numbers(b, each, why);
    }
    return sent && (b->sink->options.shapes.kind == SHAPES_NONE || send_shapes(b, why)) &&
           (!b->sink->format->is_cloud || send_origins(b, why));
}

static void choose_rows(batch *b)
{
    const row_shapes *all = &b->sink->options.shapes;
    size_t left = b->piece->rows - b->first;
    size_t most = left < BATCH_ROWS ? left : BATCH_ROWS;
    b->rows = all->kind == SHAPES_NONE ? most : 0;
    for (b->items = 0; b->rows < most && b->items < BATCH_SHAPE_ITEMS; b->rows++) {
        row_shape found;
        find_shape(all, origin_of(b->piece, b->first + b->rows), &found);
        b->items += shape_items(&found);
    }
}

static bool send_piece(writer *sink, const result_table *piece, failure *why)
{
    batch *b = malloc(sizeof *b);
    if (!b)
        return FAIL(why, "%s: out of memory", sink->file.name);
    b->sink = sink;
    b->piece = piece;
    bool sent = true;
    for (b->first = 0; sent && b->first < piece->rows; b->first += b->rows) {
        choose_rows(b);
        sent = send_batch(b, why);
    }
    free(b);
    return sent;
}

/* ---- Ending ---- */

static bool empty_spool(writer *sink, failure *why)
{
    char buffer[COPY_BYTES];
    for (off_t done = 0;;) {
        ssize_t size = pread(sink->spool.descriptor, buffer, sizeof buffer, done);
        if (size <= 0)
            return size == 0 || output_failed(sink->file.name, why);
        if (!output_write(&sink->file, buffer, (size_t)size, why))
            return false;
        done += size;
    }
}

/* The converter says how many rows it has written, as an exit status may be lost. */
static bool finish(writer *sink, const result_table *layout, failure *why)
{
    (void)layout;
    converter *process = &sink->process;
    int64_t written = 0;
    return converter_send(process, FRAME_INTEGERS, &(int64_t){0}, 1, why) &&
           converter_receive_into(process, FRAME_INTEGERS, &written, 1, why) &&
           ((size_t)written == sink->rows || converter_misunderstood(process, why)) &&
           converter_finish(process, why) &&
           (!sink->spool.owns_descriptor || empty_spool(sink, why));
}

#define CONVERTED(title)                                                                          \
    .name = (title), .open = start, .begin = send_layout, .append = send_piece, .finish = finish, \
    .has_types = true

const writer_format parquet_writer = {CONVERTED("Parquet"), .holds_text = true, .has_shapes = true};
const writer_format geopackage_writer = {CONVERTED("GeoPackage"), .holds_text = true,
                                         .has_shapes = true, .is_features = true,
                                         .one_shape = true};
const writer_format xlsx_writer = {CONVERTED("XLSX"), .most_rows = XLSX_ROWS, .holds_text = true};
const writer_format geotiff_writer = {CONVERTED("GeoTIFF"), .is_raster = true};
const writer_format las_writer = {CONVERTED("LAS"), .is_cloud = true};
const writer_format laz_writer = {CONVERTED("LAZ"), .is_cloud = true};
