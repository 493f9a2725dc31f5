/* Decides what coordinate reference systems a job's two inputs are in, and whether they differ. */
#include "io/crs.h"
#include "driver/job/read/steps.h"
#include "io/converter/systems.h"

static bool reads_geometry(const input_file *input)
{
    return saved_of(&input->contents) || input->request.polygons ||
           are_own_axes(&input->contents, input->request.coordinates);
}

const char *crs_of(const input_file *input)
{
    return reads_geometry(input) ? input->contents.crs : NULL;
}

axis_family family_of_crs(const char *declared)
{
    crs_kind kind = crs_summarise(declared).kind;
    return kind == CRS_GEOGRAPHIC ? AXES_EARTH : kind == CRS_PROJECTED ? AXES_PLANE : AXES_UNKNOWN;
}

static bool is_on_globe(double longitude, double latitude)
{
    return !(fabs(longitude) > 360 || fabs(latitude) > 90.001);
}

/* `x` is the place of the longitude. */
static bool bounds_fit_the_globe(const rf_index_info *info, size_t x)
{
    return info->points == 0 || (is_on_globe(info->low[x], info->low[1 - x]) &&
                                 is_on_globe(info->high[x], info->high[1 - x]));
}

static bool fits_the_globe(const input_file *input, size_t x)
{
    if (saved_of(&input->contents))
        return bounds_fit_the_globe(rf_index_describe(saved_of(&input->contents)->index), x);
    if (input->leaves_globe[x])
        return false;
    const polygon_set *polygons = &input->data.polygons;
    rf_array rows = input->request.polygons
                        ? rf_doubles(polygons->vertices.data, polygons->vertices.count, 2)
                        : input->data.coordinates;
    for (size_t row = 0; rows.columns >= 2 && row < rows.rows; row++)
        if (!is_on_globe(array_at(rows, row, x), array_at(rows, row, 1 - x)))
            return false;
    return true;
}

/* GeoJSON is in longitude and latitude by its standard, but much of it is planar in practice, so
 * the rows that have been read may say otherwise. */
axis_family declared_family(const input_file *input)
{
    if (input->contents.format && input->contents.format->is_lonlat && !input->contents.crs)
        return reads_geometry(input) && fits_the_globe(input, 0) ? AXES_EARTH : AXES_UNKNOWN;
    return family_of_crs(crs_of(input));
}

static axis_family named_family(const job_inputs *inputs, const input_file *input)
{
    column_list chosen = input == &inputs->points ? inputs->axes : input->request.coordinates;
    axis_names pair = {.count = chosen.count < 2 ? 0 : 2};
    for (size_t i = 0; i < pair.count; i++)
        pair.names[i] = input->contents.columns[chosen.positions[i]].name;
    return family_of_axes(&pair);
}

/* The system of an input that declares none for its coordinates, if they are longitude and latitude
 * by their names or their format, and by their numbers; else NULL. */
static const char *implied_crs(const job_inputs *inputs, const input_file *input)
{
    bool is_earth =
        declared_family(input) == AXES_EARTH || named_family(inputs, input) == AXES_EARTH;
    if (input == &inputs->points && expects_globe(inputs))
        is_earth =
            named_family(inputs, input) != AXES_SKY &&
            (!inputs->saved || rf_index_describe(inputs->saved)->sphere_radius == RF_EARTH_RADIUS);
    if (crs_of(input) || !is_earth || range_dimensions(inputs) < 2 ||
        !fits_the_globe(input, place_of_longitude(inputs, input)))
        return NULL;
    return family_of_crs(input->contents.crs) == AXES_EARTH ? input->contents.crs : LONLAT_CRS;
}

const char *points_crs(const job_inputs *inputs)
{
    const char *declared = crs_of(&inputs->points);
    return declared ? declared : implied_crs(inputs, &inputs->points);
}

bool has_y_first(const job_inputs *inputs, const input_file *input)
{
    bool has_own_order =
        !inputs->reprojected && (crs_of(input) || named_family(inputs, input) == AXES_EARTH);
    if (has_own_order && input->request.polygons)
        return false;
    return place_of_longitude(inputs, has_own_order ? input : &inputs->points) == 1;
}

const char *crs_to_save(const job_inputs *inputs)
{
    const input_file *points = &inputs->points;
    return declared_family(points) == AXES_EARTH ? points_crs(inputs) : crs_of(points);
}

const char *queries_crs(const job_inputs *inputs)
{
    const char *declared = crs_of(&inputs->queries);
    if (declared)
        return declared;
    return inputs->reprojected ? implied_crs(inputs, &inputs->queries) : points_crs(inputs);
}

/* ---- Inputs that are left as they are ---- */

/* For a job in which `declaring` is in a projected system, and `other` declares none. */
static bool check_projected(const job_inputs *inputs, const input_file *declaring,
                            const input_file *other, const char *obstacle, failure *why)
{
    crs_summary crs = crs_summarise(crs_of(declaring));
    const char *name = declaring->contents.file.name;
    if (crs.kind != CRS_PROJECTED)
        return true;
    if (expects_globe(inputs) && (inputs->given->lonlat || declaring == &inputs->queries))
        return FAIL(why,
                    "%s: is in the projected system %s, but on the globe coordinates are longitude "
                    "and latitude; reproject it%s",
                    name, crs.name, obstacle);
    if (!crs_of(other) &&
        (declared_family(other) == AXES_EARTH || named_family(inputs, other) == AXES_EARTH))
        tell_user(
            "%s is in the projected system %s, but %s has longitude and latitude; the numbers "
            "are compared as they are, so reproject one of them%s",
            name, crs.name, other->contents.file.name, obstacle);
    return true;
}

