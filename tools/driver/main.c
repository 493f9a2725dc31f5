#include "driver/program.h"
#include "driver/verbs/folds.h"

#ifdef RANGEFOLD_JEMALLOC
#include <jemalloc/jemalloc.h>

/* The library refers to jemalloc only weakly, and the linker drops a library that nothing needs. */
__attribute__((used)) static void *(*const needs_jemalloc)(size_t, int) = mallocx;
#endif

/* These follow the verbs of the folds. */
static const verb *const verbs[] = {&summary_verb, &list_verb,   &tag_verb,     &nearest_verb,
                                    &kth_verb,     &pairs_verb,  &cluster_verb, &density_verb,
                                    &build_verb,   &sketch_verb, &merge_verb,   &generate_verb,
                                    &info_verb,    &dump_verb};

static bool verb_at(size_t number, verb *found)
{
    for (size_t i = 0; rf_fold_at(i); i++)
        if (number-- == 0) {
            *found = fold_verb(rf_fold_at(i));
            return true;
        }
    if (number >= sizeof verbs / sizeof verbs[0])
        return false;
    *found = *verbs[number];
    return true;
}

static const program rangefold = {
    .name = "rangefold",
    .purpose = "Answers many range and neighbour queries at once, exactly or with a chosen slack.",
    .examples = "  rangefold generate clustered -n 1000000 -o points.npy\n"
                "  rangefold count points.npy --radius 0.01 -o neighbours.npy\n"
                "  rangefold sum homes.csv sites.csv --radius 200 --weight value --keep name\n",
    .verb_at = verb_at,
};

int main(int argc, char **argv)
{
    return program_run(&rangefold, argc, argv);
}
