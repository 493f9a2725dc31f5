/* Chooses the coordinates in a table of points, or of stored boxes. */
#include "io/meaning/rows.h"

#include <string.h>

static const row_kind point_row = {.form = RF_ROW_CENTRE};
static const row_kind box_row = {.form = RF_ROW_CORNERS};

typedef struct point_search {
    const table_heading *input;
    point_use use;
    const adviser *advice;
    column_list *list;
    axis_names *space;
} point_search;

static void take_columns(column_list *list, const size_t *positions, size_t count)
{
    for (list->count = 0; list->count < count; list->count++)
        list->positions[list->count] = positions[list->count];
}

static void take_run(column_list *list, size_t first, size_t count)
{
    for (list->count = 0; list->count < count; list->count++)
        list->positions[list->count] = first + list->count;
}

/* Polygons and rasters see the points from above, and the globe has no height. */
static bool needs_two(const point_search *search)
{
    return search->use.flat || search->use.globe;
}

static void note_columns(const point_search *search, const size_t *positions, size_t count,
                         const char *assumption)
{
    failure note;
    failure_set(&note, 0, "%s: ", search->input->title);
    mention_list(search->input, positions, count, &note);
    failure_append(&note, " %s %s; %s says otherwise", count == 1 ? "is" : "are", assumption,
                   search->advice->columns);
    give_note(search->advice, &note);
}

static bool refuse(const point_search *search, failure *why)
{
    failure_append(why, ", so give %s", search->advice->columns);
    mention_columns(search->input, why);
    return false;
}

/* ---- As the user gave them ---- */

/* The order stands in the plane, where it may be that of the queries too. */
static void review_order(const point_search *search)
{
    size_t *positions = search->list->positions;
    if (search->list->count < 2)
        return;
    size_t pair[2] = {positions[0], positions[1]};
    bool reversed = put_longitude_first(search->input, search->use.globe ? positions : pair);
    search->space->swapped = reversed && search->use.globe;
    search->space->order_noted = reversed && !search->use.globe;
    axis_name first = read_axis_name(name_at(search->input, positions[0]), "");
    axis_name second = read_axis_name(name_at(search->input, positions[1]), "");
    bool paired = are_partners(first, second);
    bool contradicted = paired ? first.direction == 1
                               : sure_direction(name_at(search->input, positions[0])) > 0 ||
                                     sure_direction(name_at(search->input, positions[1])) == 0;
    /* A list states its order, while a frame's columns may merely have come in theirs. */
    bool listed = search->input->listed.count > 0;
    if (search->space->order_noted)
        note_columns(search, positions, 2,
                     listed ? "taken as x and y in this order, though polygons and most other data "
                              "have the longitude first"
                            : "taken in this order, and so is input without names, though most "
                              "data have the longitude first");
    else if (search->use.globe &&
             (contradicted || (!listed && !paired && has_names(search->input))))
        note_columns(search, positions, 2, "taken as longitude and latitude, in this order");
}

/* All columns of a frame were picked as coordinates, unless one of them cannot be. */
static bool take_selection(const point_search *search, const axis_set *named)
{
    const table_heading *input = search->input;
    column_list *list = search->list;
    bool whole = input->is_selection && !input->point_axes && !named->tied &&
                 find_numeric_columns(input, input->aside, list) &&
                 !(search->use.globe && list->count != 2);
    for (size_t i = 0; whole && i < list->count; i++)
        whole = !is_identifier(name_at(input, list->positions[i]));
    if (!whole) {
        list->count = 0;
        return false;
    }
    if (named->count && named->count < list->count)
        note_columns(search, list->positions, list->count, "all taken as coordinates");
    /* No list was written out, so the names y and x count as latitude and longitude do. */
    if (search->use.globe && named->family == AXES_PLANE && named->count == 2) {
        search->space->swapped = list->positions[0] != named->columns[0];
        take_columns(list, named->columns, 2);
    } else {
        review_order(search);
    }
    return true;
}

/* ---- By name ---- */

/* A table of just three numbers, such as "Easting (m)", "Northing (m)" and "Height (m)". */
static bool take_with_height(const point_search *search, const axis_set *named)
{
    column_list *list = search->list;
    if (is_usual(named->rank) || named->family != AXES_PLANE || named->count != 2 ||
        !find_numeric_columns(search->input, search->input->aside, list) || list->count != 3 ||
        list->positions[2] == named->columns[0] || list->positions[2] == named->columns[1] ||
        !has_word(name_at(search->input, list->positions[2]),
                  "h height elev elevation alt altitude depth u up höhe hoehe t time"))
        return false;
    list->positions[0] = named->columns[0];
    list->positions[1] = named->columns[1];
    note_columns(search, &list->positions[2], 1, "taken as the third axis");
    return true;
}

