/* Chooses the columns of a table of queries. */
#include "io/meaning/line_radius.h"
#include "io/meaning/rows.h"

/* The columns that a row should have, given that it seems to have `found`. */
static size_t width_of(const row_search *search, size_t found)
{
    row_kind kind = search->kind;
    size_t d = search->space->count;
    /* A surplus of less than a halfspace is reported as one, and not as a lack. */
    size_t given = kind.form == RF_ROW_PLANES && found > d ? found - d : found;
    size_t width = rf_row_length(kind.form, d, given);
    return width +
           (kind.radius == RADIUS_NEEDED || (kind.radius == RADIUS_OPTIONAL && found == width + 1));
}

static bool find_by_name(row_search *search)
{
    switch (search->kind.form) {
    case RF_ROW_CENTRE:
        return find_centre(search);
    case RF_ROW_CORNERS:
        return find_corners(search);
    case RF_ROW_VERTICES:
        return find_vertices(search);
    case RF_ROW_PLANE:
        return find_plane(search);
    case RF_ROW_PLANES:
    case RF_ROW_OUTLINE:
    case RF_ROW_PATHS:
    case RF_ROW_FREE:
        break;
    }
    return false;
}

/* Columns that are set aside are taken for labels, unless the range cannot do without them. */
static bool find_by_position(const row_search *search)
{
    const table_heading *input = search->input;
    size_t rest = 0;
    for (size_t i = 0; i < input->count; i++)
        rest += !is_listed(input->aside, i);
    bool needs_all =
        rest != width_of(search, rest) && input->count == width_of(search, input->count);
    return !input->point_axes &&
           find_numeric_columns(input, needs_all ? (column_list){0} : input->aside, search->list);
}

/* Where the queries name fewer axes than the points have, the points may be the ones to change. */
static void end_refusal(const row_search *search, failure *why)
{
    const table_heading *input = search->input;
    size_t named = find_axis_set(input, "", AXES_UNKNOWN, false).count;
    named = input->point_axes ? input->point_axes : named;
    if (named > 0 && named < search->space->count)
        failure_append(why, ", or choose %zu of the points' axes with %s", named,
                       search->advice->columns);
    mention_columns(input, why);
}

static bool check_width(const row_search *search, bool found, failure *why)
{
    size_t count = search->list->count;
    size_t width = width_of(search, count);
    size_t d = search->space->count;
    if (found && count == width)
        return true;
    bool many = search->kind.form == RF_ROW_PLANES;
    failure_set(why, EXIT_BAD_RUN,
                "%s: the points have %zu dimension%s, so a query needs %s%zu column%s (%s), but ",
                search->input->title, d, d == 1 ? "" : "s", many ? "a multiple of " : "",
                many ? d + 1 : width, width == 1 ? "" : "s", search->kind.contents);
    if (search->input->listed.count)
        failure_append(why, "%s lists %zu", search->option, count);
    else if (found)
        failure_append(why, "%zu %s found; see %s", count, count == 1 ? "was" : "were",
                       search->option);
    else
        failure_append(why, "it is not clear which they are, so give %s", search->option);
    end_refusal(search, why);
    return false;
}

/* A search finds neighbours however far apart the two systems are, so nothing else would tell. */
static void note_other_family(const row_search *search)
{
    axis_family ours = family_of_axes(search->space);
    axis_family theirs = search->set.family;
    if (!has_centre(search) || search->space->globe || ours != AXES_PLANE || theirs <= AXES_PLANE ||
        (search->space->reprojects && theirs == AXES_EARTH))
        return;
    failure note;
    failure_set(&note, 0, "%s: the angles ", search->input->title);
    mention_list(search->input, search->set.columns, 2, &note);
    failure_append(&note,
                   " are taken as the points' plane coordinates \"%.40s\" and \"%.40s\"; if those "
                   "are in degrees too, %s measures along great circles",
                   search->space->names[0], search->space->names[1], search->advice->lonlat);
    give_note(search->advice, &note);
}

/* An axis such as t has no direction of its own, so only its position matched it to a z. */
static void note_other_name(const row_search *search)
{
    const axis_names *space = search->space;
    bool by_direction = has_centre(search) && search->set.family != AXES_UNKNOWN && !space->globe;
    for (size_t axis = 0; by_direction && !space->boxes && axis < space->count; axis++) {
        const char *ours = space->names[axis];
        const char *theirs = name_at(search->input, search->list->positions[axis]);
        if (!*ours || read_axis_name(ours, "").rank != RANK_NONE || is_spelled(theirs, ours, ""))
            continue;
        failure note;
        failure_set(&note, 0,
                    "%s: \"%.40s\" is taken as the points' axis \"%.40s\"; %s says otherwise",
                    search->input->title, theirs, ours, search->option);
        give_note(search->advice, &note);
        return;
    }
}

/* Points without names may have come from the same columns, in the same order. */
static bool keeps_own_order(const row_search *search)
{
    const axis_names *space = search->space;
    return search->input->is_selection && has_centre(search) &&
           search->kind.radius == RADIUS_ABSENT && !space->globe && !*space->names[0] &&
           search->input->count == space->count && find_by_position(search);
}

static bool choose_columns(row_search *search, failure *why)
{
    const table_heading *queries = search->input;
    column_list *list = search->list;
    for (; list->count < queries->listed.count; list->count++)
        list->positions[list->count] = queries->listed.positions[list->count];
    if (list->count || keeps_own_order(search)) {
        if (!check_width(search, true, why))
            return false;
        review_listed(search);
        return true;
    }
    if (find_by_name(search)) {
        if (!accept_axis_set(queries, &search->set, search->option, search->advice, why))
            return false;
        note_other_family(search);
        note_other_name(search);
        if (search->kind.radius != RADIUS_ABSENT)
            find_radius(search);
        return check_width(search, true, why);
    }
    if (!check_width(search, find_by_position(search), why))
        return false;
    if (!check_positions(search, why)) {
        end_refusal(search, why);
        return false;
    }
    note_unconfirmed(search);
    if (has_centre(search) && list->count > search->space->count)
        note_guessed_radius(search);
    return true;
}

bool choose_radius_column(const table_heading *queries, const adviser *advice, column_list *list)
{
    row_kind kind = {RF_ROW_PATHS, RADIUS_OPTIONAL, "a line"};
    row_search search =
        start_search(queries, &(axis_names){0}, kind, advice->query_columns, advice, list);
    find_radius(&search);
    return list->count > 0;
}

bool choose_row_columns(const table_heading *queries, row_kind kind, const axis_names *space,
                        const adviser *advice, column_list *list, failure *why)
{
    row_search search = start_search(queries, space, kind, advice->query_columns, advice, list);
    if (!choose_columns(&search, why))
        return false;
    note_range_units(&search);
    return true;
}
