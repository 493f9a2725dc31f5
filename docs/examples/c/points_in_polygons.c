/* Lists the points in each of two polygons, and tags each point with its polygon. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <rangefold.h>

enum { POINTS = 5 };

static void check(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
        exit(EXIT_FAILURE);
    }
}

static rf_polygons *make_polygons(void)
{
    const double vertices[][2] = {
        {0, 0},  {10, 0}, {10, 10}, {0, 10}, /* a square */
        {4, 4},  {6, 4},  {6, 6},   {4, 6},  /* a hole in the square */
        {10, 0}, {20, 0}, {10, 10},          /* a triangle beside the square */
    };
    /* Each list of offsets has where every item starts, and then where the last one ends. */
    const int64_t first_vertices[] = {0, 4, 8, 11};
    const int64_t first_rings[] = {0, 2, 3};
    rf_polygons *polygons;
    check(rf_polygons_build(rf_packed(vertices, RF_FLOAT64, 11, 2),
                            rf_integers(first_vertices, 4, 1), rf_integers(first_rings, 3, 1), NULL,
                            &polygons));
    return polygons;
}

int main(void)
{
    /* Point 1 is in the hole, and point 2 is on the edge that the polygons share. */
    const double points[POINTS][2] = {{1, 1}, {5, 5}, {10, 3}, {12, 2}, {19, 9}};
    rf_index *index;
    check(rf_index_build(rf_packed(points, RF_FLOAT64, POINTS, 2), NULL, &index));
    rf_polygons *polygons = make_polygons();
    rf_ranges ranges = rf_polygon_ranges(polygons);

    /* By default a polygon holds its boundary, so both hold point 2. */
    rf_members *members;
    check(rf_list(index, &ranges, NULL, &members));
    for (size_t i = 0; i < members->ranges; i++) {
        printf("polygon %zu holds", i);
        for (int64_t at = members->offsets[i]; at < members->offsets[i + 1]; at++)
            printf(" %" PRId64, members->ids[at]);
        printf("\n");
    }
    rf_members_free(members);

    /* Half-open, a point on a shared edge goes to one side only. A tag of -1 means no polygon. */
    rf_query_options options = rf_query_defaults();
    options.boundary = RF_HALF_OPEN;
    int64_t tags[POINTS];
    check(rf_tag(index, &ranges, &options, tags));
    for (int id = 0; id < POINTS; id++)
        printf("point %d has the tag %" PRId64 "\n", id, tags[id]);

    rf_polygons_free(polygons);
    rf_index_free(index);
    return 0;
}
