/* The folds of a sketch, as plans for the batch scheduler. */
#include "engine/base/error.h"
#include "engine/kinds/sketch/tables.h"
#include "kernels/geometry/simplex.h"

typedef struct sketch_plan {
    rf_question question;
    const rf_sketch *sketch;
    rf_layer layer;
    rf_shape shape;
} sketch_plan;

static const struct {
    rf_layer layer;
    const char *name;
} needs[] = {[RF_ASK_COUNT] = {RF_COUNTS, "count"}, [RF_ASK_ANY] = {RF_COUNTS, "any"},
             [RF_ASK_SUM] = {RF_SUMS, "sum"},       [RF_ASK_MEAN] = {RF_SUMS, "sum"},
             [RF_ASK_MIN] = {RF_MINIMA, "min"},     [RF_ASK_MAX] = {RF_MAXIMA, "max"}};

static sketch_plan plan_for(const rf_index *index, rf_question question, rf_shape shape)
{
    const rf_sketch *sketch = index->own;
    bool by_heights = question == RF_ASK_ANY && sketch->plan.has_cover;
    return (sketch_plan){question, sketch, by_heights ? RF_HEIGHTS : needs[question].layer, shape};
}

/* ---- Ranges ---- */

bool rf_plane_of(const rf_sketch_plan *plan, const double *row, bool open, rf_plane *plane,
                 bool *holds_all)
{
    double largest = 0;
    for (int axis = 0; axis < plan->dims; axis++)
        largest = rf_greater(largest, fabs(row[axis]));
    double squared = 0;
    *plane = (rf_plane){.offset = row[plan->dims] / largest};
    for (int axis = 0; axis < plan->dims; axis++) {
        plane->normal[axis] = row[axis] / largest;
        squared += plane->normal[axis] * plane->normal[axis];
        plane->offset -= plane->normal[axis] * plan->options.low[axis];
    }
    *holds_all = open ? row[plan->dims] > 0 : row[plan->dims] >= 0;
    double scale = 1 / sqrt(squared);
    for (int axis = 0; axis < plan->dims; axis++)
        plane->normal[axis] *= scale;
    plane->offset *= scale;
    return fabs(plane->offset) < 1e200;
}

static void read_halfspaces(rf_reading *r, const double *rows, size_t count, bool open)
{
    rf_plane planes[RF_MOST_PLANES];
    int used = 0;
    for (size_t i = 0; i < count; i++) {
        bool holds_all = false;
        if (rf_plane_of(r->plan, rows + i * (size_t)(r->plan->dims + 1), open, &planes[used],
                        &holds_all))
            used++;
        else if (!holds_all)
            return;
    }
    if (!r->plan->has_cover)
        rf_read_polytope(r, planes, used);
    else
        rf_read_cover(r, used ? planes : &(rf_plane){{1}, 1e200});
}

static void read_box(rf_reading *r, const rf_range *range)
{
    int dims = r->plan->dims;
    bool cube = range->length == (size_t)dims;
    double ends[2][RF_SKETCH_AXES] = {{0}};
    double rows[2 * RF_SKETCH_AXES * (RF_SKETCH_AXES + 1)];
    for (int axis = 0; axis < dims; axis++) {
        ends[0][axis] = range->numbers[axis] - (cube ? range->radius : 0);
        ends[1][axis] = cube ? range->numbers[axis] + range->radius : range->numbers[dims + axis];
    }
    if (r->plan->options.shape == RF_SHAPE_BOX) {
        for (int i = 0; i < 2 * dims; i++)
            ends[i % 2][i / 2] -= r->plan->options.low[i / 2];
        rf_read_box(r, ends[0], ends[1]);
        return;
    }
    memset(rows, 0, sizeof rows);
    for (int i = 0; i < 2 * dims; i++) {
        double sign = rows[i * (dims + 1) + i / 2] = i % 2 ? 1 : -1;
        rows[i * (dims + 1) + dims] = sign * ends[i % 2][i / 2];
    }
    read_halfspaces(r, rows, 2 * (size_t)dims, false);
}

