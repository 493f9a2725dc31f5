/* Rangefold: bulk geometric range queries.
 *
 * Build an index over points once, then ask it about batches of ranges:
 *
 *     rf_index *index;
 *     rf_index_build(rf_doubles(xy, n, 2), NULL, &index);
 *     rf_ranges discs = rf_balls(rf_doubles(centres, m, 2), 0.5);
 *     rf_count(index, &discs, NULL, counts);
 *     rf_index_free(index);
 *
 * Ownership. Arrays belong to the caller and are read only during the call that takes them.
 * Threads. Indexes and weights are immutable; any number of threads may query them at once.
 * Failure. A call that can fail returns a status, and rf_last_error() says why. The library never
 *   prints, exits or aborts. Input is checked before the first result is written.
 * Growth. A struct that starts with `size` may gain fields at its end, so make it with its
 *   function. Zero is the default of every other field, and NULL stands for all defaults.
 */
#ifndef RANGEFOLD_H
#define RANGEFOLD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define RF_API __attribute__((visibility("default")))
#else
#define RF_API
#endif

#define RF_VERSION "0.1.0"

#define RF_MAX_DIMENSIONS 32
#define RF_MAX_ROWS 4000000000U /* points in an index, and ranges in a batch */
#define RF_MAX_COORDINATE 1e150 /* in magnitude: squared distances must stay finite */
#define RF_MAX_LEAF_SIZE 64
#define RF_MAX_THREADS 1024

/* The version of the library that is linked, as RF_VERSION spells it. */
RF_API const char *rf_version(void);

/* ---- Errors ---------------------------------------------------------------------------------- */

typedef enum rf_status {
    RF_OK = 0,
    RF_ERROR_ARGUMENT,    /* a missing pointer, a wrong array shape, an option out of range */
    RF_ERROR_DATA,        /* a bad value in a row of points, weights or ranges */
    RF_ERROR_MEMORY,      /* an allocation failed, or max_memory would be exceeded */
    RF_ERROR_LIMIT,       /* more rows or dimensions than an index holds; a sum could overflow */
    RF_ERROR_UNSUPPORTED, /* this processor, or this kind of index, cannot do it */
    RF_ERROR_CANCELLED    /* a callback asked to stop */
} rf_status;

/* The array that an error is about. */
typedef enum rf_input {
    RF_INPUT_NONE = 0,
    RF_INPUT_POINTS,
    RF_INPUT_WEIGHTS,
    RF_INPUT_RANGES,
    RF_INPUT_RADII
} rf_input;

typedef struct rf_error {
    rf_status status;
    rf_input input;
    int64_t row;         /* the first bad row, from 0; -1 if the error is not about a row */
    int column;          /* from 0; -1 if the error is not about a column */
    const char *cause;   /* "the coordinate is NaN" */
    const char *message; /* "points, row 7, column 1: the coordinate is NaN" */
} rf_error;

/* The calling thread's latest failure. Never NULL; valid until that thread's next failure. */
RF_API const rf_error *rf_last_error(void);

/* ---- Arrays ---------------------------------------------------------------------------------- */

typedef enum rf_type { RF_FLOAT64 = 0, RF_FLOAT32, RF_INT64 } rf_type;

/* A view of a table of numbers. Strides are in bytes and may be zero or negative, and elements
 * need no alignment, so a view can pick fields out of packed records or column-major storage. */
typedef struct rf_array {
    const void *data;
    rf_type type;
    size_t rows;
    size_t columns;
    ptrdiff_t row_stride;
    ptrdiff_t column_stride;
} rf_array;

/* A view of rows that lie one after the other. */
static inline rf_array rf_packed(const void *data, rf_type type, size_t rows, size_t columns)
{
    ptrdiff_t element = type == RF_FLOAT32 ? 4 : 8;
    rf_array array = {data, type, rows, columns, element * (ptrdiff_t)columns, element};
    return array;
}

static inline rf_array rf_doubles(const double *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_FLOAT64, rows, columns);
}

static inline rf_array rf_floats(const float *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_FLOAT32, rows, columns);
}

