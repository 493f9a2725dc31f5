/* Reads the polygons of GeoJSON (RFC 7946), or of a sequence of such texts (RFC 8142). Each feature
 * is a row, and its properties are the columns. */
#include "io/numbers.h"
#include "io/table.h"
#include "io/text_fields.h"

#include <jansson.h>
#include <limits.h>
#include <math.h>

typedef struct reading {
    table *input;
    polygon_set *set;
    size_t row;
    failure *why;
} reading;

static const char *type_of(const json_t *object)
{
    const char *type = json_string_value(json_object_get(object, "type"));
    return type ? type : "";
}

static bool is_type(const json_t *object, const char *type)
{
    return strcmp(type_of(object), type) == 0;
}

static bool refuse(const reading *r, const char *cause)
{
    table_blame(r->input, r->row, NO_COLUMN, cause, r->why);
    return false;
}

/* ---- Geometry ---- */

static bool read_rings(const reading *r, const json_t *rings)
{
    pool *memory = r->input->memory;
    if (!json_is_array(rings))
        return refuse(r, "a polygon's coordinates are not a list of rings");
    for (size_t i = 0; i < json_array_size(rings); i++) {
        const json_t *ring = json_array_get(rings, i);
        if (!json_is_array(ring))
            return refuse(r, "a ring is not a list of positions");
        for (size_t j = 0; j < json_array_size(ring); j++) {
            const json_t *x = json_array_get(json_array_get(ring, j), 0);
            const json_t *y = json_array_get(json_array_get(ring, j), 1);
            if (!json_is_number(x) || !json_is_number(y))
                return refuse(r, "a position is not a list of two or more numbers");
            if (!polygons_add_vertex(r->set, json_number_value(x), json_number_value(y), memory,
                                     r->why))
                return false;
        }
        if (!polygons_end_ring(r->set, memory, r->why))
            return false;
    }
    return true;
}

static bool read_geometry(const reading *r, const json_t *geometry)
{
    while (is_type(geometry, "GeometryCollection")) {
        const json_t *members = json_object_get(geometry, "geometries");
        if (json_array_size(members) > 1)
            return refuse(r, COLLECTION_ADVICE);
        geometry = json_array_get(members, 0);
    }
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    if (!geometry || json_is_null(geometry))
        return true;
    if (is_type(geometry, "Polygon"))
        return read_rings(r, coordinates);
    if (!is_type(geometry, "MultiPolygon")) {
        char cause[128];
        (void)snprintf(cause, sizeof cause,
                       "the geometry's type is \"%.40s\", not Polygon or MultiPolygon",
                       type_of(geometry));
        return refuse(r, cause);
    }
    if (!json_is_array(coordinates))
        return refuse(r, "a MultiPolygon's coordinates are not a list of polygons");
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        if (!read_rings(r, json_array_get(coordinates, i)))
            return false;
    return true;
}

/* ---- Properties ---- */

static json_t *properties_of(const json_t *feature)
{
    return json_object_get(feature, "properties");
}

static json_t *property(const json_t *feature, const char *name)
{
    json_t *value = json_object_get(properties_of(feature), name);
    return value || strcmp(name, "id") != 0 ? value : json_object_get(feature, "id");
}

static bool as_text(const json_t *value, text_cell *cell, pool *memory, failure *why)
{
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    size_t length = json_string_length(value);
    if (value && !json_is_string(value) && !json_is_null(value)) {
        size_t flags = JSON_ENCODE_ANY | JSON_COMPACT;
        size_t room = NUMBER_MAX_TEXT + json_dumpb(value, NULL, 0, flags);
        char *own = pool_allocate(memory, room, 1, why);
        if (!own)
            return false;
        length = json_is_real(value) ? (size_t)(format_double(own, json_real_value(value)) - own)
                                     : json_dumpb(value, own, room, flags);
        text = own;
    }
    *cell = (text_cell){{text, text + length}, false};
    return true;
}

static bool read_property(table *input, size_t position, bool text, column *values, failure *why)
{
    const json_t *features = input->state;
    size_t rows = json_array_size(features);
    const char *name = input->columns[position].name;
    values->type = text ? COLUMN_TEXT : COLUMN_INTEGER;
    for (size_t row = 0; !text && row < rows; row++)
        if (!json_is_integer(property(json_array_get(features, row), name)))
            values->type = COLUMN_REAL;
    void *data = pool_allocate(input->memory, rows, text ? sizeof(text_cell) : sizeof(double), why);
    values->data = data;
    for (size_t row = 0; data && row < rows; row++) {
        const json_t *value = property(json_array_get(features, row), name);
        if (values->type == COLUMN_INTEGER)
            ((int64_t *)data)[row] = json_integer_value(value);
        else if (values->type == COLUMN_REAL)
            ((double *)data)[row] = json_is_number(value) ? json_number_value(value) : NAN;
        else if (!as_text(value, (text_cell *)data + row, input->memory, why))
            return false;
    }
    return data != NULL;
}

