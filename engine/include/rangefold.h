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
 * Terms. An index is a searchable copy of the points. A point's id is its row among them, from 0.
 *   A range is a region, such as a disc, and a batch is many ranges of one shape. A weight is a
 *   value that each point carries. A fold is what is computed from the points in a range, such as
 *   their count or the sum of their weights. Slack is a zone along a range's boundary whose points
 *   may go either way; without slack, answers are exact.
 * Parameters. In every query, `index` holds the points, `ranges` is the batch, `weights` were
 *   attached to that index, and `options` may be NULL for the defaults. The caller allocates the
 *   arrays that take results. A `context` is the caller's own pointer, passed on to its callback.
 * Ownership. Arrays belong to the caller and are read only during the call that takes them.
 * Threads. Any number of threads may query an index at once. A call that changes one, which takes
 *   it without `const`, must not overlap any other call on it or on its weights.
 * Failure. A call that can fail returns a status, and rf_last_error() says why. The library never
 *   prints, exits or aborts. Input is checked before the first result is written.
 * The host. Calls work in the default floating-point environment, and give the caller's modes and
 *   flags back. Progress, consumer and writer callbacks run in the caller's; the others in the
 *   default one. If the system refuses a thread, fewer do the work. A child of fork() may use every
 *   index that no call was changing, but must not return from a callback in which it was forked.
 * Growth. A struct that starts with `size` may gain fields at its end, so make it with its
 *   function. Zero is the default of every other field, and NULL stands for all defaults.
 *   Enumerations may gain values. Nothing that is here changes or goes.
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

#define RF_VERSION "1.1.0"

#define RF_MAX_DIMENSIONS 32
#define RF_MAX_SKETCH_DIMENSIONS 4
#define RF_MAX_ROWS 4000000000U    /* points in an index, and ranges in a batch */
#define RF_MAX_COORDINATE 1e150    /* in magnitude: squared distances must stay finite */
#define RF_MAX_VERTICES 1000000000 /* in one set of polygons */
#define RF_MAX_LEAF_SIZE 64
#define RF_MAX_THREADS 1024

/* The version of the library that is linked, as RF_VERSION spells it. */
RF_API const char *rf_version(void);

/* ---- Errors ---------------------------------------------------------------------------------- */

/* Use these to learn why a call failed. Every call that can fail returns an rf_status, and the
 * details are kept for the calling thread. */

/* What a call that can fail returns. */
typedef enum rf_status {
    RF_OK = 0,
    RF_ERROR_ARGUMENT,    /* a missing pointer, a wrong array shape, an option out of range */
    RF_ERROR_DATA,        /* a bad value in a row of points, weights or ranges */
    RF_ERROR_MEMORY,      /* an allocation failed, or max_memory would be exceeded */
    RF_ERROR_LIMIT,       /* more rows or dimensions than an index holds; a sum could overflow */
    RF_ERROR_UNSUPPORTED, /* this processor, or this kind of index, cannot do it */
    RF_ERROR_CANCELLED,   /* a callback asked to stop */
    RF_ERROR_FILE,        /* the system refused to read or write a file */
    RF_ERROR_FORMAT       /* a saved index is truncated, damaged, or from a newer version */
} rf_status;

/* The array that an error is about. */
typedef enum rf_input {
    RF_INPUT_NONE = 0,
    RF_INPUT_POINTS,
    RF_INPUT_WEIGHTS,
    RF_INPUT_RANGES,
    RF_INPUT_RADII,
    RF_INPUT_IDS,
    RF_INPUT_LABELS
} rf_input;

/* The details of a failure. Later versions may append fields. */
typedef struct rf_error {
    rf_status status;
    rf_input input;
    int64_t row;         /* the first bad row, from 0; -1 if the error is not about a row */
    int column;          /* from 0; -1 if the error is not about a column */
    const char *cause;   /* "the coordinate is NaN" */
    const char *message; /* "points, row 7, column 1: the coordinate is NaN" */
    int system_error;    /* the errno behind RF_ERROR_FILE, or 0 */
} rf_error;

/* The calling thread's latest failure. Never NULL; valid until that thread's next failure. */
RF_API const rf_error *rf_last_error(void);

/* ---- Arrays ---------------------------------------------------------------------------------- */

/* Use an rf_array to hand the library a table of numbers, such as points or weights, where it lies
 * in memory. Making a view copies nothing. In each function here, `data` is the first number of the
 * table, which has `rows` rows of `columns` numbers. */

/* The type of an array's numbers: double, float or int64_t. */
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

/* A view of rows that lie one after the other, with numbers of the given `type`. */
static inline rf_array rf_packed(const void *data, rf_type type, size_t rows, size_t columns)
{
    ptrdiff_t element = type == RF_FLOAT32 ? 4 : 8;
    rf_array array = {data, type, rows, columns, element * (ptrdiff_t)columns, element};
    return array;
}

/* A view of packed rows of doubles. */
static inline rf_array rf_doubles(const double *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_FLOAT64, rows, columns);
}

/* A view of packed rows of floats. */
static inline rf_array rf_floats(const float *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_FLOAT32, rows, columns);
}

/* A view of packed rows of 64-bit integers. */
static inline rf_array rf_integers(const int64_t *data, size_t rows, size_t columns)
{
    return rf_packed(data, RF_INT64, rows, columns);
}

/* ---- The machine ----------------------------------------------------------------------------- */

/* Use these to see or choose the instruction set, threads and memory that an index works with. The
 * defaults suit most programs. */

/* An instruction set. The library has its inner loops, the kernels, once for each. */
typedef enum rf_isa {
    RF_ISA_AUTO = 0,
    RF_ISA_SCALAR,
    RF_ISA_AVX2,
    RF_ISA_AVX512,
    RF_ISA_NEON
} rf_isa;

/* Whether this build has kernels for `isa` and this processor can run them. */
RF_API bool rf_isa_available(rf_isa isa);

/* The instruction set that RF_ISA_AUTO chooses on this processor. */
RF_API rf_isa rf_isa_best(void);

/* The name of `isa`: "auto", "scalar", "avx2", "avx512" or "neon"; NULL for any other value. */
RF_API const char *rf_isa_name(rf_isa isa);
/* What `threads = 0` means: the cores that the process may use, or its container's quota of them,
 * or OMP_NUM_THREADS, whichever is least. */
RF_API int rf_default_threads(void);
/* The cores that the container's quota of processor time can keep busy, rounded up; 0 if there is
 * no quota. Processes that share a container can divide that number among themselves. */
RF_API int rf_container_cores(void);
/* The bytes that the system has available, or the container if that is less; SIZE_MAX if unknown.
 */
RF_API size_t rf_free_memory(void);

/* Where an index lies on a machine with several NUMA nodes. Unless that is RF_NUMA_OFF, a batch
 * binds its threads to nodes while it runs, and weights are interleaved. What does not fit, or what
 * the system refuses, falls back to the next in this list. */
