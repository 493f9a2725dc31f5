/* The union-find, where threads contend for one root far more often than in any clustering. */
#include "engine/base/parallel.h"
#include "kernels/analyses/union_find.h"
#include "suite.h"

enum { GROUP = 64, POSITIONS = GROUP << 14 };

/* Each union gives the group's root a lower parent. None is repeated, so none may be lost. */
static void unite_with_last(void *parents, size_t item, int worker)
{
    (void)worker;
    uint32_t last = (uint32_t)(item / GROUP * GROUP + GROUP - 1);
    rf_unite(parents, last, last - (uint32_t)(item % GROUP));
}

static void no_union_is_lost(void)
{
    rf_shared *parents = test_memory(POSITIONS, sizeof *parents);
    for (uint32_t position = 0; position < POSITIONS; position++)
        atomic_init(&parents[position], position);
    rf_parallel_for(8, POSITIONS, unite_with_last, (void *)parents);
    size_t astray = 0;
    for (uint32_t position = 0; position < POSITIONS; position++)
        astray += rf_find_root(parents, position) != position / GROUP * GROUP;
    EXPECT(astray == 0, "%zu positions have the wrong root", astray);
}

const test_case test_cases[] = {TEST(no_union_is_lost), {0}};
