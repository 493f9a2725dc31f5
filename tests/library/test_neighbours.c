/* rf_nearest and rf_kth against a sort of all distances. */
#include "inputs.h"

#include <math.h>
#include <stdlib.h>

typedef struct neighbour {
    double distance;
    int64_t id;
} neighbour;

static int by_rank(const void *left, const void *right)
{
    const neighbour *a = left, *b = right;
    return a->distance != b->distance ? (a->distance > b->distance ? 1 : -1) : (int)(a->id - b->id);
}

typedef struct search {
    const char *name;
    cloud points;
    batch balls;
    rf_query_options rule;
    neighbour *ranked; /* for each ball, all points in order, whatever its radius */
} search;

static void rank_all(search *s)
{
    size_t count = s->points.count;
    s->ranked = test_memory(s->balls.count * count, sizeof *s->ranked);
    for (size_t q = 0; q < s->balls.count; q++) {
        neighbour *row = s->ranked + q * count;
        for (size_t id = 0; id < count; id++) {
            row[id] = (neighbour){distance_between(s->balls.ranges[q].row, point_of(&s->points, id),
                                                   s->points.dimensions),
                                  (int64_t)id};
            if (s->rule.exclude_self && id == q)
                row[id] = (neighbour){INFINITY, -1};
        }
        qsort(row, count, sizeof *row, by_rank);
    }
}

static bool in_ball(const search *s, size_t q, double distance)
{
    double radius = s->balls.ranges[q].radius;
    return distance < radius || (distance == radius && s->rule.boundary == RF_CLOSED);
}

/* `rank` counts from 0. The k-th may also be nearer than the true one, and missing if it is not. */
static void check_one(const search *s, size_t q, size_t rank, neighbour got, bool is_kth)
{
    neighbour truth =
        rank < s->points.count ? s->ranked[q * s->points.count + rank] : (neighbour){INFINITY, -1};
    long double slack =
        truth.id < 0 ? 0 : (s->rule.abs_eps + (long double)s->rule.eps * truth.distance) * ROUNDING;
    bool right = false;
    if (got.id < 0) {
        right = isnan(got.distance) &&
                (truth.id < 0 || !in_ball(s, q, truth.distance + (is_kth ? slack : 0)));
    } else if (truth.id >= 0 && in_ball(s, q, got.distance) &&
               !(s->rule.exclude_self && got.id == (int64_t)q)) {
        right = got.distance == distance_between(s->balls.ranges[q].row,
                                                 point_of(&s->points, (size_t)got.id),
                                                 s->points.dimensions) &&
                (s->rule.eps + s->rule.abs_eps > 0
                     ? fabsl((long double)got.distance - truth.distance) <= slack
                     : got.id == truth.id);
    }
    EXPECT(right,
           "%s, %d-D, ball %zu, rank %zu, kth %d, eps %g, abs_eps %g: %ld at %a, not %ld at %a",
           s->name, s->points.dimensions, q, rank, is_kth, s->rule.eps, s->rule.abs_eps, got.id,
           got.distance, truth.id, truth.distance);
}

static void check_kth(const search *s, const rf_index *index, size_t k)
{
    size_t count = s->balls.count;
    double *distances = test_memory(count, sizeof *distances);
    int64_t *ids = test_memory(count, sizeof *ids);
    must(rf_kth(index, &s->balls.given, k, &s->rule, distances, ids));
    for (size_t q = 0; q < count; q++)
        check_one(s, q, k - 1, (neighbour){distances[q], ids[q]}, true);
}

static void check_nearest(const search *s, const rf_index *index, size_t k)
{
    size_t count = s->balls.count;
    double *distances = test_memory(count * k, sizeof *distances);
    int64_t *ids = test_memory(count * k, sizeof *ids);
    must(rf_nearest(index, &s->balls.given, k, &s->rule, distances, ids));
    for (size_t i = 0; i < count * k; i++) {
        check_one(s, i / k, i % k, (neighbour){distances[i], ids[i]}, false);
        if (i % k && ids[i] >= 0)
            CU_ASSERT(by_rank(&(neighbour){distances[i - 1], ids[i - 1]},
                              &(neighbour){distances[i], ids[i]}) < 0);
    }
}

static void check_k(const search *s, const rf_index *index, size_t k)
{
    check_kth(s, index, k);
    if (s->balls.count * k <= 20000)
        check_nearest(s, index, k);
}

