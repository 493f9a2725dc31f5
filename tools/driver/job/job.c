#include "driver/job/job.h"

#include "driver/job/calls.h"
#include "driver/job/only.h"
#include "driver/job/progress.h"
#include "driver/job/write.h"

typedef struct job_state {
    job shown; /* first, so that it leads back to the rest */
    job_inputs inputs;
    built_index built;
    job_output out;
    progress_bar bar;
    run_stats stats;
} job_state;

static job_state *state_of(job *work)
{
    return (job_state *)work;
}

const job_inputs *job_inputs_of(const job *work)
{
    return &((const job_state *)work)->inputs;
}

bool job_has_integers(const job *work, size_t weight)
{
    return job_inputs_of(work)->weight_source->data.values[weight].type == COLUMN_INTEGER;
}

bool job_check(const job *work, rf_status status, failure *why)
{
    return work->calls->check(job_inputs_of(work), status, why);
}

void job_point_rows(const job *work, int64_t *ids, size_t count)
{
    /* The ids of points that ranks share are their rows already. */
    if (!peers_of(work->given))
        places_to_rows(&work->points, ids, count);
}

bool job_expect(const job *work, const result_table *layout, failure *why)
{
    size_t tested = 0;
    return !work->given->only.name.begin || find_tested(job_inputs_of(work), layout, &tested, why);
}

bool job_build(job *work, failure *why)
{
    job_state *own = state_of(work);
    double start = seconds_now();
    bool done = work->calls->build(&own->inputs, &own->built, why);
    work->index = own->stats.index = own->built.index;
    work->integers = own->built.integers;
    own->stats.seconds.build += seconds_now() - start;
    return done;
}

/* ---- Querying ---- */

rf_query_options query_options(const settings *given, rf_shape shape)
{
    rf_query_options options = rf_query_defaults();
    options.eps = isnan(given->eps) ? 0 : given->eps;
    options.abs_eps = given->abs_eps.values[0];
    options.side = given->side;
    bool cells = given->grid.width && shape == RF_SHAPE_BOX;
    options.boundary = given->open ? RF_OPEN : given->half_open || cells ? RF_HALF_OPEN : RF_CLOSED;
    options.exclude_self = given->exclude_self;
    return options;
}

rf_query_options job_start_query(job *work)
{
    job_state *own = state_of(work);
    own->bar = progress_start(own->inputs.needs.name);
    own->bar.enabled &= is_first_rank(work->given);
    own->stats.query_cpu_seconds = -processor_seconds();
    rf_query_options options = query_options(work->given, work->ranges->shape);
    options.tabled = &own->stats.tabled;
    options.progress = own->bar.enabled ? progress_update : NULL;
    options.progress_context = &own->bar;
    return options;
}

bool job_end_query(job *work, rf_status status, failure *why)
{
    job_state *own = state_of(work);
    own->stats.seconds.query = seconds_now() - own->bar.start - own->stats.seconds.write;
    own->stats.query_cpu_seconds += processor_seconds();
    progress_finish(&own->bar);
    return job_check(work, status, why) &&
           note_misplaced(&own->inputs, work->index, own->built.points, why);
}

/* ---- Writing ---- */

bool job_begin_output(job *work, const result_table *layout, failure *why)
{
    return begin_results(&state_of(work)->out, layout, why);
}

bool job_append(job *work, const result_table *piece, const int64_t *queries, failure *why)
{
    double start = seconds_now();
    bool done = append_results(&state_of(work)->out, piece, queries, why);
    work->stats->seconds.write += seconds_now() - start;
    return done;
}

bool job_goes_on(const job *work, bool has_more, bool *done, failure *why)
{
    *done = *done && peers_any(peers_of(work->given), &has_more, why);
    return *done && has_more;
}

