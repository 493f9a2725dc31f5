#include "driver/options/lengths.h"

#include "io/fields.h"
#include "io/numbers.h"

#include <rangefold.h>
#include <strings.h>

const char *const unit_names[] = {"m", "km", "mi", "ft", "nmi", "deg", NULL};

double in_metres(double count, span unit)
{
    const double metres[] = {count,          count * 1000, count * 1609.344,
                             count * 0.3048, count * 1852, count * (M_PI / 180) * RF_EARTH_RADIUS};
    for (size_t i = 0; unit_names[i]; i++)
        if (span_length(unit) == strlen(unit_names[i]) &&
            strncasecmp(unit.begin, unit_names[i], span_length(unit)) == 0)
            return metres[i];
    return NAN;
}

bool parse_lengths(const char *text, length_list *list)
{
    for (const char *at = text; list->count < MAX_LENGTHS; at++) {
        span item = trimmed((span){at, strchrnul(at, ',')});
        double value = 0;
        const char *unit = parse_double(item.begin, item.end, &value);
        if (unit && unit < item.end)
            value = in_metres(value, trimmed((span){unit, item.end}));
        if (!unit || isnan(value))
            return false;
        list->has_unit |= unit < item.end;
        list->has_bare |= unit == item.end && value != 0 && isfinite(value);
        list->values[list->count] = value;
        list->labels[list->count++] = item;
        at = strchrnul(at, ',');
        if (!*at)
            return true;
    }
    return false;
}
