/* A fold of your own: the set of the species of the trees in each plot.
 *
 * A fold needs a way to combine two values whose result does not depend on order or grouping, and
 * an identity, which changes nothing. Here these are the union of sets, and the empty set.
 */
#include <stdio.h>
#include <stdlib.h>

#include <rangefold.h>

enum { SPECIES = 4, TREES = 6, PLOTS = 3 };

static const char *const names[SPECIES] = {"ash", "birch", "oak", "pine"};

/* A set has a bit for each species. */
typedef unsigned species_set;
enum { ASH = 1, BIRCH = 2, OAK = 4, PINE = 8 };

static void check(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
        exit(EXIT_FAILURE);
    }
}

/* This runs on many threads at once, so it writes only to the total. */
static void unite(void *context, void *total, const void *element)
{
    (void)context;
    *(species_set *)total |= *(const species_set *)element;
}

int main(void)
{
    const double trees[TREES][2] = {{1, 1}, {2, 3}, {3, 2}, {6, 6}, {7, 8}, {9, 7}};
    const species_set species[TREES] = {OAK, ASH, OAK, PINE, BIRCH, PINE};
    rf_index *index;
    check(rf_index_build(rf_packed(trees, RF_FLOAT64, TREES, 2), NULL, &index));

    const species_set empty = 0;
    rf_semigroup sets = rf_semigroup_of(sizeof empty, &empty, unite);
    rf_weights *weights;
    check(rf_weights_attach_custom(index, &sets, species, &weights));

    /* A row is xmin, ymin, xmax, ymax. */
    const double corners[PLOTS][4] = {{0, 0, 4, 4}, {3, 0, 10, 10}, {0, 5, 4, 10}};
    rf_ranges plots = rf_boxes(rf_packed(corners, RF_FLOAT64, PLOTS, 4));
    species_set found[PLOTS];
    check(rf_fold(index, weights, &plots, NULL, found));
    for (int plot = 0; plot < PLOTS; plot++) {
        printf("plot %d:", plot);
        for (int bit = 0; bit < SPECIES; bit++)
            if (found[plot] >> bit & 1)
                printf(" %s", names[bit]);
        puts(found[plot] == empty ? " no trees" : "");
    }

    rf_weights_free(weights);
    rf_index_free(index);
    return 0;
}
