/* Points on the globe lie from -180 to 180. A polygon that reaches beyond gets a second copy, moved
 * by a whole turn, which holds the points of that part. */
#include "engine/polygons.h"

#include "engine/error.h"

static double turn_for(const rf_chain *whole)
{
    return whole->high[0] > 180 ? -360 : whole->low[0] < -180 ? 360 : 0;
}

/* Appends chains `first` to `end` of the source, with their vertices `offset` further on. */
static uint32_t copy_chains(const rf_outlines *from, uint32_t first, uint32_t end, rf_outlines *to,
                            uint32_t at, uint32_t offset, double turn)
{
    for (uint32_t i = first; i < end; i++) {
        rf_chain *chain = &to->chains[at + i - first];
        *chain = from->chains[i];
        chain->low[0] += turn;
        chain->high[0] += turn;
        for (uint32_t v = chain->link; chain->edges && v <= chain->link + chain->edges; v++) {
            to->vertices[v + offset][0] = from->vertices[v][0] + turn;
            to->vertices[v + offset][1] = from->vertices[v][1];
        }
        chain->link += chain->edges ? offset : at - first;
    }
    return at + end - first;
}

static void copy_twice(const rf_polygons *polygons, rf_outlines *to)
{
    const rf_outlines *from = &polygons->outlines;
    uint32_t at = 0;
    for (size_t row = 0; row < polygons->count; row++) {
        uint32_t first = from->roots[row];
        uint32_t end = from->roots[row + 1];
        double turn = turn_for(&from->chains[first]);
        to->roots[row] = at;
        rf_chain *both = &to->chains[at];
        at = copy_chains(from, first, end, to, at + (turn != 0), 0, 0);
        if (turn == 0)
            continue;
        *both = from->chains[first];
        *(turn < 0 ? &both->low[0] : &both->high[0]) += turn;
        both->edges = 0;
        both->link = at;
        at = copy_chains(from, first, end, to, at, polygons->vertex_count, turn);
    }
}

rf_status rf_wrap_polygons(const rf_polygons *polygons, rf_heap *heap, rf_outlines *wrapped)
{
    const rf_outlines *from = &polygons->outlines;
    bool needed = false;
    for (size_t row = 0; row < polygons->count; row++) {
        const rf_chain *whole = &from->chains[from->roots[row]];
        /* Cuts at the antimeridian are often a rounding error beyond it. */
        if (whole->high[0] - whole->low[0] > 360 + 1e-6 || whole->high[0] > 540 ||
            whole->low[0] < -540)
            return rf_fail_at(RF_INPUT_RANGES, row, -1,
                              "the polygon's longitudes span over 360 degrees, or lie beyond 540");
        needed |= turn_for(whole) != 0;
    }
    if (!needed)
        return RF_OK;
    size_t chains = 2 * (size_t)from->roots[polygons->count] + polygons->count;
    if (chains > UINT32_MAX)
        return rf_fail(RF_ERROR_LIMIT, "too many rings cross the antimeridian");
    wrapped->sides = from->sides;
    wrapped->vertices =
        rf_heap_allocate(heap, polygons->vertex_count, 2 * sizeof *wrapped->vertices, RF_PASSING);
    wrapped->chains = rf_heap_allocate(heap, chains, sizeof *wrapped->chains, RF_PASSING);
    wrapped->roots = rf_heap_allocate(heap, polygons->count, sizeof *wrapped->roots, RF_PASSING);
    if (!wrapped->vertices || !wrapped->chains || !wrapped->roots)
        return rf_fail_memory(heap);
    copy_twice(polygons, wrapped);
    return RF_OK;
}
