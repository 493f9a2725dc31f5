#include "driver/job/read/units.h"

#include "io/converter/systems.h"
#include "io/crs.h"
#include "io/numbers.h"

#define SCALE_TOLERANCE 0.01

bool has_linear_unit(const char *crs)
{
    crs_summary summary = crs_summarise(crs);
    return summary.kind == CRS_PROJECTED || summary.unit > 0;
}

double in_map_units(double count, span unit, double metres)
{
    return in_metres(1, unit) == metres ? count : in_metres(count, unit) / metres;
}

bool convert_length(span label, double metres, double *value, failure *why)
{
    double count = 0;
    parse_double(label.begin, label.end, &count);
    const char *unit = unit_of_length(label);
    if (units_per_degree(unit) > 0)
        return FAIL_USAGE(why, "%.*s is an angle, but the points are in a projected system",
                          (int)span_length(label), label.begin);
    *value = unit ? in_map_units(count, span_of(unit), metres) : count;
    return true;
}

bool convert_lengths(length_list *list, double metres, failure *why)
{
    for (size_t i = 0; list->has_unit && i < list->count; i++)
        if (!convert_length(list->labels[i], metres, &list->values[i], why))
            return false;
    list->has_bare |= list->has_unit;
    list->has_unit = false;
    return true;
}

void note_scale(const char *name, const char *crs, const double *low, const double *high)
{
    double scales[2];
    if (find_scales(crs, (double[]){low[0], low[1], high[0], high[1]}, scales) &&
        (scales[0] < 1 - SCALE_TOLERANCE || scales[1] > 1 + SCALE_TOLERANCE))
        tell_user("%s: lengths are measured on the map, and at these points the scale of %s is "
                  "%.3g to %.3g times that of the ground; for true distances, reproject them to a "
                  "local system or to longitude and latitude",
                  name, crs_summarise(crs).name, scales[0], scales[1]);
}