static inline rf_array rf_integers(const int64_t *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_INT64, rows, columns);
}

/* ---- The machine ----------------------------------------------------------------------------- */

typedef enum rf_isa {
    RF_ISA_AUTO = 0,
    RF_ISA_SCALAR,
    RF_ISA_AVX2,
    RF_ISA_AVX512,
    RF_ISA_NEON
} rf_isa;

/* Whether this build has kernels for `isa` and this processor can run them. */
RF_API bool rf_isa_available(rf_isa isa);
/* What RF_ISA_AUTO chooses. */
RF_API rf_isa rf_isa_best(void);
/* "auto", "scalar", "avx2", "avx512" or "neon"; NULL for any other value. */
RF_API const char *rf_isa_name(rf_isa isa);
/* What `threads = 0` means: the cores that the process may use, or OMP_NUM_THREADS if lower. */
RF_API int rf_default_threads(void);

/* A caller's own memory. Set both functions or neither. `allocate` returns NULL on failure;
 * `alignment` is a power of two. They run only on threads that call into the library. */
typedef struct rf_allocator {
    void *(*allocate)(void *context, size_t bytes, size_t alignment);
    void (*release)(void *context, void *block, size_t bytes);
    void *context;
} rf_allocator;

/* ---- Indexes --------------------------------------------------------------------------------- */

typedef struct rf_index rf_index;

typedef enum rf_kind { RF_KIND_BBD = 0 } rf_kind;

typedef struct rf_build_options {
    size_t size;
    rf_kind kind;
    rf_isa isa;             /* the kernels that every query on this index runs */
    int threads;            /* for the build, and for later calls that name no number */
    int leaf_size;          /* most distinct points in a leaf, 1 to RF_MAX_LEAF_SIZE */
    size_t max_memory;      /* cap in bytes on the index, its weights and all scratch; 0: none */
    rf_allocator allocator; /* serves the index, its weights and its batches */
} rf_build_options;

static inline rf_build_options rf_build_defaults(void)
{
    rf_build_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* Indexes a copy of `points`: one row a point, one column an axis. A point's id is its row.
 * Coordinates are finite and at most RF_MAX_COORDINATE in magnitude. There may be no rows.
 * On failure *index is NULL. */
RF_API rf_status rf_index_build(rf_array points, const rf_build_options *options, rf_index **index);

/* Free an index's weights first. NULL is allowed. */
RF_API void rf_index_free(rf_index *index);

/* About the most memory that building an index of this size holds at once. */
RF_API size_t rf_build_bytes(size_t points, int dimensions, const rf_build_options *options);

/* Owned by the index; later versions may append fields. */
typedef struct rf_index_info {
    rf_kind kind;
    rf_isa isa;
    int dimensions;
    int depth; /* levels of the binary tree */
    size_t points;
    size_t nodes; /* of the flattened tree, with up to 16 children each */
    size_t leaves;
    size_t shrinks;                /* shrink nodes of the binary tree with points on both sides */
    size_t bytes;                  /* held now, weights aside */
    size_t build_bytes;            /* the most held at once while building */
    double low[RF_MAX_DIMENSIONS]; /* the bounding box; zeros without points */
    double high[RF_MAX_DIMENSIONS];
} rf_index_info;

RF_API const rf_index_info *rf_index_describe(const rf_index *index);

/* ---- Weights --------------------------------------------------------------------------------- */

/* One value for each point of an index, with its aggregate for every subtree. */
typedef struct rf_weights rf_weights;

/* Copies `values`: one column, a row for each point, finite. RF_INT64 values make integer weights,
 * the others floating-point ones. The index is not changed, and takes any number of weights.
 * On failure *weights is NULL. */
RF_API rf_status rf_weights_attach(const rf_index *index, rf_array values, rf_weights **weights);

/* NULL is allowed. */
RF_API void rf_weights_free(rf_weights *weights);

/* ---- Ranges ---------------------------------------------------------------------------------- */

/* What a row of a batch holds, in d dimensions, and when a point p is inside. All arithmetic is
 * in double, in axis order, without fused multiply-add. */
typedef enum rf_shape {
    RF_SHAPE_BALL = 0, /* a centre c: sqrt(sum (p - c)^2) <= radius */
    RF_SHAPE_CUBE,     /* a centre c: |p - c| <= radius on every axis */
    RF_SHAPE_BOX       /* d lows, then d highs, which may be infinite: low <= p <= high */
} rf_shape;

/* A batch of ranges of one shape. */
typedef struct rf_ranges {
    size_t size;
    rf_shape shape;
    rf_array rows; /* one row a range */

    /* Balls and cubes. A radius is at least 0 and may be infinite. */
    bool around_points; /* range i is centred on the index's point i, and `rows` is not read */
    double radius;      /* of every range, unless `radii` has columns */
    rf_array radii;     /* one column, a row for each range */
} rf_ranges;

static inline rf_ranges rf_ranges_of(rf_shape shape, rf_array rows)
{
    rf_ranges ranges;
    memset(&ranges, 0, sizeof ranges);
    ranges.size = sizeof ranges;
    ranges.shape = shape;
    ranges.rows = rows;
    return ranges;
}

static inline rf_ranges rf_balls(rf_array centres, double radius)
{
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_BALL, centres);
    ranges.radius = radius;
    return ranges;
}