static bool leaves_numbers_out(const point_search *search)
{
    const table_heading *input = search->input;
    for (size_t i = 0; i < input->count; i++)
        if (input->columns[i].numeric && !is_listed(*search->list, i) &&
            !is_listed(input->aside, i) && !is_identifier(name_at(input, i)))
            return true;
    return false;
}

static bool take_named(const point_search *search, axis_set named, failure *why)
{
    if (needs_two(search))
        named.count = 2;
    if (!accept_axis_set(search->input, &named, search->advice->columns, search->advice, why))
        return false;
    if (!needs_two(search) && take_with_height(search, &named))
        return true;
    take_columns(search->list, named.columns, named.count);
    if (!needs_two(search) && named.unsure_z != NO_COLUMN)
        note_columns(search, &named.unsure_z, 1, "not taken as a third axis");
    else if (named.is_faint && leaves_numbers_out(search))
        note_columns(search, named.columns, named.count, "taken as the coordinates");
    return true;
}

static bool take_lone_x(const point_search *search)
{
    const table_heading *input = search->input;
    size_t x = find_lone_axis(input, 0, "");
    for (size_t i = 0; x != NO_COLUMN && i < input->count; i++)
        if (i != x && read_axis_name(name_at(input, i), "").rank <= RANK_PLANE)
            return false;
    if (x == NO_COLUMN)
        return false;
    take_columns(search->list, &x, 1);
    if (leaves_numbers_out(search))
        note_columns(search, &x, 1, "taken as the only coordinate");
    return true;
}

/* ---- By position ---- */

/* Whether the names are single letters, or differ only in a number, as f1, f2 and f3 do. */
static bool is_series(const table_heading *input, column_list list)
{
    name_words first = split_name(name_at(input, list.positions[0]));
    bool letters = list.count <= 3;
    bool numbers = true;
    for (size_t i = 0; i < list.count; i++) {
        const char *name = name_at(input, list.positions[i]);
        name_words own = split_name(name);
        letters &= strlen(name) == 1;
        numbers &= own.count > 0 && own.count == first.count &&
                   strspn(own.words[own.count - 1].text, "0123456789") > 0 &&
                   (own.count == 1 || strcmp(own.words[0].text, first.words[0].text) == 0);
    }
    return letters || numbers;
}

/* A vertical section, such as x and z, skips an axis and takes none for another. */
static bool is_section(const table_heading *input, column_list list)
{
    return list.count <= 2 &&
           sure_direction(name_at(input, list.positions[list.count - 1])) > (int)list.count - 1 &&
           (list.count == 1 || (unsigned)sure_direction(name_at(input, list.positions[0])) < 2);
}

/* For names too doubtful to make a pair, such as mylat and yourlong. */
static bool seems_reversed(const table_heading *input, column_list list)
{
    return list.count >= 2 &&
           read_axis_name(name_at(input, list.positions[0]), "").direction == 1 &&
           read_axis_name(name_at(input, list.positions[1]), "").direction == 0;
}

static bool take_by_position(const point_search *search, failure *why)
{
    const table_heading *input = search->input;
    column_list *list = search->list;
    if (!find_numeric_columns(input, input->aside, list)) {
        failure_set(why, EXIT_BAD_RUN, "%s: cannot tell which columns are the coordinates",
                    input->title);
        return refuse(search, why);
    }
    size_t found = list->count;
    bool named = has_names(input);
    if (found > 2 && (search->use.flat || (search->use.globe && named)))
        list->count = 2;
    if (list->count > RF_MAX_DIMENSIONS)
        return true;
    axis_names unnamed = {.count = list->count};
    for (size_t i = 0; i < list->count; i++)
        unnamed.names[i] = "";
    row_search row =
        start_search(input, &unnamed, point_row, search->advice->columns, search->advice, list);
    /* A radius is as good a feature as any, so only axes and identifiers can contradict. */
    bool has_claims = false;
    for (size_t i = 0; i < list->count; i++)
        has_claims |= sure_direction(name_at(input, list->positions[i])) != NO_DIRECTION ||
                      is_identifier(name_at(input, list->positions[i]));
    if (has_claims && !(is_section(input, *list) && !search->use.globe) &&
        !check_positions(&row, why)) {
        mention_columns(input, why);
        return false;
    }
    bool plain = named ? found <= 2 || (list->count == found && is_series(input, *list))
                       : found <= 3 || input->is_array || search->use.globe;
    if (named && search->use.globe && list->count == 2)
        note_columns(search, list->positions, 2, "taken as longitude and latitude, by position");
    else if (plain && seems_reversed(input, *list))
        note_columns(search, list->positions, 2, "taken as x and y, by position");
    else if (!plain)
        note_columns(search, list->positions, list->count,
                     list->count < found ? "taken as the coordinates, by position"
                                         : "all taken as coordinates");
    return true;
}

