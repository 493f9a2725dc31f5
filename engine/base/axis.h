/* Sorting by one coordinate. */
#ifndef RF_ENGINE_BASE_AXIS_H
#define RF_ENGINE_BASE_AXIS_H

#include "engine/base/order.h"

/* Writes the request's coordinates on an axis in ascending order, with their ids. Equal ones are in
 * the order of their ids. False if memory runs out. */
bool rf_sort_axis(const rf_order_request *request, int axis, double *keys, uint32_t *ids);

#endif
