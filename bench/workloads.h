/* What is measured: suites of data sets, each with the batches that are put to its indexes. */
#ifndef BENCH_WORKLOADS_H
#define BENCH_WORKLOADS_H

#include "engine.h"

#include <distributions.h>

/* Every list here ends with an entry that has no name. */

typedef struct workload {
    const char *name;
    operation operation;
    double radius;
    double eps;
    double spread;     /* if not 0, radii vary up to this multiple, evenly in their logarithm */
    size_t batch_size; /* if not 0, the ranges are put in calls of this many */
} workload;

typedef enum twist {
    TWIST_NONE,
    TWIST_OUTLIER, /* one point lies 1e12 away */
    TWIST_UTM,     /* 10 km across, at an easting of 500 km and a northing of 5,000 km */
    TWIST_SORTED   /* the centres come in Morton order */
} twist;

typedef struct data_set {
    const char *name;
    int dimensions;
    const workload *workloads;
    distribution_kind distribution;
    twist twist;
    const char *file; /* of real data, whose points query themselves */
} data_set;

struct options;

/* Either data sets for all the engines, or comparisons. */
typedef struct suite {
    const char *name;
    const data_set *data_sets;
    bool (*comparisons)(const struct options *chosen);
    bool with_textbook;
    size_t points, queries; /* if not 0, in place of the usual numbers */
} suite;

/* The first is the default. */
extern const suite suites[];

/* Each data set has a row for its build, beside those for its workloads. */
#define BUILD_ROW "build"

typedef struct row_name {
    char text[64];
} row_name;

/* "2d/small": what the table shows and --workloads matches. */
row_name name_row(const data_set *data, const char *row);

/* The two are independent samples of one distribution. */
typedef enum sample { SAMPLE_POINTS, SAMPLE_CENTRES } sample;

/* The same coordinates on every run. The caller frees them. */
double *data_set_draw(const data_set *data, sample which, size_t rows);

#endif
