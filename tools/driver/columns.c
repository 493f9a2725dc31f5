#include "driver/columns.h"

#include "driver/lengths.h"
#include "io/numbers.h"
#include "io/text_fields.h"

#include <ctype.h>
#include <stdio.h>

enum { AXIS_X, AXIS_Y, AXIS_Z, AXIS_LON, AXIS_LAT, AXES };
enum { MAX_SPELLINGS = 8, MAX_NAME = 256, MAX_MENTIONED = 40 };

static const char *const spellings[AXES][MAX_SPELLINGS] = {
    [AXIS_X] = {"x", "xcoord", "xcoordinate", "pointx", "posx", "easting"},
    [AXIS_Y] = {"y", "ycoord", "ycoordinate", "pointy", "posy", "northing"},
    [AXIS_Z] = {"z", "zcoord", "zcoordinate", "pointz", "posz"},
    [AXIS_LON] = {"lon", "lng", "long", "longitude", "decimallongitude", "longitudedeg"},
    [AXIS_LAT] = {"lat", "latitude", "decimallatitude", "latitudedeg"},
};

/* The next character that counts in a name, in lower case; 0 at the end. */
static int next_letter(span *name)
{
    while (name->begin < name->end) {
        unsigned char letter = (unsigned char)*name->begin++;
        if (!strchr(" \t\r\n_-()[]", letter))
            return tolower(letter);
    }
    return 0;
}

static bool similar(span a, span b)
{
    for (;;) {
        int letter = next_letter(&a);
        if (letter != next_letter(&b))
            return false;
        if (letter == 0)
            return true;
    }
}

static bool identical(span a, span b)
{
    return span_length(a) == span_length(b) && memcmp(a.begin, b.begin, span_length(a)) == 0;
}

typedef struct matches {
    size_t count;
    size_t position; /* of the last */
} matches;

static void match(const table *input, span name, bool (*same)(span, span), matches *found)
{
    for (size_t i = 0; i < input->column_count; i++) {
        bool counted = found->count > 0 && found->position == i;
        if (!counted && *input->columns[i].name && same(span_of(input->columns[i].name), name))
            *found = (matches){found->count + 1, i};
    }
}

static size_t only(matches found)
{
    return found.count == 1 ? found.position : NO_COLUMN;
}

static matches match_name(const table *input, span name)
{
    matches found = {0};
    match(input, name, identical, &found);
    if (found.count == 0)
        match(input, name, similar, &found);
    return found;
}

static matches match_any(const table *input, const char *const *names, const char *affix)
{
    matches found = {0};
    for (; *names; names++) {
        char name[MAX_NAME];
        (void)snprintf(name, sizeof name, "%s%s", *names, affix);
        match(input, span_of(name), similar, &found);
        (void)snprintf(name, sizeof name, "%s%s", affix, *names);
        if (*affix)
            match(input, span_of(name), similar, &found);
    }
    return found;
}

size_t find_any_column(const table *input, const char *const *names)
{
    return only(match_any(input, names, ""));
}

size_t find_axis_column(const table *input, const char *axis, const char *affix)
{
    const char *const own[] = {axis, NULL};
    size_t position = only(match_any(input, own, affix));
    for (int i = 0; i < AXES && position == NO_COLUMN; i++)
        for (const char *const *name = spellings[i]; *name; name++)
            if (similar(span_of(axis), span_of(*name)))
                position = only(match_any(input, spellings[i], affix));
    return position;
}

bool new_column_list(const table *input, column_list *list, failure *why)
{
    size_t room = input->column_count + (size_t)2 * RF_MAX_DIMENSIONS;
    *list = (column_list){0, pool_allocate(input->memory, room, sizeof *list->positions, why)};
    return list->positions != NULL;
}

void mention_columns(const table *input, failure *why)
{
    if (!input->has_names) {
        failure_append(why, "; it has %zu column%s, without names", input->column_count,
                       input->column_count == 1 ? "" : "s");
        return;
    }
    failure_append(why, "; its columns are");
    for (size_t i = 0; i < input->column_count && i < MAX_MENTIONED; i++)
        failure_append(why, "%s %zu \"%.40s\"", i > 0 ? "," : "", i + 1, input->columns[i].name);
    if (input->column_count > MAX_MENTIONED)
        failure_append(why, " and %zu more", input->column_count - MAX_MENTIONED);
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
    matches found = match_name(input, item);
    *position = found.position;
    if (found.count == 1)
        return true;
    failure_set(why, EXIT_BAD_RUN, "%s: has %s column \"%.*s\" for %s", input->file.name,
                found.count ? "more than one" : "no", (int)span_length(item), item.begin, option);
    mention_columns(input, why);
    return false;
}

