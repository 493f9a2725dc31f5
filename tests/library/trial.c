#include "trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { GROUP = 62, MOST_GROUPS = 12 };

typedef struct run {
    const trial *t;
    const uint8_t *verdicts; /* a row for each range, a column for each point */
    rf_index *index;
} run;

static const char *describe(const run *r, size_t query)
{
    static char text[512];
    const trial *t = r->t;
    const range *q = &t->queries.ranges[query];
    (void)snprintf(text, sizeof text,
                   "%s, %zu points, %d-D, %s, leaves of %d, %s %zu (%a ..., radius %a), open %d, "
                   "eps %g, abs_eps %a",
                   t->name, t->points.count, t->points.dimensions,
                   rf_isa_name(rf_index_describe(r->index)->isa), t->leaf_size,
                   t->queries.kind->name, query, q->row[0], q->radius, t->rule.open, t->rule.eps,
                   t->rule.abs_eps);
    return text;
}

static const uint8_t *verdicts_of(const run *r, size_t query)
{
    return r->verdicts + query * r->t->points.count;
}

static void check_counts(const run *r)
{
    const trial *t = r->t;
    const int64_t *counts = counts_of(r->index, t->queries.given, &t->rule);
    for (size_t q = 0; q < t->queries.count; q++) {
        long long least = 0, most = 0;
        for (size_t id = 0; id < t->points.count; id++) {
            least += verdicts_of(r, q)[id] == INSIDE;
            most += verdicts_of(r, q)[id] != OUTSIDE;
        }
        bool legal = counts[q] >= least && counts[q] <= most;
        EXPECT(legal, "%s: count %lld, not %lld to %lld", legal ? "" : describe(r, q),
               (long long)counts[q], least, most);
    }
}

/* Weights of both signs with so few bits that no order of addition rounds. */
static void check_sums(const run *r)
{
    const trial *t = r->t;
    cloud values = blank_cloud(t->points.count, 1), sums = blank_cloud(t->queries.count, 1);
    for (size_t id = 0; id < values.count; id++)
        values.coordinates[id] = (double)(id * 2654435761U % 1000000007) / 1024 - 400000;
    rf_weights *weights = NULL;
    must(rf_weights_attach(r->index, array_of(&values), &weights));
    must(rf_sum(r->index, weights, &t->queries.given, &t->rule, sums.coordinates));
    rf_weights_free(weights);
    for (size_t q = 0; q < sums.count; q++) {
        double least = 0, most = 0, sum = sums.coordinates[q];
        for (size_t id = 0; id < values.count; id++) {
            double w = values.coordinates[id];
            int v = verdicts_of(r, q)[id];
            least += w * ((v == INSIDE) | ((v == EITHER) & (w < 0)));
            most += w * ((v == INSIDE) | ((v == EITHER) & (w > 0)));
        }
        bool legal = sum >= least && sum <= most;
        EXPECT(legal, "%s: sum %a, not %a to %a", legal ? "" : describe(r, q), sum, least, most);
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
        uint64_t required = 0, allowed = 0;
        for (size_t i = 0; i < size; i++) {
            required |= (uint64_t)(verdicts_of(r, q)[first + i] == INSIDE) << i;
            allowed |= (uint64_t)(verdicts_of(r, q)[first + i] != OUTSIDE) << i;
        }
        uint64_t wrong = (required & ~(uint64_t)sums[q]) | ((uint64_t)sums[q] & ~allowed);
        EXPECT(!wrong, "%s: point %zu is on the wrong side", wrong ? describe(r, q) : "",
               first + (size_t)(wrong ? __builtin_ctzll(wrong) : 0));
    }
}

/* Covers every point of a small cloud, and evenly spaced groups of a large one. */
static void check_members(const run *r)
{
    size_t count = r->t->points.count;
    size_t step = count / MOST_GROUPS > GROUP ? count / MOST_GROUPS : GROUP;
    int64_t *values = test_memory(count, sizeof *values);
    int64_t *sums = test_memory(r->t->queries.count, sizeof *sums);
    for (size_t first = 0; first < count; first += step)
        check_group(r, first, values, sums);
}

/* A new fold is one more row. */
static void (*const folds[])(const run *) = {check_counts, check_sums, check_members};

void run_trial(const trial *t)
{
    uint8_t *verdicts = calloc(t->queries.count, t->points.count);
    if (!verdicts)
        test_give_up("out of memory");
    for (size_t q = 0; q < t->queries.count; q++)
        for (size_t id = 0; id < t->points.count; id++)
            verdicts[q * t->points.count + id] =
                judge(t->queries.kind, &t->queries.ranges[q], point_of(&t->points, id), &t->rule);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa)) {
        run r = {t, verdicts, index_of(&t->points, isa, t->threads, t->leaf_size)};
        for (size_t i = 0; i < LENGTH(folds); i++)
            folds[i](&r);
        rf_index_free(r.index);
    }
    free(verdicts);
}
