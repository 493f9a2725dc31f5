#include "engine/query/folds/folds.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"

extern const rf_fold_row rf_count_fold, rf_sum_fold, rf_mean_fold, rf_min_fold, rf_max_fold,
    rf_any_fold;

static const rf_fold_row *const folds[] = {
    &rf_count_fold, &rf_sum_fold, &rf_mean_fold, &rf_min_fold, &rf_max_fold, &rf_any_fold, NULL};

const rf_fold_info *rf_fold_at(size_t number)
{
    for (size_t i = 0; folds[i]; i++)
        if (i == number)
            return &folds[i]->info;
    return NULL;
}

const rf_fold_info *rf_fold_named(const char *name)
{
    for (size_t i = 0; name && folds[i]; i++)
        if (strcmp(name, folds[i]->info.name) == 0)
            return &folds[i]->info;
    return NULL;
}

static const rf_fold_row *row_of(const rf_fold_info *fold)
{
    size_t i = 0;
    while (folds[i] && &folds[i]->info != fold)
        i++;
    return folds[i];
}

rf_result_type rf_result_type_of(const rf_fold_info *fold, bool integer_weights)
{
    return row_of(fold) ? row_of(fold)->types[integer_weights] : RF_RESULT_FLOAT64;
}

static size_t bytes_of(rf_result_type type)
{
    return type == RF_RESULT_BOOL ? sizeof(bool) : sizeof(rf_number);
}

static rf_status read_results(const rf_fold_row *fold, const rf_results *given, rf_results *own)
{
    *own = (rf_results){0};
    if (!fold || !given)
        return rf_fail(RF_ERROR_ARGUMENT, "the fold is unknown, or the results are NULL");
    RF_TRY(rf_read_sized(own, sizeof *own, given, "rf_results"));
    if (own->type != fold->types[0] && own->type != fold->types[1])
        return rf_fail(RF_ERROR_ARGUMENT, "%s has no results of type %d", fold->info.name,
                       (int)own->type);
    if (own->ids && !fold->info.has_ids)
        return rf_fail(RF_ERROR_ARGUMENT, "%s names no points", fold->info.name);
    return RF_OK;
}

/* ---- Asking ---- */

static rf_status take_weights(const rf_index *index, const rf_weights *weights, rf_fold_plan *plan)
{
    if (!index || index->structure->summarise) {
        RF_TRY(rf_check_weights(index, weights, false));
        plan->attached = weights;
        plan->integers = weights->integers;
        return RF_OK;
    }
    plan->integers = index->info.integer_weights;
    if (weights)
        return rf_fail(RF_ERROR_ARGUMENT, "a %s has its own weights, so pass NULL for them",
                       index->structure->name);
    return RF_OK;
}

rf_status rf_ask_row(const rf_index *index, const rf_fold_row *fold, const rf_weights *weights,
                     const rf_ranges *ranges, const rf_query_options *options, rf_results results)
{
    RF_USE_DEFAULT_FENV;
    rf_fold_plan plan = fold->plan;
    plan.results = results.values;
    plan.result_bytes = bytes_of(results.type);
    plan.ids = results.ids;
    if (results.ids && index && index->structure->forgets_points)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s keeps no ids", index->structure->name);
    if (fold->info.needs_weights)
        RF_TRY(take_weights(index, weights, &plan));
    if (results.type != fold->types[plan.integers])
        return rf_fail(RF_ERROR_ARGUMENT, "%s weights go to rf_%s%s",
                       plan.integers ? "integer" : "floating-point", fold->info.name,
                       plan.integers ? "_int64" : "");
    if (plan.attached && fold->start)
        RF_TRY(fold->start(&plan));
    if (!results.lower && !results.upper)
        return rf_run_batch(index, ranges, options, &plan);
    rf_query_options bounded = rf_query_defaults();
    RF_TRY(rf_read_sized(&bounded, sizeof bounded, options, "rf_query_options"));
    bounded.size = sizeof bounded;
    bounded.lower = results.lower;
    bounded.upper = results.upper;
    return rf_run_batch(index, ranges, &bounded, &plan);
}

rf_status rf_ask(const rf_index *index, const rf_fold_info *fold, const rf_weights *weights,
                 const rf_ranges *ranges, const rf_query_options *options,
                 const rf_results *results)
{
    rf_results own;
    RF_TRY(read_results(row_of(fold), results, &own));
    return rf_ask_row(index, row_of(fold), weights, ranges, options, own);
}

