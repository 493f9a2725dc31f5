/* Builds the trees of chains: a polygon's rings are halved by place, and a ring's edges by order.
 */
#include "engine/polygons.h"

#include "engine/array.h"
#include "engine/error.h"
#include "engine/index.h"
#include "engine/parallel.h"
#include "kernels/doubles.h"

#include <stdlib.h>

enum { EDGES_PER_CHAIN = 4 };

typedef struct ring {
    double key; /* one of its first vertex's coordinates */
    uint32_t start, edges;
} ring;

typedef struct builder {
    rf_array vertices, ring_offsets, polygon_offsets;
    rf_outlines out;
    ring *rings;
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

static rf_status check_layout(const builder *b)
{
    RF_TRY(rf_check_array(&b->vertices, "vertices"));
    if (b->vertices.columns != 2)
        return rf_fail(RF_ERROR_ARGUMENT, "vertices have %zu columns, not 2", b->vertices.columns);
    if (rf_most(b->vertices.rows, b->polygon_offsets.rows) > RF_MAX_VERTICES)
        return rf_fail(RF_ERROR_LIMIT, "more vertices or polygons than the limit of %d",
                       RF_MAX_VERTICES);
    RF_TRY(check_offsets(&b->ring_offsets, b->vertices.rows, "ring_offsets"));
    return check_offsets(&b->polygon_offsets, b->ring_offsets.rows - 1, "polygon_offsets");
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
    rf_chain *chain = &b->out.chains[index];
    *chain = empty_chain;
    for (uint32_t i = start; i <= start + edges; i++)
        widen(chain, b->out.vertices[i], b->out.vertices[i]);
    chain->first_y = b->out.vertices[start][1];
    chain->last_y = b->out.vertices[start + edges][1];
    chain->edges = edges;
    chain->link = start;
    return index;
}

static int by_key(const void *left, const void *right)
{
    const ring *a = left;
    const ring *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->start > b->start) - (a->start < b->start);
}

static uint32_t add_rings(builder *b, ring *rings, size_t count)
{
    if (count == 1)
        return add_edges(b, rings->start, rings->edges);
    uint32_t index = b->chain_count++;
    rf_chain *chain = &b->out.chains[index];
    *chain = empty_chain;
    if (count == 0)
        return index;
    for (size_t i = 0; i < count; i++)
        widen(chain, b->out.vertices[rings[i].start], b->out.vertices[rings[i].start]);
    int axis = chain->high[1] - chain->low[1] > chain->high[0] - chain->low[0];
    for (size_t i = 0; i < count; i++)
        rings[i].key = b->out.vertices[rings[i].start][axis];
    qsort(rings, count, sizeof *rings, by_key);
    add_rings(b, rings, count / 2);
    join(b, index, add_rings(b, rings + count / 2, count - count / 2));
    chain->last_y = chain->first_y;
    return index;
}

/* Copies a ring that is not empty, closed and without repeats. Returns its flaw, or NULL. */
static const char *copy_ring(builder *b, size_t begin, size_t end, ring *copied)
{
    double(*own)[2] = b->out.vertices + b->vertex_count;
    uint32_t count = 0;
    for (size_t i = begin; i <= end; i++) {
        for (size_t axis = 0; axis < 2; axis++) {
            own[count][axis] = rf_array_at(&b->vertices, i < end ? i : begin, axis);
            if (rf_coordinate_flaw(own[count][axis]))
                return rf_coordinate_flaw(own[count][axis]);
        }
        count +=
            count == 0 || own[count][0] != own[count - 1][0] || own[count][1] != own[count - 1][1];
    }
    /* A ring of one point is an edge from it to itself; the last repeat is still in place. */
    *copied = (ring){0, b->vertex_count, count > 1 ? count - 1 : 1};
    b->vertex_count += copied->edges + 1;
    return NULL;
}

static rf_status add_polygons(builder *b, size_t count)
{
    for (size_t row = 0; row < count; row++) {
        size_t rings = 0;
        size_t last = offset_at(&b->polygon_offsets, row + 1);
        for (size_t i = offset_at(&b->polygon_offsets, row); i < last; i++) {
            size_t begin = offset_at(&b->ring_offsets, i);
            size_t end = offset_at(&b->ring_offsets, i + 1);
            const char *flaw = begin < end ? copy_ring(b, begin, end, &b->rings[rings++]) : NULL;
            if (flaw)
                return rf_fail_at(RF_INPUT_RANGES, row, -1, flaw);
        }
        b->out.roots[row] = add_rings(b, b->rings, rings);
        const rf_chain *whole = &b->out.chains[b->out.roots[row]];
        b->out.sides[row] = rf_greater(
            rf_greater(whole->high[0] - whole->low[0], whole->high[1] - whole->low[1]), 0);
    }
    b->out.roots[count] = b->chain_count;
    return RF_OK;
}

static rf_status fill(builder *b, rf_polygons *made)
{
    size_t rings = rf_least(b->ring_offsets.rows, b->vertices.rows);
    size_t chains = 2 * (b->vertices.rows / EDGES_PER_CHAIN + rings) + made->count;
    rf_outlines *out = &made->outlines;
    out->vertices =
        rf_heap_allocate(&made->heap, b->vertices.rows + rings, sizeof *out->vertices, RF_LASTING);
    out->chains = rf_heap_allocate(&made->heap, chains, sizeof *out->chains, RF_LASTING);
    out->roots = rf_heap_allocate(&made->heap, made->count + 1, sizeof *out->roots, RF_LASTING);
    out->sides = rf_heap_allocate(&made->heap, made->count, sizeof *out->sides, RF_LASTING);
    b->rings = rf_heap_allocate(&made->heap, rings, sizeof *b->rings, RF_PASSING);
    b->out = *out;
    rf_status status = out->vertices && out->chains && out->roots && out->sides && b->rings
                           ? add_polygons(b, made->count)
                           : rf_fail_memory(&made->heap);
    made->vertex_count = b->vertex_count;
    rf_heap_release(&made->heap, b->rings);
    return status;
}

rf_status rf_polygons_build(rf_array vertices, rf_array ring_offsets, rf_array polygon_offsets,
                            const rf_build_options *options, rf_polygons **polygons)
{
    if (!polygons)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the polygons is NULL");
    *polygons = NULL;
    builder b = {
        .vertices = vertices, .ring_offsets = ring_offsets, .polygon_offsets = polygon_offsets};
    rf_build_options own;
    RF_TRY(rf_read_build_options(&own, options));
    RF_TRY(check_layout(&b));
    rf_heap heap = rf_heap_for(&own);
    rf_polygons *made = rf_heap_allocate(&heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_fail_memory(&heap);
    *made = (rf_polygons){.count = polygon_offsets.rows - 1};
    memcpy(&made->heap, &heap, sizeof heap);
    rf_status status = fill(&b, made);
    if (status == RF_OK)
        *polygons = made;
    else
        rf_polygons_free(made);
    return status;
}

void rf_outlines_release(const rf_outlines *outlines, rf_heap *heap)
{
    rf_heap_release(heap, outlines->vertices);
    rf_heap_release(heap, outlines->chains);
    rf_heap_release(heap, outlines->roots);
}

void rf_polygons_free(rf_polygons *polygons)
{
    if (!polygons)
        return;
    rf_outlines_release(&polygons->outlines, &polygons->heap);
    rf_heap_release(&polygons->heap, polygons->outlines.sides);
    rf_heap_release(&polygons->heap, polygons);
}