typedef enum rf_numa {
    RF_NUMA_AUTO = 0,   /* replicate; off with a small index, one thread or a caller's allocator */
    RF_NUMA_REPLICATE,  /* a copy on each node */
    RF_NUMA_INTERLEAVE, /* one copy, spread over the nodes */
    RF_NUMA_OFF         /* where it was built */
} rf_numa;

/* A caller's own memory. Set both functions or neither. `allocate` returns NULL on failure;
 * `alignment` is a power of two. They run only on threads that call into the library. */
typedef struct rf_allocator {
    void *(*allocate)(void *context, size_t bytes, size_t alignment);
    void (*release)(void *context, void *block, size_t bytes);
    void *context;
} rf_allocator;

/* ---- Indexes --------------------------------------------------------------------------------- */

/* Use rf_index_build first: every query needs an index. Build one for a set of points, ask it any
 * number of batches, and free it with rf_index_free. */

/* Points made ready for queries. */
typedef struct rf_index rf_index;

/* The data structure behind an index. Exact answers are the same from every kind. What a kind lacks
 * fails with RF_ERROR_UNSUPPORTED. */
typedef enum rf_kind {
    RF_KIND_BBD = 0,    /* every shape, space and call */
    RF_KIND_KD,         /* the same, with median splits */
    RF_KIND_RANGE_TREE, /* boxes and cubes in 1-D and 2-D: exact count, any, sum, mean and list */
    RF_KIND_TRIE,       /* boxes and cubes: those calls, min and max; rf_insert and rf_remove */
    RF_KIND_TRADEOFF,   /* in 2-D and 3-D: a BBD-tree, and tables for balls with slack */
    RF_KIND_SKETCH      /* made by rf_sketch_create */
} rf_kind;

/* The name of `kind`: "bbd", "kd", "range-tree", "trie", "tradeoff" or "sketch"; NULL for any other
 * value. */
RF_API const char *rf_kind_name(rf_kind kind);

/* How an index is built, and the space that its points lie in. Start from rf_build_defaults. */
typedef struct rf_build_options {
    size_t size;
    rf_kind kind;
    rf_isa isa;             /* the kernels that every query on this index runs */
    int threads;            /* for the build, and for later calls that name no number */
    int leaf_size;          /* most distinct points in a leaf, 1 to RF_MAX_LEAF_SIZE */
    size_t max_memory;      /* cap in bytes on the index, its weights and all scratch; 0: none */
    rf_allocator allocator; /* serves the index, its weights and its batches */

    /* If not 0, the points are longitude, from -360 to 360, and latitude, in degrees. Balls,
     * neighbours and abs_eps then go by great-circle distance in the unit of this radius. A box
     * whose low longitude is above its high one crosses the antimeridian. Boxes and polygons have
     * straight edges in degrees. What is near lines or polygons goes by great-circle arcs. Of the
     * other shapes only custom ones are taken. */
    double sphere_radius;

    /* An axis whose period is not 0 wraps around. Coordinates on it are wrapped to from 0 up to the
     * period, and distances go the shorter way. Takes balls, cubes, boxes, custom shapes and what
     * is near lines or polygons. */
    double periods[RF_MAX_DIMENSIONS];

    rf_numa numa;

    /* Each row is a box, as its lows and then its highs, and stands for a point of twice the
     * dimensions. Ranges are boxes or cubes, and hold the stored boxes that they meet. Slack grows
     * or shrinks the range. Boxes around the points are the stored ones. */
    bool boxes;

    /* For RF_KIND_TRADEOFF. Its tables answer counts, sums, means and k-th neighbours in balls that
     * have this relative slack or more, and its tree all else. Their size is found before they are
     * made, and rf_build_bytes leaves them out. */
    double eps; /* 0.001 to 0.5 */
    /* 2 to 1 / eps: larger is faster; 0: the largest that fits max_memory, or 2 GiB */
    double gamma;
    double least_radius, most_radius; /* to cover; zeros: all whose balls hold many points */
    size_t weight_columns; /* to leave room for: each has tables twice the size of the index's */
} rf_build_options;

#define RF_EARTH_RADIUS 6371008.8 /* the mean, in metres */

/* The options that NULL stands for: a BBD-tree in flat space, with the default threads. */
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

/* Frees an index or a sketch. Free its weights and categories first. NULL is allowed. */
RF_API void rf_index_free(rf_index *index);

/* About the most bytes held at once while an index of so many `points` and `dimensions` is built
 * with these options. */
RF_API size_t rf_build_bytes(size_t points, int dimensions, const rf_build_options *options);

/* A caller's own bytes, such as weights, that are saved with an index. */
typedef struct rf_attachment {
    const char *name; /* of up to RF_MAX_NAME bytes */
    const void *data; /* in an opened index, aligned as the index's own bytes are, up to 64 */
    size_t bytes;
} rf_attachment;

#define RF_MAX_NAME 119
#define RF_MAX_ATTACHMENTS 65536

/* What an index holds, and how it was built. Owned by the index; later versions may append
 * fields. */
typedef struct rf_index_info {
    rf_kind kind;
    rf_isa isa;
    int dimensions;
    int depth; /* levels of the binary tree or the range tree; 0 for a trie */
    size_t points;
    size_t nodes; /* of the flattened tree, with up to 16 children each, or of the trie */
    size_t leaves;
    size_t shrinks;                /* shrink nodes of the binary tree with points on both sides */
    size_t bytes;                  /* held now, weights aside */
    size_t build_bytes;            /* the most held at once while building */
    double low[RF_MAX_DIMENSIONS]; /* the bounding box; zeros without points */
    double high[RF_MAX_DIMENSIONS];
    double sphere_radius;
    double periods[RF_MAX_DIMENSIONS];
    const rf_attachment *attachments; /* of an index that was opened */
    size_t attachment_count;
    rf_numa numa; /* what was done; never RF_NUMA_AUTO */
    int numa_nodes;
    bool boxes;                             /* its points are boxes, of half its dimensions */
    size_t next_id;                         /* above every id that it has held */
    const struct rf_sketch_options *sketch; /* NULL unless it is one; low and high are its domain */
    bool integer_weights;                   /* of a sketch: all that it was given were */
    double eps, gamma, least_radius, most_radius; /* of a tradeoff index */
} rf_index_info;

/* The size, bounding box, space and attachments of an index. */
RF_API const rf_index_info *rf_index_describe(const rf_index *index);

/* How often the system has refused to bind this index's memory, or a thread of its batches. */
RF_API size_t rf_refused_bindings(const rf_index *index);

/* ---- Updates --------------------------------------------------------------------------------- */

/* Use these when points come and go between queries. They need an index of RF_KIND_TRIE, and change
 * it by a whole batch, or on failure not at all. A batch of one is cheap. Weights that were
 * attached before must be attached again. */

/* Adds `points`, one a row. `ids` has an id for each, below RF_MAX_ROWS and not in use; NULL
 * numbers the points from next_id of rf_index_info. */