bool job_end_output(job *work, failure *why)
{
    job_state *own = state_of(work);
    double start = seconds_now();
    bool done = finish_results(&own->out, why);
    own->stats.seconds.write += seconds_now() - start;
    /* Nothing takes its name until every rank has come this far. */
    done = done && (!work->calls->measure || work->calls->measure(work, why)) &&
           peers_meet(peers_of(work->given), why);
    return done && (!is_first_rank(work->given) ||
                    commit_with_stats(&own->out.sink.file, work->given->stats, &own->stats, why));
}

bool job_draws(const job *work)
{
    return job_inputs_of(work)->needs.draw &&
           ((const job_state *)work)->out.sink.format->is_picture;
}

static bool draw_results(job *work, const result_table *results, failure *why)
{
    job_state *own = state_of(work);
    double start = seconds_now();
    canvas picture;
    bool done =
        !is_first_rank(work->given) || (own->inputs.needs.draw(work, results, &picture, why) &&
                                        write_picture(&own->out.sink, &picture, why));
    own->stats.seconds.write += seconds_now() - start;
    return done && job_end_output(work, why);
}

bool job_write(job *work, result_table *results, failure *why)
{
    row_subject subject = job_inputs_of(work)->needs.rows;
    bool of_points = subject == ROWS_OF_POINTS;
    if (subject != ROWS_OF_VERB)
        results->rows = of_points ? work->point_rows : work->query_rows;
    else if (!is_first_rank(work->given))
        results->rows = 0;
    for (size_t i = 0; subject != ROWS_OF_VERB && i < results->column_count; i++) {
        results->columns[i].rows = of_points ? work->points.places : work->queries.places;
        results->columns[i].has_gaps = results->columns[i].rows != NULL;
    }
    if (job_draws(work))
        return draw_results(work, results, why);
    return job_begin_output(work, results, why) && job_append(work, results, NULL, why) &&
           job_end_output(work, why);
}

/* ---- The whole run ---- */

/* A saved index that points were removed from has a row for each id that it gave out. */
static size_t count_point_rows(const job_inputs *inputs)
{
    size_t ids = inputs->saved && !inputs->sketch ? rf_index_describe(inputs->saved)->next_id : 0;
    return ids > inputs->points.data.rows ? ids : inputs->points.data.rows;
}

static bool read_job(job_state *own, failure *why)
{
    const job_inputs *inputs = &own->inputs;
    double start = seconds_now();
    if (!read_inputs(&own->inputs, why))
        return false;
    own->stats = (run_stats){.seconds.read = seconds_now() - start,
                             .queries = inputs->range_source->all_kept,
                             .answers = inputs->query_count * inputs->radius_count,
                             .threads = inputs->given->tables.threads};
    own->shown =
        (job){.given = inputs->given,
              .memory = inputs->memory,
              .stats = &own->stats,
              .points = inputs->points.kept,
              .queries = inputs->range_source->kept,
              .point_rows = count_point_rows(inputs),
              .query_rows = inputs->range_source->data.rows,
              .first_query_row = inputs->range_source->first_row,
              .all_points = inputs->points.all_kept,
              .calls = own->shown.calls,
              .built = &own->built,
              .ranges = &inputs->ranges,
              .radius_count = inputs->radius_count,
              .query_weights = inputs->query_weights.columns ? &inputs->query_weights : NULL};
    return true;
}

bool job_run(const settings *given, job_needs needs, job_answer *answer, const void *context,
             pool *memory, failure *why)
{
    if (needs.is_search && given->k == 0)
        return FAIL_USAGE(why, "%s needs -k K", needs.name);
    if (given->radii.count > 1 && (needs.is_search || needs.has_pairs || needs.one_radius))
        return FAIL_USAGE(why, "%s takes one --radius", needs.name);
    job_state own = {.shown.calls = given->calls ? given->calls : &library_calls,
                     .inputs = {.given = given, .needs = needs, .memory = memory}};
    bool done = check_output(given, needs, why) && read_job(&own, why) &&
                open_results(&own.out, &own.inputs, why) && answer(&own.shown, context, why);
    writer_close(&own.out.sink);
    own.shown.calls->free(&own.built, done);
    close_inputs(&own.inputs);
    return done;
}
