/* Builds the trees of chains: a polygon's parts, and a part's rings, are halved by place, and a
 * ring's edges by order. The paths of a line go as rings do. */
#include "engine/query/shapes/polygons.h"

#include "engine/base/array.h"
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/index.h"
#include "kernels/doubles.h"

#include <stdlib.h>

enum { EDGES_PER_CHAIN = 4 };

/* A ring, which is a run of edges, or a part, which is a run of the builder's rings. */
typedef struct member {
    double place[2];
    uint32_t start, count;
} member;

typedef struct builder {
    rf_array vertices, ring_offsets, part_offsets, polygon_offsets;
    bool has_parts; /* otherwise polygon j is part j, and the two offsets are the same */
    bool are_lines;
    rf_outlines out;
    member *rings, *parts; /* of the current polygon */
    uint32_t vertex_count, chain_count;
} builder;

static const rf_chain empty_chain = {.low = {INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY}};

static size_t offset_at(const rf_array *offsets, size_t row)
{
    int64_t offset = 0;
    memcpy(&offset, rf_element(offsets, row, 0), sizeof offset);
    return (size_t)offset;
}

static rf_status check_offsets(const rf_array *offsets, size_t most, const char *name)
{
    RF_TRY(rf_check_array(offsets, name));
    if (offsets->type != RF_INT64 || offsets->columns != 1 || offsets->rows < 1)
        return rf_fail(RF_ERROR_ARGUMENT, "%s must be one column of RF_INT64, with at least a row",
                       name);
    for (size_t row = 0; row < offsets->rows; row++)
        if (offset_at(offsets, row) > most ||
            (row && offset_at(offsets, row) < offset_at(offsets, row - 1)))
            return rf_fail(RF_ERROR_ARGUMENT, "%s, row %zu: it falls, or is not from 0 to %zu",
                           name, row, most);
    return RF_OK;
}

static const char *noun_of(const builder *b)
{
    return b->are_lines ? "lines" : "polygons";
}

static rf_status check_layout(const builder *b)
{
    RF_TRY(rf_check_array(&b->vertices, "vertices"));
    if (b->vertices.columns != 2)
        return rf_fail(RF_ERROR_ARGUMENT, "vertices have %zu columns, not 2", b->vertices.columns);
    if (rf_most(b->vertices.rows, b->polygon_offsets.rows) > RF_MAX_VERTICES)
        return rf_fail(RF_ERROR_LIMIT, "more vertices or %s than the limit of %d", noun_of(b),
                       RF_MAX_VERTICES);
    RF_TRY(check_offsets(&b->ring_offsets, b->vertices.rows,
                         b->are_lines ? "path_offsets" : "ring_offsets"));
    if (!b->has_parts)
        return check_offsets(&b->polygon_offsets, b->ring_offsets.rows - 1,
                             b->are_lines ? "line_offsets" : "polygon_offsets");
    RF_TRY(check_offsets(&b->part_offsets, b->ring_offsets.rows - 1, "part_offsets"));
    return check_offsets(&b->polygon_offsets, b->part_offsets.rows - 1, "polygon_offsets");
}

static void widen(rf_chain *chain, const double *low, const double *high)
{
    for (int axis = 0; axis < 2; axis++) {
        chain->low[axis] = rf_lesser(chain->low[axis], low[axis]);
        chain->high[axis] = rf_greater(chain->high[axis], high[axis]);
    }
}

static void join(builder *b, uint32_t index, uint32_t second)
{
    rf_chain *chain = &b->out.chains[index];
    *chain = b->out.chains[index + 1];
    widen(chain, b->out.chains[second].low, b->out.chains[second].high);
    chain->last_y = b->out.chains[second].last_y;
    chain->edges = 0;
    chain->link = second;
}

static uint32_t add_edges(builder *b, uint32_t start, uint32_t edges)
{
    uint32_t index = b->chain_count++;
    if (edges > EDGES_PER_CHAIN) {
        uint32_t half = (edges + EDGES_PER_CHAIN - 1) / EDGES_PER_CHAIN / 2 * EDGES_PER_CHAIN;
        add_edges(b, start, half);
        join(b, index, add_edges(b, start + half, edges - half));
        return index;
    }
    double(*own)[2] = b->out.vertices + start;
    rf_chain chain = {.low = {own[0][0], own[0][1]},
                      .high = {own[0][0], own[0][1]},
                      .first_y = own[0][1],
                      .last_y = own[edges][1],
                      .link = start,
                      .edges = (uint16_t)edges};
    for (uint32_t i = 1; i <= edges; i++)
        widen(&chain, own[i], own[i]);
    b->out.chains[index] = chain;
    return index;
}

