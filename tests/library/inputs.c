#include "inputs.h"

#include <math.h>
#include <stdlib.h>

/* NOLINTBEGIN(misc-unused-parameters): each layout uses what it needs of one signature. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

static double as_drawn(double x, size_t id, int axis)
{
    return x;
}

static double lattice(double x, size_t id, int axis)
{
    return floor(x * 12) - 6;
}

static double flat_axes(double x, size_t id, int axis)
{
    return axis % 2 ? 0.3 : x;
}

static double diagonal(double x, size_t id, int axis)
{
    return (double)id * (axis + 1);
}

static double far_from_zero(double x, size_t id, int axis)
{
    return x + (axis % 2 ? -1e15 : 5e6);
}

static double adjacent_doubles(double x, size_t id, int axis)
{
    return 1 + floor(x * 40 - 20) * 0x1p-53;
}

static double outlier(double x, size_t id, int axis)
{
    return id == 0 ? 1e12 : x * 1e-6;
}

static double all_magnitudes(double x, size_t id, int axis)
{
    return ldexp(x - 0.5, 490 - (int)(id * 37 % 1560));
}

static double unequal_axes(double x, size_t id, int axis)
{
    return ldexp(x, axis % 3 * 30);
}

static double three_places(double x, size_t id, int axis)
{
    return id % 3 ? (double)(id % 3) : copysign(0, x - 0.5);
}

/* As numpy's arange(-5, 5, 0.1) has them, most an ulp or more from their decimals. */
static double computed_grid(double x, size_t id, int axis)
{
    return -5 + floor(38 + x * 24) * (-4.9 - -5);
}

/* The same decimals reached in three ways, each many times. */
static double mixed_tenths(double x, size_t id, int axis)
{
    double step = floor(x * 9);
    return id % 3 == 0 ? step / 10 : id % 3 == 1 ? step * 0.1 : 0.9 - (9 - step) * 0.1;
}

/* Projected metres, scaled from whole centimetres as a LAS reader scales them. */
static double survey_grid(double x, size_t id, int axis)
{
    return floor(x * 20) * 0.01 + (axis % 2 ? 5274399.87 : -431207.13);
}

/* Floats in a node's frame tie or barely differ, while the doubles are up to 2^30 ulps apart. */
static double blurred_lattice(double x, size_t id, int axis)
{
    double step = floor(x * 8);
    return 1 + step + ldexp(x * 8 - step - 0.5, -19 - (int)(id % 16) * 2);
}

#pragma GCC diagnostic pop
/* NOLINTEND(misc-unused-parameters) */

const layout layouts[] = {
    {"uniform", as_drawn, DISTRIBUTION_UNIFORM, .scale = 1},
    {"clustered", as_drawn, DISTRIBUTION_CLUSTERED, .scale = 1},
    {"laplacian", as_drawn, DISTRIBUTION_LAPLACIAN, .scale = 1},
    {"lattice", lattice, DISTRIBUTION_UNIFORM, .scale = 1},
    {"lattice of tenths", lattice, DISTRIBUTION_UNIFORM, .scale = 0.1},
    {"flat axes", flat_axes, DISTRIBUTION_UNIFORM, .scale = 1},
    {"diagonal", diagonal, DISTRIBUTION_UNIFORM, .scale = 0.7},
    {"far from zero", far_from_zero, DISTRIBUTION_UNIFORM, .scale = 1},
    {"adjacent doubles", adjacent_doubles, DISTRIBUTION_UNIFORM, .scale = 1},
    {"outlier", outlier, DISTRIBUTION_UNIFORM, .scale = 1},
    {"all magnitudes", all_magnitudes, DISTRIBUTION_UNIFORM, .scale = 1},
    {"unequal axes", unequal_axes, DISTRIBUTION_UNIFORM, .scale = 1},
    {"three places", three_places, DISTRIBUTION_UNIFORM, .scale = 1},
    {"huge", as_drawn, DISTRIBUTION_LAPLACIAN, .scale = 1e148},
    {"below float32", as_drawn, DISTRIBUTION_LAPLACIAN, .scale = 1e-44},
    {"squares underflow", as_drawn, DISTRIBUTION_LAPLACIAN, .scale = 1e-161},
    {"subnormal", lattice, DISTRIBUTION_UNIFORM, .scale = 0x1p-1074},
    {"computed grid", computed_grid, DISTRIBUTION_UNIFORM, 1, 10},
    {"mixed tenths", mixed_tenths, DISTRIBUTION_UNIFORM, 1, 10},
    {"survey grid", survey_grid, DISTRIBUTION_UNIFORM, 1, 100},
    {"blurred lattice", blurred_lattice, DISTRIBUTION_UNIFORM, 1, 1},
};
const size_t layout_count = LENGTH(layouts);

cloud blank_cloud(size_t count, int dimensions)
{
    return (cloud){count, dimensions, test_memory(count * (size_t)dimensions, sizeof(double))};
}

cloud draw_cloud(const layout *kind, size_t count, int dimensions, uint64_t seed)
{
    cloud points = blank_cloud(count, dimensions);
    distribution_draw(&(distribution){kind->base, dimensions, seed}, 0, 0, count,
                      points.coordinates);
    for (size_t id = 0; id < count; id++) {
        double *point = point_of(&points, id);
        for (int axis = 0; axis < dimensions; axis++)
            point[axis] = kind->place(point[axis], id, axis) * kind->scale;
    }
    return points;
}

cloud as_typed(const layout *kind, const cloud *points)
{
    if (kind->typed_per_unit == 0)
        return *points;
    cloud typed = blank_cloud(points->count, points->dimensions);
    for (size_t i = 0; i < points->count * (size_t)points->dimensions; i++)
        typed.coordinates[i] =
            round(points->coordinates[i] * kind->typed_per_unit) / kind->typed_per_unit;
    return typed;
}

