/* Learns from the first rows whether a table's geometries are points, lines or polygons. */
#include "io/input/survey.h"

#include "io/fields.h"
#include "io/geometry/cells.h"
#include "io/geometry/columns.h"
#include "io/input/open.h"
#include "io/text/layout.h"
#include "io/text/sample.h"

#include <stdio.h>
#include <strings.h>

enum { SURVEY_ROWS = 1000 };

typedef struct survey {
    geometry_family family; /* of the first geometry that is a point or a line, or has a polygon */
    geometry_family hint;   /* of the first other that has a family, such as an empty one */
    bool has_z;
    bool has_more;     /* some row is more than one point */
    bool has_outlines; /* some row has a line or a polygon */
    int32_t srid;
    const char *crs; /* as a typed table declares it for the column, or NULL */
    bool is_text;    /* in a text table: the column's first value is no geometry */
} survey;

/* A geometry with a mistake still shows its type. The mistake is reported when it is read. */
static void add_to_survey(survey *seen, const geometry_summary *found)
{
    geometry_family named = geometry_types[found->type].family;
    geometry_family held = found->polygons ? FAMILY_POLYGONS
                           : found->lines  ? FAMILY_LINES
                           : found->points ? FAMILY_POINTS
                                           : FAMILY_NONE;
    /* A repaired polygon that has collapsed may be a collection of one point. */
    bool decides = held == FAMILY_POLYGONS || (held != FAMILY_NONE && held == named);
    if (seen->family == FAMILY_NONE && decides)
        seen->family = held;
    if (seen->hint == FAMILY_NONE && found->type != GEOMETRY_NULL)
        seen->hint = named == FAMILY_NONE && held != FAMILY_POINTS ? FAMILY_POLYGONS
                     : named == FAMILY_NONE                        ? held
                                                                   : named;
    seen->has_z |= found->points > 0 && !isnan(found->point[2]);
    seen->has_more |= found->points > 1 || found->lines > 0 || found->polygons > 0;
    seen->has_outlines |= found->lines > 0 || found->polygons > 0;
    seen->srid = seen->srid ? seen->srid : found->srid;
}

static geometry_family family_of(const survey *seen)
{
    return seen->family != FAMILY_NONE ? seen->family : seen->hint;
}

/* Only of points is there more to learn from later rows. */
static bool is_settled(const survey *seen)
{
    return seen->family == FAMILY_POLYGONS || seen->family == FAMILY_LINES;
}

static bool is_own_name(const table *input, const char *name)
{
    for (size_t i = 0; i < input->column_count; i++)
        if (strcasecmp(input->columns[i].name, name) == 0)
            return true;
    return false;
}

static bool add_point_columns(table *input, bool has_z, failure *why)
{
    size_t own = input->column_count;
    size_t axes = has_z ? 3 : 2;
    column_info *columns = pool_allocate(input->memory, own + axes, sizeof *columns, why);
    char(*names)[32] = columns ? pool_allocate(input->memory, axes, sizeof *names, why) : NULL;
    if (!names)
        return false;
    for (size_t i = 0; i < own; i++)
        columns[i] = input->columns[i];
    for (size_t axis = 0; axis < axes; axis++) {
        (void)snprintf(names[axis], sizeof *names, "geometry.%c", "xyz"[axis]);
        for (int serial = 2; is_own_name(input, names[axis]); serial++)
            (void)snprintf(names[axis], sizeof *names, "geometry%d.%c", serial, "xyz"[axis]);
        columns[own + axis] = (column_info){.name = names[axis], .numeric = true};
    }
    input->columns = columns;
    input->column_count = own + axes;
    input->point_axes = axes;
    return true;
}

static bool survey_file(table *input, failure *why)
{
    geometry_rows rows = input->format->geometries(input);
    survey seen = {0};
    for (size_t row = 0; row < rows.count && !is_settled(&seen) &&
                         (row < SURVEY_ROWS || seen.family == FAMILY_NONE);
         row++) {
        geometry_sink sink = {0};
        rows.parse(rows.data, row, &sink);
        add_to_survey(&seen, &sink.found);
    }
    declare_srid(input, seen.srid);
    input->has_polygons = family_of(&seen) != FAMILY_POINTS;
    input->has_lines = family_of(&seen) == FAMILY_LINES;
    input->geometry->are_mixed = !input->has_polygons && seen.has_outlines;
    /* A file without rows has no polygons and no points, and may stand for either. */
    return (input->has_polygons && rows.count > 0) || add_point_columns(input, seen.has_z, why);
}

/* ---- A text table, any of whose columns may hold geometries ---- */

static void survey_cell(survey *seen, span cell, bool is_known)
{
    if (seen->is_text || is_settled(seen) || is_null_geometry(cell))
        return;
    if (!is_known && family_of(seen) == FAMILY_NONE && !is_whole_geometry(cell)) {
        seen->is_text = !starts_with_geometry(cell);
        return;
    }
    geometry_sink sink = {0};
    parse_geometry_cell(cell, &sink);
    add_to_survey(seen, &sink.found);
}

/* Past the first rows, it goes on only for the columns that have had nothing but nulls. */
static void survey_records(table *input, survey *columns)
{
    const text_layout *layout = input->state;
    scanner text = layout->body;
    record row;
    bool undecided = true;
    for (size_t seen = 0; (seen < SURVEY_ROWS || undecided) && next_row(&layout->form, &text, &row);
         seen++) {
        bool is_near = row.text.at - layout->body.at < NULL_SEARCH_BYTES;
        undecided = false;
        for (size_t i = 0; i < row.fields && i < input->column_count; i++) {
            span cell = take_cell(&row).text;
            bool is_known = i == input->geometry_column;
            if (seen < SURVEY_ROWS || family_of(&columns[i]) == FAMILY_NONE)
                survey_cell(&columns[i], cell, is_known);
            undecided |= (is_near || is_known) && !columns[i].is_text &&
                         family_of(&columns[i]) == FAMILY_NONE;
        }
    }
}