static inline rf_ranges rf_balls_around_points(double radius)
{
    rf_ranges ranges = rf_balls(rf_doubles(NULL, 0, 0), radius);
    ranges.around_points = true;
    return ranges;
}

static inline rf_ranges rf_boxes(rf_array corners)
{
    return rf_ranges_of(RF_SHAPE_BOX, corners);
}

/* ---- Queries --------------------------------------------------------------------------------- */

/* Told how many of a batch's ranges are done, on the thread that made the call, the last time
 * with done == total. Return false to cancel; the results are then unspecified. */
typedef bool rf_progress(void *context, size_t done, size_t total);

/* The work that a batch did. Asking for it makes the batch slower; not asking costs nothing. */
typedef struct rf_counters {
    size_t size;
    uint64_t nodes_visited;  /* flattened nodes whose children were classified */
    uint64_t cells_visited;  /* those children */
    uint64_t leaves_visited; /* leaves whose points were tested */
    uint64_t points_tested;
} rf_counters;

static inline rf_counters rf_no_counters(void)
{
    rf_counters counters;
    memset(&counters, 0, sizeof counters);
    counters.size = sizeof counters;
    return counters;
}

typedef struct rf_query_options {
    size_t size;

    /* Slack: points this near the boundary may go either way, and all others are right. Set at
     * most one; with neither, answers are exact. A radius of 0 is always exact. */
    double eps;     /* 0 to 1, times a ball's radius or, axis by axis, a box's half side */
    double abs_eps; /* a Euclidean distance; the only slack for an unbounded range */

    bool open;            /* leave out the boundary: every comparison is strict */
    int threads;          /* 0: as the index was built */
    size_t result_stride; /* elements from one range's results to the next one's; 0: packed */
    rf_progress *progress;
    void *progress_context;
    rf_counters *counters; /* overwritten, if not NULL */
} rf_query_options;

static inline rf_query_options rf_query_defaults(void)
{
    rf_query_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* Each query call writes one result for each range, in the order of the ranges.
 *
 * Exact counts and integer sums are the same on every instruction set and thread count.
 * Approximate answers and floating-point sums are the same on every run and thread count.
 * A batch of up to RF_SMALL_BATCH ranges allocates nothing, and a batch of one starts no thread. */
#define RF_SMALL_BATCH 64

RF_API rf_status rf_count(const rf_index *index, const rf_ranges *ranges,
                          const rf_query_options *options, int64_t *counts);

/* Sums of floating-point weights; 0 for an empty range. Fails with RF_ERROR_LIMIT if the positive
 * weights, or the negative ones, overflow when all are added. */
RF_API rf_status rf_sum(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                        const rf_query_options *options, double *sums);

/* The same for integer weights, without rounding. */
RF_API rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights,
                              const rf_ranges *ranges, const rf_query_options *options,
                              int64_t *sums);

#ifdef __cplusplus
}
#endif

#endif
