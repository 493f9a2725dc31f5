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
    bool (*run)(const settings *given, pool *memory, failure *why);
} verb;

extern const verb count_verb, sum_verb, generate_verb, info_verb;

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
