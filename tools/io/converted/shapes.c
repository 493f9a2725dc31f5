#include "io/converted/shapes.h"

#include "io/binary/records.h"
#include "io/geometry/cells.h"
#include "io/geometry/wkb.h"
#include "io/table.h"

#include <math.h>

/* The other encodings are the types from GEOMETRY_POINT to GEOMETRY_MULTI_POLYGON. */
enum { ENCODING_WKB = 0, ENCODING_TEXT = -1, MAX_LEVELS = 3 };

static const int levels_of[] = {
    [GEOMETRY_POINT] = 0,       [GEOMETRY_LINE_STRING] = 1,       [GEOMETRY_POLYGON] = 2,
    [GEOMETRY_MULTI_POINT] = 1, [GEOMETRY_MULTI_LINE_STRING] = 2, [GEOMETRY_MULTI_POLYGON] = 3};

typedef struct shape_batch {
    size_t first_row, rows;
    int encoding;
    size_t width; /* the numbers in a vertex; or the bytes in a cell, if all are alike, else 0 */
    bool *nulls;  /* NULL if there are none */
    int64_t *offsets[MAX_LEVELS]; /* each into the next level, and the last into the data */
    void *data;
} shape_batch;

/* ---- Receiving ---- */

int64_t *receive_offsets(converter *process, size_t count, pool *memory, failure *why)
{
    int64_t *offsets = pool_allocate(memory, count + 1, sizeof *offsets, why);
    if (!offsets || !converter_receive_into(process, FRAME_INTEGERS, offsets, count + 1, why))
        return NULL;
    bool rise = offsets[0] == 0;
    for (size_t i = 0; i < count; i++)
        rise &= offsets[i] <= offsets[i + 1];
    return rise || converter_misunderstood(process, why) ? offsets : NULL;
}

static shape_batch *add_batch(shape_batches *all, pool *memory, failure *why)
{
    if (all->count == all->room) {
        size_t room = 2 * all->room + 8;
        shape_batch *more = pool_allocate(memory, room, sizeof *more, why);
        if (!more)
            return NULL;
        if (all->count)
            memcpy(more, all->batches, all->count * sizeof *more);
        pool_free(memory, all->batches);
        all->batches = more;
        all->room = room;
    }
    return &all->batches[all->count++];
}

static bool receive_arrays(shape_batch *batch, converter *process, size_t count, pool *memory,
                           failure *why)
{
    bool is_nested = batch->encoding > ENCODING_WKB;
    int levels = is_nested ? levels_of[batch->encoding] : batch->width == 0;
    for (int level = 0; level < levels; level++) {
        batch->offsets[level] = receive_offsets(process, count, memory, why);
        if (!batch->offsets[level])
            return false;
        count = (size_t)batch->offsets[level][count];
    }
    size_t width = batch->width ? batch->width : 1;
    batch->data = pool_allocate(memory, count, is_nested ? width * sizeof(double) : width, why);
    return batch->data && converter_receive_into(process, is_nested ? FRAME_REALS : FRAME_BYTES,
                                                 batch->data, count * width, why);
}

bool receive_shapes(shape_batches *all, converter *process, size_t rows, pool *memory, failure *why)
{
    int64_t form[3]; /* the encoding, the width, and whether there are nulls */
    if (!converter_receive_into(process, FRAME_INTEGERS, form, 3, why))
        return false;
    if (form[0] < ENCODING_TEXT || form[0] > GEOMETRY_MULTI_POLYGON || form[1] < 0 ||
        (form[0] > ENCODING_WKB && form[1] != 2 && form[1] != 3))
        return converter_misunderstood(process, why);
    shape_batch *batch = add_batch(all, memory, why);
    if (!batch)
        return false;
    *batch = (shape_batch){
        .first_row = all->rows, .rows = rows, .encoding = (int)form[0], .width = (size_t)form[1]};
    all->rows += rows;
    if (form[2]) {
        batch->nulls = pool_allocate(memory, rows, 1, why);
        if (!batch->nulls ||
            !converter_receive_into(process, FRAME_TRUTHS, batch->nulls, rows, why))
            return false;
    }
    return receive_arrays(batch, process, rows, memory, why);
}

void free_shapes(shape_batches *all, pool *memory)
{
    while (all->count > 0) {
        shape_batch *batch = &all->batches[--all->count];
        pool_free(memory, batch->data);
        for (int level = MAX_LEVELS; level-- > 0;)
            pool_free(memory, batch->offsets[level]);
        pool_free(memory, batch->nulls);
    }
    pool_free(memory, all->batches);
    *all = (shape_batches){0};
}

/* ---- Parsing ---- */

/* Makes the row count from the start of its batch. */
static const shape_batch *batch_of(const shape_batches *all, size_t *row)
{
    const shape_batch *batch = all->batches;
    for (size_t count = all->count; count > 1;) {
        size_t half = count / 2;
        batch += batch[half].first_row <= *row ? half : 0;
        count -= half;
    }
    *row -= batch->first_row;
    return batch;
}

static span cell_of(const shape_batch *batch, size_t row)
{
    const char *bytes = batch->data;
    if (batch->width)
        return (span){bytes + row * batch->width, bytes + (row + 1) * batch->width};
    return (span){bytes + batch->offsets[0][row], bytes + batch->offsets[0][row + 1]};
}

typedef struct stretch {
    size_t begin, end;
} stretch;

