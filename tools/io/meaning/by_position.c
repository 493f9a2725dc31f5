/* Columns that are taken in their order, and what their names have to say about that. */
#include "io/meaning/rows.h"

bool find_numeric_columns(const table_heading *input, column_list aside, column_list *list)
{
    bool named = has_names(input);
    size_t count = 0;
    for (size_t i = 0; i < input->count; i++) {
        if (is_listed(aside, i))
            continue;
        /* An unnamed column among named ones is a data frame's index. */
        if (!input->columns[i].numeric || (named && !*name_at(input, i)))
            return false;
        list->positions[count++] = i;
    }
    list->count = count;
    return count > 0;
}

/* A name such as dec or N has a direction if its partner is in the same short row. */
static int direction_by_partner(const row_search *search, const char *name)
{
    axis_name read = read_axis_name(name, "");
    for (size_t i = 0; search->list->count <= 4 && i < search->list->count; i++)
        if (are_partners(read,
                         read_axis_name(name_at(search->input, search->list->positions[i]), "")))
            return read.direction;
    return NO_DIRECTION;
}

static int direction_at(const row_search *search, size_t place)
{
    const char *name = name_at(search->input, search->list->positions[place]);
    if (has_planes(search) || search->kind.form == RF_ROW_VERTICES)
        return loose_direction(name);
    int direction = sure_direction(name);
    if (direction != NO_DIRECTION)
        return direction;
    if (!has_corners(search))
        return direction_by_partner(search, name);
    return has_word(name, "west east left right")     ? 0
           : has_word(name, "south north bottom top") ? 1
                                                      : NO_DIRECTION;
}

/* Names such as x1, x2 and x3 number the columns, and claim no direction. */
static bool is_numbered(const row_search *search)
{
    size_t count = 0;
    for (size_t place = 0; place < search->list->count; place++) {
        int direction = direction_at(search, place);
        if (direction > 0)
            return false;
        count += direction == 0;
    }
    return count > (has_corners(search) && search->space->count > 1 ? 2 : 1);
}

typedef enum verdict { CONTRADICTED, UNCONFIRMED, CONFIRMED } verdict;

static verdict judge_side(const row_search *search, size_t place, verdict otherwise)
{
    const char *name = name_at(search->input, search->list->positions[place]);
    axis_name low = read_axis_name(name, "min");
    axis_name high = read_axis_name(name, "max");
    bool is_low = low.rank != RANK_NONE || has_word(name, "min lo low lower west south left");
    bool is_high = high.rank != RANK_NONE || has_word(name, "max hi high upper east north right");
    /* A corner and a size are another way to write a box, which would be misread. */
    if (has_word(name, "width"))
        return is_low || is_high ? otherwise : CONTRADICTED;
    if (is_low == is_high)
        return otherwise;
    return is_low == (place < search->space->count) ? CONFIRMED : CONTRADICTED;
}

static verdict judge(const row_search *search, size_t place, bool numbered)
{
    const axis_names *space = search->space;
    const char *name = name_at(search->input, search->list->positions[place]);
    size_t axis = axis_of_place(search, place);
    bool is_axis = axis < space->count;
    if (!*name || (is_axis && is_spelled(name, space->names[axis], "")))
        return CONFIRMED;
    if (is_identifier(name))
        return CONTRADICTED;
    int direction = numbered ? NO_DIRECTION : direction_at(search, place);
    if (!is_axis)
        return has_planes(search) || direction == NO_DIRECTION ? CONFIRMED : CONTRADICTED;
    for (size_t other = 0; !has_planes(search) && other < space->count; other++)
        if (!space->boxes && is_spelled(name, space->names[other], ""))
            return CONTRADICTED;
    if (direction != NO_DIRECTION && direction != search->directions[axis])
        return CONTRADICTED;
    if (has_word(name, "radius") || (has_planes(search) && is_spelled(name, "offset", "")))
        return CONTRADICTED;
    verdict found = numbered || direction != NO_DIRECTION ? CONFIRMED : UNCONFIRMED;
    return has_corners(search) ? judge_side(search, place, found) : found;
}

/* Starts a message about the first column that contradicts its place. False if there is none. */
static bool find_contradiction(const row_search *search, const char *verb, failure *text)
{
    const axis_names *space = search->space;
    bool numbered = is_numbered(search);
    for (size_t place = 0; place < search->list->count; place++) {
        if (judge(search, place, numbered) != CONTRADICTED)
            continue;
        size_t axis = axis_of_place(search, place);
        /* Angles that are reprojected go by their names, in whatever order they are listed. */
        const char *name = name_at(search->input, search->list->positions[place]);
        if (space->reprojects && search->input->listed.count && axis < 2 &&
            read_axis_name(name, "").family == AXES_EARTH)
            continue;
        failure_set(text, EXIT_BAD_RUN, "%s: ", search->input->title);
        mention_list(search->input, &search->list->positions[place], 1, text);
        failure_append(text, " %s ", verb);
        if (has_corners(search))
            failure_append(text, "the %s side on ", place < space->count ? "low" : "high");
        if (axis == space->count)
            failure_append(text, "the %s", has_planes(search) ? "offset" : "radius");
        else if (*space->names[axis] && !space->boxes)
            failure_append(text, "the points' axis \"%.40s\"", space->names[axis]);
        else
            failure_append(text, "axis %zu", axis + !search->input->from_zero);
        failure_append(text, ", against its name");
        return true;
    }
    return false;
}

bool check_positions(const row_search *search, failure *why)
{
    if (!find_contradiction(search, "would by its position be", why))
        return true;
    failure_append(why, ", so give %s", search->option);
    return false;
}

void note_unconfirmed(const row_search *search)
{
    const axis_names *space = search->space;
    size_t doubtful[2 * RF_MAX_DIMENSIONS];
    size_t count = 0;
    bool numbered = is_numbered(search);
    bool centre = has_centre(search);
    /* Coefficients and vertices have no usual names, and an unnamed axis has none to match. */
    for (size_t place = 0; (centre || has_corners(search)) && place < search->list->count; place++)
        if (judge(search, place, numbered) == UNCONFIRMED &&
            (!centre || space->globe || *space->names[place]))
            doubtful[count++] = search->list->positions[place];
    failure note;
    failure_set(&note, 0, "%s: ", search->input->title);
    if (count > 0) {
        mention_list(search->input, doubtful, count, &note);
        failure_append(&note, " %s taken by position, as %s", count == 1 ? "is" : "are",
                       !centre            ? "all lows and then all highs"
                       : *space->names[0] ? "the points'"
                                          : "longitude and then latitude");
        for (size_t place = 0, i = 0; centre && *space->names[0] && i < count; place++)
            if (search->list->positions[place] == doubtful[i])
                failure_append(&note, "%s \"%.40s\"", i++ ? "," : "", space->names[place]);
    } else if (space->swapped && !has_names(search->input)) {
        failure_append(&note, "its columns have no names, and are taken as longitude and then "
                              "latitude, though the points' were given the other way round");
    } else {
        return;
    }
    failure_append(&note, "; %s says otherwise", search->option);
    give_note(search->advice, &note);
}

void review_listed(const row_search *search)
{
    column_list *list = search->list;
    bool in_pairs = search->space->globe && search->space->count == 2 && !has_planes(search);
    for (size_t i = 0; in_pairs && i + 1 < list->count; i += 2)
        put_longitude_first(search->input, &list->positions[i]);
    failure note;
    if (!find_contradiction(search, "is taken as", &note))
        return;
    failure_append(&note, "; %s sets the order", search->option);
    give_note(search->advice, &note);
}