RF_API rf_status rf_insert(rf_index *index, rf_array points, const int64_t *ids);

/* Removes the `count` points that have these `ids`. */
RF_API rf_status rf_remove(rf_index *index, const int64_t *ids, size_t count);

/* ---- Saved indexes --------------------------------------------------------------------------- */

/* Use these to build an index once and query it in later runs, or in other processes. Weights are
 * not saved with the index: save their values as an attachment, and attach them again. */

/* Saves an index, with `count` `attachments`, which may be NULL if there are none. Writes a file
 * under another name beside `path`, and renames it when it is whole and on the disk. A symbolic
 * link is followed, even if its target does not exist yet. A file that is a mount point is
 * overwritten instead, and an open descriptor such as /dev/fd/3 is written at its position. The
 * bytes do not depend on the instruction set or the threads. */
RF_API rf_status rf_index_save(const rf_index *index, const rf_attachment *attachments,
                               size_t count, const char *path);

/* Maps the saved index at `path` into memory and checks all of it. The file may be replaced or
 * removed while it is open, but not changed: reading a truncated one raises SIGBUS. The options
 * give the instruction set, the threads, the memory and its placement; the rest is as it was saved.
 * On failure *index is NULL. */
RF_API rf_status rf_index_open(const char *path, const rf_build_options *options, rf_index **index);

/* Takes the next `count` `bytes` of a saved index. Return false to cancel. */
typedef bool rf_writer(void *context, const void *bytes, size_t count);

/* Like rf_index_save with `count` `attachments`, but hands the bytes to `write` in order. */
RF_API rf_status rf_index_write(const rf_index *index, const rf_attachment *attachments,
                                size_t count, rf_writer *write, void *context);

/* Like rf_index_open, for a saved index of `size` bytes that is in memory. The `bytes` are aligned
 * to 8, and must outlive the index. */
RF_API rf_status rf_index_view(const void *bytes, size_t size, const rf_build_options *options,
                               rf_index **index);

/* ---- Weights --------------------------------------------------------------------------------- */

/* Use weights to ask for more than a count: attach a value to each point, and then ask for the sum,
 * mean, minimum or maximum in each range. For a fold of your own, attach custom weights. */

/* One value for each point of an index, with its aggregate for every subtree. */
typedef struct rf_weights rf_weights;

/* Makes weights from a copy of `values`: one column of finite numbers, with a row for each id below
 * next_id of rf_index_info, which after a build is a row for each point. RF_INT64 values make
 * integer weights, the others floating-point ones. The index is not changed, and takes any number
 * of weights. On failure *weights is NULL. */
RF_API rf_status rf_weights_attach(const rf_index *index, rf_array values, rf_weights **weights);

/* A caller's own kind of weight, and so its own fold. `combine` merges `element` into `total`. It
 * must be commutative and associative, and runs on many threads at once. */
typedef struct rf_semigroup {
    size_t size;
    size_t element_size;  /* bytes; the library aligns elements as an array of them, up to 64 */
    const void *identity; /* the result for an empty range; copied */
    void (*combine)(void *context, void *total, const void *element);
    void *context;
} rf_semigroup;

/* A semigroup whose elements have `element_size` bytes, with `identity` as the result for an empty
 * range and `combine` to merge two elements. Its context is NULL. */
static inline rf_semigroup rf_semigroup_of(size_t element_size, const void *identity,
                                           void (*combine)(void *, void *, const void *))
{
    rf_semigroup semigroup = {sizeof semigroup, element_size, identity, combine, NULL};
    return semigroup;
}

/* Makes weights for rf_fold from a copy of `elements`, an array with one element of the `semigroup`
 * for each point. */
RF_API rf_status rf_weights_attach_custom(const rf_index *index, const rf_semigroup *semigroup,
                                          const void *elements, rf_weights **weights);

/* Frees weights, which must go before their index. NULL is allowed. */
RF_API void rf_weights_free(rf_weights *weights);

/* ---- Polygons -------------------------------------------------------------------------------- */

/* Use these when the ranges are polygons. Prepare the polygons once, and make a batch of them with
 * rf_polygon_ranges or rf_near_polygons. A ring is a closed outline: a shell, which is an outer
 * one, or a hole. */

/* Polygons made ready to be ranges, on any index. Immutable. */
typedef struct rf_polygons rf_polygons;

/* Makes `polygons` from a copy of `vertices`, which has two columns. The offsets are RF_INT64
 * columns that do not fall: ring i is the vertices from ring_offsets[i] up to ring_offsets[i + 1],
 * and polygon j is the rings from polygon_offsets[j] up to polygon_offsets[j + 1], shells and holes
 * alike. A polygon holds the points on its rings and those within an odd number of them, so shells
 * that overlap cancel. A ring may run either way, and is closed whether or not it repeats its first
 * vertex. Of the options, only the allocator and max_memory apply. On failure *polygons is NULL. */
RF_API rf_status rf_polygons_build(rf_array vertices, rf_array ring_offsets,
                                   rf_array polygon_offsets, const rf_build_options *options,
                                   rf_polygons **polygons);

/* Like rf_polygons_build with its `vertices` and `ring_offsets`, for `polygons` that are unions of
 * parts, which may overlap or share edges. Part k is the rings from part_offsets[k] up to
 * part_offsets[k + 1], and holds what a polygon of rf_polygons_build would. Polygon j is the parts
 * from polygon_offsets[j] up to polygon_offsets[j + 1], and holds the points that any of them
 * holds. With RF_OPEN it also holds a point on the rings of several parts if together they surround
 * it. */
RF_API rf_status rf_polygons_build_parts(rf_array vertices, rf_array ring_offsets,
                                         rf_array part_offsets, rf_array polygon_offsets,
                                         const rf_build_options *options, rf_polygons **polygons);

/* Frees `polygons`. NULL is allowed. */
RF_API void rf_polygons_free(rf_polygons *polygons);

/* ---- Lines ----------------------------------------------------------------------------------- */

/* Use these to find the points near roads, rivers or other lines. Prepare the lines once, and make
 * a batch of them with rf_near_lines. */

/* Lines made ready to be ranges, on any index. Immutable. */
typedef struct rf_lines rf_lines;

/* Copies lines. `vertices` has two columns, and the offsets are like those of polygons: path i is
 * the vertices from path_offsets[i] up to path_offsets[i + 1], each joined to the next, and line j
 * is the paths from line_offsets[j] up to line_offsets[j + 1]. A path of one vertex is a point. On
 * failure *lines is NULL. */
RF_API rf_status rf_lines_build(rf_array vertices, rf_array path_offsets, rf_array line_offsets,
                                const rf_build_options *options, rf_lines **lines);

/* Frees `lines`. NULL is allowed. */
RF_API void rf_lines_free(rf_lines *lines);

/* ---- Ranges ---------------------------------------------------------------------------------- */

/* Use these to say which regions a query is about. Each function here returns a batch, whose fields
 * may then be changed. A batch points to the arrays, polygons, lines or tests that it was made
 * from, so keep those until the query returns. */

