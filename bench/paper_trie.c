/* Section 4 of Nickerson and Shi, "Approximate Orthogonal Range Search using Patricia Tries": the
 * nodes that a count visits with slack, over those of an exact one. As there, a leaf holds one of
 * 1M uniform points or small rectangles, and 300 cubes of volume 0.001 lie within the unit cube.
 * Their epsilon of 0.05 is a share of the whole side, and so an eps of 0.1. */
#include <distributions.h>
#include <math.h>
#include <rangefold.h>
#include <stdio.h>
#include <stdlib.h>

enum { POINTS = 1000000, QUERIES = 300, MOST_AXES = 10 };

static double rows[(size_t)POINTS * 2 * MOST_AXES];
static double corners[QUERIES * 2 * MOST_AXES];

static void draw_boxes(double *boxes, size_t count, int axes, double side, bool vary,
                       generator *random)
{
    for (double *box = boxes; box < boxes + count * 2 * (size_t)axes; box += 2 * axes) {
        for (int axis = 0; axis < axes; axis++) {
            double own = vary ? side * generator_uniform(random) : side;
            box[axis] = (1 - own) * generator_uniform(random);
            box[axes + axis] = box[axis] + own;
        }
    }
}

static bool print_cells(size_t points, int axes, bool boxes)
{
    generator random = generator_seeded(1, (uint64_t)axes);
    draw_boxes(corners, QUERIES, axes, pow(0.001, 1.0 / axes), false, &random);
    draw_boxes(rows, points, axes, boxes ? 0.001 : 0, true, &random);
    rf_array data = rf_doubles(rows, points, 2 * (size_t)axes);
    data.columns = boxes ? data.columns : (size_t)axes;
    rf_build_options build = rf_build_defaults();
    build.kind = RF_KIND_TRIE;
    build.leaf_size = 1;
    build.boxes = boxes;
    rf_index *index = NULL;
    bool done = rf_index_build(data, &build, &index) == RF_OK;

    static int64_t counts[QUERIES];
    rf_ranges cubes = rf_boxes(rf_doubles(corners, QUERIES, 2 * (size_t)axes));
    rf_counters work[2] = {rf_no_counters(), rf_no_counters()};
    for (int i = 0; done && i < 2; i++) {
        rf_query_options options = rf_query_defaults();
        options.eps = 0.1 * i;
        options.counters = &work[i];
        done = rf_count(index, &cubes, &options, counts) == RF_OK;
    }
    double exact = (double)work[0].nodes_visited;
    if (done) {
        printf(" %.0f | %.2f |", exact / QUERIES, (double)work[1].nodes_visited / exact);
    }
    rf_index_free(index);
    return done;
}

int main(int argc, char **argv)
{
    size_t points = argc > 1 ? strtoul(argv[1], NULL, 10) : POINTS;
    if (points < 1 || points > POINTS) {
        (void)fprintf(stderr, "The number of points must be from 1 to %d.\n", POINTS);
        return 2;
    }
    puts("| dimensions | points: exact nodes | share with slack | rectangles: exact nodes | share "
         "with slack |\n"
         "|--:|--:|--:|--:|--:|");
    for (int axes = 2; axes <= MOST_AXES; axes++) {
        printf("| %d |", axes);
        if (!print_cells(points, axes, false) || !print_cells(points, axes, true)) {
            (void)fprintf(stderr, "%s\n", rf_last_error()->message);
            return 1;
        }
        puts("");
    }
    return 0;
}
