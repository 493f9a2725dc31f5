/* A program that is made of verbs. */
#ifndef RANGEFOLD_PROGRAM_H
#define RANGEFOLD_PROGRAM_H

#include "driver/verbs/verbs.h"

typedef struct program {
    const char *name;
    const char *purpose;
    const char *examples;
    bool (*verb_at)(size_t number, verb *found); /* from 0; false after the last */
    const char *other_verbs;                     /* says where those are that it lacks; or NULL */
    /* For a program of several processes: makes the outcome of this one that of all, with a message
     * on one at most. Else NULL. */
    bool (*conclude)(bool done, failure *why);
} program;

/* Runs a command line, prints any failure, and returns the exit status. It never calls setlocale,
 * so output is the same in every locale. */
int program_run(const program *self, int argc, char **argv);

#endif
