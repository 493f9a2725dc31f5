/* Ending the program at once, from any thread, and leaving no temporary file. */
#ifndef RANGEFOLD_SIGNALS_H
#define RANGEFOLD_SIGNALS_H

#include "replacement.h"

/* Every signal that ends the program then removes the temporary files first, and a closed pipe or a
 * file size limit is a failed write instead of a signal. Later calls do nothing. */
void signals_install(void);

/* Between these two, a signal from outside waits. They go around each step that creates, renames or
 * removes a temporary file, on one thread at a time, and keep errno. */
void signals_hold(void);
void signals_release(void);

/* Says which files to remove. Call these while signals are held. */
void signals_track(const rf_replacement *file);
void signals_untrack(const rf_replacement *file);

/* Sets a function that sees each SIGBUS and SIGSEGV first. If it knows the cause, it calls
 * signals_fail. */
void signals_explain_faults(void (*explain)(const void *address));

/* Prints "name: problem" and exits with status 1. A signal handler may call it. */
_Noreturn void signals_fail(const char *name, const char *problem);

#endif
