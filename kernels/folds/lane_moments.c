/* Counts, sums and standard deviations for the lanes of a shared walk. Each lane adds up the
 * differences from a pivot of its own and their squares, so a large mean costs no precision. */
#include "kernels/folds/summary.h"
#include "kernels/vector/isa.h"

#include <math.h>
#include <string.h>

/* Adding a small integer to the bits of this double adds it to its value too. Not every instruction
 * set can convert 64-bit integers otherwise. */
static const rf_number carrier = {RF_CARRIER};

/* The squares about a pivot may be this many times those about the mean, which costs ten bits. */
enum { MOST_CANCELLATION = 1 << 10 };

RF_INLINE rf_number shift_for(rf_number pivot, bool integers)
{
    return integers ? (rf_number){.integer = carrier.integer - pivot.integer}
                    : (rf_number){-pivot.real};
}

RF_INLINE vn all_reals(double x)
{
    return vn_all((rf_number){x});
}

RF_INLINE vn differences(vn weights, vn shifts, bool integers)
{
    vn shifted = vn_add(weights, shifts, integers);
    return integers ? vn_add_reals(shifted, all_reals(-carrier.real)) : shifted;
}

/* a * b + c, which the compiler keeps in registers. */
RF_INLINE vn multiply_add(vn a, vn b, vn c)
{
    rf_number x[RF_SUM_LANES];
    rf_number y[RF_SUM_LANES];
    rf_number z[RF_SUM_LANES];
    vn_store(x, a);
    vn_store(y, b);
    vn_store(z, c);
#pragma omp simd
    for (int i = 0; i < RF_SUM_LANES; i++)
#ifdef FP_FAST_FMA
        z[i].real = fma(x[i].real, y[i].real, z[i].real);
#else
        z[i].real += x[i].real * y[i].real;
#endif
    return vn_load(z);
}

RF_INLINE vn multiply(vn a, vn b)
{
    rf_number x[RF_SUM_LANES];
    rf_number y[RF_SUM_LANES];
    vn_store(x, a);
    vn_store(y, b);
#pragma omp simd
    for (int i = 0; i < RF_SUM_LANES; i++)
        x[i].real *= y[i].real;
    return vn_load(x);
}

/* The low eight bits of a mask, as ones and zeros. A factor can be fused into an addition, and a
 * mask cannot. */
RF_INLINE vn factors_of(uint32_t mask)
{
    // clang-format off
#define BIT(m, i) {(m) >> (i) & 1}
#define ROW(m) {BIT(m, 0), BIT(m, 1), BIT(m, 2), BIT(m, 3), BIT(m, 4), BIT(m, 5), BIT(m, 6), BIT(m, 7)}
#define ROWS_4(m) ROW(m), ROW((m) + 1), ROW((m) + 2), ROW((m) + 3)
#define ROWS_16(m) ROWS_4(m), ROWS_4((m) + 4), ROWS_4((m) + 8), ROWS_4((m) + 12)
#define ROWS_64(m) ROWS_16(m), ROWS_16((m) + 16), ROWS_16((m) + 32), ROWS_16((m) + 48)
    // clang-format on
    _Alignas(64) static const rf_number rows[256][RF_SUM_LANES] = {ROWS_64(0), ROWS_64(64),
                                                                   ROWS_64(128), ROWS_64(192)};
    return vn_load(rows[mask & 0xFF]);
}

RF_INLINE void add_to(rf_number *totals, vn more, bool integers)
{
    vn_store(totals, vn_add(vn_load(totals), more, integers));
}

