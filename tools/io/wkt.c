#include "io/wkt.h"

#include "io/text_fields.h"

#define GEOS_USE_ONLY_R_API
#include <ctype.h>
#include <geos_c.h>
#include <stdio.h>
#include <strings.h>

typedef struct reading {
    GEOSContextHandle_t geos;
    GEOSWKTReader *reader;
    polygon_set *set;
    pool *memory;
    failure *why;
    char cause[256]; /* empty if the failure is not the geometry's */
} reading;

static void skip_spaces(span *text)
{
    while (text->begin < text->end && isspace((unsigned char)*text->begin))
        text->begin++;
}

static bool take_word(span *text, const char *word)
{
    skip_spaces(text);
    if (span_length(*text) < strlen(word) || strncasecmp(text->begin, word, strlen(word)) != 0)
        return false;
    text->begin += strlen(word);
    return true;
}

/* PostGIS writes "SRID=4326;" in front. */
static span without_srid(span text)
{
    span rest = text;
    const char *end = take_word(&rest, "SRID=") ? memchr(rest.begin, ';', span_length(rest)) : NULL;
    text.begin = end ? end + 1 : text.begin;
    skip_spaces(&text);
    return text;
}

bool starts_with_wkt(span text)
{
    text = without_srid(text);
    if (!take_word(&text, "POLYGON") && !take_word(&text, "MULTIPOLYGON") &&
        !take_word(&text, "GEOMETRYCOLLECTION"))
        return false;
    take_word(&text, "Z");
    take_word(&text, "M");
    return take_word(&text, "(") || take_word(&text, "EMPTY");
}

/* The end of the geometry that `text` starts with: its last bracket, or without any, its line. */
static const char *geometry_end(span text, int *deepest)
{
    int depth = 0;
    *deepest = 0;
    for (; text.begin < text.end; text.begin++) {
        depth += (*text.begin == '(') - (*text.begin == ')');
        *deepest = depth > *deepest ? depth : *deepest;
        if ((*text.begin == ')' && depth <= 0) || *deepest > MAX_NESTING)
            return text.begin + 1;
        span rest = text;
        if (depth == 0 && (*text.begin == 'E' || *text.begin == 'e') && take_word(&rest, "EMPTY"))
            return rest.begin;
        if (depth == 0 && is_line_end(*text.begin) && !take_word(&rest, "("))
            break;
    }
    return text.begin;
}

static void note_cause(const char *message, void *context)
{
    reading *r = context;
    const char *after_class = strstr(message, "Exception: ");
    (void)snprintf(r->cause, sizeof r->cause, "not a valid WKT polygon: %.200s",
                   after_class ? after_class + 11 : message);
    r->cause[strcspn(r->cause, "\r\n")] = '\0';
}

static bool refuse(reading *r, const char *cause)
{
    (void)snprintf(r->cause, sizeof r->cause, "%s", cause);
    return false;
}

static bool add_ring(const reading *r, const GEOSGeometry *ring)
{
    const GEOSCoordSequence *points = ring ? GEOSGeom_getCoordSeq_r(r->geos, ring) : NULL;
    unsigned count = 0;
    if (!points || !GEOSCoordSeq_getSize_r(r->geos, points, &count))
        return false;
    for (unsigned i = 0; i < count; i++) {
        double x = 0;
        double y = 0;
        if (!GEOSCoordSeq_getXY_r(r->geos, points, i, &x, &y) ||
            !polygons_add_vertex(r->set, x, y, r->memory, r->why))
            return false;
    }
    return polygons_end_ring(r->set, r->memory, r->why);
}

static bool add_geometry(reading *r, const GEOSGeometry *geometry)
{
    int type = GEOSGeomTypeId_r(r->geos, geometry);
    bool done = true;
    if (type == GEOS_POLYGON) {
        done = add_ring(r, GEOSGetExteriorRing_r(r->geos, geometry));
        for (int i = 0; done && i < GEOSGetNumInteriorRings_r(r->geos, geometry); i++)
            done = add_ring(r, GEOSGetInteriorRingN_r(r->geos, geometry, i));
        return done;
    }
    if (type != GEOS_MULTIPOLYGON && type != GEOS_GEOMETRYCOLLECTION)
        return refuse(r, "the geometry is not a POLYGON or MULTIPOLYGON");
    int parts = GEOSGetNumGeometries_r(r->geos, geometry);
    if (type == GEOS_GEOMETRYCOLLECTION && parts > 1)
        return refuse(r, COLLECTION_ADVICE);
    for (int i = 0; done && i < parts; i++)
        done = add_geometry(r, GEOSGetGeometryN_r(r->geos, geometry, i));
    return done;
}

