/* What the files of the GeoJSON reader share. */
#ifndef RANGEFOLD_GEOMETRY_GEOJSON_H
#define RANGEFOLD_GEOMETRY_GEOJSON_H

#include "io/geometry/json.h"
#include "io/geometry/rows.h"
#include "io/table.h"

/* The values of the members that a geometry is made of; empty if it lacks them. */
typedef struct geometry_members {
    span type, coordinates, geometries, crs;
} geometry_members;

/* Steps over the value, and keeps it if the key is one of those. Of two alike, the last counts. */
void note_geometry_member(json *in, span key, geometry_members *members);

/* Steps over a value. Unless it is an object with a string for its type, `type` is the whole value.
 */
geometry_members scan_geometry(json *in);

/* Where the parts of a row are in the text. */
typedef struct feature {
    const char *properties, *id; /* values, or NULL */
    const char *type;            /* of the geometry: a value, or NULL if there is no "geometry" */
    span body;                   /* its coordinates, or a collection's members */
} feature;

typedef struct geojson {
    const char *end; /* of the text */
    feature *features;
    size_t count;
    struct property_names *names;
} geojson;

/* The value that starts at a place which the scanner has passed, or nothing for NULL. */
static inline span value_at(const geojson *file, const char *start)
{
    json in = json_over((span){start, file->end});
    return start ? json_value(&in) : (span){0};
}

geometry_type type_of_geometry(span type);
span body_of_geometry(const geometry_members *members);
geometry_rows geojson_geometries(const table *input);

/* The properties are the table's columns. */
bool name_properties(table *input, failure *why);
bool read_properties(table *input, const table_request *request, table_data *data, failure *why);

#endif
