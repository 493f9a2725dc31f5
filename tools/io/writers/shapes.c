#include "io/writers/shapes.h"

#include "io/binary/records.h"

#include <math.h>

enum { WKB_HAS_Z = 1000 };

row_shapes shapes_of_rows(rf_row_form form, size_t dimensions, rf_array numbers)
{
    row_shapes all = {.axes = dimensions, .numbers = numbers};
    if (form == RF_ROW_CENTRE && (dimensions == 2 || dimensions == 3))
        all.kind = SHAPES_POINTS;
    else if (form == RF_ROW_CORNERS && dimensions == 2)
        all.kind = SHAPES_BOXES;
    else if (form == RF_ROW_VERTICES && dimensions == 2)
        all.kind = SHAPES_TRIANGLES;
    return all;
}

/* False if the row is skipped, or a number is not finite. */
static bool read_numbers(const row_shapes *all, size_t row, size_t count, double *numbers)
{
    ptrdiff_t place = all->places ? all->places[row] : (ptrdiff_t)row;
    bool finite = place >= 0;
    for (size_t i = 0; finite && i < count; i++) {
        size_t source_axis = all->y_first && (i ^ 1) < count ? i ^ 1 : i;
        const char *at = (const char *)all->numbers.data + place * all->numbers.row_stride +
                         (ptrdiff_t)source_axis * all->numbers.column_stride;
        float narrow = 0;
        if (all->numbers.type == RF_FLOAT32) {
            memcpy(&narrow, at, sizeof narrow);
            numbers[i] = narrow;
        } else {
            memcpy(&numbers[i], at, sizeof *numbers);
        }
        finite = isfinite(numbers[i]);
    }
    return finite;
}

static void add_rectangle(row_shape *found, double west, double south, double east, double north)
{
    const double corners[] = {west, south, east, south, east, north, west, north};
    memcpy(found->corners + 8 * found->part_count++, corners, sizeof corners);
}

static void find_box(const row_shapes *all, size_t row, row_shape *found)
{
    static const int64_t rings[] = {0, 4, 8};
    found->rings = rings;
    double sides[4];
    if (!read_numbers(all, row, 4, sides) || sides[1] > sides[3])
        return;
    if (sides[0] <= sides[2]) {
        add_rectangle(found, sides[0], sides[1], sides[2], sides[3]);
    } else if (all->on_globe) {
        double seam = sides[0] > 180 ? 360 : 180;
        add_rectangle(found, sides[0], sides[1], seam, sides[3]);
        add_rectangle(found, seam - 360, sides[1], sides[2], sides[3]);
    }
}

void find_shape(const row_shapes *all, size_t row, row_shape *found)
{
    static const int64_t one_ring_each[] = {0, 1, 2};
    static const int64_t triangle[] = {0, 3};
    found->axes = found->part_count = 0;
    found->parts = one_ring_each;
    found->rings = triangle;
    found->kinds = NULL;
    found->vertices = found->corners;
    if (all->kind == SHAPES_POINTS) {
        found->axes = read_numbers(all, row, all->axes, found->point) ? all->axes : 0;
    } else if (all->kind == SHAPES_BOXES) {
        find_box(all, row, found);
    } else if (all->kind == SHAPES_TRIANGLES) {
        found->part_count = read_numbers(all, row, 6, found->corners);
    } else if (all->kind == SHAPES_POLYGONS && !(all->places && all->places[row] < 0)) {
        const int64_t *ends =
            all->polygons->row_ends.offsets + (all->places ? (size_t)all->places[row] : row);
        found->kinds = all->polygons->kinds ? all->polygons->kinds + ends[0] : NULL;
        found->part_count = (size_t)(ends[1] - ends[0]);
        found->parts = all->polygons->part_ends.offsets + ends[0];
        found->rings = all->polygons->ring_ends.offsets;
        found->vertices = all->polygons->vertices.data;
    }
}

static const geometry_type part_types[] = {[PART_POLYGON] = GEOMETRY_POLYGON,
                                           [PART_LINE] = GEOMETRY_LINE_STRING,
                                           [PART_POINT] = GEOMETRY_POINT};

geometry_type type_of_part(const row_shape *found, size_t part)
{
    return part_types[kind_of_part(found->kinds, part)];
}

static geometry_type several_of(geometry_type member)
{
    return (geometry_type)(member + GEOMETRY_MULTI_POINT - GEOMETRY_POINT);
}

