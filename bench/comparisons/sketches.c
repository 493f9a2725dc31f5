/* Sketches against the BBD-tree with the same slack, on the standard 2-D points. Their tables are
 * built before the clock starts, and that time is shown beside them. */
#include "allocate.h"
#include "comparison.h"
#include "driver/job/progress.h"

#include <math.h>

#define ERROR (1.0 / 256)

typedef struct side {
    rf_index *index;
    rf_weights *weights;
    rf_ranges ranges;
    rf_query_options options;
    int64_t *results;
} side;

typedef struct contest {
    const options *chosen;
    rf_array points, weights;
    side tree, other;
    double *rows;
} contest;

static bool run_count(void *context)
{
    side *s = context;
    return succeeded(rf_count(s->index, &s->ranges, &s->options, s->results));
}

static bool run_min(void *context)
{
    side *s = context;
    return succeeded(rf_min_int64(s->index, s->weights, &s->ranges, &s->options, s->results, NULL));
}

/* Planes through uniform points, boxes and simplices between such, and radii from 0.1 to 0.4. */
static rf_ranges draw_ranges(rf_shape shape, int dims, size_t count, double *rows)
{
    size_t d = (size_t)dims;
    size_t length = shape == RF_SHAPE_BOX ? 2 * d : shape == RF_SHAPE_SIMPLEX ? d * (d + 1) : d + 1;
    generator random = generator_seeded(7, shape);
    for (double *row = rows; row < rows + count * length; row += length) {
        for (size_t i = 0; i < length; i++) {
            row[i] = generator_uniform(&random);
        }
        row[d] = shape == RF_SHAPE_BALL        ? 0.1 + 0.3 * row[d]
                 : shape == RF_SHAPE_HALFSPACE ? 0
                                               : row[d];
        for (size_t axis = 0; axis < d; axis++) {
            double x = row[axis];
            if (shape == RF_SHAPE_HALFSPACE) {
                row[axis] = generator_gaussian(&random);
                row[d] += row[axis] * x;
            } else if (shape == RF_SHAPE_BOX) {
                row[axis] = fmin(x, row[d + axis]);
                row[d + axis] = fmax(x, row[d + axis]);
            }
        }
    }
    rf_ranges ranges = rf_ranges_of(shape, rf_doubles(rows, count, length));
    if (shape == RF_SHAPE_BALL) {
        ranges.radii = (rf_array){rows + d, RF_FLOAT64, count, 1, ranges.rows.row_stride, 0};
        ranges.rows.columns = d;
    }
    return ranges;
}

static rf_sketch_options unit_cube(rf_shape shape, double error, int dims, unsigned folds)
{
    rf_sketch_options design = rf_sketch_for(shape, error, dims);
    design.high[0] = design.high[1] = design.high[2] = 1;
    design.folds = folds;
    return design;
}

/* An inner answer has no point that an outer one lacks. */
static bool check_sides(contest *c, const char *row, bool (*run)(void *))
{
    bool passed = true;
    side sides[] = {c->tree, c->other};
    sides[0].ranges.rows.rows = sides[1].ranges.rows.rows = c->tree.ranges.rows.rows / 20 + 1;
    sides[0].ranges.radii.rows = sides[1].ranges.radii.rows = sides[0].ranges.rows.rows;
    for (int inner = 0; passed && inner < 2; inner++) {
        sides[inner].options.side = RF_SIDE_INNER;
        sides[!inner].options.side = RF_SIDE_OUTER;
        passed = run(&sides[0]) && run(&sides[1]);
        const int64_t *less = sides[inner ^ (run == run_min)].results;
        const int64_t *more = sides[inner ^ (run != run_min)].results;
        for (size_t i = 0; passed && i < sides[0].ranges.rows.rows; i++) {
            passed = agreed(row, less[i] <= more[i]);
        }
    }
    return passed;
}

static bool race(contest *c, const char *row, const char *name, bool (*run)(void *))
{
    size_t count = c->tree.ranges.rows.rows;
    return compare(c->chosen, row, (alternative){name, {NULL, run, &c->other}, count},
                   (alternative){"bbd", {NULL, run, &c->tree}, count}) &&
           check_sides(c, row, run);
}

static bool compare_sketch(contest *c, const char *row, rf_shape shape, unsigned folds)
{
    if (!options_select_row(c->chosen, suites->data_sets, row)) {
        return true;
    }
    rf_sketch_options design =
        unit_cube(shape, c->chosen->check_only ? 8 * ERROR : ERROR, 2, folds);
    rf_build_options build = rf_build_defaults();
    build.threads = c->chosen->threads;
    bool minima = folds & RF_KEEP_MIN;
    bool (*run)(void *) = minima ? run_min : run_count;
    double start = seconds_now();
    c->tree.options.abs_eps = design.abs_eps;
    c->other.ranges = draw_ranges(shape, 2, 0, c->rows);
    bool passed = succeeded(rf_sketch_create(&design, &build, &c->other.index)) &&
                  succeeded(rf_sketch_add(c->other.index, c->points, minima ? &c->weights : NULL));
    double added = seconds_now();
    passed = passed && run(&c->other);
    char name[96];
    (void)snprintf(name, sizeof name, "sketch of %.1f MiB, adding %.2f s, tables %.2f s",
                   (double)rf_sketch_bytes(&design) / (1 << 20), added - start,
                   seconds_now() - added);
    c->other.ranges = c->tree.ranges = draw_ranges(shape, 2, c->chosen->queries, c->rows);
    passed = passed && race(c, row, name, run);
    rf_index_free(c->other.index);
    return passed;
}

