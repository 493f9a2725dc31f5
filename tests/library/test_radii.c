/* One list of radii for all ranges, which takes one walk, against each radius asked alone. */
#include "inputs.h"

#include <math.h>

enum { POINTS = 600, CENTRES = 120, MOST_RADII = 80 };

typedef enum setting { PLANE, PERIODIC, GLOBE } setting;

typedef struct survey {
    const char *name;
    rf_index *index;
    rf_weights *integers, *reals;
    rf_ranges balls;
    size_t count;
    double radii[MOST_RADII];
    size_t columns;
    rf_query_options options;
} survey;

typedef struct answers {
    int64_t *counts, *totals;
    double *sums, *means;
} answers;

static answers ask(const survey *s, rf_ranges balls, const rf_query_options *options)
{
    size_t size = s->count * (balls.radii.columns ? balls.radii.columns : 1);
    answers a = {test_memory(size, sizeof *a.counts), test_memory(size, sizeof *a.totals),
                 test_memory(size, sizeof *a.sums), test_memory(size, sizeof *a.means)};
    must(rf_count(s->index, &balls, options, a.counts));
    must(rf_sum_int64(s->index, s->integers, &balls, options, a.totals));
    if (!balls.radii.columns)
        return a;
    must(rf_sum(s->index, s->reals, &balls, options, a.sums));
    must(rf_mean(s->index, s->reals, &balls, options, a.means));
    return a;
}

/* The exact answers for a radius that has moved by `sign` times its slack. */
static answers ask_alone(const survey *s, double radius, double sign)
{
    rf_query_options exact = s->options;
    exact.eps = exact.abs_eps = 0;
    rf_ranges balls = s->balls;
    balls.radius = radius;
    if (radius > 0 && radius < INFINITY)
        balls.radius = fmax(radius + sign * (s->options.eps * radius + s->options.abs_eps), 0);
    return ask(s, balls, &exact);
}

/* The weights are positive, and the real ones are exact eighths of the integers. */
static bool lies_between(answers all, size_t at, answers low, answers high, size_t row)
{
    bool mean = all.counts[at] ? all.means[at] == all.sums[at] / (double)all.counts[at]
                               : isnan(all.means[at]);
    return low.counts[row] <= all.counts[at] && all.counts[at] <= high.counts[row] &&
           low.totals[row] <= all.totals[at] && all.totals[at] <= high.totals[row] &&
           8 * all.sums[at] == (double)all.totals[at] &&
           (mean || low.counts[row] != high.counts[row]);
}

static void compare(const survey *s)
{
    rf_ranges balls = s->balls;
    balls.radii = rf_doubles(s->radii, 1, s->columns);
    answers all = ask(s, balls, &s->options);
    bool exact = s->options.eps + s->options.abs_eps == 0;
    for (size_t k = 0; k < s->columns; k += k < 10 ? 1 : 9) {
        answers low = ask_alone(s, s->radii[k], s->options.side == RF_SIDE_OUTER ? 0 : -1);
        answers high = exact ? low : ask_alone(s, s->radii[k], s->options.side != RF_SIDE_INNER);
        for (size_t row = 0, at = k; row < s->count; row++, at += s->columns)
            if (!EXPECT(lies_between(all, at, low, high, row),
                        "%s: range %zu, radius %.17g: count %lld, alone %lld", s->name, row,
                        s->radii[k], (long long)all.counts[at], (long long)low.counts[row]))
                return;
    }
}

/* Distances to the first centre's neighbours pass through points, and on a grid through many. */
static void choose_radii(survey *s, const layout *kind, const cloud *centres, size_t turn)
{
    double distances[POINTS];
    int64_t ids[POINTS];
    rf_ranges first =
        rf_balls(rf_doubles(centres->coordinates, 1, (size_t)centres->dimensions), INFINITY);
    rf_query_options plain = rf_query_defaults();
    must(rf_nearest(s->index, &first, POINTS, &plain, distances, ids));
    s->columns = turn % 11 ? 30 : MOST_RADII;
    size_t reach = turn % 4 ? POINTS : POINTS / 12;
    for (size_t k = 0; k < s->columns; k++)
        s->radii[k] = distances[(k * 397 + turn) % reach];
    s->radii[1] = INFINITY;
    s->radii[3] = 0;
    s->radii[5] = s->radii[0];
    s->radii[7] = turn % 2 ? 1e300 : s->radii[0] * 1e4;
    s->radii[8] = nextafter(s->radii[2], 0);
    if (kind->typed_per_unit > 0)
        s->radii[9] = 5 / kind->typed_per_unit;
}

