#include "driver/options/columns.h"

#include "io/fields.h"
#include "io/geometry/columns.h"
#include "io/input/open.h"
#include "io/numbers.h"

#include <strings.h>

static void tell(void *context, const char *text)
{
    (void)context;
    tell_user("%s", text);
}

const adviser driver_advice = {"--columns", "--query-columns", "--lonlat", tell, NULL};
const adviser silent_advice = {"--columns", "--query-columns", "--lonlat", NULL, NULL};

table_heading heading_of(const table *input)
{
    return (table_heading){.title = input->file.name,
                           .count = input->column_count,
                           .columns = input->columns,
                           .point_axes = input->point_axes,
                           .is_geometry_file =
                               input->is_geometry_file || chosen_geometry(input) != NO_COLUMN,
                           .is_cloud = input->format && input->format->is_cloud,
                           .is_array = input->format && input->format->is_array};
}

bool new_column_list(const table *input, column_list *list, failure *why)
{
    *list = (column_list){
        0, pool_allocate(input->memory, input->column_count, sizeof *list->positions, why)};
    return list->positions != NULL;
}

/* A number is a position if there is such a column, and else may be a name, such as 2020. */
static bool parse_column(const table *input, const char *option, span item, size_t *position,
                         failure *why)
{
    int64_t number = 0;
    if (parse_int64(item.begin, item.end, &number) == item.end && number >= 1 &&
        (size_t)number <= input->column_count) {
        *position = (size_t)number - 1;
        return true;
    }
    table_heading facts = heading_of(input);
    size_t found = find_column(&facts, item.begin, span_length(item), position);
    if (found == 1)
        return true;
    failure_set(why, EXIT_BAD_RUN, "%s: has %s column \"%.*s\" for %s", input->file.name,
                found ? "more than one" : "no", (int)span_length(item), item.begin, option);
    mention_columns(&facts, why);
    return false;
}

/* A column of the same name comes first. */
static bool names_own_geometry(const table *input, span item)
{
    const char *name = input->geometry ? input->geometry->name : "";
    table_heading facts = heading_of(input);
    size_t position = 0;
    return strlen(name) == span_length(item) && strncasecmp(name, item.begin, strlen(name)) == 0 &&
           find_column(&facts, item.begin, span_length(item), &position) == 0;
}

static bool parse_list(const table *input, const char *option, const char *text,
                       bool takes_geometry, column_list *list, failure *why)
{
    *list = (column_list){0};
    if (!text)
        return true;
    list->positions = pool_allocate(input->memory, strlen(text), sizeof *list->positions, why);
    if (!list->positions)
        return false;
    scanner items = {text, text + strlen(text), ','};
    for (field_end end = FIELD_MORE; end == FIELD_MORE; list->count++) {
        text_cell item;
        end = next_field(&items, &item);
        if (end == FIELD_BAD_QUOTE || span_length(item.text) == 0)
            return FAIL_USAGE(why, "%s: \"%s\" is not a list of columns", option, text);
        if (takes_geometry && names_own_geometry(input, item.text))
            list->positions[list->count] = OWN_GEOMETRY;
        else if (!parse_column(input, option, item.text, &list->positions[list->count], why))
            return false;
    }
    return true;
}

bool parse_columns(const table *input, const char *option, const char *text, column_list *list,
                   failure *why)
{
    return parse_list(input, option, text, false, list, why);
}

bool lists_only_geometry(const table *input, const char *text)
{
    column_list listed;
    return parse_list(input, "", text, true, &listed, &(failure){0}) && listed.count == 1 &&
           listed.positions[0] == chosen_geometry(input);
}

bool lists_geometry_and_one(const table *input, const char *text, column_list *rest)
{
    column_list listed;
    if (!parse_list(input, "", text, true, &listed, &(failure){0}) || listed.count != 2 ||
        listed.positions[0] != chosen_geometry(input) || listed.positions[1] == OWN_GEOMETRY)
        return false;
    *rest = (column_list){1, listed.positions + 1};
    return true;
}

bool choose_geometry(table *input, const char *text, failure *why)
{
    column_list listed;
    /* A list that does not parse is reported where it is used. */
    return !input->geometry || !parse_list(input, "", text, true, &listed, &(failure){0}) ||
           table_choose_geometry(input, listed, why);
}

/* Alone, a column of points is read as a file of points is. Among others it stands for its axes. */
static bool expand_geometry(const table *input, const char *option, column_list *listed,
                            failure *why)
{
    column_list given = *listed;
    size_t chosen = is_listed(given, OWN_GEOMETRY) ? OWN_GEOMETRY : chosen_geometry(input);
    if (!is_listed(given, chosen))
        return true;
    if (!input->point_axes && chosen == OWN_GEOMETRY)
        return FAIL(why, "%s: %s lists \"%s\", whose geometries are not points", input->file.name,
                    option, input->geometry->name);
    if (!input->point_axes)
        return FAIL(why, "%s: %s lists column %zu, whose geometries are not points",
                    input->file.name, option, chosen + 1);
    *listed = (column_list){0, pool_allocate(input->memory, given.count,
                                             input->point_axes * sizeof *given.positions, why)};
    for (size_t i = 0; listed->positions && given.count > 1 && i < given.count; i++) {
        if (given.positions[i] != chosen)
            listed->positions[listed->count++] = given.positions[i];
        for (size_t left = input->point_axes; given.positions[i] == chosen && left > 0; left--)
            listed->positions[listed->count++] = input->column_count - left;
    }
    return listed->positions != NULL;
}

bool begin_choice(const table *input, const char *option, const char *text, column_list aside,
                  table_heading *facts, column_list *list, failure *why)
{
    *facts = heading_of(input);
    facts->aside = aside;
    if (!parse_list(input, option, text, true, &facts->listed, why) ||
        !expand_geometry(input, option, &facts->listed, why))
        return false;
    size_t room = facts->count + facts->listed.count + (size_t)2 * RF_MAX_DIMENSIONS;
    *list = (column_list){0, pool_allocate(input->memory, room, sizeof *list->positions, why)};
    return list->positions != NULL;
}

bool choose_coordinates(const table *input, const char *text, column_list aside,
                        const adviser *advice, column_list *list, failure *why)
{
    table_heading facts;
    axis_names space;
    return begin_choice(input, "--columns", text, aside, &facts, list, why) &&
           choose_point_columns(&facts, (point_use){0}, advice, list, &space, why);
}

bool are_own_axes(const table *input, column_list chosen)
{
    size_t first = input->point_axes ? input->column_count - input->point_axes : 0;
    return (input->point_axes || heading_of(input).is_cloud) && chosen.count >= 2 &&
           chosen.positions[0] == first && chosen.positions[1] == first + 1;
}

bool choose_only_column(const table *input, column_list *list, failure *why)
{
    if (input->column_count != 1)
        return FAIL(why, "%s: has %zu columns, but a file of weights must have one",
                    input->file.name, input->column_count);
    return parse_columns(input, "--weights", "1", list, why);
}