/* False if the rounding of its planes would pass the pad. */
static bool find_facets(const rf_sketch_plan *plan, const double *vertices, rf_plane *planes)
{
    rf_simplex simplex;
    rf_simplex_prepare(&simplex, vertices, plan->dims);
    bool sound = simplex.has_planes;
    for (int facet = 0; sound && facet <= plan->dims; facet++) {
        const double *normal = simplex.normals[facet];
        double length =
            rf_distance_below(normal, (double[RF_SKETCH_AXES]){0}, plan->dims) / (1 - 0x1p-40);
        planes[facet] = (rf_plane){.offset = (facet == 0) / length};
        for (int axis = 0; axis < plan->dims; axis++) {
            planes[facet].normal[axis] = normal[axis] / length;
            planes[facet].offset +=
                normal[axis] / length * (vertices[axis] - plan->options.low[axis]);
        }
        sound = simplex.fuzz / length <= plan->pad / 4;
    }
    return sound;
}

rf_flaw rf_check_sketch_range(const rf_index *index, rf_shape shape, const rf_range *range)
{
    const rf_sketch_plan *plan = &((const rf_sketch *)index->own)->plan;
    rf_plane planes[RF_SKETCH_AXES + 1];
    if (shape == RF_SHAPE_SIMPLEX && !find_facets(plan, range->numbers, planes))
        return (rf_flaw){
            "the simplex is too thin or too large to be placed within the sketch's error", -1};
    if (shape == RF_SHAPE_POLYTOPE && range->length > RF_MOST_PLANES * (size_t)(plan->dims + 1))
        return (rf_flaw){"a polytope on a sketch has at most 256 halfspaces", -1};
    return (rf_flaw){NULL, 0};
}

static rf_reading read_range(const sketch_plan *own, const rf_query *query, rf_layer layer)
{
    const rf_sketch_plan *plan = &own->sketch->plan;
    const rf_range *range = &query->range;
    rf_reading r = rf_reading_of(own->sketch, layer);
    r.outward = (query->rule.outward ? query->rule.absolute : 0) - plan->pad;
    r.inward = (query->rule.inward ? query->rule.absolute : 0) - plan->pad;
    if (own->shape == RF_SHAPE_BALL) {
        double centre[RF_SKETCH_AXES];
        for (int axis = 0; axis < plan->dims; axis++)
            centre[axis] = range->numbers[axis] - plan->options.low[axis];
        rf_read_ball(&r, centre, range->radius);
    } else if (own->shape == RF_SHAPE_BOX || own->shape == RF_SHAPE_CUBE) {
        read_box(&r, range);
    } else if (own->shape == RF_SHAPE_SIMPLEX) {
        rf_plane planes[RF_SKETCH_AXES + 1];
        if (find_facets(plan, range->numbers, planes))
            rf_read_polytope(&r, planes, plan->dims + 1);
    } else if (own->shape == RF_SHAPE_CUSTOM) {
        rf_read_custom(&r, range);
    } else {
        read_halfspaces(&r, range->numbers, range->length / (size_t)(plan->dims + 1),
                        query->rule.boundary == RF_BOUNDARY_OPEN);
    }
    if (query->counters) {
        query->counters->nodes_visited += r.boxes;
        query->counters->cells_visited += r.generators;
    }
    return r;
}

static rf_number read_layer(const sketch_plan *own, const rf_query *query, rf_layer layer)
{
    rf_reading r = read_range(own, query, layer);
    return rf_total_of(&r);
}

/* ---- Folds ---- */

static bool is_real(const sketch_plan *own)
{
    return own->sketch->totals.has_reals;
}

static double as_real(const sketch_plan *own, rf_number sum)
{
    return is_real(own) ? sum.real : (double)sum.integer;
}

/* `missing` stands for no real value. */
static rf_number extreme_of(const sketch_plan *own, rf_number key, double missing)
{
    int64_t value = own->layer == RF_MAXIMA ? ~key.integer : key.integer;
    if (!is_real(own))
        return (rf_number){.integer = value};
    return (rf_number){key.integer == INT64_MAX || value == INT64_MIN ? missing
                                                                      : rf_at_rank(value)};
}