static void try_search(size_t kind, size_t points, size_t queries, int dimensions, centring style)
{
    if (test_passes_over())
        return;
    generator random = generator_seeded(kind, points * 64 + (size_t)dimensions);
    search s = {layouts[kind].name, draw_cloud(&layouts[kind], points, dimensions, 3),
                .rule = rf_query_defaults()};
    cloud targets = style == AROUND_POINTS ? s.points : as_typed(&layouts[kind], &s.points);
    s.balls = aim_batch(&ball_shape, &targets, queries, style, false, &random);
    for (size_t q = 0; q < s.balls.count; q++)
        if (q % 4)
            s.balls.ranges[q].radius = ((double *)s.balls.given.radii.data)[q] = INFINITY;
    s.rule.boundary = generator_bits(&random) % 2 ? RF_OPEN : RF_CLOSED;
    s.rule.exclude_self = style == AROUND_POINTS;
    rank_all(&s);
    const size_t ks[] = {1,      2 + kind,  RF_SMALL_BATCH / 2 + kind % 2, points / 2, points - 1,
                         points, points + 3};
    double spacing = fabs(point_of(&s.points, points / 2)[0] - point_of(&s.points, points - 1)[0]);
    /* The BBD-tree on each instruction set, and then the kd-tree, take turns at the values of k. */
    size_t turn = kind + (size_t)dimensions;
    for (rf_isa isa = next_isa(RF_ISA_AUTO), before = isa; before;
         before = isa, isa = next_isa(isa), turn++) {
        int leaf_size = kind % 3 ? 0 : 5;
        rf_index *index = isa ? index_of(&s.points, isa, 2, leaf_size)
                              : index_of_kind(&s.points, RF_KIND_KD, 2, leaf_size);
        for (size_t i = 0; i < 2 * LENGTH(ks); i++) {
            static const double fractions[] = {1e-9, 0.03, 0.1, 0.5, 1};
            uint64_t way = generator_bits(&random);
            s.rule.eps = i % 2 && way % 3 ? fractions[way / 3 % 5] : 0;
            s.rule.abs_eps = i % 2 && !s.rule.eps ? fractions[way / 3 % 5] * spacing : 0;
            if (ks[i / 2] <= RF_SMALL_BATCH / 2 || (i / 2 + turn) % 4 == 0)
                check_k(&s, index, ks[i / 2]);
        }
        rf_index_free(index);
    }
}

static void every_layout(void)
{
    static const int dimensions[] = {1, 2, 3, 4, 9, 32};
    for (size_t kind = 0; kind < layout_count; kind++)
        for (size_t d = kind % 2; d < LENGTH(dimensions); d += 2)
            try_search(kind, 2000, 16, dimensions[d], OWN_RADII);
}

static void batches_that_guess_from_their_neighbours(void)
{
    for (size_t kind = 0; kind < layout_count; kind++)
        try_search(kind, 560, 0, 2 + (int)(kind % 2), AROUND_POINTS);
    /* Only a long batch has chunks in which queries share a walk. */
    for (size_t kind = 0; kind < 5; kind++)
        try_search(kind, 200, 3000, 2 + (int)(kind % 2), OWN_RADII);
}

/* These values of k reach each way of ranking a ball's points, and fill the room for them. */
static void packets_rank_many_neighbours(void)
{
    static const size_t ks[] = {1, 10, 40, 100, 384};
    for (size_t kind = 0; kind < layout_count; kind++) {
        if (test_passes_over())
            continue;
        generator random = generator_seeded(kind, 384);
        search s = {layouts[kind].name, draw_cloud(&layouts[kind], 560, 1 + (int)(kind % 4), 3),
                    .rule = rf_query_defaults()};
        s.balls = aim_batch(&ball_shape, &s.points, 0, AROUND_POINTS, false, &random);
        for (size_t q = 0; q < s.balls.count; q++)
            if (q % 8)
                s.balls.ranges[q].radius = ((double *)s.balls.given.radii.data)[q] = INFINITY;
        s.rule.exclude_self = kind % 3 != 0;
        s.rule.boundary = generator_bits(&random) % 2 ? RF_OPEN : RF_CLOSED;
        rank_all(&s);
        for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa)) {
            rf_index *index = index_of(&s.points, isa, 2, 0);
            for (size_t i = 0; i < LENGTH(ks); i++)
                if (ks[i] <= 10 || (i + kind + isa) % 4 == 0)
                    check_nearest(&s, index, ks[i]);
            rf_index_free(index);
        }
    }
}

static void ties_beyond_any_buffer_go_by_id(void)
{
    try_search(12, 1600, 0, 2, AROUND_POINTS);
}

static void equidistant_points_are_ordered_by_id(void)
{
    double places[] = {1, 1, 1, -1, 1, 1, 1, -1, 1, -1, -1, 1}, distances[5];
    const double origin[] = {0, 0, 0};
    int64_t ids[5];
    rf_index *index = index_of(&(cloud){4, 3, places}, RF_ISA_AUTO, 1, 1);
    rf_ranges ball = rf_balls(rf_doubles(origin, 1, 3), INFINITY);
    must(rf_nearest(index, &ball, 5, NULL, distances, ids));
    CU_ASSERT(!memcmp(ids, (int64_t[]){0, 1, 2, 3, -1}, sizeof ids) && isnan(distances[4]));
    ball.radius = distances[0];
    CU_ASSERT_EQUAL(counts_of(index, ball, NULL)[0], 4);
    EXPECT_REFUSAL(rf_nearest(index, &ball, 0, NULL, distances, ids), RF_ERROR_ARGUMENT,
                   "at least 1");
    ball.shape = RF_SHAPE_CUBE;
    EXPECT_REFUSAL(rf_kth(index, &ball, 1, NULL, distances, ids), RF_ERROR_ARGUMENT, "balls");
    rf_index_free(index);

    index = index_of(&(cloud){0, 3, NULL}, RF_ISA_AUTO, 1, 0);
    ball.shape = RF_SHAPE_BALL;
    must(rf_nearest(index, &ball, 2, NULL, distances, ids));
    CU_ASSERT(ids[0] == -1 && ids[1] == -1);
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(every_layout),
    TEST(batches_that_guess_from_their_neighbours),
    TEST(packets_rank_many_neighbours),
    TEST(ties_beyond_any_buffer_go_by_id),
    TEST(equidistant_points_are_ordered_by_id),
    {0},
};
