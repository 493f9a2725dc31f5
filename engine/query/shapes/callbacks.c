#include "engine/query/shapes/callbacks.h"

#include "engine/base/error.h"

#include <math.h>

static const rf_shape_tests *tests_of(const rf_range *range, rf_custom_range *shown)
{
    const rf_caller_tests *tests = range->object;
    *shown = (rf_custom_range){range->row, range->numbers, tests->given.context};
    return &tests->given;
}

static bool contains(const rf_range *range, const double *point)
{
    rf_custom_range shown;
    return tests_of(range, &shown)->contains(&shown, point);
}

static bool within(const rf_range *range, const double *low, const double *high, double slack)
{
    rf_custom_range shown;
    const rf_shape_tests *tests = tests_of(range, &shown);
    return tests->within && tests->within(&shown, low, high, slack);
}

static bool clear(const rf_range *range, const double *low, const double *high, double slack)
{
    rf_custom_range shown;
    const rf_shape_tests *tests = tests_of(range, &shown);
    return tests->clear && tests->clear(&shown, low, high, slack);
}

static double half_extent(const rf_range *range)
{
    rf_custom_range shown;
    const rf_shape_tests *tests = tests_of(range, &shown);
    return tests->half_extent ? tests->half_extent(&shown) : INFINITY;
}

rf_status rf_read_tests(rf_caller_tests *tests, const rf_shape_tests *given)
{
    *tests = (rf_caller_tests){.callbacks = {contains, within, clear, half_extent}};
    RF_TRY(rf_read_sized(&tests->given, sizeof tests->given, given, "rf_shape_tests"));
    if (!tests->given.contains)
        return rf_fail(RF_ERROR_ARGUMENT, "a custom shape needs its test for points");
    return RF_OK;
}
