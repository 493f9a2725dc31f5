#include "engine/query/analyses/kernel_sums.h"

#include "engine/query/neighbours/nearest.h"
#include "kernels/geometry/sphere.h"
#include "kernels/lanes.h"
#include "kernels/sets.h"

#include <float.h>

#define VANISHING_REACH 38 /* bandwidths, at which a Gaussian underflows */
#define ROUGH_REACH 2      /* bandwidths, which hold most of a Gaussian */
#define ROUGH_TOLERANCE 0.5
#define ROUGH_SLACK 0.25
/* A mean whose kernels total more than this, or less than its inverse, is taken in another unit. */
#define SAFE_TOTAL 0x1p100

typedef struct summing {
    const rf_kernel_job *job;
    const rf_packet_query *shared; /* NULL for a single ball */
    const rf_query *query;         /* that ball, or what the lanes have in common */
    const rf_packet *balls;
    rf_kernel_part *parts;
    double nearest[RF_PACKET]; /* the distance at which the kernel is 1; or 0, as it is defined */
    rf_density_sink sink;
} summing;

/* ---- One walk ---- */

static void clear_sums(summing *s)
{
    for (rf_kernel_sum *sum = s->sink.sums; sum < s->sink.sums + s->sink.sum_count; sum++) {
        memset(sum->in_leaves, 0, (size_t)s->balls->size * sizeof *sum->in_leaves);
        memset(sum->in_cells, 0, sizeof sum->in_cells);
        memset(sum->least, 0, sizeof sum->least);
        memset(sum->credit, 0, sizeof sum->credit);
    }
}

static double total_of(const summing *s, int which, int lane)
{
    const rf_kernel_sum *sum = &s->sink.sums[which];
    double total = sum->in_cells[lane];
    for (int i = 0; i < RF_SUM_LANES; i++)
        total += sum->in_leaves[lane][i];
    return total;
}

/* The error of an estimate grows with the cube of a cell's share of the ball where there is a
 * series, and else in proportion. A wrong guess here costs only time. */
static double useful_reach(const summing *s, double tolerance)
{
    if (tolerance == 0 || s->job->profile == RF_PROFILE_GAUSSIAN)
        return tolerance > 0 ? INFINITY : 0;
    double radius = 0;
    for (int lane = 0; lane < s->balls->size; lane++)
        radius = rf_greater(radius, s->balls->radii[lane]);
    double steepness = s->job->profile == RF_PROFILE_INVERSE ? s->job->power / 2 : 1;
    bool has_series = s->sink.norm == RF_NORM_EUCLIDEAN;
    if (has_series && s->job->profile <= RF_PROFILE_QUARTIC)
        return radius;
    return radius * (has_series ? cbrt(tolerance / steepness) : 2 * tolerance / steepness);
}

static void walk(summing *s, uint32_t lanes, const double *radii, rf_rule rule, double tolerance)
{
    static const rf_lane_sink *const sinks[RF_SETS] = {
        &rf_densities_scalar, RF_IF_AVX2(&rf_densities_avx2), RF_IF_AVX512(&rf_densities_avx512),
        RF_IF_NEON(&rf_densities_neon)};
    rf_density_sink *own = &s->sink;
    own->sink = *sinks[s->query->index->kernels->set];
    own->tolerance = tolerance;
    own->useful_reach = useful_reach(s, tolerance);
    if (own->profile != RF_PROFILE_GAUSSIAN || tolerance == 0)
        own->sink.wants = NULL;
    if (s->shared) {
        rf_packet packet = *s->balls;
        packet.lanes = lanes;
        for (int lane = 0; lane < RF_PACKET; lane++)
            packet.radii[lane] = radii[lanes >> lane & 1 ? lane : rf_lowest(lanes)];
        s->query->shape->packet(own->tree, &rule, &packet, &own->sink, NULL);
        return;
    }
    rf_query query = *s->query;
    query.rule = rule;
    query.range.radius = radii[0];
    rf_lane_adapter adapter = rf_adapter_for(&own->sink, own->tree, 0, RF_NO_POSITION);
    rf_walk(&query, &adapter.sink);
}

/* ---- The kernel in each lane ---- */

static double length_in(const summing *s, int lane)
{
    return rf_kernel_length(s->job, s->balls->radii[lane]);
}

/* The radius at which a Gaussian has fallen as it does over `reach` bandwidths from its top. */
static double gaussian_radius(const summing *s, int lane, double reach)
{
    double radius = hypot(s->nearest[lane] * (1 + 0x1p-40), reach * length_in(s, lane));
    return rf_lesser(radius, s->balls->radii[lane]);
}