/* Columns that stand beside a table's geometries are likely in the system that those declare,
 * unless they are named as angles. */
static void note_unread_crs(const job_inputs *inputs, const input_file *declaring,
                            const input_file *other)
{
    const char *declared = declaring->contents.crs;
    if (!declared || crs_of(declaring) || named_family(inputs, declaring) == AXES_EARTH)
        return;
    bool named_angles = named_family(inputs, other) == AXES_EARTH;
    const char *theirs = named_angles && !crs_of(other) ? NULL : other->contents.crs;
    bool angles = named_angles || declared_family(other) == AXES_EARTH || expects_globe(inputs);
    if (theirs ? crs_compare(declared, theirs) == CRS_DIFFERENT
               : angles && family_of_crs(declared) == AXES_PLANE)
        tell_user("%s declares %s, though not for the columns that are read, and they are compared "
                  "with %s; reproject them if they are in %s too",
                  declaring->contents.file.name, crs_summarise(declared).name,
                  theirs ? crs_summarise(theirs).name : "longitude and latitude",
                  crs_summarise(declared).name);
}

/* `obstacle` ends a message with why nothing was reprojected; it may be empty. */
static bool check_as_they_are(const job_inputs *inputs, const char *obstacle, failure *why)
{
    const input_file *points = &inputs->points;
    const input_file *queries = &inputs->queries;
    crs_summary ours = crs_summarise(crs_of(points));
    crs_summary theirs = crs_summarise(crs_of(queries));
    crs_match match = crs_compare(crs_of(points), crs_of(queries));
    if (ours.kind != CRS_UNKNOWN && theirs.kind != CRS_UNKNOWN && ours.kind != theirs.kind)
        return FAIL(why, "%s is in %s, but %s is in %s; reproject one of them%s",
                    points->contents.file.name, ours.name, queries->contents.file.name, theirs.name,
                    obstacle);
    /* Two systems of one kind may differ by less than matters, as many datums do. */
    if (*ours.name && *theirs.name && match != CRS_SAME &&
        (match == CRS_DIFFERENT || strcmp(crs_of(points), crs_of(queries)) != 0))
        tell_user(
            "%s is in %s, but %s is in %s; the numbers are compared as they are, so reproject "
            "one of them unless the systems agree%s",
            points->contents.file.name, ours.name, queries->contents.file.name, theirs.name,
            obstacle);
    note_unread_crs(inputs, points, queries);
    note_unread_crs(inputs, queries, points);
    return check_projected(inputs, points, queries, obstacle, why) &&
           check_projected(inputs, queries, points, obstacle, why);
}

/* ---- Inputs in two systems ---- */

/* Either system may be NULL. */
static bool align(job_inputs *inputs, const char *from, const char *to, failure *why)
{
    if (!from || !to || !*from || !*to || !inputs->range_source ||
        inputs->range_source->all_kept == 0 ||
        (expects_globe(inputs) && family_of_crs(to) == AXES_PLANE))
        return check_as_they_are(inputs, "", why);
    bool same = false;
    failure reason;
    if (!compare_systems(inputs->queries.contents.file.name, from, to, &same, &reason)) {
        failure obstacle;
        failure_set(&obstacle, 0, " (%s)", reason.message);
        return check_as_they_are(inputs, obstacle.message, why);
    }
    inputs->reprojected = !same;
    return same || reproject_ranges(inputs, from, to, why);
}

/* Such names and formats are also used for plane coordinates, so the queries count as longitude and
 * latitude only if they would otherwise be far from all the points. */
static bool may_be_lonlat(const job_inputs *inputs)
{
    return family_of_crs(crs_of(&inputs->points)) == AXES_PLANE && !expects_globe(inputs) &&
           queries_path(inputs->given) && implied_crs(inputs, &inputs->queries);
}

/* Tells all ranks of rows that are off the globe, if anything says that they might be on it. */
static bool compare_with_globe(const job_inputs *inputs, input_file *input, failure *why)
{
    const table_format *format = input->contents.format;
    if (!format || !(format->is_lonlat || family_of_crs(crs_of(input)) == AXES_EARTH ||
                     named_family(inputs, input) == AXES_EARTH || expects_globe(inputs)))
        return true;
    for (size_t x = 0; x < 2; x++) {
        bool leaves = !fits_the_globe(input, x);
        if (!peers_any(peers_of(inputs->given), &leaves, why))
            return false;
        input->leaves_globe[x] = leaves;
    }
    return true;
}

bool check_crs(job_inputs *inputs, failure *why)
{
    if (peers_of(inputs->given) && !(compare_with_globe(inputs, &inputs->points, why) &&
                                     compare_with_globe(inputs, &inputs->queries, why)))
        return false;
    if (!inputs->names.globe)
        inputs->names.declared = declared_family(&inputs->points);
    const char *ours = crs_of(&inputs->points);
    const char *theirs = crs_of(&inputs->queries);
    if (!may_be_lonlat(inputs))
        return align(inputs, theirs,
                     family_of_crs(theirs) == AXES_PLANE ? points_crs(inputs) : ours, why);
    bool could_meet = false;
    return could_meet_points(inputs, &could_meet, why) &&
           align(inputs, could_meet ? NULL : implied_crs(inputs, &inputs->queries), ours, why);
}
