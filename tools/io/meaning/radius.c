/* Finds the column that holds a ball's radius, or limits a search. */
#include "io/meaning/rows.h"

/* Beside g, an r is the red of a colour, or an astronomer's magnitude. */
static bool is_colour(const table_heading *input, size_t position)
{
    return is_spelled(name_at(input, position), "r", "") &&
           find_spelled(input, "g", "") != NO_COLUMN;
}

/* Lower is likelier. */
typedef enum radius_rank {
    RADIUS,
    RADIUS_IN_UNIT,
    RADIUS_LETTER,
    RADIUS_QUALIFIED,
    NO_RADIUS
} radius_rank;

static radius_rank rank_radius(const table_heading *input, size_t position)
{
    const char *name = name_at(input, position);
    const char *unit = radius_unit(name);
    if (is_spelled(name, "radius", ""))
        return RADIUS;
    if (is_spelled(name, "r", ""))
        return is_colour(input, position) ? NO_RADIUS : RADIUS_LETTER;
    name_words all = split_name(name);
    if (unit && (is_spelled(name, "radius", unit) ||
                 (all.count == 2 && is_among(all.words[0].text, "radius"))))
        return RADIUS_IN_UNIT;
    bool qualified = has_word(name, "radius") || (unit && is_among(all.words[0].text, "r"));
    return qualified && input->columns[position].numeric && !has_word(name, "err error")
               ? RADIUS_QUALIFIED
               : NO_RADIUS;
}

/* The only column besides the centre, if it comes after that. Labels are passed over unless the
 * table has nothing else. */
static size_t find_spare_column(const table_heading *input, column_list centre)
{
    size_t spare = NO_COLUMN;
    size_t count = 0;
    bool has_one = input->count == centre.count + 1;
    for (size_t i = 0; i < plain_columns(input); i++)
        if (!is_listed(centre, i) && (has_one || !is_listed(input->aside, i))) {
            spare = i;
            count++;
        }
    if (count != 1 || !input->columns[spare].numeric || is_identifier(name_at(input, spare)) ||
        sure_direction(name_at(input, spare)) != NO_DIRECTION)
        return NO_COLUMN;
    for (size_t i = 0; i < centre.count; i++)
        if (centre.positions[i] > spare)
            return NO_COLUMN;
    return spare;
}

static void note_radius(const row_search *search)
{
    const column_list *list = search->list;
    failure note;
    failure_set(&note, 0, "%s: ", search->input->title);
    mention_list(search->input, &list->positions[list->count - 1], 1, &note);
    failure_append(&note, " is taken as %s; name it radius if it is, or else give %s",
                   search->kind.radius == RADIUS_OPTIONAL ? "a radius that limits each search"
                                                          : "the radius",
                   search->option);
    give_note(search->advice, &note);
}

void note_guessed_radius(const row_search *search)
{
    size_t position = search->list->positions[search->list->count - 1];
    const char *name = name_at(search->input, position);
    radius_rank rank = rank_radius(search->input, position);
    /* A search needs no radius, so there it takes a plainer name to make a column one. */
    if (search->kind.radius == RADIUS_OPTIONAL ? rank > RADIUS_IN_UNIT : rank == NO_RADIUS && *name)
        note_radius(search);
}

void find_radius(const row_search *search)
{
    const table_heading *input = search->input;
    column_list *list = search->list;
    bool optional = search->kind.radius == RADIUS_OPTIONAL;
    radius_rank best = optional ? RADIUS_QUALIFIED : NO_RADIUS;
    size_t found = NO_COLUMN;
    size_t equals = 0;
    for (size_t i = 0; i < plain_columns(input); i++) {
        radius_rank rank = is_listed(*list, i) ? NO_RADIUS : rank_radius(input, i);
        if (rank < best || (rank == best && found != NO_COLUMN)) {
            equals = rank < best ? 1 : equals + 1;
            best = rank;
            found = i;
        }
    }
    if (equals > 1 && best != RADIUS_IN_UNIT)
        return;
    if (found == NO_COLUMN && !optional)
        found = find_spare_column(input, *list);
    if (found == NO_COLUMN)
        return;
    list->positions[list->count++] = found;
    if (equals > 1)
        note_radius(search);
    else
        note_guessed_radius(search);
}