/* What a row of a batch holds, in d dimensions, and when a point p is inside. The formulas are
 * taken in double, in axis order, without fused multiply-add; simplices and polygons are decided
 * without any rounding. */
typedef enum rf_shape {
    RF_SHAPE_BALL = 0,  /* a centre c: sqrt(sum (p - c)^2) <= radius */
    RF_SHAPE_CUBE,      /* a centre c: |p - c| <= radius on every axis */
    RF_SHAPE_BOX,       /* d lows, then d highs, which may be infinite: low <= p <= high */
    RF_SHAPE_HALFSPACE, /* a normal a, then b, which may be infinite: sum a p <= b */
    RF_SHAPE_SIMPLEX,   /* d + 1 vertices that span a volume: p is in their hull */
    RF_SHAPE_POLYTOPE,  /* halfspaces, one after the other: p is in all. An infinite b pads a row */
    RF_SHAPE_POLYGON,   /* no row: p's first two axes are in one of the polygon's parts */
    RF_SHAPE_CUSTOM,    /* any numbers, or none: the caller's test says so */
    RF_SHAPE_NEAR_LINE, /* no row: p's first two axes are within the radius of the line */
    RF_SHAPE_NEAR_POLYGON /* no row: they are in the polygon, or within the radius of its rings */
} rf_shape;

/* A range of a caller's own shape, as its tests see it. */
typedef struct rf_custom_range {
    size_t row;
    const double *numbers; /* of that row */
    void *context;
} rf_custom_range;

/* A caller's own shape. `contains` says whether a point is in the range, and `within` and `clear`
 * judge the whole box from `low` to `high`. The tests run on many threads at once, and must give
 * the same answer when asked again. The two for boxes may say false whenever they are unsure, or be
 * NULL, which costs only speed. `slack` is a distance, 0 for an exact query. If a row has d numbers
 * or more, the first d should be a point near the range, by which the batch is put in order. */
typedef struct rf_shape_tests {
    size_t size;
    bool (*contains)(const rf_custom_range *range, const double *point);
    /* Whether every point of the box is in the range or within `slack` of it. */
    bool (*within)(const rf_custom_range *range, const double *low, const double *high,
                   double slack);
    /* Whether every point of the box is out of the range or within `slack` of its boundary. */
    bool (*clear)(const rf_custom_range *range, const double *low, const double *high,
                  double slack);
    /* At most half the range's diameter. Needed only for relative slack. */
    double (*half_extent)(const rf_custom_range *range);
    void *context;
} rf_shape_tests;

/* Tests that are all NULL. Set `contains` at least. */
static inline rf_shape_tests rf_no_tests(void)
{
    rf_shape_tests tests;
    memset(&tests, 0, sizeof tests);
    tests.size = sizeof tests;
    return tests;
}

/* A batch of ranges of one shape. */
typedef struct rf_ranges {
    size_t size;
    rf_shape shape;
    rf_array rows; /* one row a range */

    /* Balls, cubes, and what is near lines or polygons. A radius is at least 0 and may be infinite.
     */
    bool around_points; /* range i is centred on the index's point i, and `rows` is not read */
    double radius;      /* of every range, unless `radii` has columns */
    rf_array radii;     /* a row for each range, or one for all; each column gives a result */

    const rf_polygons *polygons; /* for RF_SHAPE_POLYGON and RF_SHAPE_NEAR_POLYGON */
    const rf_shape_tests *tests; /* for RF_SHAPE_CUSTOM */

    const char *metric;    /* of balls: a name that rf_metric_name gives; NULL is the first */
    const rf_lines *lines; /* for RF_SHAPE_NEAR_LINE */
} rf_ranges;

/* A batch of any `shape`, with a range for each of the `rows`. rf_shape says what a row holds. */
static inline rf_ranges rf_ranges_of(rf_shape shape, rf_array rows)
{
    rf_ranges ranges;
    memset(&ranges, 0, sizeof ranges);
    ranges.size = sizeof ranges;
    ranges.shape = shape;
    ranges.rows = rows;
    return ranges;
}

/* Balls of one `radius` around `centres`, one a row. In two dimensions a ball is a disc. */
static inline rf_ranges rf_balls(rf_array centres, double radius)
{
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_BALL, centres);
    ranges.radius = radius;
    return ranges;
}

/* A ball of this `radius` around each point of the index, in the order of their ids. */
static inline rf_ranges rf_balls_around_points(double radius)
{
    rf_ranges ranges = rf_balls(rf_doubles(NULL, 0, 0), radius);
    ranges.around_points = true;
    return ranges;
}

/* Boxes with sides along the axes. A row of `corners` is a box's lows and then its highs, such as
 * xmin, ymin, xmax, ymax. */
static inline rf_ranges rf_boxes(rf_array corners)
{
    return rf_ranges_of(RF_SHAPE_BOX, corners);
}

/* A range for each of the `polygons`. */
static inline rf_ranges rf_polygon_ranges(const rf_polygons *polygons)
{
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_POLYGON, rf_doubles(NULL, 0, 0));
    ranges.polygons = polygons;
    return ranges;
}

/* For each of the `lines`, the points within `radius` of it. */
static inline rf_ranges rf_near_lines(const rf_lines *lines, double radius)
{
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_NEAR_LINE, rf_doubles(NULL, 0, 0));
    ranges.lines = lines;
    ranges.radius = radius;
    return ranges;
}

/* For each of the `polygons`, the points in it or within `radius` of its rings. */
static inline rf_ranges rf_near_polygons(const rf_polygons *polygons, double radius)
{
    rf_ranges ranges = rf_polygon_ranges(polygons);
    ranges.shape = RF_SHAPE_NEAR_POLYGON;
    ranges.radius = radius;
    return ranges;
}

/* Ranges of the shape that `tests` define, one for each of the `rows`, whose numbers the tests
 * receive. */
static inline rf_ranges rf_custom_ranges(const rf_shape_tests *tests, rf_array rows)
{
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_CUSTOM, rows);
    ranges.tests = tests;
    return ranges;
}

/* ---- Shapes, for a program that takes any of them -------------------------------------------- */

/* Use these in a program that lets its users choose the shape, or that spreads its points over
 * several indexes and must know which of them a range can reach. */

/* What a row of a batch holds, in d dimensions. */
typedef enum rf_row_form {
    RF_ROW_CENTRE = 0, /* d numbers; the batch has the radii */
    RF_ROW_CORNERS,    /* d lows, then d highs */
    RF_ROW_PLANE,      /* a normal, then an offset */
    RF_ROW_PLANES,     /* any number of those */
    RF_ROW_VERTICES,   /* d + 1 points */
    RF_ROW_OUTLINE,    /* nothing; the batch has the polygons */
    RF_ROW_FREE,       /* any numbers */
    RF_ROW_PATHS       /* nothing; the batch has the lines */
} rf_row_form;

