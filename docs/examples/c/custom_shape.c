/* A shape of your own: the annulus, which is the ring between two circles.
 *
 * Only the test of a point is needed. The two tests of a box make queries fast, as they let the
 * library take or skip all the points in a box at once.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <rangefold.h>

enum { SIDE = 100, POINTS = SIDE * SIDE, RINGS = 3 };

/* The numbers in the row of a range. The centre comes first, as the library sorts a batch by it. */
enum { X, Y, INNER, OUTER, NUMBERS };

static void check(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
        exit(EXIT_FAILURE);
    }
}

static double length(double x, double y)
{
    return sqrt(x * x + y * y);
}

/* The least and the greatest distance from the centre to a point of a box. */
static double nearest(const double *ring, const double *low, const double *high)
{
    return length(fmax(0, fmax(low[X] - ring[X], ring[X] - high[X])),
                  fmax(0, fmax(low[Y] - ring[Y], ring[Y] - high[Y])));
}

static double farthest(const double *ring, const double *low, const double *high)
{
    return length(fmax(ring[X] - low[X], high[X] - ring[X]),
                  fmax(ring[Y] - low[Y], high[Y] - ring[Y]));
}

static bool contains(const rf_custom_range *range, const double *point)
{
    const double *ring = range->numbers;
    double distance = length(point[X] - ring[X], point[Y] - ring[Y]);
    return ring[INNER] <= distance && distance <= ring[OUTER];
}

/* Whether the whole box is in the ring, once that has grown by the slack. */
static bool within(const rf_custom_range *range, const double *low, const double *high,
                   double slack)
{
    const double *ring = range->numbers;
    return nearest(ring, low, high) >= ring[INNER] - slack &&
           farthest(ring, low, high) <= ring[OUTER] + slack;
}

/* Whether the whole box is out of the ring, once that has shrunk by the slack. */
static bool clear(const rf_custom_range *range, const double *low, const double *high, double slack)
{
    const double *ring = range->numbers;
    return farthest(ring, low, high) < ring[INNER] + slack ||
           nearest(ring, low, high) > ring[OUTER] - slack;
}

int main(void)
{
    static double points[POINTS][2];
    for (int id = 0; id < POINTS; id++) {
        int column = id % SIDE, row = id / SIDE;
        points[id][X] = column;
        points[id][Y] = row;
    }
    rf_index *index;
    check(rf_index_build(rf_packed(points, RF_FLOAT64, POINTS, 2), NULL, &index));

    rf_shape_tests annulus = rf_no_tests();
    annulus.contains = contains;
    annulus.within = within;
    annulus.clear = clear;

    const double rows[RINGS][NUMBERS] = {{50, 50, 10, 40}, {50, 50, 5, 5}, {0, 0, 20, 30}};
    rf_ranges rings = rf_custom_ranges(&annulus, rf_packed(rows, RF_FLOAT64, RINGS, NUMBERS));
    int64_t counts[RINGS];
    check(rf_count(index, &rings, NULL, counts));

    /* A wrong test of boxes gives wrong answers, so compare a new shape with a plain loop. */
    for (size_t i = 0; i < RINGS; i++) {
        rf_custom_range ring = {i, rows[i], NULL};
        int looped = 0;
        for (int id = 0; id < POINTS; id++)
            looped += contains(&ring, points[id]);
        printf("ring %zu: %" PRId64 " points, and %d by a loop\n", i, counts[i], looped);
    }

    rf_index_free(index);
    return 0;
}
