/* Counting points into the countries of the world, against GEOS. Both sides start from coordinates
 * in memory, and their time includes every index that they build. GEOS gets an STRtree over the
 * prepared parts of the countries, one for each thread. */
#include "allocate.h"
#include "comparison.h"

#include "io/input/open.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

typedef struct census {
    const options *chosen;
    const double *points;
    const polygon_set *countries;
    GEOSGeometry **collections; /* a copy for each thread, since preparing one is not thread-safe */
    int64_t *counts;
} census;

typedef struct part {
    const GEOSPreparedGeometry *prepared;
    size_t country;
} part;

typedef struct lookup {
    GEOSContextHandle_t geos;
    const GEOSGeometry *point;
    int64_t *counts;
} lookup;

static bool count_with_rangefold(void *context)
{
    const census *c = context;
    rf_index *index =
        index_for(c->chosen, rf_doubles(c->points, c->chosen->points, 2), RF_KIND_BBD);
    rf_polygons *polygons = NULL;
    bool done = index && succeeded(polygons_prepare(c->countries, &polygons));
    rf_ranges ranges = rf_polygon_ranges(polygons);
    done = done && succeeded(rf_count(index, &ranges, NULL, c->counts));
    rf_polygons_free(polygons);
    rf_index_free(index);
    return done;
}

static void test_part(void *item, void *context)
{
    const part *candidate = item;
    lookup *own = context;
    own->counts[candidate->country] +=
        GEOSPreparedIntersects_r(own->geos, candidate->prepared, own->point) == 1;
}

static void count_share(const census *c, size_t share, int64_t *counts)
{
    lookup own = {GEOS_init_r(), NULL, counts};
    GEOSSTRtree *tree = GEOSSTRtree_create_r(own.geos, 10);
    part *parts = allocate(c->countries->ring_ends.count, sizeof *parts);
    part *next = parts;
    for (size_t i = 0; i < c->countries->row_ends.count; i++) {
        const GEOSGeometry *country = GEOSGetGeometryN_r(own.geos, c->collections[share], (int)i);
        for (int j = 0; j < GEOSGetNumGeometries_r(own.geos, country); j++, next++) {
            const GEOSGeometry *polygon = GEOSGetGeometryN_r(own.geos, country, j);
            *next = (part){GEOSPrepare_r(own.geos, polygon), i};
            GEOSSTRtree_insert_r(own.geos, tree, polygon, next);
        }
    }
    size_t shares = (size_t)c->chosen->threads;
    for (size_t i = c->chosen->points * share / shares;
         i < c->chosen->points * (share + 1) / shares; i++) {
        GEOSGeometry *point =
            GEOSGeom_createPointFromXY_r(own.geos, c->points[2 * i], c->points[2 * i + 1]);
        own.point = point;
        GEOSSTRtree_query_r(own.geos, tree, point, test_part, &own);
        GEOSGeom_destroy_r(own.geos, point);
    }
    while (next > parts) {
        GEOSPreparedGeom_destroy_r(own.geos, (--next)->prepared);
    }
    free(parts);
    GEOSSTRtree_destroy_r(own.geos, tree);
    GEOS_finish_r(own.geos);
}

static bool count_with_geos(void *context)
{
    const census *c = context;
    size_t countries = c->countries->row_ends.count;
    int64_t *counts = memset(c->counts, 0, countries * sizeof *counts);
#pragma omp parallel for num_threads(c->chosen->threads) reduction(+ : counts[:countries])
    for (int share = 0; share < c->chosen->threads; share++) {
        count_share(c, (size_t)share, counts);
    }
    return true;
}

static bool run_census(const options *chosen, const polygon_set *countries, const char *geojson)
{
    double *points = data_set_draw(suites->data_sets, SAMPLE_POINTS, chosen->points);
    for (size_t i = 0; i < 2 * chosen->points; i++) {
        points[i] = (points[i] - 0.5) * (i % 2 ? 180 : 360);
    }
    size_t count = countries->row_ends.count;
    int64_t *counts = allocate(2 * count, sizeof *counts);
    GEOSGeometry **collections = allocate((size_t)chosen->threads, sizeof(GEOSGeometry *));
    GEOSContextHandle_t geos = GEOS_init_r();
    GEOSGeoJSONReader *reader = GEOSGeoJSONReader_create_r(geos);
    bool passed = true;
    for (int i = 0; i < chosen->threads; i++) {
        collections[i] = GEOSGeoJSONReader_readGeometry_r(geos, reader, geojson);
        passed = passed && agreed("reading the countries", collections[i]);
    }
    census ours = {chosen, points, countries, collections, counts};
    census theirs = {chosen, points, countries, collections, counts + count};
    passed =
        passed &&
        compare(chosen, "countries",
                (alternative){"Rangefold", {NULL, count_with_rangefold, &ours}, chosen->points},
                (alternative){
                    "GEOS " GEOS_VERSION, {NULL, count_with_geos, &theirs}, chosen->points}) &&
        agreed("countries", memcmp(counts, counts + count, count * sizeof *counts) == 0);
    for (int i = 0; i < chosen->threads; i++) {
        GEOSGeom_destroy_r(geos, collections[i]);
    }
    GEOSGeoJSONReader_destroy_r(geos, reader);
    GEOS_finish_r(geos);
    free(collections);
    free(counts);
    free(points);
    return passed;
}

bool compare_polygons(const options *chosen)
{
    const char *path = data_file(chosen, "polygons/ne_50m_admin_0_countries.geojson");
    if (!path) {
        return true;
    }
    pool memory = {0};
    failure why = {0};
    table input;
    table_data data;
    bool read = table_open(&input, path, &(table_options){.threads = 1}, &memory, &why) &&
                table_read(&input, &(table_request){.polygons = true}, &data, &why);
    const char *text =
        read ? pool_string(&memory, input.text.begin, span_length(input.text), &why) : NULL;
    if (!text) {
        (void)fprintf(stderr, "%s\n", why.message);
    }
    bool passed = text && run_census(chosen, &data.polygons, text);
    table_close(&input);
    pool_release(&memory);
    return passed;
}