/* What a program must know of a shape to read its rows. Later versions may append fields. */
typedef struct rf_shape_info {
    rf_shape shape;
    const char *name;
    rf_row_form form;
    const char *contents; /* of a row, in words */
    bool has_radius;
    bool has_half_open;
} rf_shape_info;

/* Describes `shape`; NULL if it does not exist. Shapes are numbered from 0 without gaps. */
RF_API const rf_shape_info *rf_shape_describe(rf_shape shape);

/* Describes the shape that has this `name`, such as "ball"; NULL if none has. */
RF_API const rf_shape_info *rf_shape_named(const char *name);

/* How many numbers a row of this `form` has in so many `dimensions`. If it may have several
 * lengths, the least that is at least `given`. */
RF_API size_t rf_row_length(rf_row_form form, size_t dimensions, size_t given);

/* The name of the metric, or way to measure distance, that has this `number`, from 0; NULL after
 * the last. They are "euclidean", "manhattan", which is sum |p - c|, and "chebyshev", which is max
 * |p - c|. */
RF_API const char *rf_metric_name(size_t number);

/* Bounds `count` ranges from row `first` on, each with its largest radius, as they would be taken
 * in the space of `index`. Its points play no part, and it need have none. Writes to `boxes`, for
 * each range, the lows and then the highs of a box that holds every point that the range does. A
 * side is infinite where the range has none, or wraps around. The box of a polygon without vertices
 * has its lows above its highs. */
RF_API rf_status rf_bound_ranges(const rf_index *index, const rf_ranges *ranges, size_t first,
                                 size_t count, double *boxes);

/* Looks at `count` ranges from row `first` on, as rf_bound_ranges does. Writes to `meets`, for each
 * range and in it for each of `box_count` `boxes`, false if the range surely holds no point of that
 * box. A box is the lows and then the highs of some points, as rf_index_describe gives them. One
 * whose first low is above its first high is empty. */
RF_API rf_status rf_ranges_meet(const rf_index *index, const rf_ranges *ranges, size_t first,
                                size_t count, const double *boxes, size_t box_count, bool *meets);

/* ---- Queries --------------------------------------------------------------------------------- */

/* Use these to get one number for each range: how many points it holds, or the sum, mean, minimum
 * or maximum of their weights. Each call writes a result for each range, and within that for each
 * column of radii, in their order. Exact answers other than floating-point sums and means are the
 * same on every instruction set. All answers are the same on every run and thread count. */

/* Told that `done` of a batch's `total` ranges are done, on the thread that made the call, the last
 * time with done == total. Return false to cancel; the results are then unspecified. */
typedef bool rf_progress(void *context, size_t done, size_t total);

/* The work that a batch did. Asking for it makes the batch slower; not asking costs nothing. */
typedef struct rf_counters {
    size_t size;
    uint64_t nodes_visited;  /* flattened nodes whose children were classified */
    uint64_t cells_visited;  /* those children */
    uint64_t leaves_visited; /* leaves whose points were tested */
    uint64_t points_tested;
} rf_counters;

/* Counters at zero, for rf_query_options to point to. */
static inline rf_counters rf_no_counters(void)
{
    rf_counters counters;
    memset(&counters, 0, sizeof counters);
    counters.size = sizeof counters;
    return counters;
}

/* Which way slack may err. */
typedef enum rf_side {
    RF_SIDE_BOTH = 0,
    RF_SIDE_INNER, /* no point outside the range is included */
    RF_SIDE_OUTER  /* no point inside it is missed */
} rf_side;

/* Whether points on the boundary are inside. A custom shape decides that itself. */
typedef enum rf_boundary {
    RF_CLOSED = 0,
    RF_OPEN,
    /* For boxes, cubes and polygons: as if the point lay just above itself on every axis, and by
     * far the most on the first. Ranges that tile a region then hold each point exactly once. On
     * the globe, a point at latitude 90 goes as if it lay just below that. */
    RF_HALF_OPEN
} rf_boundary;

/* How a batch is answered. Start from rf_query_defaults. */
typedef struct rf_query_options {
    size_t size;

    /* Slack: points this near the boundary may go either way, and all others are right. Set at
     * most one; with neither, answers are exact. A radius of 0 is always exact. */
    double eps;     /* 0 to 1, times a radius, a box's half side by axis, or else half a diameter */
    double abs_eps; /* a distance, in a ball's metric; the only slack for an unbounded range */
    rf_side side;

    rf_boundary boundary;
    bool exclude_self; /* for ranges around the points: leave each one's own point out, by id */

    /* Each, if not NULL, is laid out like the results, and gets bounds that contain the exact
     * answers. For counts, sums, means, minima, maxima and rf_any. Those of real sums and means
     * include rounding, even without slack. */
    void *lower, *upper;

    int threads;          /* 0: as the index was built */
    size_t result_stride; /* elements from one range's results to the next one's; 0: packed */
    rf_progress *progress;
    void *progress_context;
    rf_counters *counters; /* overwritten, if not NULL */
    size_t *tabled; /* if not NULL, gets how many results came from a tradeoff index's tables */
} rf_query_options;

/* The options that NULL stands for: exact answers, with points on the boundary inside. */
static inline rf_query_options rf_query_defaults(void)
{
    rf_query_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* A batch of up to this many ranges allocates nothing, aside from lists, summaries, tags, pairs,
 * clusters, densities, rows of over 1,056 numbers and ranges around the points. A batch of one
 * starts no thread. */
#define RF_SMALL_BATCH 64

/* Writes to `counts` how many points each range holds. */
RF_API rf_status rf_count(const rf_index *index, const rf_ranges *ranges,
                          const rf_query_options *options, int64_t *counts);

/* Writes to `sums` the sum of the floating-point weights in each range; 0 for an empty range. Fails
 * with RF_ERROR_LIMIT if the positive weights, or the negative ones, overflow when all are
 * added. */
RF_API rf_status rf_sum(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                        const rf_query_options *options, double *sums);

/* Like rf_sum, for integer weights: the `sums` have no rounding. */
RF_API rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights,
                              const rf_ranges *ranges, const rf_query_options *options,
                              int64_t *sums);

/* Writes to `found` whether each range holds a point. The search of a range stops at the first. */
RF_API rf_status rf_any(const rf_index *index, const rf_ranges *ranges,
                        const rf_query_options *options, bool *found);

/* Writes to `means` each range's sum over its count, for either type of weights; NaN for an empty
 * range. */
RF_API rf_status rf_mean(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                         const rf_query_options *options, double *means);

/* Writes to `values` the least floating-point weight in each range, and to `ids`, unless that is
 * NULL, the lowest id that has it. An empty range gives NaN and -1. A bound is NaN if the range is
 * surely empty, and infinite on one side if it may be. */
RF_API rf_status rf_min(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                        const rf_query_options *options, double *values, int64_t *ids);

/* Like rf_min, with the greatest weights in `values` and their points in `ids`. */
RF_API rf_status rf_max(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                        const rf_query_options *options, double *values, int64_t *ids);

