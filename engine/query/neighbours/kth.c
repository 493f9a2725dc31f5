/* The k-th nearest point for any k. Counts in balls bracket its distance. With slack those counts
 * are approximate too, so their cost depends on the slack and not on k, and any point at a distance
 * that is legal for the whole bracket will do. Without, the bracket narrows until its points are
 * few. */
#include "engine/query/neighbours/nearest.h"

#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "kernels/doubles.h"

enum {
    MOST_SELECTED = 512,
    AIMED_PROBES = 8 /* after these every other probe bisects, so 140 are enough on any input */
};

#define BEYOND_ALL 1e152

typedef struct neighbour {
    double distance;
    int64_t id;
} neighbour;

/* The k-th distance is above `low` and at most `high`. */
typedef struct bracket {
    rf_query query; /* exact, closed, and of any radius */
    rf_rule slack;
    int64_t k;
    double low, high;
    int64_t below, up_to; /* the counts at those, if every probe was exact */
    double estimate;
} bracket;

typedef struct gatherer {
    rf_shell shell;
    const bracket *bracket;
    neighbour *found;
    size_t count, room;
    uint32_t last_id; /* for counting ties */
} gatherer;

static double root_of(double volume, int dims)
{
    return dims == 2 ? sqrt(volume) : pow(volume, 1.0 / dims);
}

/* The radius for `wanted` points, if `count` lie within `radius` and the density is even. */
static double scale_to(const bracket *b, double radius, int64_t count, double wanted)
{
    return radius *
           root_of(count ? wanted / (double)count : 4 * wanted, b->query.index->tree.dimensions);
}

static void probe(bracket *b, double radius, double slack)
{
    b->query.range.radius = radius;
    b->query.rule.absolute = slack;
    int64_t count = rf_count_of(&b->query);
    if (count < b->k) {
        b->low = rf_greater(b->low, radius - slack);
        b->below = count;
    } else {
        b->high = rf_lesser(b->high, radius + slack);
        b->up_to = count;
    }
    b->estimate = rf_lesser(rf_greater(scale_to(b, radius, count, (double)b->k), b->low), b->high);
}

static bool is_closed(const bracket *b)
{
    return b->high == 0 || (b->low >= 0 && rf_rank_of(b->high) - rf_rank_of(b->low) <= 1);
}

/* Half of the doubles in the bracket are below this. */
static double middle_of(const bracket *b)
{
    int64_t low = rf_rank_of(b->low);
    return b->low < 0 ? 0 : rf_at_rank(low + (rf_rank_of(b->high) - low) / 2);
}

static bool may_aim(int step)
{
    return step < AIMED_PROBES || step % 2;
}

/* ---- The points of a shell ---- */

static uint32_t own_id(const gatherer *g)
{
    return rf_id_at(&g->bracket->query.index->tree, g->bracket->query.self);
}

static bool gather(rf_shell *shell, double distance, const uint32_t *ids, uint32_t first,
                   uint32_t count)
{
    (void)first;
    gatherer *g = (gatherer *)shell;
    uint32_t self = own_id(g);
    for (uint32_t i = 0; i < count && g->count < g->room; i++)
        if (ids[i] != self)
            g->found[g->count++] = (neighbour){distance, ids[i]};
    return g->count < g->room;
}

static bool count_ties(rf_shell *shell, double distance, const uint32_t *ids, uint32_t first,
                       uint32_t count)
{
    (void)distance;
    gatherer *g = (gatherer *)shell;
    bool has_self = g->bracket->query.self - first < count && own_id(g) <= g->last_id;
    uint32_t low = 0;
    while (low < count) {
        uint32_t middle = low + (count - low) / 2;
        if (ids[middle] <= g->last_id)
            low = middle + 1;
        else
            count = middle;
    }
    g->count += low - has_self;
    return true;
}

static size_t walk_between(gatherer g, double low, double high)
{
    const rf_query *query = &g.bracket->query;
    rf_range ball = query->range;
    ball.radius = high;
    g.shell.inner = low;
    query->shape->shell(&query->index->tree, &ball, &g.shell);
    return g.count;
}

/* ---- Exact ---- */

static bool nearer(neighbour a, neighbour b)
{
    return (a.distance < b.distance) | ((a.distance == b.distance) & (a.id < b.id));
}

static neighbour select_rank(neighbour *all, size_t count, size_t rank)
{
    while (count > 1) {
        neighbour pivot = all[count / 2];
        all[count / 2] = all[count - 1];
        count--;
        size_t less = 0;
        for (size_t i = 0; i < count; i++) {
            neighbour own = all[i];
            all[i] = all[less];
            all[less] = own;
            less += nearer(own, pivot);
        }
        if (rank == less)
            return pivot;
        all += rank > less ? less : 0;
        count = rank > less ? count - less : less;
        rank -= rank > less ? less + 1 : 0;
    }
    return all[0];
}

/* Among too many points at one distance, bisects the ids. */
static neighbour break_tie(const bracket *b)
{
    uint32_t low = 0;
    uint32_t high = b->query.index->tree.size - 1;
    while (low < high) {
        gatherer ties = {.shell.take = count_ties, .bracket = b, .last_id = low + (high - low) / 2};
        if ((int64_t)walk_between(ties, b->low, b->high) < b->k - b->below)
            low = ties.last_id + 1;
        else
            high = ties.last_id;
    }
    return (neighbour){b->high, low};
}