static rf_bound fold_range(const sketch_plan *own, const rf_query *query)
{
    rf_number total = read_layer(own, query, own->layer);
    switch (own->question) {
    case RF_ASK_ANY:
        return (rf_bound){.truth =
                              own->layer == RF_HEIGHTS ? total.integer == 0 : total.integer > 0};
    case RF_ASK_SUM: /* what is left of subtractions must not show in an empty range */
        return (rf_bound){
            is_real(own) && !read_layer(own, query, RF_COUNTS).integer ? (rf_number){0} : total};
    case RF_ASK_MEAN: {
        int64_t count = read_layer(own, query, RF_COUNTS).integer;
        return (rf_bound){{count ? as_real(own, total) / (double)count : NAN}};
    }
    case RF_ASK_COUNT:
        return (rf_bound){total};
    default:
        return (rf_bound){extreme_of(own, total, NAN)};
    }
}

static void answer(const rf_fold_plan *plan, rf_query *query)
{
    sketch_plan own = plan_for(query->index, plan->question, query->given);
    rf_bound result = fold_range(&own, query);
    if (plan->question == RF_ASK_ANY)
        ((bool *)plan->results)[query->result] = result.truth;
    else
        memcpy((rf_number *)plan->results + query->result, &result, sizeof result);
}

/* A bound on the rounding of any sum of reals. An addition errs by at most 2^-53 of the magnitudes
 * that it holds. A weight passes through at most `updates` of them in its cell. It then lies in up
 * to MOST_OVERLAP of the generators that are added and subtracted, and reaches each through the
 * cells of every axis and the levels of the quadtree; only those that hold other points can round.
 */
static double rounding_of(const rf_sketch *sketch, uint64_t generators)
{
    enum { MOST_OVERLAP = 17 };
    double updates = (double)sketch->totals.updates;
    double steps = (double)(sketch->plan.top + 1) * (1 << sketch->plan.dims);
    for (int axis = 0; axis < sketch->plan.dims; axis++)
        steps += sketch->plan.levels[0].boxes[axis];
    /* An entry of a table of balls was itself made from at most two generators for each cell. */
    steps += sketch->plan.balls.count ? 2 * (double)sketch->plan.levels[0].count : 0;
    steps = rf_lesser(steps + (double)generators, (MOST_OVERLAP + 1) * updates);
    return sketch->totals.magnitude * ((updates + MOST_OVERLAP * steps + 4) * 0x1p-52);
}

/* The mean is at its greatest if every doubtful point is in and has the greatest weight. `sign` is
 * 1 for that, and -1 for the least. `counts` are those of the sure points and of the possible ones.
 */
static double bound_mean(const rf_sketch_totals *all, double sure_sum, const double counts[2],
                         double rounding, double sign)
{
    if (counts[1] == 0)
        return NAN;
    double doubtful =
        (counts[1] - counts[0]) / counts[1] * (sign > 0 ? all->heaviest : all->lightest);
    return sure_sum / counts[1] + doubtful +
           sign * (rounding / counts[1] + fabs(doubtful) * 0x1p-50 + 0x1p-1073);
}