static int by_place(const member *a, const member *b, int axis)
{
    if (a->place[axis] != b->place[axis])
        return a->place[axis] > b->place[axis] ? 1 : -1;
    return (a->start > b->start) - (a->start < b->start);
}

static int by_x(const void *left, const void *right)
{
    return by_place(left, right, 0);
}

static int by_y(const void *left, const void *right)
{
    return by_place(left, right, 1);
}

static void sort_along_longer_side(member *members, size_t count)
{
    rf_chain box = empty_chain;
    for (size_t i = 0; i < count; i++)
        widen(&box, members[i].place, members[i].place);
    bool tall = box.high[1] - box.low[1] > box.high[0] - box.low[0];
    qsort(members, count, sizeof *members, tall ? by_y : by_x);
}

/* Adds one or more rings if `scope` is RF_WITHIN_PART, and parts if it is RF_SEVERAL_PARTS. */
static uint32_t add_members(builder *b, member *members, size_t count, uint8_t scope)
{
    if (count == 1 && scope == RF_WITHIN_PART)
        return add_edges(b, members->start, members->count);
    if (count == 1) {
        uint32_t part = add_members(b, b->rings + members->start, members->count, RF_WITHIN_PART);
        b->out.chains[part].scope = RF_ONE_PART;
        return part;
    }
    uint32_t index = b->chain_count++;
    sort_along_longer_side(members, count);
    add_members(b, members, count / 2, scope);
    join(b, index, add_members(b, members + count / 2, count - count / 2, scope));
    rf_chain *chain = &b->out.chains[index];
    chain->last_y = chain->first_y;
    chain->scope = scope;
    return index;
}

/* Copies a ring that is not empty, without repeats, and closes it unless it is a line's path.
 * Returns its flaw, or NULL. */
static const char *copy_ring(builder *b, size_t begin, size_t end, member *copied)
{
    double(*own)[2] = b->out.vertices + b->vertex_count;
    size_t closing = b->are_lines ? end - 1 : begin;
    uint32_t count = 0;
    for (size_t i = begin; i <= end; i++) {
        for (size_t axis = 0; axis < 2; axis++) {
            own[count][axis] = rf_array_at(&b->vertices, i < end ? i : closing, axis);
            if (rf_coordinate_flaw(own[count][axis]))
                return rf_coordinate_flaw(own[count][axis]);
        }
        count +=
            count == 0 || own[count][0] != own[count - 1][0] || own[count][1] != own[count - 1][1];
    }
    /* A ring of one point is an edge from it to itself; the last repeat is still in place. */
    *copied = (member){.start = b->vertex_count, .count = count > 1 ? count - 1 : 1};
    /* One vertex would not tell apart the rings of a fan, which all start at its hub. */
    for (int axis = 0; axis < 2; axis++)
        copied->place[axis] = (own[0][axis] + own[copied->count / 2][axis]) / 2;
    b->vertex_count += copied->count + 1;
    return NULL;
}

/* Copies the rings of a part, and counts them in `copied`. Returns a flaw, or NULL. */
static const char *copy_part(builder *b, size_t part, member *copied)
{
    size_t last = offset_at(&b->part_offsets, part + 1);
    for (size_t i = offset_at(&b->part_offsets, part); i < last; i++) {
        size_t begin = offset_at(&b->ring_offsets, i);
        size_t end = offset_at(&b->ring_offsets, i + 1);
        if (begin == end)
            continue;
        const char *flaw = copy_ring(b, begin, end, &b->rings[copied->start + copied->count++]);
        if (flaw)
            return flaw;
    }
    return NULL;
}

static rf_status add_polygon(builder *b, size_t row)
{
    size_t first = b->has_parts ? offset_at(&b->polygon_offsets, row) : row;
    size_t last = b->has_parts ? offset_at(&b->polygon_offsets, row + 1) : row + 1;
    size_t parts = 0;
    uint32_t rings = 0;
    for (size_t i = first; i < last; i++) {
        member part = {.start = rings};
        const char *flaw = copy_part(b, i, &part);
        if (flaw)
            return rf_fail_at(RF_INPUT_RANGES, row, -1, flaw);
        if (part.count == 0)
            continue;
        memcpy(part.place, b->rings[rings].place, sizeof part.place);
        b->parts[parts++] = part;
        rings += part.count;
    }
    b->out.roots[row] = b->chain_count;
    if (parts)
        add_members(b, b->parts, parts, RF_SEVERAL_PARTS);
    else
        b->out.chains[b->chain_count++] = empty_chain;
    return RF_OK;
}

