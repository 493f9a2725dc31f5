/* Checks of a command line's files, before any work is done. */
#ifndef RANGEFOLD_PATHS_H
#define RANGEFOLD_PATHS_H

#include "driver/options/options.h"

/* The outputs can be written, and are neither inputs nor each other. */
bool check_paths(const settings *given, failure *why);

/* -o is given, and is not a terminal. `what` is its name in the usage line. */
bool check_binary_output(const char *verb, const char *what, const settings *given, failure *why);

static inline const char *queries_path(const settings *given)
{
    return given->operand_count > 1 ? given->operands[1] : NULL;
}

#endif
