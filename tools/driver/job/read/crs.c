/* Checks that a job's two inputs are in one coordinate reference system. */
#include "io/crs.h"
#include "driver/job/read/steps.h"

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

static bool fits_the_globe(const input_file *input)
{
    const polygon_set *polygons = &input->data.polygons;
    rf_array rows = input->request.polygons
                        ? rf_doubles(polygons->vertices.data, polygons->vertices.count, 2)
                        : input->data.coordinates;
    for (size_t row = 0; row < rows.rows; row++)
        if (fabs(array_at(rows, row, 0)) > 360 || fabs(array_at(rows, row, 1)) > 90.001)
            return false;
    return true;
}

/* GeoJSON is in longitude and latitude by its standard, but much of it is planar in practice, so
 * the rows that have been read may say otherwise. */
axis_family declared_family(const input_file *input)
{
    if (input->contents.format && input->contents.format->is_lonlat && !input->contents.crs)
        return reads_geometry(input) && fits_the_globe(input) ? AXES_EARTH : AXES_UNKNOWN;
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

/* For a job in which `declaring` is in a projected system, and `other` declares none. */
static bool check_projected(const job_inputs *inputs, const input_file *declaring,
                            const input_file *other, failure *why)
{
    crs_summary crs = crs_summarise(crs_of(declaring));
    const char *name = declaring->contents.file.name;
    if (crs.kind != CRS_PROJECTED)
        return true;
    if (expects_globe(inputs) && (inputs->given->lonlat || declaring == &inputs->queries))
        return FAIL(why,
                    "%s: is in the projected system %s, but on the globe coordinates are longitude "
                    "and latitude; reproject it",
                    name, crs.name);
    if (!crs_of(other) &&
        (declared_family(other) == AXES_EARTH || named_family(inputs, other) == AXES_EARTH))
        tell_user(
            "%s is in the projected system %s, but %s has longitude and latitude; the numbers "
            "are compared as they are, so reproject one of them",
            name, crs.name, other->contents.file.name);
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

bool check_crs(job_inputs *inputs, failure *why)
{
    const input_file *points = &inputs->points;
    const input_file *queries = &inputs->queries;
    if (!inputs->names.globe)
        inputs->names.declared = declared_family(points);
    crs_summary ours = crs_summarise(crs_of(points));
    crs_summary theirs = crs_summarise(crs_of(queries));
    crs_match match = crs_compare(crs_of(points), crs_of(queries));
    if (ours.kind != CRS_UNKNOWN && theirs.kind != CRS_UNKNOWN && ours.kind != theirs.kind)
        return FAIL(why, "%s is in %s, but %s is in %s; reproject one of them",
                    points->contents.file.name, ours.name, queries->contents.file.name,
                    theirs.name);
    /* Two systems of one kind may differ by less than matters, as many datums do. */
    if (*ours.name && *theirs.name && match != CRS_SAME &&
        (match == CRS_DIFFERENT || strcmp(crs_of(points), crs_of(queries)) != 0))
        tell_user(
            "%s is in %s, but %s is in %s; the numbers are compared as they are, so reproject "
            "one of them unless the systems agree",
            points->contents.file.name, ours.name, queries->contents.file.name, theirs.name);
    note_unread_crs(inputs, points, queries);
    note_unread_crs(inputs, queries, points);
    return check_projected(inputs, points, queries, why) &&
           check_projected(inputs, queries, points, why);
}
