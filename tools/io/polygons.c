#include "io/polygons.h"

/* A zeroed element stands before the first, because offsets start with 0. */
static bool append(growing_array *array, const void *element, size_t size, pool *memory,
                   failure *why)
{
    if (array->count == RF_MAX_VERTICES)
        return FAIL(why, "the polygons have more vertices than the limit of %d", RF_MAX_VERTICES);
    if (array->count + 1 >= array->room) {
        array->room = 2 * array->room + 64;
        void *grown = pool_allocate(memory, array->room, size, why);
        if (!grown)
            return false;
        if (array->data)
            memcpy(grown, array->data, (array->count + 1) * size);
        pool_free(memory, array->data);
        array->data = grown;
    }
    memcpy((char *)array->data + ++array->count * size, element, size);
    return true;
}

bool polygons_add_vertex(polygon_set *set, double x, double y, pool *memory, failure *why)
{
    return append(&set->vertices, (double[]){x, y}, 2 * sizeof x, memory, why);
}

bool polygons_end_ring(polygon_set *set, pool *memory, failure *why)
{
    int64_t end = (int64_t)set->vertices.count;
    return append(&set->ring_ends, &end, sizeof end, memory, why);
}

bool polygons_end_polygon(polygon_set *set, pool *memory, failure *why)
{
    int64_t end = (int64_t)set->ring_ends.count;
    return append(&set->polygon_ends, &end, sizeof end, memory, why);
}

static rf_array offsets_of(const growing_array *ends)
{
    static const int64_t zero = 0;
    return rf_integers(ends->data ? ends->data : &zero, ends->count + 1, 1);
}

polygon_arrays polygons_view(const polygon_set *set)
{
    const double *vertices = set->vertices.data ? (const double *)set->vertices.data + 2 : NULL;
    return (polygon_arrays){rf_doubles(vertices, set->vertices.count, 2),
                            offsets_of(&set->ring_ends), offsets_of(&set->polygon_ends)};
}

rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared)
{
    polygon_arrays all = polygons_view(set);
    return rf_polygons_build(all.vertices, all.rings, all.polygons, NULL, prepared);
}
