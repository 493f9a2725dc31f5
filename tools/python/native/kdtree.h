/* The native half of KDTree. Its calls take arrays that are packed already, and make no notes, so
 * that a small query costs little more than its search. */
#ifndef RANGEFOLD_KDTREE_H
#define RANGEFOLD_KDTREE_H

#include "native.h"

typedef struct kd_tree {
    rf_index *index; /* NULL if the points have more axes than an index takes */
    double *columns; /* the points axis by axis, for scans; NULL if there are too many */
    Py_buffer points, periods;
    size_t size, dimensions;
} kd_tree;

/* In the order of rf_metric_name. */
typedef enum kd_norm { NORM_EUCLIDEAN, NORM_MANHATTAN, NORM_CHEBYSHEV } kd_norm;

/* A batch of balls. The request's rows are the centres, even for balls around the points. */
typedef struct kd_search {
    request asked;
    const kd_tree *tree;
    kd_norm norm;
    bool scans; /* every point is measured, and the index is not asked */
} kd_search;

/* The arguments that every query starts with. CENTRES is an array, a tree, or None for balls around
 * the tree's own points. RADII is a float or an array. */
enum { KD_TREE, KD_CENTRES, KD_RADII, KD_P, KD_EPS, KD_THREADS, KD_COMMON };

/* Reads those arguments into zeros, and expects `more` after them. Close the search even if this
 * fails. */
bool open_search(kd_search *s, PyObject *const *arguments, Py_ssize_t given, Py_ssize_t more);
void close_search(kd_search *s);

/* Lets the balls err outwards by up to the search's eps. */
void loosen_balls(kd_search *s);

/* Makes the call, whose request is the search's own. Returns false if it raised. */
bool run_search(kd_search *s, library_call *call, void *context);

static inline const kd_search *search_of(const request *asked)
{
    return (const kd_search *)asked;
}

/* ---- Scans: the library's exact answers, found by measuring every point ---- */

/* One block holds the offsets, then room for `room` ids, and then for as many distances. */
typedef struct scanned_list {
    int64_t *offsets, *ids;
    double *distances;
    size_t room;
} scanned_list;

rf_status scan_nearest(const kd_search *s, size_t k, double *distances, int64_t *ids);
rf_status scan_counts(const kd_search *s, int64_t *counts);
/* Around the points, it lists only the ids above the row. The caller frees the list's offsets. */
rf_status scan_list(const kd_search *s, scanned_list *list);
/* Adds to `counts` and `products`, which have a place for each radius. Weights may be NULL. */
rf_status scan_pairs(const kd_search *s, const double *centre_weights, const double *weights,
                     int64_t *counts, double *products);

#endif