static bool add_cell(reading *r, span cell)
{
    cell = without_srid(trimmed(cell));
    if (span_length(cell) == 0)
        return true;
    int deepest = 0;
    span rest = {geometry_end(cell, &deepest), cell.end};
    skip_spaces(&rest);
    if (deepest > MAX_NESTING)
        return refuse(r, "brackets are nested deeper than the limit of 32");
    if (span_length(rest) > 0)
        return refuse(r, "text follows the geometry");
    char *text = pool_string(r->memory, cell.begin, span_length(cell), r->why);
    GEOSGeometry *geometry = text ? GEOSWKTReader_read_r(r->geos, r->reader, text) : NULL;
    pool_free(r->memory, text);
    bool done = geometry && add_geometry(r, geometry);
    if (geometry)
        GEOSGeom_destroy_r(r->geos, geometry);
    return done;
}

bool parse_wkt_cells(const table *input, const text_cell *cells, size_t position, table_data *data,
                     failure *why)
{
    reading r = {
        .geos = GEOS_init_r(), .set = &data->polygons, .memory = input->memory, .why = why};
    GEOSContext_setErrorMessageHandler_r(r.geos, note_cause, &r);
    r.reader = GEOSWKTReader_create_r(r.geos);
    size_t row = 0;
    while (r.reader && row < data->rows && add_cell(&r, cells[row].text) &&
           polygons_end_polygon(r.set, r.memory, why))
        row++;
    if (*r.cause)
        table_blame(input, row, position, r.cause, why);
    GEOSWKTReader_destroy_r(r.geos, r.reader);
    GEOS_finish_r(r.geos);
    return row == data->rows;
}

/* ---- A file of geometries, which may each take several lines ---- */

/* Steps over blank lines, comments, and the semicolons of SQL. */
static span next_geometry(span *text)
{
    for (skip_spaces(text); text->begin < text->end && (*text->begin == '#' || *text->begin == ';');
         skip_spaces(text))
        text->begin = *text->begin == ';' ? text->begin + 1 : next_line(text->begin, text->end);
    int deepest = 0;
    span found = {text->begin, geometry_end(*text, &deepest)};
    text->begin = found.end;
    return found;
}

static bool read_wkt(table *input, const table_request *request, table_data *data, failure *why)
{
    (void)request;
    for (span text = input->text; span_length(next_geometry(&text)) > 0;)
        data->rows++;
    text_cell *cells = pool_allocate(input->memory, data->rows, sizeof *cells, why);
    span text = input->text;
    for (size_t row = 0; cells && row < data->rows; row++)
        cells[row].text = next_geometry(&text);
    return cells && parse_wkt_cells(input, cells, NO_COLUMN, data, why);
}

static size_t line_of_row(const table *input, size_t row)
{
    span text = input->text;
    for (; row > 0; row--)
        next_geometry(&text);
    return 1 + count_line_ends((span){input->text.begin, next_geometry(&text).begin});
}

static bool open_wkt(table *input, failure *why)
{
    input->has_polygons = true;
    (void)snprintf(input->description, sizeof input->description, "WKT, %s", input->encoding);
    return table_set_columns(input, 0, why);
}

/* With more on its first line, it is a table. */
static bool is_wkt(span text)
{
    if (!starts_with_wkt(next_geometry(&text)))
        return false;
    span rest = trimmed((span){text.begin, next_line(text.begin, text.end)});
    take_word(&rest, ";");
    skip_spaces(&rest);
    return span_length(rest) == 0 || starts_with_wkt(rest);
}

const table_format wkt_format = {
    .recognises = is_wkt, .open = open_wkt, .read = read_wkt, .line_of = line_of_row};
