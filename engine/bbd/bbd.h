/* The balanced box-decomposition tree of Arya and Mount, "Approximate Range Searching", section 2.
 */
#ifndef RF_ENGINE_BBD_BBD_H
#define RF_ENGINE_BBD_BBD_H

#include "engine/order/order.h"
#include "engine/tree/binary.h"

enum {
    /* Splitting goes on for this many levels without the count falling to 2/3. */
    RF_BBD_PATIENCE = 8,
    /* With a split that may be owed and the three stages of a centroid shrink, the count falls to
     * 2/3 within this many levels on every path. */
    RF_BBD_STRIDE = RF_BBD_PATIENCE + 4
};

/* Sorts the request's points into `sorted`, and builds the tree over them with the bucket size as
 * its leaf size. The caller releases tree->nodes. False, holding nothing, if memory runs out. */
bool rf_bbd_build(rf_order_request request, rf_points *sorted, rf_binary_tree *tree);

#endif