bool parse_columns(const table *input, const char *option, const char *text, column_list *list,
                   failure *why)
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
        if (!parse_column(input, option, item.text, &list->positions[list->count], why))
            return false;
    }
    return true;
}

bool find_named_coordinates(const table *input, column_list *list)
{
    matches found[AXES];
    for (int axis = 0; axis < AXES; axis++)
        found[axis] = match_any(input, spellings[axis], "");
    bool plane = found[AXIS_X].count > 0 && found[AXIS_Y].count > 0;
    bool globe = found[AXIS_LON].count > 0 && found[AXIS_LAT].count > 0;
    int first = globe && !plane ? AXIS_LON : AXIS_X;
    int last = first == AXIS_LON ? AXIS_LAT : AXIS_Z;
    while (last > first && found[last].count == 0)
        last--;
    for (int axis = first; axis <= last; axis++)
        if (found[axis].count != 1)
            return false;
    for (int axis = first; axis <= last; axis++)
        list->positions[list->count++] = found[axis].position;
    return true;
}

static bool is_named_for(const table *input, size_t position, int axis)
{
    for (const char *const *name = spellings[axis]; *name; name++)
        if (similar(span_of(input->columns[position].name), span_of(*name)))
            return true;
    return false;
}

bool find_lonlat(const table *input, column_list *list)
{
    size_t lon = only(match_any(input, spellings[AXIS_LON], ""));
    size_t lat = only(match_any(input, spellings[AXIS_LAT], ""));
    if (lon == NO_COLUMN || lat == NO_COLUMN)
        return false;
    list->positions[list->count++] = lon;
    list->positions[list->count++] = lat;
    return true;
}

bool are_lonlat(const table *input, column_list list)
{
    return list.count == 2 && is_named_for(input, list.positions[0], AXIS_LON) &&
           is_named_for(input, list.positions[1], AXIS_LAT);
}

void put_longitude_first(const table *input, column_list list)
{
    if (list.count < 2 || !is_named_for(input, list.positions[0], AXIS_LAT) ||
        !is_named_for(input, list.positions[1], AXIS_LON))
        return;
    size_t lat = list.positions[0];
    list.positions[0] = list.positions[1];
    list.positions[1] = lat;
}

const char *radius_unit(const table *input, size_t position)
{
    for (const char *const *unit = unit_names; *unit; unit++) {
        char name[MAX_NAME];
        (void)snprintf(name, sizeof name, "radius%s", *unit);
        if (similar(span_of(input->columns[position].name), span_of(name)))
            return *unit;
    }
    return NULL;
}

bool find_numeric_columns(const table *input, column_list aside, column_list *list)
{
    size_t count = list->count;
    for (size_t i = 0; i < input->column_count; i++) {
        if (is_listed(aside, i))
            continue;
        /* An unnamed column among named ones is a data frame's index. */
        if (!input->columns[i].numeric || (input->has_names && !*input->columns[i].name))
            return false;
        list->positions[count++] = i;
    }
    list->count = count;
    return count > 0;
}

bool choose_coordinates(const table *input, const char *text, column_list aside, column_list *list,
                        failure *why)
{
    if (text ? !parse_columns(input, "--columns", text, list, why)
             : !new_column_list(input, list, why))
        return false;
    if (!text && !find_named_coordinates(input, list) &&
        !find_numeric_columns(input, aside, list)) {
        failure_set(why, EXIT_BAD_RUN,
                    "%s: cannot tell which columns are the coordinates, so give --columns",
                    input->file.name);
        mention_columns(input, why);
        return false;
    }
    if (list->count > RF_MAX_DIMENSIONS)
        return FAIL(why, "%s: %zu coordinates are more than the limit of %d; give --columns",
                    input->file.name, list->count, RF_MAX_DIMENSIONS);
    return true;
}

bool choose_only_column(const table *input, column_list *list, failure *why)
{
    if (input->column_count != 1)
        return FAIL(why, "%s: has %zu columns, but a file of weights must have one",
                    input->file.name, input->column_count);
    return parse_columns(input, "--weights", "1", list, why);
}
