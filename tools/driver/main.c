#include "driver/verbs.h"

#ifdef RANGEFOLD_JEMALLOC
#include <jemalloc/jemalloc.h>

/* The library refers to jemalloc only weakly, and the linker drops a library that nothing needs. */
__attribute__((used)) static void *(*const needs_jemalloc)(size_t, int) = mallocx;
#endif

static const verb *const verbs[] = {&count_verb,    &sum_verb,   &mean_verb,   &min_verb,
                                    &max_verb,      &any_verb,   &list_verb,   &nearest_verb,
                                    &kth_verb,      &build_verb, &sketch_verb, &merge_verb,
                                    &generate_verb, &info_verb,  NULL};

static const program rangefold = {
    .name = "rangefold",
    .purpose = "Answers many range and neighbour queries at once, exactly or with a chosen slack.",
    .examples = "  rangefold generate clustered -n 1000000 -o points.npy\n"
                "  rangefold count points.npy --radius 0.01 -o neighbours.npy\n"
                "  rangefold sum homes.csv sites.csv --radius 200 --weight value --keep name\n",
    .verbs = verbs,
};

int main(int argc, char **argv)
{
    return program_run(&rangefold, argc, argv);
}