cloud uniform_cloud(size_t count, int dimensions)
{
    return draw_cloud(&layouts[0], count, dimensions, 1);
}

rf_array array_of(const cloud *points)
{
    return rf_doubles(points->coordinates, points->count, (size_t)points->dimensions);
}

/* On the line from the target through another point: at that point, much nearer or much farther. */
static void place_centre(double *centre, const aim *at)
{
    const double *other = any_point(at), *target = at->target;
    generator *random = at->random;
    uint64_t way = generator_bits(random) % 8;
    double stretch = pow(way == 0 ? 1e18 : 1e-3, generator_uniform(random));
    for (int i = 0; i < at->points->dimensions; i++) {
        double moved = target[i] + (other[i] - target[i]) * stretch;
        centre[i] = way < 4 ? fmax(-RF_MAX_COORDINATE, fmin(moved, RF_MAX_COORDINATE)) : other[i];
    }
}

batch aim_batch(const shape *kind, const cloud *points, size_t count, centring style, bool bounded,
                generator *random)
{
    static const double odd_radii[] = {0, 0x1p-1074, 1e-30, 1e39, 1e155, 1.7e308, INFINITY};
    bool around = kind->centred && style == AROUND_POINTS;
    count = around ? points->count : count;
    cloud rows = around ? *points : blank_cloud(count, (int)kind->length(points->dimensions));
    cloud radii = blank_cloud(count, 1);
    batch made = {kind, count, test_memory(count, sizeof(range)),
                  rf_ranges_of(kind->id, around ? rf_doubles(NULL, 0, 0) : array_of(&rows))};
    for (size_t i = 0; i < count; i++) {
        range *r = &made.ranges[i];
        *r = (range){points->dimensions, point_of(&rows, i), 0, (size_t)rows.dimensions, NULL};
        aim at = {points, NULL, bounded, random};
        at.target = any_point(&at);
        if (!around)
            place_centre(r->row, &at);
        kind->aim(r, &at);
        if (i % 12 == 11)
            r->radius = odd_radii[generator_bits(random) % (LENGTH(odd_radii) - bounded)];
        if (style == ONE_RADIUS)
            r->radius = made.given.radius = made.ranges[0].radius;
        radii.coordinates[i] = r->radius;
    }
    made.given.around_points = around;
    if (kind->centred && style != ONE_RADIUS)
        made.given.radii = array_of(&radii);
    if (kind->finish)
        kind->finish(&made.given);
    return made;
}

rf_isa next_isa(rf_isa isa)
{
    for (isa++; rf_isa_name(isa); isa++)
        if (rf_isa_available(isa))
            return isa;
    return RF_ISA_AUTO;
}

void must(rf_status status)
{
    if (status != RF_OK)
        test_give_up(rf_last_error()->message);
}

static rf_index *build(const cloud *points, rf_kind kind, rf_isa isa, int threads, int leaf_size)
{
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.isa = isa;
    options.threads = threads;
    options.leaf_size = leaf_size;
    rf_index *index = NULL;
    must(rf_index_build(array_of(points), &options, &index));
    return index;
}

rf_index *index_of(const cloud *points, rf_isa isa, int threads, int leaf_size)
{
    return build(points, RF_KIND_BBD, isa, threads, leaf_size);
}

rf_index *index_of_kind(const cloud *points, rf_kind kind, int threads, int leaf_size)
{
    return build(points, kind, RF_ISA_AUTO, threads, leaf_size);
}

int64_t *counts_of(const rf_index *index, rf_ranges ranges, const rf_query_options *options)
{
    size_t count = ranges.around_points ? rf_index_describe(index)->points : ranges.rows.rows;
    int64_t *counts = test_memory(count, sizeof *counts);
    memset(counts, -1, count * sizeof *counts);
    must(rf_count(index, &ranges, options, counts));
    return counts;
}

static void *allocate(void *context, size_t bytes, size_t alignment)
{
    ledger *book = context;
    void *block = NULL;
    if (++book->calls == book->fail_at || posix_memalign(&block, alignment, bytes))
        return NULL;
    book->held += bytes;
    book->peak = book->held > book->peak ? book->held : book->peak;
    return memset(block, 0xA5, bytes);
}

static void release(void *context, void *block, size_t bytes)
{
    ((ledger *)context)->held -= bytes;
    free(block);
}

rf_build_options booked(ledger *book)
{
    rf_build_options options = rf_build_defaults();
    options.allocator = (rf_allocator){allocate, release, book};
    options.threads = 2;
    return options;
}

static bool append(void *context, const void *bytes, size_t count)
{
    buffer *b = context;
    if (b->bytes)
        memcpy(b->bytes + b->size, bytes, count);
    b->size += count;
    return true;
}

static const rf_attachment extras[] = {{"note", "hello", 5}, {"", NULL, 0}};

buffer bytes_of(const rf_index *index)
{
    buffer b = {0};
    must(rf_index_write(index, extras, LENGTH(extras), append, &b));
    b = (buffer){test_memory(b.size, 1), 0};
    must(rf_index_write(index, extras, LENGTH(extras), append, &b));
    return b;
}

bool was_refused(rf_status returned, rf_status status, const char *words)
{
    const rf_error *error = rf_last_error();
    return returned == status && error->status == status && strstr(error->message, words);
}

bool blames(rf_input input, int64_t row, int column)
{
    const rf_error *error = rf_last_error();
    return error->input == input && error->row == row && error->column == column;
}