/* Returns the exponent of the unit in which the lane's sums will be. */
static double scale_kernel(summing *s, int lane)
{
    double length = length_in(s, lane);
    double nearest = s->nearest[lane];
    double *scale = &s->sink.scale[lane];
    double *shift = &s->sink.shift[lane];
    if (s->job->profile == RF_PROFILE_INVERSE) {
        length = nearest > 0 ? nearest : length < RF_LARGEST ? length : 1;
        length = rf_greater(length, RF_LEAST_LENGTH);
        *scale = length * length;
        *shift = log(*scale);
        return -*shift * s->sink.half_power * M_LOG2E;
    }
    *scale = length > 0 ? 1 / (length * length) : 0;
    if (s->job->profile != RF_PROFILE_GAUSSIAN)
        return 0;
    *scale /= 2;
    *shift = nearest * nearest * (1 + 0x1p-48);
    return rf_greater(-*shift * *scale * M_LOG2E, -DBL_MAX);
}

/* Most of a Gaussian's points give little to its sum, and may be estimated very coarsely if the sum
 * is known not to be small. So a rough walk of a smaller ball finds a lower bound first. */
static void grant_credit(summing *s, uint32_t lanes, double share)
{
    rf_rule rule = {.relative = ROUGH_SLACK, .inward = true, .boundary = s->query->rule.boundary};
    double least[RF_KERNEL_SUMS][RF_PACKET] = {0};
    for (int reach = ROUGH_REACH; lanes && reach < VANISHING_REACH; reach *= 2) {
        double radii[RF_PACKET] = {0};
        for (int lane = 0; lane < s->balls->size; lane++)
            radii[lane] = gaussian_radius(s, lane, reach);
        walk(s, lanes, radii, rule, ROUGH_TOLERANCE);
        for (uint32_t rest = lanes; rest; rest &= rest - 1) {
            int lane = rf_lowest(rest);
            for (int i = 0; i < s->sink.sum_count; i++)
                least[i][lane] = rf_greater(fabs(total_of(s, i, lane)) / (1 + ROUGH_TOLERANCE),
                                            s->sink.sums[i].least[lane]);
            if (least[RF_WEIGHTED][lane] > 0 || radii[lane] == s->balls->radii[lane])
                lanes &= ~(1U << lane);
        }
        clear_sums(s);
    }
    for (int i = 0; i < s->sink.sum_count; i++)
        for (int lane = 0; lane < RF_PACKET; lane++)
            s->sink.sums[i].credit[lane] = share * least[i][lane];
}

static void read_sums(summing *s, uint32_t lanes)
{
    for (; lanes; lanes &= lanes - 1) {
        int lane = rf_lowest(lanes);
        s->parts[lane].weighted = total_of(s, RF_WEIGHTED, lane);
        s->parts[lane].total = s->sink.sum_count > 1 ? total_of(s, RF_UNWEIGHTED, lane) : 0;
    }
}

static void sum_lanes(summing *s, uint32_t lanes)
{
    rf_profile profile = s->sink.profile = s->job->profile;
    bool gaussian = profile == RF_PROFILE_GAUSSIAN;
    rf_rule rule = s->query->rule;
    /* Where the kernel ends at 0, the walk's own test says which points have no weight. The least
     * open ball holds what a closed one of radius 0 does. */
    bool opens = rule.boundary == RF_BOUNDARY_CLOSED && profile != RF_PROFILE_FLAT &&
                 profile < RF_PROFILE_GAUSSIAN;
    rule.boundary = opens ? RF_BOUNDARY_OPEN : rule.boundary;
    double radii[RF_PACKET] = {0};
    for (uint32_t rest = lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        s->parts[lane].exponent = scale_kernel(s, lane);
        radii[lane] = gaussian ? gaussian_radius(s, lane, VANISHING_REACH) : s->balls->radii[lane];
        radii[lane] = rf_greater(radii[lane], opens ? DBL_MIN : 0);
    }
    clear_sums(s);
    double tolerance = gaussian ? s->job->tolerance / 2 : s->job->tolerance;
    if (gaussian && tolerance > 0)
        grant_credit(s, lanes, tolerance);
    walk(s, lanes, radii, rule, tolerance);
    read_sums(s, lanes);
}

/* ---- What is peculiar to means ---- */

