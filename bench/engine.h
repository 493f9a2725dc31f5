/* What the harness needs from a library that it measures. Each file in engines/ defines one. */
#ifndef BENCH_ENGINE_H
#define BENCH_ENGINE_H

#include <rangefold.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { MAX_LEAF_SIZES = 8 };

/* Rows of coordinates, one after the other. */
typedef struct point_set {
    const double *coordinates;
    size_t rows;
    int dimensions;
} point_set;

/* Settings to try. The harness builds an index with each and reports the fastest. */
typedef struct leaf_sizes {
    int count;
    int values[MAX_LEAF_SIZES];
} leaf_sizes;

typedef struct build_settings {
    int threads;
    int leaf_size;
    rf_isa isa; /* peers ignore it */
} build_settings;

/* A count gives a count for each range. A list is stored whole, as 64-bit offsets and ids that
 * ascend within each range, and goes to read_members(). OPERATION_NEAREST gives
 * only the batch's distances, in any order, and where the engine has them its ids. */
typedef enum operation {
    OPERATION_COUNT,
    OPERATION_LIST,
    OPERATION_NEAREST,
    OPERATION_KINDS
} operation;

enum { NEIGHBOURS = 10 };

/* Balls. Points within eps * radius of the boundary may go either way. */
typedef struct batch {
    point_set centres;
    double radius;
    double eps;
    int threads;
    double *distances; /* room for the neighbours of every range */
    int64_t *ids;
    const double *radii; /* if not NULL, one for each range */
    bool around_points;  /* the centres are all the index's points */
    bool digests;        /* a list leaves a digest of each range's ids as its first distance */
} batch;

static inline double radius_of(const batch *ranges, size_t row)
{
    return ranges->radii ? ranges->radii[row] : ranges->radius;
}

static inline void read_members(const batch *ranges, const int64_t *offsets, const int64_t *ids,
                                int64_t *results)
{
    for (size_t row = 0; row < ranges->centres.rows; row++) {
        results[row] = offsets[row + 1] - offsets[row];
        for (int64_t i = 0; ranges->digests && i < results[row]; i++) {
            ranges->distances[row * NEIGHBOURS] += (double)((i + 1) * ids[offsets[row] + i]);
        }
    }
}

/* Writes one result for each range, in the order of the ranges. */
typedef bool answer_function(const void *index, const batch *ranges, int64_t *results);

typedef struct footprint {
    size_t bytes;
    size_t build_bytes;
} footprint;

/* A function that fails says why on stderr and returns NULL or false. */
typedef struct engine {
    const char *name;
    const char *(*version)(void);
    bool is_peer;
    leaf_sizes leaves;
    void *(*build)(point_set points, const build_settings *settings); /* `points` outlive it */
    void (*release)(void *index);
    answer_function *answer[OPERATION_KINDS]; /* NULL for what the engine cannot do */
    footprint (*measure)(const void *index);  /* NULL if the engine does not tell */
    uint64_t dimensions;                      /* a bit for each that it takes; 0: any */
} engine;

extern const engine rangefold_engine;
extern const engine nanoflann_engine;
extern const engine cgal_engine;
extern const engine cgal_median_engine;
extern const engine boost_engine;
extern const engine textbook_engine;

/* The engines in this build, Rangefold first, and then NULL. */
extern const engine *const engines[];

#ifdef __cplusplus
}
#endif

#endif
