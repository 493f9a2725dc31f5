/* A caller's rf_shape_tests, in the form that the kernels call. */
#ifndef RF_ENGINE_QUERY_SHAPES_CALLBACKS_H
#define RF_ENGINE_QUERY_SHAPES_CALLBACKS_H

#include "kernels/kernels.h"

#include <rangefold.h>

typedef struct rf_caller_tests {
    rf_callbacks callbacks; /* for ranges whose object is this struct */
    rf_shape_tests given;
} rf_caller_tests;

rf_status rf_read_tests(rf_caller_tests *tests, const rf_shape_tests *given);

#endif