/* The members, one level down, of a stretch of that level's items. */
static stretch members(const shape_batch *batch, int level, stretch items)
{
    const int64_t *offsets = batch->offsets[level];
    return (stretch){(size_t)offsets[items.begin], (size_t)offsets[items.end]};
}

static stretch vertices_of(const shape_batch *batch, size_t row)
{
    stretch items = {row, row + 1};
    for (int level = 0; level < levels_of[batch->encoding]; level++)
        items = members(batch, level, items);
    return items;
}

static const double *vertex_at(const shape_batch *batch, size_t vertex)
{
    return (const double *)batch->data + vertex * batch->width;
}

static void add_vertices(const shape_batch *batch, stretch vertices, geometry_sink *sink)
{
    for (size_t i = vertices.begin; i < vertices.end; i++)
        sink_vertex(sink, vertex_at(batch, i)[0], vertex_at(batch, i)[1]);
}

static bool add_polygon(const shape_batch *batch, int level, size_t polygon, geometry_sink *sink)
{
    stretch rings = members(batch, level, (stretch){polygon, polygon + 1});
    for (size_t ring = rings.begin; ring < rings.end; ring++) {
        stretch vertices = members(batch, level + 1, (stretch){ring, ring + 1});
        if (vertices.begin == vertices.end)
            continue;
        const double *first = vertex_at(batch, vertices.begin);
        const double *last = vertex_at(batch, vertices.end - 1);
        if (first[0] != last[0] || first[1] != last[1])
            return sink_refuse(sink, "a ring does not end where it starts");
        add_vertices(batch, vertices, sink);
        sink_end_ring(sink);
    }
    sink_end_polygon(sink);
    return true;
}

static bool parse_nested(const shape_batch *batch, size_t row, geometry_sink *sink)
{
    geometry_type type = (geometry_type)batch->encoding;
    if (!sink_start(sink, type))
        return false;
    if (type == GEOMETRY_POLYGON)
        return add_polygon(batch, 0, row, sink);
    if (type == GEOMETRY_MULTI_POLYGON) {
        stretch parts = members(batch, 0, (stretch){row, row + 1});
        while (parts.begin < parts.end && add_polygon(batch, 1, parts.begin, sink))
            parts.begin++;
        return parts.begin == parts.end;
    }
    if (geometry_types[type].family == FAMILY_LINES) {
        int level = type == GEOMETRY_MULTI_LINE_STRING;
        stretch paths =
            level ? members(batch, 0, (stretch){row, row + 1}) : (stretch){row, row + 1};
        for (size_t path = paths.begin; path < paths.end; path++) {
            add_vertices(batch, members(batch, level, (stretch){path, path + 1}), sink);
            sink_end_line(sink);
        }
        return true;
    }
    stretch vertices = vertices_of(batch, row);
    for (size_t i = vertices.begin; i < vertices.end; i++) {
        const double *point = vertex_at(batch, i);
        sink_point(sink, point[0], point[1], batch->width == 3 ? point[2] : NAN);
    }
    return true;
}

static bool parse_row(const void *all, size_t row, geometry_sink *sink)
{
    const shape_batch *batch = batch_of(all, &row);
    if (batch->nulls && batch->nulls[row])
        return true;
    if (batch->encoding > ENCODING_WKB)
        return parse_nested(batch, row, sink);
    span cell = cell_of(batch, row);
    if (batch->encoding == ENCODING_TEXT)
        return parse_geometry_cell(cell, sink);
    return cell.begin == cell.end || parse_wkb(cell, sink);
}

/* Nearly all points are stored as WKB of x and y alone, in the machine's byte order. */
static size_t copy_points(const void *all, size_t row, size_t most, double *points)
{
    enum { HEADER_BYTES = 1 + sizeof(uint32_t), XY_BYTES = 2 * sizeof(double) };
    const shape_batch *batch = batch_of(all, &row);
    if (batch->encoding != ENCODING_WKB)
        return 0;
    size_t count = 0;
    for (; count < most && row < batch->rows; count++, row++, points += 2) {
        span cell = cell_of(batch, row);
        if ((batch->nulls && batch->nulls[row]) || span_length(cell) != HEADER_BYTES + XY_BYTES)
            break;
        uint32_t type = 0;
        memcpy(&type, cell.begin + 1, sizeof type);
        memcpy(points, cell.begin + HEADER_BYTES, XY_BYTES);
        if (*cell.begin != !HOST_IS_BIG_ENDIAN || type != GEOMETRY_POINT || !isfinite(points[0]) ||
            !isfinite(points[1]))
            break;
    }
    return count;
}

static size_t most_vertices(const void *all, size_t row)
{
    const shape_batch *batch = batch_of(all, &row);
    if (batch->encoding > ENCODING_WKB) {
        stretch vertices = vertices_of(batch, row);
        return vertices.end - vertices.begin;
    }
    text_cell cell = {.text = cell_of(batch, row)};
    if (batch->encoding == ENCODING_TEXT)
        return rows_of_cells(&cell, 1, 0).most_vertices(&cell, 0);
    return span_length(cell.text) / WKB_VERTEX_BYTES + 1;
}

geometry_rows rows_of_shapes(const shape_batches *all)
{
    return (geometry_rows){.data = all,
                           .count = all->rows,
                           .position = NO_COLUMN,
                           .parse = parse_row,
                           .most_vertices = most_vertices,
                           .copy_points = copy_points};
}
