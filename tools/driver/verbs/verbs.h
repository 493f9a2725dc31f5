/* The verbs. Each is a file in or under this folder, a name here, and a row in main.c. */
#ifndef RANGEFOLD_VERBS_H
#define RANGEFOLD_VERBS_H

#include "driver/options/options.h"

typedef struct verb {
    const char *name;
    const char *operands; /* as the usage line shows them */
    size_t least_operands, most_operands;
    unsigned option_groups;
    const char *summary; /* one line */
    /* Its own --help: a text, a function that prints more, and command lines. Each may be NULL. */
    const char *details;
    void (*explain)(void);
    const char *examples;
    bool (*run)(const struct verb *self, const settings *given, pool *memory, failure *why);
    const void *context; /* for `run` */
} verb;

/* The verbs of the folds come from folds.h. */
extern const verb summary_verb, list_verb, tag_verb, nearest_verb, kth_verb, pairs_verb,
    cluster_verb, density_verb, build_verb, sketch_verb, merge_verb, generate_verb, info_verb,
    dump_verb;

#endif