/* Like rf_min with its `values` and `ids`, for integer weights. Where there is no value or no
 * bound, the result is INT64_MAX. */
RF_API rf_status rf_min_int64(const rf_index *index, const rf_weights *weights,
                              const rf_ranges *ranges, const rf_query_options *options,
                              int64_t *values, int64_t *ids);

/* Like rf_max with its `values` and `ids`, for integer weights. Where there is no value or no
 * bound, the result is INT64_MIN. */
RF_API rf_status rf_max_int64(const rf_index *index, const rf_weights *weights,
                              const rf_ranges *ranges, const rf_query_options *options,
                              int64_t *values, int64_t *ids);

/* Combines the custom weights in each range, which come from rf_weights_attach_custom. `results` is
 * an array of the semigroup's elements. */
RF_API rf_status rf_fold(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                         const rf_query_options *options, void *results);

/* ---- Folds, for a program that takes any of them --------------------------------------------- */

/* Use these in a program that lets its users choose the fold by name, or that merges the results of
 * several indexes. A `fold` is always one that rf_fold_at or rf_fold_named gave. */

/* What a program must know of a fold to ask for it. Later versions may append fields. */
typedef struct rf_fold_info {
    const char *name;    /* "count", "sum" and so on */
    const char *summary; /* of the result, in words */
    bool needs_weights;
    bool has_ids;  /* it names a point */
    bool merges;   /* rf_merge_results takes it */
    unsigned keep; /* the RF_KEEP_ bit that a sketch needs for it; 0 if no sketch answers it */
} rf_fold_info;

/* The fold that has this `number`, from 0; NULL after the last. */
RF_API const rf_fold_info *rf_fold_at(size_t number);

/* The fold that has this `name`, such as "sum"; NULL if none has. */
RF_API const rf_fold_info *rf_fold_named(const char *name);

/* The type of a fold's results: int64_t, double or bool. */
typedef enum rf_result_type {
    RF_RESULT_INT64 = 0,
    RF_RESULT_FLOAT64,
    RF_RESULT_BOOL
} rf_result_type;

/* The type of the results of `fold`. `integer_weights` says whether the weights are RF_INT64. */
RF_API rf_result_type rf_result_type_of(const rf_fold_info *fold, bool integer_weights);

/* Where the results of any fold go. The arrays are laid out alike, and all but `values` may be
 * NULL. */
typedef struct rf_results {
    size_t size;
    rf_result_type type; /* of the values and the bounds */
    void *values;
    void *lower, *upper; /* stand in for those of the query's options */
    int64_t *ids;        /* for a fold that has them */
} rf_results;

/* Results that go to `values`, an array of this `type`, without bounds or ids. */
static inline rf_results rf_results_of(rf_result_type type, void *values)
{
    rf_results results = {sizeof results, type, values, NULL, NULL, NULL};
    return results;
}

/* Does what the fold's own call does, such as rf_sum_int64 for "sum" on integer weights, and writes
 * to `results`. A fold that needs no weights ignores them. */
RF_API rf_status rf_ask(const rf_index *index, const rf_fold_info *fold, const rf_weights *weights,
                        const rf_ranges *ranges, const rf_query_options *options,
                        const rf_results *results);

/* Sets `count` `results` to those of an empty range, which change nothing when they are merged. */
RF_API rf_status rf_clear_results(const rf_fold_info *fold, const rf_results *results,
                                  size_t count);

/* Makes results for some points into results for those and others too. Each of the `count` results
 * of `part` is merged into one of `whole`: result i into result places[i], or into result i if
 * `places` is NULL. Both have the same arrays, and their ids are in one numbering. Bounds stay
 * bounds. Fails with RF_ERROR_LIMIT, and that place as the row, if a sum overflows. */
RF_API rf_status rf_merge_results(const rf_fold_info *fold, const rf_results *whole,
                                  const size_t *places, const rf_results *part, size_t count);

/* ---- Summaries ------------------------------------------------------------------------------- */

/* Use a summary for several statistics of the same ranges at once, for a standard deviation, or for
 * statistics by category, such as the count of each kind of shop. */

/* A category for each point of an index, with the counts of every subtree. */
typedef struct rf_categories rf_categories;

#define RF_MAX_CATEGORIES 1024

/* Makes `count` `categories` from a copy of `labels`: one RF_INT64 column with a row for each id
 * below next_id of rf_index_info. A label is at least 0 and below `count`, or -1 for a point that
 * is in no category. On failure *categories is NULL. */
RF_API rf_status rf_categories_attach(const rf_index *index, rf_array labels, size_t count,
                                      rf_categories **categories);

/* Frees `categories`, which must go before their index. NULL is allowed. */
RF_API void rf_categories_free(rf_categories *categories);

/* Each means what the fold of its name does. RF_STAT_STD is the standard deviation, which divides
 * by the count, and is NaN for an empty range. */
typedef enum rf_statistic {
    RF_STAT_COUNT = 0,
    RF_STAT_SUM,
    RF_STAT_MEAN,
    RF_STAT_STD,
    RF_STAT_MIN,
    RF_STAT_MAX,
    RF_STAT_ANY
} rf_statistic;

/* The name of `statistic`: "count", "sum", "mean", "std", "min", "max" or "any"; NULL for any other
 * value. */
RF_API const char *rf_statistic_name(rf_statistic statistic);

/* The type of the results of `statistic`. `integer_weights` says whether the weights are
 * RF_INT64. */
RF_API rf_result_type rf_statistic_type(rf_statistic statistic, bool integer_weights);

/* A mean as base + rest, which keeps the digits in which the weights differ, however large they
 * are. Standard deviations from several indexes need it to be merged. Unspecified without points.
 * It lies in arrays, and so never gains fields. */
typedef struct rf_fine_mean {
    union {
        double real;
        int64_t integer; /* for integer weights */
    } base;
    double rest;
} rf_fine_mean;

/* One statistic of a summary, and where its results go. The columns of one call must all have the
 * same `size`. */
typedef struct rf_summary_column {
    size_t size;
    rf_statistic statistic;
    const rf_weights *weights; /* ignored by a count and by RF_STAT_ANY */
    void *values;              /* of the type that rf_statistic_type gives */
    int64_t *ids;              /* for a minimum or a maximum, laid out alike; may be NULL */
    rf_fine_mean *means;       /* for a standard deviation, laid out alike; may be NULL */
} rf_summary_column;

/* A column that writes this `statistic` of the weights to `values`, without ids or means. */
static inline rf_summary_column rf_column_of(rf_statistic statistic, const rf_weights *weights,
                                             void *values)
{
    rf_summary_column made = {sizeof made, statistic, weights, values, NULL, NULL};
    return made;
}

/* Fills `count` `columns` from one walk of each range. If the categories `by` are not NULL, a
 * column has a result for each range, in it for each radius, and in that for each category. A
 * summary gives no bounds. */
RF_API rf_status rf_summary(const rf_index *index, const rf_summary_column *columns, size_t count,
                            const rf_categories *by, const rf_ranges *ranges,
                            const rf_query_options *options);

