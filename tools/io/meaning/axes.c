#include "io/meaning/axes.h"

/* Each is compared with every column, and a table with more is no table of points. */
enum { MAX_SECOND_AXES = 64 };

/* ---- The axes of a space ---- */

bool are_partners(axis_name a, axis_name b)
{
    return a.rank <= RANK_DOUBTFUL && b.rank <= RANK_DOUBTFUL && a.family == b.family &&
           a.direction + b.direction == 1 &&
           (a.key == b.key || (a.rank <= RANK_QUALIFIED && b.rank <= RANK_QUALIFIED));
}

static axis_family family_of_names(const axis_names *space)
{
    if (space->count < 2)
        return AXES_UNKNOWN;
    axis_name first = read_axis_name(space->names[0], "");
    return are_partners(first, read_axis_name(space->names[1], "")) ? first.family : AXES_UNKNOWN;
}

axis_family family_of_axes(const axis_names *space)
{
    return space->from_geometry || space->declared != AXES_UNKNOWN ? space->declared
                                                                   : family_of_names(space);
}

void find_directions(const axis_names *space, int directions[RF_MAX_DIMENSIONS])
{
    bool paired = family_of_names(space) != AXES_UNKNOWN;
    size_t claims[3] = {0};
    for (size_t i = 0; i < space->count; i++) {
        directions[i] = paired && i < 2 ? read_axis_name(space->names[i], "").direction
                                        : sure_direction(space->names[i]);
        if (directions[i] != NO_DIRECTION)
            claims[directions[i]]++;
    }
    /* Names such as x1, x2 and x3 number the axes, and claim no direction. */
    bool numbered = claims[0] > 1 || claims[1] > 1 || claims[2] > 1;
    for (size_t i = 0; i < space->count; i++)
        if (numbered || directions[i] == NO_DIRECTION)
            directions[i] = i < 3 && (numbered || !claims[i]) ? (int)i : NO_DIRECTION;
}

bool put_longitude_first(const table_heading *input, size_t pair[2])
{
    axis_name first = read_axis_name(name_at(input, pair[0]), "");
    if (first.family == AXES_PLANE || first.direction != 1 ||
        !are_partners(first, read_axis_name(name_at(input, pair[1]), "")))
        return false;
    size_t latitude = pair[0];
    pair[0] = pair[1];
    pair[1] = latitude;
    return true;
}

/* ---- The axes in a table ---- */

/* A usual name counts even over text, so that the reader can point to the cell at fault. */
static axis_name axis_at(const table_heading *input, size_t position, const char *side)
{
    axis_name read = read_axis_name(name_at(input, position), side);
    if (read.rank > RANK_DOUBTFUL || !(is_usual(read.rank) || input->columns[position].numeric))
        return (axis_name){.rank = RANK_NONE, .direction = NO_DIRECTION};
    return read;
}

typedef void pair_visitor(void *context, const axis_set *pair);

static bool are_qualified_alike(axis_name x, axis_name y)
{
    return x.key == y.key || (x.has_letter && y.has_letter && x.bare_key == y.bare_key);
}

/* Visits either the pairs with faint names, or the others. */
static void visit_pairs(const table_heading *input, const char *side, bool faint,
                        pair_visitor *visit, void *context)
{
    size_t seen[2] = {0}; /* apart, so that qualified names cannot crowd out a usual one */
    for (size_t j = 0; j < plain_columns(input); j++) {
        axis_name y = axis_at(input, j, side);
        if (y.direction != 1 || y.is_faint != faint ||
            ++seen[y.rank >= RANK_QUALIFIED] > MAX_SECOND_AXES)
            continue;
        for (size_t i = 0; i < plain_columns(input); i++) {
            axis_name x = axis_at(input, i, side);
            name_rank rank = x.rank > y.rank ? x.rank : y.rank;
            if (x.direction == 0 && x.family == y.family && x.is_faint == faint &&
                are_qualified_alike(x, y))
                visit(context, &(axis_set){.count = 2,
                                           .columns = {i, j},
                                           .family = x.family,
                                           .is_faint = faint,
                                           .rank = rank < RANK_QUALIFIED ? rank : RANK_QUALIFIED});
        }
    }
}

