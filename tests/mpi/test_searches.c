/* The collective searches against one index. Every rank makes all the points and all the answers,
 * and compares those of its own share. Run it under mpirun with any number of ranks. */
#include "mpi/space/searches.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 700, CENTRES = 90, MOST_K = MOST + 5, RING = 3 };

typedef enum layout { RANDOM, GRID, EQUAL, SPIRAL, CROWD } layout;

typedef struct scene {
    const char *name;
    layout layout;
    size_t points, dimensions;
    double side; /* of the cube that holds the points */
    const char *metric;
    bool is_periodic, is_globe;
    double radii[3];
    size_t round_bytes;
} scene;

static const scene scenes[] = {
    {"random", RANDOM, MOST, 2, 10, .radii = {0.3, 0.5, 7}},
    {"grid", GRID, MOST, 2, 24, .radii = {0, 1, 5}, .round_bytes = 1 << 15},
    {"manhattan", GRID, 400, 3, 9, "manhattan", .radii = {1, 2, 9}},
    {"periodic", GRID, 400, 2, 24, "chebyshev", .is_periodic = true, .radii = {1, 2, 13}},
    {"ring", RANDOM, 200, 1, 10, .is_periodic = true, .radii = {0.05, 0.15, 4}},
    {"globe", GRID, 400, 2, 24, .is_globe = true, .radii = {0.15, 0.3, 2.5}},
    {"spiral", SPIRAL, MOST, 2, 30, .radii = {0.6, 1.1, 1.6}, .round_bytes = 1 << 12},
    {"crowd", CROWD, MOST, 1, 2, .radii = {0, 1e-20, 0.1}},
    {"equal", EQUAL, 60, 2, 1, .radii = {0, 1, INFINITY}},
    {"two", RANDOM, 2, 2, 1, .radii = {0.1, 1, 2}},
    {"none", RANDOM, 0, 2, 1, .radii = {0.1, 1, 2}},
};

typedef struct share {
    size_t first, count;
} share;

static int rank, ranks, failures;
static const scene *now;
static double points[MOST * 3], centres[CENTRES * 3], weights[MOST], own_radii[MOST];
static rf_index *whole;
static space *all;

static void expect(bool holds, const char *what, int variant)
{
    if (!holds && failures++ < 20)
        (void)fprintf(stderr, "rank %d of %d, %s: %s differ in variant %d\n", rank, ranks,
                      now->name, what, variant);
}