static bool compare_exact(contest *c, const char *row)
{
    if (!options_select_row(c->chosen, suites->data_sets, row)) {
        return true;
    }
    c->tree.options.abs_eps = 0;
    c->other.index = c->tree.index;
    c->other.ranges = c->tree.ranges =
        draw_ranges(RF_SHAPE_HALFSPACE, 2, c->chosen->queries, c->rows);
    bool passed = succeeded(rf_weights_attach(c->tree.index, c->weights, &c->other.weights)) &&
                  succeeded(rf_weights_cover(c->other.weights, RF_KEEP_MIN, 0)) &&
                  race(c, row, "bbd with a cover", run_min);
    rf_weights_free(c->other.weights);
    return passed;
}

/* Growth shows only on ranges much larger than the error, so these span most of the domain. */
static void enlarge(rf_shape shape, size_t dims, size_t count, double *rows)
{
    static const double corners[4][3] = {{0, 0, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 0}};
    for (size_t i = 0; shape == RF_SHAPE_BALL && i < count * (dims + 1); i++) {
        rows[i] = i % (dims + 1) < dims ? 0.45 + rows[i] / 10 : 0.45;
    }
    for (size_t i = 0; shape == RF_SHAPE_SIMPLEX && i < count * (dims + 1) * dims; i++) {
        rows[i] = 0.9 * corners[i / dims % (dims + 1)][i % dims] + rows[i] / 10;
    }
}

/* A count's generators do not depend on the points, so these sketches are empty. */
static bool print_generators(contest *c, const char *name, rf_shape made_for, rf_shape shape,
                             int dims)
{
    enum { RANGES = 500 };
    printf("| %d-D %s |", dims, name);
    double rows[RANGES * 12];
    int64_t counts[RANGES];
    double generators[3];
    bool passed = true;
    for (int i = 0; passed && i < 3; i++) {
        double inverse = dims == 2 ? 32 << 2 * i : 8 << i;
        rf_sketch_options design = unit_cube(made_for, 1 / inverse, dims, 0);
        rf_counters work = rf_no_counters();
        side s = {NULL, NULL, draw_ranges(shape, dims, RANGES, rows), c->other.options, counts};
        enlarge(shape, (size_t)dims, RANGES, rows);
        s.options.counters = &work;
        passed = succeeded(rf_sketch_create(&design, NULL, &s.index)) && run_count(&s);
        rf_index_free(s.index);
        generators[i] = (double)work.cells_visited / RANGES;
        printf(" %.1f at 1/%.0f |", generators[i], inverse);
    }
    printf(" %.2f |\n", passed ? log(generators[2] / generators[1]) / log(dims == 2 ? 4 : 2) : NAN);
    return passed;
}

static bool print_growth(contest *c)
{
    if (c->chosen->check_only || !options_select_row(c->chosen, suites->data_sets, "generators")) {
        return true;
    }
    puts("\n| generators for a count | coarse | middle | fine | exponent of the last step "
         "|\n|:--|--:|--:|--:|--:|");
    bool passed = true;
    for (int dims = 2; passed && dims <= 3; dims++) {
        passed =
            print_generators(c, "halfspace", RF_SHAPE_HALFSPACE, RF_SHAPE_HALFSPACE, dims) &&
            print_generators(c, "box", RF_SHAPE_BOX, RF_SHAPE_BOX, dims) &&
            print_generators(c, "ball", RF_SHAPE_BALL, RF_SHAPE_BALL, dims) &&
            print_generators(c, "simplex", RF_SHAPE_SIMPLEX, RF_SHAPE_SIMPLEX, dims) &&
            print_generators(c, "ball by quadtree boxes", RF_SHAPE_POLYTOPE, RF_SHAPE_BALL, dims);
    }
    return passed;
}

bool compare_sketches(const options *chosen)
{
    double *points = data_set_draw(suites->data_sets, SAMPLE_POINTS, chosen->points);
    int64_t *weights = allocate(chosen->points, sizeof *weights);
    generator random = generator_seeded(3, 0);
    for (size_t id = 0; id < chosen->points; id++) {
        weights[id] = (int64_t)(generator_bits(&random) >> 32);
    }
    contest c = {chosen, rf_doubles(points, chosen->points, 2),
                 rf_integers(weights, chosen->points, 1),
                 .rows = allocate(chosen->queries, 6 * sizeof(double))};
    c.tree = (side){index_for(chosen, c.points, RF_KIND_BBD), .options = rf_query_defaults(),
                    .results = allocate(chosen->queries, sizeof(int64_t))};
    c.other = (side){.options = rf_query_defaults(),
                     .results = allocate(chosen->queries, sizeof(int64_t))};
    bool passed = c.tree.index &&
                  succeeded(rf_weights_attach(c.tree.index, c.weights, &c.tree.weights)) &&
                  compare_sketch(&c, "halfspace", RF_SHAPE_HALFSPACE, 0) &&
                  compare_sketch(&c, "box", RF_SHAPE_BOX, 0) &&
                  compare_sketch(&c, "ball", RF_SHAPE_BALL, 0) &&
                  compare_sketch(&c, "simplex", RF_SHAPE_SIMPLEX, 0) &&
                  compare_sketch(&c, "halfspace min", RF_SHAPE_HALFSPACE, RF_KEEP_MIN) &&
                  compare_sketch(&c, "box min", RF_SHAPE_BOX, RF_KEEP_MIN) &&
                  compare_exact(&c, "exact min") && print_growth(&c);
    rf_weights_free(c.tree.weights);
    rf_index_free(c.tree.index);
    free(c.tree.results);
    free(c.other.results);
    free(c.rows);
    free(weights);
    free(points);
    return passed;
}