static bool choose_coordinates(const point_search *search, failure *why)
{
    const table_heading *input = search->input;
    column_list *list = search->list;
    if (input->listed.count) {
        take_columns(list, input->listed.positions, input->listed.count);
        list->count = search->use.flat && list->count > 2 ? 2 : list->count;
        review_order(search);
        return true;
    }
    axis_set named = find_axis_set(input, "", search->use.wanted, search->use.globe);
    /* A cloud in a projected system may carry its longitude and latitude as extra dimensions. */
    if (input->is_cloud && (named.family == AXES_PLANE || !named.count))
        take_run(list, 0, needs_two(search) ? 2 : 3);
    else if (prefers_geometry(input, &named))
        take_run(list, plain_columns(input), needs_two(search) ? 2 : input->point_axes);
    else if (take_selection(search, &named))
        return true;
    else if (named.count)
        return take_named(search, named, why);
    else if (!take_lone_x(search))
        return take_by_position(search, why);
    return true;
}

/* ---- Stored boxes ---- */

/* For sides that the user put in order: the lows then say which axis is which. */
static row_search in_own_order(const point_search *search, axis_names *lows)
{
    *lows = (axis_names){.count = search->list->count / 2, .boxes = true};
    for (size_t i = 0; i < lows->count; i++)
        lows->names[i] = name_at(search->input, search->list->positions[i]);
    return start_search(search->input, lows, box_row, search->advice->columns, search->advice,
                        search->list);
}

static bool is_box(const column_list *list)
{
    return list->count > 0 && list->count % 2 == 0;
}

static bool choose_corners(const point_search *search, failure *why)
{
    const table_heading *input = search->input;
    const adviser *advice = search->advice;
    column_list *list = search->list;
    take_columns(list, input->listed.positions, input->listed.count);
    /* Every column of a frame was picked as a side, so its names may only put those in order. */
    bool whole =
        (list->count || (input->is_selection && find_numeric_columns(input, input->aside, list))) &&
        is_box(list);
    if (whole && list->count > RF_MAX_DIMENSIONS)
        return true;
    if (whole) {
        axis_names lows;
        row_search row = in_own_order(search, &lows);
        if (input->listed.count)
            review_listed(&row);
        if (input->listed.count || check_positions(&row, why))
            return true;
    }
    axis_names unnamed = {.globe = search->use.globe};
    for (size_t i = 0; i < RF_MAX_DIMENSIONS; i++)
        unnamed.names[i] = "";
    size_t least = whole ? list->count / 2 : 1;
    list->count = 0;
    for (unnamed.count = 3; !input->listed.count && unnamed.count >= least; unnamed.count--) {
        row_search row = start_search(input, &unnamed, box_row, advice->columns, advice, list);
        if (find_corners(&row))
            return accept_axis_set(input, &row.set, advice->columns, advice, why);
    }
    if (input->listed.count || !find_numeric_columns(input, input->aside, list) || !is_box(list)) {
        failure_set(why, EXIT_BAD_RUN,
                    "%s: a box is all its lows and then as many highs; name them with %s",
                    input->title, advice->columns);
        mention_columns(input, why);
        return false;
    }
    if (list->count > RF_MAX_DIMENSIONS)
        return true;
    unnamed.count = list->count / 2;
    row_search row = start_search(input, &unnamed, box_row, advice->columns, advice, list);
    if (!check_positions(&row, why)) {
        mention_columns(input, why);
        return false;
    }
    note_unconfirmed(&row);
    return true;
}

bool choose_point_columns(const table_heading *points, point_use use, const adviser *advice,
                          column_list *list, axis_names *space, failure *why)
{
    *space = (axis_names){.globe = use.globe, .boxes = use.boxes};
    point_search search = {points, use, advice, list, space};
    if (!(use.boxes ? choose_corners : choose_coordinates)(&search, why))
        return false;
    if (list->count > RF_MAX_DIMENSIONS)
        return FAIL(why, "%s: %zu coordinates are more than the limit of %d; give %s",
                    points->title, list->count, RF_MAX_DIMENSIONS, advice->columns);
    space->count = use.boxes ? list->count / 2 : list->count;
    for (size_t i = 0; i < space->count; i++)
        space->names[i] = name_at(points, list->positions[i]);
    space->from_geometry = list->positions[0] >= plain_columns(points);
    note_point_units(points->title, space, use.flat, advice);
    return true;
}

void note_planar_degrees(const axis_names *space, const char *remedy, const adviser *advice)
{
    axis_family family = family_of_axes(space);
    if (space->globe || space->boxes)
        return;
    note_mixed_units(space, advice);
    if (family <= AXES_PLANE)
        return;
    failure note;
    failure_set(&note, 0,
                "%s are taken as plane coordinates, so distances are in planar degrees; for great "
                "circles give %s",
                family == AXES_SKY ? "right ascension and declination" : "longitude and latitude",
                remedy ? remedy : advice->lonlat);
    give_note(advice, &note);
}
