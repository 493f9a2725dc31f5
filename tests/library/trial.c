#include "trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { GROUP = 62, MOST_GROUPS = 3 };

typedef struct run {
    const trial *t;
    const uint8_t *verdicts; /* a row for each range, a column for each point */
    const double *values;    /* of both signs, with ties, and so short that no sum rounds */
    rf_index *index;
    rf_weights *weights;
    rf_members *members;
} run;

#define CHECK(r, q, condition, format, ...)                                     \
    do {                                                                        \
        bool holds = (condition);                                               \
        EXPECT(holds, "%s: " format, holds ? "" : describe(r, q), __VA_ARGS__); \
    } while (0)

static const char *describe(const run *r, size_t query)
{
    static char text[512];
    const trial *t = r->t;
    const range *q = &t->queries.ranges[query];
    (void)snprintf(
        text, sizeof text,
        "%s, %zu points, %d-D, %s, %s, leaves of %d, %s %zu (%a ..., radius %a), boundary %d, "
        "side %d, eps %g, abs_eps %a",
        t->name, t->points.count, t->points.dimensions,
        rf_kind_name(rf_index_describe(r->index)->kind),
        rf_isa_name(rf_index_describe(r->index)->isa), t->leaf_size, t->queries.kind->name, query,
        q->row[0], q->radius, t->rule.boundary, t->rule.side, t->rule.eps, t->rule.abs_eps);
    return text;
}

static const uint8_t *verdicts_of(const run *r, size_t query)
{
    return r->verdicts + query * r->t->points.count;
}

/* Room for the results and their bounds, and the options that ask for those. */
typedef struct columns {
    rf_query_options rule;
    void *answers, *lower, *upper;
} columns;

static columns with_bounds(const run *r)
{
    size_t count = r->t->queries.count;
    double *all = test_memory(3 * count, sizeof *all);
    columns made = {r->t->rule, all, all + count, all + 2 * count};
    made.rule.lower = made.lower;
    made.rule.upper = made.upper;
    return made;
}

/* The totals of the positive and of the negative values of the points with a verdict. */
typedef struct totals {
    int64_t count;
    double positive, negative;
} totals;

static totals total_of(const run *r, size_t query, unsigned verdict)
{
    totals sum = {0};
    for (size_t id = 0; id < r->t->points.count; id++)
        if (verdicts_of(r, query)[id] & verdict) {
            sum.count++;
            *(r->values[id] > 0 ? &sum.positive : &sum.negative) += r->values[id];
        }
    return sum;
}

static void check_totals(const run *r)
{
    const trial *t = r->t;
    columns counts = with_bounds(r), sums = with_bounds(r), any = with_bounds(r),
            means = with_bounds(r);
    must(rf_count(r->index, &t->queries.given, &counts.rule, counts.answers));
    must(rf_sum(r->index, r->weights, &t->queries.given, &sums.rule, sums.answers));
    must(rf_any(r->index, &t->queries.given, &any.rule, any.answers));
    must(rf_mean(r->index, r->weights, &t->queries.given, &means.rule, means.answers));
    /* Without bounds it may take the shared walk. */
    must(rf_sum(r->index, r->weights, &t->queries.given, &t->rule, sums.answers));
    for (size_t q = 0; q < t->queries.count; q++) {
        totals least = total_of(r, q, REQUIRED), most = total_of(r, q, ALLOWED);
        totals exact = total_of(r, q, EXACTLY_INSIDE);
        int64_t low = ((int64_t *)counts.lower)[q], high = ((int64_t *)counts.upper)[q];
        CHECK(r, q, low <= exact.count && exact.count <= high, "%ld to %ld misses %ld", low, high,
              exact.count);
        CHECK(r, q, t->rule.side || (low >= least.count && high <= most.count),
              "%ld to %ld is wider than the slack", low, high);

        double sum = ((double *)sums.answers)[q], truth = exact.positive + exact.negative;
        CHECK(r, q, sum >= least.positive + most.negative && sum <= most.positive + least.negative,
              "sum %a", sum);
        CHECK(r, q, ((double *)sums.lower)[q] <= truth && truth <= ((double *)sums.upper)[q],
              "the bounds miss the sum %a", truth);
        truth /= (double)exact.count;
        CHECK(r, q,
              !exact.count ||
                  (((double *)means.lower)[q] <= truth && truth <= ((double *)means.upper)[q]),
              "the bounds miss the mean %a", truth);

        bool found = ((bool *)any.answers)[q];
        CHECK(r, q, found ? most.count > 0 : least.count == 0, "any is %d", found);
        CHECK(r, q, exact.count ? ((bool *)any.upper)[q] : !((bool *)any.lower)[q],
              "the bounds of any miss %ld", exact.count);
    }
}

/* The first point with a verdict and the least value times `sign`; -1 if there is none. */
static int64_t best_of(const run *r, size_t query, unsigned verdict, double sign)
{
    int64_t best = -1;
    for (size_t id = 0; id < r->t->points.count; id++)
        if (verdicts_of(r, query)[id] & verdict &&
            (best < 0 || sign * r->values[id] < sign * r->values[best]))
            best = (int64_t)id;
    return best;
}

