#include "driver/job/read/sky.h"

#include "driver/job/read/steps.h"

static const char *sky_unit_among(const length_list *list)
{
    for (size_t i = 0; list->has_unit && i < list->count; i++) {
        const char *unit = unit_of_length(list->labels[i]);
        if (is_sky_unit(unit))
            return unit;
    }
    return NULL;
}

const char *sky_unit_of(const job_inputs *inputs)
{
    const settings *given = inputs->given;
    const char *units[] = {sky_unit_among(&given->radii),
                           inputs->radii_have_unit ? unit_of_radii(inputs) : NULL,
                           sky_unit_among(&given->bandwidth)};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (is_sky_unit(units[i]))
            return units[i];
    return NULL;
}

const char *any_sky_unit(const job_inputs *inputs)
{
    const char *unit = sky_unit_of(inputs);
    unit = unit ? unit : sky_unit_among(&inputs->given->abs_eps);
    return unit || !inputs->given->grid.width ? unit : sky_unit_among(&inputs->given->cell);
}

/* The least count of a unit that reaches the distance when it is converted as a radius is. The
 * quotient may be one step off, and would then miss its own point, or exceed the radius. */
static double count_reaching(double metres, double unit)
{
    double count = metres / unit;
    if (count * unit < metres)
        return nextafter(count, INFINITY);
    double less = nextafter(count, 0);
    return less * unit >= metres ? less : count;
}

void convert_distances(const job_inputs *inputs, double *distances, size_t count)
{
    const char *name = sky_unit_of(inputs);
    double unit = name ? in_metres(1, span_of(name)) : 0;
    for (size_t i = 0; name && i < count; i++)
        distances[i] = count_reaching(distances[i], unit);
}