/* ---- Merging ---- */

/* A copy of a constant size is one instruction. */
static void copy_result(void *target, const void *source, size_t bytes)
{
    if (bytes == sizeof(bool))
        memcpy(target, source, sizeof(bool));
    else
        memcpy(target, source, sizeof(rf_number));
}

static rf_outcome outcome_at(const rf_results *results, size_t place)
{
    rf_outcome own = {.id = results->ids ? results->ids[place] : 0};
    size_t bytes = bytes_of(results->type);
    const char *arrays[] = {results->values, results->lower, results->upper};
    rf_bound *members[] = {&own.value, &own.bounds[0], &own.bounds[1]};
    for (int i = 0; i < 3; i++)
        if (arrays[i])
            copy_result(members[i], arrays[i] + place * bytes, bytes);
    return own;
}

static void put_outcome(const rf_results *results, size_t place, const rf_outcome *own)
{
    size_t bytes = bytes_of(results->type);
    char *arrays[] = {results->values, results->lower, results->upper};
    const rf_bound *members[] = {&own->value, &own->bounds[0], &own->bounds[1]};
    for (int i = 0; i < 3; i++)
        if (arrays[i])
            copy_result(arrays[i] + place * bytes, members[i], bytes);
    if (results->ids)
        results->ids[place] = own->id;
}

rf_status rf_clear_results(const rf_fold_info *fold, const rf_results *results, size_t count)
{
    rf_results own;
    RF_TRY(read_results(row_of(fold), results, &own));
    rf_bound none = row_of(fold)->identity(own.type);
    for (size_t i = 0; i < count; i++)
        put_outcome(&own, i, &(rf_outcome){none, {none, none}, -1});
    return RF_OK;
}

rf_status rf_merge_results(const rf_fold_info *fold, const rf_results *whole, const size_t *places,
                           const rf_results *part, size_t count)
{
    RF_USE_DEFAULT_FENV;
    const rf_fold_row *row = row_of(fold);
    rf_results to;
    rf_results from;
    RF_TRY(read_results(row, whole, &to));
    RF_TRY(read_results(row, part, &from));
    if (!row->merge)
        return rf_fail(RF_ERROR_UNSUPPORTED, "results of %s cannot be merged", fold->name);
    if (count && (to.type != from.type || !to.values || !from.values || !to.ids != !from.ids ||
                  !to.lower != !from.lower || !to.upper != !from.upper))
        return rf_fail(RF_ERROR_ARGUMENT, "results that are merged have the same type and arrays");
    for (size_t i = 0; i < count; i++) {
        size_t place = places ? places[i] : i;
        rf_outcome merged = outcome_at(&to, place);
        rf_outcome more = outcome_at(&from, i);
        if (!row->merge(&merged, &more, to.type)) {
            rf_record(RF_ERROR_LIMIT, "a sum passes the limit of %s",
                      to.type == RF_RESULT_INT64 ? "a 64-bit integer, 9.2e18"
                                                 : "a double, 1.8e308");
            rf_record_row(place);
            return RF_ERROR_LIMIT;
        }
        put_outcome(&to, place, &merged);
    }
    return RF_OK;
}

rf_bound rf_zero(rf_result_type type)
{
    (void)type;
    return (rf_bound){.number.integer = 0};
}

/* `away` is the direction in which a bound on a sum of reals is to be rounded, or 0. */
static bool add(rf_number *whole, rf_number part, rf_result_type type, double away)
{
    if (type == RF_RESULT_INT64)
        return !__builtin_add_overflow(whole->integer, part.integer, &whole->integer);
    bool rounds = whole->real != 0 && part.real != 0;
    whole->real += part.real;
    whole->real += rounds ? away * fabs(whole->real) * 0x1p-51 : 0;
    return isfinite(whole->real);
}

bool rf_merge_totals(rf_outcome *whole, const rf_outcome *part, rf_result_type type)
{
    return add(&whole->value.number, part->value.number, type, 0) &&
           add(&whole->bounds[0].number, part->bounds[0].number, type, -1) &&
           add(&whole->bounds[1].number, part->bounds[1].number, type, 1);
}