RF_INLINE void take_cell(rf_lane_moments *own, rf_moments cell, rf_number sum, uint32_t lanes,
                         bool integers)
{
    for (uint32_t fresh = lanes & ~own->seeded; fresh; fresh &= fresh - 1)
        own->shifts[rf_lowest(fresh)] = shift_for(cell.pivot, integers);
    own->seeded |= lanes;
    if (!(lanes & (lanes - 1))) {
        int lane = rf_lowest(lanes);
        double mean = rf_add(cell.pivot, own->shifts[lane], integers).real -
                      (integers ? carrier.real : 0) + cell.offset;
        own->totals[RF_WEIGHTS][lane] = rf_add(own->totals[RF_WEIGHTS][lane], sum, integers);
        own->totals[RF_DIFFERENCES][lane].real += mean * cell.count;
        own->totals[RF_SQUARES][lane].real += mean * mean * cell.count + cell.spread;
        own->counts[lane] += (uint32_t)cell.count;
        return;
    }
#pragma GCC unroll 4
    for (int i = 0; i < RF_PACKET; i += RF_SUM_LANES) {
        vn factors = factors_of(lanes >> i);
        vn pivots = differences(vn_all(cell.pivot), vn_load(own->shifts + i), integers);
        vn mean =
            vn_add_reals(integers ? vn_where(lanes >> i, pivots) : pivots, all_reals(cell.offset));
        vn all = multiply(mean, multiply(factors, all_reals(cell.count)));
        add_to(own->totals[RF_DIFFERENCES] + i, all, false);
        rf_number *squares = own->totals[RF_SQUARES] + i;
        vn within = multiply_add(factors, all_reals(cell.spread), vn_load(squares));
        vn_store(squares, multiply_add(mean, all, within));
        add_to(own->totals[RF_WEIGHTS] + i,
               integers ? vn_where(lanes >> i, vn_all(sum)) : multiply(factors, vn_all(sum)),
               integers);
    }
    for (int i = 0; i < RF_PACKET; i += RF_WIDTH)
        vu_store(own->counts + i,
                 vu_add_where(vu_load(own->counts + i), lanes >> i, vu_all((uint32_t)cell.count)));
}

static void take_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_lane_moments *own = (rf_lane_moments *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        size_t place = (size_t)cells->index * RF_WIDTH + (size_t)slot;
        uint32_t lanes = cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes;
        rf_number sum = own->adds ? own->sums.cells[place] : (rf_number){0};
        if (own->integers)
            take_cell(own, own->cells[place], sum, lanes, true);
        else
            take_cell(own, own->cells[place], sum, lanes, false);
    }
}

/* `integers` and `adds` are literals. */
RF_INLINE void take_hits(rf_lane_moments *own, const rf_hit *hits, size_t count, bool integers,
                         bool adds)
{
    const rf_number *points = own->sums.points;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        rf_hit one = *hit;
        const rf_number *run = points + one.first;
        rf_number(*totals)[RF_SUM_LANES] = own->in_leaves[one.lane];
        vn shift = vn_all(own->shifts[one.lane]);
        vn sum = vn_load(totals[RF_WEIGHTS]);
        vn first = vn_load(totals[RF_DIFFERENCES]);
        vn second = vn_load(totals[RF_SQUARES]);
#pragma GCC unroll 4
        for (int i = 0; i < RF_RUN; i += RF_SUM_LANES) {
            vn weights = vn_load(run + i);
            vn factors = factors_of(one.mask >> i);
            /* An integer of the padding may turn into a NaN, which no factor would remove. */
            vn apart = differences(weights, shift, integers);
            apart = integers ? vn_where(one.mask >> i, apart) : multiply(factors, apart);
            first = vn_add_reals(first, apart);
            second = multiply_add(apart, apart, second);
            if (adds)
                sum = integers ? vn_add_integers(sum, vn_where(one.mask >> i, weights))
                               : multiply_add(factors, weights, sum);
        }
        vn_store(totals[RF_WEIGHTS], sum);
        vn_store(totals[RF_DIFFERENCES], first);
        vn_store(totals[RF_SQUARES], second);
        own->counts[one.lane] += (uint32_t)__builtin_popcount(one.mask);
    }
}