/* Each doubtful point may be in or out, with any weight that the sketch has seen. */
static void bound_total(const sketch_plan *own, const rf_query sides[2], rf_bound bounds[2])
{
    const rf_sketch_totals *all = &own->sketch->totals;
    rf_number sums[2];
    double counts[2];
    uint64_t generators = 0;
    for (int i = 0; i < 2; i++) {
        rf_reading r = read_range(own, &sides[i], RF_SUMS);
        sums[i] = rf_total_of(&r);
        generators += r.generators;
        counts[i] = (double)read_layer(own, &sides[i], RF_COUNTS).integer;
    }
    double doubtful = counts[1] - counts[0];
    double debt = doubtful > 0 ? doubtful * rf_greater(-all->lightest, 0) * (1 + 0x1p-50) : 0;
    double rounding = rounding_of(own->sketch, generators);
    for (int i = 0; i < 2; i++) {
        double sign = i ? 1 : -1;
        int64_t limit = i ? all->positive : all->negative;
        int64_t bound = 0;
        if (own->question == RF_ASK_MEAN)
            bounds[i].number.real = bound_mean(all, as_real(own, sums[0]), counts, rounding, sign);
        else if (is_real(own))
            bounds[i].number.real = counts[1] == 0 ? 0 : sums[i].real + sign * (debt + rounding);
        else if (!(debt < 0x1p62) ||
                 __builtin_add_overflow(sums[i].integer, (int64_t)(sign * debt), &bound))
            bounds[i].number.integer = limit;
        else
            bounds[i].number.integer = (i ? bound < limit : bound > limit) ? bound : limit;
    }
}

static void bound(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const sketch_plan reading = plan_for(query->index, plan->question, query->given);
    const sketch_plan *own = &reading;
    rf_query sides[2] = {rf_one_sided(query, RF_SIDE_INNER), rf_one_sided(query, RF_SIDE_OUTER)};
    if (own->layer == RF_SUMS) {
        bound_total(own, sides, bounds);
    } else if (own->layer == RF_MINIMA || own->layer == RF_MAXIMA) {
        bool most = own->layer == RF_MAXIMA;
        rf_number possible = read_layer(own, &sides[1], own->layer);
        double unbounded = most ? -INFINITY : INFINITY;
        bounds[most].number = extreme_of(own, possible, NAN);
        bounds[!most].number = extreme_of(own, read_layer(own, &sides[0], own->layer),
                                          possible.integer == INT64_MAX ? NAN : unbounded);
    } else {
        bounds[0] = fold_range(own, &sides[0]);
        bounds[1] = fold_range(own, &sides[1]);
    }
}

/* ---- The call ---- */

static rf_status check_batch(const sketch_plan *own, rf_batch *batch)
{
    const rf_sketch_plan *plan = &own->sketch->plan;
    const rf_query_options *options = &batch->options;
    if (!plan->keeps[own->layer])
        return rf_fail(RF_ERROR_UNSUPPORTED, "this sketch was made without %s among its folds",
                       needs[own->question].name);
    if (own->shape == RF_SHAPE_BALL &&
        batch->source.shape != rf_kernels_of(batch->source.index, RF_SHAPE_BALL))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a sketch takes only Euclidean balls; for the %s metric use an index of the "
                       "points, or give the ball as a cube or a polytope",
                       batch->source.given.metric);
    if (options->eps > 0 || (options->abs_eps > 0 && options->abs_eps < plan->options.abs_eps))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "this sketch takes only an absolute slack of %.15g or more",
                       plan->options.abs_eps);
    batch->rule.absolute = rf_greater(options->abs_eps, plan->options.abs_eps);
    if (plan->has_cover && own->shape != RF_SHAPE_HALFSPACE)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a sketch of halfspaces without counts takes no other shape");
    if (own->shape == RF_SHAPE_CUSTOM &&
        (options->side == RF_SIDE_OUTER || options->lower || options->upper))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a custom shape's tests cannot keep a sketch's error on the outer side");
    return RF_OK;
}

rf_status rf_prepare_sketch(rf_batch *batch, rf_fold_plan *plan)
{
    const rf_index *index = batch->source.index;
    sketch_plan own = plan_for(index, plan->question, batch->source.given.shape);
    *plan = (rf_fold_plan){plan->name,    plan->question,     answer,
                           plan->results, plan->result_bytes, .bound = bound};
    RF_TRY(check_batch(&own, batch));
    RF_TRY(rf_prepare_layer(index, own.layer, batch->threads));
    bool counts = is_real(&own) || plan->question == RF_ASK_MEAN || batch->options.lower ||
                  batch->options.upper;
    return own.layer == RF_SUMS && counts ? rf_prepare_layer(index, RF_COUNTS, batch->threads)
                                          : RF_OK;
}
