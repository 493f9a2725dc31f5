/* Finds the numbers of a range by the names of their columns. */
#include "io/meaning/rows.h"

#include <string.h>

row_search start_search(const table_heading *input, const axis_names *space, row_kind kind,
                        const char *option, const adviser *advice, column_list *list)
{
    row_search search = {input, space, {0}, kind, option, advice, list, {0}};
    find_directions(space, search.directions);
    return search;
}

/* ---- Centres and corners ---- */

static size_t find_namesake(const row_search *search, size_t axis, const char *side)
{
    const axis_names *space = search->space;
    return space->boxes ? NO_COLUMN : find_spelled(search->input, space->names[axis], side);
}

static axis_set geometry_set(const table_heading *input)
{
    axis_set set = {.count = input->point_axes, .unsure_z = NO_COLUMN};
    for (size_t i = 0; i < set.count; i++)
        set.columns[i] = plain_columns(input) + i;
    return set;
}

/* An axis takes the set's column of its direction, or else the column of its own name. */
static bool append_axes(const row_search *search, const axis_set *set, const char *side)
{
    column_list found = *search->list;
    for (size_t axis = 0; axis < search->space->count; axis++) {
        int direction = search->directions[axis];
        bool in_set = direction != NO_DIRECTION && (size_t)direction < set->count;
        size_t position = in_set ? NO_COLUMN : find_namesake(search, axis, side);
        /* An axis that is not named as one has its direction only from its place. */
        if (in_set && direction == 2 && sure_direction(search->space->names[axis]) != 2)
            position = find_namesake(search, axis, side);
        if (position == NO_COLUMN && in_set)
            position = set->columns[direction];
        if (position == NO_COLUMN && set->count && direction == 2)
            position = set->unsure_z;
        if (position == NO_COLUMN && set->family != AXES_UNKNOWN && direction == 2)
            position = find_lone_axis(search->input, direction, side);
        if (position == NO_COLUMN || is_listed(found, position))
            return false;
        found.positions[found.count++] = position;
    }
    *search->list = found;
    return true;
}

/* For a space that lacks x or y, such as a line or a vertical section. */
static bool append_lone_axes(const row_search *search, const char *side)
{
    column_list found = *search->list;
    for (size_t axis = 0; axis < search->space->count; axis++) {
        size_t position = find_lone_axis(search->input, search->directions[axis], side);
        if (position == NO_COLUMN)
            return false;
        found.positions[found.count++] = position;
    }
    *search->list = found;
    return true;
}

static bool append_point(row_search *search, const char *side)
{
    const table_heading *input = search->input;
    const axis_names *space = search->space;
    if (!input->point_axes && append_axes(search, &(axis_set){0}, side))
        return true;
    axis_set set = find_axis_set(input, side, family_of_axes(space), space->globe);
    if (!*side && prefers_geometry(input, &set))
        set = geometry_set(input);
    else if (input->point_axes && append_axes(search, &(axis_set){0}, side))
        return true;
    if (!set.count || !append_axes(search, &set, side))
        return !set.count && append_lone_axes(search, side);
    if (!search->set.tied)
        search->set = set;
    return true;
}

bool find_centre(row_search *search)
{
    return append_point(search, "");
}

static size_t find_worded(const table_heading *input, const char *word)
{
    size_t found = find_spelled(input, word, "");
    for (size_t i = 0, plain = found; plain == NO_COLUMN && i < plain_columns(input); i++) {
        if (!input->columns[i].numeric || !has_word(name_at(input, i), word))
            continue;
        if (found != NO_COLUMN)
            return NO_COLUMN;
        found = i;
    }
    return found;
}

/* The words for the low sides in x and y, and then for the high ones. */
static bool find_sides(const row_search *search, const char *const words[4])
{
    column_list found = *search->list;
    for (size_t i = 0; i < 4; i++) {
        int direction = search->directions[i % 2];
        if (search->space->count != 2 || direction < 0 || direction > 1)
            return false;
        size_t position = find_worded(search->input, words[i / 2 * 2 + (size_t)direction]);
        if (position == NO_COLUMN || is_listed(found, position))
            return false;
        found.positions[found.count++] = position;
    }
    *search->list = found;
    return true;
}

/* Where the left and the top both precede the other sides, they are an image's low corner. */
static bool starts_at_top_left(const table_heading *input)
{
    size_t left = find_worded(input, "left");
    size_t top = find_worded(input, "top");
    size_t last = left > top ? left : top;
    return last < find_worded(input, "right") && last < find_worded(input, "bottom");
}

