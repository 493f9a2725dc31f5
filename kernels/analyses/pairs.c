/* The walk of a tree of centres against a tree of points.
 *
 * Two cells whose distances all fall into one bin go there whole. Otherwise the larger is opened: a
 * cell of points at once, and a cell of centres by handing its children a list of what it could not
 * decide. So a leaf of centres meets all the leaves near it together. */
#include "kernels/analyses/pair_leaves.h"

typedef enum outcome { SETTLED, OPENED, DEFERRED } outcome;

static void add_to_bin(pair_walk *w, size_t bin, uint64_t count, double products)
{
    w->worker->counts[bin * RF_TALLIES] += count;
    if (w->job->weighted)
        w->worker->sums[bin * RF_TALLIES] += products;
}

static void add_own_pairs(pair_walk *w, size_t bin, const rf_pair_cell *cell)
{
    add_to_bin(w, bin, (uint64_t)cell->count * (cell->count - 1) / 2, cell->own_products);
}

/* One test for each centre decides all the copies of a point. */
static void add_copies(pair_walk *w, const rf_pair_cell *copies, size_t lowest)
{
    const pair_frame *f = &w->frame;
    for (uint32_t i = 0; i < f->count; i++)
        add_to_bin(w, exact_bin(w->job, f->first + i, copies->first, lowest),
                   (uint64_t)f->copies * copies->count, f->weights[i] * copies->weight);
    w->worker->points_tested += f->count;
}

/* Adds the pairs of two cells, or says which of them must be opened. */
static outcome meet(pair_walk *w, uint32_t centre_cell, uint32_t point_cell)
{
    const rf_pair_job *job = w->job;
    const rf_pair_bins *bins = &job->bins;
    const rf_pair_cell *a = &job->centres.cells[centre_cell];
    const rf_pair_cell *b = &job->points.cells[point_cell];
    if (job->self && b->first + b->count <= a->first)
        return SETTLED;
    bool nested = job->self && b->first < a->first + a->count;
    if (nested && a->count != b->count)
        return b->count > a->count ? OPENED : DEFERRED;

    w->worker->cells_visited++;
    rf_pair_extent extent =
        rf_extent_between(&job->space, rf_pair_box(&job->space, &job->centres, centre_cell),
                          rf_pair_box(&job->space, &job->points, point_cell));
    if (extent.nearest > bins->top && !bins->sums_last)
        return SETTLED;
    rf_pair_window window = {rf_first_at_least(bins->reach, 0, bins->last, extent.nearest),
                             rf_first_at_least(bins->take, 0, bins->last, extent.farthest)};
    if (window.end <= window.begin && nested)
        add_own_pairs(w, rf_likeliest_bin(bins, window, extent), a);
    else if (window.end <= window.begin)
        add_to_bin(w, rf_likeliest_bin(bins, window, extent), (uint64_t)a->count * b->count,
                   a->weight * b->weight);
    else if (a->children)
        return b->children && b->diameter >= a->diameter ? OPENED : DEFERRED;
    else if (nested && a->one_place)
        add_own_pairs(w, exact_bin(job, a->first, a->first, 0), a);
    else if (nested)
        add_centres_as_candidates(w);
    else if (b->children)
        return OPENED;
    else if (b->one_place && b->count > 1)
        add_copies(w, b, window.begin);
    else
        add_leaf(w, point_cell, window, extent);
    return SETTLED;
}

static void visit(pair_walk *w, uint32_t cell, const uint32_t *others, size_t count,
                  rf_pair_lists *lists);

static void hand_down(pair_walk *w, const rf_pair_cell *cell, size_t count, rf_pair_lists *lists)
{
    for (uint32_t i = 0; count && i < cell->children; i++)
        visit(w, cell->first_child + i, lists->deferred, count, lists + 1);
}

/* Adds the pairs of a cell of centres with some cells of points. */
static void visit(pair_walk *w, uint32_t cell, const uint32_t *others, size_t count,
                  rf_pair_lists *lists)
{
    const rf_pair_cell *own = &w->job->centres.cells[cell];
    if (!own->children)
        frame_centres(&w->frame, w->job, cell);
    size_t deferred = 0;
    for (size_t i = 0; i < count; i++) {
        lists->open[0] = others[i];
        for (size_t open = 1; open;) {
            uint32_t other = lists->open[--open];
            outcome result = meet(w, cell, other);
            if (result == OPENED) {
                const rf_pair_cell *parent = &w->job->points.cells[other];
                for (uint32_t child = parent->children; child--;)
                    lists->open[open++] = parent->first_child + child;
                w->worker->nodes_visited++;
            } else if (result == DEFERRED) {
                lists->deferred[deferred++] = other;
            }
            if (deferred == RF_DEFERRED) {
                hand_down(w, own, deferred, lists);
                deferred = 0;
            }
        }
    }
    hand_down(w, own, deferred, lists);
    if (!own->children)
        bin_candidates(w);
}

static void add_pairs(const rf_pair_job *job, uint32_t cell, rf_pair_worker *worker)
{
    pair_walk *w = worker->scratch;
    w->job = job;
    w->worker = worker;
    const uint32_t root = 0;
    visit(w, cell, &root, 1, worker->lists);
}

const rf_pair_kernels RF_SYMBOL(pair_kernels) = {sizeof(pair_walk), add_pairs};
