#include "driver/verbs/statistics.h"

#include "driver/job/calls.h"
#include "driver/job/categories.h"
#include "driver/job/progress.h"
#include "driver/verbs/folds.h"

#include <strings.h>

typedef struct request {
    const wanted_statistic *wanted;
    size_t count;
} request;

typedef struct tally {
    job *work;
    request asked;
    category_list by; /* zeros without --by */
    size_t width;     /* results for each radius of a query */
    rf_summary_column *answers;
    size_t *weights; /* the number of each answer's column of those, or NO_COLUMN */
    result_table results;
} tally;

bool find_statistic(span name, rf_statistic *found)
{
    for (int i = 0; rf_statistic_name((rf_statistic)i); i++) {
        *found = (rf_statistic)i;
        if (strlen(rf_statistic_name(*found)) == span_length(name) &&
            span_starts_with(name, rf_statistic_name(*found)))
            return true;
    }
    return false;
}

static size_t result_count(const tally *own)
{
    return own->work->queries.count * own->work->radius_count * own->width;
}

static column_type type_of(const tally *own, const wanted_statistic *wanted)
{
    bool integers = needs_column(wanted->statistic) && job_has_integers(own->work, wanted->weight);
    return column_type_of(rf_statistic_type(wanted->statistic, integers));
}

static size_t size_of(column_type type)
{
    return type == COLUMN_TRUTH ? sizeof(bool) : sizeof(int64_t);
}

static bool shows_points(const settings *given)
{
    return given->ids || given->keep_point;
}

/* An extreme of integers has no NaN, so its ids tell which ranges are empty. */
static bool make_answers(tally *own, failure *why)
{
    pool *memory = own->work->memory;
    own->weights = pool_allocate(memory, own->asked.count, sizeof *own->weights, why);
    if (!own->weights)
        return false;
    own->answers = pool_allocate(memory, own->asked.count, sizeof *own->answers, why);
    for (size_t i = 0; own->answers && i < own->asked.count; i++) {
        const wanted_statistic *wanted = &own->asked.wanted[i];
        column_type type = type_of(own, wanted);
        bool has_ids = (wanted->statistic == RF_STAT_MIN || wanted->statistic == RF_STAT_MAX) &&
                       (type == COLUMN_INTEGER || shows_points(own->work->given));
        own->weights[i] = needs_column(wanted->statistic) ? wanted->weight : NO_COLUMN;
        rf_summary_column *made = &own->answers[i];
        *made = rf_column_of(wanted->statistic, NULL,
                             pool_allocate(memory, result_count(own), size_of(type), why));
        made->ids = has_ids ? pool_allocate(memory, result_count(own), sizeof(int64_t), why) : NULL;
        if (!made->values || (has_ids && !made->ids))
            return false;
    }
    return own->answers != NULL;
}

/* ---- The columns ---- */

enum { NUMBER_BYTES = 24 };

/* As NAME_RADIUS_VALUE, with room for a number after it. */
static char *name_column(const tally *own, const char *name, size_t radius, size_t category,
                         failure *why)
{
    const length_list *radii = &own->work->given->radii;
    span label = radii->count > 1 ? radii->labels[radius] : span_of("");
    const char *value = own->by.count ? own->by.names[category] : "";
    size_t size = strlen(name) + span_length(label) + strlen(value) + sizeof "__";
    char *made = pool_allocate(own->work->memory, size + NUMBER_BYTES, 1, why);
    if (made)
        (void)snprintf(made, size, "%s%s%.*s%s%s", name, radii->count > 1 ? "_" : "",
                       (int)span_length(label), label.begin, own->by.count ? "_" : "", value);
    return made;
}

static bool is_taken(const result_table *results, const char *name, bool ignores_case)
{
    for (size_t j = 0; j < results->column_count; j++)
        if ((ignores_case ? strcasecmp : strcmp)(results->columns[j].name, name) == 0)
            return true;
    return false;
}

