/* Reads GeoJSON (RFC 7946, and the `crs` of its forerunner), or a sequence of such texts (RFC
 * 8142). Each feature is a row, and its properties are the columns.
 *
 * Opening validates the whole text in one pass, and notes where each feature has its parts. Reading
 * converts those that are asked for, in parallel. */
#include "io/geometry/geojson.h"

#include "io/crs.h"
#include "io/fields.h"

#include <stdio.h>

typedef struct opening {
    table *input;
    geojson *file;
    json in;
    size_t room;   /* for features, which stay the pool's latest block so that they can grow */
    span crs;      /* the first that is declared */
    span last_crs; /* the latest that agreed with it */
    failure *why;
} opening;

typedef struct object_members {
    geometry_members own, geometry;
    const char *properties, *id;
    bool has_features;
} object_members;

/* ---- The coordinate reference system ---- */

/* The name, link or code in a `crs` member, or else all of it, as a string in the pool. */
static char *crs_text(span crs, pool *memory, failure *why)
{
    static const char *const keys[] = {"name", "href", "code", "urn", "wkid"};
    span properties = json_find(crs, "properties");
    span value = crs;
    for (size_t i = sizeof keys / sizeof *keys; i-- > 0;) {
        span found = json_find(json_is(properties, '{') ? properties : crs, keys[i]);
        value = json_is(found, '"') || json_is_number(found) ? found : value;
    }
    char *text = pool_allocate(memory, span_length(value) + 1, 1, why);
    if (text && json_is(value, '"'))
        json_unescape(json_content(value), text);
    else if (text)
        json_compact(value, text);
    return text;
}

static bool note_crs(opening *job, span crs)
{
    if (span_length(crs) == 0 || json_is(crs, 'n'))
        return true;
    if (!job->crs.begin)
        job->crs = job->last_crs = crs;
    if (span_length(crs) == span_length(job->last_crs) &&
        memcmp(crs.begin, job->last_crs.begin, span_length(crs)) == 0)
        return true;
    job->last_crs = crs;
    table *input = job->input;
    char *first = crs_text(job->crs, input->memory, job->why);
    char *other = first ? crs_text(crs, input->memory, job->why) : NULL;
    if (!other)
        return false;
    if (crs_compare(first, other) != CRS_SAME)
        return FAIL(
            job->why,
            "%s: line %zu declares the CRS %s, and line %zu declares %s; transform the "
            "features to one system",
            input->file.name, 1 + count_line_ends((span){input->text.begin, job->crs.begin}),
            crs_summarise(first).name, 1 + count_line_ends((span){input->text.begin, crs.begin}),
            crs_summarise(other).name);
    pool_free(input->memory, other);
    pool_free(input->memory, first);
    return true;
}

static bool note_all_crs(opening *job, const geometry_members *geometry)
{
    if (!note_crs(job, geometry->crs))
        return false;
    json members = json_over(geometry->geometries);
    if (!json_enter(&members, '['))
        return true;
    while (json_next_element(&members)) {
        geometry_members member = scan_geometry(&members);
        if (!note_all_crs(job, &member))
            return false;
    }
    return true;
}

/* ---- Features. These return false for a failure; a fault of the JSON is left in the scanner. ----
 */

static void note_member(json *in, span key, object_members *members)
{
    if (json_equals(key, "geometry"))
        members->geometry = scan_geometry(in);
    else if (json_equals(key, "properties"))
        members->properties = json_value(in).begin;
    else if (json_equals(key, "id"))
        members->id = json_value(in).begin;
    else
        note_geometry_member(in, key, &members->own);
}

/* The object is a feature, or a bare geometry. */
static bool add_row(opening *job, const object_members *members)
{
    geojson *file = job->file;
    if (job->in.fault)
        return true;
    if (file->count == job->room) {
        job->room += job->room / 2;
        file->features =
            pool_resize_latest(job->input->memory, job->room * sizeof *file->features, job->why);
        if (!file->features)
            return false;
    }
    bool is_feature = span_length(members->own.type) == 0 ||
                      json_equals(json_content(members->own.type), "Feature");
    const geometry_members *geometry = is_feature ? &members->geometry : &members->own;
    file->features[file->count++] = (feature){members->properties, members->id,
                                              geometry->type.begin, body_of_geometry(geometry)};
    return note_crs(job, members->own.crs) && note_all_crs(job, geometry);
}

