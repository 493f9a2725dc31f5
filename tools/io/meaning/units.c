/* The units and senses that names state. Numbers are never converted by them here, so a name that
 * disagrees with how its numbers are taken gets a note. */
#include "io/meaning/line_radius.h"
#include "io/meaning/rows.h"

#include <string.h>

static const struct unit {
    const char *symbol;
    const char *spellings;
    bool is_angle;
    bool is_for_radii; /* on the globe the program converts a radius from it */
} units[] = {
    {"m", "m metre metres meter meters", false, true},
    {"km", "km kilometre kilometres kilometer kilometers", false, true},
    {"mi", "mi mile miles", false, true},
    {"ft", "ft foot feet", false, true},
    {"nmi", "nmi", false, true},
    {"deg", "deg degree degrees", true, true},
    {"cm", "cm centimetres centimeters", false, false},
    {"mm", "mm millimetres millimeters", false, false},
    {"um", "um micron microns μm", false, false},
    {"nm", "nm nanometres nanometers", false, false},
    {"inches", "inch inches", false, false},
    {"yards", "yd yard yards", false, false},
    {"pixels", "px pix pixel pixels", false, false},
    {"pc", "pc parsec parsecs", false, false},
    {"kpc", "kpc", false, false},
    {"Mpc", "mpc", false, false},
    {"radians", "rad rads radian radians", true, false},
    {"arcmin", "arcmin arcmins arcminute arcminutes", true, true},
    {"arcsec", "arcsec arcsecs arcsecond arcseconds", true, true},
    {"hours", "hr hrs hour hours", true, false},
    {"gon", "gon", true, false},
};

enum { UNIT_COUNT = sizeof units / sizeof *units };

const char *radius_unit(const char *name)
{
    bool is_length = has_word(name, "radius r rad distance dist buffer range reach");
    if (has_word(name, "nautical"))
        return is_length ? "nmi" : NULL;
    for (const struct unit *unit = units; unit < units + UNIT_COUNT; unit++)
        if (unit->is_for_radii && (is_spelled(name, "radius", unit->symbol) ||
                                   (is_length && has_word(name, unit->spellings))))
            return unit->symbol;
    return NULL;
}

/* A unit follows what it measures, so px alone is an axis, and rad alone a radius. */
static const char *stated_unit(const char *name, bool lengths, bool angles)
{
    name_words all = split_name(name);
    if (lengths && has_word(name, "nautical"))
        return "nmi";
    for (size_t place = all.count; place-- > 1;)
        for (const struct unit *unit = units; unit < units + UNIT_COUNT; unit++)
            if ((unit->is_angle ? angles : lengths) &&
                is_among(all.words[place].text, unit->spellings))
                return unit->symbol;
    return NULL;
}

static bool is_angle(const char *name)
{
    axis_name read = read_axis_name(name, "");
    return read.family > AXES_PLANE && read.rank <= RANK_DOUBTFUL;
}

/* An angle is in degrees unless its name says otherwise. NULL if the unit is unknown. */
static const char *unit_of_axis(const char *name)
{
    const char *unit = stated_unit(name, !is_angle(name), true);
    return unit || !is_angle(name) ? unit : "deg";
}

static bool differ(const char *unit, const char *other)
{
    return unit && other && strcmp(unit, other) != 0;
}

bool is_sky_unit(const char *unit)
{
    return unit && is_among(unit, "arcmin arcsec");
}

/* Axes such as ra_arcsec are offsets in a plane, where a radius in arcseconds fits as it is. */
bool unit_implies_globe(const axis_names *space, const char *unit)
{
    axis_family family = family_of_axes(space);
    if (!is_sky_unit(unit))
        return family == AXES_EARTH;
    return family > AXES_PLANE && !differ(unit_of_axis(space->names[0]), "deg") &&
           !differ(unit_of_axis(space->names[1]), "deg");
}

/* "west" or "south" if the name says that its numbers grow that way; else NULL. In the side of a
 * box such a word names the side, unless it stands with the unit. */
static const char *reversed_sense(const char *name, bool is_side)
{
    static const char *const senses[][2] = {{"west", "w west westward westwards"},
                                            {"south", "s south southward southwards"}};
    axis_name read = read_axis_name(name, "");
    if (read.family != AXES_EARTH || read.rank > RANK_DOUBTFUL)
        return NULL;
    name_words all = split_name(name);
    for (size_t i = 0; i < all.count; i++) {
        const name_word *word = &all.words[i];
        bool with_unit = word->in_brackets ||
                         (i > 0 && is_among(all.words[i - 1].text, "deg degree degrees positive"));
        /* A letter in front, as in s_lat, is as likely to stand for a start or a source. */
        if (is_among(word->text, senses[read.direction][1]) &&
            (with_unit || (!is_side && (i > 0 || word->text[1]))))
            return senses[read.direction][0];
    }
    return NULL;
}