static neighbour find_exactly(bracket *b)
{
    double margin = rf_lesser(3 * sqrt((double)b->k), MOST_SELECTED / 3.0);
    for (int step = 0; b->up_to - b->below > MOST_SELECTED && !is_closed(b); step++) {
        double wanted = (double)b->k + (b->up_to - b->k > b->k - b->below ? margin : -margin);
        double radius = scale_to(b, b->estimate, b->k, wanted);
        probe(b, may_aim(step) && radius > b->low && radius < b->high ? radius : middle_of(b), 0);
    }
    if (b->up_to - b->below > MOST_SELECTED)
        return break_tie(b);
    neighbour all[MOST_SELECTED];
    gatherer g = {.shell.take = gather, .bracket = b, .found = all, .room = MOST_SELECTED};
    size_t count = walk_between(g, b->low, b->high);
    size_t rank = (size_t)(b->k - b->below - 1);
    return rank < count ? select_rank(all, count, rank) : (neighbour){NAN, -1};
}

/* ---- With slack ---- */

static double allowance(const bracket *b, double distance)
{
    return (b->slack.relative * rf_greater(distance, 0) + b->slack.absolute) * (1 - 0x1p-20);
}

static bool find_witness(const bracket *b, neighbour *witness)
{
    double low = b->low;
    double high = b->high;
    if (!is_closed(b)) {
        /* The low end is exclusive and the high one steps down, which covers their rounding. */
        low = rf_greater(low, b->high - allowance(b, b->high));
        high = rf_lesser(high,
                         rf_at_rank(rf_rank_of(rf_greater(b->low, 0) + allowance(b, b->low)) - 1));
    }
    gatherer g = {.shell.take = gather, .bracket = b, .found = witness, .room = 1};
    return low < high && high >= 0 && walk_between(g, low, high) > 0;
}

/* Two probes on either side of the k-th distance end the search if the gap between them and their
 * slacks add up to under twice the allowance. The gap is what the estimate may be wrong by, and the
 * rest is slack. So a probe stands a gap from one that came near, and otherwise near the estimate.
 * False if it would not narrow the bracket. */
static bool aim_probe(bracket *b)
{
    double room = allowance(b, b->estimate);
    double chance = 5 * b->estimate / (b->query.index->tree.dimensions * sqrt((double)b->k));
    double gap = rf_lesser(rf_greater(chance, 0.08 * room), 1.8 * room);
    double slack = (1.96 * room - gap) / 2;
    /* A count from a table is so cheap that a narrower gap, and more probes, are worth it. */
    double error =
        b->query.tables ? b->query.index->structure->table_error(b->query.index, b->estimate) : 0;
    if (error > slack && error < 0.94 * room) {
        slack = error;
        gap = 1.96 * room - 2 * slack;
    }
    double under = b->low > 0 ? b->estimate - (b->low + slack) : INFINITY;
    double above = b->high - slack - b->estimate;
    double nearest = rf_lesser(under, above);
    double onward = nearest < 0.9 * gap ? gap - nearest : 0;
    double radius = b->estimate + (under < above ? onward : -onward);
    if (!(radius > rf_greater(b->low, 0) && radius < b->high && b->high - b->low > 1.98 * room))
        return false;
    probe(b, radius, rf_lesser(slack, radius));
    return true;
}

static neighbour find_roughly(bracket *b)
{
    neighbour witness = {NAN, -1};
    for (int step = 0; !find_witness(b, &witness) && !is_closed(b); step++) {
        if (may_aim(step) && aim_probe(b))
            continue;
        double radius = middle_of(b);
        double gap = rf_lesser(radius - rf_greater(b->low, 0), b->high - radius);
        probe(b, radius, rf_lesser(gap, allowance(b, radius)) / 4);
    }
    return witness;
}

/* ---- The call ---- */

static neighbour find_by_counts(rf_query *query, int64_t k, int64_t points)
{
    bracket b = {*query, query->rule, k, -1, BEYOND_ALL, 0, points, query->carried};
    b.query.rule = (rf_rule){.outward = true, .inward = true};
    const rf_index_info *data = &query->index->info;
    double unit = data->sphere_radius > 0 ? data->sphere_radius * M_PI / 180 : 1;
    if (!(b.estimate > 0))
        b.estimate =
            scale_to(&b, unit * rf_distance_below(data->low, data->high, data->dimensions) / 2,
                     points, (double)k);
    neighbour found = rf_has_slack(&b.slack) ? find_roughly(&b) : find_exactly(&b);
    query->carried = rf_has_slack(&b.slack) ? b.estimate : found.distance;
    return found.distance <= rf_farthest_within(&query->rule, query->range.radius)
               ? found
               : (neighbour){NAN, -1};
}

static void answer_kth(const rf_fold_plan *plan, rf_query *query)
{
    const rf_neighbour_plan *own = (const rf_neighbour_plan *)plan;
    size_t points = query->index->tree.size - (query->self != RF_NO_POSITION);
    neighbour found = {NAN, -1};
    if (own->k <= rf_least(points, RF_SMALL_K)) {
        double distances[RF_SMALL_K];
        int64_t ids[RF_SMALL_K];
        rf_find_nearest(query, own->k, distances, ids);
        found = (neighbour){distances[own->k - 1], ids[own->k - 1]};
    } else if (own->k <= points) {
        found = find_by_counts(query, (int64_t)own->k, (int64_t)points);
    }
    ((double *)plan->results)[query->result] = found.distance;
    if (plan->ids)
        plan->ids[query->result] = found.id;
}

rf_status rf_kth(const rf_index *index, const rf_ranges *balls, size_t k,
                 const rf_query_options *options, double *distances, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    rf_fold_plan plan = {.name = "rf_kth",
                         .question = RF_ASK_KTH,
                         .answer = answer_kth,
                         .ids = ids,
                         .results = distances};
    return rf_run_neighbours(index, balls, options, (rf_neighbour_plan){plan, k});
}