/* Names can meet, as sum_a of b_c and sum_a_b of c do, and in a database Oak and oak. */
static void make_unique(const tally *own, char *name)
{
    bool ignores_case =
        writer_format_for(own->work->given->output, &(failure){0}) == &geopackage_writer;
    size_t length = strlen(name);
    for (size_t number = 2; is_taken(&own->results, name, ignores_case); number++)
        (void)snprintf(name + length, NUMBER_BYTES, "_%zu", number);
    if (name[length])
        tell_user("the name %.*s is taken by an earlier column, so this one is %s", (int)length,
                  name, name);
}

/* Adds a column for each category. `all` has the results of every radius and category. */
static bool add_columns(tally *own, column all, size_t radius, failure *why)
{
    for (size_t category = 0; category < own->width; category++) {
        size_t first = radius * own->width + category;
        char *name = name_column(own, all.name, radius, category, why);
        if (!name)
            return false;
        make_unique(own, name);
        own->results.columns[own->results.column_count++] =
            (column){.name = name,
                     .type = all.type,
                     .data = (const char *)all.data + first * size_of(all.type),
                     .stride = own->work->radius_count * own->width,
                     .witnesses = all.witnesses ? all.witnesses + first : NULL};
    }
    return true;
}

static bool list_columns(tally *own, failure *why)
{
    for (size_t radius = 0; radius < own->work->radius_count; radius++)
        for (size_t i = 0; i < own->asked.count; i++) {
            const wanted_statistic *wanted = &own->asked.wanted[i];
            const int64_t *ids = own->answers[i].ids;
            column values = {wanted->name, type_of(own, wanted), own->answers[i].values,
                             .witnesses = ids};
            column points = {"point", COLUMN_INTEGER, ids, .witnesses = ids};
            if (!add_columns(own, values, radius, why) ||
                (shows_points(own->work->given) && !add_columns(own, points, radius, why)))
                return false;
        }
    return true;
}

static bool make_table(tally *own, failure *why)
{
    size_t count = own->work->radius_count * own->width * own->asked.count *
                   (1 + (size_t)shows_points(own->work->given));
    if (count > TABLE_MAX_COLUMNS)
        return FAIL(why,
                    "the results would have %zu columns, and a table has at most %d; ask for fewer "
                    "folds or radii at a time",
                    count, TABLE_MAX_COLUMNS);
    own->results.columns = pool_allocate(own->work->memory, count, sizeof(column), why);
    return own->results.columns && make_answers(own, why) && list_columns(own, why);
}

/* ---- The query ---- */

static bool ask(const tally *own, failure *why)
{
    job *work = own->work;
    rf_query_options options = job_start_query(work);
    rf_status status =
        work->calls->summary(work, own->answers, own->weights, own->asked.count, &options);
    for (size_t i = 0; status == RF_OK && i < own->asked.count; i++)
        job_point_rows(work, own->answers[i].ids, own->answers[i].ids ? result_count(own) : 0);
    return job_end_query(work, status, why);
}

static bool attach_categories(const tally *own, failure *why)
{
    job *work = own->work;
    double start = seconds_now();
    rf_status status = work->calls->attach_categories(
        work, rf_integers(own->by.labels, work->points.count, 1), own->by.count);
    work->stats->seconds.build += seconds_now() - start;
    return job_check(work, status, why);
}

static bool answer(job *work, const void *context, failure *why)
{
    tally own = {.work = work, .asked = *(const request *)context};
    double start = seconds_now();
    if (work->given->by && !find_categories(job_inputs_of(work), &own.by, why))
        return false;
    work->stats->seconds.read += seconds_now() - start;
    own.width = own.by.count ? own.by.count : 1;
    return make_table(&own, why) && job_expect(work, &own.results, why) && job_build(work, why) &&
           (!own.by.count || attach_categories(&own, why)) && ask(&own, why) &&
           job_write(work, &own.results, why);
}

bool run_statistics(const wanted_statistic *wanted, size_t count, const settings *given,
                    job_needs needs, pool *memory, failure *why)
{
    needs.needs_points = true;
    needs.only_counts = false;
    return job_run(given, needs, answer, &(request){wanted, count}, memory, why);
}