static void check_extremes(const run *r)
{
    const trial *t = r->t;
    if (rf_index_describe(r->index)->kind == RF_KIND_RANGE_TREE)
        return;
    int64_t *ids = test_memory(t->queries.count, sizeof *ids);
    for (int sign = -1; sign <= 1; sign += 2) {
        columns got = with_bounds(r);
        must((sign > 0 ? rf_min : rf_max)(r->index, r->weights, &t->queries.given, &got.rule,
                                          got.answers, ids));
        for (size_t q = 0; q < t->queries.count; q++) {
            int64_t id = ids[q], sure = best_of(r, q, REQUIRED, sign),
                    exact = best_of(r, q, EXACTLY_INSIDE, sign);
            double value = ((double *)got.answers)[q];
            CHECK(r, q,
                  id < 0 ? isnan(value) : verdicts_of(r, q)[id] & ALLOWED && value == r->values[id],
                  "extreme %a at %ld", value, id);
            CHECK(r, q,
                  sure < 0 || sign * value < sign * r->values[sure] ||
                      (value == r->values[sure] && id <= sure),
                  "extreme at %ld, not %ld", id, sure);
            CHECK(r, q,
                  exact < 0 || (((double *)got.lower)[q] <= r->values[exact] &&
                                r->values[exact] <= ((double *)got.upper)[q]),
                  "the bounds miss the extreme at %ld", exact);
        }
    }
}

static void check_list(const run *r)
{
    for (size_t q = 0; q < r->t->queries.count; q++) {
        int64_t next = r->members->offsets[q], end = r->members->offsets[q + 1], wrong = -1;
        for (int64_t id = 0; id < (int64_t)r->t->points.count; id++) {
            bool listed = next < end && r->members->ids[next] == id;
            unsigned verdict = verdicts_of(r, q)[id];
            wrong = (listed ? !(verdict & ALLOWED) : verdict & REQUIRED) ? id : wrong;
            next += listed;
        }
        CHECK(r, q, wrong < 0 && next == end,
              "point %ld is on the wrong side, or the list is out of order", wrong);
    }
}

/* An element of an odd size. */
typedef struct fingerprint {
    uint32_t count, sum, mixed;
} fingerprint;

static void combine(void *context, void *total, const void *element)
{
    (void)context;
    fingerprint *a = total;
    const fingerprint *b = element;
    *a = (fingerprint){a->count + b->count, a->sum + b->sum, a->mixed & b->mixed};
}

/* These fold the same points as the list, whose every member is checked. */
static void check_against_list(const run *r)
{
    const trial *t = r->t;
    const fingerprint identity = {0, 0, UINT32_MAX};
    fingerprint *elements = test_memory(t->points.count, sizeof identity);
    fingerprint *folded = test_memory(t->queries.count, sizeof identity);
    double *means = test_memory(t->queries.count, sizeof *means);
    for (uint32_t id = 0; id < t->points.count; id++)
        elements[id] = (fingerprint){1, id * id * 2654435761U, ~(1U << id % 32)};
    rf_semigroup group = rf_semigroup_of(sizeof identity, &identity, combine);
    rf_weights *custom = NULL;
    if (kind_takes(rf_index_describe(r->index)->kind, RF_SHAPE_BALL, 2)) {
        must(rf_weights_attach_custom(r->index, &group, elements, &custom));
        must(rf_fold(r->index, custom, &t->queries.given, &t->rule, folded));
    }
    bool has_folded = custom;
    must(rf_mean(r->index, r->weights, &t->queries.given, &t->rule, means));
    rf_weights_free(custom);
    for (size_t q = 0; q < t->queries.count; q++) {
        fingerprint expected = identity;
        double sum = 0;
        for (int64_t i = r->members->offsets[q]; i < r->members->offsets[q + 1]; i++) {
            combine(NULL, &expected, &elements[r->members->ids[i]]);
            sum += r->values[r->members->ids[i]];
        }
        CHECK(r, q, !has_folded || !memcmp(&expected, &folded[q], sizeof expected),
              "folded %u points, not %u", folded[q].count, expected.count);
        CHECK(r, q, expected.count ? means[q] == sum / expected.count : isnan(means[q]), "mean %a",
              means[q]);
    }
}

/* Points first to first + 61 weigh 2^i and the others nothing, so a sum names its members. */
static void check_group(const run *r, size_t first, int64_t *values, int64_t *sums)
{
    const trial *t = r->t;
    size_t size = t->points.count - first < GROUP ? t->points.count - first : GROUP;
    for (size_t i = 0; i < size; i++)
        values[first + i] = (int64_t)1 << i;
    rf_weights *weights = NULL;
    must(rf_weights_attach(r->index, rf_integers(values, t->points.count, 1), &weights));
    memset(values + first, 0, size * sizeof *values);
    must(rf_sum_int64(r->index, weights, &t->queries.given, &t->rule, sums));
    rf_weights_free(weights);
    for (size_t q = 0; q < t->queries.count; q++) {
        uint64_t wrong = 0;
        for (size_t i = 0; i < size; i++) {
            unsigned verdict = verdicts_of(r, q)[first + i];
            wrong |= (uint64_t)(sums[q] >> i & 1 ? !(verdict & ALLOWED) : verdict & REQUIRED) << i;
        }
        CHECK(r, q, !wrong, "a sum has point %zu on the wrong side",
              first + (size_t)(wrong ? __builtin_ctzll(wrong) : 0));
    }
}