static void must(rf_status status)
{
    if (status == RF_OK)
        return;
    (void)fprintf(stderr, "%s: %s; %s\n", now->name, space_last_error()->message,
                  rf_last_error()->message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

/* ---- Scenes ---- */

/* Ids pass 2^32 and have gaps. */
static int64_t id_of(int64_t row)
{
    return row < 0 ? -1 : 4294967000 + 3 * row;
}

/* Shares are uneven, and of three or more ranks the second has none. */
static size_t start_of(size_t count, int of)
{
    size_t place = (size_t)(of == 2 && ranks > 2 ? 1 : of);
    return count * place * place / (size_t)(ranks * ranks);
}

static share share_of(size_t count)
{
    return (share){start_of(count, rank), start_of(count, rank + 1) - start_of(count, rank)};
}

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (double)(state >> 11) * 0x1p-53;
}

static void draw(double *to, size_t count, layout how, double margin)
{
    for (size_t row = 0; row < count; row++, to += now->dimensions) {
        for (size_t axis = 0; axis < now->dimensions; axis++) {
            double value = (uniform() * (1 + 2 * margin) - margin) * now->side;
            to[axis] = how == EQUAL ? 0.1 : how == GRID ? floor(value) : value;
        }
        if (how == SPIRAL) {
            double turn = sqrt((double)(row * 337 % count) + 1) * 2;
            to[0] = 15 + 0.3 * turn * cos(turn);
            to[1] = 15 + 0.3 * turn * sin(turn);
        }
        if (how == CROWD)
            to[0] = pow(to[0] - 1, 31);
        if (now->is_globe) {
            to[0] = to[0] * 15 - 180;
            to[1] = fmax(-90, fmin(90, to[1] * 8 - 92));
        }
    }
}

static void open_scene(void)
{
    draw(points, now->points, now->layout, now->is_periodic ? 0.5 : 0);
    draw(centres, CENTRES, now->layout == GRID ? GRID : RANDOM, 0.2);
    share own = share_of(now->points);
    int64_t ids[MOST];
    for (size_t i = 0; i < MOST; i++) {
        ids[i] = id_of((int64_t)(own.first + i));
        weights[i] = floor(uniform() * 20) - 5;
        own_radii[i] = now->radii[i % 16 ? i % 2 : 2];
    }
    rf_build_options options = rf_build_defaults();
    options.threads = 1;
    options.sphere_radius = now->is_globe;
    for (size_t axis = 0; now->is_periodic && axis < now->dimensions; axis++)
        options.periods[axis] = now->side;
    must(rf_index_build(rf_doubles(points, now->points, now->dimensions), &options, &whole));
    space_points given = {
        rf_doubles(points + own.first * now->dimensions, own.count, now->dimensions), ids,
        .are_centres = true, .round_bytes = now->round_bytes};
    must(space_share(MPI_COMM_WORLD, &given, &options, &all));
    must(space_build(all, &options));
}

/* The same balls for the one index and for this rank. */
typedef struct batch {
    rf_ranges whole;
    space_ranges own;
    share rows;
    rf_query_options options;
} batch;

enum { AROUND = 1, OPEN = 2, EXCLUDE_SELF = 4, OWN_RADII = 8 };

static batch batch_of(int flags, double radius)
{
    size_t count = flags & AROUND ? now->points : CENTRES;
    batch made = {flags & AROUND ? rf_balls_around_points(radius)
                                 : rf_balls(rf_doubles(centres, count, now->dimensions), radius),
                  .rows = share_of(count), .options = rf_query_defaults()};
    made.whole.metric = now->metric;
    made.own.ranges = made.whole;
    if (!(flags & AROUND))
        made.own.ranges.rows = rf_doubles(centres + made.rows.first * now->dimensions,
                                          made.rows.count, now->dimensions);
    if (flags & OWN_RADII) {
        made.whole.radii = rf_doubles(own_radii, count, 1);
        made.own.ranges.radii = rf_doubles(own_radii + made.rows.first, made.rows.count, 1);
    }
    made.options.boundary = flags & OPEN ? RF_OPEN : RF_CLOSED;
    made.options.exclude_self = flags & EXCLUDE_SELF;
    return made;
}

static bool same_ids(const int64_t *rows, const int64_t *ids, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (id_of(rows[i]) != ids[i])
            return false;
    return true;
}

static bool same_reals(const double *a, const double *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i] && !(isnan(a[i]) && isnan(b[i])))
            return false;
    return true;
}

/* ---- Neighbours ---- */

static void check_neighbours(int flags, size_t k, bool only_kth, double eps)
{
    static double right_distances[MOST * MOST_K], distances[MOST * MOST_K];
    static int64_t right_ids[MOST * MOST_K], ids[MOST * MOST_K];
    batch b = batch_of(flags, INFINITY);
    must((only_kth ? rf_kth : rf_nearest)(whole, &b.whole, k, &b.options, right_distances,
                                          right_ids));
    b.options.eps = eps;
    must((only_kth ? space_kth : space_nearest)(all, &b.own, k, &b.options, distances, ids));
    size_t width = only_kth ? 1 : k;
    const double *right = right_distances + b.rows.first * width;
    size_t count = b.rows.count * width;
    const char *what = only_kth ? "k-th neighbours" : "neighbours";
    if (eps == 0)
        expect(same_ids(right_ids + b.rows.first * width, ids, count) &&
                   same_reals(right, distances, count),
               what, flags + 100 * (int)k);
    for (size_t i = 0; eps > 0 && i < count; i++)
        expect(isnan(right[i]) ? ids[i] == -1 : fabs(distances[i] - right[i]) <= eps * right[i],
               what, -flags);
}

static void check_all_neighbours(void)
{
    for (int only_kth = 0; only_kth < 2; only_kth++) {
        check_neighbours(0, 1, only_kth, 0);
        check_neighbours(0, now->points / 2 + 1, only_kth, 0);
        check_neighbours(0, now->points + 1, only_kth, 0);
        check_neighbours(OPEN | OWN_RADII, 3, only_kth, 0);
        check_neighbours(AROUND | OWN_RADII, 4, only_kth, 0);
        check_neighbours(AROUND | EXCLUDE_SELF, 1, only_kth, 0);
        check_neighbours(AROUND | EXCLUDE_SELF | OPEN, 23, only_kth, 0);
        check_neighbours(0, 40, only_kth, 0.5);
    }
}

/* ---- Lists and tags ---- */

typedef struct list_check {
    const rf_members *right;
    share rows;
    bool is_unordered, is_right;
    size_t next;
} list_check;