/* The scanner has entered the array. */
static bool add_rows(opening *job)
{
    while (json_next_element(&job->in)) {
        object_members members = {0};
        if (json_enter(&job->in, '{')) {
            for (span key; json_next_member(&job->in, &key);)
                note_member(&job->in, key, &members);
            members.own.type = json_is(members.own.type, '"') ? members.own.type : (span){0};
        } else {
            members.geometry.type = json_value(&job->in);
        }
        if (!add_row(job, &members))
            return false;
    }
    return true;
}

/* The type may come last, so the features are taken as they come, and dropped if it is another. */
static bool add_text(opening *job)
{
    json *in = &job->in;
    if (json_enter(in, '['))
        return add_rows(job);
    if (!json_enter(in, '{')) {
        json_fail(in, "an object should come next");
        return true;
    }
    size_t rows_before = job->file->count;
    object_members members = {0};
    for (span key; json_next_member(in, &key);) {
        bool are_features = json_equals(key, "features");
        if (are_features) {
            job->file->count = rows_before;
            members.has_features = json_enter(in, '[');
        }
        if (!are_features || !members.has_features)
            note_member(in, key, &members);
        else if (!add_rows(job))
            return false;
    }
    span type = json_content(members.own.type);
    bool is_collection = json_equals(type, "FeatureCollection");
    if (in->fault)
        return true;
    if (span_length(type) == 0 || (is_collection && !members.has_features))
        return FAIL(job->why,
                    "%s: is JSON but not GeoJSON: it lacks its \"type\" or its \"features\"",
                    job->input->file.name);
    if (is_collection)
        return note_crs(job, members.own.crs);
    job->file->count = rows_before;
    return add_row(job, &members);
}

/* Steps over white space, and the record separators of a sequence. Gives 0 at the end. */
static char peek_text(json *in)
{
    while (json_peek(in) == '\x1e')
        in->at++;
    return json_peek(in);
}

static bool report_fault(const table *input, const json *in, failure *why)
{
    span rest = {in->at, in->end};
    failure_set(why, EXIT_BAD_RUN, "%s: line %zu: not valid JSON: %s", input->file.name,
                1 + count_line_ends((span){input->text.begin, in->at}), in->fault);
    if (span_length(rest) == 0)
        failure_append(why, ", but the file ends");
    else
        failure_append(why, ", at: %.*s", excerpt_length(rest), rest.begin);
    return false;
}

static bool open_geojson(table *input, failure *why)
{
    pool *memory = input->memory;
    geojson *file = input->state = pool_allocate(memory, 1, sizeof *file, why);
    if (!file)
        return false;
    opening job = {
        .input = input, .file = file, .in = json_over(input->text), .room = 64, .why = why};
    file->end = input->text.end;
    file->features = pool_allocate(memory, job.room, sizeof *file->features, why);
    if (!file->features)
        return false;
    while (!job.in.fault && peek_text(&job.in))
        if (!add_text(&job))
            return false;
    if (job.in.fault)
        return report_fault(input, &job.in, why);
    file->features = pool_resize_latest(memory, file->count * sizeof *file->features, why);
    if (job.crs.begin)
        input->crs = crs_text(job.crs, memory, why);
    input->has_names = true;
    (void)snprintf(input->description, sizeof input->description, "GeoJSON, %s", input->encoding);
    return file->features && (input->crs || !job.crs.begin) && name_properties(input, why);
}

/* JSON after a comment or a code fence is refused as JSON, and not taken for a table. */
static bool is_json(span text)
{
    while (span_starts_with(text, "//") || span_starts_with(text, "/*") ||
           span_starts_with(text, "```"))
        text.begin = next_line(text.begin, text.end);
    json in = json_over(text);
    peek_text(&in);
    json_enter(&in, '[');
    if (!json_enter(&in, '{'))
        return false;
    char next = json_peek(&in);
    return next == 0 || next == '"' || next == '}';
}

const table_format geojson_format = {.recognises = is_json,
                                     .open = open_geojson,
                                     .read = read_properties,
                                     .geometries = geojson_geometries,
                                     .is_lonlat = true};
