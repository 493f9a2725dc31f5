/* The point distributions of Arya and Mount, "Approximate Range Searching", section 5.
 *
 * A point depends only on the distribution, its set and its row. So a set can be drawn in pieces,
 * in any order and on any number of threads, and always comes out the same. */
#ifndef RANGEFOLD_DISTRIBUTIONS_H
#define RANGEFOLD_DISTRIBUTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* SplitMix64. */
typedef struct generator {
    uint64_t state;
} generator;

/* Different streams of one seed are independent. */
generator generator_seeded(uint64_t seed, uint64_t stream);
uint64_t generator_bits(generator *random);
double generator_uniform(generator *random);   /* in [0, 1) */
double generator_gaussian(generator *random);  /* mean 0, variance 1 */
double generator_laplacian(generator *random); /* mean 0, variance 1 */

typedef enum distribution_kind {
    DISTRIBUTION_UNIFORM,   /* over the unit cube */
    DISTRIBUTION_CLUSTERED, /* Gaussians of deviation 0.05 around ten uniform centres */
    DISTRIBUTION_LAPLACIAN, /* unit variance, correlation 0.9 between successive axes */
    DISTRIBUTION_KINDS
} distribution_kind;

typedef struct distribution {
    distribution_kind kind;
    int dimensions;
    uint64_t seed; /* fixes the cluster centres and every set */
} distribution;

/* "uniform", "clustered" or "laplacian". */
const char *distribution_name(distribution_kind kind);
/* False if no distribution has this name. */
bool distribution_named(const char *name, distribution_kind *kind);

/* Writes rows [first, first + count) of set number `set` to `points`, one after the other.
 * Sets are independent samples: say, 0 for the points and 1 for the query centres. */
void distribution_draw(const distribution *source, uint64_t set, size_t first, size_t count,
                       double *points);

#ifdef __cplusplus
}
#endif

#endif
