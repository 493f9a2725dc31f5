#include "driver/options/shapes.h"

#include <stdio.h>

/* A custom shape is made of functions, which no file can hold. */
static bool is_offered(const rf_shape_info *shape)
{
    return shape->form != RF_ROW_FREE && shape->shape != RF_SHAPE_CUBE &&
           shape->shape != RF_SHAPE_NEAR_POLYGON;
}

static const char *choice_at(size_t number, bool with_polygons)
{
    for (rf_shape each = 0; rf_shape_describe(each); each++) {
        const rf_shape_info *shape = rf_shape_describe(each);
        if (is_offered(shape) && (with_polygons || !has_outlines(shape)) && number-- == 0)
            return shape->name;
    }
    return NULL;
}

const char *shape_choice(size_t number)
{
    return choice_at(number, true);
}

const char *sketch_shape_choice(size_t number)
{
    return choice_at(number, false);
}

const rf_shape_info *shape_with_radius(const rf_shape_info *shape)
{
    if (shape->shape == RF_SHAPE_BOX)
        return rf_shape_describe(RF_SHAPE_CUBE);
    if (shape->shape == RF_SHAPE_POLYGON)
        return rf_shape_describe(RF_SHAPE_NEAR_POLYGON);
    return shape->has_radius ? shape : NULL;
}

static query_form form_without_radius(const rf_shape_info *shape)
{
    query_form form = {shape, RADIUS_ABSENT, ""};
    const rf_shape_info *other = shape_with_radius(shape);
    if (other == shape) {
        form.radius = RADIUS_NEEDED;
        (void)snprintf(form.contents, sizeof form.contents,
                       "%s, then a radius unless --radius is given", shape->contents);
    } else if (other && !has_outlines(shape)) {
        (void)snprintf(form.contents, sizeof form.contents, "%s; or %s if --radius is given",
                       shape->contents, other->contents);
    } else {
        (void)snprintf(form.contents, sizeof form.contents, "%s", shape->contents);
    }
    return form;
}

bool choose_query_form(const rf_shape_info *shape, bool radius_given, query_form *form,
                       failure *why)
{
    *form = form_without_radius(shape);
    if (!radius_given)
        return true;
    const rf_shape_info *sized = shape_with_radius(shape);
    if (!sized)
        return FAIL_USAGE(why, "a %s takes no --radius", shape->name);
    *form = (query_form){sized, RADIUS_ABSENT, ""};
    (void)snprintf(form->contents, sizeof form->contents, "%s, since --radius is given",
                   sized->contents);
    return true;
}

query_form search_form(void)
{
    return (query_form){rf_shape_describe(RF_SHAPE_BALL), RADIUS_OPTIONAL, "a centre"};
}

void explain_ranges(void)
{
    printf(
        "POINTS and QUERIES are data files; - is standard input. Without QUERIES every point is a\n"
        "centre, and is in its own range. A row of QUERIES holds, by --shape,\n");
    for (size_t i = 0; shape_choice(i); i++) {
        const rf_shape_info *shape = rf_shape_named(shape_choice(i));
        printf("  %-11s %s%s%s\n", shape->name, form_without_radius(shape).contents,
               shape->shape == RF_SHAPE_BALL ? " (the default)"
               : shape->form == RF_ROW_PLANE ? ": a and b, for a.x <= b"
               : shape->form == RF_ROW_OUTLINE
                   ? " in GeoJSON, WKT or WKB (the default for such a file)"
                   : "",
               shape_choice(i + 1) ? ";" : ".");
    }
    printf(
        "With --radius, a line or a polygon holds the points within that distance of it.\n"
        "Answers are exact unless --eps or --abs-eps is given, and in the order of the queries.\n");
}

void explain_centres(void)
{
    printf(
        "POINTS and QUERIES are data files; - is standard input. A row of QUERIES is a centre.\n"
        "Without QUERIES every point is a centre, and its own nearest unless --exclude-self is\n"
        "given. --radius, or a column of QUERIES named radius, limits the search. Rows count\n"
        "from 0, and equal distances go by row. A neighbour that does not exist is left empty.\n");
}
