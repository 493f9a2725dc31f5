#include "driver/options/lengths.h"

#include "io/fields.h"
#include "io/numbers.h"

#include <rangefold.h>
#include <strings.h>

#define DEGREE (M_PI / 180 * RF_EARTH_RADIUS)

static const struct unit {
    const char *name;
    double metres;
    double per_degree; /* 0 unless it is an angle */
} units[] = {
    {"m", 1, 0},
    {"km", 1000, 0},
    {"mi", 1609.344, 0},
    {"ft", 0.3048, 0},
    {"nmi", 1852, 0},
    {"deg", DEGREE, 1},
    {"arcmin", DEGREE / 60, 60},
    {"arcsec", DEGREE / 3600, 3600},
};

static const struct unit *find_unit(span name)
{
    for (const struct unit *unit = units; unit < units + sizeof units / sizeof *units; unit++)
        if (span_length(name) == strlen(unit->name) &&
            strncasecmp(name.begin, unit->name, span_length(name)) == 0)
            return unit;
    return NULL;
}

double in_metres(double count, span unit)
{
    const struct unit *found = find_unit(unit);
    if (!found)
        return NAN;
    /* Degrees become radians first. Another order would round a radius differently. */
    return found->per_degree == 1 ? count * (M_PI / 180) * RF_EARTH_RADIUS : count * found->metres;
}

const char *unit_of_length(span label)
{
    const char *rest = parse_double(label.begin, label.end, &(double){0});
    const struct unit *found = find_unit(trimmed((span){rest, label.end}));
    return found ? found->name : NULL;
}

double units_per_degree(const char *unit)
{
    const struct unit *found = unit ? find_unit(span_of(unit)) : NULL;
    return found ? found->per_degree : 0;
}

bool parse_length(span label, double *value)
{
    const char *unit = parse_double(label.begin, label.end, value);
    if (unit && unit < label.end)
        *value = in_metres(*value, trimmed((span){unit, label.end}));
    return unit && !isnan(*value);
}

bool parse_lengths(const char *text, length_list *list)
{
    for (const char *at = text; list->count < MAX_LENGTHS; at++) {
        span item = trimmed((span){at, strchrnul(at, ',')});
        double value = 0;
        if (!parse_length(item, &value))
            return false;
        bool has_unit = unit_of_length(item) != NULL;
        list->has_unit |= has_unit;
        list->has_bare |= !has_unit && value != 0 && isfinite(value);
        list->values[list->count] = value;
        list->labels[list->count++] = item;
        at = strchrnul(at, ',');
        if (!*at)
            return true;
    }
    return false;
}
