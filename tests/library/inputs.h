/* Seeded points and ranges, and calls that must succeed. Arrays live in test_memory. */
#ifndef RF_TESTS_INPUTS_H
#define RF_TESTS_INPUTS_H

#include "oracle.h"
#include "suite.h"

typedef struct layout {
    const char *name;
    /* A coordinate, from one that is drawn from `base`. */
    double (*place)(double x, size_t id, int axis);
    distribution_kind base;
    double scale;
    /* Not 0 if the coordinates stand for decimals, of this many steps to the unit, and differ from
     * them by less than floats can tell. */
    double typed_per_unit;
} layout;

extern const layout layouts[]; /* the first is uniform in the unit cube */
extern const size_t layout_count;

cloud blank_cloud(size_t count, int dimensions);
cloud draw_cloud(const layout *kind, size_t count, int dimensions, uint64_t seed);
/* The points as a user would type them, for ranges to be aimed at; themselves in most layouts. */
cloud as_typed(const layout *kind, const cloud *points);
cloud uniform_cloud(size_t count, int dimensions);
rf_array array_of(const cloud *points);

typedef enum centring { OWN_RADII, ONE_RADIUS, AROUND_POINTS } centring;

typedef struct batch {
    const shape *kind;
    size_t count;
    range *ranges;   /* for the oracle */
    rf_ranges given; /* the same, for the library */
} batch;

/* Ranges of all sizes, near and far, whose boundaries graze points. AROUND_POINTS makes one for
 * each point. */
batch aim_batch(const shape *kind, const cloud *points, size_t count, centring style, bool bounded,
                generator *random);

/* The instruction set after `isa` that can run here, or RF_ISA_AUTO, which also starts the list. */
rf_isa next_isa(rf_isa isa);

void must(rf_status status);
rf_index *index_of(const cloud *points, rf_isa isa, int threads, int leaf_size);
rf_index *index_of_kind(const cloud *points, rf_kind kind, int threads, int leaf_size);
int64_t *counts_of(const rf_index *index, rf_ranges ranges, const rf_query_options *options);

/* An allocator that keeps accounts, and fails at one call. */
typedef struct ledger {
    size_t calls, fail_at, held, peak;
} ledger;

rf_build_options booked(ledger *book);

typedef struct buffer {
    unsigned char *bytes;
    size_t size;
} buffer;

/* The saved form, with the attachments "note" and "". */
buffer bytes_of(const rf_index *index);

/* The call fails with this status, and its message holds `words`. */
#define EXPECT_REFUSAL(call, status, words) \
    EXPECT(was_refused(call, status, words), "%s: %s", #call, rf_last_error()->message)
/* The call fails over one value of an input. */
#define EXPECT_FLAW(call, input, row, column, words)                                               \
    EXPECT(was_refused(call, RF_ERROR_DATA, words) && blames(input, row, column), "%s: %s", #call, \
           rf_last_error()->message)
bool was_refused(rf_status returned, rf_status status, const char *words);
bool blames(rf_input input, int64_t row, int column);

#endif
