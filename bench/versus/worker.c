/* One side of `bench/run versus`. It is linked to the library of one commit, so it keeps to the
 * calls of release 1.0.
 *
 * Usage: worker DIMENSIONS POINTS QUERIES THREADS ISA
 * For each line "CALL SHAPE RADIUS NUMBER" on standard input, it runs that once on the standard
 * data, and prints the seconds for a query and a checksum of the exact answers. */
#include <distributions.h>
#include <rangefold.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_RESULTS = 100, SEED = 1 };

typedef struct bench {
    size_t dims, points, queries;
    double *coordinates, *centres, *corners, *radii;
    rf_build_options options;
    rf_index *plain, *periodic;
    rf_weights *weights;
    int64_t *ids;
    double *reals;
} bench;

typedef struct job {
    char call[16], shape[16];
    double radius;
    size_t
        number; /* of neighbours or radii; for other calls, the batch is cut to one in this many */
} job;

static void *allocate(size_t count, size_t size)
{
    void *block = malloc(count * size);
    if (!block)
        exit(EXIT_FAILURE);
    return memset(block, 1, count * size);
}

static void must(rf_status status)
{
    if (status == RF_OK)
        return;
    (void)fprintf(stderr, "%s\n", rf_last_error()->message);
    exit(EXIT_FAILURE);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double *draw(size_t dims, uint64_t set, size_t rows)
{
    double *drawn = allocate(rows * dims, sizeof *drawn);
    distribution_draw(&(distribution){DISTRIBUTION_UNIFORM, (int)dims, SEED}, set, 0, rows, drawn);
    return drawn;
}

static rf_index *build(const bench *b, double period)
{
    rf_build_options options = b->options;
    for (size_t axis = 0; axis < b->dims; axis++)
        options.periods[axis] = period;
    rf_index *index = NULL;
    must(rf_index_build(rf_doubles(b->coordinates, b->points, b->dims), &options, &index));
    return index;
}

static bool is(const char *word, const char *other)
{
    return strcmp(word, other) == 0;
}

static rf_ranges ranges_for(bench *b, job own, size_t *rows)
{
    bool cuts = !is(own.call, "nearest") && !is(own.call, "radii");
    *rows = is(own.shape, "self") ? b->points : b->queries / (cuts ? own.number : 1);
    rf_ranges ranges = rf_balls(rf_doubles(b->centres, *rows, b->dims), own.radius);
    ranges.around_points = is(own.shape, "self");
    ranges.shape = is(own.shape, "cube") ? RF_SHAPE_CUBE : RF_SHAPE_BALL;
    for (size_t i = 0; is(own.call, "radii") && i < own.number; i++) {
        b->radii[i] = own.radius * (double)(i + 1) / (double)own.number;
        ranges.radii = rf_doubles(b->radii, 1, own.number);
    }
    for (size_t i = 0; is(own.shape, "box") && i < *rows * b->dims; i++) {
        double *low = b->corners + i + i / b->dims * b->dims;
        low[0] = b->centres[i] - own.radius;
        low[b->dims] = b->centres[i] + own.radius;
    }
    if (is(own.shape, "periodic") && !b->periodic)
        b->periodic = build(b, 1);
    return is(own.shape, "box") ? rf_boxes(rf_doubles(b->corners, *rows, 2 * b->dims)) : ranges;
}

/* Returns how many bytes of b->ids now hold exact answers. */
static size_t ask(bench *b, job own, const rf_ranges *ranges, size_t rows, rf_members **members)
{
    const rf_index *index = is(own.shape, "periodic") ? b->periodic : b->plain;
    rf_query_options options = rf_query_defaults();
    options.exclude_self = ranges->around_points;
    if (is(own.call, "bounds")) {
        options.eps = 0.1;
        options.lower = b->ids + rows;
        options.upper = b->ids + 2 * rows;
    }
    if (is(own.call, "sum") || is(own.call, "mean")) {
        must((is(own.call, "sum") ? rf_sum : rf_mean)(index, b->weights, ranges, &options,
                                                      b->reals));
        return 0;
    }
    if (is(own.call, "any")) {
        must(rf_any(index, ranges, &options, (bool *)b->ids));
        return rows;
    }
    if (is(own.call, "max"))
        must(rf_max(index, b->weights, ranges, &options, b->reals, b->ids));
    else if (is(own.call, "nearest"))
        must(rf_nearest(index, ranges, own.number, &options, b->reals, b->ids));
    else if (is(own.call, "list"))
        must(rf_list(index, ranges, &options, members));
    else
        must(rf_count(index, ranges, &options, b->ids));
    size_t width = is(own.call, "nearest") || is(own.call, "radii") ? own.number : 1;
    return *members || options.lower ? 0 : rows * width * sizeof *b->ids;
}

static uint64_t checksum(const void *bytes, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count / sizeof sum; i++)
        sum += ((const uint64_t *)bytes)[i] * (2 * i + 1);
    return sum;
}

static void run(bench *b, job own)
{
    size_t rows = 0;
    rf_ranges ranges = ranges_for(b, own, &rows);
    rf_members *members = NULL;
    double start = now();
    rf_index *built = is(own.call, "build") ? build(b, 0) : NULL;
    size_t bytes = built ? 0 : ask(b, own, &ranges, rows, &members);
    double seconds = (now() - start) / (double)(built ? b->points : rows);
    uint64_t sum = members ? checksum(members->ids, (size_t)members->total * sizeof(int64_t))
                           : checksum(b->ids, bytes);
    printf("%g %llu\n", seconds,
           (unsigned long long)(built ? rf_index_describe(built)->bytes : sum));
    (void)fflush(stdout);
    rf_members_free(members);
    rf_index_free(built);
}

int main(int argc, char **argv)
{
    if (argc != 6)
        return EXIT_FAILURE;
    static bench b;
    b.dims = strtoul(argv[1], NULL, 10);
    b.points = strtoul(argv[2], NULL, 10);
    b.queries = strtoul(argv[3], NULL, 10);
    b.options = rf_build_defaults();
    b.options.threads = (int)strtol(argv[4], NULL, 10);
    while (rf_isa_name(b.options.isa) && !is(rf_isa_name(b.options.isa), argv[5]))
        b.options.isa++;
    b.coordinates = draw(b.dims, 0, b.points);
    b.centres = draw(b.dims, 1, b.queries);
    b.corners = allocate(b.queries, 2 * b.dims * sizeof *b.corners);
    b.radii = allocate(MOST_RESULTS, sizeof *b.radii);
    b.ids = allocate(b.queries * MOST_RESULTS + b.points, sizeof *b.ids);
    b.reals = allocate(b.queries * MOST_RESULTS + b.points, sizeof *b.reals);
    b.plain = build(&b, 0);
    distribution_draw(&(distribution){DISTRIBUTION_UNIFORM, 1, SEED}, 2, 0, b.points, b.reals);
    must(rf_weights_attach(b.plain, rf_doubles(b.reals, b.points, 1), &b.weights));

    job own;
    char radius[32];
    char number[32];
    while (scanf("%15s %15s %31s %31s", own.call, own.shape, radius, number) == 4) {
        own.radius = strtod(radius, NULL);
        own.number = strtoul(number, NULL, 10);
        run(&b, own);
    }
    return EXIT_SUCCESS;
}
