#include "drawing.h"

#include <math.h>

drawing *new_drawing(size_t room)
{
    drawing *d = test_memory(1, sizeof *d);
    d->vertices = blank_cloud(room, 2);
    d->vertices.count = 0;
    return d;
}

void add_vertex(drawing *d, double x, double y)
{
    double *vertex = point_of(&d->vertices, d->vertices.count++);
    vertex[0] = x;
    vertex[1] = y;
}

void end_ring(drawing *d, bool ends_polygon)
{
    d->ring_offsets[++d->rings] = (int64_t)d->vertices.count;
    if (ends_polygon)
        end_polygon(d);
}

void end_part(drawing *d)
{
    d->part_offsets[++d->parts] = (int64_t)d->rings;
}

void end_polygon(drawing *d)
{
    d->polygon_offsets[++d->polygons] = (int64_t)(d->parts ? d->parts : d->rings);
}

rf_status prepare(const drawing *d, rf_polygons **polygons)
{
    rf_array vertices = array_of(&d->vertices);
    rf_array rings = rf_integers(d->ring_offsets, d->rings + 1, 1);
    rf_array parts = rf_integers(d->part_offsets, d->parts + 1, 1);
    rf_array each = rf_integers(d->polygon_offsets, d->polygons + 1, 1);
    return d->parts ? rf_polygons_build_parts(vertices, rings, parts, each, NULL, polygons)
                    : rf_polygons_build(vertices, rings, each, NULL, polygons);
}

static void check_list(const rf_index *index, const rf_polygons *polygons, const cloud *points,
                       const truth *truths, const rf_query_options *rule)
{
    rf_ranges ranges = rf_polygon_ranges(polygons);
    rf_members *members = NULL;
    must(rf_list(index, &ranges, rule, &members));
    int64_t next = 0;
    size_t id = 0;
    for (; id < points->count; id++) {
        bool listed = next < members->total && members->ids[next] == (int64_t)id;
        next += listed;
        bool excused = rule->abs_eps > 0 && truths[id].distance <= rule->abs_eps * ROUNDING &&
                       rule->side != (listed ? RF_SIDE_INNER : RF_SIDE_OUTER);
        if (listed != truths[id].inside[rule->boundary] && !excused)
            break;
    }
    const double *wrong = point_of(points, id < points->count ? id : 0);
    EXPECT(id == points->count, "point %.17g %.17g, boundary %d, slack %g, side %d", wrong[0],
           wrong[1], rule->boundary, rule->abs_eps, rule->side);
    rf_members_free(members);
}

void check_everywhere(const drawing *d, const cloud *points, const truth *truths, bool on_globe,
                      double slack)
{
    static const rf_kind kinds[] = {RF_KIND_BBD, RF_KIND_KD, RF_KIND_TRADEOFF};
    static const rf_side sides[] = {RF_SIDE_BOTH, RF_SIDE_INNER, RF_SIDE_OUTER};
    rf_polygons *polygons = NULL;
    must(prepare(d, &polygons));
    rf_build_options build = rf_build_defaults();
    build.sphere_radius = on_globe ? 180 / M_PI : 0;
    build.threads = 1;
    for (size_t kind = 0; kind < LENGTH(kinds) - on_globe; kind++)
        for (build.isa = next_isa(RF_ISA_AUTO); build.isa; build.isa = next_isa(build.isa)) {
            build.kind = kinds[kind];
            build.leaf_size = build.kind == RF_KIND_KD ? 5 : 0;
            build.eps = build.kind == RF_KIND_TRADEOFF ? 0.5 : 0;
            rf_index *index = NULL;
            must(rf_index_build(array_of(points), &build, &index));
            for (size_t way = 0; way < 3 + LENGTH(sides); way++) {
                rf_query_options rule = rf_query_defaults();
                rule.boundary = (rf_boundary)((way + kind) % 3);
                rule.abs_eps = way < 3 ? 0 : slack;
                rule.side = way < 3 ? rule.side : sides[way - 3];
                check_list(index, polygons, points, truths, &rule);
            }
            rf_index_free(index);
        }
    rf_polygons_free(polygons);
}
