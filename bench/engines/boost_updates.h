/* Boost.Geometry's R-tree, bulk-loaded, or filled and emptied one point at a time. */
#ifndef BENCH_BOOST_UPDATES_H
#define BENCH_BOOST_UPDATES_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct boost_updater {
    const char *name;
    /* Inserts 2-D points with their rows as ids. NULL on failure. */
    void *(*fill)(const double *points, size_t count);
    /* The same by packing, which needs all the points at once. */
    void *(*load)(const double *points, size_t count);
    /* Removes them again. False unless that leaves it empty. */
    bool (*empty)(void *tree, const double *points, size_t count);
    void (*release)(void *tree);
} boost_updater;

/* One for each setting that is tried. The last has no name. */
extern const boost_updater boost_updaters[];

#ifdef __cplusplus
}
#endif

#endif