/* False if the points do not fit the setting. */
static bool place(cloud *points, setting where, rf_build_options *build, size_t turn)
{
    double most = 0;
    size_t size = points->count * (size_t)points->dimensions;
    for (size_t i = 0; i < size; i++)
        most = fmax(most, fabs(points->coordinates[i]));
    for (int axis = 0; where == PERIODIC && axis < points->dimensions; axis++)
        build->periods[axis] = axis == 2 ? 0 : most;
    build->sphere_radius = where == GLOBE ? 6371 : 0;
    for (size_t i = 0; where == GLOBE && (turn % 2 || most > 90) && i < size; i++)
        points->coordinates[i] = points->coordinates[i] / most * (i % 2 ? 90 : 360);
    return where == PLANE || (most > 1e-9 && most < 1e12);
}

static void attach_weights(survey *s)
{
    int64_t integers[POINTS];
    double reals[POINTS];
    for (int64_t i = 0; i < POINTS; i++) {
        integers[i] = i * 7919 % 100003 + 1;
        reals[i] = (double)integers[i] / 8;
    }
    must(rf_weights_attach(s->index, rf_integers(integers, POINTS, 1), &s->integers));
    must(rf_weights_attach(s->index, rf_doubles(reals, POINTS, 1), &s->reals));
}

static void try_layout(const layout *kind, setting where, rf_isa isa, size_t turn)
{
    static const int dimensions[] = {2, 3, 2, 3, 1, 2, 6};
    static const int leaf_sizes[] = {4, 64, 20};
    cloud points = draw_cloud(kind, POINTS, where == GLOBE ? 2 : dimensions[turn % 7], turn);
    rf_build_options build = rf_build_defaults();
    build.isa = isa;
    build.threads = 1;
    build.leaf_size = leaf_sizes[turn / 2 % 3];
    if (!place(&points, where, &build, turn))
        return;
    survey s = {kind->name, .options = rf_query_defaults()};
    must(rf_index_build(array_of(&points), &build, &s.index));
    attach_weights(&s);
    cloud centres = where == GLOBE ? points : as_typed(kind, &points);
    choose_radii(&s, kind, &centres, turn);
    s.options.exclude_self = turn % 3 == 0;
    s.count = centres.count = s.options.exclude_self ? POINTS : CENTRES * (1 + turn % 5);
    s.balls = s.options.exclude_self ? rf_balls_around_points(0) : rf_balls(array_of(&centres), 0);
    s.options.boundary = turn / 3 % 2 ? RF_OPEN : RF_CLOSED;
    compare(&s);
    if (turn % 5 < 2) {
        s.options.boundary = RF_CLOSED;
        s.options.side = turn / 5 % 3;
        s.options.eps = turn % 5 ? 0.2 : 0;
        s.options.abs_eps = turn % 5 || isinf(s.radii[2]) ? 0 : s.radii[2] / 8;
        compare(&s);
    }
    rf_weights_free(s.integers);
    rf_weights_free(s.reals);
    rf_index_free(s.index);
}

static void try_setting(setting where)
{
    size_t turn = where;
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa))
        for (size_t k = 0; k < layout_count; k++, turn++)
            if ((isa != RF_ISA_SCALAR || isa == rf_isa_best() || k % 4 == where) &&
                !test_passes_over())
                try_layout(&layouts[k], where, isa, turn);
}

static void in_the_plane(void)
{
    try_setting(PLANE);
}

static void in_periodic_boxes(void)
{
    try_setting(PERIODIC);
}

static void on_the_globe(void)
{
    try_setting(GLOBE);
}

const test_case test_cases[] = {
    TEST(in_the_plane),
    TEST(in_periodic_boxes),
    TEST(on_the_globe),
    {0},
};