static void seed(rf_lane_moments *own, const rf_hit *hits, size_t count)
{
    uint32_t seeded = own->seeded;
    rf_number unused;
    for (const rf_hit *hit = hits; hit < hits + count && seeded != UINT32_MAX; hit++) {
        rf_number *places[] = {&own->shifts[hit->lane], &unused};
        rf_number weight = own->sums.points[hit->first + (uint32_t)rf_lowest(hit->mask)];
        *places[seeded >> hit->lane & 1] = shift_for(weight, own->integers);
        seeded |= 1U << hit->lane;
    }
    own->seeded = seeded;
}

static void take_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_lane_moments *own = (rf_lane_moments *)sink;
    seed(own, hits, count);
    if (own->integers && own->adds)
        take_hits(own, hits, count, true, true);
    else if (own->integers)
        take_hits(own, hits, count, true, false);
    else if (own->adds)
        take_hits(own, hits, count, false, true);
    else
        take_hits(own, hits, count, false, false);
}

static void clear_totals(rf_lane_moments *own, int lanes)
{
    memset(own->counts, 0, sizeof own->counts);
    memset(own->totals, 0, sizeof own->totals);
    memset(own->in_leaves, 0, (size_t)lanes * sizeof *own->in_leaves);
}

static void start(rf_lane_moments *own, int lanes)
{
    own->sink = (rf_lane_sink){.cells = take_cells, .points = take_points};
    own->seeded = (uint32_t)(UINT64_MAX << lanes);
    memset(own->shifts, 0, sizeof own->shifts);
    clear_totals(own, lanes);
}

/* No weight is nearer to the mean than the new pivot, so next to nothing cancels. */
static void move_pivots_to_means(rf_lane_moments *own, int lanes)
{
    for (int lane = 0; lane < lanes; lane++) {
        if (!own->counts[lane])
            continue;
        double offset = own->totals[RF_DIFFERENCES][lane].real / own->counts[lane];
        if (own->integers)
            own->shifts[lane].integer -= llround(offset);
        else
            own->shifts[lane].real -= offset;
    }
}

RF_INLINE void collect(rf_lane_moments *own, int power, int lanes, bool integers)
{
    for (int lane = 0; lane < lanes; lane++) {
        const rf_number *parts = own->in_leaves[lane][power];
        rf_number halves[RF_SUM_LANES / 2];
        for (int i = 0; i < RF_SUM_LANES / 2; i++)
            halves[i] = rf_add(parts[i], parts[i + RF_SUM_LANES / 2], integers);
        rf_number all = rf_add(rf_add(halves[0], halves[2], integers),
                               rf_add(halves[1], halves[3], integers), integers);
        own->totals[power][lane] = rf_add(own->totals[power][lane], all, integers);
    }
}

static bool finish(rf_lane_moments *own, int lanes, bool may_repeat)
{
    if (own->integers)
        collect(own, RF_WEIGHTS, lanes, true);
    else
        collect(own, RF_WEIGHTS, lanes, false);
    collect(own, RF_DIFFERENCES, lanes, false);
    collect(own, RF_SQUARES, lanes, false);
    bool cancels = false;
    for (int lane = 0; lane < lanes; lane++) {
        double share = own->counts[lane] ? 1.0 / own->counts[lane] : NAN;
        double first = own->totals[RF_DIFFERENCES][lane].real;
        double squares = own->totals[RF_SQUARES][lane].real;
        double spread = squares - first * first * share;
        cancels |= squares > MOST_CANCELLATION * spread;
        own->deviations[lane] = sqrt((spread < 0 ? 0 : spread) * share);
    }
    if (!cancels || !may_repeat)
        return true;
    move_pivots_to_means(own, lanes);
    clear_totals(own, lanes);
    return false;
}

extern const rf_lane_sink RF_SYMBOL(category_counts);
const rf_summary_kernels RF_SYMBOL(summaries) = {start, finish, &RF_SYMBOL(category_counts)};
