/* Section 5 of Arya and Mount, "Approximate Range Searching": the work and the average error of
 * disc queries against epsilon, on 65,536 points in buckets of 8. Prints CSV for bench/plot.py. */
#include <distributions.h>
#include <math.h>
#include <rangefold.h>
#include <stdio.h>

enum { POINTS = 65536, QUERIES = 1000, QUERIES_FOR_ERROR = 100 };

static double points[POINTS][2];
static double centres[QUERIES][2];

typedef struct experiment {
    double radius, eps;
    double error; /* summed over the queries */
} experiment;

/* The relative error of each point on the wrong side, averaged over those that were allowed to be.
 */
static bool add_errors(void *context, const rf_members *piece)
{
    experiment *e = context;
    for (size_t i = 0; i < piece->ranges; i++) {
        const double *centre = centres[piece->first + i];
        int64_t next = piece->offsets[i];
        double error = 0;
        size_t eligible = 0;
        for (int64_t id = 0; id < POINTS; id++) {
            double x = points[id][0] - centre[0];
            double y = points[id][1] - centre[1];
            double beyond = sqrt(x * x + y * y) / e->radius - 1;
            bool listed = next < piece->offsets[i + 1] && piece->ids[next] == id;
            next += listed;
            eligible += fabs(beyond) <= e->eps;
            error += listed == (beyond > 0) ? fabs(beyond) : 0;
        }
        e->error += eligible ? error / (double)eligible : 0;
    }
    return true;
}

static bool measure(const rf_index *index, const char *name, experiment e)
{
    static int64_t counts[QUERIES];
    rf_ranges discs = rf_balls(rf_doubles(centres[0], QUERIES, 2), e.radius);
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.eps = e.eps;
    options.counters = &work;
    if (rf_count(index, &discs, &options, counts) != RF_OK) {
        return false;
    }
    options.counters = NULL;
    discs.rows.rows = QUERIES_FOR_ERROR;
    if (e.eps > 0 && rf_list_stream(index, &discs, &options, add_errors, &e) != RF_OK) {
        return false;
    }
    printf("%s,%g,%g,%g,%g,%g\n", name, e.radius, e.eps, (double)work.cells_visited / QUERIES,
           (double)work.points_tested / QUERIES, e.error / QUERIES_FOR_ERROR);
    return true;
}

int main(void)
{
    static const double slacks[] = {0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5};
    rf_build_options build = rf_build_defaults();
    build.leaf_size = 8;
    puts("distribution,radius,eps,nodes,points,error");
    bool done = true;
    for (distribution_kind kind = 0; done && kind < DISTRIBUTION_KINDS; kind++) {
        distribution_draw(&(distribution){kind, 2, 1}, 0, 0, POINTS, points[0]);
        distribution_draw(&(distribution){kind, 2, 1}, 1, 0, QUERIES, centres[0]);
        rf_index *index = NULL;
        done = rf_index_build(rf_doubles(points[0], POINTS, 2), &build, &index) == RF_OK;
        for (int halvings = 8; halvings >= 1; halvings--) {
            for (size_t i = 0; done && i < sizeof slacks / sizeof *slacks; i++) {
                done = measure(index, distribution_name(kind),
                               (experiment){ldexp(1, -halvings), slacks[i], 0});
            }
        }
        rf_index_free(index);
    }
    if (!done) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
    }
    return !done;
}