static rf_status add_polygons(builder *b, size_t count)
{
    for (size_t row = 0; row < count; row++)
        RF_TRY(add_polygon(b, row));
    b->out.roots[count] = b->chain_count;
    return RF_OK;
}

static rf_status fill(builder *b, rf_polygons *made)
{
    size_t rings = rf_least(b->ring_offsets.rows, b->vertices.rows);
    size_t parts = b->has_parts ? rf_least(b->part_offsets.rows, rings) : 1;
    size_t chains = 2 * (b->vertices.rows / EDGES_PER_CHAIN + rings) + made->count;
    rf_outlines *out = &made->outlines;
    out->vertices =
        rf_heap_allocate(&made->heap, b->vertices.rows + rings, sizeof *out->vertices, RF_LASTING);
    out->chains = rf_heap_allocate(&made->heap, chains, sizeof *out->chains, RF_LASTING);
    out->roots = rf_heap_allocate(&made->heap, made->count + 1, sizeof *out->roots, RF_LASTING);
    b->rings = rf_heap_allocate(&made->heap, rings + parts, sizeof *b->rings, RF_PASSING);
    b->parts = b->rings ? b->rings + rings : NULL;
    b->out = *out;
    rf_status status = out->vertices && out->chains && out->roots && b->rings
                           ? add_polygons(b, made->count)
                           : rf_fail_memory(&made->heap);
    rf_heap_release(&made->heap, b->rings);
    made->vertices = b->vertex_count;
    return status == RF_OK ? rf_add_strips(made) : status;
}

static rf_status build(builder *b, const rf_build_options *options, rf_polygons **polygons)
{
    if (!polygons)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the %s is NULL", noun_of(b));
    *polygons = NULL;
    rf_build_options own;
    RF_TRY(rf_read_build_options(&own, options));
    RF_TRY(check_layout(b));
    rf_heap heap = rf_heap_for(&own);
    rf_polygons *made = rf_heap_allocate(&heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_fail_memory(&heap);
    *made = (rf_polygons){.count = b->polygon_offsets.rows - 1, .are_lines = b->are_lines};
    memcpy(&made->heap, &heap, sizeof heap);
    rf_status status = fill(b, made);
    if (status == RF_OK)
        *polygons = made;
    else
        rf_polygons_free(made);
    return status;
}

rf_status rf_polygons_build(rf_array vertices, rf_array ring_offsets, rf_array polygon_offsets,
                            const rf_build_options *options, rf_polygons **polygons)
{
    RF_USE_DEFAULT_FENV;
    builder b = {.vertices = vertices,
                 .ring_offsets = ring_offsets,
                 .part_offsets = polygon_offsets,
                 .polygon_offsets = polygon_offsets};
    return build(&b, options, polygons);
}

rf_status rf_polygons_build_parts(rf_array vertices, rf_array ring_offsets, rf_array part_offsets,
                                  rf_array polygon_offsets, const rf_build_options *options,
                                  rf_polygons **polygons)
{
    RF_USE_DEFAULT_FENV;
    builder b = {.vertices = vertices,
                 .ring_offsets = ring_offsets,
                 .part_offsets = part_offsets,
                 .polygon_offsets = polygon_offsets,
                 .has_parts = true};
    return build(&b, options, polygons);
}

void rf_polygons_free(rf_polygons *polygons)
{
    if (!polygons)
        return;
    rf_capsules_free(&polygons->heap, polygons->capsules[0]);
    rf_capsules_free(&polygons->heap, polygons->capsules[1]);
    rf_heap_release(&polygons->heap, polygons->outlines.vertices);
    rf_heap_release(&polygons->heap, polygons->outlines.chains);
    rf_heap_release(&polygons->heap, polygons->outlines.strips);
    rf_heap_release(&polygons->heap, polygons->outlines.roots);
    rf_heap_release(&polygons->heap, polygons);
}

rf_status rf_lines_build(rf_array vertices, rf_array path_offsets, rf_array line_offsets,
                         const rf_build_options *options, rf_lines **lines)
{
    RF_USE_DEFAULT_FENV;
    builder b = {.vertices = vertices,
                 .ring_offsets = path_offsets,
                 .part_offsets = line_offsets,
                 .polygon_offsets = line_offsets,
                 .are_lines = true};
    rf_polygons *paths = NULL;
    rf_status status = build(&b, options, lines ? &paths : NULL);
    if (lines)
        *lines = (rf_lines *)paths;
    return status;
}

void rf_lines_free(rf_lines *lines)
{
    rf_polygons_free(lines ? &lines->paths : NULL);
}
