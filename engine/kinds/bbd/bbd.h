/* The balanced box-decomposition tree of Arya and Mount, "Approximate Range Searching", section 2.
 */
#ifndef RF_ENGINE_KINDS_BBD_BBD_H
#define RF_ENGINE_KINDS_BBD_BBD_H

#include "engine/kinds/tree/structure.h"

enum {
    /* Splitting goes on for this many levels without the count falling to 2/3. */
    RF_BBD_PATIENCE = 8,
    /* With a split that may be owed and the three stages of a centroid shrink, the count falls to
     * 2/3 within this many levels of the root, and again within as many of that node, and so on. */
    RF_BBD_STRIDE = RF_BBD_PATIENCE + 4
};

rf_construction rf_bbd_build;
extern const rf_structure rf_bbd_structure;

#endif