geometry_type type_of_parts(const row_shape *found)
{
    for (size_t part = 1; part < found->part_count; part++)
        if (type_of_part(found, part) != type_of_part(found, 0))
            return GEOMETRY_COLLECTION;
    return several_of(type_of_part(found, 0));
}

shape_census census_of(const row_shapes *all)
{
    row_shapes packed = *all;
    packed.places = NULL;
    size_t rows = all->kind == SHAPES_POLYGONS ? all->polygons->row_ends.count
                  : all->kind == SHAPES_BOXES  ? all->numbers.rows
                                               : 0;
    shape_census census = {0};
    row_shape found;
    for (size_t row = 0; row < rows; row++) {
        find_shape(&packed, row, &found);
        census.has_several |= found.part_count > 1;
        for (size_t part = 0; part < found.part_count; part++)
            census.part_kinds |= 1U << kind_of_part(found.kinds, part);
    }
    return census;
}

void add_census(shape_census *sum, shape_census more)
{
    sum->part_kinds |= more.part_kinds;
    sum->has_several |= more.has_several;
}

geometry_type common_type(const row_shapes *all)
{
    shape_census census = all->census ? *all->census : census_of(all);
    for (part_kind kind = PART_POLYGON; kind <= PART_POINT; kind++)
        if (census.part_kinds == 1U << kind)
            return census.has_several ? several_of(part_types[kind]) : part_types[kind];
    return census.part_kinds ? GEOMETRY_NULL : GEOMETRY_POLYGON;
}

/* Readers refuse a ring of fewer than four vertices, and a line of one. */
size_t written_length(const row_shape *outline, size_t part, int64_t ring)
{
    size_t length = (size_t)(outline->rings[ring + 1] - outline->rings[ring]);
    if (type_of_part(outline, part) == GEOMETRY_LINE_STRING)
        return length < 2 ? 2 : length;
    const double *first = ring_vertex(outline, ring, 0);
    const double *last = ring_vertex(outline, ring, length - 1);
    length += first[0] != last[0] || first[1] != last[1];
    return length < 4 ? 4 : length;
}

const double *ring_vertex(const row_shape *outline, int64_t ring, size_t number)
{
    int64_t vertex = outline->rings[ring] + (int64_t)number;
    return outline->vertices +
           2 * (vertex < outline->rings[ring + 1] ? vertex : outline->rings[ring]);
}

size_t shape_items(const row_shape *found)
{
    if (found->part_count == 0)
        return 2;
    int64_t first = found->parts[0];
    int64_t end = found->parts[found->part_count];
    return 1 + found->part_count +
           (size_t)(4 * (end - first) + found->rings[end] - found->rings[first]);
}

/* ---- WKB ---- */

static char *format_count(char *out, size_t count)
{
    return mempcpy(out, &(uint32_t){(uint32_t)count}, sizeof(uint32_t));
}

static char *format_type(char *out, size_t type)
{
    *out = !HOST_IS_BIG_ENDIAN;
    return format_count(out + 1, type);
}

static char *format_part(char *out, const row_shape *found, size_t part)
{
    const int64_t *rings = found->parts + part;
    geometry_type type = type_of_part(found, part);
    out = format_type(out, type);
    if (type == GEOMETRY_POINT)
        return mempcpy(out, ring_vertex(found, rings[0], 0), 2 * sizeof(double));
    if (type == GEOMETRY_POLYGON)
        out = format_count(out, (size_t)(rings[1] - rings[0]));
    for (int64_t ring = rings[0]; ring < rings[1]; ring++) {
        size_t length = written_length(found, part, ring);
        out = format_count(out, length);
        for (size_t i = 0; i < length; i++)
            out = mempcpy(out, ring_vertex(found, ring, i), 2 * sizeof(double));
    }
    return out;
}

char *format_wkb(char *out, const row_shape *found, bool as_multi)
{
    if (found->axes) {
        out = format_type(out, GEOMETRY_POINT + (found->axes == 3 ? WKB_HAS_Z : 0));
        return mempcpy(out, found->point, found->axes * sizeof(double));
    }
    if (found->part_count > (as_multi ? 0 : 1))
        out = format_count(format_type(out, type_of_parts(found)), found->part_count);
    for (size_t part = 0; part < found->part_count; part++)
        out = format_part(out, found, part);
    return out;
}