/* Covers every point of a small cloud, and evenly spaced groups of a large one. */
static void check_integer_sums(const run *r)
{
    size_t count = r->t->points.count;
    size_t step = count / MOST_GROUPS > GROUP ? count / MOST_GROUPS : GROUP;
    int64_t *values = test_memory(count, sizeof *values);
    int64_t *sums = test_memory(r->t->queries.count, sizeof *sums);
    for (size_t first = 0; first < count; first += step)
        check_group(r, first, values, sums);
}

static void check_tags(const run *r)
{
    const trial *t = r->t;
    int64_t *tags = test_memory(t->points.count, sizeof *tags);
    must(rf_tag(r->index, &t->queries.given, &t->rule, tags));
    for (size_t id = 0; id < t->points.count; id++) {
        size_t sure = 0;
        while (sure < t->queries.count && !(verdicts_of(r, sure)[id] & REQUIRED))
            sure++;
        size_t tag = tags[id] == -1 ? t->queries.count : (size_t)tags[id];
        CHECK(r, 0, tag == sure || (tag < sure && verdicts_of(r, tag)[id] & ALLOWED),
              "point %zu has the tag %ld", id, tags[id]);
    }
}

/* A new fold is one more row. */
static void (*const folds[])(const run *) = {check_totals, check_extremes, check_against_list,
                                             check_integer_sums, check_tags};

bool kind_takes(rf_kind kind, rf_shape ranges, int dimensions)
{
    if (kind != RF_KIND_RANGE_TREE && kind != RF_KIND_TRIE)
        return true;
    return (ranges == RF_SHAPE_BOX || ranges == RF_SHAPE_CUBE) &&
           (kind == RF_KIND_TRIE || dimensions <= 2);
}

static void check_counts(const run *r)
{
    const int64_t *counts = counts_of(r->index, r->t->queries.given, &r->t->rule);
    for (size_t q = 0; q < r->t->queries.count; q++) {
        int64_t least = total_of(r, q, REQUIRED).count, most = total_of(r, q, ALLOWED).count;
        CHECK(r, q, counts[q] >= least && counts[q] <= most, "count %ld, not %ld to %ld", counts[q],
              least, most);
    }
}

/* The list and the count run each walk of the shape. The other folds are sinks behind those walks.
 */
static void run_folds(run r, rf_kind kind, rf_isa isa, bool all)
{
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.isa = isa;
    options.threads = r.t->threads;
    options.leaf_size = r.t->leaf_size;
    options.boxes = r.t->boxes;
    must(rf_index_build(array_of(&r.t->points), &options, &r.index));
    must(rf_weights_attach(r.index, rf_doubles(r.values, r.t->points.count, 1), &r.weights));
    must(rf_list(r.index, &r.t->queries.given, &r.t->rule, &r.members));
    check_list(&r);
    check_counts(&r);
    for (size_t i = 0; all && i < LENGTH(folds); i++)
        folds[i](&r);
    rf_weights_free(r.weights);
    rf_index_free(r.index);
    rf_members_free(r.members);
}

void run_trial(const trial *t)
{
    if (test_passes_over())
        return;
    size_t count = t->points.count;
    uint8_t *verdicts = calloc(t->queries.count, count);
    if (!verdicts)
        test_give_up("out of memory");
    for (size_t q = 0; q < t->queries.count; q++)
        for (size_t id = 0; id < count; id++)
            if (!t->rule.exclude_self || id != q)
                verdicts[q * count + id] = (uint8_t)judge(t->queries.kind, &t->queries.ranges[q],
                                                          point_of(&t->points, id), &t->rule);
    double *values = test_memory(count, sizeof *values);
    for (size_t id = 0; id < count; id++)
        values[id] = (double)(id * 2654435761U % 251) * 1234567 / 1024 - 100000;
    run r = {.t = t, .verdicts = verdicts, .values = values};
    /* The flattened trees take turns at the other folds. */
    static unsigned trials;
    unsigned turn = trials++ % 5, place = 0;
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa), place++)
        run_folds(r, RF_KIND_BBD, isa,
                  place == turn || (!next_isa(isa) && place < turn && turn < 4));
    for (rf_kind kind = RF_KIND_KD; kind <= RF_KIND_TRIE; kind++)
        if (kind_takes(kind, t->queries.given.shape, t->points.dimensions))
            run_folds(r, kind, count % 2 ? RF_ISA_AUTO : RF_ISA_SCALAR,
                      kind != RF_KIND_KD || turn == 4);
    free(verdicts);
}