/* ---- Tags ------------------------------------------------------------------------------------ */

/* Use tags for a result for each point instead of each range, such as the district in which each
 * address lies. */

/* Writes to `tags`, for each id below next_id of rf_index_info, the row of the first range that
 * holds that point, or -1. Each range has one radius. However the ranges overlap, the call needs
 * only a few bytes a point. */
RF_API rf_status rf_tag(const rf_index *index, const rf_ranges *ranges,
                        const rf_query_options *options, int64_t *tags);

/* ---- Sketches -------------------------------------------------------------------------------- */

/* Use a sketch when the points are too many to keep, and an error of a fixed distance at the
 * boundary is acceptable. A sketch is an index of a fixed size that keeps no points. It answers
 * count, any, sum, mean, min and max for every convex shape, with its own absolute slack or a
 * larger one, and on either side. Those calls take NULL for its weights and for ids. The first of
 * them after a change builds the tables that it needs. The tables hold the totals of generators:
 * regions chosen in advance, from which each answer is put together. In counters, a node is a
 * quadtree box and a cell is a generator. */

/* The folds that a sketch keeps, as bits. A sum brings the count, and a count brings any. */
enum { RF_KEEP_COUNT = 1, RF_KEEP_SUM = 2, RF_KEEP_MIN = 4, RF_KEEP_MAX = 8, RF_KEEP_ANY = 16 };

/* The design of a sketch, which fixes its size. Start from rf_sketch_for. */
typedef struct rf_sketch_options {
    size_t size;
    rf_shape shape;                /* that it has tables for; others go by quadtree boxes */
    double abs_eps;                /* the slack, as a distance */
    int dimensions;                /* up to RF_MAX_SKETCH_DIMENSIONS */
    double low[RF_MAX_DIMENSIONS]; /* the domain: a closed box that holds every point */
    double high[RF_MAX_DIMENSIONS];
    unsigned folds; /* RF_KEEP_ bits; 0: the count */

    /* A sketch of halfspaces without counts is a cover by large round generators, which is far
     * smaller and takes no other shape. A larger radius makes it larger, and queries faster. */
    double cover_radius; /* 0: twice the domain's longest side */

    double table_radius; /* for balls: those up to this radius take one look-up in a large table */
} rf_sketch_options;

/* The design of a sketch of counts in so many `dimensions`, with tables for `shape` and a slack of
 * the distance `abs_eps`. Set its domain, `low` and `high`, afterwards. */
static inline rf_sketch_options rf_sketch_for(rf_shape shape, double abs_eps, int dimensions)
{
    rf_sketch_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    options.shape = shape;
    options.abs_eps = abs_eps;
    options.dimensions = dimensions;
    return options;
}

/* The most bytes that a sketch of this `design` will hold, with all its tables; SIZE_MAX if it
 * cannot be made. */
RF_API size_t rf_sketch_bytes(const rf_sketch_options *design);

/* Makes an empty `sketch` of this `design`, to be freed with rf_index_free. One that would pass
 * max_memory, or without that half of the free memory, is refused, and the message names the least
 * error that fits. */
RF_API rf_status rf_sketch_create(const rf_sketch_options *design, const rf_build_options *options,
                                  rf_index **sketch);

/* Adds `points`, one a row, to `sketch`: all of them, or on failure none. `weights` is one column,
 * or NULL if the folds need none. Weights stay exact integers until the first that are not
 * RF_INT64. */
RF_API rf_status rf_sketch_add(rf_index *sketch, rf_array points, const rf_array *weights);

/* Takes `points` out of a `sketch` of counts and sums again, with the `weights` that they were
 * added with: all of them, or on failure none. */
RF_API rf_status rf_sketch_remove(rf_index *sketch, rf_array points, const rf_array *weights);

/* Adds to `sketch` the points of `other`, a sketch of the same design: all of them, or on failure
 * none. */
RF_API rf_status rf_sketch_merge(rf_index *sketch, const rf_index *other);

/* Speeds up exact minima or maxima in halfspaces, which then search only a slab along the boundary.
 * It gives the weights of a bbd or kd index a cover for `fold`, RF_KEEP_MIN or RF_KEEP_MAX.
 * `radius` is like cover_radius of rf_sketch_options. */
RF_API rf_status rf_weights_cover(rf_weights *weights, unsigned fold, double radius);

/* ---- Lists ----------------------------------------------------------------------------------- */

/* Use a list when you need to know which points each range holds. A list costs time for every id in
 * it, so prefer a fold where one number for each range will do. */

/* The points of consecutive ranges. Later versions may append fields. */
typedef struct rf_members {
    size_t first; /* the row of the first range */
    size_t ranges;
    const int64_t *offsets;  /* range first + i holds ids[offsets[i]] up to ids[offsets[i + 1]] */
    const int64_t *ids;      /* ascending within each range, unless `unordered` was set */
    int64_t total;           /* ids in the whole batch */
    const double *distances; /* one for each id, if they were asked for; else NULL */
    const double *displacements; /* likewise, a number for each axis */
} rf_members;

/* Makes `members`, the ids of the points in every range of a batch, with one radius a range. The
 * list may outlive the index; free it with rf_members_free. On failure *members is NULL. */
RF_API rf_status rf_list(const rf_index *index, const rf_ranges *ranges,
                         const rf_query_options *options, rf_members **members);

/* Frees `members` that rf_list or rf_list_with made. NULL is allowed. */
RF_API void rf_members_free(rf_members *members);

/* Takes a `piece` of a list, which lasts for the call. Return false to cancel. */
typedef bool rf_consumer(void *context, const rf_members *piece);

/* Lists a batch in one or more pieces, and hands them to `consume` in order, on the calling thread.
 * However many ids there are, it holds only about two million at a time, or those of one range. */
RF_API rf_status rf_list_stream(const rf_index *index, const rf_ranges *ranges,
                                const rf_query_options *options, rf_consumer *consume,
                                void *context);

/* What a list holds besides ids, and in which order. Start from rf_list_defaults. */
typedef struct rf_list_options {
    size_t size;
    /* For balls, as rf_nearest gives them; near lines and polygons, to the geometry. Other shapes
     * have none. */
    bool distances;
    /* For balls and cubes: from the centre to the point, or to its nearest image in a periodic box.
     * On the globe, east and north at the centre, with the length of the distance. */
    bool displacements;
    bool once;      /* for ranges of one radius around the points: only ids above the row */
    bool unordered; /* any order within a range, the same on every run and thread count */
} rf_list_options;

