#include "engine.h"

const engine *const engines[] = {
    &rangefold_engine,
#ifdef HAVE_PEER_nanoflann
    &nanoflann_engine,
#endif
#ifdef HAVE_PEER_cgal
    &cgal_engine,      &cgal_median_engine,
#endif
#ifdef HAVE_PEER_boost
    &boost_engine,
#endif
    &textbook_engine,  NULL,
};
