/* The lane sink of densities and kernel means. The walk decides which points are in a ball, and all
 * their values are computed here in doubles. */
#include "kernels/analyses/density_cells.h"

enum { HALF_RUN = RF_RUN / 2, VECTORS = HALF_RUN / VD_LANES };

/* ---- Points ---- */

/* The squared distances from a lane's centre to half a run, in any space and norm. */
static __attribute__((noinline)) void measure_anywhere(const rf_density_sink *own, size_t first,
                                                       uint32_t mask, uint32_t lane, vd *squares)
{
    const rf_tree *tree = own->tree;
    const double *axes = tree->points.axes + first;
    if (tree->space == RF_GLOBE) {
        vd centre[3];
        for (int i = 0; i < 3; i++)
            centre[i] = vd_all(own->centres[i][lane]);
        for (int v = 0; v < VECTORS; v++, axes += VD_LANES, mask >>= VD_LANES)
            squares[v] = mask & VD_ALL
                             ? squared_arcs(vd_load(axes), vd_load(axes + tree->points.stride),
                                            centre, tree->sphere, mask)
                             : vd_all(0);
        return;
    }
    vd totals[VECTORS] = {0};
    for (int axis = 0; axis < tree->dimensions; axis++, axes += tree->points.stride) {
        vd centre = vd_all(own->centres[axis][lane]);
        for (size_t v = 0; v < VECTORS; v++)
            totals[v] = add_offset(
                own->norm, totals[v],
                offset_between(vd_load(axes + v * VD_LANES), centre, tree->periods[axis]));
    }
    for (int v = 0; v < VECTORS; v++)
        squares[v] = square_of_total(own->norm, totals[v]);
}

RF_INLINE vd measure_in_plane(const double *point, size_t stride, const vd *centre, int dims)
{
    vd offset = vd_load(point) - centre[0];
    vd square = offset * offset;
    for (int axis = 1; axis < dims; axis++) {
        offset = vd_load(point + (size_t)axis * stride) - centre[axis];
        square = vd_fma(offset, offset, square);
    }
    return square;
}

/* Whether a loop adds the weights times the kernel, the kernel alone, or both. */
typedef enum adding { ADD_PRODUCTS = 1, ADD_KERNELS = 2, ADD_BOTH = 3 } adding;

RF_INLINE void add_to_leaves(rf_kernel_sum *sum, uint32_t lane, vd more)
{
    vd_store(sum->in_leaves[lane], vd_load(sum->in_leaves[lane]) + more);
}

/* The last three are literals. `dims` is 2 or 3 in the Euclidean plane, and otherwise 0. */
RF_INLINE void add_hits(rf_density_sink *own, const rf_hit *hits, size_t count, rf_profile profile,
                        adding what, int dims)
{
    const double *axes = own->tree->points.axes;
    size_t stride = own->tree->points.stride;
    const double *weights = own->tables[0]->weights;
    for (const rf_hit *end = hits + count; hits < end; hits++) {
        rf_hit hit = *hits;
        vd centre[3];
        for (int axis = 0; axis < dims; axis++)
            centre[axis] = vd_all(own->centres[axis][hit.lane]);
        vd scale = vd_all(own->scale[hit.lane]);
        vd shift = vd_all(own->shift[hit.lane]);
        vd products = {0};
        vd kernels = {0};
        for (size_t first = hit.first; hit.mask; hit.mask >>= HALF_RUN, first += HALF_RUN) {
            vd squares[VECTORS] = {0};
            if (!dims && profile != RF_PROFILE_FLAT)
                measure_anywhere(own, first, hit.mask, hit.lane, squares);
#pragma GCC unroll 4
            for (int v = 0; v < VECTORS; v++) {
                size_t at = first + (size_t)v * VD_LANES;
                vd square = dims ? measure_in_plane(axes + at, stride, centre, dims) : squares[v];
                /* A square is not negative, and only a mean needs it to be above 0. */
                bool plain = profile == RF_PROFILE_QUARTIC && what != ADD_BOTH;
                vd found = vd_where(hit.mask, v * VD_LANES,
                                    plain ? vd_fma(square, -scale, vd_all(1))
                                          : kernel_at(own, profile, square, scale, shift));
                if (what & ADD_PRODUCTS)
                    products =
                        vd_fma(plain ? found * found : found, vd_load(weights + at), products);
                kernels = plain ? vd_fma(found, found, kernels) : kernels + found;
            }
        }
        add_to_leaves(&own->sums[RF_WEIGHTED], hit.lane, what & ADD_PRODUCTS ? products : kernels);
        if (what == ADD_BOTH)
            add_to_leaves(&own->sums[RF_UNWEIGHTED], hit.lane, kernels);
    }
}