static void survey_samples(table *input, survey *columns)
{
    for (size_t i = input->column_count; i-- > 0;) {
        columns[i].crs = input->samples[i].crs;
        for (const char *line = input->samples[i].lines; line && *line;) {
            const char *end = strchrnul(line, '\n');
            survey_cell(&columns[i], trimmed((span){line, end}), false);
            line = *end ? end + 1 : end;
        }
        if (!input->format->geometries && family_of(&columns[i]) != FAMILY_NONE)
            input->geometry_column = i;
    }
}

static bool survey_columns(table *input, failure *why)
{
    survey *columns = pool_allocate(input->memory, input->column_count, sizeof *columns, why);
    input->geometry->surveys = columns;
    if (columns)
        (input->samples ? survey_samples : survey_records)(input, columns);
    return columns != NULL;
}

static bool take_columns(table *input, failure *why)
{
    geometry_columns *found = input->geometry;
    input->has_polygons = found->polygons != NO_COLUMN;
    input->has_lines =
        input->has_polygons && family_of(&found->surveys[found->polygons]) == FAMILY_LINES;
    if (input->has_polygons)
        declare_srid(input, found->surveys[found->polygons].srid);
    if (found->points == NO_COLUMN)
        return true;
    found->are_mixed = found->surveys[found->points].has_outlines;
    declare_srid(input, found->surveys[found->points].srid);
    return add_point_columns(input, found->surveys[found->points].has_z, why);
}

static bool survey_text(table *input, failure *why)
{
    geometry_columns *found = input->geometry;
    if (!survey_columns(input, why))
        return false;
    const survey *columns = found->surveys;
    size_t numeric = 0;
    for (size_t i = 0; i < input->column_count; i++) {
        input->columns[i].numeric &= family_of(&columns[i]) == FAMILY_NONE;
        numeric += input->columns[i].numeric;
    }
    /* Lines and the like are text like any other, unless the table can be for nothing else. */
    bool has_other_use = numeric >= 2;
    for (size_t i = input->column_count; i-- > 0;) {
        geometry_family family = family_of(&columns[i]);
        if (family == FAMILY_POLYGONS) {
            found->more_polygons = found->polygons;
            found->polygons = i;
        }
        if (family == FAMILY_LINES || (family == FAMILY_POINTS && columns[i].has_outlines))
            found->lines = i;
        if (family == FAMILY_POINTS && !(columns[i].has_more && has_other_use)) {
            found->more_points = found->points;
            found->points = i;
        }
    }
    if (found->polygons == NO_COLUMN && found->points == NO_COLUMN && !has_other_use)
        found->polygons = found->lines != NO_COLUMN ? found->lines : input->geometry_column;
    return take_columns(input, why);
}

static const geometry_columns no_columns = {NO_COLUMN, NO_COLUMN,           NO_COLUMN,
                                            NO_COLUMN, .chosen = NO_COLUMN, .lines = NO_COLUMN};

bool table_choose_geometry(table *input, column_list listed, failure *why)
{
    geometry_columns *found = input->geometry;
    size_t own = input->column_count - input->point_axes;
    if (found && is_listed(listed, OWN_GEOMETRY)) {
        found->chosen = OWN_GEOMETRY;
        return true;
    }
    for (size_t i = 0; found && found->surveys && i < listed.count; i++) {
        size_t position = listed.positions[i];
        geometry_family family =
            position < own ? family_of(&found->surveys[position]) : FAMILY_NONE;
        if (family == FAMILY_NONE)
            continue;
        const survey *surveys = found->surveys;
        *found = no_columns;
        found->surveys = surveys;
        found->chosen = *(family == FAMILY_POINTS ? &found->points : &found->polygons) = position;
        input->column_count = own;
        input->point_axes = 0;
        input->crs = surveys[position].crs;
        return take_columns(input, why);
    }
    return true;
}

void table_take_outlines(table *input)
{
    geometry_columns *found = input->geometry;
    if (!found || input->has_polygons)
        return;
    if (!input->is_geometry_file && found->chosen == NO_COLUMN && found->lines != NO_COLUMN) {
        found->chosen = found->polygons = found->lines;
        input->has_lines = family_of(&found->surveys[found->lines]) == FAMILY_LINES;
        input->crs = found->surveys[found->lines].crs;
        declare_srid(input, found->surveys[found->lines].srid);
    } else {
        found->polygons = found->points;
    }
    input->has_polygons = input->is_geometry_file || found->polygons != NO_COLUMN;
}

bool open_geometries(table *input, failure *why)
{
    if (!input->format->geometries && !input->samples && input->geometry_column == NO_COLUMN)
        return true;
    input->geometry = pool_allocate(input->memory, 1, sizeof *input->geometry, why);
    if (!input->geometry)
        return false;
    *input->geometry = no_columns;
    if (!input->format->geometries)
        return survey_text(input, why);
    (void)snprintf(input->geometry->name, sizeof input->geometry->name, "%s",
                   input->geometry_name ? input->geometry_name : "geometry");
    return (!input->samples || survey_columns(input, why)) && survey_file(input, why);
}