static bool read_geojson(table *input, const table_request *request, table_data *data, failure *why)
{
    const json_t *features = input->state;
    data->rows = json_array_size(features);
    for (reading r = {input, &data->polygons, 0, why}; r.row < data->rows; r.row++) {
        const json_t *feature = json_array_get(features, r.row);
        const json_t *geometry =
            is_type(feature, "Feature") ? json_object_get(feature, "geometry") : feature;
        if (!geometry)
            return refuse(&r, "the feature has no \"geometry\"");
        if (!read_geometry(&r, geometry) || !polygons_end_polygon(r.set, input->memory, why))
            return false;
    }
    for (size_t i = 0; i < request->values.count; i++)
        if (!read_property(input, request->values.positions[i], false, &data->values[i], why))
            return false;
    for (size_t i = 0; i < request->copies.count; i++)
        if (!read_property(input, request->copies.positions[i], true, &data->copies[i], why))
            return false;
    return true;
}

/* ---- Opening ---- */

static bool out_of_memory(const table *input, failure *why)
{
    return FAIL(why, "%s: out of memory", input->file.name);
}

static const char *skip_separators(const char *at, const char *end)
{
    while (at < end && *at && strchr(" \t\r\n\x1e", *at))
        at++;
    return at;
}

static bool load_features(table *input, json_t *features, failure *why)
{
    span text = input->text;
    if (span_length(text) > INT_MAX)
        return FAIL(why, "%s: is larger than the limit of 2 GiB for GeoJSON", input->file.name);
    for (const char *at = skip_separators(text.begin, text.end); at < text.end;) {
        json_error_t error;
        json_t *root = json_loadb(at, (size_t)(text.end - at), JSON_DISABLE_EOF_CHECK, &error);
        if (!root)
            return FAIL(why, "%s: line %zu: not valid JSON: %s", input->file.name,
                        count_line_ends((span){text.begin, at}) + (size_t)error.line, error.text);
        bool known = *type_of(root) && (!is_type(root, "FeatureCollection") ||
                                        json_is_array(json_object_get(root, "features")));
        int failed = !known ? 0
                     : is_type(root, "FeatureCollection")
                         ? json_array_extend(features, json_object_get(root, "features"))
                         : json_array_append(features, root);
        json_decref(root);
        if (!known)
            return FAIL(why,
                        "%s: is JSON but not GeoJSON: it lacks its \"type\" or its \"features\"",
                        input->file.name);
        if (failed)
            return out_of_memory(input, why);
        at = skip_separators(at + error.position, text.end);
    }
    return true;
}

/* `names` maps each property to whether all its values are numbers. */
static bool note_property(json_t *names, const char *name, const json_t *value)
{
    bool numeric = (json_is_number(value) || json_is_null(value)) &&
                   !json_is_false(json_object_get(names, name));
    return json_object_set_new_nocheck(names, name, json_boolean(numeric)) == 0;
}

static bool name_columns(table *input, json_t *names, failure *why)
{
    const json_t *features = input->state;
    for (size_t row = 0; row < json_array_size(features); row++) {
        const json_t *feature = json_array_get(features, row);
        json_t *own = properties_of(feature);
        bool noted =
            !property(feature, "id") || note_property(names, "id", property(feature, "id"));
        for (void *at = json_object_iter(own); noted && at; at = json_object_iter_next(own, at))
            noted = note_property(names, json_object_iter_key(at), json_object_iter_value(at));
        if (!noted)
            return out_of_memory(input, why);
    }
    if (!table_set_columns(input, json_object_size(names), why))
        return false;
    column_info *next = input->columns;
    for (void *at = json_object_iter(names); at; at = json_object_iter_next(names, at), next++) {
        const char *name = json_object_iter_key(at);
        *next = (column_info){pool_string(input->memory, name, strlen(name), why),
                              json_is_true(json_object_iter_value(at))};
        if (!next->name)
            return false;
    }
    return true;
}

static bool open_geojson(table *input, failure *why)
{
    json_t *names = json_object();
    input->state = json_array();
    input->has_names = input->has_polygons = true;
    (void)snprintf(input->description, sizeof input->description, "GeoJSON, %s", input->encoding);
    bool done = (names && input->state) || out_of_memory(input, why);
    done = done && load_features(input, input->state, why) && name_columns(input, names, why);
    json_decref(names);
    return done;
}

static void close_geojson(table *input)
{
    json_decref(input->state);
}

static bool is_json(span text)
{
    const char *at = skip_separators(text.begin, text.end);
    if (at == text.end || *at != '{')
        return false;
    at = skip_separators(at + 1, text.end);
    return at == text.end || *at == '"' || *at == '}';
}

const table_format geojson_format = {
    .recognises = is_json, .open = open_geojson, .read = read_geojson, .close = close_geojson};