RF_INLINE void add_in_space(rf_density_sink *own, const rf_hit *hits, size_t count,
                            rf_profile profile, adding what)
{
    bool plain = profile != RF_PROFILE_FLAT && own->tree->space == RF_PLANE &&
                 own->norm == RF_NORM_EUCLIDEAN;
    if (plain && own->tree->dimensions == 2)
        add_hits(own, hits, count, profile, what, 2);
    else if (plain && own->tree->dimensions == 3)
        add_hits(own, hits, count, profile, what, 3);
    else
        add_hits(own, hits, count, profile, what, 0);
}

RF_INLINE void add_by_profile(rf_density_sink *own, const rf_hit *hits, size_t count,
                              rf_profile profile)
{
    if (own->sum_count == RF_KERNEL_SUMS)
        add_in_space(own, hits, count, profile, ADD_BOTH);
    else if (own->tables[0]->weights)
        add_in_space(own, hits, count, profile, ADD_PRODUCTS);
    else
        add_in_space(own, hits, count, profile, ADD_KERNELS);
}

static void take_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_density_sink *own = (rf_density_sink *)sink;
    if (own->profile == RF_PROFILE_FLAT)
        add_by_profile(own, hits, count, RF_PROFILE_FLAT);
    else if (own->profile == RF_PROFILE_EPANECHNIKOV)
        add_by_profile(own, hits, count, RF_PROFILE_EPANECHNIKOV);
    else if (own->profile == RF_PROFILE_QUARTIC)
        add_by_profile(own, hits, count, RF_PROFILE_QUARTIC);
    else if (own->profile == RF_PROFILE_LINEAR)
        add_by_profile(own, hits, count, RF_PROFILE_LINEAR);
    else if (own->profile == RF_PROFILE_GAUSSIAN)
        add_by_profile(own, hits, count, RF_PROFILE_GAUSSIAN);
    else
        add_by_profile(own, hits, count, RF_PROFILE_INVERSE);
}

/* ---- Cells ---- */

static __attribute__((noinline)) void take_leaf(rf_density_sink *own, uint32_t first,
                                                uint32_t count, uint32_t lanes)
{
    rf_hit hits[2 * RF_PACKET];
    size_t found = 0;
    for (uint64_t mask = rf_first_bits(count); mask; mask >>= RF_RUN, first += RF_RUN)
        for (uint32_t rest = lanes; rest; rest &= rest - 1)
            hits[found++] = (rf_hit){first, (uint32_t)mask, (uint32_t)rf_lowest(rest)};
    take_points(&own->sink, hits, found);
}

static __attribute__((noinline)) uint32_t try_estimate(rf_density_sink *own, uint32_t node,
                                                       int slot, uint32_t lanes, bool inside)
{
    int dims = rf_moment_axes(own->tree);
    if (dims == 2)
        return take_estimate(own, node, slot, lanes, inside, 2);
    return dims == 3 ? take_estimate(own, node, slot, lanes, inside, 3)
                     : take_estimate(own, node, slot, lanes, inside, rf_dimensions_of(own->tree));
}

/* Returns the lanes that have taken the cell without a look at its parts. */
static __attribute__((noinline)) uint32_t try_whole(rf_density_sink *own, uint32_t node, int slot,
                                                    uint32_t lanes)
{
    int dims = rf_moment_axes(own->tree);
    if (own->profile == RF_PROFILE_FLAT) {
        for (int i = 0; i < own->sum_count; i++)
            for (int first = 0; first < RF_PACKET; first += VD_LANES)
                add_where(own->sums[i].in_cells, first, lanes,
                          vd_all(rf_moments_at(own->tables[i], node, slot, dims)->weight));
        return lanes;
    }
    if (own->profile <= RF_PROFILE_QUARTIC && own->norm == RF_NORM_EUCLIDEAN &&
        own->tree->space != RF_GLOBE)
        return RF_BY_DIMENSION(own->tree, take_polynomial, own, node, slot, lanes);
    /* Even without a tolerance this takes points in one place, whose estimate has no error. */
    double reach = rf_moments_at(own->tables[0], node, slot, dims)->reach[own->norm];
    return reach <= own->useful_reach ? try_estimate(own, node, slot, lanes, true) : 0;
}

/* The tree's height bounds the recursion. */
static void take_cell(rf_density_sink *own, uint32_t index, int slot, uint32_t lanes)
{
    lanes &= ~try_whole(own, index, slot, lanes);
    if (!lanes)
        return;
    int dims = own->tree->dimensions;
    const rf_node *node = rf_node_at(own->tree, index, dims);
    if (node->leaves >> slot & 1) {
        take_leaf(own, node->first[slot], node->count[slot], lanes);
        return;
    }
    uint32_t child = node->child[slot];
    for (unsigned rest = rf_node_at(own->tree, child, dims)->used; rest; rest &= rest - 1)
        take_cell(own, child, rf_lowest(rest), lanes);
}

static void take_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        take_cell((rf_density_sink *)sink, cells->index, slot,
                  cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes);
    }
}

static uint32_t wants_cell(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    return lanes & ~try_estimate((rf_density_sink *)sink, node, slot, lanes, false);
}

const rf_lane_sink RF_SYMBOL(densities) = {take_cells, take_points, wants_cell, 0};
