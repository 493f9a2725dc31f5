/* The library's folds over all regions. */
#include "mpi/space/means.h"
#include "mpi/space/merging.h"

enum { VALUES, LOWER, UPPER, IDS, PLANES };

typedef struct fold_question {
    question asked;
    const space *all;
    const rf_fold_info *fold;
    const rf_weights *weights;
    rf_result_type type;
} fold_question;

static rf_results results_in(const fold_question *own, void *const *planes)
{
    rf_results results = rf_results_of(own->type, planes[VALUES]);
    results.lower = planes[LOWER];
    results.upper = planes[UPPER];
    results.ids = planes[IDS];
    return results;
}

static rf_status answer(const question *self, const rf_ranges *ranges,
                        const rf_query_options *options, void *const *planes, size_t count)
{
    const fold_question *own = (const fold_question *)self;
    rf_results results = results_in(own, planes);
    rf_status status = rf_ask(own->all->index, own->fold, own->weights, ranges, options, &results);
    if (status == RF_OK && results.ids)
        make_ids_global(own->all, results.ids, count);
    return status;
}

static void clear(const question *self, void *const *planes)
{
    const fold_question *own = (const fold_question *)self;
    rf_results results = results_in(own, planes);
    (void)rf_clear_results(own->fold, &results, self->width);
}

static rf_status merge(const question *self, void *const *whole, void *const *part)
{
    const fold_question *own = (const fold_question *)self;
    rf_results into = results_in(own, whole);
    rf_results from = results_in(own, part);
    return rf_merge_results(own->fold, &into, NULL, &from, self->width);
}

/* A call into the library for each range would cost a good part of what a small count does. */
static rf_status add_counts(const question *self, void *const *whole, void *const *part)
{
    for (int array = VALUES; array <= UPPER; array++)
        for (size_t i = 0; whole[array] && i < self->width; i++)
            ((int64_t *)whole[array])[i] += ((const int64_t *)part[array])[i];
    return RF_OK;
}

static rf_status ask(space *all, const rf_fold_info *fold, const space_weights *weights,
                     const space_ranges *ranges, const rf_query_options *options,
                     const rf_results *results)
{
    bool is_mean = fold == rf_fold_named("mean");
    if (is_mean && all->team.size > 1)
        return ask_means(all, weights, ranges, options, results);
    size_t bytes = results->type == RF_RESULT_BOOL ? sizeof(bool) : sizeof(int64_t);
    /* A rank without ranges need have no arrays. */
    int wanted[] = {results->lower != NULL, results->upper != NULL};
    team_reduce(&all->team, wanted, 2, MPI_INT, MPI_MAX);
    plane planes[PLANES] = {
        [VALUES] = {bytes, .data = results->values},
        [LOWER] = {wanted[0] ? bytes : 0, .data = results->lower},
        [UPPER] = {wanted[1] ? bytes : 0, .data = results->upper},
        [IDS] = {fold && fold->has_ids ? sizeof(int64_t) : 0, .data = results->ids},
    };
    fold_question own = {{planes, PLANES, count_radii(&ranges->ranges), answer, clear,
                          fold == rf_fold_named("count") ? add_counts : merge},
                         all,
                         fold,
                         weights ? weights->local : NULL,
                         results->type};
    rf_status status = is_mean || fold == rf_fold_named("sum") ? check_sums(weights) : RF_OK;
    status = ask_regions(all, status, &own.asked, ranges, options);
    free_planes(&own.asked);
    return status;
}

rf_status space_ask(space *all, const rf_fold_info *fold, const space_weights *weights,
                    const space_ranges *ranges, const rf_query_options *options,
                    const rf_results *results)
{
    team_begin(&all->team, SPACE_QUERYING);
    return team_end(&all->team, ask(all, fold, weights, ranges, options, results));
}