/* The options of a plain list: every id, ascending within each range, and nothing else. */
static inline rf_list_options rf_list_defaults(void)
{
    rf_list_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* Like rf_list, with `members` that hold what is `wanted`. */
RF_API rf_status rf_list_with(const rf_index *index, const rf_ranges *ranges,
                              const rf_query_options *options, const rf_list_options *wanted,
                              rf_members **members);

/* Like rf_list_stream, with pieces for `consume` that hold what is `wanted`. */
RF_API rf_status rf_list_stream_with(const rf_index *index, const rf_ranges *ranges,
                                     const rf_query_options *options, const rf_list_options *wanted,
                                     rf_consumer *consume, void *context);

/* ---- Neighbours ------------------------------------------------------------------------------ */

/* Use these to find the points nearest to some places. The places are the centres of `balls`, each
 * with one radius that limits the search, or INFINITY for no limit. Points are ranked by the
 * distance of RF_SHAPE_BALL, and equal ones by id. A missing neighbour has distance NaN and id -1.
 * Neither call takes a side, bounds or counters. */

/* Writes the `distances` and `ids` of the `k` nearest points for each ball, the nearest first. With
 * slack, the i-th distance is at most (1 + eps) times the true i-th, or abs_eps more. */
RF_API rf_status rf_nearest(const rf_index *index, const rf_ranges *balls, size_t k,
                            const rf_query_options *options, double *distances, int64_t *ids);

/* Writes to `distances` and `ids` only the `k`-th nearest point for each ball, counting from 1;
 * `ids` may be NULL. With slack it is some point whose distance is within eps times the true one,
 * or within abs_eps, on either side. */
RF_API rf_status rf_kth(const rf_index *index, const rf_ranges *balls, size_t k,
                        const rf_query_options *options, double *distances, int64_t *ids);

/* ---- Pairs, clusters and densities ----------------------------------------------------------- */

/* Use these to count pairs by distance, to find clusters, or to make a heat map or a smooth
 * surface. The batch `balls` may be in any space and metric, and the index is a bbd, kd or tradeoff
 * one. Whatever the radius, memory is linear in the points and the centres. */

/* Counts pairs by distance. `balls` has one row of ascending radii. Writes to `pairs`, for each
 * radius, the number of pairs of a centre and a point that its ball holds and the ball of the
 * radius before does not. For balls around the points, each pair of distinct points counts once.
 * Bounds are laid out like the counts. */
RF_API rf_status rf_pairs(const rf_index *index, const rf_ranges *balls,
                          const rf_query_options *options, int64_t *pairs);

/* Counts `pairs` as rf_pairs does, and writes to `products` the sum over those pairs of the product
 * of their two weights, which is the same on every thread count. `centre_weights` is one column
 * with a row for each centre, and must be NULL for balls around the points. Weights that are NULL
 * count as 1. */
RF_API rf_status rf_pairs_weighted(const rf_index *index, const rf_weights *weights,
                                   const rf_ranges *balls, const rf_array *centre_weights,
                                   const rf_query_options *options, int64_t *pairs,
                                   double *products);

/* DBSCAN, for balls of one radius around the points. A core point has `min_points` or more in its
 * ball, itself included. Core points in each other's balls are one cluster, and clusters are
 * numbered from 0 by their lowest core id. Any other point joins the lowest-numbered cluster that
 * reaches it, or is noise, -1. Writes for each id its number to `clusters`, and whether it is a
 * core point to `core`, which may be NULL. It takes neither slack nor `exclude_self`. */
RF_API rf_status rf_cluster(const rf_index *index, const rf_ranges *balls, size_t min_points,
                            const rf_query_options *options, int64_t *clusters, bool *core);

/* Numbers the `clusters` as rf_cluster does, for a caller with its own rule: `core` says for each
 * id whether it is a core point. It takes neither slack nor `exclude_self`. */
RF_API rf_status rf_cluster_with_core(const rf_index *index, const rf_ranges *balls,
                                      const bool *core, const rf_query_options *options,
                                      int64_t *clusters);

/* The weight of a point at the distance d in a ball of the radius R, where u is d / R. */
typedef enum rf_kernel_form {
    RF_KERNEL_QUARTIC = 0,  /* (1 - u^2)^2 */
    RF_KERNEL_TOPHAT,       /* 1 */
    RF_KERNEL_LINEAR,       /* 1 - u */
    RF_KERNEL_EPANECHNIKOV, /* 1 - u^2 */
    RF_KERNEL_GAUSSIAN,     /* exp(-(d / bandwidth)^2 / 2) */
    RF_KERNEL_INVERSE       /* 1 / d^power, for means; points at distance 0 decide alone */
} rf_kernel_form;

/* The name of `form`: "quartic", "tophat", "linear", "epanechnikov", "gaussian" or "inverse"; NULL
 * for any other value. */
RF_API const char *rf_kernel_name(rf_kernel_form form);

/* How much a point counts at each distance from a centre. Start from rf_kernel_of. */
typedef struct rf_kernel {
    size_t size;
    rf_kernel_form form;
    double bandwidth; /* of a Gaussian; 0: the radius over RF_GAUSSIAN_REACH */
    double power;     /* of an inverse distance; 0: 2 */
} rf_kernel;

#define RF_GAUSSIAN_REACH 6 /* the usual radius, in bandwidths */

/* A kernel of this `form`, with the default bandwidth and power. */
static inline rf_kernel rf_kernel_of(rf_kernel_form form)
{
    rf_kernel made = {sizeof made, form, 0, 0};
    return made;
}

/* Writes to `densities` the weight for a unit of volume at each centre: the sum of each point's
 * weight times the `kernel`, over the kernel's integral. Weights that are NULL count as 1. The
 * option `eps` bounds the relative error of a result. */
RF_API rf_status rf_density(const rf_index *index, const rf_weights *weights,
                            const rf_kernel *kernel, const rf_ranges *balls,
                            const rf_query_options *options, double *densities);

/* Writes to `means` the mean of the weights in each ball, each counting by the `kernel`; NaN where
 * no point counts. */
RF_API rf_status rf_kernel_mean(const rf_index *index, const rf_weights *weights,
                                const rf_kernel *kernel, const rf_ranges *balls,
                                const rf_query_options *options, double *means);

/* What some of the points give to a kernel mean, which is weighted / total. Both sums are in units
 * of 2^exponent, so that a steep kernel neither overflows nor vanishes. The exponent is infinite
 * for the inverse kernel's points at distance 0. All zeros stand for no points. It lies in arrays,
 * and so never gains fields. */
typedef struct rf_kernel_part {
    double weighted; /* the sum of each weight times the kernel */
    double total;    /* the sum of the kernel */
    double exponent;
} rf_kernel_part;

/* For points that are spread over several indexes: writes to `parts` what rf_kernel_mean with this
 * `kernel` has before it divides. Densities need no such call, as they simply add up. */
RF_API rf_status rf_kernel_parts(const rf_index *index, const rf_weights *weights,
                                 const rf_kernel *kernel, const rf_ranges *balls,
                                 const rf_query_options *options, rf_kernel_part *parts);

/* Adds each of `count` `parts` to the one at its place in `totals`. */
RF_API void rf_merge_kernel_parts(rf_kernel_part *totals, const rf_kernel_part *parts,
                                  size_t count);

#ifdef __cplusplus
}
#endif

#endif
