/* The verbs, and a program made of some of them. */
#ifndef RANGEFOLD_VERBS_H
#define RANGEFOLD_VERBS_H

#include "driver/options.h"

typedef struct verb {
    const char *name;
    const char *operands; /* as the usage line shows them */
    size_t least_operands, most_operands;
    unsigned option_groups;
    const char *summary; /* one line */
    const char *details; /* for its own --help, with examples */
    bool (*run)(const struct verb *self, const settings *given, pool *memory, failure *why);
    const void *context; /* for `run` */
} verb;

extern const verb count_verb, sum_verb, mean_verb, min_verb, max_verb, any_verb, list_verb;
extern const verb nearest_verb, kth_verb, build_verb, sketch_verb, merge_verb, generate_verb,
    info_verb;

#define ABOUT_RANGES                                                                             \
    "POINTS and QUERIES are data files; - is standard input. Without QUERIES every point is a\n" \
    "centre, and is in its own range. A row of QUERIES holds, by --shape,\n"                     \
    "  ball (default)  a centre, then a radius unless --radius is given;\n"                      \
    "  box             all lows, then all highs; or with --radius, a centre;\n"                  \
    "  halfspace       a normal a, then b, for a.x <= b;\n"                                      \
    "  simplex         d + 1 vertices, one after the other;\n"                                   \
    "  polytope        any number of halfspaces, one after the other;\n"                         \
    "  polygon         a GeoJSON feature or a WKT geometry (the default for such a file).\n"     \
    "Answers are exact unless --eps or --abs-eps is given, and in the order of the queries.\n"

typedef struct program {
    const char *name;
    const char *purpose;
    const char *examples;
    const verb *const *verbs; /* the last is NULL */
} program;

/* Runs a command line, prints any failure, and returns the exit status. It never calls setlocale,
 * so output is the same in every locale. */
int program_run(const program *self, int argc, char **argv);

#endif