/* Returns the lanes that have points at distance 0, which decide an inverse kernel alone. */
static uint32_t sum_at_centres(summing *s, uint32_t lanes)
{
    s->sink.profile = RF_PROFILE_FLAT;
    clear_sums(s);
    walk(s, lanes, (const double[RF_PACKET]){0}, (rf_rule){.boundary = RF_BOUNDARY_CLOSED}, 0);
    read_sums(s, lanes);
    for (int lane = 0; lane < s->balls->size; lane++) {
        s->parts[lane].exponent = INFINITY;
        if (s->parts[lane].total == 0 || !rf_holds_centre(&s->query->rule, s->balls->radii[lane]))
            lanes &= ~(1U << lane);
    }
    return lanes;
}

/* Returns the lanes whose sums may have overflowed or vanished, and finds their nearest points. */
static uint32_t find_unsafe(summing *s, uint32_t lanes)
{
    uint32_t unsafe = 0;
    for (; lanes; lanes &= lanes - 1) {
        int lane = rf_lowest(lanes);
        rf_kernel_part part = s->parts[lane];
        bool gentle = s->job->profile == RF_PROFILE_GAUSSIAN &&
                      s->balls->radii[lane] <= 2 * RF_GAUSSIAN_REACH * length_in(s, lane);
        if (gentle ||
            (part.total > 1 / SAFE_TOTAL && part.total < SAFE_TOTAL && isfinite(part.weighted)))
            continue;
        double numbers[RF_AXES];
        rf_query query = s->shared ? rf_query_in_lane(s->shared, lane, numbers) : *s->query;
        int64_t id = 0;
        double distance = 0;
        rf_find_nearest(&query, 1, &distance, &id);
        s->nearest[lane] = id >= 0 ? distance : 0;
        unsafe |= (uint32_t)(id >= 0) << lane;
    }
    return unsafe;
}

/* ---- A packet ---- */

static void start_sink(summing *s)
{
    rf_density_sink *own = &s->sink;
    const rf_packet *balls = s->balls;
    own->tree = &s->query->index->tree;
    own->norm = s->job->norm;
    own->half_power = s->job->power / 2;
    own->sum_count = s->job->sum_count;
    memcpy(own->tables, s->job->tables, sizeof own->tables);
    memset(own->scale, 0, sizeof own->scale);
    memset(own->shift, 0, sizeof own->shift);
    memset(s->nearest, 0, sizeof s->nearest);
    bool on_globe = own->tree->space == RF_GLOBE;
    memset(own->centres, 0,
           (on_globe ? (size_t)RF_GLOBE_CENTRE_ROWS : balls->length) * sizeof *own->centres);
    for (size_t axis = 0; axis < balls->length; axis++)
        memcpy(own->centres[axis], balls->numbers + axis * balls->stride,
               (size_t)balls->size * sizeof(double));
    for (int lane = 0; on_globe && lane < balls->size; lane++) {
        own->centres[RF_CENTRE_COSINE][lane] = cosine_of(own->centres[1][lane]);
        double unit[3] = {0};
        if (s->job->tolerance > 0)
            unit_vector((double[]){own->centres[0][lane], own->centres[1][lane]}, unit);
        for (int axis = 0; axis < 3; axis++)
            own->centres[RF_CENTRE_PLACE + axis][lane] = unit[axis] * own->tree->sphere;
    }
}

static void sum_balls(const rf_kernel_job *job, const rf_packet_query *shared,
                      const rf_query *query, const rf_packet *balls, rf_kernel_part *parts)
{
    summing s; /* too large to clear for every ball */
    s.job = job;
    s.shared = shared;
    s.query = query;
    s.balls = balls;
    s.parts = parts;
    start_sink(&s);
    uint32_t lanes = balls->lanes;
    if (job->profile == RF_PROFILE_INVERSE)
        lanes &= ~sum_at_centres(&s, lanes);
    if (lanes)
        sum_lanes(&s, lanes);
    bool steep = job->sum_count > 1 && job->profile >= RF_PROFILE_GAUSSIAN;
    lanes = steep ? find_unsafe(&s, lanes) : 0;
    if (lanes)
        sum_lanes(&s, lanes);
}

void rf_sum_kernel(const rf_kernel_job *job, const rf_query *query, rf_kernel_part *part)
{
    const rf_range *ball = &query->range;
    rf_packet one = {1, 1, ball->numbers, ball->length, 1, RF_NO_POSITION, {ball->radius}};
    sum_balls(job, NULL, query, &one, part);
}

void rf_sum_kernel_in_lanes(const rf_kernel_job *job, const rf_packet_query *shared,
                            rf_kernel_part parts[RF_PACKET])
{
    sum_balls(job, shared, &shared->common, &shared->packet, parts);
}
