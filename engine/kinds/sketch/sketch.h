/* A sketch, after da Fonseca and Mount, "Approximate Range Searching: The Absolute Model".
 *
 * What it keeps is cells: a grid, or the entries of a cover. Updates, merges and files deal with
 * those alone. The tables that make queries fast are made from them, a layer at a time, by the
 * first query that needs them after a change. */
#ifndef RF_ENGINE_KINDS_SKETCH_SKETCH_H
#define RF_ENGINE_KINDS_SKETCH_SKETCH_H

#include "engine/base/lock.h"
#include "engine/index/weights.h"
#include "engine/kinds/sketch/plan.h"
#include "engine/query/batch/batch.h"

/* What is known of all the weights. Part of the saved format. */
typedef struct rf_sketch_totals {
    uint64_t points;
    uint64_t updates;           /* points that were ever added or removed */
    uint64_t has_reals;         /* not 0 once a weight was not an integer */
    int64_t positive, negative; /* the sums of each sign, while they are integers */
    double magnitude;           /* the sum of the magnitudes in all updates */
    double lightest, heaviest;  /* bounds on every weight; infinite before the first */
} rf_sketch_totals;

typedef struct rf_sketch {
    rf_sketch_plan plan;
    rf_sketch_totals totals;
    rf_number *cells[RF_LAYERS];
    rf_lock lock;
    rf_number *tables[RF_LAYERS]; /* NULL until they are needed */
    /* The tables and scratch of a build under way. A child of fork() may inherit them. */
    _Atomic(rf_number *) unfinished[2];
} rf_sketch;

extern const rf_structure rf_sketch_structure;

static inline bool rf_is_sketch(const rf_index *index)
{
    return index && index->info.kind == RF_KIND_SKETCH;
}

static inline rf_operation rf_operation_of(const rf_sketch *sketch, rf_layer layer)
{
    if (layer == RF_COUNTS || layer == RF_SUMS)
        return layer == RF_SUMS && sketch->totals.has_reals ? RF_ADD_REALS : RF_ADD_INTEGERS;
    return RF_KEEP_LEAST;
}

/* What a weight is in a layer. */
static inline rf_number rf_entry_of(rf_layer layer, rf_number weight, bool real)
{
    if (layer == RF_COUNTS || layer == RF_SUMS)
        return layer == RF_SUMS ? weight : (rf_number){.integer = 1};
    int64_t key = real ? rf_rank_of(weight.real) : weight.integer;
    return (rf_number){.integer = layer == RF_MAXIMA ? ~key : key};
}

/* Releases what is left of a build of tables. */
void rf_drop_unfinished(const rf_index *index);

/* Drops the tables and updates the info. */
void rf_sketch_changed(rf_index *index);

/* Adds another's totals, or takes them away; fails if a sum could then overflow. */
rf_status rf_join_totals(const rf_sketch *sketch, rf_sketch_totals *totals,
                         const rf_sketch_totals *other, bool removing);

/* An entry of a sketch of integers as one of reals, and the same for all its cells. */
rf_number rf_entry_as_real(rf_layer layer, rf_number entry);
void rf_make_real(rf_sketch *sketch);

/* Makes the plan one that reads the sketch, and builds the tables that it needs. */
rf_status rf_prepare_sketch(rf_batch *batch, rf_fold_plan *plan);

rf_flaw rf_check_sketch_range(const rf_index *index, rf_shape shape, const rf_range *range);

#endif