static void note_sense(const char *title, const char *name, const char *sense,
                       const adviser *advice)
{
    failure note;
    failure_set(&note, 0,
                "%s: \"%.40s\" seems to count degrees %s, but is taken as it is, with east and "
                "north positive; negate it unless the other input counts the same way",
                title, name, sense);
    give_note(advice, &note);
}

static void note_not_degrees(const char *title, const char *name, const adviser *advice)
{
    failure note;
    failure_set(&note, 0, "%s: \"%.40s\" seems to be in %s, but is taken as degrees; convert it",
                title, name, unit_of_axis(name));
    give_note(advice, &note);
}

void note_point_units(const char *title, const axis_names *space, bool flat, const adviser *advice)
{
    bool noted = false;
    for (size_t axis = 0; axis < space->count; axis++) {
        const char *name = space->names[axis];
        const char *sense = reversed_sense(name, space->boxes);
        if (sense)
            note_sense(title, name, sense, advice);
        if (!noted && (space->globe || (flat && is_angle(name))) &&
            differ(unit_of_axis(name), "deg")) {
            note_not_degrees(title, name, advice);
            noted = true;
        }
    }
}

void note_mixed_units(const axis_names *space, const adviser *advice)
{
    const char *first = NULL;
    for (size_t axis = 0; axis < space->count; axis++) {
        const char *name = space->names[axis];
        const char *unit = stated_unit(name, !is_angle(name), false);
        if (first && differ(unit, stated_unit(first, true, false))) {
            failure note;
            failure_set(&note, 0,
                        "the axes \"%.40s\" and \"%.40s\" seem to have different units, but "
                        "distances take their numbers as they are; convert one of them",
                        first, name);
            give_note(advice, &note);
            return;
        }
        first = first || !unit ? first : name;
    }
}

static void note_other_unit(const row_search *search, const char *name, const char *unit,
                            const char *axis, const char *axis_unit)
{
    failure note;
    failure_set(&note, 0,
                "%s: \"%.40s\" seems to be in %s, and the points' \"%.40s\" in %s, but the numbers "
                "are compared as they are; convert one of them",
                search->input->title, name, unit, axis, axis_unit);
    give_note(search->advice, &note);
}

/* On the globe a radius is converted, and a unit beside longitude and latitude asks for that. */
static void note_radius_unit(const row_search *search, const char *name)
{
    const axis_names *space = search->space;
    const char *unit = radius_unit(name);
    if (space->globe || space->converts_radii ||
        (unit && !is_sky_unit(unit) && unit_implies_globe(space, unit)))
        return;
    unit = unit ? unit : stated_unit(name, true, true);
    const char *axis = space->names[0];
    const char *axis_unit = unit_of_axis(axis);
    /* Map grids are in metres, or else in feet. */
    bool is_grid = space->declared == AXES_PLANE || has_word(axis, "easting northing utm");
    if (!axis_unit && is_grid && differ(unit, "ft"))
        axis_unit = "m";
    if (differ(unit, axis_unit))
        note_other_unit(search, name, unit, axis, axis_unit);
}

void note_radius_column(const table_heading *queries, const axis_names *space,
                        const adviser *advice, size_t position)
{
    row_search search = {.input = queries, .space = space, .advice = advice};
    note_radius_unit(&search, name_at(queries, position));
}

void note_range_units(const row_search *search)
{
    const axis_names *space = search->space;
    const char *title = search->input->title;
    bool noted = false;
    for (size_t place = 0; !has_planes(search) && place < search->list->count; place++) {
        const char *name = name_at(search->input, search->list->positions[place]);
        size_t axis = axis_of_place(search, place);
        if (axis == space->count) {
            note_radius_unit(search, name);
            continue;
        }
        const char *ours = space->names[axis];
        const char *sense = reversed_sense(name, has_corners(search));
        if (sense && !reversed_sense(ours, space->boxes))
            note_sense(title, name, sense, search->advice);
        /* Angles against plane coordinates have a note of their own. */
        const char *unit = is_angle(ours) ? unit_of_axis(name) : stated_unit(name, true, true);
        if (noted || !differ(unit, space->globe ? "deg" : unit_of_axis(ours)))
            continue;
        noted = true;
        if (space->globe)
            note_not_degrees(title, name, search->advice);
        else
            note_other_unit(search, name, unit, ours, unit_of_axis(ours));
    }
}
