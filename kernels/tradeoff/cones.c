#include "kernels/tradeoff/cones.h"

#include "kernels/vector/isa.h"

#include <math.h>

enum { MOST_WAITING = 512 };

/* The entries of the shells at which the axes of a group of cones leave the ball. */
RF_INLINE void find_entries(const rf_cones *cones, const rf_cone_query *q, uint32_t first,
                            uint32_t *restrict entries)
{
    const float *axes = cones->axes + first;
    const float *c = q->centre;
    float room = q->radius * q->radius - (c[0] * c[0] + c[1] * c[1] + c[2] * c[2]);
    float last = (float)(cones->shells - 1);
#pragma omp simd
    for (uint32_t i = 0; i < RF_CONE_GROUP; i++) {
        float along = c[0] * axes[i] + c[1] * axes[cones->count + i] +
                      c[2] * axes[2 * (size_t)cones->count + i];
        float shell = along + sqrtf(room + along * along) + (0.5F - cones->first_shell);
        shell = shell > 0 ? shell : 0;
        entries[i] = (uint32_t)(int32_t)(shell < last ? shell : last) * cones->count + first + i;
    }
}

RF_INLINE rf_number add_entries(const void *table, const uint32_t *entries, rf_tally tally,
                                rf_number total)
{
    for (int i = 0; i < RF_CONE_GROUP; i++)
        total = tally == RF_TALLY_POINTS
                    ? (rf_number){.integer = total.integer + ((const uint32_t *)table)[entries[i]]}
                    : rf_combine(tally == RF_TALLY_REALS ? RF_ADD_REALS : RF_ADD_INTEGERS, total,
                                 ((const rf_number *)table)[entries[i]]);
    return total;
}

/* Many entries are found and fetched before the first is added, so that their misses overlap. */
RF_INLINE void read_as(const rf_cones *cones, const rf_cone_query *queries, int count,
                       rf_tally tally, rf_number *totals)
{
    uint32_t entries[MOST_WAITING][RF_CONE_GROUP];
    int owners[MOST_WAITING];
    size_t waiting = 0;
    for (int query = 0; query < count; query++) {
        totals[query].integer = 0;
        for (uint32_t first = 0; first < cones->count; first += RF_CONE_GROUP) {
            find_entries(cones, &queries[query], first, entries[waiting]);
            for (int i = 0; i < RF_CONE_GROUP; i++)
                __builtin_prefetch((const char *)queries[query].table +
                                   entries[waiting][i] * rf_entry_bytes(tally));
            owners[waiting++] = query;
            if (waiting < MOST_WAITING &&
                (query + 1 < count || first + RF_CONE_GROUP < cones->count))
                continue;
            for (size_t i = 0; i < waiting; i++)
                totals[owners[i]] =
                    add_entries(queries[owners[i]].table, entries[i], tally, totals[owners[i]]);
            waiting = 0;
        }
    }
}

static void read_cones(const rf_cones *cones, const rf_cone_query *queries, int count,
                       rf_tally tally, rf_number *totals)
{
    if (tally == RF_TALLY_POINTS)
        read_as(cones, queries, count, RF_TALLY_POINTS, totals);
    else
        read_as(cones, queries, count, tally, totals);
}

RF_INLINE void fill_numbers(const rf_cones *cones, const rf_stencil *stencil, uint32_t cone,
                            const rf_number *grid, bool integers, int cells, rf_number *tables)
{
    const uint32_t *starts = stencil->starts + (size_t)cone * cones->shells;
    vn low = vn_all((rf_number){0});
    vn high = low;
    for (size_t shell = 0; shell < cones->shells; shell++) {
        for (uint32_t i = starts[shell]; i < starts[shell + 1]; i++) {
            low = vn_add(low, vn_load(grid + stencil->offsets[i]), integers);
            high = vn_add(high, vn_load(grid + stencil->offsets[i] + RF_SUM_LANES), integers);
        }
        rf_number lanes[RF_CELL_LANES];
        vn_store(lanes, low);
        vn_store(lanes + RF_SUM_LANES, high);
        for (size_t cell = 0; cell < (size_t)cells; cell++)
            tables[(cell * cones->shells + shell) * cones->count + cone] = lanes[cell];
    }
}

static void fill_counts(const rf_cones *cones, const rf_stencil *stencil, uint32_t cone,
                        const uint32_t *grid, int cells, uint32_t *tables)
{
    const uint32_t *starts = stencil->starts + (size_t)cone * cones->shells;
    vu sum = vu_all(0);
    for (size_t shell = 0; shell < cones->shells; shell++) {
        for (uint32_t i = starts[shell]; i < starts[shell + 1]; i++)
            sum = vu_add_where(sum, 0xFFFF, vu_load(grid + stencil->offsets[i]));
        uint32_t lanes[RF_CELL_LANES];
        vu_store(lanes, sum);
        for (size_t cell = 0; cell < (size_t)cells; cell++)
            tables[(cell * cones->shells + shell) * cones->count + cone] = lanes[cell];
    }
}

static void fill_cone(const rf_cones *cones, const rf_stencil *stencil, uint32_t cone,
                      const void *grid, rf_tally tally, int cells, void *tables)
{
    if (tally == RF_TALLY_POINTS)
        fill_counts(cones, stencil, cone, grid, cells, tables);
    else if (tally == RF_TALLY_INTEGERS)
        fill_numbers(cones, stencil, cone, grid, true, cells, tables);
    else
        fill_numbers(cones, stencil, cone, grid, false, cells, tables);
}

const rf_cone_kernels RF_SYMBOL(cones) = {read_cones, fill_cone};
