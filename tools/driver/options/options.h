/* The command line. An option is a field of `settings` and a row of the table in options.c. */
#ifndef RANGEFOLD_OPTIONS_H
#define RANGEFOLD_OPTIONS_H

#include "driver/options/comparison.h"
#include "driver/options/lengths.h"
#include "io/table.h"
#include "io/writers/writer.h"

#include <stdio.h>

/* A verb names the groups of options that it takes. */
enum {
    OPTIONS_RANGES = 1 << 0,
    OPTIONS_WEIGHTS = 1 << 1,
    OPTIONS_COLUMNS = 1 << 2,
    OPTIONS_TEXT = 1 << 3,
    OPTIONS_INDEX = 1 << 4,
    OPTIONS_GENERATE = 1 << 5,
    OPTIONS_OUTPUT = 1 << 6,
    OPTIONS_THREADS = 1 << 7,
    OPTIONS_SHAPES = 1 << 8,
    OPTIONS_BOUNDS = 1 << 9,
    OPTIONS_IDS = 1 << 10,
    OPTIONS_SEARCH = 1 << 11,
    OPTIONS_SKETCH = 1 << 12,
    OPTIONS_MATCHES = 1 << 13,
    OPTIONS_LIST = 1 << 14,
    OPTIONS_SUMMARY = 1 << 15,
    OPTIONS_CATEGORIES = 1 << 16,
    OPTIONS_SELF = 1 << 17,
    OPTIONS_PICTURE = 1 << 18,
    OPTIONS_RADIUS = 1 << 19,
    OPTIONS_QUERY_FILE = 1 << 20,
    OPTIONS_GRID = 1 << 21,
    OPTIONS_SLACK = 1 << 22,
    OPTIONS_KEEP = 1 << 23,
    OPTIONS_TRADEOFF = 1 << 24,
    OPTIONS_BOXES = 1 << 25,
    OPTIONS_PAIRS = 1 << 26,
    OPTIONS_CLUSTER = 1 << 27,
    OPTIONS_KERNEL = 1 << 28,
    OPTIONS_DENSITY = 1 << 29,
    OPTIONS_OF_POINTS =
        OPTIONS_COLUMNS | OPTIONS_TEXT | OPTIONS_INDEX | OPTIONS_THREADS | OPTIONS_OUTPUT,
    OPTIONS_OF_QUERIES = OPTIONS_RANGES | OPTIONS_SELF | OPTIONS_PICTURE | OPTIONS_RADIUS |
                         OPTIONS_QUERY_FILE | OPTIONS_GRID | OPTIONS_SLACK | OPTIONS_KEEP,
    OPTIONS_OF_JOBS = OPTIONS_OF_QUERIES | OPTIONS_OF_POINTS | OPTIONS_TRADEOFF | OPTIONS_BOXES
};

enum { ANY_KIND = -1, MAX_GRID_SIDE = 16384 };

typedef struct grid_size {
    size_t width, height;
} grid_size;

typedef struct kernel_choice {
    bool is_given;
    rf_kernel_form form;
    double power; /* or 0 */
} kernel_choice;

/* A string that is not given is NULL, and a real number NaN. */
typedef struct settings {
    const char **operands;
    size_t operand_count;
    bool help;

    const rf_shape_info *shape;
    length_list radii, abs_eps, cell, periods, domain, radius_range, bandwidth;
    const char *bins; /* the radii of pair counts, as they were typed */
    kernel_choice kernel;
    double eps, cover;
    double table_radius, gamma; /* or 0 */
    unsigned folds;             /* RF_KEEP_ bits */
    grid_size grid; /* zeros without a grid; 1 by 1 with --cell, whose raster follows the points */
    scale_choice scale;
    bool lonlat, boxes, skip_invalid, raw_text;
    rf_side side;
    bool open, half_open, exclude_self, bounds, ids;
    bool distances, once, unordered;
    int metric; /* its number in rf_metric_name */
    int64_t k, min_points;
    const char *weight, *weights, *query_weight;
    const char *columns, *query_columns, *keep, *keep_point, *of, *by;
    table_options tables; /* its threads, instruction set and placement serve the whole run */
    int index;            /* an rf_kind, or ANY_KIND */
    size_t max_memory;
    const char *output, *stats;
    comparison only;
    int64_t points, dimensions, seed, set;

    /* These are no options, and only a program for many ranks sets them, with tables.share. */
    const char *const *point_paths; /* read as one table, in place of the first operand */
    size_t point_path_count;
    const struct index_calls *calls;
} settings;

/* Parses the words after the verb. */
bool parse_options(settings *given, const char *verb, unsigned groups, int count, char **words,
                   pool *memory, failure *why);
void print_options(FILE *stream, unsigned groups);

/* The values of --folds, from 0; NULL after the last. */
const char *sketch_fold_choice(size_t number);

/* Appends the names that `name_at` gives from 0 on, as in "a, b or c" if `last` is " or ". */
void list_names(const char *(*name_at)(size_t number), const char *last, failure *text);

/* As --numa spells them. */
extern const char *const numa_names[];

#endif