static bool holds_match(const rf_members *right, size_t row, int64_t place, int64_t id,
                        const double *distance)
{
    for (int64_t at = right->offsets[row]; at < right->offsets[row + 1]; at++)
        if (id_of(right->ids[at]) == id)
            return (place < 0 || at - right->offsets[row] == place) &&
                   (!right->distances || (distance && *distance == right->distances[at]));
    return false;
}

static bool take_piece(void *context, const rf_members *piece)
{
    list_check *own = context;
    /* This would hang if the ranks got different numbers of pieces. */
    MPI_Barrier(MPI_COMM_WORLD);
    const int64_t *offsets = own->right->offsets + own->rows.first;
    own->is_right &=
        piece->first == own->next && piece->total == offsets[own->rows.count] - offsets[0];
    for (size_t i = 0; own->is_right && i < piece->ranges; i++, own->next++) {
        int64_t first = piece->offsets[i];
        own->is_right =
            piece->offsets[i + 1] - first == offsets[own->next + 1] - offsets[own->next];
        for (int64_t at = first; own->is_right && at < piece->offsets[i + 1]; at++)
            own->is_right = holds_match(own->right, own->rows.first + own->next,
                                        own->is_unordered ? -1 : at - first, piece->ids[at],
                                        piece->distances ? piece->distances + at : NULL);
    }
    return true;
}

static void check_list(const batch *b, rf_list_options wanted, int variant)
{
    rf_list_options ordered = wanted;
    ordered.unordered = false;
    rf_members *right;
    must(rf_list_with(whole, &b->whole, &b->options, &ordered, &right));
    list_check own = {right, b->rows, wanted.unordered, .is_right = true};
    must(space_list_stream(all, &b->own, &b->options, &wanted, take_piece, &own));
    expect(own.is_right && own.next == b->rows.count, "lists", variant);
    rf_members_free(right);
}

static void check_tags(const batch *b, int variant)
{
    int64_t right[MOST], tags[MOST], ids[CENTRES];
    for (size_t i = 0; i < b->rows.count; i++)
        ids[i] = id_of((int64_t)(b->rows.first + i));
    share own = share_of(now->points);
    must(rf_tag(whole, &b->whole, &b->options, right));
    must(space_tag(all, &b->own, ids, 0, &b->options, tags));
    expect(same_ids(right + own.first, tags, own.count), "tags", variant);
    must(space_tag(all, &b->own, NULL, (int64_t)b->rows.first, &b->options, tags));
    expect(!memcmp(right + own.first, tags, own.count * sizeof *tags), "numbered tags", variant);
}

static void check_lists_and_tags(void)
{
    static const int variants[] = {OWN_RADII, OPEN, AROUND | OWN_RADII | EXCLUDE_SELF, AROUND,
                                   AROUND | OPEN | EXCLUDE_SELF};
    for (int i = 0; i < 5; i++) {
        batch b = batch_of(variants[i], now->radii[1]);
        rf_list_options wanted = rf_list_defaults();
        wanted.distances = i != 1;
        wanted.unordered = i == 4;
        wanted.once = i >= 3;
        check_list(&b, wanted, i);
        if (!(variants[i] & AROUND))
            check_tags(&b, i);
    }
}

/* Each three centres are a triangle. */
static void check_polygons(void)
{
    int64_t rings[CENTRES / RING + 1], rows[CENTRES / RING + 1];
    for (int64_t i = 0; i <= CENTRES / RING; i++) {
        rings[i] = RING * i;
        rows[i] = i;
    }
    share shares[] = {{0, CENTRES / RING}, share_of(CENTRES / RING)};
    rf_polygons *polygons[2];
    for (int i = 0; i < 2; i++)
        must(rf_polygons_build(
            rf_doubles(centres + shares[i].first * RING * 2, shares[i].count * RING, 2),
            rf_integers(rings, shares[i].count + 1, 1), rf_integers(rows, shares[i].count + 1, 1),
            NULL, &polygons[i]));
    batch b = {rf_near_polygons(polygons[0], now->radii[0]),
               {rf_near_polygons(polygons[1], now->radii[0]),
                {centres + shares[1].first * RING * 2, rings, NULL, rows, shares[1].count}},
               shares[1],
               rf_query_defaults()};
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = true;
    check_list(&b, wanted, -1);
    check_tags(&b, -1);
    rf_polygons_free(polygons[0]);
    rf_polygons_free(polygons[1]);
}

/* ---- Pairs and clusters ---- */

