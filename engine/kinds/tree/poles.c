#include "engine/kinds/tree/poles.h"

#include "engine/base/sort_ids.h"
#include "kernels/doubles.h"

enum { FEW_AT_POLES = 2 * RF_LEAF_POINTS };

/* The two signs, a shrink and one split part this latitude from all true ones. That is sooner than
 * any cell gets an inner box, so no hole is wrong once the points are back. */
#define SET_APART 0x1p20

static double apart(double latitude)
{
    return fabs(latitude) == 90 ? copysign(SET_APART, latitude) : latitude;
}

bool rf_set_poles_apart(rf_order_request *request, rf_bounds *bounds, double **copy)
{
    rf_array points = request->points;
    *copy = NULL;
    *bounds = *request->bounds;
    size_t polar = 0;
    for (size_t row = 0; (bounds->low[1] == -90 || bounds->high[1] == 90) && row < points.rows;
         row++)
        polar += fabs(rf_array_at(&points, row, 1)) == 90;
    if (polar <= FEW_AT_POLES)
        return true;
    *copy = rf_heap_allocate(request->heap, points.rows, 2 * sizeof **copy, RF_LASTING);
    for (size_t row = 0; *copy && row < points.rows; row++) {
        (*copy)[row] = rf_array_at(&points, row, 0);
        (*copy)[points.rows + row] = apart(rf_array_at(&points, row, 1));
    }
    bounds->low[1] = apart(bounds->low[1]);
    bounds->high[1] = apart(bounds->high[1]);
    request->points = rf_by_columns(*copy, points.rows, 2, points.rows);
    request->bounds = bounds;
    return *copy != NULL;
}

void rf_restore_poles(rf_tree *tree)
{
    double *latitudes = tree->points.axes + tree->points.stride;
    for (size_t i = 0; i < tree->size; i++)
        latitudes[i] = rf_lesser(rf_greater(latitudes[i], -90), 90);
}

typedef struct survey {
    const rf_tree *tree;
    size_t runs, points;
    rf_polar_run *found; /* NULL while they are only counted */
    uint32_t *ids, *spare;
} survey;

static void add_run(survey *s, const rf_node *node)
{
    size_t count = rf_points_under(node);
    if (s->found) {
        uint32_t *ids = s->ids + s->points;
        memcpy(ids, s->tree->points.ids + node->first[0], count * sizeof *ids);
        memmove(ids, rf_sort_ids(ids, s->spare, count, s->tree->size), count * sizeof *ids);
        s->found[s->runs] = (rf_polar_run){node->first[0], ids};
    }
    s->runs++;
    s->points += count;
}

static void find_runs(survey *s, uint32_t index)
{
    const rf_node *node = rf_node_at(s->tree, index, 2);
    if (node->coincident)
        return;
    if (rf_is_polar(node))
        add_run(s, node);
    else if (node->box[1] == -90 || node->box[3] == 90)
        for (unsigned rest = node->used & ~node->leaves; rest; rest &= rest - 1)
            find_runs(s, node->child[rf_lowest(rest)]);
}

bool rf_list_polar_runs(rf_tree *tree, rf_heap *heap)
{
    survey sizes = {.tree = tree};
    if (tree->sphere > 0)
        find_runs(&sizes, 0);
    if (sizes.runs == 0)
        return true;
    size_t bytes = sizes.runs * sizeof(rf_polar_run) + sizes.points * sizeof(uint32_t);
    tree->polar_runs = rf_heap_allocate(heap, bytes, 1, RF_LASTING);
    uint32_t *spare = rf_heap_allocate(heap, sizes.points, sizeof *spare, RF_PASSING);
    if (tree->polar_runs && spare) {
        uint32_t *ids = (uint32_t *)(tree->polar_runs + sizes.runs);
        find_runs(&(survey){.tree = tree, .found = tree->polar_runs, .ids = ids, .spare = spare},
                  0);
        tree->polar_run_count = sizes.runs;
    }
    rf_heap_release(heap, spare);
    return tree->polar_run_count > 0;
}