typedef struct contest {
    axis_family wanted;
    bool globe;
    axis_set best, second;
} contest;

static bool is_unwanted(const contest *c, const axis_set *pair)
{
    if (c->globe)
        return pair->family == AXES_PLANE;
    return c->wanted != AXES_UNKNOWN && c->wanted != pair->family;
}

/* Lower is likelier. */
static int score_of(const contest *c, const axis_set *pair)
{
    int unwanted = is_unwanted(c, pair) ? (c->globe ? 4 : 1) : 0;
    return (unwanted + (is_usual(pair->rank) ? 0 : 2)) * RANK_NONE + (int)pair->rank;
}

static bool shares_column(const axis_set *a, const axis_set *b)
{
    return a->columns[0] == b->columns[0] || a->columns[1] == b->columns[1];
}

static void find_best(void *context, const axis_set *pair)
{
    contest *c = context;
    if (!c->best.count || score_of(c, pair) < score_of(c, &c->best))
        c->best = *pair;
}

/* Of equal rivals, one with columns of its own makes the clearer message. */
static void find_second(void *context, const axis_set *pair)
{
    contest *c = context;
    if (pair->columns[0] == c->best.columns[0] && pair->columns[1] == c->best.columns[1])
        return;
    int lead = c->second.count ? score_of(c, &c->second) - score_of(c, pair) : 1;
    if (lead > 0 || (lead == 0 && !shares_column(pair, &c->best)))
        c->second = *pair;
}

/* A table's only longitude and only latitude belong together, whatever else their names say. */
static axis_set find_unlike_pair(const table_heading *input, const char *side)
{
    axis_set set = {.family = AXES_EARTH, .rank = RANK_QUALIFIED, .unlike = true};
    size_t counts[2] = {0};
    for (size_t i = 0; i < plain_columns(input); i++) {
        axis_name read = axis_at(input, i, side);
        if (read.family == AXES_EARTH && read.rank <= RANK_QUALIFIED) {
            set.columns[read.direction] = i;
            counts[read.direction]++;
        }
    }
    set.count = counts[0] == 1 && counts[1] == 1 ? 2 : 0;
    set.unlike = !set.count || axis_at(input, set.columns[0], side).bare_key !=
                                   axis_at(input, set.columns[1], side).bare_key;
    return set;
}

/* Faint names count if they make the only pair, and are neither two sides of a box nor two letters
 * of the alphabet. */
static axis_set find_faint_pair(const table_heading *input, const char *side)
{
    contest c = {0};
    visit_pairs(input, side, true, find_best, &c);
    if (c.best.count)
        visit_pairs(input, side, true, find_second, &c);
    if (!c.best.count || c.second.count)
        return (axis_set){0};
    for (size_t i = 0; i < plain_columns(input); i++)
        if (has_word(name_at(input, i), "west south") && input->columns[i].numeric)
            return (axis_set){0};
    bool is_letter = is_spelled(name_at(input, c.best.columns[0]), "e", "");
    bool has_others =
        find_spelled(input, "f", "") != NO_COLUMN ||
        (find_spelled(input, "w", "") != NO_COLUMN && find_spelled(input, "s", "") != NO_COLUMN);
    return is_letter && has_others ? (axis_set){0} : c.best;
}