/* The weights are whole numbers, so their sums are exact in any order. */
static void check_pairs(int flags)
{
    batch b = batch_of(flags, 0);
    b.whole.radii = b.own.ranges.radii = rf_doubles(now->radii, 1, 3);
    share own = share_of(now->points);
    rf_weights *attached;
    space_weights *spread;
    must(rf_weights_attach(whole, rf_doubles(weights, now->points, 1), &attached));
    must(space_weights_attach(all, rf_doubles(weights + own.first, own.count, 1), &spread));
    rf_array of_all = rf_doubles(weights + 1, CENTRES, 1);
    rf_array of_own = rf_doubles(weights + 1 + b.rows.first, b.rows.count, 1);
    int64_t right[3], pairs[3], lower[3], upper[3];
    double right_products[3], products[3];
    must(rf_pairs_weighted(whole, attached, &b.whole, flags & AROUND ? NULL : &of_all, &b.options,
                           right, right_products));
    must(space_pairs(all, spread, &b.own, flags & AROUND ? NULL : &of_own, &b.options, pairs,
                     products));
    expect(!memcmp(right, pairs, sizeof pairs) && same_reals(right_products, products, 3), "pairs",
           flags);
    b.options.eps = 0.2;
    b.options.lower = lower;
    b.options.upper = upper;
    must(space_pairs(all, NULL, &b.own, NULL, &b.options, pairs, NULL));
    for (int i = 0; i < 3; i++)
        expect(lower[i] <= right[i] && right[i] <= upper[i], "bounds of pairs", flags);
    rf_weights_free(attached);
    space_weights_free(spread);
}

static void check_clusters(int flags, double radius, size_t min_points)
{
    batch b = batch_of(AROUND | flags, radius);
    int64_t right[MOST], clusters[MOST];
    bool right_core[MOST], core[MOST];
    must(rf_cluster(whole, &b.whole, min_points, &b.options, right, right_core));
    must(space_cluster(all, &b.own, min_points, &b.options, clusters, core));
    expect(!memcmp(right + b.rows.first, clusters, b.rows.count * sizeof *clusters) &&
               !memcmp(right_core + b.rows.first, core, b.rows.count),
           "clusters", flags + 100 * (int)min_points);
}

/* ---- Failures ---- */

static bool stop_on_last_rank(void *context, const rf_members *piece)
{
    (void)context;
    (void)piece;
    return rank != ranks - 1;
}

static void expect_last_row(rf_status status, int variant)
{
    expect(status == RF_ERROR_DATA && space_failed_rank() == ranks - 1 &&
               space_last_error()->row == (int64_t)(CENTRES - 1 - start_of(CENTRES, ranks - 1)),
           "failures", variant);
}

static void check_failures(void)
{
    double distances[MOST];
    int64_t ids[MOST];
    batch b = batch_of(0, 1);
    expect(space_list_stream(all, &b.own, NULL, NULL, stop_on_last_rank, NULL) ==
               RF_ERROR_CANCELLED,
           "cancelled lists", 0);
    centres[CENTRES * now->dimensions - 1] = NAN;
    expect_last_row(space_nearest(all, &b.own, 1, NULL, distances, ids), 0);
    expect_last_row(space_kth(all, &b.own, 1, NULL, distances, ids), 1);
    expect_last_row(space_list_stream(all, &b.own, NULL, NULL, stop_on_last_rank, NULL), 2);
    expect_last_row(space_tag(all, &b.own, NULL, 0, NULL, ids), 3);
    expect_last_row(space_pairs(all, NULL, &b.own, NULL, NULL, ids, NULL), 4);
    b = batch_of(AROUND, 1);
    b.options.eps = 0.1;
    expect(space_cluster(all, &b.own, 1, &b.options, ids, NULL) == RF_ERROR_UNSUPPORTED,
           "refusals of slack", 0);
}

int main(int argc, char **argv)
{
    int level;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (now = scenes; now < scenes + sizeof scenes / sizeof *scenes; now++) {
        open_scene();
        /* The spiral's rounds are so small that these would take hundreds. */
        if (now->layout != SPIRAL) {
            check_all_neighbours();
            check_lists_and_tags();
        }
        if (now->dimensions == 2 && !now->is_globe)
            check_polygons();
        for (int flags = 0; flags <= (AROUND | OPEN); flags++)
            check_pairs(flags);
        for (int i = 0; i < 2; i++) {
            check_clusters(0, now->radii[i], 1);
            check_clusters(OPEN, now->radii[i], 2);
            check_clusters(0, now->radii[i], 4 + 2 * (size_t)i);
        }
        check_clusters(0, now->radii[2], 1);
        check_clusters(0, now->radii[2], now->points / 10 + 1);
        check_clusters(0, now->radii[2], now->points * 3 / 4 + 1);
        check_failures();
        space_free(all);
        rf_index_free(whole);
    }
    MPI_Finalize();
    return failures != 0;
}
