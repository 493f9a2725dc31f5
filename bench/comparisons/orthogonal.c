/* The other kinds of index against the BBD-tree, on the standard 2-D points. */
#include "allocate.h"
#include "comparison.h"

#include <math.h>

enum { NEAREST = 10 };

typedef struct side {
    const options *chosen;
    rf_array points;
    rf_kind kind;
    rf_index *index;
    rf_weights *weights;
    rf_ranges ranges;
    int64_t *results;
    double *distances;
} side;

static void drop_index(void *context)
{
    side *s = context;
    rf_weights_free(s->weights);
    rf_index_free(s->index);
    s->weights = NULL;
    s->index = NULL;
}

static bool run_build(void *context)
{
    side *s = context;
    s->index = index_for(s->chosen, s->points, s->kind);
    return s->index;
}

static bool run_count(void *context)
{
    side *s = context;
    return succeeded(rf_count(s->index, &s->ranges, NULL, s->results));
}

static bool run_sum(void *context)
{
    side *s = context;
    return succeeded(rf_sum_int64(s->index, s->weights, &s->ranges, NULL, s->results));
}

static bool run_nearest(void *context)
{
    side *s = context;
    return succeeded(rf_nearest(s->index, &s->ranges, NEAREST, NULL, s->distances, s->results));
}

static bool race(const char *row, side *both, bool (*run)(void *), rf_ranges ranges)
{
    size_t rows = both[0].ranges.rows.rows = ranges.rows.rows;
    both[0].ranges = both[1].ranges = ranges;
    return compare(both->chosen, row,
                   (alternative){rf_kind_name(both[0].kind), {NULL, run, &both[0]}, rows},
                   (alternative){rf_kind_name(both[1].kind), {NULL, run, &both[1]}, rows}) &&
           agreed(row, memcmp(both[0].results, both[1].results, rows * sizeof(int64_t)) == 0);
}

/* Squares that hold that many of 4M points, as their corners. */
static rf_ranges squares(rf_array centres, double hits, double *corners)
{
    const double *centre = centres.data;
    for (size_t i = 0; i < 4 * centres.rows; i++) {
        corners[i] = centre[i / 4 * 2 + i % 2] + (i % 4 < 2 ? -0.5 : 0.5) * sqrt(hits / 4e6);
    }
    return rf_boxes(rf_doubles(corners, centres.rows, 4));
}

static bool compare_kind(side *both, rf_array centres, double *corners)
{
    static const int64_t one = 1;
    size_t count = both->points.rows;
    bool passed = compare(
        both->chosen, "build",
        (alternative){rf_kind_name(both[0].kind), {drop_index, run_build, &both[0]}, count},
        (alternative){rf_kind_name(both[1].kind), {drop_index, run_build, &both[1]}, count});
    for (int i = 0; passed && i < 2; i++) {
        passed = succeeded(rf_weights_attach(
            both[i].index, (rf_array){&one, RF_INT64, count, 1, 0, 0}, &both[i].weights));
    }
    passed = passed && race("box, 30", both, run_count, squares(centres, 30, corners)) &&
             race("box, 1000", both, run_count, squares(centres, 1e3, corners));
    centres.rows = both->kind == RF_KIND_TRIE ? centres.rows / 10 + 1 : centres.rows;
    passed = passed && race("box, 100000", both, run_count, squares(centres, 1e5, corners)) &&
             race("box sum, 100000", both, run_sum, squares(centres, 1e5, corners));
    if (passed && both->kind == RF_KIND_KD) {
        passed = race("ball, 1000", both, run_count, rf_balls(centres, 0.00892)) &&
                 race("nearest", both, run_nearest, rf_balls(centres, INFINITY));
    }
    if (passed && !both->chosen->check_only) {
        double own = (double)rf_index_describe(both[0].index)->bytes / (double)count;
        double other = (double)rf_index_describe(both[1].index)->bytes / (double)count;
        print_comparison("bytes a point", rf_kind_name(both[0].kind), own,
                         rf_kind_name(both[1].kind), other);
    }
    return passed;
}

bool compare_orthogonal(const options *chosen)
{
    double *points = data_set_draw(suites->data_sets, SAMPLE_POINTS, chosen->points);
    double *centres = data_set_draw(suites->data_sets, SAMPLE_CENTRES, chosen->queries);
    double *corners = allocate(chosen->queries, 4 * sizeof *corners);
    side both[2];
    for (int i = 0; i < 2; i++) {
        both[i] = (side){chosen, rf_doubles(points, chosen->points, 2),
                         .results = allocate(chosen->queries, NEAREST * sizeof(int64_t)),
                         .distances = allocate(chosen->queries, NEAREST * sizeof(double))};
    }
    bool passed = true;
    for (both->kind = RF_KIND_KD; passed && both->kind <= RF_KIND_TRIE; both->kind++) {
        if (options_select_row(chosen, suites->data_sets, rf_kind_name(both->kind))) {
            passed = compare_kind(both, rf_doubles(centres, chosen->queries, 2), corners);
        }
    }
    for (int i = 0; i < 2; i++) {
        drop_index(&both[i]);
        free(both[i].results);
        free(both[i].distances);
    }
    free(corners);
    free(centres);
    free(points);
    return passed;
}