static bool find_named_sides(const row_search *search)
{
    static const char *const compass[] = {"west", "south", "east", "north"};
    static const char *const letters[] = {"w", "s", "e", "n"};
    static const char *const map[] = {"left", "bottom", "right", "top"};
    static const char *const image[] = {"left", "top", "right", "bottom"};
    return find_sides(search, compass) ||
           find_sides(search, starts_at_top_left(search->input) ? image : map) ||
           find_sides(search, letters);
}

bool are_upside_down(const char *low_name, const char *high_name, rf_array boxes)
{
    if (boxes.columns != 4 || !has_word(low_name, "top bottom") ||
        !has_word(high_name, "top bottom"))
        return false;
    bool reversed = false;
    for (size_t row = 0; row < boxes.rows; row++) {
        if (number_at(boxes, row, 1) < number_at(boxes, row, 3))
            return false;
        reversed |= number_at(boxes, row, 1) > number_at(boxes, row, 3);
    }
    return reversed;
}

bool find_corners(row_search *search)
{
    static const char *const sides[][2] = {
        {"min", "max"}, {"lo", "hi"}, {"low", "high"},        {"lower", "upper"}, {"0", "1"},
        {"1", "2"},     {"sw", "ne"}, {"minimum", "maximum"}, {"ll", "ur"}};
    for (size_t i = 0; i < sizeof sides / sizeof *sides; i++) {
        if (append_point(search, sides[i][0]) && append_point(search, sides[i][1]))
            return true;
        search->list->count = 0;
        search->set = (axis_set){0};
    }
    return find_named_sides(search);
}

/* ---- Simplices and halfspaces ---- */

int loose_direction(const char *name)
{
    axis_name read = read_axis_name(name, "");
    if (read.rank <= RANK_QUALIFIED || read.rank == RANK_DERIVED)
        return read.direction;
    name_words all = split_name(name);
    const char *word = all.words[0].text;
    return strlen(word) == 2 && word[1] >= 'x' && word[1] <= 'z' ? word[1] - 'x' : NO_DIRECTION;
}

/* Deals the columns of each axis's direction, in their order, to `points` points. */
static bool deal_columns(const row_search *search, size_t points)
{
    const table_heading *input = search->input;
    size_t dimensions = search->space->count;
    for (size_t axis = 0; axis < dimensions; axis++) {
        size_t dealt = 0;
        for (size_t i = 0; search->directions[axis] != NO_DIRECTION && i < plain_columns(input);
             i++)
            if (input->columns[i].numeric &&
                loose_direction(name_at(input, i)) == search->directions[axis] && dealt++ < points)
                search->list->positions[(dealt - 1) * dimensions + axis] = i;
        if (dealt != points)
            return false;
    }
    return true;
}

/* With x1, x2, x3, y3, y2, y1, the order does not tell which columns make a vertex. */
static void pair_by_key(const table_heading *input, size_t *positions, size_t count,
                        size_t dimensions)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t key = read_axis_name(name_at(input, positions[i - i % dimensions]), "").key;
        for (size_t j = i; j < count; j += dimensions) {
            size_t position = positions[j];
            if (read_axis_name(name_at(input, position), "").key != key)
                continue;
            positions[j] = positions[i];
            positions[i] = position;
            break;
        }
    }
}

bool find_vertices(row_search *search)
{
    size_t dimensions = search->space->count;
    if (dimensions > 3 || !deal_columns(search, dimensions + 1))
        return false;
    search->list->count = (dimensions + 1) * dimensions;
    pair_by_key(search->input, search->list->positions, search->list->count, dimensions);
    return true;
}

bool find_plane(row_search *search)
{
    const table_heading *input = search->input;
    column_list normal = {search->space->count, search->list->positions};
    if (normal.count < 2 || !deal_columns(search, 1))
        return false;
    size_t offsets = 0;
    for (size_t i = 0; i < plain_columns(input); i++)
        if (input->columns[i].numeric && *name_at(input, i) && !is_listed(normal, i) &&
            !is_listed(input->aside, i) && !is_identifier(name_at(input, i))) {
            normal.positions[normal.count] = i;
            offsets++;
        }
    search->list->count = offsets == 1 ? normal.count + 1 : 0;
    return offsets == 1;
}