/* Beside x and y, only an equally plain z is sure to be an axis. */
static void add_third_axis(const table_heading *input, const char *side, axis_set *set)
{
    uint64_t key = axis_at(input, set->columns[0], side).key;
    name_rank best = RANK_NONE;
    size_t found = NO_COLUMN;
    size_t twin = NO_COLUMN;
    for (size_t i = 0; i < plain_columns(input); i++) {
        axis_name z = axis_at(input, i, side);
        bool belongs = z.direction == 2 && (set->is_faint || !z.is_faint) &&
                       (z.key == key || is_usual(z.rank));
        if (!belongs || (!is_usual(set->rank) && is_listed(input->aside, i)))
            continue;
        name_rank rank = z.key == key ? z.rank : RANK_DOUBTFUL;
        twin = rank == best ? i : rank < best ? NO_COLUMN : twin;
        found = rank < best ? i : found;
        best = rank < best ? rank : best;
    }
    if (twin != NO_COLUMN || (is_usual(set->rank) && !is_usual(best)))
        set->unsure_z = found;
    else if (found != NO_COLUMN)
        set->columns[set->count++] = found;
}

axis_set find_axis_set(const table_heading *input, const char *side, axis_family wanted, bool globe)
{
    contest c = {.wanted = wanted, .globe = globe};
    visit_pairs(input, side, false, find_best, &c);
    if (c.best.count)
        visit_pairs(input, side, false, find_second, &c);
    axis_set set = c.best.count ? c.best : find_unlike_pair(input, side);
    if (!set.count && !input->point_axes && !input->is_cloud &&
        find_lone_axis(input, 0, side) == NO_COLUMN)
        set = find_faint_pair(input, side);
    set.unsure_z = NO_COLUMN;
    set.has_rival = c.second.count && (!is_unwanted(&c, &c.second) || is_unwanted(&c, &c.best));
    set.tied = c.second.count && score_of(&c, &c.second) == score_of(&c, &c.best);
    set.rival[0] = c.second.columns[0];
    set.rival[1] = c.second.columns[1];
    if (set.count && set.family == AXES_PLANE)
        add_third_axis(input, side, &set);
    return set;
}

static void gather_family(void *context, const axis_set *pair)
{
    *(unsigned *)context |= 1U << pair->family;
}

axis_family family_of_table(const table_heading *input)
{
    unsigned seen = 0;
    visit_pairs(input, "", false, gather_family, &seen);
    for (int family = AXES_PLANE; family <= AXES_SKY; family++)
        if (seen == 1U << family)
            return (axis_family)family;
    return AXES_UNKNOWN;
}

bool prefers_geometry(const table_heading *input, const axis_set *named)
{
    return input->point_axes &&
           (input->is_geometry_file || !named->count || !is_usual(named->rank));
}

size_t find_lone_axis(const table_heading *input, int direction, const char *side)
{
    size_t found = NO_COLUMN;
    size_t count = 0;
    for (size_t i = 0; i < plain_columns(input); i++) {
        axis_name read = read_axis_name(name_at(input, i), side);
        if (read.rank <= RANK_PLANE && read.direction == direction) {
            found = i;
            count++;
        }
    }
    return count == 1 ? found : NO_COLUMN;
}

bool accept_axis_set(const table_heading *input, const axis_set *set, const char *option,
                     const adviser *advice, failure *why)
{
    if (!set->has_rival && !set->unlike)
        return true;
    failure note;
    failure *text = set->tied ? why : &note;
    failure_set(text, EXIT_BAD_RUN, "%s: the coordinates %s ", input->title,
                set->tied ? "could be" : "are taken to be");
    mention_list(input, set->columns, set->count, text);
    if (set->has_rival) {
        bool angles = set->family == AXES_PLANE &&
                      read_axis_name(name_at(input, set->rival[0]), "").family == AXES_EARTH;
        failure_append(text, ", %s %s", set->tied ? "or" : "and not",
                       angles ? "the longitude and latitude " : "");
        mention_list(input, set->rival, 2, text);
    }
    failure_append(text, set->tied ? ", so give %s" : "; %s chooses others", option);
    if (!set->tied)
        give_note(advice, text);
    return !set->tied;
}
